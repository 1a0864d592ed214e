//! The main loop, and the steps of one iteration.

use std::mem::swap;

use qprefine::oracle::{Answer, Claim};

use super::kkt::Kkt;
use super::point::{Bound, Pair, Point, Residuals};
use super::progress::Progress;
use super::regularisation::Regularisation;
use super::settings::Settings;
use super::{rays, start};
use crate::equilibrate::Scaled;
use crate::ldl::{Breakdown, Ldl, Real};
use crate::linear::{column_dot, largest, size, weighted_norm};

/// How often one iteration strengthens the regularisation before it gives up.
const MAX_ATTEMPTS: usize = 12;

pub(super) struct Method<'a, F> {
    problem: &'a Scaled<'a, F>,
    settings: Settings,
    bounds: Vec<Bound<F>>,
    kkt: Kkt<'a, F>,
    regularisation: Regularisation,
    /// The sizes of `s` and `z` at the start.
    scale: Pair,
    point: Point<F>,
    residuals: Residuals<F>,
    direction: Point<F>,
    /// The direction to return to if a corrector does not help.
    fallback: Point<F>,
    /// The change of `s ∘ z` at which the direction aims.
    targets: Vec<F>,
    inverse_slacks: Vec<F>,
}

impl<'a, F: Real> Method<'a, F> {
    pub(super) fn new(problem: &'a Scaled<'a, F>, ldl: &'a mut Ldl<F>, settings: Settings) -> Self {
        let ((n, m), bounds) = (problem.shape(), Bound::all(problem));
        let zeros = Point::zeros(n, m, bounds.len());
        let (mut kkt, mut point) = (Kkt::new(problem, ldl), zeros.clone());
        let distance = start::estimate(problem, &mut kkt, &settings, &mut point);
        let margin = settings.start_margin;
        let scale = Pair { primal: margin * distance.primal, dual: margin * distance.dual };
        start::centre(problem, &bounds, scale, &mut point);
        Self {
            problem,
            settings,
            kkt,
            regularisation: Regularisation::new(settings.regularisation, scale, F::PRECISION.epsilon()),
            scale,
            point,
            residuals: Residuals::zeros(n, m, bounds.len()),
            targets: zeros.s.clone(),
            inverse_slacks: zeros.s.clone(),
            direction: zeros.clone(),
            fallback: zeros,
            bounds,
        }
    }

    /// Iterates until there is a reason to stop, and answers with the best point met.
    pub(super) fn run(mut self, is_spent: &dyn Fn(u64) -> bool) -> Answer<F> {
        let mut progress = Progress::new(self.settings, &self.point);
        let mut iterations = 0;
        let claim = loop {
            self.residuals.measure(self.problem, &self.bounds, &self.point);
            progress.record(&self.point, &self.residuals, self.remaining());
            if let Some(claim) = self.divergence() {
                break claim;
            }
            if progress.is_finished() {
                break progress.claim();
            }
            if iterations >= self.settings.max_iterations || is_spent(iterations) {
                break Claim::Stopped;
            }
            if self.iterate().is_err() {
                break progress.claim();
            }
            iterations += 1;
        };
        progress.into_answer(claim, iterations)
    }

    fn iterate(&mut self) -> Result<(), Breakdown> {
        self.linearise();
        self.predict()?;
        let target_mu = self.correct();
        self.improve_centrality(target_mu);
        let step = self.step_lengths();
        self.point.advance(&self.direction, step);
        self.regularisation.adapt(self.bias());
        Ok(())
    }

    /// The share of the start's infeasibility and gap that is left.
    fn remaining(&self) -> f64 {
        let Pair { primal, dual } = self.residuals.infeasibility;
        largest([primal / self.scale.primal, dual / self.scale.dual, self.remaining_gap()])
    }

    fn remaining_gap(&self) -> f64 {
        self.residuals.mu / (self.scale.primal * self.scale.dual)
    }

    fn divergence(&self) -> Option<Claim> {
        let Pair { primal, dual } = self.residuals.infeasibility;
        let (problem, point, gap) = (self.problem, &self.point, self.remaining_gap());
        // On the way to a solution, infeasibility falls at least as fast as the gap.
        if self.residuals.relative_error <= self.settings.acceptable {
            None
        } else if primal > gap * self.scale.primal
            && [&self.direction.y, &point.y].iter().any(|v| rays::shows_infeasible(problem, point, v))
        {
            Some(Claim::Infeasible)
        } else if dual > 0.0 && rays::shows_unbounded(problem, point, &self.direction.x) {
            Some(Claim::Unbounded)
        } else {
            None
        }
    }

    /// Sets the barrier's diagonal, and how accurately each equation must be solved: to a small
    /// share of the present infeasibility, or of that which would match the present gap.
    fn linearise(&mut self) {
        self.kkt.barrier.fill(F::zero());
        for (k, bound) in self.bounds.iter().enumerate() {
            self.inverse_slacks[k] = F::one() / self.point.s[k];
            self.kkt.barrier[bound.variable] += self.point.z[k] * self.inverse_slacks[k];
        }
        let (share, gap) = (0.01, self.remaining_gap() * 0.01);
        let floor = self.settings.tolerance * 0.1;
        let primal = (share * self.residuals.infeasibility.primal.max(gap * self.scale.primal)).max(floor);
        let dual = (share * self.residuals.infeasibility.dual.max(gap * self.scale.dual)).max(floor);
        let noise = 4.0 * F::PRECISION.epsilon();
        for (k, weight) in self.kkt.weights.iter_mut().enumerate() {
            let allowed = if k < self.point.x.len() { dual } else { primal };
            *weight = (allowed + noise * self.residuals.magnitudes[k]).recip();
        }
        // An error that is small beside a bound's multiplier is absorbed by it.
        for (bound, &z) in self.bounds.iter().zip(&self.point.z) {
            let weight = &mut self.kkt.weights[bound.variable];
            *weight = weight.min((1e-4 * size(z)).recip());
        }
    }

    /// Factorises and finds the direction that aims at `μ = 0`, with more regularisation if
    /// the factors are too poor for that.
    fn predict(&mut self) -> Result<(), Breakdown> {
        for k in 0..self.bounds.len() {
            self.targets[k] = -self.point.s[k] * self.point.z[k];
        }
        for _ in 0..MAX_ATTEMPTS {
            if self.kkt.factorise(self.regularisation.rho, self.regularisation.delta).is_ok() {
                let error = self.find_direction(true);
                if error <= 50.0 {
                    return Ok(());
                }
            }
            self.regularisation.strengthen();
        }
        Err(Breakdown)
    }

    /// Mehrotra's corrector: aims at a `μ` that is the smaller the better the predictor did, and
    /// cancels the predictor's second-order term. Returns that `μ`.
    fn correct(&mut self) -> f64 {
        if self.bounds.is_empty() {
            return 0.0;
        }
        let (mu, step) = (self.residuals.mu, self.point.longest_step(&self.direction));
        let target_mu = mu * (self.point.mu_after(&self.direction, step) / mu).min(1.0).powi(3);
        // After a short predictor its second-order term is a wild extrapolation.
        let shorter = step.primal.min(step.dual);
        let trust = F::from_f64(if shorter < 0.1 { (step.primal * step.dual).powf(0.5) } else { 1.0 });
        for k in 0..self.bounds.len() {
            self.targets[k] += F::from_f64(target_mu) - trust * self.direction.s[k] * self.direction.z[k];
        }
        self.find_direction(false);
        target_mu
    }

    /// Gondzio's correctors: pull the products that would block a longer step towards `target_mu`.
    fn improve_centrality(&mut self, target_mu: f64) {
        let mut step = self.point.longest_step(&self.direction);
        let (low, high) = (0.1 * target_mu, 10.0 * target_mu);
        for _ in 0..self.settings.correctors {
            if step.primal.min(step.dual) > 0.9 {
                break;
            }
            let longer = |length: f64| (1.5 * length + 0.1).min(1.0);
            let trial = Pair { primal: longer(step.primal), dual: longer(step.dual) };
            for k in 0..self.bounds.len() {
                let product = self.point.product_after(&self.direction, trial, k);
                self.targets[k] += F::from_f64((product.max(low).min(high) - product).max(-high));
            }
            swap(&mut self.direction, &mut self.fallback);
            self.find_direction(false);
            let corrected = self.point.longest_step(&self.direction);
            if corrected.primal * corrected.dual < 1.02 * step.primal * step.dual {
                swap(&mut self.direction, &mut self.fallback);
                break;
            }
            step = corrected;
        }
    }

    /// Solves Newton's equations for the present targets, and returns their weighted residual.
    fn find_direction(&mut self, _first: bool) -> f64 {
        let Self { kkt, point, residuals, direction, targets, inverse_slacks, .. } = self;
        let n = point.x.len();
        kkt.rhs.iter_mut().zip(&residuals.dual).for_each(|(rhs, &residual)| *rhs = -residual);
        kkt.rhs[n..].copy_from_slice(&residuals.rows);
        for (k, bound) in self.bounds.iter().enumerate() {
            kkt.rhs[bound.variable] +=
                bound.sign * (targets[k] - point.z[k] * residuals.bounds[k]) * inverse_slacks[k];
        }
        kkt.solve();
        let error = kkt.refine(self.settings.refinement_steps);
        direction.x.copy_from_slice(&kkt.solution[..n]);
        direction.y.iter_mut().zip(&kkt.solution[n..]).for_each(|(y, &value)| *y = -value);
        for (k, bound) in self.bounds.iter().enumerate() {
            direction.s[k] = bound.sign * direction.x[bound.variable] + residuals.bounds[k];
            direction.z[k] = (targets[k] - point.z[k] * direction.s[k]) * inverse_slacks[k];
        }
        error
    }

    /// Unequal steps add `(αₚ − α_d)QΔx` to the dual residual, so they are taken only where
    /// that costs less than it gains.
    fn step_lengths(&self) -> Pair {
        let step = self.point.damped_step(&self.direction);
        let (hessian, common) = (&self.problem.matrices.hessian, step.primal.min(step.dual));
        if step.primal == step.dual || hessian.values().is_empty() {
            return step;
        }
        let dual_after = largest((0..self.point.x.len()).filter(|&j| !self.problem.is_fixed(j)).map(|j| {
            (1.0 - step.dual) * self.residuals.dual[j].to_f64()
                + (step.primal - step.dual) * column_dot(hessian, j, &self.direction.x).0.to_f64()
        }));
        let tolerable = self.residuals.infeasibility.dual.max(0.1 * self.remaining_gap() * self.scale.dual);
        if dual_after <= 1.0 * (1.0 - common) * tolerable {
            step
        } else {
            Pair { primal: common, dual: common }
        }
    }

    /// The residuals `δΔy` and `ρΔx` that the regularisation leaves, over those that are tolerable.
    fn bias(&self) -> Pair {
        let (variables, rows) = self.kkt.weights.split_at(self.point.x.len());
        Pair {
            primal: self.regularisation.delta * weighted_norm(&self.direction.y, rows),
            dual: self.regularisation.rho * weighted_norm(&self.direction.x, variables),
        }
    }
}
