//! Drives Algorithm 1 on one problem: chooses when to try a finish, when to diagnose and when to boost.
//!
//! The loop knows nothing of this. It returns here at each new iterate, and whenever it is in trouble.

use std::ops::ControlFlow::{self, Break, Continue};
use std::rc::Rc;

use num_traits::Zero;

use super::Boosts;
use super::diagnosis::Diagnosis;
use super::finishes::{Finished, Finishes};
use super::ladder::{Ladder, Reach};
use crate::certificate::Solution;
use crate::certificate::convexity::Verdict;
use crate::exact::ExactFinish;
use crate::kkt::Kkt;
use crate::problem::Problem;
use crate::refine::algorithm::{Pause, Refinement};
use crate::refine::context::Context;
use crate::refine::iterate::Iterate;
use crate::refine::start::Start;
use crate::refine::{Finish, Phase, Settings, Stop, Task};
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
    // The start is for this problem alone, and must not reach an auxiliary one.
    let start = boosts.start_point.take();
    // No oracle may be given two sides that cross. Their conflict needs no multipliers.
    if problem.has_crossed_sides()
        && let Some(solution) = Solution::infeasible(problem, vec![Integer::zero(); problem.rows()])
    {
        return Solved { solution, stop: Stop::Exact, has_struggled: false };
    }
    let kkt = Kkt::new(problem);
    let ladder = Ladder::new(problem, &kkt);
    if boosts.only_pivots {
        let (solution, stop) = match ladder.pivot_cold(context) {
            Ok(Some(finished)) => finished,
            Ok(None) => undecided(Stop::Stalled("exact pivoting would pass the memory limit".into())),
            Err(stop) => undecided(stop),
        };
        return Solved { solution, stop, has_struggled: false };
    }
    if let Some(solution) =
        start.as_ref().and_then(|start| solve_on_face(problem, &kkt, start, settings, context))
    {
        let solution = solution.with_verdict(problem, convexity.flatten());
        return Solved { solution, stop: Stop::Exact, has_struggled: false };
    }
    let mut driver = Driver {
        problem,
        kkt: &kkt,
        settings,
        refinement: boosts.start(&kkt, settings, context),
        ladder: boosts.may_pivot.then_some(ladder),
        iterates: 0,
        first: None,
        boosts,
        finishes: Finishes::new(problem, &kkt, settings, convexity),
        diagnosis: if settings.diagnose { Diagnosis::Open } else { Diagnosis::Cleared },
        has_diagnosed: false,
        has_struggled: false,
    };
    let mut flow = start.map_or(Continue(()), |start| driver.start_at(start, context));
    let (mut solution, stop) = loop {
        match flow {
            Continue(()) => flow = driver.advance(context),
            Break(Ending::Finished(finished)) => break *finished,
            Break(Ending::Stop(stop)) => break driver.verify_best(stop, context),
        }
    };
    if solution.objective().is_some() {
        solution = solution.with_verdict(problem, driver.finishes.verdict());
    }
    Solved { solution, stop, has_struggled: driver.has_struggled }
}

/// The exact solution on or near the face of a start, if the settings aim at one and it is quickly found.
fn solve_on_face(
    problem: &Problem,
    kkt: &Kkt<Dyadic>,
    start: &Start,
    settings: &Settings,
    context: &mut Context<'_>,
) -> Option<Solution> {
    if !matches!(settings.finish, Finish::Face | Finish::Exact) {
        return None;
    }
    ExactFinish::new(problem, kkt, settings.finish, Task::Problem).walk_from(start, context)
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
    /// Exact pivoting, as long as it is allowed and has not been run to its end in vain.
    ladder: Option<Ladder<'a>>,
    /// The number of iterates so far.
    iterates: u32,
    /// The first iterate of a solve that only refines, until the exact finish has had it.
    first: Option<Rc<Iterate<Dyadic>>>,
    diagnosis: Diagnosis,
    /// Whether a diagnosis has been tried since the last boost.
    has_diagnosed: bool,
    /// Whether the refinement has ever faltered, or acted as if the problem had no solution.
    has_struggled: bool,
}

impl Driver<'_, '_> {
    /// Makes a point from elsewhere the first iterate. One that comes with a face is polished first.
    fn start_at(&mut self, start: Start, context: &mut Context<'_>) -> ControlFlow<Ending> {
        let shows_face = start.face.is_none();
        end_on(self.refinement.start_at(start, context).map(|()| None))?;
        if shows_face { self.finish(context) } else { Continue(()) }
    }

    /// Runs the loop to its next pause, and acts on that.
    fn advance(&mut self, context: &mut Context<'_>) -> ControlFlow<Ending> {
        match self.refinement.run(context) {
            Pause::NewIterate { is_in_doubt } => {
                self.iterates += 1;
                if self.iterates == 1 && !self.wants_verdict() {
                    self.first = Some(Rc::clone(&self.refinement.current));
                }
                if is_in_doubt {
                    self.diagnose(context)?;
                }
                self.finish(context)
            }
            Pause::Doubt => self.diagnose(context),
            Pause::Stop(stop @ Stop::RefinementLimit) => {
                if self.refinement.has_faltered(&stop) {
                    self.diagnose(context)?;
                }
                end_on(self.finishes.attempt_last(&self.refinement.best(), context))?;
                Break(Ending::Stop(stop))
            }
            Pause::Stop(stop) if self.refinement.has_faltered(&stop) => self.recover(stop, context),
            Pause::Stop(stop) => Break(Ending::Stop(stop)),
        }
    }

    /// Answers a stall: with what is cheap, then with the next boost, and without one with all that is left.
    fn recover(&mut self, stop: Stop, context: &mut Context<'_>) -> ControlFlow<Ending> {
        self.diagnose(context)?;
        if self.wants_verdict() {
            self.pivot(Reach::Brief, context)?;
        } else if self.ladder.is_some()
            && self.boosts.are_costly()
            && self.refinement.seems_solvable()
            && let Some(first) = self.first.take()
        {
            end_on(self.finishes.attempt_unasked(&first, context))?;
        }
        if self.boosts.apply_next(&mut self.refinement, self.settings, context) {
            self.has_diagnosed = false;
            return self.finish(context);
        }
        end_on(self.finishes.attempt_last(&self.refinement.best(), context))?;
        self.pivot(Reach::ToTheEnd, context)?;
        Break(Ending::Stop(stop))
    }

    /// Tries to leap from the current iterate to a proof.
    fn finish(&mut self, context: &mut Context<'_>) -> ControlFlow<Ending> {
        if self.refinement.current.is_exact() {
            return Break(Ending::Stop(Stop::Exact));
        }
        let is_due = self.ladder.as_ref().is_some_and(|ladder| ladder.is_due(self.iterates));
        if is_due && self.wants_verdict() && !self.finishes.is_enclosing(&self.refinement.current) {
            self.pivot(Reach::ToTheEnd, context)?;
        }
        end_on(self.finishes.attempt(&self.refinement.current, self.has_struggled, context))
    }

    /// Whether the solve aims at a proof. One that only refines leaves pivoting to the very last.
    fn wants_verdict(&self) -> bool {
        self.settings.finish != Finish::Never
    }

    /// Runs the exact active-set method, if it is allowed.
    fn pivot(&mut self, reach: Reach, context: &mut Context<'_>) -> ControlFlow<Ending> {
        let Some(ladder) = &self.ladder else { return Continue(()) };
        end_on(ladder.pivot(&self.refinement.best(), reach, context))?;
        if matches!(reach, Reach::ToTheEnd) {
            self.ladder = None;
        }
        Continue(())
    }

    /// Tests for infeasibility and unboundedness, once between two boosts.
    fn diagnose(&mut self, context: &mut Context<'_>) -> ControlFlow<Ending> {
        // The auxiliary problems would lack precision as the problem does, so they wait for the next oracle.
        let lacks_precision = self.refinement.is_spent() && self.refinement.seems_solvable();
        if self.has_diagnosed || lacks_precision {
            return Continue(());
        }
        self.has_diagnosed = true;
        self.has_struggled = true;
        if self.wants_verdict() && self.ladder.as_ref().is_some_and(|ladder| ladder.is_tiny) {
            self.pivot(Reach::ToTheEnd, context)?;
        }
        let verdict = self.diagnosis.advance(self.problem, context);
        end_on(verdict.map(|verdict| verdict.map(|solution| (solution, Stop::Exact))))
    }

    /// The enclosure that is in hand, or else what the best iterate proves.
    fn verify_best(&mut self, stop: Stop, context: &mut Context<'_>) -> Finished {
        let is_reached = matches!(stop, Stop::Exact | Stop::Tolerance);
        if !is_reached && let Some(enclosed) = self.finishes.enclosed.take() {
            return (enclosed, stop);
        }
        context.recorder.enter(Phase::Verification);
        let best = self.refinement.best();
        if best.is_origin() && !is_reached {
            return undecided(stop);
        }
        match Solution::at_within(self.problem, self.kkt.to_point(&best.point), &context.budget) {
            Ok(solution) => (solution, stop),
            Err(halt) => undecided(halt.into()),
        }
    }
}

/// The end of a solve that has proved nothing.
fn undecided(stop: Stop) -> Finished {
    (Solution::undecided(stop.to_string()), stop)
}
