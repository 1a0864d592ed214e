//! The main loop: proximal subproblems find the working set, and its true KKT system ends the solve.

use std::ops::Range;

use qprefine::oracle::{Activity, Answer, Claim};

use super::kkt::Kkt;
use super::point::Point;
use super::settings::Settings;
use super::subproblem::{Step, Subproblem};
use super::weights::Weights;
use crate::equilibrate::Scaled;
use crate::ldl::{Breakdown, Real};
use crate::linear::{add_multiple, largest};
use crate::rays::{shows_infeasible, shows_unbounded};
use crate::tolerance::epsilon;

/// A residual that a subproblem cuts by this factor needs no smaller weight, and one that it does
/// not has its weight cut by the same.
const GOOD_RATE: f64 = 0.1;

/// The factor for a weight whose residual falls well, or is far ahead of the other.
const GENTLE_RATE: f64 = 0.5;

/// The ratio of errors at which one is far ahead.
const LEAD: f64 = 1e3;

/// This near to the tolerance, changes of the working set are those of degenerate bounds.
const NEAR: f64 = 1e4;

/// The most solves of one true KKT system, each from freshly computed residuals.
const MAX_PASSES: usize = 4;

/// Why a subproblem was left unsolved.
enum Setback {
    Spent,
    Breakdown,
    Concave(f64),
}

pub(super) struct Method<'a, F> {
    pub(super) problem: &'a Scaled<'a, F>,
    pub(super) kkt: Kkt<'a, F>,
    pub(super) settings: &'a Settings,
    pub(super) is_spent: &'a dyn Fn(u64) -> bool,
    pub(super) iterations: u64,
}

impl<F: Real> Method<'_, F> {
    pub(super) fn run(mut self, working_set: Option<&[Activity]>) -> Answer<F> {
        let mut best = Point::start(self.problem, working_set, self.settings);
        if working_set.is_some() {
            best = self.settle(best);
        }
        let claim = if best.error() <= 1.0 { Claim::Optimal } else { self.iterate(&mut best) };
        let mut answer = Answer::new(claim, best.x().to_vec(), best.y(), self.iterations);
        answer.working_set = Some(best.set);
        answer
    }

    /// The proximal method of multipliers, from `best` and keeping the best point there.
    fn iterate(&mut self, best: &mut Point<F>) -> Claim {
        let (settings, mut centre) = (self.settings, best.clone());
        let (mut weights, mut least) = (settings.first_weights, settings.least_weights);
        let (mut mark, mut idle) = (best.error(), 0);
        self.kkt.factors.stable_product = settings.stable_product;
        for _ in 0..settings.max_subproblems {
            let mut next = match self.minimise(&centre, weights) {
                Ok(next) => next,
                Err(Setback::Spent) => return Claim::Stopped,
                Err(Setback::Breakdown) => break,
                Err(Setback::Concave(curvature)) => {
                    least.primal = 4.0 * curvature;
                    weights.primal = least.primal;
                    continue;
                }
            };
            if let Some(claim) = self.divergence(&centre, &next) {
                return claim;
            }
            let shrunk = shrink(weights, &centre, &next).at_least(least);
            if next.has_set_of(&centre) || next.error() <= NEAR {
                self.kkt.factors.settled = weights;
                next = self.settle(next);
            }
            let is_progress = next.error() <= f64::max(0.5 * mark, 1.0);
            if is_progress || next.error_beside(best) < best.error() {
                best.clone_from(&next);
            }
            // Smaller weights may yet free a slow solve, but near the tolerance they magnify rounding.
            if is_progress {
                (mark, idle) = (next.error(), 0);
            } else if shrunk == weights || mark <= NEAR {
                idle += 1;
            }
            if best.error() <= 1.0 || idle >= settings.patience {
                break;
            }
            (centre, weights) = (next, shrunk);
        }
        if best.error() * settings.tolerance <= settings.acceptable {
            Claim::Optimal
        } else {
            Claim::Inaccurate
        }
    }

    /// Solves the subproblem about `centre`.
    fn minimise(&mut self, centre: &Point<F>, weights: Weights) -> Result<Point<F>, Setback> {
        let mut subproblem = Subproblem::new(self.problem, centre, weights);
        for _ in 0..self.settings.max_steps {
            if (self.is_spent)(self.iterations) {
                return Err(Setback::Spent);
            }
            self.iterations += 1;
            match subproblem.step(&mut self.kkt).map_err(|Breakdown| Setback::Breakdown)? {
                Step::Changed => {}
                Step::Solved => break,
                Step::Concave(curvature) => return Err(Setback::Concave(curvature)),
            }
        }
        Ok(subproblem.finish(self.settings))
    }

    /// Solves the true KKT system of the point's working set, and moves there if that is better.
    fn settle(&mut self, mut point: Point<F>) -> Point<F> {
        for _ in 0..MAX_PASSES {
            self.kkt.rhs.iter_mut().zip(&point.gradient).for_each(|(rhs, &entry)| *rhs = -entry);
            // Aim a digit lower, since the residual that refinement updates drifts from the true one.
            let allowed: Vec<f64> = point.allowed.iter().map(|allowed| 0.1 * allowed).collect();
            if self.kkt.solve(&point.set, Weights::NONE, &allowed).is_err() {
                break;
            }
            let mut values = point.values.clone();
            add_multiple(&mut values, F::one(), &self.kkt.solution);
            let next = Point::new(self.problem, values, point.set.clone(), self.settings);
            // An inconsistent system offers a small gain too, but far out along its null space.
            let needed = if next.error() <= 1.0 { 1.0 } else { GOOD_RATE * GOOD_RATE };
            if next.error_beside(&point) > needed * point.error() {
                break;
            }
            point = next;
            if point.error() <= 1.0 {
                break;
            }
        }
        point
    }

    /// The centres of an unsolvable problem drift along a ray that shows why.
    fn divergence(&self, before: &Point<F>, after: &Point<F>) -> Option<Claim> {
        let (settings, n) = (self.settings, before.set.len());
        let reach = epsilon(F::precision()).sqrt().recip();
        let drift = |k: usize| after.values[k] - before.values[k];
        if after.primal_error * settings.tolerance > settings.acceptable {
            let ray: Vec<F> = (n..after.values.len()).map(|k| -drift(k)).collect();
            return shows_infeasible(self.problem, after.x(), &ray, reach).then_some(Claim::Infeasible);
        }
        let ray: Vec<F> = (0..n).map(drift).collect();
        let is_unbounded = after.dual_error * settings.tolerance > settings.acceptable
            && shows_unbounded(self.problem, &after.values[n..], &ray, reach);
        is_unbounded.then_some(Claim::Unbounded)
    }
}

/// The weights of the next subproblem: `ρ` governs the dual residual, and `δ` the primal one.
fn shrink<F: Real>(weights: Weights, before: &Point<F>, after: &Point<F>) -> Weights {
    let factor = |equations: Range<usize>, error: f64| {
        let worst = |point: &Point<F>| largest(equations.clone().map(|k| point.violation(k)));
        if error <= 1.0 {
            1.0
        } else if worst(after) < GOOD_RATE * worst(before) || LEAD * error < after.error() {
            GENTLE_RATE
        } else {
            GOOD_RATE
        }
    };
    let (n, total) = (after.set.len(), after.values.len());
    weights.times(factor(0..n, after.dual_error), factor(n..total, after.primal_error))
}
