//! What every refinement within one solve shares.

use std::mem::replace;
use std::time::Instant;

use super::call::{CallReport, HotOracle, RefinedProblem, RefinedSolution};
use super::record::{Attempt, Phase};
use super::recorder::Recorder;
use crate::budget::Budget;
use crate::oracle::OracleError;

/// The oracles, the budget and the record of one solve.
pub(crate) struct Context<'a> {
    pub(crate) oracle: HotOracle,
    /// The active-set solver that gains digits on a settled face, if there is one.
    pub(crate) polisher: Option<HotOracle>,
    pub(crate) budget: Budget,
    pub(crate) recorder: Recorder<'a>,
}

impl Context<'_> {
    /// Does work on the side, which has its own deadline and leaves no record.
    pub(crate) fn aside<T>(&mut self, deadline: Option<Instant>, work: impl FnOnce(&mut Self) -> T) -> T {
        let before =
            (replace(&mut self.budget.deadline, deadline), replace(&mut self.recorder.is_muted, true));
        let result = work(self);
        (self.budget.deadline, self.recorder.is_muted) = before;
        result
    }

    /// Has the oracle solve a refined problem, or the polisher if the call is a polish.
    pub(super) fn solve(
        &mut self,
        refined: &RefinedProblem<'_>,
    ) -> (Result<RefinedSolution, OracleError>, CallReport) {
        let oracle = match &mut self.polisher {
            Some(polisher) if refined.plan.attempt == Attempt::Polish => polisher,
            _ => &mut self.oracle,
        };
        self.recorder.enter(Phase::Oracle);
        let outcome = oracle.solve(refined, &self.budget);
        self.recorder.enter(Phase::Residuals);
        outcome
    }
}
