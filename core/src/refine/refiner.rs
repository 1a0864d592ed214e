//! The entry point: gathers an oracle, settings and observers, and runs a problem through them.

use std::any::Any;
use std::borrow::Cow;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use super::algorithm::{Finisher, Measured, Refinement, is_within};
use super::consult::Consultant;
use super::forms::Forms;
use super::journal::Journal;
use super::{Observer, Phase, Record, Settings, SettingsError, Stop, Violations};
use crate::budget::Budget;
use crate::certificate::{Solution, Status};
use crate::exact::{ExactFinish, to_point};
use crate::oracle::{AnyOracle, Oracle};
use crate::problem::{Problem, Sense};
use crate::scalar::{Exact, Float, Rational, Ring, Scalar, Wide};
use crate::scaling::ScalingStrategy;

/// A proved solution, and how it was found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// What was proved.
    pub solution: Solution,
    /// What it took.
    pub record: Record,
    tolerance: Wide,
}

impl Outcome {
    /// Whether the solve reached what was asked for: an exact verdict, or verified violations
    /// within the tolerance.
    pub fn is_reached(&self) -> bool {
        match (self.solution.status(), self.solution.violations()) {
            (Status::Approximate, Some(violations)) => is_within(violations.max().into(), self.tolerance),
            (status, _) => status != Status::Undecided,
        }
    }
}

/// The best iterate of a refinement in the scalar `S`. It proves nothing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Approximation<S> {
    /// The variables.
    pub x: Vec<S>,
    /// The rows' multipliers.
    pub y: Vec<S>,
    /// The violations, as far as `S` can measure them.
    pub violations: Violations<Wide>,
    /// What it took.
    pub record: Record,
}

/// Solves one problem by iterative refinement of an oracle.
#[must_use]
pub struct Refiner<'a> {
    oracle: AnyOracle,
    settings: Settings,
    strategy: Option<Box<dyn ScalingStrategy + 'a>>,
    observers: Vec<Box<dyn Observer + 'a>>,
    interrupt: Option<Arc<AtomicBool>>,
}

impl From<AnyOracle> for Refiner<'_> {
    fn from(oracle: AnyOracle) -> Self {
        Self { oracle, settings: Settings::default(), strategy: None, observers: Vec::new(), interrupt: None }
    }
}

impl<'a> Refiner<'a> {
    /// A refiner with default settings. For an [`AnyOracle`], use `Refiner::from`.
    pub fn new<F: Float>(oracle: impl Oracle<F> + 'static) -> Self {
        AnyOracle::new(oracle).into()
    }

    /// Replaces the settings.
    pub fn settings(mut self, settings: Settings) -> Self {
        self.settings = settings;
        self
    }

    /// Uses a scaling strategy of your own, in place of [`Settings::scaling`].
    pub fn scaling(mut self, strategy: impl ScalingStrategy + 'a) -> Self {
        self.strategy = Some(Box::new(strategy));
        self
    }

    /// Adds an observer.
    pub fn observer(mut self, observer: impl Observer + 'a) -> Self {
        self.observers.push(Box::new(observer));
        self
    }

    /// Ends the solve with the best iterate so far, soon after `flag` turns true.
    pub fn interrupt(mut self, flag: Arc<AtomicBool>) -> Self {
        self.interrupt = Some(flag);
        self
    }

    /// Solves the problem, and proves what it can of the answer.
    ///
    /// Only invalid settings are an error. If a limit or the oracle ends the solve early, the
    /// solution is the best iterate with its exact violations, and the record says why.
    pub fn solve<S: Exact>(mut self, problem: &Problem<S>) -> Result<Outcome, SettingsError> {
        let (budget, mut journal) = self.begin()?;
        let problem = match (problem as &dyn Any).downcast_ref::<Problem<Rational>>() {
            Some(problem) => Cow::Borrowed(problem),
            None => Cow::Owned(problem.convert()),
        };
        let (forms, tolerance) = (Forms::new(&problem), self.settings.tolerance);
        let mut finish = ExactFinish::new(&problem, &forms, self.settings.finish, &budget);
        let (stop, best) = self.run(&forms, &mut finish, &budget, &mut journal);
        let solution = finish.into_solution().unwrap_or_else(|| {
            journal.enter(Phase::Verification);
            let is_origin = best.source.is_none();
            if is_origin && !matches!(stop, Stop::Exact | Stop::Tolerance) {
                Solution::undecided(stop.to_string())
            } else {
                Solution::at(&problem, to_point(&problem, &forms, &best.iterate))
            }
        });
        journal.enter(Phase::Convexity);
        let solution = solution.with_convexity(&problem, &budget);
        Ok(Outcome { solution, record: journal.close(stop), tolerance })
    }

    /// Refines in the problem's own scalar, which may be inexact, without finish or proof.
    pub fn approximate<S: Scalar>(mut self, problem: &Problem<S>) -> Result<Approximation<S>, SettingsError> {
        let (budget, mut journal) = self.begin()?;
        let forms = Forms::new(problem);
        let (stop, best) = self.run(&forms, &mut NoFinish, &budget, &mut journal);
        let mut x: Vec<S> =
            best.iterate.values.iter().map(|value| S::from_quotient(value, &forms.unit)).collect();
        let y = x.split_off(problem.variables());
        let y = if problem.sense == Sense::Maximize { y.into_iter().map(S::neg).collect() } else { y };
        Ok(Approximation { x, y, violations: best.violations, record: journal.close(stop) })
    }

    fn begin(&mut self) -> Result<(Budget, Journal<'a>), SettingsError> {
        self.settings.validate()?;
        let limit = self.settings.time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let deadline = limit.and_then(|limit| Instant::now().checked_add(limit));
        let budget = Budget { deadline, interrupt: self.interrupt.take() };
        Ok((budget, Journal::new(std::mem::take(&mut self.observers))))
    }

    fn run<R: Ring>(
        self,
        forms: &Forms<R>,
        finisher: &mut dyn Finisher<R>,
        budget: &Budget,
        journal: &mut Journal<'_>,
    ) -> (Stop, Rc<Measured<R>>) {
        let mut strategy = self.strategy.unwrap_or_else(|| self.settings.scaling.strategy());
        let oracle = Consultant::new(self.oracle);
        Refinement::new(forms, &self.settings, budget, journal, oracle, strategy.as_mut()).run(finisher)
    }
}

struct NoFinish;

impl<R> Finisher<R> for NoFinish {
    fn finish(&mut self, _: &Measured<R>, _: &mut Journal<'_>) -> Result<bool, Stop> {
        Ok(false)
    }
}
