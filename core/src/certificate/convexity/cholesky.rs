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

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{
    SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Par, Side};

use crate::scalar::Wide;
use crate::sparse::SparseMatrix;

/// A bound on the roundings in an entry beyond those of its sum.
///
/// Rounding the datum counts for 4, and shifting it for 2. faer 0.24 never divides: it multiplies
/// by the reciprocal of the pivot's root, in dense blocks the pivot too, which makes 6. Its
/// triangular solves multiply each coefficient by that reciprocal first, which makes 1 more.
const EXTRA_ROUNDINGS: f64 = 16.0;

/// Whether the symmetric matrix was proved positive definite. `false` proves nothing.
///
/// `round` must keep an entry's sign and be accurate to `2u`.
pub(super) fn proves_definite<T>(matrix: &SparseMatrix<T>, round: impl Fn(&T) -> Wide) -> bool {
    matrix.columns() == 0 || Rounded::new(matrix, round).and_then(|rounded| rounded.factorise()).is_some()
}

/// A symmetric matrix, scaled and rounded, with the pattern of its Cholesky factor.
pub(super) struct Rounded {
    /// The upper triangle. Each column ends with its diagonal entry.
    upper: SparseMatrix<f64>,
    /// Row and column `j` were multiplied by `2^exponents[j]`.
    pub(super) exponents: Vec<i64>,
    pub(super) symbolic: SymbolicCholesky<usize>,
}

impl Rounded {
    /// Fails if a diagonal entry is not positive, or for lack of memory.
    pub(super) fn new<T>(matrix: &SparseMatrix<T>, round: impl Fn(&T) -> Wide) -> Option<Self> {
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
        let symbolic = factorize_symbolic_cholesky(
            pattern(&upper),
            Side::Upper,
            SymmetricOrdering::Amd,
            Default::default(),
        );
        Some(Self { symbolic: symbolic.ok()?, upper, exponents })
    }

    /// The relative shift `cᵢ` of each diagonal entry.
    ///
    /// It counts the entries that faer stores, which include the zeros that pad a supernode.
    pub(super) fn shifts(&self) -> Vec<f64> {
        let size = self.exponents.len();
        // The entries of `L` in each row, with the diagonal, and in each column, without it.
        let (mut in_row, mut below) = (vec![0; size], vec![0; size]);
        match self.symbolic.raw() {
            SymbolicCholeskyRaw::Simplicial(factor) => {
                factor.row_idx().iter().for_each(|&i| in_row[i] += 1);
                (0..size).for_each(|k| below[k] = factor.col_ptr()[k + 1] - factor.col_ptr()[k] - 1);
            }
            SymbolicCholeskyRaw::Supernodal(factor) => {
                for node in 0..factor.n_supernodes() {
                    let (begin, end) = (factor.supernode_begin()[node], factor.supernode_end()[node]);
                    let rows = factor.supernode(node).pattern();
                    rows.iter().for_each(|&i| in_row[i] += end - begin);
                    for k in begin..end {
                        in_row[k] += k - begin + 1;
                        below[k] = end - k - 1 + rows.len();
                    }
                }
            }
        }
        let mut shifts = vec![0.0; size];
        for k in 0..size {
            let (r, m) = (in_row[k] as f64, (in_row[k] + below[k]) as f64);
            shifts[self.row_of_pivot(k)] = m * (r + EXTRA_ROUNDINGS) * f64::EPSILON;
        }
        shifts
    }

    /// The row that is eliminated in step `k`.
    pub(super) fn row_of_pivot(&self, k: usize) -> usize {
        self.symbolic.perm().map_or(k, |order| order.arrays().0[k])
    }

    /// The upper triangle, with diagonal entry `j` multiplied by `factor(j)`.
    pub(super) fn with_diagonal(&self, factor: impl Fn(usize) -> f64) -> SparseMatrix<f64> {
        self.upper.map(|i, j, &value| if i == j { value * factor(j) } else { value })
    }

    /// Room for the factor, if there is the memory.
    pub(super) fn allocate(&self) -> Option<Vec<f64>> {
        let mut factor = Vec::new();
        factor.try_reserve_exact(self.symbolic.len_val()).ok()?;
        factor.resize(self.symbolic.len_val(), 0.0);
        Some(factor)
    }

    /// Succeeds if the shifted matrix has only positive pivots.
    fn factorise(&self) -> Option<()> {
        let shifts = self.shifts();
        let shifted = self.with_diagonal(|j| 1.0 - shifts[j]);
        let scratch = self.symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
        let no_regularisation = faer::linalg::cholesky::llt::factor::LltRegularization {
            dynamic_regularization_delta: 0.0,
            dynamic_regularization_epsilon: 0.0,
        };
        let mut factor = self.allocate()?;
        let outcome = self.symbolic.factorize_numeric_llt(
            &mut factor,
            view(&shifted),
            Side::Upper,
            no_regularisation,
            Par::Seq,
            MemStack::new(&mut MemBuffer::try_new(scratch).ok()?),
            Default::default(),
        );
        outcome.ok().map(|_| ())
    }
}

fn pattern(matrix: &SparseMatrix<f64>) -> SymbolicSparseColMatRef<'_, usize> {
    let size = matrix.columns();
    SymbolicSparseColMatRef::new_checked(size, size, matrix.starts(), None, matrix.indices())
}

/// A square matrix as faer takes it.
pub(super) fn view(matrix: &SparseMatrix<f64>) -> SparseColMatRef<'_, usize, f64> {
    SparseColMatRef::new(pattern(matrix), matrix.values())
}
