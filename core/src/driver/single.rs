//! Drives Algorithm 1 on one problem: chooses when to try a finish, when to diagnose and when to boost.
//!
//! The loop knows nothing of this. It returns here at each new iterate, and whenever it is in trouble.

use std::ops::ControlFlow::{self, Break, Continue};

use num_traits::Zero;

use super::Boosts;
use super::diagnosis::Diagnosis;
use crate::certificate::Solution;
use crate::exact::ExactFinish;
use crate::kkt::Kkt;
use crate::problem::Problem;
use crate::refine::algorithm::{Pause, Refinement};
use crate::refine::context::Context;
use crate::refine::{Phase, Settings, Stop, Task};
use crate::scalar::{Dyadic, Integer};

/// What came of solving one problem.
#[derive(Clone)]
pub(super) struct Solved {
    pub(super) solution: Solution,
    pub(super) stop: Stop,
    /// Whether the refinement has ever faltered, or acted as if the problem had no solution.
    pub(super) has_struggled: bool,
}

/// Solves a problem as far as the settings and the budget allow. Convexity is left open.
pub(super) fn solve(
    problem: &Problem,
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
        exact_finish: ExactFinish::new(problem, &kkt, settings.finish, Task::Problem),
        diagnosis: if settings.diagnose { Diagnosis::Open } else { Diagnosis::Cleared },
        has_diagnosed: false,
        has_struggled: false,
    };
    let (solution, stop) = loop {
        match driver.advance(context) {
            Continue(()) => {}
            Break(Ending::Verdict(solution)) => break (*solution, Stop::Exact),
            Break(Ending::Stop(stop)) => break (driver.verify_best(&stop, context), stop),
        }
    };
    Solved { solution, stop, has_struggled: driver.has_struggled }
}

/// How a solve ends.
enum Ending {
    /// A finish or a diagnosis has found a verdict, and verified it.
    Verdict(Box<Solution>),
    /// The best iterate is all there is.
    Stop(Stop),
}

/// Ends the solve if an attempt has found a verdict, or a reason to stop.
fn end_on(attempt: Result<Option<Solution>, Stop>) -> ControlFlow<Ending> {
    match attempt {
        Ok(Some(solution)) => Break(Ending::Verdict(Box::new(solution))),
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
    exact_finish: ExactFinish<'a>,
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
                    Break(Ending::Stop(stop))
                }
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
        end_on(self.exact_finish.attempt(current, context))
    }

    /// Tests for infeasibility and unboundedness, once between two boosts.
    fn diagnose(&mut self, context: &mut Context<'_>) -> ControlFlow<Ending> {
        if self.has_diagnosed {
            return Continue(());
        }
        self.has_diagnosed = true;
        self.has_struggled = true;
        end_on(self.diagnosis.advance(self.problem, context))
    }

    /// What the best iterate proves.
    fn verify_best(&self, stop: &Stop, context: &mut Context<'_>) -> Solution {
        context.recorder.enter(Phase::Verification);
        let best = self.refinement.best();
        if best.is_origin() && !matches!(stop, Stop::Exact | Stop::Tolerance) {
            Solution::undecided(stop.to_string())
        } else {
            Solution::at(self.problem, self.kkt.to_point(&best.point))
        }
    }
}
