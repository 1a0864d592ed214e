//! Drives Algorithm 1 to a proof: chooses when to try a finish, when to diagnose and when to boost.
//!
//! ```text
//! refine ⇄ oracle → iterate → a finish, or a diagnosis → verification → Solution
//! ```
//!
//! The loop knows nothing of this. It returns here at each new iterate, and whenever it is in trouble.

mod auxiliary;
mod boosts;
mod diagnosis;

use std::ops::ControlFlow::{self, Break, Continue};
use std::rc::Rc;

use num_traits::Zero;

pub(crate) use self::boosts::Boosts;
use self::diagnosis::Diagnosis;
use crate::certificate::Solution;
use crate::exact::ExactFinish;
use crate::kkt::Kkt;
use crate::problem::Problem;
use crate::refine::algorithm::{Pause, Refinement};
use crate::refine::context::Context;
use crate::refine::iterate::Iterate;
use crate::refine::{Phase, Settings, Stop, Task};
use crate::scalar::{Dyadic, Integer, Ring};

/// Solves a problem as far as the settings and the budget allow, and proves what it has found.
pub(crate) fn prove(
    problem: &Problem,
    settings: &Settings,
    boosts: Boosts<'_>,
    context: &mut Context<'_>,
) -> (Solution, Stop) {
    // With y = 0, this succeeds just when two bounds cross, which no oracle may be given.
    if let Some(solution) = Solution::infeasible(problem, vec![Integer::zero(); problem.rows()]) {
        return (solution, Stop::Exact);
    }
    let kkt = Kkt::new(problem);
    let (mut solution, stop) = Driver::new(problem, &kkt, settings, boosts).run(context);
    // A nonconvex objective also explains why an oracle has failed.
    if solution.is_exact() || matches!(stop, Stop::Stalled(_)) {
        context.recorder.enter(Phase::Convexity);
        solution = crate::convexity::decide(solution, problem, &context.budget);
    }
    (solution, stop)
}

/// Refines with boosts alone, in a ring that may be inexact. Returns the best iterate.
pub(crate) fn approximate<'a, R: Ring>(
    kkt: &'a Kkt<R>,
    settings: &'a Settings,
    mut boosts: Boosts<'a>,
    context: &mut Context<'_>,
) -> (Rc<Iterate<R>>, Stop) {
    let mut refinement = boosts.start(kkt, settings);
    loop {
        if let Pause::Stop(stop) = refinement.run(context) {
            let has_stalled = matches!(stop, Stop::Stalled(_));
            if !has_stalled || !boosts.apply_next(&mut refinement, settings, context) {
                return (refinement.best(), stop);
            }
        }
    }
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

/// The state of one solve of the user's problem.
struct Driver<'a> {
    problem: &'a Problem,
    kkt: &'a Kkt<Dyadic>,
    settings: &'a Settings,
    refinement: Refinement<'a, Dyadic>,
    boosts: Boosts<'a>,
    exact_finish: ExactFinish<'a>,
    diagnosis: Diagnosis,
    /// Whether a diagnosis has been tried since the last boost.
    has_diagnosed: bool,
}

impl<'a> Driver<'a> {
    fn new(
        problem: &'a Problem,
        kkt: &'a Kkt<Dyadic>,
        settings: &'a Settings,
        mut boosts: Boosts<'a>,
    ) -> Self {
        Self {
            problem,
            kkt,
            settings,
            refinement: boosts.start(kkt, settings),
            boosts,
            exact_finish: ExactFinish::new(problem, kkt, settings.finish, Task::Problem),
            diagnosis: if settings.diagnose { Diagnosis::Open } else { Diagnosis::Cleared },
            has_diagnosed: false,
        }
    }

    fn run(mut self, context: &mut Context<'_>) -> (Solution, Stop) {
        loop {
            match self.advance(context) {
                Continue(()) => {}
                Break(Ending::Verdict(solution)) => return (*solution, Stop::Exact),
                Break(Ending::Stop(stop)) => return (self.verify_best(&stop, context), stop),
            }
        }
    }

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
