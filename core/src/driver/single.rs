//! Drives Algorithm 1 on one problem: chooses when to try a finish, when to diagnose and when to boost.
//!
//! The loop knows nothing of this. It returns here at each new iterate, and whenever it is in trouble.

use std::ops::ControlFlow::{self, Break, Continue};

use num_traits::Zero;

use super::Boosts;
use super::diagnosis::Diagnosis;
use super::finishes::{Finished, Finishes};
use crate::certificate::Solution;
use crate::certificate::convexity::Verdict;
use crate::kkt::Kkt;
use crate::problem::Problem;
use crate::refine::algorithm::{Pause, Refinement};
use crate::refine::context::Context;
use crate::refine::{Phase, Settings, Stop};
use crate::scalar::{Dyadic, Integer};

/// What came of solving one problem.
#[derive(Clone)]
pub(super) struct Solved {
    pub(super) solution: Solution,
    pub(super) stop: Stop,
    /// Whether the refinement has ever faltered, or acted as if the problem had no solution.
    pub(super) has_struggled: bool,
}

/// Solves a problem as far as the settings and the budget allow. Convexity is left open,
/// unless an enclosure needs it. `convexity` is its verdict if that has been sought.
pub(super) fn solve<'a>(
    problem: &'a Problem,
    convexity: Option<Option<Verdict<'a>>>,
    settings: &Settings,
    boosts: &mut Boosts<'_>,
    context: &mut Context<'_>,
) -> Solved {
    // With y = 0, this succeeds just when two bounds cross, which no oracle may be given.
    if let Some(solution) = Solution::infeasible(problem, vec![Integer::zero(); problem.rows()]) {
        return Solved { solution, stop: Stop::Exact, has_struggled: false };
    }
    let kkt = Kkt::new(problem);
    let mut driver = Driver {
        problem,
        kkt: &kkt,
        settings,
        refinement: boosts.start(&kkt, settings, context),
        boosts,
        finishes: Finishes::new(problem, &kkt, settings, convexity),
        diagnosis: if settings.diagnose { Diagnosis::Open } else { Diagnosis::Cleared },
        has_diagnosed: false,
        has_struggled: false,
    };
    let (mut solution, stop) = loop {
        match driver.advance(context) {
            Continue(()) => {}
            Break(Ending::Finished(finished)) => break *finished,
            Break(Ending::Stop(stop)) => break (driver.verify_best(&stop, context), stop),
        }
    };
    if solution.objective().is_some() {
        solution = solution.with_verdict(problem, driver.finishes.verdict());
    }
    Solved { solution, stop, has_struggled: driver.has_struggled }
}

/// How a solve ends.
enum Ending {
    /// A finish or a diagnosis has found an answer, and verified it.
    Finished(Box<Finished>),
    /// The best iterate is all there is.
    Stop(Stop),
}

/// Ends the solve if an attempt has found a verdict, or a reason to stop.
fn end_on(attempt: Result<Option<Finished>, Stop>) -> ControlFlow<Ending> {
    match attempt {
        Ok(Some(finished)) => Break(Ending::Finished(Box::new(finished))),
        Ok(None) => Continue(()),
        Err(stop) => Break(Ending::Stop(stop)),
    }
}

/// The state of the solve of one problem.
struct Driver<'a, 'b> {
    problem: &'a Problem,
    kkt: &'a Kkt<Dyadic>,
    settings: &'a Settings,
    refinement: Refinement<'a, Dyadic>,
    boosts: &'a mut Boosts<'b>,
    finishes: Finishes<'a>,
    diagnosis: Diagnosis,
    /// Whether a diagnosis has been tried since the last boost.
    has_diagnosed: bool,
    /// Whether the refinement has ever faltered, or acted as if the problem had no solution.
    has_struggled: bool,
}

impl Driver<'_, '_> {
    /// Runs the loop to its next pause, and acts on that.
    fn advance(&mut self, context: &mut Context<'_>) -> ControlFlow<Ending> {
        match self.refinement.run(context) {
            Pause::NewIterate { is_in_doubt } => {
                if is_in_doubt {
                    self.diagnose(context)?;
                }
                self.finish(context)
            }
            Pause::Doubt => self.diagnose(context),
            Pause::Stop(stop) if self.refinement.has_faltered(&stop) => {
                self.diagnose(context)?;
                let may_go_on = stop != Stop::RefinementLimit;
                if may_go_on && self.boosts.apply_next(&mut self.refinement, self.settings, context) {
                    self.has_diagnosed = false;
                    self.finish(context)
                } else {
                    end_on(self.finishes.attempt_last(&self.refinement.best(), context))?;
                    Break(Ending::Stop(stop))
                }
            }
            Pause::Stop(Stop::RefinementLimit) => {
                end_on(self.finishes.attempt_last(&self.refinement.best(), context))?;
                Break(Ending::Stop(Stop::RefinementLimit))
            }
            Pause::Stop(stop) => Break(Ending::Stop(stop)),
        }
    }

    /// Tries to leap from the current iterate to a proof.
    fn finish(&mut self, context: &mut Context<'_>) -> ControlFlow<Ending> {
        let current = &self.refinement.current;
        if current.is_exact() {
            return Break(Ending::Stop(Stop::Exact));
        }
        end_on(self.finishes.attempt(current, self.has_struggled, context))
    }

    /// Tests for infeasibility and unboundedness, once between two boosts.
    fn diagnose(&mut self, context: &mut Context<'_>) -> ControlFlow<Ending> {
        if self.has_diagnosed {
            return Continue(());
        }
        self.has_diagnosed = true;
        self.has_struggled = true;
        let verdict = self.diagnosis.advance(self.problem, context);
        end_on(verdict.map(|verdict| verdict.map(|solution| (solution, Stop::Exact))))
    }

    /// The enclosure that is in hand, or else what the best iterate proves.
    fn verify_best(&mut self, stop: &Stop, context: &mut Context<'_>) -> Solution {
        if !matches!(stop, Stop::Exact | Stop::Tolerance)
            && let Some(enclosed) = self.finishes.enclosed.take()
        {
            return enclosed;
        }
        context.recorder.enter(Phase::Verification);
        let best = self.refinement.best();
        if best.is_origin() && !matches!(stop, Stop::Exact | Stop::Tolerance) {
            Solution::undecided(stop.to_string())
        } else {
            Solution::at(self.problem, self.kkt.to_point(&best.point))
        }
    }
}
