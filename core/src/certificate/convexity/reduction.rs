//! The witness that a singular or ill-conditioned matrix `M` is semidefinite, and its exact check.

use num_traits::Zero;

use super::cholesky;
use super::matrix::{Matrix, Part, congruent, principal, product};
use crate::budget::{Budget, Halt};
use crate::scalar::{Dyadic, Ring};

/// Steps that turn a semidefinite matrix into one that floats can prove definite.
pub(crate) struct Reduction {
    /// The columns are null vectors. Column `k` is nonzero in row `removed[k]`, and zero in the rows
    /// removed before it.
    pub(crate) kernel: Matrix,
    pub(crate) removed: Vec<usize>,
    /// This puts what is left of `M` in a better basis, if it needs one.
    pub(crate) congruence: Option<Congruence>,
}

/// A matrix `M` and `XᵀMX`, for a square `X`. Only [`then`](Self::then) changes the second, so the
/// check need not repeat the search's products, which are most of its time.
pub(crate) struct Congruence {
    source: Matrix,
    /// `X` is the product of these, from left to right.
    changes: Vec<Matrix>,
    image: Matrix,
}

impl Congruence {
    pub(crate) fn identity(matrix: Matrix) -> Self {
        Self { image: matrix.clone(), source: matrix, changes: Vec::new() }
    }

    pub(crate) fn image(&self) -> &Matrix {
        &self.image
    }

    pub(crate) fn changes(&self) -> &[Matrix] {
        &self.changes
    }

    /// Changes the basis further. A change that is not square of the right size is ignored.
    pub(crate) fn then(mut self, change: Matrix, budget: &Budget) -> Result<Self, Halt> {
        if (change.rows(), change.columns()) == (self.image.rows(), self.image.rows()) {
            self.image = congruent(&self.image, &change, budget)?;
            self.changes.push(change);
        }
        Ok(self)
    }
}

impl Reduction {
    /// Tells whether the steps prove `matrix` semidefinite.
    ///
    /// Adding a multiple of each null vector in turn clears the removed rows of any `x`, and leaves
    /// `xᵀMx` as it was. So `M` is semidefinite if its other rows and columns are. And if `XᵀMX` is
    /// definite for a square `X`, then `X` is invertible and `M` is definite.
    pub(crate) fn proves_semidefinite(&self, matrix: &Matrix, budget: &Budget) -> Result<bool, Halt> {
        let size = matrix.columns();
        if (self.kernel.rows(), self.kernel.columns()) != (size, self.removed.len()) {
            return Ok(false);
        }
        let mut kept = vec![true; size];
        for (k, &row) in self.removed.iter().enumerate() {
            let mut vector = self.kernel.column(k);
            // Two entries in one row could cancel.
            let rows_increase = vector.clone().is_sorted_by(|a, b| a.0 < b.0);
            let avoids_removed = vector.clone().all(|(i, _)| kept[i]);
            let meets_own_row = vector.any(|(i, value)| i == row && !value.is_zero());
            if !(rows_increase && avoids_removed && meets_own_row) {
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
