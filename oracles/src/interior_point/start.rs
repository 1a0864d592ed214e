//! The starting point.
//!
//! Two least-squares solves estimate `x` and `y`, as in Mehrotra's rule. His rule then shifts all
//! slacks and multipliers alike, so one far bound or one large cost makes every product large.
//! Here each pair moves on its own to the hyperbola `sz = μ`, keeping `s − z`: a far bound gets a
//! tiny multiplier, and a large cost a tiny slack. The point is perfectly centred, and its
//! residuals have the size of the natural residual.

use qprefine::scalar::Float;

use super::kkt::Kkt;
use super::point::{Bound, Pair, Point};
use super::settings::Settings;
use crate::equilibrate::Scaled;
use crate::ldl::Real;
use crate::linear::{add_multiple, largest, norm, size};
use crate::tolerance::epsilon;

/// How many times farther from the bounds to start again than the point has travelled, and the
/// least growth of `μ` that makes starting again worth its cost.
const RESTART_MARGIN: f64 = 100.0;

/// Beside the square of this, 4 is lost in rounding.
const FAR: f64 = 1e9;

/// Where, and on what scale, the method started.
pub(super) struct Start<F> {
    /// The size of `s` and of `z` at a bound that is neither far nor costly.
    pub(super) scale: Pair,
    origin: Vec<F>,
    restarts_left: u64,
}

impl<F: Real> Start<F> {
    /// Makes `point` the starting point.
    pub(super) fn new(
        problem: &Scaled<'_, F>,
        bounds: &[Bound<F>],
        kkt: &mut Kkt<'_, F>,
        settings: &Settings,
        point: &mut Point<F>,
    ) -> Self {
        for (x, (&lower, &upper)) in point.x.iter_mut().zip(problem.lower.iter().zip(&problem.upper)) {
            *x = Float::min(Float::max(F::zero(), lower), upper);
        }
        // Without bounds one Newton step solves the problem from anywhere, so an estimate would double the work.
        let distance = if bounds.is_empty() {
            usable(norm(&problem.rhs), norm(&problem.cost), epsilon(F::precision()))
        } else {
            estimate(problem, kkt, settings, point)
        };
        let margin = settings.start_margin;
        let scale = Pair { primal: margin * distance.primal, dual: margin * distance.dual };
        centre(problem, bounds, scale, point);
        Self { scale, origin: point.x.clone(), restarts_left: settings.restarts }
    }

    /// Centres `point` anew if it has outgrown the scale, and tells whether it had.
    ///
    /// An infeasible method jams against the bounds if its start is small beside the solution.
    pub(super) fn enlarge(
        &mut self,
        problem: &Scaled<'_, F>,
        bounds: &[Bound<F>],
        point: &mut Point<F>,
    ) -> bool {
        let travelled = largest(point.x.iter().zip(&self.origin).map(|(&x, &origin)| size(x - origin)));
        let scale = Pair {
            primal: self.scale.primal.max(RESTART_MARGIN * travelled),
            dual: self.scale.dual.max(RESTART_MARGIN * norm(&point.y)),
        };
        let has_outgrown = self.restarts_left > 0 && scale.product() > RESTART_MARGIN * self.scale.product();
        if has_outgrown {
            (self.scale, self.restarts_left) = (scale, self.restarts_left - 1);
            centre(problem, bounds, scale, point);
        }
        has_outgrown
    }
}

/// Moves `x` and sets `y`, and estimates how far each is from a solution.
fn estimate<F: Real>(
    problem: &Scaled<'_, F>,
    kkt: &mut Kkt<'_, F>,
    settings: &Settings,
    point: &mut Point<F>,
) -> Pair {
    let (matrices, (n, m)) = (problem.matrices, problem.shape());
    kkt.barrier.fill(F::one());
    if kkt.factorise(settings.regularisation, settings.regularisation).is_err() {
        return Pair { primal: 1.0, dual: 1.0 };
    }

    // The least change of x that satisfies the rows.
    let gradient = left_sides(problem, point);
    kkt.rhs.fill(F::zero());
    (0..m).for_each(|i| kkt.rhs[n + i] = problem.rhs[i] - gradient[n + i]);
    kkt.solve();
    let primal = norm(&kkt.solution[..n]);

    // The y that best explains the part of the gradient that no near bound holds back.
    kkt.rhs.fill(F::zero());
    for j in 0..n {
        let (below, above) = problem.room(j, point.x[j]);
        kkt.rhs[j] = F::from_f64(gradient[j].to_f64().min(below).max(-above));
    }
    matrices.curvature.add_product(&kkt.solution, &mut kkt.rhs);
    add_multiple(&mut point.x, F::one(), &kkt.solution[..n]);
    let dual = norm(&kkt.rhs);
    kkt.solve();
    point.y.copy_from_slice(&kkt.solution[n..]);
    usable(primal, largest([dual, norm(&point.y)]), epsilon(F::precision()))
}

/// Replaces an estimate that vanishes beside the other. It says nothing, as when `b = 0` or `c = 0`.
fn usable(primal: f64, dual: f64, epsilon: f64) -> Pair {
    let larger = primal.max(dual);
    let floor = epsilon.sqrt().sqrt() * larger;
    let guess = if larger > 0.0 { larger.min(1.0).max(floor) } else { 1.0 };
    let usable = |size: f64| if size > floor { size } else { guess };
    Pair { primal: usable(primal), dual: usable(dual) }
}

/// Sets `s` and `z` so that every product is `scale.primal · scale.dual`.
fn centre<F: Real>(problem: &Scaled<'_, F>, bounds: &[Bound<F>], scale: Pair, point: &mut Point<F>) {
    let reduced_costs = left_sides(problem, point);
    for (k, bound) in bounds.iter().enumerate() {
        let multiplier = (bound.sign * reduced_costs[bound.variable]).to_f64().max(0.0);
        let difference = bound.distance(&point.x).to_f64().max(0.0) / scale.primal - multiplier / scale.dual;
        let larger = if difference.abs() < FAR {
            (difference.abs() + (difference * difference + 4.0).sqrt()) / 2.0
        } else {
            difference.abs()
        };
        let slack = if difference > 0.0 { larger } else { larger.recip() };
        (point.s[k], point.z[k]) = (F::from_f64(scale.primal * slack), F::from_f64(scale.dual / slack));
    }
}

/// `Qx + c − Aᵀy`, and then `Ax`.
fn left_sides<F: Real>(problem: &Scaled<'_, F>, point: &Point<F>) -> Vec<F> {
    let mut stacked = [&point.x[..], &point.y].concat();
    stacked[point.x.len()..].iter_mut().for_each(|y| *y = -*y);
    let mut sums = vec![F::zero(); stacked.len()];
    sums[..point.x.len()].copy_from_slice(&problem.cost);
    problem.matrices.add_product(&stacked, &mut sums);
    sums
}
