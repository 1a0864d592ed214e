//! Folds a list of entries of the symmetric matrix `Q` into its upper triangle.

use num_traits::Zero;

use crate::scalar::{Rational, compare};
use crate::sparse::SparseMatrix;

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

/// A list of entries, in which each mirror image follows its original.
pub(crate) struct Entries(Vec<(Position, Rational)>);

impl Entries {
    /// Sorts the entries, and checks that no position is given twice.
    pub(crate) fn new(mut entries: Vec<(Position, Rational)>) -> Result<Self, Conflict> {
        entries.sort_by_key(|(at, _)| (at.folded(), at.row));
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
