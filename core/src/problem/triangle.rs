//! Folds a list of entries of the symmetric matrix `Q` into its upper triangle.

use std::collections::HashMap;

use num_traits::{Signed, Zero};

use crate::scalar::{Integer, Rational, compare};
use crate::sorting::sort_by_indices;
use crate::sparse::SparseMatrix;

/// Two mirror images differ only by rounding if they agree to one part in this many, which is a few
/// units in the last place of an `f32`.
const PARTS_OF_ENTRY: u64 = 1_000_000;

/// An entry that nearly cancels keeps the rounding error of its terms, whose size is `√(QᵢᵢQⱼⱼ)`.
/// In `f64`, a sum of thousands of terms is right to one part in this many of that size.
const PARTS_OF_DIAGONAL: u64 = 1_000_000_000_000;

/// What the entries `(i, j, v)` of a list mean.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Listing {
    /// Each sets `Qᵢⱼ = Qⱼᵢ = v`, so none may come with its mirror image.
    Triangle,
    /// Each entry adds `v` to both `Qᵢⱼ` and `Qⱼᵢ`.
    Summed,
    /// Each sets `Qᵢⱼ = v` alone, and the result must be symmetric.
    Whole,
}

/// An entry's position in `Q`, and where it was given.
#[derive(Clone, Copy)]
pub(crate) struct Position {
    pub(crate) row: usize,
    pub(crate) column: usize,
    /// The line of the file that gave the entry.
    pub(crate) origin: usize,
}

impl Position {
    /// Returns the column and row of its image in the upper triangle.
    fn folded(self) -> (usize, usize) {
        (self.row.max(self.column), self.row.min(self.column))
    }
}

/// Why a list is not a symmetric matrix. Of two positions, the first was given first.
pub(crate) enum Conflict {
    Repeated(Position, Position),
    Mirrored(Position, Position),
    Asymmetric(Position),
}

/// Sorts entries by their places in the upper triangle, each before its mirror image.
fn sort_entries(entries: &mut [(Position, Rational)]) {
    sort_by_indices(entries, |(at, _)| [at.folded().0, at.folded().1, at.row]);
}

/// A list of entries, in which each mirror image follows its original.
pub(crate) struct Entries(Vec<(Position, Rational)>);

impl Entries {
    /// Sorts the entries, and checks that no position is given twice.
    pub(crate) fn new(mut entries: Vec<(Position, Rational)>) -> Result<Self, Conflict> {
        sort_entries(&mut entries);
        let same = |a: Position, b: Position| (a.row, a.column) == (b.row, b.column);
        match entries.windows(2).find(|pair| same(pair[0].0, pair[1].0)) {
            Some(pair) => Err(Conflict::Repeated(pair[0].0, pair[1].0)),
            None => Ok(Self(entries)),
        }
    }

    /// Tells whether some entry comes with its mirror image.
    pub(crate) fn has_mirror_images(&self) -> bool {
        self.0.windows(2).any(|pair| pair[0].0.folded() == pair[1].0.folded())
    }

    /// In a list of the whole matrix, gives an entry and its mirror image their exact mean if they
    /// differ only by rounding, which leaves `xᵀQx` as it is. Returns a position for each such pair.
    pub(crate) fn average_rounded_pairs(&mut self) -> Vec<Position> {
        let on_diagonal = self.0.iter().filter(|(at, _)| at.row == at.column);
        let diagonal: HashMap<usize, &Rational> = on_diagonal.map(|(at, value)| (at.row, value)).collect();
        // In one triangle alone, a missing mirror image is no zero that rounding has left.
        let has_both_triangles = self.0.iter().any(|(at, _)| at.row < at.column)
            && self.0.iter().any(|(at, _)| at.row > at.column);
        let (zero, mut means) = (Rational::zero(), Vec::new());
        for pair in self.0.chunk_by(|a, b| a.0.folded() == b.0.folded()) {
            let (at, value) = &pair[0];
            let mirror = pair.get(1).map_or(&zero, |(_, mirror)| mirror);
            if has_both_triangles && at.row != at.column && compare(value, mirror).is_ne() {
                let ends = [at.row, at.column].map(|k| diagonal.get(&k).copied().unwrap_or(&zero));
                if differ_by_rounding(value, mirror, ends) {
                    means.push((*at, (value + mirror) / Integer::from(2)));
                }
            }
        }
        let mut positions: Vec<Position> = means.iter().map(|&(at, _)| at).collect();
        if !means.is_empty() {
            self.0.retain(|(at, _)| positions.binary_search_by_key(&at.folded(), |at| at.folded()).is_err());
            for (at, mean) in means {
                self.0.push((Position { row: at.column, column: at.row, ..at }, mean.clone()));
                self.0.push((at, mean));
            }
            sort_entries(&mut self.0);
        }
        sort_by_indices(&mut positions, |at| [at.origin]);
        positions
    }

    /// Returns the upper triangle, without zeros, of the matrix of order `size` that the entries describe.
    pub(crate) fn fold(self, size: usize, listing: Listing) -> Result<SparseMatrix<Rational>, Conflict> {
        let mut upper = SparseMatrix::zeros(size, 0);
        let mut entries = self.0.into_iter().peekable();
        let mut column = Vec::new();
        for j in 0..size {
            while let Some((at, value)) = entries.next_if(|(at, _)| at.folded().0 == j) {
                let mirror = entries.next_if(|(next, _)| next.folded() == at.folded());
                let value = match (listing, mirror) {
                    (Listing::Triangle, Some((other, _))) => {
                        let (first, second) =
                            if at.origin <= other.origin { (at, other) } else { (other, at) };
                        return Err(Conflict::Mirrored(first, second));
                    }
                    (Listing::Summed, Some((_, other))) => value + other,
                    (Listing::Whole, Some((_, other))) if compare(&other, &value).is_ne() => {
                        return Err(Conflict::Asymmetric(at));
                    }
                    (Listing::Whole, None) if at.row != at.column && !value.is_zero() => {
                        return Err(Conflict::Asymmetric(at));
                    }
                    _ => value,
                };
                column.push((at.folded().1, value));
            }
            upper.push_column(column.drain(..).filter(|(_, value)| !value.is_zero()));
        }
        Ok(upper)
    }
}

/// Tells whether an entry and its mirror image, whose row and column end in `diagonal`, differ only by rounding.
fn differ_by_rounding(value: &Rational, mirror: &Rational, diagonal: [&Rational; 2]) -> bool {
    let gap = (value - mirror).abs();
    if compare(&(&gap * Integer::from(PARTS_OF_ENTRY)), &value.abs()).is_le() {
        return true;
    }
    let scaled = gap * Integer::from(PARTS_OF_DIAGONAL);
    compare(&(&scaled * &scaled), &(diagonal[0] * diagonal[1]).abs()).is_le()
}
