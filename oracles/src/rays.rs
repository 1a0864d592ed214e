//! Recognises the directions along which the iterates of an unsolvable problem diverge.
//!
//! A float direction is never an exact certificate, but it does exclude every solution within some
//! radius. A claim is made only if that radius is `reach` times the current point, so that a feasible
//! problem with large solutions is not mistaken.

use qprefine::scalar::Float;

use crate::equilibrate::Scaled;
use crate::linear::{norm, size};
use crate::tolerance::epsilon;

/// The share of a sum's terms that must survive cancellation: half of the digits.
fn margin<F: Float>() -> f64 {
    epsilon(F::precision()).sqrt()
}

/// Whether `vᵀb > vᵀAx` for every `x` within the bounds (Farkas).
pub(crate) fn shows_infeasible<F: Float>(problem: &Scaled<'_, F>, x: &[F], v: &[F], reach: f64) -> bool {
    let (mut gap, mut magnitude, mut violation) = (0.0, norm(v), 0.0);
    let mut add = |term: f64| (gap, magnitude) = (gap + term, magnitude + term.abs());
    v.iter().zip(&problem.rhs).for_each(|(&v, &b)| add((v * b).to_f64()));
    for (j, &slope) in problem.matrices.coupled(x, v)[..x.len()].iter().enumerate() {
        let bound = if slope > F::zero() { problem.upper[j] } else { problem.lower[j] };
        if bound.is_finite() {
            add(-(slope * bound).to_f64());
        } else {
            violation += size(slope) * (1.0 + size(x[j]));
        }
    }
    gap - margin::<F>() * magnitude > reach * violation
}

/// Whether `cᵀd < 0`, `Qd = 0` and `Ad = 0`, and no bound blocks `d`.
pub(crate) fn shows_unbounded<F: Float>(problem: &Scaled<'_, F>, y: &[F], d: &[F], reach: f64) -> bool {
    let (matrices, n) = (problem.matrices, d.len());
    let (mut descent, mut magnitude, mut violation) = (0.0, norm(d), 0.0);
    for j in 0..n {
        let term = (problem.cost[j] * d[j]).to_f64();
        (descent, magnitude) = (descent - term, magnitude + term.abs());
        let bound = if d[j] > F::zero() { problem.upper[j] } else { problem.lower[j] };
        if bound.is_finite() {
            violation += size(d[j]);
        }
    }
    let allowance = (descent - margin::<F>() * magnitude) / reach;
    let multipliers = 1.0 + norm(y).max(norm(&problem.cost));
    if allowance <= violation * multipliers {
        return false;
    }
    let mut bends = vec![F::zero(); n];
    matrices.curvature.add_product(d, &mut bends);
    violation += matrices.coupled(d, y)[n..].iter().chain(&bends).map(|&value| size(value)).sum::<f64>();
    allowance > violation * multipliers
}
