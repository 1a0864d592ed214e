//! Algorithm 1 of Weber, Sager and Gleixner: iterative refinement for quadratic programs.
//!
//! [`Refinement::refine`] is the algorithm, and comments give the paper's line numbers.

use std::convert::Infallible;
use std::rc::Rc;

use super::consult::{Consultant, Correction, Question};
use super::crew::{Boost, Crew};
use super::forms::{Forms, Iterate};
use super::judge::{Failure, Judge, Pace};
use super::measured::{Measured, Source};
use super::polish::{self, Schedule};
use super::record::{Attempt, Event, Phase, Round, Stop, Task};
use super::residuals::is_within;
use super::settings::{Acceptance, Settings};
use super::standard::StandardForm;
use super::window::Window;
use crate::oracle::{Activity, Claim, Effort, OracleError};
use crate::scalar::{Ring, Wide};
use crate::scaling::{Call, Scaling, ScalingStrategy, Situation};

/// A backstep divides the scale factor by `2⁷`, the power of two for two orders of magnitude.
const BACKSTEP_BITS: i64 = 7;

/// Tries to end the loop with a proof. It keeps one that it finds, and returns [`Stop::Exact`].
pub(crate) trait Prover<R> {
    /// Leaps from an iterate to the exact solution.
    fn finish(&mut self, current: &Measured<R>, crew: &mut Crew<'_>) -> Result<(), Stop>;

    /// Shows that the problem is infeasible or unbounded.
    fn diagnose(&mut self, crew: &mut Crew<'_>) -> Result<(), Stop>;
}

/// The state of one run of the algorithm.
pub(crate) struct Refinement<'a, 'c, R> {
    forms: &'a Forms<R>,
    form: StandardForm,
    settings: &'a Settings,
    task: Task,
    strategy: Box<dyn ScalingStrategy + 'c>,
    has_own_strategy: bool,
    crew: &'a mut Crew<'c>,
    judge: Judge,
    polishing: Schedule,
    origin: Rc<Measured<R>>,
    current: Rc<Measured<R>>,
    /// The iterate with the least violation so far.
    best: Rc<Measured<R>>,
    /// Where the oracle's last call led, until the strategy has seen it.
    last: Option<Rc<Measured<R>>>,
    /// The number of accepted solves: the paper's `k`.
    solves: u32,
    /// Whether the present oracle has been asked for a diagnosis.
    has_diagnosed: bool,
}

impl<'a, 'c, R: Ring> Refinement<'a, 'c, R> {
    pub(crate) fn new(
        forms: &'a Forms<R>,
        settings: &'a Settings,
        task: Task,
        own_strategy: Option<Box<dyn ScalingStrategy + 'c>>,
        crew: &'a mut Crew<'c>,
    ) -> Self {
        // Line 2 is the first pass of the loop: at the origin, the refined problem is the problem.
        let origin = Rc::new(Measured::new(forms, forms.origin()));
        let (form, current, best) = (StandardForm::new(forms), origin.clone(), origin.clone());
        let judge = Judge::new(settings, pace(task, crew), *origin.violations.max());
        Self {
            forms,
            form,
            settings,
            task,
            has_own_strategy: own_strategy.is_some(),
            strategy: own_strategy.unwrap_or_else(|| settings.scaling.strategy()),
            crew,
            judge,
            origin,
            current,
            best,
            last: None,
            polishing: Schedule::default(),
            solves: 0,
            has_diagnosed: false,
        }
    }

    /// Refines, and boosts after each stall, until there is a reason to stop.
    ///
    /// Returns that reason and the best iterate.
    pub(crate) fn run(mut self, prover: &mut dyn Prover<R>) -> (Stop, Rc<Measured<R>>) {
        self.crew.oracle.forget();
        let stop = loop {
            let Err(stop) = self.refine(prover);
            let has_faltered =
                matches!(stop, Stop::Stalled(_)) || (stop == Stop::RefinementLimit && self.judge.is_idle());
            if !has_faltered {
                break stop;
            }
            if let Err(verdict) = self.diagnose(prover) {
                break verdict;
            }
            if stop == Stop::RefinementLimit || !self.boost() {
                break stop;
            }
        };
        self.crew.oracle.forget();
        (stop, self.best)
    }

    /// The algorithm. It ends only by a [`Stop`].
    fn refine(&mut self, prover: &mut dyn Prover<R>) -> Result<Infallible, Stop> {
        loop {
            // Lines 11–12.
            let violation = *self.current.violations.max();
            if violation.is_zero() {
                return Err(Stop::Exact);
            }
            prover.finish(&self.current, self.crew)?;
            if is_within(violation, self.settings.tolerance) {
                return Err(Stop::Tolerance);
            }
            // Line 3.
            if self.solves > self.settings.max_refinements {
                return Err(Stop::RefinementLimit);
            }
            // Line 9.
            let scaling = self.choose_scaling()?;
            // Lines 14–16, and lines 4–8 and 10 for the new iterate.
            self.current = match self.polish(&scaling)? {
                Some(next) => next,
                None => self.solve_with_backsteps(scaling, prover)?,
            };
            self.solves += 1;
        }
    }

    fn choose_scaling(&mut self) -> Result<Scaling, Stop> {
        self.crew.journal.enter(Phase::Residuals);
        let last = self.last.take();
        let situation =
            Situation::new(&self.form, &self.origin.residuals, &self.current, last.as_deref(), self.settings);
        let scaling = self.strategy.choose(&situation);
        let fault = "the scaling strategy's factors are too few, too many or absurdly large";
        if situation.admits(&scaling) { Ok(scaling) } else { Err(Stop::Stalled(fault.into())) }
    }

    /// Line 14 by back-solves alone, if there is a polisher and the face looks settled.
    fn polish(&mut self, scaling: &Scaling) -> Result<Option<Rc<Measured<R>>>, Stop> {
        self.crew.budget.check()?;
        let may_polish = self.task == Task::Problem && self.crew.polisher.is_some();
        let face = may_polish.then(|| self.polishing.face(&self.current, &self.forms.is_equality));
        let Some(face) = face.flatten() else { return Ok(None) };
        let next = self.solve(scaling, Attempt::Polish, Some(&face)).0.ok();
        self.polishing.note(next.is_some());
        Ok(next)
    }

    /// Line 14, with safeguards: after a failure, first a resolve and then backsteps.
    fn solve_with_backsteps(
        &mut self,
        mut scaling: Scaling,
        prover: &mut dyn Prover<R>,
    ) -> Result<Rc<Measured<R>>, Stop> {
        let (mut attempt, mut backsteps) = (Attempt::First, 0);
        let may_resolve = self.settings.resolve && self.crew.oracle.info.reliable_mode;
        let floor = match self.settings.acceptance {
            Acceptance::Claim => self.current.scaling().unwrap_or(&scaling).objective,
            Acceptance::Progress => i64::MIN,
        };
        loop {
            self.crew.budget.check()?;
            self.judge.stall().map_or(Ok(()), |cause| Err(Stop::Stalled(cause)))?;
            let (verdict, claim) = self.solve(&scaling, attempt, None);
            if self.judge.has_doubts(&self.current, &scaling, claim) {
                self.diagnose(prover)?;
            }
            let failure = match verdict {
                Ok(next) => return Ok(next),
                Err(failure) => failure,
            };
            self.crew.budget.check()?;
            let may_backstep =
                backsteps < self.settings.max_backsteps && scaling.objective - 2 * BACKSTEP_BITS >= floor;
            attempt = match failure {
                Failure::Oracle(OracleError::Unsupported(cause)) => return Err(Stop::Stalled(cause)),
                Failure::Cramped => Attempt::Widened,
                _ if may_resolve && attempt != Attempt::Resolve => Attempt::Resolve,
                _ if may_backstep => Attempt::Backstep,
                _ => return Err(Stop::Stalled(failure.to_string())),
            };
            backsteps += u32::from(attempt == Attempt::Backstep);
            if attempt != Attempt::Resolve {
                scaling = self.choose_scaling()?.zoomed(-BACKSTEP_BITS * i64::from(backsteps));
            }
        }
    }

    /// Lines 14–16: one call of the oracle, or of the polisher on `face`, judged and recorded.
    fn solve(
        &mut self,
        scaling: &Scaling,
        attempt: Attempt,
        face: Option<&[Activity]>,
    ) -> (Result<Rc<Measured<R>>, Failure>, Option<Claim>) {
        let window = self.window();
        self.crew.journal.enter(Phase::Oracle);
        let oracle = self.crew.polisher.as_mut().filter(|_| face.is_some()).unwrap_or(&mut self.crew.oracle);
        let (name, precision) = (oracle.info.name.clone(), oracle.oracle.precision());
        let reply = oracle.ask(Question {
            form: &self.form,
            residuals: &self.current.residuals,
            scaling,
            window,
            effort: if attempt == Attempt::Resolve { Effort::Reliable } else { Effort::Fast },
            basis: face.or(self.current.basis()),
            iteration_limit: face.map(|_| polish::MAX_ITERATIONS),
            budget: &self.crew.budget,
        });
        self.crew.journal.enter(Phase::Residuals);
        let next = reply.correction.map(|correction| Rc::new(self.corrected(scaling, correction)));
        let verdict = if face.is_some() {
            self.judge.judge_polish(next.as_deref())
        } else {
            self.last = next.clone().ok();
            self.judge.judge(&self.current, next.as_deref(), reply.claim)
        };
        self.crew.journal.record(Round {
            task: self.task,
            number: self.solves,
            attempt,
            oracle: name,
            precision,
            scale: scaling.factor(),
            claim: reply.claim,
            violations: next.as_ref().ok().map(|next| next.violations),
            failure: verdict.as_ref().err().map(ToString::to_string),
            iterations: reply.iterations,
            oracle_seconds: reply.time.as_secs_f64(),
            elapsed_seconds: self.crew.journal.elapsed_seconds(),
        });
        if let Some(call) = next.as_deref().ok().filter(|_| verdict.is_ok()).and_then(Call::leading_to) {
            self.crew.journal.tell(Event::Accepted { task: self.task, call });
        }
        if let Ok(next) = &next
            && (next.violations.max() < self.best.violations.max()
                || (self.best.source.is_none() && verdict.is_ok()))
        {
            self.best = next.clone();
        }
        (verdict.and(next.map_err(Failure::Oracle)), reply.claim)
    }

    /// The first solve is of the problem itself.
    fn window(&self) -> Window {
        if self.current.source.is_none() {
            Window::NONE
        } else {
            self.judge.window.fitted(self.crew.oracle.oracle.precision())
        }
    }

    fn diagnose(&mut self, prover: &mut dyn Prover<R>) -> Result<(), Stop> {
        if std::mem::replace(&mut self.has_diagnosed, true) { Ok(()) } else { prover.diagnose(self.crew) }
    }

    /// Goes on from the best iterate by other means, if any are left.
    fn boost(&mut self) -> bool {
        let Some(boost) = (self.task == Task::Problem).then(|| self.crew.boosts.next()).flatten() else {
            return false;
        };
        self.crew.journal.tell(Event::Boost(&boost));
        self.current = if matches!(boost, Boost::Restart) { &self.origin } else { &self.best }.clone();
        match boost {
            Boost::Oracle(oracle) => self.crew.oracle = Consultant::new(oracle),
            Boost::Scaling(kind) => self.strategy = kind.strategy(),
            Boost::Restart if self.has_own_strategy => {}
            Boost::Restart => self.strategy = self.settings.scaling.strategy(),
        }
        self.judge = Judge::new(self.settings, pace(self.task, self.crew), *self.current.violations.max());
        (self.last, self.has_diagnosed) = (None, false);
        true
    }

    /// Line 16. A variable that is fixed, or nonbasic, is put exactly on its bound.
    fn corrected(&self, scaling: &Scaling, correction: Correction) -> Measured<R> {
        let (forms, one) = (self.forms, R::one());
        let value = |(k, (old, &step)): (usize, (&R, &Wide))| {
            let bound = match correction.basis.as_ref().map(|basis| basis[k]) {
                _ if k >= forms.variables() => None,
                _ if forms.is_equality[k] => forms.sides[k].lower.clone(),
                Some(Activity::Lower) => forms.sides[k].lower.clone(),
                Some(Activity::Upper) => forms.sides[k].upper.clone(),
                _ => None,
            };
            bound.unwrap_or_else(|| R::dot([(old, &one), (&R::from_wide(step), &forms.unit)].into_iter()))
        };
        let values =
            self.current.iterate.values.iter().zip(&correction.step).enumerate().map(value).collect();
        let next = Measured::new(forms, Iterate { values, weight: one });
        let is_cramped = correction.is_at_edge
            || self.window().understates(&self.current.residuals, &next.residuals, scaling);
        let gained_bits =
            scaling.error(&self.current.residuals).log2() - scaling.error(&next.residuals).log2();
        Measured {
            source: Some(Source { scaling: scaling.clone(), correction, gained_bits, is_cramped }),
            ..next
        }
    }
}

fn pace(task: Task, crew: &Crew<'_>) -> Pace {
    if task == Task::Problem && crew.boosts.len() > 0 { Pace::BRISK } else { Pace::PATIENT }
}
