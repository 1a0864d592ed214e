//! The working set that a solve starts from, and the values of its fixed variables.

use qprefine::oracle::Activity;
use qprefine::scalar::Float;

use crate::equilibrate::Scaled;
use crate::linear::{norm, size};
use crate::tolerance::epsilon;

/// A first guess. Slacks are free; every other variable is as near to zero as its bounds allow.
pub(super) fn guess<F: Float>(problem: &Scaled<'_, F>) -> Vec<Activity> {
    let (n, m) = problem.shape();
    let mut working_set: Vec<Activity> = (0..n).map(|j| near_zero(problem, j)).collect();
    let mut has_slack = vec![false; m];
    for j in (0..n).rev().filter(|&j| problem.cost[j].is_zero() && !problem.is_fixed(j)) {
        let mut column = problem.matrices.columns().matrix.column(j);
        if let (Some((i, _)), None, 0) =
            (column.next(), column.next(), problem.matrices.columns().hessian.column(j).len())
            && !std::mem::replace(&mut has_slack[i], true)
        {
            working_set[j] = Activity::Free;
        }
    }
    working_set
}

/// The caller's working set, without bounds so far from zero that starting on one would round away the
/// right-hand side. A variable with a vast cost starts where that pushes it: once free, it could stay so
/// at a degenerate vertex, and pass its cost on to the multipliers.
pub(super) fn screen<F: Float>(problem: &Scaled<'_, F>, working_set: &[Activity]) -> Vec<Activity> {
    let far = norm(&problem.rhs).max(1.0) / epsilon(F::precision());
    let screened = |(j, &wish): (usize, &Activity)| match (wish, problem.room(j, F::zero())) {
        _ if size(problem.cost[j]) >= far * far => near_zero(problem, j),
        (Activity::Lower, (room, _)) | (Activity::Upper, (_, room)) if room >= far => Activity::Held,
        _ => wish,
    };
    working_set.iter().enumerate().map(screened).collect()
}

/// A variable starts on a bound only if that is nearer than its cost is large. So it starts on no far
/// bound, and a variable with a huge cost does not start free.
fn near_zero<F: Float>(problem: &Scaled<'_, F>, variable: usize) -> Activity {
    let ((below, above), cost) = (problem.room(variable, F::zero()), problem.cost[variable].to_f64());
    if below <= cost && cost > 0.0 {
        Activity::Lower
    } else if above <= -cost && cost < 0.0 {
        Activity::Upper
    } else if below <= 0.0 {
        Activity::Lower
    } else if above <= 0.0 {
        Activity::Upper
    } else {
        Activity::Free
    }
}

/// The place and value of a variable that is not free. Unless it asks for a bound, it is held as
/// near to `value` as it can be.
pub(super) fn pin<F: Float>(wish: Activity, value: F, [lower, upper]: [F; 2]) -> (Activity, F) {
    match wish {
        Activity::Lower => (Activity::Lower, lower),
        Activity::Upper => (Activity::Upper, upper),
        _ if value <= lower => (Activity::Lower, lower),
        _ if value >= upper => (Activity::Upper, upper),
        _ => (Activity::Held, if value.is_finite() { value } else { F::zero().max(lower).min(upper) }),
    }
}
