//! The adapter to faer's sparse Cholesky factorisation, in `f64` with `u32` indices. No proof rests on it.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::perm::PermRef;
use faer::sparse::linalg::cholesky::supernodal::SupernodalLdltRef;
use faer::sparse::linalg::cholesky::{
    LdltRef, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMat};
use faer::{Conj, MatMut, Par, Side};

use crate::sparse::SparseMatrix;

/// The pattern of a symmetric matrix, with an order of elimination and the pattern of the factor `L`.
pub(super) struct Symbolic {
    upper: SymbolicSparseColMat<u32>,
    factor: SymbolicCholesky<u32>,
}

impl Symbolic {
    /// Analyses a matrix given by its upper triangle, for an order of its rows. Fails if it is too large.
    pub(super) fn new(upper: &SparseMatrix<f64>, order: &[usize]) -> Option<Self> {
        let size = upper.columns();
        i32::try_from(size + upper.values().len()).ok()?;
        let narrow = |indices: &[usize]| indices.iter().map(|&index| index as u32).collect();
        let upper = SymbolicSparseColMat::new_checked(
            size,
            size,
            narrow(upper.starts()),
            None,
            narrow(upper.indices()),
        );
        let (order, mut steps): (Vec<u32>, _) = (narrow(order), vec![0; size]);
        order.iter().zip(0..).for_each(|(&row, step)| steps[row as usize] = step);
        let factor = factorize_symbolic_cholesky(
            upper.as_ref(),
            Side::Upper,
            SymmetricOrdering::Custom(PermRef::new_checked(&order, &steps, size)),
            Default::default(),
        );
        Some(Self { factor: factor.ok()?, upper })
    }

    /// Counts the entries that are stored of `L`, which include the zeros that pad a supernode.
    fn entries(&self) -> usize {
        self.factor.len_val()
    }

    /// Returns the row that is eliminated in step `k`.
    pub(super) fn row_of_pivot(&self, k: usize) -> usize {
        self.factor.perm().map_or(k, |order| order.arrays().0[k] as usize)
    }

    /// Counts, for each step, the stored entries of `L` in its row, with the diagonal, and in its
    /// column, without it.
    pub(super) fn row_and_column_counts(&self) -> (Vec<usize>, Vec<usize>) {
        let size = self.factor.nrows();
        let (mut in_row, mut below) = (vec![0; size], vec![0; size]);
        match self.factor.raw() {
            SymbolicCholeskyRaw::Simplicial(factor) => {
                for &i in factor.row_idx() {
                    in_row[i as usize] += 1;
                }
                for k in 0..size {
                    below[k] = (factor.col_ptr()[k + 1] - factor.col_ptr()[k]) as usize - 1;
                }
            }
            SymbolicCholeskyRaw::Supernodal(factor) => {
                for node in 0..factor.n_supernodes() {
                    let begin = factor.supernode_begin()[node] as usize;
                    let end = factor.supernode_end()[node] as usize;
                    let rows = factor.supernode(node).pattern();
                    for &i in rows {
                        in_row[i as usize] += end - begin;
                    }
                    for k in begin..end {
                        in_row[k] += k - begin + 1;
                        below[k] = end - k - 1 + rows.len();
                    }
                }
            }
        }
        (in_row, below)
    }

    /// Makes room for a factor, if there is the memory.
    pub(super) fn allocate(&self) -> Option<Vec<f64>> {
        let mut factor = Vec::new();
        factor.try_reserve_exact(self.entries()).ok()?;
        factor.resize(self.entries(), 0.0);
        Some(factor)
    }

    /// Computes `LDLᵀ` for these values of the upper triangle.
    ///
    /// Each pivot that is at most `repair.least` is replaced by `repair.substitute`.
    pub(super) fn ldlt(&self, values: &[f64], repair: PivotRepair, factor: &mut [f64]) -> Option<()> {
        let scratch = self.factor.factorize_numeric_ldlt_scratch::<f64>(Par::Seq, Default::default());
        let positive = vec![1; self.factor.nrows()];
        let regularisation = LdltRegularization {
            dynamic_regularization_signs: Some(&positive),
            dynamic_regularization_delta: repair.substitute,
            dynamic_regularization_epsilon: repair.least,
        };
        let outcome = self.factor.factorize_numeric_ldlt(
            factor,
            SparseColMatRef::new(self.upper.as_ref(), values),
            Side::Upper,
            regularisation,
            Par::Seq,
            MemStack::new(&mut MemBuffer::try_new(scratch).ok()?),
            Default::default(),
        );
        outcome.ok().map(drop)
    }

    /// Returns the diagonal `D` of a factor from [`ldlt`](Self::ldlt), in the order of the steps.
    pub(super) fn pivots(&self, factor: &[f64]) -> Vec<f64> {
        match self.factor.raw() {
            SymbolicCholeskyRaw::Simplicial(pattern) => {
                (0..pattern.ncols()).map(|k| factor[pattern.col_ptr()[k] as usize]).collect()
            }
            SymbolicCholeskyRaw::Supernodal(pattern) => {
                let mut pivots = Vec::with_capacity(pattern.ncols());
                for node in 0..pattern.n_supernodes() {
                    let values = SupernodalLdltRef::new(pattern, factor).supernode(node).val();
                    pivots.extend((0..values.ncols()).map(|k| values[(k, k)]));
                }
                pivots
            }
        }
    }

    /// Replaces the right-hand side `x` by the solution, on a factor from [`ldlt`](Self::ldlt).
    pub(super) fn solve(&self, factor: &[f64], x: &mut [f64]) {
        LdltRef::new(&self.factor, factor).solve_in_place_with_conj(
            Conj::No,
            MatMut::from_column_major_slice_mut(x, self.factor.nrows(), 1),
            Par::Seq,
            MemStack::new(&mut MemBuffer::new(self.factor.solve_in_place_scratch::<f64>(1, Par::Seq))),
        );
    }
}

/// The rule by which a factorisation replaces pivots that are not clearly positive.
#[derive(Clone, Copy)]
pub(super) struct PivotRepair {
    pub(super) least: f64,
    pub(super) substitute: f64,
}
