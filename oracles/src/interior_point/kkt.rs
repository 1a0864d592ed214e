//! The linear system of a Newton step, with `Θ = Eᵀ diag(z/s) E`:
//!
//! ```text
//! [ Q + Θ + ρI    Aᵀ ] [  Δx ]   [ dual part   ]
//! [ A            −δI ] [ −Δy ] = [ primal part ]
//! ```
//!
//! Bounds touch only the diagonal, so the pattern does not depend on them. A fixed variable has a
//! huge entry there, and its equation is ignored.

use crate::conjugate_residuals::{ConjugateResiduals, System};
use crate::equilibrate::{Equilibrated, Scaled};
use crate::ldl::{Breakdown, Ldl, Real};
use crate::linear::{add_multiple, clear, weighted_norm};
use crate::tolerance::huge;

/// The weighted residual of a solution before and after its refinement.
pub(super) struct SolveError {
    pub(super) before: f64,
    pub(super) after: f64,
}

pub(super) struct Kkt<'a, F> {
    matrices: &'a Equilibrated<F>,
    ldl: &'a mut Ldl<F>,
    fixed: &'a [usize],
    shift: Vec<F>,
    /// The diagonal of `Θ`.
    pub(super) barrier: Vec<F>,
    pub(super) rhs: Vec<F>,
    /// The reciprocal of the residual that each equation may keep.
    pub(super) weights: Vec<f64>,
    pub(super) solution: Vec<F>,
    /// The right-hand side that the solution is for.
    solved: Vec<F>,
    residual: Vec<F>,
    candidate: Vec<F>,
    refinement: ConjugateResiduals<F>,
}

impl<'a, F: Real> Kkt<'a, F> {
    pub(super) fn new(problem: &'a Scaled<'a, F>, ldl: &'a mut Ldl<F>, refinement_steps: u64) -> Self {
        let (n, m) = problem.shape();
        let zeros = vec![F::zero(); n + m];
        Self {
            matrices: problem.matrices,
            ldl,
            fixed: &problem.fixed,
            shift: zeros.clone(),
            barrier: vec![F::zero(); n],
            rhs: zeros.clone(),
            weights: vec![0.0; n + m],
            solution: zeros.clone(),
            residual: zeros.clone(),
            solved: zeros.clone(),
            refinement: ConjugateResiduals::new(refinement_steps),
            candidate: zeros,
        }
    }

    pub(super) fn factorise(&mut self, rho: f64, delta: f64) -> Result<(), Breakdown> {
        let (variables, rows) = self.shift.split_at_mut(self.barrier.len());
        variables.iter_mut().zip(&self.barrier).for_each(|(shift, &theta)| *shift = theta + F::from_f64(rho));
        rows.fill(F::from_f64(-delta));
        self.fixed.iter().for_each(|&j| variables[j] = F::from_f64(huge(F::precision())));
        self.ldl.factorise(&self.shift, rho.min(delta))
    }

    /// Solves the system once.
    pub(super) fn solve(&mut self) {
        self.solution.copy_from_slice(&self.rhs);
        self.solved.copy_from_slice(&self.rhs);
        self.ldl.solve(&mut self.solution);
        clear(&mut self.solution, self.fixed);
    }

    /// Brings the solution to a changed right-hand side. Solving for the change alone keeps what
    /// refinement has gained.
    pub(super) fn solve_change(&mut self) {
        for (change, (solved, &rhs)) in self.candidate.iter_mut().zip(self.solved.iter_mut().zip(&self.rhs)) {
            (*change, *solved) = (rhs - *solved, rhs);
        }
        self.ldl.solve(&mut self.candidate);
        clear(&mut self.candidate, self.fixed);
        add_multiple(&mut self.solution, F::one(), &self.candidate);
    }

    /// If the solution's weighted residual is over `allowed`, refines until it is at most 1.
    pub(super) fn refine(&mut self, allowed: f64) -> SolveError {
        self.candidate.copy_from_slice(&self.solution);
        let first = self.measure_candidate();
        if first <= allowed {
            return SolveError { before: first, after: first };
        }
        let system = System {
            ldl: self.ldl,
            multiply: |vector: &[F], image: &mut [F]| self.matrices.multiply(&self.shift, vector, image),
            pinned: self.fixed,
            weights: &self.weights,
            noise: None,
        };
        self.refinement.refine(system, &mut self.candidate, &mut self.residual);
        // The updated residual drifts from the true one.
        let last = self.measure_candidate();
        if last < first {
            std::mem::swap(&mut self.solution, &mut self.candidate);
        }
        SolveError { before: first, after: first.min(last) }
    }

    fn measure_candidate(&mut self) -> f64 {
        self.matrices.multiply(&self.shift, &self.candidate, &mut self.residual);
        self.residual.iter_mut().zip(&self.rhs).for_each(|(residual, &rhs)| *residual = rhs - *residual);
        clear(&mut self.residual, self.fixed);
        weighted_norm(&self.residual, &self.weights)
    }
}
