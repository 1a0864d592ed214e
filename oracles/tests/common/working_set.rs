//! Starts from working sets, and judges the answers that come with one.

use qprefine::oracle::{Activity, Answer, Claim, Qp, Request, Reuse};
use qprefine::scalar::Float;

use super::kkt_error;

pub(crate) fn hot(working_set: &[Activity]) -> Request<'_> {
    let mut request = Request::default();
    (request.reuse, request.working_set) = (Reuse::Matrices, Some(working_set));
    request
}

/// Changes the solution but not its working set, and makes inactive bounds and active costs huge.
pub(crate) fn zoom(qp: &mut Qp<f64>, working_set: &[Activity]) {
    for vector in [&mut qp.cost, &mut qp.rhs, &mut qp.lower, &mut qp.upper] {
        vector.iter_mut().for_each(|value| *value *= 3.0);
    }
    for (j, activity) in working_set.iter().enumerate() {
        match activity {
            Activity::Lower => qp.cost[j] += 1e100,
            Activity::Upper => qp.cost[j] -= 1e100,
            _ => (qp.lower[j], qp.upper[j]) = (-1e100, 1e100),
        }
    }
}

/// The answer must solve the problem, and also the one that has no bounds but those of its working set.
#[track_caller]
pub(crate) fn assert_optimal<F: Float>(qp: &Qp<F>, answer: &Answer<F>, tolerance: f64) {
    let mut relaxed = qp.clone();
    for (j, &activity) in answer.working_set.as_ref().unwrap().iter().enumerate() {
        match activity {
            Activity::Lower => assert_eq!(answer.x[j], qp.lower[j]),
            _ => relaxed.lower[j] = -F::INFINITY,
        }
        match activity {
            Activity::Upper => assert_eq!(answer.x[j], qp.upper[j]),
            _ => relaxed.upper[j] = F::INFINITY,
        }
    }
    let error = kkt_error(qp, answer).max(kkt_error(&relaxed, answer));
    assert!(answer.claim == Claim::Optimal && error < tolerance, "{:?} with error {error:e}", answer.claim);
}
