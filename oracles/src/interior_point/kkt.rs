//! The linear system of a Newton step, with `Θ = Eᵀ diag(z/s) E`:
//!
//! ```text
//! [ Q + Θ + ρI    Aᵀ ] [  Δx ]   [ dual part   ]
//! [ A            −δI ] [ −Δy ] = [ primal part ]
//! ```
//!
//! Bounds touch only the diagonal, so the pattern does not depend on them. A fixed variable has a
//! huge entry there, and its equation is ignored.

use crate::equilibrate::Scaled;
use crate::ldl::{Breakdown, Ldl, Real};
use crate::linear::{add_multiple, column_dot, weighted_norm};

/// How far above the rounding noise a lost pivot is put, so that dividing by it does not spread noise.
const NOISE_MARGIN: f64 = 1e3;

/// The weighted residual of a solution before and after its refinement.
pub(super) struct SolveError {
    pub(super) before: f64,
    pub(super) after: f64,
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
    /// The corrections of one refinement, each with its product by the matrix.
    basis: Vec<(Vec<F>, Vec<F>)>,
}

impl<'a, F: Real> Kkt<'a, F> {
    pub(super) fn new(problem: &'a Scaled<'a, F>, ldl: &'a mut Ldl<F>, refinement_steps: usize) -> Self {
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
            basis: vec![(zeros.clone(), zeros.clone()); refinement_steps],
            candidate: zeros,
        }
    }

    pub(super) fn factorise(&mut self, rho: f64, delta: f64) -> Result<(), Breakdown> {
        let (variables, rows) = self.shift.split_at_mut(self.barrier.len());
        variables.iter_mut().zip(&self.barrier).for_each(|(shift, &theta)| *shift = theta + F::from_f64(rho));
        rows.fill(F::from_f64(-delta));
        let epsilon = F::PRECISION.epsilon();
        self.fixed.iter().for_each(|&j| variables[j] = F::from_f64(epsilon.powi(-3)));
        // In exact arithmetic no pivot is smaller than the regularisation. One that is has drowned
        // in the rounding of terms as large as its reciprocal.
        let least = rho.min(delta);
        self.ldl.factorise(&self.shift, least / 2.0, NOISE_MARGIN * least.max(epsilon / least))
    }

    /// Solves the system once.
    pub(super) fn solve(&mut self) {
        self.solution.copy_from_slice(&self.rhs);
        apply_inverse(self.ldl, &self.fixed, &mut self.solution);
    }

    /// Refines the solution until its weighted residual is at most 1.
    ///
    /// This is the generalised conjugate residual method with the factors as preconditioner. Each
    /// step can undo one bad pivot, where plain iterative refinement would diverge or crawl.
    pub(super) fn refine(&mut self) -> SolveError {
        self.candidate.copy_from_slice(&self.solution);
        let first = self.measure_candidate();
        if first <= 1.0 {
            return SolveError { before: first, after: first };
        }
        let inner = |a: &[F], b: &[F]| -> f64 {
            a.iter()
                .zip(b)
                .zip(&self.weights)
                .map(|((a, b), weight)| (a.to_f64() * weight) * (b.to_f64() * weight))
                .sum()
        };
        for step in 0..self.basis.len() {
            let (earlier, later) = self.basis.split_at_mut(step);
            let (correction, image) = &mut later[0];
            correction.copy_from_slice(&self.residual);
            apply_inverse(self.ldl, &self.fixed, correction);
            multiply(self.problem, &self.shift, &self.fixed, correction, image);
            for (old_correction, old_image) in earlier {
                let overlap = F::from_f64(-inner(image, old_image) / inner(old_image, old_image));
                add_multiple(correction, overlap, old_correction);
                add_multiple(image, overlap, old_image);
            }
            let length = inner(&self.residual, image) / inner(image, image);
            if !length.is_finite() {
                break;
            }
            add_multiple(&mut self.candidate, F::from_f64(length), correction);
            add_multiple(&mut self.residual, F::from_f64(-length), image);
            if weighted_norm(&self.residual, &self.weights) <= 1.0 {
                break;
            }
        }
        // The updated residual drifts from the true one.
        let last = self.measure_candidate();
        if last < first {
            std::mem::swap(&mut self.solution, &mut self.candidate);
        }
        SolveError { before: first, after: first.min(last) }
    }

    fn measure_candidate(&mut self) -> f64 {
        multiply(self.problem, &self.shift, &self.fixed, &self.candidate, &mut self.residual);
        self.residual.iter_mut().zip(&self.rhs).for_each(|(residual, &rhs)| *residual = rhs - *residual);
        self.fixed.iter().for_each(|&j| self.residual[j] = F::zero());
        weighted_norm(&self.residual, &self.weights)
    }
}

fn multiply<F: Real>(problem: &Scaled<'_, F>, shift: &[F], fixed: &[usize], vector: &[F], product: &mut [F]) {
    let (matrices, (n, m)) = (problem.matrices, problem.shape());
    let (x, y) = vector.split_at(n);
    for j in 0..n {
        product[j] =
            shift[j] * x[j] + column_dot(&matrices.hessian, j, x).0 + column_dot(&matrices.matrix, j, y).0;
    }
    for i in 0..m {
        product[n + i] = shift[n + i] * y[i] + column_dot(&matrices.transpose, i, x).0;
    }
    fixed.iter().for_each(|&j| product[j] = F::zero());
}

fn apply_inverse<F: Real>(ldl: &mut Ldl<F>, fixed: &[usize], vector: &mut [F]) {
    ldl.solve(vector);
    fixed.iter().for_each(|&j| vector[j] = F::zero());
}
