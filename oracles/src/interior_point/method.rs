//! The main loop, and the steps of one iteration.

use std::mem::{swap, take};

use qprefine::oracle::{Answer, Claim};
use qprefine::scalar::Float;

use super::kkt::Kkt;
use super::point::{Bound, Pair, Point};
use super::progress::Progress;
use super::regularisation::Regularisation;
use super::residuals::{Residuals, rounding};
use super::settings::Settings;
use super::start::Start;
use crate::equilibrate::Scaled;
use crate::ldl::{Breakdown, Ldl, Real};
use crate::linear::{clear, largest, norm, size, weighted_norm};
use crate::rays;
use crate::simd::vectorised_in_f64;
use crate::tolerance::epsilon;

/// The share of the present infeasibility that a linear solve may leave. Its errors are measured
/// in this unit.
const FORCING: f64 = 0.01;
/// A solve has failed if a full step along it would not halve the infeasibility.
const FAILED_SOLVE: f64 = 0.5 / FORCING;
/// After a predictor this accurate, the correctors' residuals are not worth computing.
const CLEAN_SOLVE: f64 = 1e-2;
/// How often one iteration strengthens the regularisation before it gives up.
const MAX_ATTEMPTS: usize = 12;
/// A step under this length is short, and one over its complement is long.
const SHORT_STEP: f64 = 0.1;
/// This many short steps in a row are a jam.
const JAM: u64 = 3;
/// A ray ends the solve if it excludes solutions up to `ε^−STRONG_RAY` times the point's size.
const STRONG_RAY: f64 = 0.45;
/// The same for a ray that only has to explain a stall.
const WEAK_RAY: f64 = 0.25;

/// No face is plain at a larger error than this.
const PLAIN_ERROR: f64 = 1e-5;
/// A value has settled if the last step changed it by less than this share.
const SETTLED_CHANGE: f64 = 0.1;
/// On a plain face, what has settled is this many times the error, and all that has not.
const PLAIN_MARGIN: f64 = 100.0;

pub(super) struct Method<'a, F> {
    problem: &'a Scaled<'a, F>,
    settings: Settings,
    bounds: Vec<Bound<F>>,
    kkt: Kkt<'a, F>,
    regularisation: Regularisation,
    start: Start<F>,
    point: Point<F>,
    residuals: Residuals<F>,
    direction: Point<F>,
    /// The steps along the direction at which `s` and `z` reach their boundary.
    reach: Pair,
    /// The direction to return to if a corrector does not help.
    fallback: Point<F>,
    /// The change of `s ∘ z` at which the direction aims.
    targets: Vec<F>,
    inverse_slacks: Vec<F>,
    /// How many of the latest steps in a row were short.
    short_steps: u64,
    /// Whether refinement has failed to bring a corrector of this iteration to its accuracy.
    is_inexact: bool,
}

impl<'a, F: Real> Method<'a, F> {
    pub(super) fn new(problem: &'a Scaled<'a, F>, ldl: &'a mut Ldl<F>, settings: Settings) -> Self {
        let ((n, m), bounds) = (problem.shape(), Bound::all(problem));
        let zeros = Point::zeros(n, m, bounds.len());
        let (mut kkt, mut point) = (Kkt::new(problem, ldl, settings.refinement_steps), zeros.clone());
        let start = Start::new(problem, &bounds, &mut kkt, &settings, &mut point);
        Self {
            problem,
            settings,
            kkt,
            regularisation: Regularisation::new(
                settings.regularisation,
                start.scale,
                epsilon(F::precision()),
            ),
            start,
            short_steps: 0,
            is_inexact: false,
            point,
            residuals: Residuals::zeros(n, m, bounds.len()),
            targets: zeros.s.clone(),
            inverse_slacks: zeros.s.clone(),
            direction: zeros.clone(),
            reach: Pair::default(),
            fallback: zeros,
            bounds,
        }
    }

    /// Iterates until there is a reason to stop, and answers with the best point met.
    ///
    /// If `face_suffices`, it stops as soon as the active bounds are plain.
    pub(super) fn run(mut self, face_suffices: bool, is_spent: &dyn Fn(u64) -> bool) -> Answer<F> {
        let mut progress = Progress::new(self.settings, &self.point);
        let mut iterations = 0;
        let claim = loop {
            self.residuals.measure(self.problem, &self.bounds, &self.point);
            progress.record(&self.point, &self.residuals, self.remaining());
            let may_stop_early = face_suffices && iterations > 0 && progress.is_at_best();
            if progress.is_converged() || (may_stop_early && self.is_face_plain()) {
                break Claim::Optimal;
            }
            if progress.is_idle()
                && let Some(claim) = self.divergence(STRONG_RAY)
            {
                break claim;
            }
            let is_stuck = progress.is_stalled() || self.short_steps >= JAM;
            if is_stuck && !progress.is_acceptable() && self.restart() {
                progress.start_afresh();
                continue;
            }
            if iterations >= self.settings.max_iterations || is_spent(iterations) {
                break Claim::Stopped;
            }
            if progress.is_stalled() || self.iterate().is_err() {
                break self.verdict(&progress);
            }
            iterations += 1;
        };
        progress.into_answer(claim, iterations)
    }

    fn iterate(&mut self) -> Result<(), Breakdown> {
        self.linearise();
        let must_refine = self.predict()? > CLEAN_SOLVE;
        let target_mu = self.correct(must_refine);
        self.improve_centrality(target_mu, must_refine);
        let step = self.step_lengths();
        self.point.advance(&self.direction, step);
        self.regularisation.adapt(self.bias());
        // A short step along a poor direction is the fault of the factors, which no restart would mend.
        let (is_short, is_inexact) = (step.min() < SHORT_STEP, take(&mut self.is_inexact));
        if is_short && is_inexact {
            self.regularisation.strengthen();
        }
        self.short_steps = if is_short && !is_inexact { self.short_steps + 1 } else { 0 };
        Ok(())
    }

    /// Whether each bound is clearly active, clearly not, or clearly degenerate.
    ///
    /// Of a bound's slack and multiplier, the larger has settled if the last step changed it little
    /// (El-Bakry, Tapia and Zhang 1994). At a degenerate bound both keep falling. The face is plain once
    /// all that has settled is far above all that has not.
    fn is_face_plain(&self) -> bool {
        if self.residuals.error > PLAIN_ERROR {
            return false;
        }
        let (mut vanishing, mut settled) = (self.residuals.error, f64::INFINITY);
        for (k, bound) in self.bounds.iter().enumerate() {
            let scale = self.problem.matrices.column_scale[bound.variable];
            let slack = (size(self.point.s[k]) * scale, size(self.direction.s[k]) * scale);
            let multiplier = (size(self.point.z[k]) / scale, size(self.direction.z[k]) / scale);
            let (larger, change) = if slack.0 < multiplier.0 { multiplier } else { slack };
            if change < SETTLED_CHANGE * larger {
                settled = settled.min(larger);
            } else {
                vanishing = vanishing.max(larger);
            }
        }
        settled > PLAIN_MARGIN * vanishing
    }

    /// The share of the start's infeasibility and gap that is left.
    fn remaining(&self) -> f64 {
        let (left, scale) = (self.residuals.infeasibility, self.start.scale);
        largest([left.primal / scale.primal, left.dual / scale.dual, self.residuals.mu / scale.product()])
    }

    /// The infeasibility, or `share` of that which would be in step with `μ` if that is more.
    fn tolerable_infeasibility(&self, share: f64) -> Pair {
        let (left, scale, mu) = (self.residuals.infeasibility, self.start.scale, share * self.residuals.mu);
        Pair { primal: left.primal.max(mu / scale.dual), dual: left.dual.max(mu / scale.primal) }
    }

    /// Starts again on a larger scale, if there is cause to.
    fn restart(&mut self) -> bool {
        let is_enlarged = self.start.enlarge(self.problem, &self.bounds, &mut self.point);
        if is_enlarged {
            self.regularisation =
                Regularisation::new(self.settings.regularisation, self.start.scale, epsilon(F::precision()));
            self.short_steps = 0;
        }
        is_enlarged
    }

    /// Looks for a ray that excludes all solutions up to `ε^−strictness` times the point's size.
    fn divergence(&self, strictness: f64) -> Option<Claim> {
        let (problem, point) = (self.problem, &self.point);
        let reach = epsilon(F::precision()).powf(-strictness);
        if self.residuals.error <= self.settings.acceptable {
            None
        } else if [&self.direction.y, &point.y]
            .iter()
            .any(|v| rays::shows_infeasible(problem, &point.x, v, reach))
        {
            Some(Claim::Infeasible)
        } else {
            rays::shows_unbounded(problem, &point.y, &self.direction.x, reach).then_some(Claim::Unbounded)
        }
    }

    /// The claim when the method can do no more.
    fn verdict(&self, progress: &Progress<F>) -> Claim {
        if progress.is_acceptable() {
            Claim::Optimal
        } else {
            self.divergence(WEAK_RAY).unwrap_or(Claim::Inaccurate)
        }
    }

    /// Sets the barrier's diagonal, and how accurately each equation must be solved.
    fn linearise(&mut self) {
        let (tolerable, floor) = (self.tolerable_infeasibility(FORCING), self.settings.tolerance / 10.0);
        let Self { kkt: Kkt { weights, barrier, .. }, point, inverse_slacks, .. } = self;
        let (n, count) = (barrier.len(), self.bounds.len());
        let (inverses, s, z) = (&mut inverse_slacks[..count], &point.s[..count], &point.z[..count]);
        barrier.fill(F::zero());
        vectorised_in_f64!(F, {
            // Until the last loop, the weights hold their reciprocals.
            for (span, residual) in [(0..n, tolerable.dual), (n..weights.len(), tolerable.primal)] {
                let allowed = (FORCING * residual).max(floor);
                for (weight, &magnitude) in
                    weights[span.clone()].iter_mut().zip(&self.residuals.magnitudes[span])
                {
                    *weight = allowed + rounding::<F>(magnitude);
                }
            }
            for k in 0..count {
                inverses[k] = F::one() / s[k];
            }
            for (k, bound) in self.bounds.iter().enumerate() {
                barrier[bound.variable] += z[k] * inverses[k];
                // An error that is small beside a bound's multiplier is absorbed by it.
                weights[bound.variable] = Float::max(weights[bound.variable], FORCING * FORCING * size(z[k]));
            }
            for weight in weights.iter_mut() {
                *weight = weight.recip();
            }
        })
    }

    /// Factorises and finds the direction that aims at `μ = 0`, with more regularisation if the
    /// factors are too poor for that. Returns the error of the unrefined solve.
    fn predict(&mut self) -> Result<f64, Breakdown> {
        for (target, (&s, &z)) in self.targets.iter_mut().zip(self.point.s.iter().zip(&self.point.z)) {
            *target = -s * z;
        }
        for _ in 0..MAX_ATTEMPTS {
            if self.kkt.factorise(self.regularisation.rho, self.regularisation.delta).is_ok() {
                self.pose_newton();
                self.kkt.solve();
                // The predictor only steers, unless there are no bounds and so no corrector.
                let error = self.kkt.refine(if self.bounds.is_empty() { 1.0 } else { FAILED_SOLVE });
                if error.after <= FAILED_SOLVE {
                    self.read_direction();
                    return Ok(error.before);
                }
            }
            self.regularisation.strengthen();
        }
        Err(Breakdown)
    }

    /// Mehrotra's corrector: aims at a `μ` that is the smaller the better the predictor did, and
    /// cancels the predictor's second-order term. Returns that `μ`.
    fn correct(&mut self, must_refine: bool) -> f64 {
        if self.bounds.is_empty() {
            return 0.0;
        }
        let (mu, step) = (self.residuals.mu, self.reach.up_to_one());
        let mehrotra = (self.point.mu_after(&self.direction, step) / mu).min(1.0).powi(3);
        // While regularisation holds feasibility back, μ waits: ahead, it would pin the wrong bounds.
        let bias = self.bias();
        let held_back = (FORCING * bias.primal.max(bias.dual)).min(1.0);
        let target_mu = mu * mehrotra.max(held_back * held_back / 2.0);
        // After a short predictor its second-order term is a wild extrapolation.
        let trust = F::from_f64(if step.min() < SHORT_STEP { step.product().sqrt() } else { 1.0 });
        for (target, (&s, &z)) in self.targets.iter_mut().zip(self.direction.s.iter().zip(&self.direction.z))
        {
            *target += F::from_f64(target_mu) - trust * s * z;
        }
        self.find_direction(must_refine);
        target_mu
    }

    /// Gondzio's correctors: pull the products that would block a longer step towards `target_mu`.
    fn improve_centrality(&mut self, target_mu: f64, must_refine: bool) {
        const LEAST_GAIN: f64 = 1.02;
        let (low, high) = (target_mu / 10.0, target_mu * 10.0);
        for _ in 0..self.settings.correctors {
            let step = self.reach.up_to_one();
            if step.min() > 1.0 - SHORT_STEP {
                break;
            }
            let longer = |length: f64| (1.5 * length + SHORT_STEP).min(1.0);
            let trial = Pair { primal: longer(step.primal), dual: longer(step.dual) };
            for (target, product) in
                self.targets.iter_mut().zip(self.point.products_after(&self.direction, trial))
            {
                *target +=
                    F::from_f64(Float::max(Float::min(Float::max(product, low), high) - product, -high));
            }
            let reach = self.reach;
            swap(&mut self.direction, &mut self.fallback);
            self.find_direction(must_refine);
            if self.reach.up_to_one().product() < LEAST_GAIN * step.product() {
                swap(&mut self.direction, &mut self.fallback);
                self.reach = reach;
                break;
            }
        }
    }

    fn find_direction(&mut self, must_refine: bool) {
        self.pose_newton();
        if must_refine {
            self.kkt.solve_change();
            self.is_inexact |= self.kkt.refine(1.0).after > 1.0;
        } else {
            self.kkt.solve();
        }
        self.read_direction();
    }

    /// Sets the right-hand side of Newton's equations for the present targets, with `Δs` and `Δz` eliminated.
    fn pose_newton(&mut self) {
        let Self { kkt, point, residuals, targets, inverse_slacks, .. } = self;
        kkt.rhs.iter_mut().zip(&residuals.dual).for_each(|(rhs, &residual)| *rhs = -residual);
        kkt.rhs[point.x.len()..].copy_from_slice(&residuals.rows);
        let count = self.bounds.len();
        let [targets, z, gaps, inverses] =
            [targets, &point.z, &residuals.bounds, inverse_slacks].map(|all| &all[..count]);
        let rhs = &mut kkt.rhs[..];
        for (k, bound) in self.bounds.iter().enumerate() {
            rhs[bound.variable] += bound.sign * (targets[k] - z[k] * gaps[k]) * inverses[k];
        }
    }

    /// Completes the linear system's solution to a direction.
    fn read_direction(&mut self) {
        let Self { kkt, point, residuals, direction, targets, inverse_slacks, .. } = self;
        let (x, minus_y) = kkt.solution.split_at(point.x.len());
        direction.x.copy_from_slice(x);
        direction.y.iter_mut().zip(minus_y).for_each(|(y, &value)| *y = -value);
        let count = self.bounds.len();
        let [targets, z, gaps, inverses] =
            [targets, &point.z, &residuals.bounds, inverse_slacks].map(|all| &all[..count]);
        let (slacks, multipliers) = (&mut direction.s[..count], &mut direction.z[..count]);
        for (k, bound) in self.bounds.iter().enumerate() {
            let change = bound.sign * x[bound.variable] + gaps[k];
            (slacks[k], multipliers[k]) = (change, (targets[k] - z[k] * change) * inverses[k]);
        }
        self.reach = point.reach(direction);
    }

    /// Unequal steps add `(αₚ − α_d)QΔx` to the dual residual, so they are taken only where
    /// that costs less than it gains.
    fn step_lengths(&mut self) -> Pair {
        let step = self.point.damped_step(&self.direction, self.reach);
        let (matrices, common) = (self.problem.matrices, step.min());
        if step.primal == step.dual || matrices.is_linear() {
            return step;
        }
        // The fallback is not needed any more, and lends its memory.
        let (residual, difference) = (&mut self.fallback.x, step.primal - step.dual);
        residual.fill(F::zero());
        matrices.curvature.add_product(&self.direction.x, residual);
        for (entry, &before) in residual.iter_mut().zip(&self.residuals.dual) {
            *entry = F::from_f64(1.0 - step.dual) * before + F::from_f64(difference) * *entry;
        }
        clear(residual, &self.problem.fixed);
        let dual_after = norm(residual);
        let tolerable = self.tolerable_infeasibility(10.0).dual;
        if dual_after <= (1.0 - common) * tolerable { step } else { Pair { primal: common, dual: common } }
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
