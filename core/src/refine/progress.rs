//! Notices when the oracle's calls have stopped lowering the violations.

use crate::kkt::Residuals;
use crate::scalar::Wide;
use crate::scaling::Scaling;

/// After this many calls without progress, the problem itself comes into doubt.
const DOUBTFUL_CALLS: u32 = 3;

/// A residual within this many bits of the largest one may be what holds the refinement up.
const BLOCKING_BITS: i64 = 10;

/// A fresh start in a finer float costs about as much as this many iterations, or this many times
/// those of a first solve that succeeded.
const FRESH_START_ITERATIONS: u64 = 150;
const FRESH_START_SOLVES: u64 = 3;

/// A solve in double-double costs about as much as this many in `f64`.
const FINER_SOLVES: u64 = 6;

/// The least progress that keeps an oracle at work: so many bits within so many calls.
#[derive(Clone, Copy)]
pub(crate) struct Pace {
    bits: i64,
    calls: u32,
    limit: IterationLimit,
}

/// The iterations that calls without progress may take together.
#[derive(Clone, Copy, PartialEq)]
enum IterationLimit {
    None,
    /// About as many as cost one solve in double-double. It counts only once the problem is in doubt.
    FinerSolve,
    /// As many as cost a fresh start in a finer float. A call is cut short at that limit.
    FreshStart,
}

impl Pace {
    /// The pace while the next boost costs no more than a call or two.
    pub(crate) const HASTY: Self = Self { bits: 7, calls: 2, limit: IterationLimit::None };
    /// The pace while a boost is left. The calls leave room for the window to widen a few times.
    pub(crate) const BRISK: Self = Self { bits: 7, calls: 6, limit: IterationLimit::FinerSolve };
    /// The pace while a fresh start is left, on a problem whose calls are costly.
    pub(crate) const FRUGAL: Self = Self { limit: IterationLimit::FreshStart, ..Self::BRISK };
    /// The pace when there is no other means.
    pub(crate) const PATIENT: Self = Self { bits: 1, calls: 16, limit: IterationLimit::None };
}

/// Counts the calls since the largest violation last fell by the pace's bits.
pub(super) struct Progress {
    pace: Pace,
    /// The largest violation at the last progress.
    level: Wide,
    /// The number of calls since the last progress.
    idle_calls: u32,
    /// The iterations of those calls.
    idle_iterations: u64,
    /// The iterations of the first call that took any.
    first_iterations: u64,
    /// Whether the oracle has called its answer to the problem itself optimal.
    pub(super) has_solved: bool,
}

impl Progress {
    pub(super) fn new(pace: Pace, violation: Wide) -> Self {
        Self {
            pace,
            level: violation,
            idle_calls: 0,
            idle_iterations: 0,
            first_iterations: 0,
            has_solved: false,
        }
    }

    /// Counts the iterations of a call, before its outcome is counted.
    pub(super) fn count_iterations(&mut self, iterations: u64) {
        self.idle_iterations = self.idle_iterations.saturating_add(iterations);
        if self.first_iterations == 0 {
            self.first_iterations = iterations;
        }
    }

    /// Counts a call of the oracle, with the largest violation that it led to if it had an answer.
    pub(super) fn count_call(&mut self, violation: Option<Wide>) {
        match violation {
            Some(violation) if violation.shifted(self.pace.bits) < self.level => self.reset(violation),
            _ => self.idle_calls += 1,
        }
    }

    /// Counts an accepted polish, which is always progress.
    pub(super) fn count_polish(&mut self, violation: Wide) {
        self.reset(self.level.min(violation));
    }

    /// Measures further progress from this violation.
    pub(super) fn reset(&mut self, violation: Wide) {
        (self.level, self.idle_calls, self.idle_iterations) = (violation, 0, 0);
    }

    /// Whether the last call made no progress.
    pub(super) fn is_idle(&self) -> bool {
        self.idle_calls > 0
    }

    /// The iterations that calls without progress may still take, if they are limited.
    pub(super) fn iterations_left(&self) -> Option<u64> {
        let solves = if self.has_solved { FRESH_START_SOLVES } else { 0 };
        let allowed = FRESH_START_ITERATIONS.max(self.first_iterations.saturating_mul(solves));
        (self.pace.limit == IterationLimit::FreshStart && self.is_idle())
            .then(|| allowed.saturating_sub(self.idle_iterations))
    }

    /// Why the oracle should be given up, if it has fallen behind the pace.
    pub(super) fn stall(&self) -> Option<String> {
        let is_spent = match self.pace.limit {
            IterationLimit::None => false,
            IterationLimit::FinerSolve => {
                self.idle_calls >= DOUBTFUL_CALLS
                    && self.idle_iterations > self.first_iterations.saturating_mul(FINER_SOLVES)
            }
            IterationLimit::FreshStart => self.iterations_left() == Some(0),
        };
        (is_spent || self.idle_calls >= self.pace.calls)
            .then(|| format!("{} calls of the oracle have gained next to nothing", self.idle_calls))
    }

    /// Whether progress has stopped at a primal or dual infeasibility, as it does on a problem that
    /// is infeasible or unbounded.
    pub(super) fn is_blocked_by_infeasibility(&self, residuals: &Residuals, scaling: &Scaling) -> bool {
        if self.idle_calls < DOUBTFUL_CALLS {
            return false;
        }
        let threshold = scaling.error(residuals).shifted(-BLOCKING_BITS);
        residuals.constraints.iter().enumerate().any(|(k, residual)| {
            let scaled = scaling.apply(k, residual);
            let is_dual_infeasible = !scaled.gap().is_finite() && scaled.multiplier.abs() > threshold;
            scaled.infeasibility() > threshold || is_dual_infeasible
        })
    }
}
