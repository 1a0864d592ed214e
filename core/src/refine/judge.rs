//! Judges an oracle's answers: whether to accept one, and whether they still make progress.

use super::measured::Measured;
use super::polish;
use super::settings::{Acceptance, Settings};
use super::window::Window;
use crate::oracle::{Claim, OracleError};
use crate::scalar::Wide;
use crate::scaling::Scaling;

/// Why a call of the oracle did not lead to the next iterate.
#[derive(Debug, thiserror::Error)]
pub(super) enum Failure {
    #[error(transparent)]
    Oracle(OracleError),
    #[error("the oracle finds no solution within the window")]
    Cramped,
    #[error("the oracle calls the problem infeasible")]
    Infeasible,
    #[error("the oracle calls the problem unbounded")]
    Unbounded,
    #[error("the oracle's answer does not lower the residual")]
    NoGain,
    #[error("the oracle does not call its answer optimal")]
    NotOptimal,
    #[error("back-solves on this face gain little")]
    OffFace,
}

/// The least progress that keeps an oracle at work: so many bits within so many calls.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    bits: i64,
    calls: u32,
}

impl Pace {
    /// While a boost is left. The calls leave room for the window to widen a few times.
    pub(super) const BRISK: Self = Self { bits: 7, calls: 6 };
    /// When there is no other means.
    pub(super) const PATIENT: Self = Self { bits: 1, calls: 16 };
}

/// After this many calls without progress, the problem itself comes into doubt.
const DOUBTFUL_CALLS: u32 = 3;

/// A residual within this many bits of the largest one may be what holds the refinement up.
const BLOCKING_BITS: i64 = 10;

pub(super) struct Judge {
    pub(super) window: Window,
    by_claim: bool,
    pace: Pace,
    /// The violation at the last progress, and the calls since.
    mark: Wide,
    idle_calls: u32,
}

impl Judge {
    pub(super) fn new(settings: &Settings, pace: Pace, violation: Wide) -> Self {
        let by_claim = settings.acceptance == Acceptance::Claim;
        Self { window: Window::new(settings.window), by_claim, pace, mark: violation, idle_calls: 0 }
    }

    /// Accepts the step from `current` to `next` or not, and fits the window to it.
    pub(super) fn judge<R>(
        &mut self,
        current: &Measured<R>,
        next: Result<&Measured<R>, &OracleError>,
        claim: Option<Claim>,
    ) -> Result<(), Failure> {
        self.idle_calls += 1;
        let next = next.map_err(|error| Failure::Oracle(error.clone()))?;
        let (is_first, violation) = (current.source.is_none(), *next.violations.max());
        let is_trusted = claim == Some(Claim::Optimal) && (self.by_claim || is_first);
        if violation.shifted(self.pace.bits) < self.mark || (is_first && is_trusted) {
            (self.mark, self.idle_calls) = (violation, 0);
        }
        // A problem that has no feasible point within the window may have one outside it.
        let is_cramped = next.source.as_ref().is_some_and(|source| source.is_cramped)
            || (claim == Some(Claim::Infeasible) && !is_first && self.window.is_finite());
        let gain = next.gained_bits();
        self.window.adapt(is_cramped, gain);
        match claim {
            _ if is_trusted || (!self.by_claim && gain > 0.0) => Ok(()),
            _ if !self.by_claim && is_cramped => Err(Failure::Cramped),
            Some(Claim::Infeasible) => Err(Failure::Infeasible),
            Some(Claim::Unbounded) => Err(Failure::Unbounded),
            _ if self.by_claim => Err(Failure::NotOptimal),
            _ => Err(Failure::NoGain),
        }
    }

    /// Accepts a polish if it gains well. One that does not says nothing of the oracle or the window.
    pub(super) fn judge_polish<R>(
        &mut self,
        next: Result<&Measured<R>, &OracleError>,
    ) -> Result<(), Failure> {
        let next = next.map_err(|error| Failure::Oracle(error.clone()))?;
        if next.gained_bits() < polish::LEAST_GAIN_BITS {
            return Err(Failure::OffFace);
        }
        (self.mark, self.idle_calls) = (self.mark.min(*next.violations.max()), 0);
        Ok(())
    }

    /// Whether the last call made no progress.
    pub(super) fn is_idle(&self) -> bool {
        self.idle_calls > 0
    }

    /// Why the oracle should be given up, if it should. The paper's algorithm never does.
    pub(super) fn stall(&self) -> Option<String> {
        let is_idle = !self.by_claim && self.idle_calls >= self.pace.calls;
        is_idle.then(|| format!("{} calls of the oracle have gained next to nothing", self.idle_calls))
    }

    /// Whether the problem may be infeasible or unbounded: the first solve says so, or progress
    /// has stopped at a violated side or at a multiplier that has no side.
    pub(super) fn has_doubts<R>(
        &self,
        current: &Measured<R>,
        scaling: &Scaling,
        claim: Option<Claim>,
    ) -> bool {
        let is_blocked = || {
            let threshold = scaling.error(&current.residuals).shifted(-BLOCKING_BITS);
            let mut scaled = current
                .residuals
                .constraints
                .iter()
                .enumerate()
                .map(|(k, residual)| scaling.apply(k, residual));
            scaled.any(|r| {
                r.infeasibility() > threshold || (!r.gap().is_finite() && r.multiplier.abs() > threshold)
            })
        };
        let is_denied =
            current.source.is_none() && matches!(claim, Some(Claim::Infeasible | Claim::Unbounded));
        !self.by_claim && (is_denied || (self.idle_calls >= DOUBTFUL_CALLS && is_blocked()))
    }
}
