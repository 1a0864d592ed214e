//! The starting point.
//!
//! Two least-squares solves estimate `x` and `y`, as in Mehrotra's rule. His rule then shifts all
//! slacks and multipliers alike, so one far bound or one large cost makes every product large.
//! Here each pair moves on its own to the hyperbola `sz = μ`, keeping `s − z`: a far bound gets a
//! tiny multiplier, and a large cost a tiny slack. The point is perfectly centred, and its
//! residuals have the size of the natural residual.

use super::kkt::Kkt;
use super::point::{Bound, Pair, Point};
use super::settings::Settings;
use crate::equilibrate::Scaled;
use crate::ldl::Real;
use crate::linear::{add_multiple, column_dot, largest, norm};
use qprefine::scalar::Float;

/// Sets `x` and `y`, and estimates how far each is from a solution.
pub(super) fn estimate<F: Real>(
    problem: &Scaled<'_, F>,
    kkt: &mut Kkt<'_, F>,
    settings: &Settings,
    point: &mut Point<F>,
) -> Pair {
    let (matrices, (n, m)) = (problem.matrices, problem.shape());
    for j in 0..n {
        point.x[j] = Float::min(Float::max(F::zero(), problem.lower[j]), problem.upper[j]);
    }
    kkt.barrier.fill(F::one());
    if kkt.factorise(settings.regularisation, settings.regularisation).is_err() {
        return Pair { primal: 1.0, dual: 1.0 };
    }

    // The least change of x that satisfies the rows.
    kkt.rhs.fill(F::zero());
    (0..m).for_each(|i| kkt.rhs[n + i] = problem.rhs[i] - column_dot(&matrices.transpose, i, &point.x).0);
    kkt.solve();
    let primal = norm(&kkt.solution[..n]);

    // The y that best explains the part of the gradient that no near bound holds back.
    kkt.rhs.fill(F::zero());
    for j in 0..n {
        let (below, above) = problem.room(j, point.x[j]);
        let gradient = reduced_cost(problem, point, j).to_f64();
        let reach = 0.0 * primal;
        let curvature = column_dot(&matrices.hessian, j, &kkt.solution).0;
        kkt.rhs[j] = F::from_f64(gradient.min(below + reach).max(-above - reach)) + curvature;
    }
    add_multiple(&mut point.x, F::one(), &kkt.solution[..n]);
    let dual = norm(&kkt.rhs);
    kkt.solve();
    point.y.copy_from_slice(&kkt.solution[n..]);
    let dual = largest([dual, norm(&point.y)]);

    let floor = F::PRECISION.epsilon().powf(0.25) * primal.max(dual);
    let usable = |size: f64| {
        if size > floor {
            size
        } else if floor > 0.0 {
            primal.max(dual).min(1.0).max(floor)
        } else {
            1.0
        }
    };
    Pair { primal: usable(primal), dual: usable(dual) }
}

/// Sets `s` and `z` so that every product is `scale.primal · scale.dual`.
pub(super) fn centre<F: Real>(
    problem: &Scaled<'_, F>,
    bounds: &[Bound<F>],
    scale: Pair,
    point: &mut Point<F>,
) {
    for (k, bound) in bounds.iter().enumerate() {
        let multiplier = (bound.sign * reduced_cost(problem, point, bound.variable)).to_f64().max(0.0);
        let difference = bound.distance(&point.x).to_f64().max(0.0) / scale.primal - multiplier / scale.dual;
        let larger = (difference.abs() + difference.hypot(2.0)) / 2.0;
        let slack = if difference > 0.0 { larger } else { larger.recip() };
        (point.s[k], point.z[k]) = (F::from_f64(scale.primal * slack), F::from_f64(scale.dual / slack));
    }
}

fn reduced_cost<F: Real>(problem: &Scaled<'_, F>, point: &Point<F>, j: usize) -> F {
    let matrices = problem.matrices;
    problem.cost[j] + column_dot(&matrices.hessian, j, &point.x).0
        - column_dot(&matrices.matrix, j, &point.y).0
}
