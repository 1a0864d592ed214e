//! Rounds an exact symmetric matrix to `f64`, and estimates what a factorisation's errors add to that.
//!
//! Let row `i` of the factor `L` have `rᵢ` entries, and row `i` of `L + Lᵀ` have `mᵢ`. The errors then
//! move the matrix by less than `mᵢ·(rᵢ + 16)·ε` times its diagonal (compare Rump, *Verification of
//! positive definiteness*, BIT 46, 2006). That only guides the search.

use super::factorisation::Symbolic;
use crate::certificate::convexity::matrix::Matrix;
use crate::scalar::{Dyadic, Ring, Wide};
use crate::sparse::SparseMatrix;

/// A bound on the roundings in an entry beyond those of its sum.
const EXTRA_ROUNDINGS: f64 = 16.0;

/// A symmetric matrix, scaled and rounded, with the pattern of its Cholesky factor.
pub(super) struct Rounded {
    /// The upper triangle. Each column ends with its diagonal entry.
    upper: SparseMatrix<f64>,
    /// Row and column `j` were multiplied by `2^exponents[j]`.
    pub(super) exponents: Vec<i64>,
    pub(super) symbolic: Symbolic,
}

impl Rounded {
    /// Scales, rounds and analyses a matrix. Fails if a diagonal entry is not positive, or for lack of memory.
    pub(super) fn new(matrix: &Matrix, order: &[usize]) -> Option<Self> {
        let mut upper = SparseMatrix::with_capacity(
            matrix.columns(),
            matrix.columns(),
            matrix.values().len() / 2 + matrix.columns(),
        );
        let mut exponents = Vec::with_capacity(matrix.columns());
        for j in 0..matrix.columns() {
            let diagonal = matrix.column(j).find(|&(i, _)| i == j)?.1.to_wide();
            if diagonal <= Wide::ZERO {
                return None;
            }
            exponents.push(-diagonal.exponent().div_euclid(2));
            let scale = |(i, value): (usize, &Dyadic)| {
                (i, value.to_wide().shifted(exponents[i] + exponents[j]).to_float::<f64>())
            };
            upper.push_column(matrix.column(j).take_while(|&(i, _)| i <= j).map(scale));
        }
        Some(Self { symbolic: Symbolic::new(&upper, order)?, upper, exponents })
    }

    /// Returns the relative shift of each diagonal entry that outweighs the errors.
    pub(super) fn shifts(&self) -> Vec<f64> {
        let size = self.exponents.len();
        let (in_row, below) = self.symbolic.row_and_column_counts();
        let mut shifts = vec![0.0; size];
        for k in 0..size {
            let (r, m) = (in_row[k] as f64, (in_row[k] + below[k]) as f64);
            shifts[self.symbolic.row_of_pivot(k)] = m * (r + EXTRA_ROUNDINGS) * f64::EPSILON;
        }
        shifts
    }

    /// Returns the upper triangle, with diagonal entry `j` multiplied by `factor(j)`.
    pub(super) fn with_diagonal(&self, factor: impl Fn(usize) -> f64) -> SparseMatrix<f64> {
        self.upper.map(|i, j, &value| if i == j { value * factor(j) } else { value })
    }
}
