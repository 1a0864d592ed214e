//! The linear system of a Newton step, with `Θ = Eᵀ diag(z/s) E`:
//!
//! ```text
//! [ Q + Θ + ρI    Aᵀ ] [  Δx ]   [ dual part   ]
//! [ A            −δI ] [ −Δy ] = [ primal part ]
//! ```
//!
//! Bounds touch only the diagonal, so the pattern does not depend on them. A fixed variable has a
//! huge entry there, and its equation is ignored.

use qprefine::sparse::SparseMatrix;

use crate::equilibrate::Scaled;
use crate::ldl::{Breakdown, Ldl, Real, huge};
use crate::linear::{add_multiple, column_dot, weighted_norm};

/// The entries of one triangle of `[Q Aᵀ; A 0]`.
pub(super) fn entries<'a, F>(
    hessian: &'a SparseMatrix<F>,
    matrix: &'a SparseMatrix<F>,
) -> impl Iterator<Item = (usize, usize, &'a F)> {
    let upper = hessian.entries().filter(|&(i, j, _)| i <= j);
    upper.chain(matrix.entries().map(|(i, j, value)| (j, matrix.columns() + i, value)))
}

pub(super) struct Kkt<'a, F> {
    problem: &'a Scaled<'a, F>,
    ldl: &'a mut Ldl<F>,
    fixed: Vec<usize>,
    shift: Vec<F>,
    /// The diagonal of `Θ`.
    pub(super) barrier: Vec<F>,
    pub(super) rhs: Vec<F>,
    /// The reciprocal of the residual that each equation may keep.
    pub(super) weights: Vec<f64>,
    pub(super) solution: Vec<F>,
    residual: Vec<F>,
    candidate: Vec<F>,
}

impl<'a, F: Real> Kkt<'a, F> {
    pub(super) fn new(problem: &'a Scaled<'a, F>, ldl: &'a mut Ldl<F>) -> Self {
        let (n, m) = problem.shape();
        let zeros = vec![F::zero(); n + m];
        Self {
            problem,
            ldl,
            fixed: (0..n).filter(|&j| problem.is_fixed(j)).collect(),
            shift: zeros.clone(),
            barrier: vec![F::zero(); n],
            rhs: zeros.clone(),
            weights: vec![0.0; n + m],
            solution: zeros.clone(),
            residual: zeros.clone(),
            candidate: zeros,
        }
    }

    /// Factorises the matrix, and counts the pivots that were lost to rounding.
    pub(super) fn factorise(&mut self, rho: f64, delta: f64) -> Result<usize, Breakdown> {
        let (variables, rows) = self.shift.split_at_mut(self.barrier.len());
        variables.iter_mut().zip(&self.barrier).for_each(|(shift, &theta)| *shift = theta + F::from_f64(rho));
        rows.fill(F::from_f64(-delta));
        self.fixed.iter().for_each(|&j| variables[j] = huge());
        // In exact arithmetic no pivot is smaller than the regularisation.
        self.ldl.factorise(&self.shift, rho.min(delta) / 2.0)
    }

    /// Solves the system once.
    pub(super) fn solve(&mut self) {
        self.solution.copy_from_slice(&self.rhs);
        apply_inverse(self.ldl, &self.fixed, &mut self.solution);
    }

    /// Refines the solution until its weighted residual is at most 1, and returns that residual.
    pub(super) fn refine(&mut self, max_steps: u64) -> f64 {
        self.candidate.copy_from_slice(&self.solution);
        let mut error = self.measure_candidate();
        for _ in 0..max_steps {
            if error <= 1.0 {
                break;
            }
            apply_inverse(self.ldl, &self.fixed, &mut self.residual);
            add_multiple(&mut self.candidate, F::one(), &self.residual);
            let (previous, refined) = (error, self.measure_candidate());
            if refined < previous {
                self.solution.copy_from_slice(&self.candidate);
                error = refined;
            }
            if refined > previous / 2.0 {
                break;
            }
        }
        error
    }

    fn measure_candidate(&mut self) -> f64 {
        let (matrices, n) = (self.problem.matrices, self.barrier.len());
        let (x, y) = self.candidate.split_at(n);
        for (k, residual) in self.residual.iter_mut().enumerate() {
            let product = match k.checked_sub(n) {
                None => column_dot(&matrices.hessian, k, x).0 + column_dot(&matrices.matrix, k, y).0,
                Some(i) => column_dot(&matrices.transpose, i, x).0,
            };
            *residual = self.rhs[k] - self.shift[k] * self.candidate[k] - product;
        }
        self.fixed.iter().for_each(|&j| self.residual[j] = F::zero());
        weighted_norm(&self.residual, &self.weights)
    }
}

fn apply_inverse<F: Real>(ldl: &mut Ldl<F>, fixed: &[usize], vector: &mut [F]) {
    ldl.solve(vector);
    fixed.iter().for_each(|&j| vector[j] = F::zero());
}
