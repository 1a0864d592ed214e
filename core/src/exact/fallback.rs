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

/// Most exact answers cost less than the fallback, so one is tried first for this share of the time,
/// however short that is.
const BRIEF_SHARE: f64 = 0.4;

/// Whether an iterate with this violation can stand in for the exact answer.
pub(crate) fn is_fallback(violation: Wide) -> bool {
    is_within(violation, Wide::from(1e-100))
}

/// The budget of a finish.
pub(super) struct Share {
    pub(super) budget: Budget,
    /// Whether it is so short that running out of it says nothing against a later attempt.
    pub(super) is_brief: bool,
}

/// The share of a finish that starts before the fallback is reached, after `oracle_time` in oracles.
pub(super) fn before_fallback(budget: &Budget, oracle_time: Duration) -> Share {
    let Some((deadline, left)) = budget.deadline.zip(budget.time_left()) else {
        return Share { budget: budget.clone(), is_brief: false };
    };
    let reserve = oracle_time.mul_f64(RESERVE_IN_SOLVES).max(left.mul_f64(LEAST_RESERVE));
    let is_brief = reserve > left / 2;
    let reserve = if is_brief { left.mul_f64(1.0 - BRIEF_SHARE) } else { reserve };
    Share { budget: Budget { deadline: Some(deadline - reserve), ..budget.clone() }, is_brief }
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

#[cfg(test)]
mod tests {
    use std::time::Instant;

    use super::*;

    #[test]
    fn a_finish_has_a_brief_share_when_the_fallback_may_need_most_of_the_time() {
        let (hour, now) = (Duration::from_secs(3600), Instant::now());
        let budget = Budget { deadline: Some(now + 100 * hour), ..Budget::default() };
        let share = |oracle_hours: u32| {
            let Share { budget, is_brief } = before_fallback(&budget, oracle_hours * hour);
            ((budget.deadline.unwrap() - now).div_duration_f64(hour).round(), is_brief)
        };
        assert_eq!([0, 10, 20, 1000].map(share), [(95.0, false), (60.0, false), (40.0, true), (40.0, true)]);
        assert!(before_fallback(&Budget::default(), hour).budget.deadline.is_none());
    }
}
