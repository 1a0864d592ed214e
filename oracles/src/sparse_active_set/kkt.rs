//! The linear system of a working set, with `Θ` = `1/δ` on its variables and 0 elsewhere:
//!
//! ```text
//! [ Q + ρI + Θ    Aᵀ ] [  Δx ]   [ dual part   ]
//! [ A            −δI ] [ −Δy ] = [ primal part ]
//! ```
//!
//! It is quasi-definite for every working set. With `ρ = δ = 0` it is the true KKT system, in
//! which the working set's variables do not move. Where the weights are too small to factorise
//! with, factors for larger ones precondition the generalised conjugate residual method.

use qprefine::oracle::Activity;

use super::factors::{Factors, Work};
use super::settings::Settings;
use super::weights::Weights;
use crate::conjugate_residuals::{ConjugateResiduals, System};
use crate::equilibrate::Equilibrated;
use crate::ldl::{Breakdown, Ldl, Real};
use crate::linear::{clear, largest, norm, size, weighted_norm};
use crate::tolerance::{epsilon, huge, margin};

/// The factor by which the product of the factors' weights rises after they prove unstable.
const CAUTION: f64 = 1e3;

/// The least weight of any factors, in units of ε. Below it a pivot would be mostly rounding.
const LEAST_STABLE_WEIGHT: f64 = 1e2;

/// The share of its proximal term that an equation may keep as residual, being inexact by that anyway.
const PROXIMAL_SHARE: f64 = 0.1;

pub(super) struct Kkt<'a, F> {
    matrices: &'a Equilibrated<F>,
    ldl: &'a mut Ldl<F>,
    pub(super) factors: &'a mut Factors<F>,
    work: &'a mut Work,
    settings: &'a Settings,
    /// The diagonal of the system, and that of its factors.
    shift: Vec<F>,
    stable_shift: Vec<F>,
    /// The variables that do not move, and whose equations are ignored.
    pinned: Vec<usize>,
    pub(super) rhs: Vec<F>,
    pub(super) solution: Vec<F>,
    /// `[Q Aᵀ; A 0]` times the solution.
    pub(super) product: Vec<F>,
    residual: Vec<F>,
    /// The reciprocal of the residual that each equation may keep.
    importance: Vec<f64>,
    refinement: ConjugateResiduals<F>,
}

impl<'a, F: Real> Kkt<'a, F> {
    pub(super) fn new(
        matrices: &'a Equilibrated<F>,
        ldl: &'a mut Ldl<F>,
        factors: &'a mut Factors<F>,
        work: &'a mut Work,
        settings: &'a Settings,
    ) -> Self {
        let zeros = vec![F::zero(); matrices.column_scale.len() + matrices.row_scale.len()];
        Self {
            matrices,
            ldl,
            factors,
            work,
            settings,
            shift: zeros.clone(),
            stable_shift: zeros.clone(),
            pinned: Vec::new(),
            rhs: zeros.clone(),
            solution: zeros.clone(),
            product: zeros.clone(),
            importance: vec![0.0; zeros.len()],
            residual: zeros,
            refinement: ConjugateResiduals::new(settings.refinement_steps),
        }
    }

    /// Solves the system with the weights `model`, as far as the factors allow.
    ///
    /// `allowed` is the residual that each equation may keep, beside a share of its proximal term.
    pub(super) fn solve(
        &mut self,
        set: &[Activity],
        model: Weights,
        allowed: &[f64],
    ) -> Result<(), Breakdown> {
        self.pinned.clear();
        self.pinned.extend((0..set.len()).filter(|&j| model == Weights::NONE && set[j] != Activity::Free));
        clear(&mut self.rhs, &self.pinned);
        loop {
            let is_factorised = self.factorise(set, model).is_ok();
            if is_factorised {
                self.solution.copy_from_slice(&self.rhs);
                self.ldl.solve(&mut self.solution);
                clear(&mut self.solution, &self.pinned);
                let is_stable = self.measure(model, allowed);
                if self.refine() {
                    return Ok(());
                } else if self.factors.discard_updates() {
                    continue;
                } else if is_stable {
                    return Ok(());
                }
            }
            self.factors.stable_product *= CAUTION;
            if self.factors.stable_product > 1.0 {
                self.factors.stable_product = self.settings.stable_product;
                return Err(Breakdown);
            }
        }
    }

    /// Brings the factors to this working set, with the weights `model` or the least stable ones.
    fn factorise(&mut self, set: &[Activity], model: Weights) -> Result<(), Breakdown> {
        let (n, epsilon) = (set.len(), epsilon(F::precision()));
        let (ratio, penalty) = match model {
            Weights::NONE => (self.factors.settled, huge(F::precision())),
            _ => (model, model.dual.recip()),
        };
        let stable = ratio.with_product(self.factors.stable_product).at_least(model);
        let stable = stable.at_least(Weights::both(margin(LEAST_STABLE_WEIGHT, F::precision()) * epsilon));
        for (shift, weights) in [(&mut self.shift, model), (&mut self.stable_shift, stable)] {
            let (free, active) = (F::from_f64(weights.primal), F::from_f64(weights.primal + penalty));
            (0..n).for_each(|j| shift[j] = if set[j] == Activity::Free { free } else { active });
            shift[n..].fill(F::from_f64(-weights.dual));
        }
        let least = stable.primal.min(stable.dual);
        self.factors.follow(self.ldl, &self.stable_shift, least, self.settings.max_updates, self.work)
    }

    /// Finds the solution's product and residual, and how much each equation's residual matters.
    /// Returns whether the factors solved their own system to at least one bit.
    fn measure(&mut self, model: Weights, allowed: &[f64]) -> bool {
        let n = self.matrices.column_scale.len();
        let (x, y) = self.solution.split_at(n);
        let slack = [PROXIMAL_SHARE * model.primal * norm(x), PROXIMAL_SHARE * model.dual * norm(y)];
        for k in 0..self.solution.len() {
            let (product, terms) = self.matrices.kkt_row(k, &self.solution);
            self.product[k] = product;
            self.residual[k] = self.rhs[k] - self.shift[k] * self.solution[k] - product;
            let noise =
                if model == Weights::NONE { 0.0 } else { self.settings.noise * (terms + size(self.rhs[k])) };
            self.importance[k] = (allowed[k] + slack[usize::from(k >= n)] + noise).recip();
        }
        clear(&mut self.residual, &self.pinned);
        let own = |k: usize| self.residual[k] - (self.stable_shift[k] - self.shift[k]) * self.solution[k];
        largest((0..self.rhs.len()).map(|k| size(own(k)))) <= 0.5 * norm(&self.rhs)
    }

    /// Lowers the weighted residual. Returns whether every equation came within its allowance.
    fn refine(&mut self) -> bool {
        if weighted_norm(&self.residual, &self.importance) <= 1.0 {
            return true;
        }
        let system = System {
            ldl: self.ldl,
            multiply: |vector: &[F], image: &mut [F]| self.matrices.multiply(&self.shift, vector, image),
            pinned: &self.pinned,
            weights: &self.importance,
            noise: Some(self.settings.noise),
        };
        self.refinement.refine(system, &mut self.solution, &mut self.residual);
        (0..self.product.len()).for_each(|k| self.product[k] = self.matrices.kkt_row(k, &self.solution).0);
        weighted_norm(&self.residual, &self.importance) <= 1.0
    }
}
