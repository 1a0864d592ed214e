//! Proves an exact matrix positive definite by one Cholesky factorisation in `f64`.
//!
//! The idea is Rump's (*Verification of positive definiteness*, BIT 46, 2006); here each row has a
//! shift of its own. Let `B` be the matrix, scaled by powers of two to a diagonal in `[1, 4]`. We
//! round it, lower each `bᵢᵢ` by `cᵢbᵢᵢ`, and factorise. If every pivot is positive, then
//!
//! ```text
//! B = LLᵀ + diag(cᵢbᵢᵢ) + E,     |Eᵢⱼ| ≤ wᵢwⱼ,     wᵢ² = (rᵢ + 16)·u·bᵢᵢ     to first order in u,
//! ```
//!
//! where `u = 2⁻⁵³` and row `i` of `L` has `rᵢ` entries. For `Eᵢⱼ` comes from a sum of at most
//! `min(rᵢ, rⱼ)` products, in any order and fused or not (Higham, *Accuracy and Stability of
//! Numerical Algorithms*, Lemma 8.4), and the sizes of those add up to at most `√(bᵢᵢbⱼⱼ)`.
//! `E` vanishes outside the pattern of `L + Lᵀ`. If that has `mᵢ` entries in row `i`, then
//! `2wᵢwⱼ|xᵢxⱼ| ≤ wᵢ²xᵢ² + wⱼ²xⱼ²` gives `|xᵀEx| ≤ Σ mᵢwᵢ²xᵢ²`. So `B` is definite when
//!
//! ```text
//! cᵢ = 2·mᵢ·(rᵢ + 16)·u.
//! ```
//!
//! The factor 2 covers the rest. Terms of second order: a positive pivot needs `cᵢ < 1`, hence
//! `rᵢu < 10⁻⁸`. Underflow: it adds under `2⁻¹⁰⁰⁰` per operation, beside a diagonal of at least 1.
//! An infinity or a NaN anywhere in a row of `L` reaches that row's pivot, which then fails.

use super::factorisation::Symbolic;
use crate::scalar::Wide;
use crate::sparse::SparseMatrix;

/// A bound on the roundings in an entry beyond those of its sum.
///
/// Rounding the datum counts for 4, and shifting it for 2. faer 0.24 never divides: it multiplies
/// by the reciprocal of the pivot's root, in dense blocks the pivot too, which makes 6. Its
/// triangular solves multiply each coefficient by that reciprocal first, which makes 1 more.
const EXTRA_ROUNDINGS: f64 = 16.0;

/// Tells whether the symmetric matrix was proved positive definite. `false` proves nothing.
///
/// `round` must keep an entry's sign and be accurate to `2u`.
pub(crate) fn proves_definite<T>(matrix: &SparseMatrix<T>, round: impl Fn(&T) -> Wide) -> bool {
    matrix.columns() == 0 || Rounded::new(matrix, round).and_then(|rounded| rounded.factorise()).is_some()
}

/// A symmetric matrix, scaled and rounded, with the pattern of its Cholesky factor.
pub(crate) struct Rounded {
    /// The upper triangle. Each column ends with its diagonal entry.
    upper: SparseMatrix<f64>,
    /// Row and column `j` were multiplied by `2^exponents[j]`.
    pub(crate) exponents: Vec<i64>,
    pub(crate) symbolic: Symbolic,
}

impl Rounded {
    /// Scales, rounds and analyses a matrix. Fails if a diagonal entry is not positive, or for lack of memory.
    pub(crate) fn new<T>(matrix: &SparseMatrix<T>, round: impl Fn(&T) -> Wide) -> Option<Self> {
        let mut upper = SparseMatrix::zeros(matrix.columns(), 0);
        let mut exponents = Vec::with_capacity(matrix.columns());
        for j in 0..matrix.columns() {
            let diagonal = round(matrix.column(j).find(|&(i, _)| i == j)?.1);
            if diagonal <= Wide::ZERO {
                return None;
            }
            exponents.push(-diagonal.exponent().div_euclid(2));
            let scale = |(i, value)| (i, round(value).shifted(exponents[i] + exponents[j]).to_float::<f64>());
            upper.push_column(matrix.column(j).take_while(|&(i, _)| i <= j).map(scale));
        }
        Some(Self { symbolic: Symbolic::new(&upper)?, upper, exponents })
    }

    /// Returns the relative shift `cᵢ` of each diagonal entry.
    ///
    /// It counts the entries that faer stores, which include the zeros that pad a supernode.
    pub(crate) fn shifts(&self) -> Vec<f64> {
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
    pub(crate) fn with_diagonal(&self, factor: impl Fn(usize) -> f64) -> SparseMatrix<f64> {
        self.upper.map(|i, j, &value| if i == j { value * factor(j) } else { value })
    }

    /// Succeeds if the shifted matrix has only positive pivots.
    fn factorise(&self) -> Option<()> {
        let shifts = self.shifts();
        let shifted = self.with_diagonal(|j| 1.0 - shifts[j]);
        self.symbolic.llt(shifted.values(), &mut self.symbolic.allocate()?)
    }
}
