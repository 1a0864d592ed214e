//! Chooses between the two finishes, the exact answer and an enclosure, and keeps what they prove.
//!
//! An enclosure costs a few more rounds and two factorisations in machine words, whatever the data.
//! The exact answer costs next to nothing if it is short, and can cost hours if it is long. So when
//! digits are asked for, the exact finish goes first only if its answer is sure to be short. When the
//! exact answer is asked for and proves long, an enclosure is put in hand before the work goes on.

use std::f64::consts::LOG2_10;
use std::rc::Rc;

use crate::certificate::convexity::Verdict;
use crate::certificate::{Solution, Status};
use crate::convexity;
use crate::enclosure::{Attempt, enclose, error_bits};
use crate::exact::{ExactFinish, Leap, answer_bits, is_fallback};
use crate::kkt::Kkt;
use crate::linear::Estimate;
use crate::problem::Problem;
use crate::refine::context::Context;
use crate::refine::iterate::Iterate;
use crate::refine::{Event, Finish, Phase, Settings, Stop, Task};
use crate::scalar::{Dyadic, Wide};

/// An enclosure is wider than the iterate's error by about this many bits: half of those of a
/// factorisation in words, and some for the number of terms.
const LOST_BITS: f64 = 46.0;

/// Lifting an answer of this many bits costs about as much as an enclosure of few digits.
const SHORT_ANSWER_BITS: f64 = 4000.0;

/// A round gains some tens of bits, at the cost of lifting this many times as many.
const LIFTED_PER_REFINED: f64 = 16.0;

/// The attempts at an enclosure that may fail before the exact finish takes over.
const MAX_FAILURES: u32 = 3;

/// Rounds that gain fewer bits than this on average are too slow to wait for.
const LEAST_GAIN_BITS: f64 = 16.0;

/// The most multiplications of one factorisation for an enclosure: about a minute's work.
const MOST_WORK: f64 = 1e11;

/// A solution with which a finish ends the solve, and why it ends.
pub(super) type Finished = (Solution, Stop);

/// The work towards an enclosure.
struct Enclosing {
    /// The next attempt waits for an error below `2^−bits`.
    bits: f64,
    failures: u32,
    /// The number of iterates so far that were not accurate enough.
    waits: u32,
    /// The forecast of the exact answer that has been put off for this, if any.
    deferred: Option<Estimate>,
}

pub(super) struct Finishes<'a> {
    problem: &'a Problem,
    kkt: &'a Kkt<Dyadic>,
    settings: &'a Settings,
    exact: ExactFinish<'a>,
    /// Whether the first iterate has been seen, from which the cheaper finish is chosen.
    has_chosen: bool,
    /// That iterate, if the exact finish has not yet had it. Later ones can have drifted off its face.
    first: Option<Rc<Iterate<Dyadic>>>,
    enclosing: Option<Enclosing>,
    /// The solution with the narrowest enclosure so far.
    pub(super) enclosed: Option<Solution>,
    /// The verdict on convexity, once it has been sought.
    convexity: Option<Option<Verdict<'a>>>,
}

impl<'a> Finishes<'a> {
    /// `convexity` is the problem's verdict, if it has been sought.
    pub(super) fn new(
        problem: &'a Problem,
        kkt: &'a Kkt<Dyadic>,
        settings: &'a Settings,
        convexity: Option<Option<Verdict<'a>>>,
    ) -> Self {
        let mut exact = ExactFinish::new(problem, kkt, settings.finish, Task::Problem);
        exact.may_defer = settings.finish == Finish::Face && settings.digits.is_none();
        Self {
            problem,
            kkt,
            settings,
            exact,
            has_chosen: false,
            first: None,
            enclosing: None,
            enclosed: None,
            convexity,
        }
    }

    /// The verdict on convexity, if one has been found on the way.
    pub(super) fn verdict(&self) -> Option<Verdict<'a>> {
        self.convexity.clone().flatten()
    }

    /// Tries to leap from an iterate to a proof. `has_struggled` says that refining may not get far.
    pub(super) fn attempt(
        &mut self,
        current: &Rc<Iterate<Dyadic>>,
        has_struggled: bool,
        context: &mut Context<'_>,
    ) -> Result<Option<Finished>, Stop> {
        if current.is_origin() && self.settings.digits.is_some() && !has_struggled {
            // After a fresh start the finish is chosen anew, since the first iterate was a poor guide.
            (self.has_chosen, self.first, self.enclosing) = (false, None, None);
            return Ok(None);
        }
        self.choose(current);
        if let Some(finished) = self.advance_enclosure(current, false, context)? {
            return Ok(Some(finished));
        }
        if let Some(enclosing) = &self.enclosing {
            let is_slow = has_struggled || f64::from(enclosing.waits) > enclosing.bits / LEAST_GAIN_BITS;
            if !is_slow || self.settings.finish == Finish::Enclosure {
                return Ok(None);
            }
            if enclosing.deferred.is_some() {
                self.enclosing = None;
            }
        }
        self.attempt_exact(current, context)
    }

    /// Tries what is left when the refinement can go no further than `best`.
    pub(super) fn attempt_last(
        &mut self,
        best: &Rc<Iterate<Dyadic>>,
        context: &mut Context<'_>,
    ) -> Result<Option<Finished>, Stop> {
        if self.enclosing.is_none() {
            return Ok(None);
        }
        if let Some(finished) = self.advance_enclosure(best, true, context)? {
            return Ok(Some(finished));
        }
        self.enclosing = None;
        self.attempt_exact(best, context)
    }

    /// Tries the exact answer for a solve that aims only at a tolerance, unless it is forecast to take
    /// long. Where nearly dependent columns put the solution far away, no float gets there.
    pub(super) fn attempt_unasked(
        &self,
        iterate: &Iterate<Dyadic>,
        context: &mut Context<'_>,
    ) -> Result<Option<Finished>, Stop> {
        let mut exact = ExactFinish::new(self.problem, self.kkt, Finish::Face, Task::Problem);
        exact.may_defer = true;
        exact.trust_face(iterate);
        let mut leap = exact.attempt(iterate, context)?;
        if matches!(leap, Leap::Deferred(estimate) if estimate.work <= MOST_WORK) {
            leap = exact.attempt(iterate, context)?;
        }
        Ok(if let Leap::Landed(solution) = leap { Some((*solution, Stop::Exact)) } else { None })
    }

    /// Whether an enclosure is under way, for which more rounds are no sign of trouble.
    pub(super) fn is_enclosing(&mut self, current: &Rc<Iterate<Dyadic>>) -> bool {
        self.choose(current);
        self.enclosing.is_some()
    }

    /// Chooses the cheaper finish, at the first iterate.
    fn choose(&mut self, current: &Rc<Iterate<Dyadic>>) {
        if !self.has_chosen && !current.is_origin() {
            self.has_chosen = true;
            if self.is_enclosure_cheaper(current) {
                self.enclosing = Some(self.start_enclosing(None));
                self.first = Some(Rc::clone(current));
            }
        }
    }

    fn is_enclosure_cheaper(&self, first: &Iterate<Dyadic>) -> bool {
        match (self.settings.finish, self.settings.digits) {
            (Finish::Enclosure, _) => true,
            (Finish::Face, Some(digits)) => {
                let short = SHORT_ANSWER_BITS + LIFTED_PER_REFINED * LOG2_10 * f64::from(digits);
                answer_bits(self.kkt, first) > short
            }
            _ => false,
        }
    }

    fn start_enclosing(&self, deferred: Option<Estimate>) -> Enclosing {
        let bits = LOG2_10 * f64::from(self.digits()) + LOST_BITS;
        Enclosing { bits, failures: 0, waits: 0, deferred }
    }

    fn digits(&self) -> u32 {
        self.settings.digits.unwrap_or(Settings::DIGITS)
    }

    fn attempt_exact(
        &mut self,
        current: &Rc<Iterate<Dyadic>>,
        context: &mut Context<'_>,
    ) -> Result<Option<Finished>, Stop> {
        if let Some(first) = self.first.take()
            && let Leap::Landed(solution) = self.exact.attempt(&first, context)?
        {
            return Ok(Some((*solution, Stop::Exact)));
        }
        match self.exact.attempt(current, context)? {
            Leap::Landed(solution) => Ok(Some((*solution, Stop::Exact))),
            Leap::Missed => Ok(None),
            Leap::Deferred(estimate) => {
                self.enclosing = Some(self.start_enclosing(Some(estimate)));
                self.first = Some(Rc::clone(current));
                self.attempt(current, false, context)
            }
            Leap::Abandoned(cause) => self.stand_in(current, cause, context),
        }
    }

    /// Ends with an iterate in place of the exact answer, and with its enclosure if there is one.
    fn stand_in(
        &mut self,
        current: &Iterate<Dyadic>,
        cause: String,
        context: &mut Context<'_>,
    ) -> Result<Option<Finished>, Stop> {
        if self.settings.finish == Finish::Exact {
            return Err(Stop::OverBudget(cause));
        }
        let solution = match self.enclose(current, MOST_WORK, context) {
            Ok(Attempt::Proved(solution)) => *solution,
            Err(stop) if stop == Stop::Interrupted || self.enclosed.is_some() => return Err(stop),
            _ => {
                // The reason promises the iterate's accuracy, which an earlier enclosure's point lacks.
                let stop =
                    if self.enclosed.is_some() { Stop::Stalled(cause) } else { Stop::OverBudget(cause) };
                return Err(stop);
            }
        };
        if solution.status() == Status::Optimal {
            return Ok(Some((solution, Stop::Exact)));
        }
        if self.settings.digits_reached_by(&solution) {
            return Ok(Some((solution, Stop::Digits)));
        }
        if solution.violations().is_some_and(|all| is_fallback(*all.map(|size| Wide::from(size)).max())) {
            return Ok(Some((solution, Stop::OverBudget(cause))));
        }
        // Putting the iterate on its face has cost a digit, which one more round restores.
        self.enclosed = Some(solution);
        Ok(None)
    }

    /// Attempts the enclosure that is under way, if the iterate is accurate enough or `is_last`.
    fn advance_enclosure(
        &mut self,
        current: &Iterate<Dyadic>,
        is_last: bool,
        context: &mut Context<'_>,
    ) -> Result<Option<Finished>, Stop> {
        let (Some(error), Some(mut enclosing)) = (error_bits(current), self.enclosing.take()) else {
            return Ok(None);
        };
        if error > -enclosing.bits && !is_last {
            enclosing.waits += 1;
            self.enclosing = Some(enclosing);
            return Ok(None);
        }
        // An enclosure that is only a safeguard must not cost more than what it guards against.
        let most_work = enclosing.deferred.map_or(MOST_WORK, |estimate| estimate.work.min(MOST_WORK));
        let solution = match self.enclose(current, most_work, context)? {
            Attempt::Proved(solution) => *solution,
            Attempt::Hopeless => return Ok(None),
            Attempt::Inaccurate => {
                enclosing.failures += 1;
                enclosing.bits = -1.5 * error;
                let may_retry = enclosing.deferred.is_none() && enclosing.failures < MAX_FAILURES;
                self.enclosing = may_retry.then_some(enclosing);
                return Ok(None);
            }
        };
        let Some(enclosure) = solution.enclosure() else { return Ok(Some((solution, Stop::Exact))) };
        if let Some(Estimate { bits, bytes, .. }) = enclosing.deferred {
            context.recorder.notify(Event::Enclosed { enclosure, bits, bytes });
        } else if enclosure.has_digits(self.digits()) {
            return Ok(Some((solution, Stop::Digits)));
        } else {
            let size = Wide::from(&enclosure.lower).abs().max(Wide::from(&enclosure.upper).abs());
            let width = Wide::from(&(&enclosure.upper - &enclosure.lower));
            let missing = (width / size).log2() + LOG2_10 * f64::from(self.digits());
            enclosing.bits = -error + missing.max(0.0) + LEAST_GAIN_BITS;
            self.enclosing = Some(enclosing);
        }
        self.enclosed = Some(solution);
        Ok(None)
    }

    /// One attempt at an enclosure, after deciding convexity if that is still open.
    fn enclose(
        &mut self,
        current: &Iterate<Dyadic>,
        most_work: f64,
        context: &mut Context<'_>,
    ) -> Result<Attempt, Stop> {
        if self.convexity.is_none() {
            context.recorder.enter(Phase::Convexity);
            self.convexity = Some(convexity::search(self.problem, &context.budget));
        }
        match &self.convexity {
            Some(Some(verdict)) if verdict.direction().is_none() => {
                context.recorder.enter(Phase::Enclosure);
                Ok(enclose(self.problem, self.kkt, current, verdict, most_work, &context.budget)?)
            }
            _ => Ok(Attempt::Hopeless),
        }
    }
}
