//! Float factors `LDLᵀ` of a block that is symmetric but for the scales of its equations.
//!
//! The order is fixed before any arithmetic, so the cost is known in advance. Zeros on the diagonal
//! are moved a little, which makes a KKT matrix quasi-definite and any order safe (Vanderbei 1995).

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{
    LdltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par, Side};

use crate::sparse::SparseMatrix;

/// A shift `δ` errs by `δ` itself and by `ε/δ` in rounding, so it is `√ε`: this many bits.
const SHIFT_BITS: u32 = f64::MANTISSA_DIGITS / 2;
/// Each pass halves the exponent of a row's largest entry, which starts below 2⁷.
const EQUILIBRATION_PASSES: usize = 6;

pub(super) struct Ldl {
    symbolic: SymbolicCholesky<usize>,
    values: Vec<f64>,
    scratch: MemBuffer,
    equation_scales: Vec<f64>,
    unknown_scales: Vec<f64>,
}

impl Ldl {
    /// Column `k` is equation `k`. `worthwhile` is told the factor's entries and the most bits that a
    /// solve could get right, and may decline.
    pub(super) fn new(
        equations: &SparseMatrix<f64>,
        worthwhile: impl Fn(usize, u32) -> bool,
    ) -> Option<Self> {
        let size = equations.columns();
        let (symmetrisers, shifts) = symmetrise(equations)?;
        let mut scales = vec![1.0; size];
        for _ in 0..EQUILIBRATION_PASSES {
            let largest =
                |k| equations.column(k).fold(0.0, |most, (j, a)| f64::max(most, (a * scales[j]).abs()));
            scales = (0..size).map(|k| (scales[k] / (symmetrisers[k].abs() * largest(k))).sqrt()).collect();
        }
        let equation_scales: Vec<f64> = symmetrisers.iter().zip(&scales).map(|(a, b)| a * b).collect();
        let mut upper = SparseMatrix::zeros(size, 0);
        for k in 0..size {
            let entries = equations.column(k).filter(|entry| entry.0 <= k);
            let shift = shifts[k].map(|sign| (k, sign / f64::from(1 << SHIFT_BITS)));
            upper.push_column(entries.map(|(j, a)| (j, a * scales[j] * equation_scales[k])).chain(shift));
        }

        let pattern = SymbolicSparseColMatRef::new_checked(size, size, upper.starts(), None, upper.indices());
        let symbolic =
            factorize_symbolic_cholesky(pattern, Side::Upper, SymmetricOrdering::Amd, Default::default())
                .ok()?;
        let bits = if shifts.iter().any(Option::is_some) { SHIFT_BITS } else { f64::MANTISSA_DIGITS };
        let mut values = worthwhile(symbolic.len_val(), bits).then(|| vec![0.0; symbolic.len_val()])?;
        let scratch = symbolic.factorize_numeric_ldlt_scratch::<f64>(Par::Seq, Default::default());
        let mut scratch = MemBuffer::try_new(scratch).ok()?;
        let (matrix, stack) = (SparseColMatRef::new(pattern, upper.values()), MemStack::new(&mut scratch));
        symbolic
            .factorize_numeric_ldlt(
                &mut values,
                matrix,
                Side::Upper,
                Default::default(),
                Par::Seq,
                stack,
                Default::default(),
            )
            .ok()?;
        let scratch = MemBuffer::try_new(symbolic.solve_in_place_scratch::<f64>(1, Par::Seq)).ok()?;
        Some(Self { symbolic, values, scratch, equation_scales, unknown_scales: scales })
    }

    pub(super) fn entries(&self) -> usize {
        self.values.len()
    }

    /// Replaces right-hand sides by an approximate solution.
    pub(super) fn solve(&mut self, x: &mut [f64]) {
        x.iter_mut().zip(&self.equation_scales).for_each(|(x, scale)| *x *= scale);
        let column = MatMut::from_column_major_slice_mut(x, self.unknown_scales.len(), 1);
        let stack = MemStack::new(&mut self.scratch);
        LdltRef::new(&self.symbolic, &self.values).solve_in_place_with_conj(
            Conj::No,
            column,
            Par::Seq,
            stack,
        );
        x.iter_mut().zip(&self.unknown_scales).for_each(|(x, scale)| *x *= scale);
    }
}

/// The equations' scales that make a spanning tree of the entries symmetric, and for each zero on
/// the diagonal the sign opposite to its parent's. Whether the rest is symmetric shows in a solve.
fn symmetrise(equations: &SparseMatrix<f64>) -> Option<(Vec<f64>, Vec<Option<f64>>)> {
    let (size, mirror) = (equations.columns(), equations.transposed());
    if (mirror.starts(), mirror.indices()) != (equations.starts(), equations.indices()) {
        return None;
    }
    let diagonal = |k| equations.column(k).find(|entry| entry.0 == k).map(|entry| *entry.1);
    let (mut scales, mut shifts) = (vec![0.0; size], vec![None; size]);
    let root = (0..size).find(|&k| diagonal(k).is_some())?;
    scales[root] = 1.0;
    let mut open = vec![root];
    let mut unreached = size - 1;
    while let Some(k) = open.pop() {
        let sign: f64 = shifts[k].or_else(|| Some((diagonal(k)? * scales[k]).signum()))?;
        for ((j, a), (_, &b)) in equations.column(k).zip(mirror.column(k)) {
            if scales[j] == 0.0 {
                scales[j] = Some(scales[k] * a / b).filter(|scale: &f64| scale.is_normal())?;
                shifts[j] = diagonal(j).is_none().then_some(-sign);
                open.push(j);
                unreached -= 1;
            }
        }
    }
    (unreached == 0).then_some((scales, shifts))
}
