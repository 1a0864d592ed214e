//! Witnesses for and against a symmetric matrix `M` being semidefinite, and their exact checks.

use std::ops::Range;

use num_traits::Zero;
use rayon::prelude::*;

use super::{cholesky, principal};
use crate::budget::{Budget, Halt};
use crate::scalar::{Dyadic, Integer, Ring, Wide};
use crate::sparse::SparseMatrix;

/// Threads share a product of factors with this many entries, so many columns at a time.
const SHARED_ENTRIES: usize = 100_000;
const CHUNK: usize = 64;

/// An exact matrix. A symmetric one holds both triangles.
pub(super) type Matrix = SparseMatrix<Dyadic>;

/// A claim about `M`, which is worth nothing until it is checked.
pub(super) enum Witness {
    /// `M` is semidefinite.
    Reduction(Box<Reduction>),
    /// `dᵀMd < 0`.
    Direction(Vec<Integer>),
}

/// Steps that turn a semidefinite matrix into one that floats can prove definite.
pub(super) struct Reduction {
    /// Null vectors as columns. Column `k` is nonzero in row `removed[k]`, and zero in the rows
    /// removed before it.
    pub(super) kernel: Matrix,
    pub(super) removed: Vec<usize>,
    /// What is left of `M`, in a better basis if it needs one.
    pub(super) congruence: Option<Congruence>,
}

/// A matrix `M` and `XᵀMX`, for a square `X`. Only [`then`](Self::then) changes the second, so the
/// check need not repeat the search's products, which are most of its time.
pub(super) struct Congruence {
    source: Matrix,
    image: Matrix,
}

impl Congruence {
    pub(super) fn identity(matrix: Matrix) -> Self {
        Self { image: matrix.clone(), source: matrix }
    }

    pub(super) fn image(&self) -> &Matrix {
        &self.image
    }

    /// Changes the basis further. A change that is not square of the right size is ignored.
    pub(super) fn then(mut self, change: &Matrix, budget: &Budget) -> Result<Self, Halt> {
        if (change.rows(), change.columns()) == (self.image.rows(), self.image.rows()) {
            self.image = congruent(&self.image, change, budget)?;
        }
        Ok(self)
    }
}

impl Reduction {
    /// Whether the steps prove `matrix` semidefinite.
    ///
    /// Adding a multiple of each null vector in turn clears the removed rows of any `x`, and leaves
    /// `xᵀMx` as it was. So `M` is semidefinite if its other rows and columns are. And if `XᵀMX` is
    /// definite for a square `X`, then `X` is invertible and `M` is definite.
    pub(super) fn proves_semidefinite(&self, matrix: &Matrix, budget: &Budget) -> Result<bool, Halt> {
        let size = matrix.columns();
        if (self.kernel.rows(), self.kernel.columns()) != (size, self.removed.len()) {
            return Ok(false);
        }
        let mut kept = vec![true; size];
        for (k, &row) in self.removed.iter().enumerate() {
            let mut vector = self.kernel.column(k);
            if vector.clone().any(|(i, _)| !kept[i]) || !vector.any(|(i, value)| i == row && !value.is_zero())
            {
                return Ok(false);
            }
            kept[row] = false;
        }
        if !product(matrix, &self.kernel, Part::Whole, budget)?.values().is_empty() {
            return Ok(false);
        }
        let rest = principal(matrix, &(0..size).filter(|&i| kept[i]).collect::<Vec<_>>());
        let changed = self.congruence.as_ref().filter(|congruence| congruence.source == rest);
        budget.check()?;
        Ok(cholesky::proves_definite(changed.map_or(&rest, Congruence::image), Dyadic::to_wide))
    }
}

/// Whether `dᵀMd < 0`.
pub(super) fn curves_down(matrix: &Matrix, direction: &[Integer]) -> bool {
    if direction.len() != matrix.columns() {
        return false;
    }
    let direction: Vec<Dyadic> = direction.iter().map(Dyadic::from).collect();
    let times_column = |j| Dyadic::dot(matrix.column(j).map(|(i, value)| (value, &direction[i])));
    let image: Vec<Dyadic> = (0..matrix.columns()).map(times_column).collect();
    Dyadic::dot(direction.iter().zip(&image)).to_wide() < Wide::ZERO
}

/// `XᵀMX`.
pub(super) fn congruent(matrix: &Matrix, change: &Matrix, budget: &Budget) -> Result<Matrix, Halt> {
    let transposed = change.transposed().map(|_, _, &value| value.clone());
    let upper = product(&transposed, &product(matrix, change, Part::Whole, budget)?, Part::Upper, budget)?;
    Ok(upper.mirrored().map(|_, _, &value| value.clone()))
}

/// The entries of a product that are wanted.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    Whole,
    Upper,
}

/// The exact product, without its zeros.
pub(super) fn product(left: &Matrix, right: &Matrix, part: Part, budget: &Budget) -> Result<Matrix, Halt> {
    // Each entry's terms are gathered first, because one dot product is far cheaper than many sums.
    let columns = |span: Range<usize>| {
        let (mut terms, mut rows, mut columns) = (vec![Vec::new(); left.rows()], Vec::new(), Vec::new());
        for j in span {
            budget.check()?;
            for (k, factor) in right.column(j) {
                for (i, value) in left.column(k).take_while(|&(i, _)| part == Part::Whole || i <= j) {
                    if terms[i].is_empty() {
                        rows.push(i);
                    }
                    terms[i].push((value, factor));
                }
            }
            rows.sort_unstable();
            let sums = rows.drain(..).filter_map(|i| {
                let sum = Dyadic::dot(terms[i].iter().copied());
                terms[i].clear();
                (!sum.is_zero()).then_some((i, sum))
            });
            columns.push(sums.collect::<Vec<_>>());
        }
        Ok(columns)
    };
    let (width, mut result) = (right.columns(), Matrix::zeros(left.rows(), 0));
    let chunks = if left.values().len() + right.values().len() < SHARED_ENTRIES {
        vec![columns(0..width)?]
    } else {
        let starts = (0..width).into_par_iter().step_by(CHUNK);
        starts.map(|start| columns(start..width.min(start + CHUNK))).collect::<Result<_, Halt>>()?
    };
    chunks.into_iter().flatten().for_each(|column| result.push_column(column));
    Ok(result)
}
