//! Shares the budget between the exact finish and the answer that stands in for it.
//!
//! Some exact answers take gigabytes or hours. A solve that cannot have one returns an iterate with
//! violations of at most 1e-100, so the finish must leave the time to reach that.

use std::time::Duration;

use crate::budget::Budget;
use crate::kkt::is_within;
use crate::linear::Estimate;
use crate::scalar::Wide;

/// Reaching 1e-100 by back-solves has taken up to this many times the time of the first solve.
const RESERVE_IN_SOLVES: f64 = 4.0;

/// The share of the remaining time that is kept back in any case.
const LEAST_RESERVE: f64 = 0.05;

/// Whether an iterate with this violation can stand in for the exact answer.
pub(crate) fn is_fallback(violation: Wide) -> bool {
    is_within(violation, Wide::from(1e-100))
}

/// The budget of a finish that starts before the fallback is reached, after `oracle_time` in
/// oracles. It is `None` if time is so short that the fallback should come first.
pub(super) fn before_fallback(budget: &Budget, oracle_time: Duration) -> Option<Budget> {
    let Some((deadline, left)) = budget.deadline.zip(budget.time_left()) else { return Some(budget.clone()) };
    let reserve = oracle_time.mul_f64(RESERVE_IN_SOLVES).max(left.mul_f64(LEAST_RESERVE));
    (reserve <= left / 2).then(|| Budget { deadline: Some(deadline - reserve), ..budget.clone() })
}

fn gigabytes(bytes: u64) -> String {
    format!("{:.3} GB", bytes as f64 / 1e9)
}

/// Why an exact answer of this size was given up.
pub(super) fn too_large(bytes: u64) -> String {
    format!("the exact answer would take about {}, which is over the memory limit", gigabytes(bytes))
}

/// Why an exact answer that ran out of time was given up.
pub(super) fn too_slow(estimate: Option<Estimate>) -> String {
    let size = estimate.map_or(String::new(), |Estimate { bits, bytes, .. }| {
        format!(" (estimated at up to {bits} bits a number and {})", gigabytes(bytes))
    });
    format!("the exact answer{size} was not found within the time limit")
}
