//! The safeguards of one round: what to do when the oracle is not as good as Algorithm 1 assumes.
//!
//! A round ends when an answer is accepted. It may begin with a polish. After a failure it tries
//! a wider window, then a resolve with the oracle's reliable options, then backsteps to smaller
//! scales. When all of that fails, or calls keep gaining next to nothing, the refinement stalls.

use std::rc::Rc;

use super::acceptance::{Evidence, Failure};
use super::call::{CallPlan, CallReport};
use super::context::Context;
use super::iterate::Iterate;
use super::polish::{self, PolishSchedule};
use super::progress::{Pace, Progress};
use super::record::{Attempt, Event, Round, Stop, Task};
use super::settings::{Acceptance, Finish, Settings};
use super::window::Window;
use crate::oracle::{Claim, OracleError};
use crate::scaling::{Call, Scaling};

/// A backstep divides the scale factor by `2⁷`, the power of two for two orders of magnitude.
const BACKSTEP_BITS: i64 = 7;

/// The state of a round whose calls have failed so far.
#[derive(Default)]
struct Retry {
    /// The kind of the next call, or `None` at the start of a round.
    attempt: Option<Attempt>,
    /// The scaling of the next call, if that is to solve the same refined problem again.
    scaling: Option<Scaling>,
    backsteps: u32,
    /// The value of `log₂ σ` below which no backstep may go.
    floor: i64,
    /// Why the round has been given up, if it has.
    given_up: Option<String>,
}

/// Plans each call of the oracle, and reviews and records what comes of it.
pub(super) struct Safeguards<'a, R> {
    settings: &'a Settings,
    task: Task,
    is_equality: &'a [bool],
    window: Window,
    progress: Progress,
    polishing: PolishSchedule,
    retry: Retry,
    /// Whether the last call suggests that the problem is infeasible or unbounded.
    is_in_doubt: bool,
    /// Where the oracle's last call led, accepted or not, until the scaling strategy has seen it.
    last: Option<Rc<Iterate<R>>>,
    /// The iterate with the least violation so far, accepted or not.
    pub(super) best: Rc<Iterate<R>>,
}

impl<'a, R> Safeguards<'a, R> {
    pub(super) fn new(
        settings: &'a Settings,
        task: Task,
        is_equality: &'a [bool],
        origin: Rc<Iterate<R>>,
        pace: Pace,
    ) -> Self {
        Self {
            settings,
            task,
            is_equality,
            window: Window::new(settings.window),
            progress: Progress::new(pace, *origin.violations.max()),
            polishing: PolishSchedule::default(),
            retry: Retry::default(),
            is_in_doubt: false,
            last: None,
            best: origin,
        }
    }

    /// Takes note of a first iterate that no oracle has found.
    pub(super) fn start_at(&mut self, iterate: &Rc<Iterate<R>>) {
        self.progress.reset(*iterate.violations.max());
        self.best = Rc::clone(iterate);
    }

    /// Forgets the failures so far, for a new start from `iterate`.
    pub(super) fn reset(&mut self, iterate: &Iterate<R>, pace: Pace) {
        self.window = Window::new(self.settings.window);
        self.progress = Progress::new(pace, *iterate.violations.max());
        self.retry = Retry::default();
        self.last = None;
    }

    /// Whether the last call made no progress.
    pub(super) fn is_idle(&self) -> bool {
        self.progress.is_idle()
    }

    /// The iterations that calls without progress may still take. The paper's algorithm has no such limit.
    pub(super) fn iterations_left(&self) -> Option<u64> {
        self.progress.iterations_left().filter(|_| self.settings.acceptance == Acceptance::Progress)
    }

    /// Whether the oracle has called its answer to the problem itself optimal.
    pub(super) fn has_solved(&self) -> bool {
        self.progress.has_solved
    }

    /// Whether a call since the last question suggests that the problem is infeasible or unbounded.
    pub(super) fn take_doubt(&mut self) -> bool {
        std::mem::take(&mut self.is_in_doubt)
    }

    /// The scaling of the next call: that of the failed one for a resolve, and otherwise what
    /// `choose` makes of the last call, less any backsteps.
    pub(super) fn scaling(
        &mut self,
        choose: impl FnOnce(Option<Call<'_>>) -> Result<Scaling, Stop>,
    ) -> Result<Scaling, Stop> {
        if let Some(scaling) = self.retry.scaling.take() {
            return Ok(scaling);
        }
        let last = self.last.take();
        let chosen = choose(last.as_deref().and_then(Iterate::call))?;
        Ok(match self.retry.backsteps {
            0 => chosen,
            backsteps => chosen.zoomed(-BACKSTEP_BITS * i64::from(backsteps)),
        })
    }

    /// Plans the next call, or says why there should be none.
    pub(super) fn plan(
        &mut self,
        round: u32,
        scaling: Scaling,
        current: &Iterate<R>,
        context: &Context<'_>,
    ) -> Result<CallPlan, Stop> {
        context.budget.check()?;
        if let Some(cause) = self.retry.given_up.take() {
            return Err(Stop::Stalled(cause));
        }
        // The first solve is of the problem itself.
        let precision = context.oracle.oracle.precision();
        let window = if current.is_origin() { Window::NONE } else { self.window.fitted(precision) };

        let may_polish =
            self.retry.attempt.is_none() && self.task == Task::Problem && context.polisher.is_some();
        if may_polish && let Some(face) = self.polishing.face(current, self.is_equality) {
            let iteration_limit = Some(polish::MAX_ITERATIONS);
            return Ok(CallPlan {
                round,
                attempt: Attempt::Polish,
                scaling,
                window,
                basis: Some(face),
                iteration_limit,
                face_suffices: false,
            });
        }
        // The paper's algorithm never gives up for lack of progress.
        if self.settings.acceptance == Acceptance::Progress
            && let Some(cause) = self.progress.stall()
        {
            return Err(Stop::Stalled(cause));
        }
        let attempt = self.retry.attempt.unwrap_or(Attempt::First);
        if attempt == Attempt::First {
            self.retry.floor = match self.settings.acceptance {
                Acceptance::Claim => current.scaling().unwrap_or(&scaling).objective,
                Acceptance::Progress => i64::MIN,
            };
        }
        let basis = current.basis().map(<[_]>::to_vec);
        let face_suffices = may_polish && current.is_origin() && self.settings.finish != Finish::Never;
        let iteration_limit = self.iterations_left();
        Ok(CallPlan { round, attempt, scaling, window, basis, iteration_limit, face_suffices })
    }

    /// Reviews and records a call that leads from `current` to `next`. Returns whether to go there.
    pub(super) fn accepts(
        &mut self,
        current: &Iterate<R>,
        next: &Rc<Iterate<R>>,
        plan: CallPlan,
        report: CallReport,
        context: &mut Context<'_>,
    ) -> bool {
        if plan.attempt != Attempt::Polish {
            self.progress.count_iterations(report.iterations);
        }
        let verdict = self.judge(current, next, plan.attempt, report.claim);
        let is_accepted = verdict.is_ok();
        if context.recorder.is_empty()
            && let Some(call) = next.call()
        {
            context.recorder.notify(Event::FirstAnswer { call });
        }
        if next.violations.max() < self.best.violations.max() || (self.best.is_origin() && is_accepted) {
            self.best = Rc::clone(next);
        }
        self.conclude(current, Some(next), verdict, plan, report, context);
        if is_accepted && let Some(call) = next.call() {
            context.recorder.notify(Event::Accepted { task: self.task, call });
        }
        is_accepted
    }

    /// Records a call that has no answer.
    pub(super) fn note_error(
        &mut self,
        current: &Iterate<R>,
        error: OracleError,
        plan: CallPlan,
        report: CallReport,
        context: &mut Context<'_>,
    ) {
        if plan.attempt != Attempt::Polish {
            self.progress.count_call(None);
        }
        self.conclude(current, None, Err(Failure::Oracle(error)), plan, report, context);
    }

    /// Records a call with its verdict, and prepares for the next.
    fn conclude(
        &mut self,
        current: &Iterate<R>,
        next: Option<&Rc<Iterate<R>>>,
        verdict: Result<(), Failure>,
        plan: CallPlan,
        report: CallReport,
        context: &mut Context<'_>,
    ) {
        if plan.attempt == Attempt::Polish {
            self.polishing.note(verdict.is_ok());
        } else {
            self.last = next.cloned();
            self.is_in_doubt = self.suggests_no_solution(current, &plan.scaling, report.claim);
        }
        context.recorder.record(Round {
            task: self.task,
            number: plan.round,
            attempt: plan.attempt,
            oracle: report.oracle,
            precision: report.precision,
            scale: plan.scaling.factor(),
            claim: report.claim,
            violations: next.map(|next| next.violations),
            failure: verdict.as_ref().err().map(ToString::to_string),
            iterations: report.iterations,
            oracle_seconds: report.time.as_secs_f64(),
            elapsed_seconds: context.recorder.elapsed_seconds(),
        });
        match verdict {
            Ok(()) => self.retry = Retry::default(),
            Err(failure) => self.prepare_retry(failure, plan, context.oracle.info.reliable_mode),
        }
    }

    /// Accepts the step from `current` to `next` or not, counts its progress and fits the window to it.
    fn judge(
        &mut self,
        current: &Iterate<R>,
        next: &Iterate<R>,
        attempt: Attempt,
        claim: Option<Claim>,
    ) -> Result<(), Failure> {
        let (is_first, violation) = (current.is_origin(), *next.violations.max());
        let (gained_bits, was_stopped) =
            next.step.as_ref().map_or((0.0, false), |s| (s.gained_bits, s.is_cramped));
        // A problem that has no feasible point within the window may have one outside it.
        let may_be_outside = claim == Some(Claim::Infeasible) && !is_first && self.window.is_finite();
        let evidence = Evidence { claim, is_first, gained_bits, is_cramped: was_stopped || may_be_outside };
        if attempt == Attempt::Polish {
            // A polish that fails says nothing of the oracle or the window.
            evidence.accept_polish()?;
            self.progress.count_polish(violation);
            return Ok(());
        }
        if is_first && claim == Some(Claim::Optimal) {
            self.progress.reset(violation);
            self.progress.has_solved = true;
        } else {
            self.progress.count_call(Some(violation));
        }
        self.window.adapt(evidence.is_cramped, gained_bits);
        evidence.accept(self.settings.acceptance)
    }

    /// Whether the first solve calls the problem infeasible or unbounded, or later ones act as if it were.
    fn suggests_no_solution(&self, current: &Iterate<R>, scaling: &Scaling, claim: Option<Claim>) -> bool {
        if self.settings.acceptance == Acceptance::Claim {
            return false;
        }
        let is_claimed = current.is_origin() && matches!(claim, Some(Claim::Infeasible | Claim::Unbounded));
        is_claimed || self.progress.is_blocked_by_infeasibility(&current.residuals, scaling)
    }

    /// Chooses what follows a failed call.
    fn prepare_retry(&mut self, failure: Failure, failed: CallPlan, has_reliable_mode: bool) {
        let retry = &mut self.retry;
        let may_resolve = self.settings.resolve && has_reliable_mode && failed.attempt != Attempt::Resolve;
        let may_backstep = retry.backsteps < self.settings.max_backsteps
            && failed.scaling.objective - 2 * BACKSTEP_BITS >= retry.floor;
        retry.attempt = match failure {
            _ if failed.attempt == Attempt::Polish => Some(Attempt::First),
            Failure::Oracle(OracleError::Unsupported(_)) => None,
            Failure::Cramped => Some(Attempt::Widened),
            _ if may_resolve => Some(Attempt::Resolve),
            _ if may_backstep => Some(Attempt::Backstep),
            _ => None,
        };
        match retry.attempt {
            Some(Attempt::Widened) => {}
            Some(Attempt::Backstep) => retry.backsteps += 1,
            Some(_) => retry.scaling = Some(failed.scaling),
            None => {
                retry.scaling = Some(failed.scaling);
                retry.given_up = Some(failure.to_string());
            }
        }
    }
}
