//! The entry point: gathers an oracle, settings and observers, and runs a problem through them.

mod sequence;

use std::any::Any;
use std::borrow::Cow;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub use self::sequence::Sequence;
use crate::budget::{Budget, deadline_after};
use crate::certificate::convexity::KeptVerdict;
use crate::certificate::{Solution, Status, Violations};
use crate::driver::{self, Boosts, Proved, Traits};
use crate::kkt::{Kkt, is_within};
use crate::oracle::{Answer, AnyOracle, Info, Oracle, OracleError, Qp, Request};
use crate::problem::{Candidate, Problem};
use crate::refine::call::HotOracle;
use crate::refine::context::Context;
use crate::refine::recorder::Recorder;
use crate::refine::start::Start;
use crate::refine::{Boost, Observer, Record, Settings, SettingsError, Stop};
use crate::rounding::Rounding;
use crate::scalar::{Exact, Float, Rational, Scalar, Wide};
use crate::scaling::ScalingStrategy;

/// A proved solution, and how it was found.
///
/// ```
/// use qprefine::{Problem, Refiner};
///
/// let problem = Problem::builder(1).hessian([[3]]).cost([-1]).build()?;
/// let outcome = Refiner::exact_active_set().traits(1.0).solve(&problem)?;
/// assert!(outcome.is_reached() && outcome.rounding.is_none() && outcome.traits.unique == Some(true));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// What was proved.
    pub solution: Solution,
    /// What it took.
    pub record: Record,
    /// How narrow the stated problem's verdict is, if a relative change of 1e-12 in its data would
    /// change the status or the objective's leading digits. See [`Settings::nearby`].
    pub rounding: Option<Rounding>,
    /// Whether the optimum is unique or degenerate, if [`Refiner::traits`] has asked for that.
    pub traits: Traits,
    /// Whether the conflict is proved irreducible, as [`Refiner::minimal_conflict`] asks.
    pub is_conflict_minimal: bool,
    tolerance: Wide,
}

/// What is to be found out after the solve itself.
#[derive(Clone, Copy, Default)]
struct Extras {
    /// The time for deciding the traits, if they are wanted.
    traits_seconds: Option<f64>,
    wants_minimal_conflict: bool,
}

impl Outcome {
    /// Solves one problem. `kept` is where a sequence keeps its verdict on convexity.
    fn find(
        problem: &Problem,
        settings: &Settings,
        extras: Extras,
        kept: Option<&mut Option<KeptVerdict>>,
        boosts: &mut Boosts<'_>,
        context: &mut Context<'_>,
    ) -> Self {
        let Proved { mut solution, stop, rounding } = driver::prove(problem, settings, kept, boosts, context);
        let is_conflict_minimal = extras.wants_minimal_conflict
            && driver::conflict::minimise(problem, &mut solution, boosts, context);
        let traits = extras.traits_seconds.map_or_else(Traits::default, |seconds| {
            driver::traits(problem, &solution, seconds, boosts, context)
        });
        // Small violations prove no digits.
        let tolerance = if settings.digits.is_some() { Wide::ZERO } else { settings.tolerance };
        Self {
            solution,
            rounding,
            traits,
            is_conflict_minimal,
            record: context.recorder.close(stop),
            tolerance,
        }
    }

    /// Whether the solve reached what was asked for: an exact verdict, the proved digits, or
    /// verified violations within the tolerance.
    pub fn is_reached(&self) -> bool {
        match (self.solution.status(), self.solution.violations()) {
            (Status::Approximate, _) if self.record.stop == Stop::Digits => true,
            (Status::Approximate, Some(violations)) => {
                is_within(*violations.map(|size| size.into()).max(), self.tolerance)
            }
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
///
/// Make one from an [`Oracle`], change what you need, and call [`solve`](Self::solve).
///
/// ```
/// use qprefine::{Problem, Refiner, Settings};
///
/// let problem = Problem::builder(1).hessian([[3]]).cost([-1]).build()?;
/// // `qprefine_oracles::refiner()` gives one with a float solver instead.
/// let refiner = Refiner::exact_active_set().settings(Settings::default().with_time_limit(10.0));
/// assert_eq!(refiner.solve(&problem)?.solution.x()[0].to_string(), "1/3");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct Refiner<'a> {
    oracle: AnyOracle,
    polisher: Option<AnyOracle>,
    boosts: Vec<Boost>,
    only_pivots: bool,
    extras: Extras,
    start: Option<Candidate>,
    settings: Settings,
    strategy: Option<Box<dyn ScalingStrategy + 'a>>,
    observers: Vec<Box<dyn Observer + 'a>>,
    interrupt: Option<Arc<AtomicBool>>,
}

impl From<AnyOracle> for Refiner<'_> {
    fn from(oracle: AnyOracle) -> Self {
        Self {
            oracle,
            polisher: None,
            boosts: Vec::new(),
            only_pivots: false,
            extras: Extras::default(),
            start: None,
            settings: Settings::default(),
            strategy: None,
            observers: Vec::new(),
            interrupt: None,
        }
    }
}

impl<'a> Refiner<'a> {
    /// A refiner with default settings. For an [`AnyOracle`], use `Refiner::from`.
    pub fn new<F: Float>(oracle: impl Oracle<F> + 'static) -> Self {
        AnyOracle::new(oracle).into()
    }

    /// A refiner that calls no oracle, and runs the exact active-set method from a cold start.
    ///
    /// It is the baseline that shows what refinement buys. Its work is in [`Record::pivots`].
    pub fn exact_active_set() -> Self {
        Self { only_pivots: true, ..Self::new(NoOracle) }
    }

    /// Replaces the settings.
    pub fn settings(mut self, settings: Settings) -> Self {
        self.settings = settings;
        self
    }

    /// Uses a scaling strategy of your own, in place of [`Settings::scaling`]. No boost replaces it.
    pub fn scaling(mut self, strategy: impl ScalingStrategy + 'a) -> Self {
        self.strategy = Some(Box::new(strategy));
        self
    }

    /// Lets an active-set solver gain digits once the face looks settled.
    ///
    /// It is given that face as its working set and only a few iterations, so that a round costs
    /// back-solves on one factorisation. Leave it out to measure the oracle.
    pub fn polisher(mut self, polisher: AnyOracle) -> Self {
        self.polisher = Some(polisher);
        self
    }

    /// Adds a change to make when rounds stop gaining. Boosts are made in the order given.
    pub fn boost(mut self, boost: Boost) -> Self {
        self.boosts.push(boost);
        self
    }

    /// Also decides the [`Traits`] of an exact optimum, for at most so many seconds after the solve.
    pub fn traits(mut self, seconds: f64) -> Self {
        self.extras.traits_seconds = Some(seconds);
        self
    }

    /// Refines this answer in place of a first float solve. It need not have multipliers.
    ///
    /// Only [`solve`](Self::solve) and [`sequence`](Self::sequence) use it, and only with an oracle.
    pub fn start(mut self, answer: Candidate) -> Self {
        self.start = Some(answer);
        self
    }

    /// Shrinks the conflict of an infeasible problem until, without any one of its members, the rest
    /// can hold. It is often small, but need not be the smallest. A limit may cut this short:
    /// see [`Outcome::is_conflict_minimal`].
    ///
    /// ```
    /// use qprefine::certificate::Limit::{RowLower, RowUpper};
    /// use qprefine::{Problem, Refiner};
    ///
    /// let problem = Problem::builder(2).at_least([1, 1], 2).at_most([1, 0], 0).at_most([1, 1], 1);
    /// let outcome = Refiner::exact_active_set().minimal_conflict().solve(&problem.build()?)?;
    /// assert!(outcome.is_conflict_minimal);
    /// assert_eq!(outcome.solution.conflict(), Some(&[RowLower(0), RowUpper(2)][..]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn minimal_conflict(mut self) -> Self {
        self.extras.wants_minimal_conflict = true;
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
    pub fn solve<S: Exact>(self, problem: &Problem<S>) -> Result<Outcome, SettingsError> {
        let problem = match (problem as &dyn Any).downcast_ref::<Problem<Rational>>() {
            Some(problem) => Cow::Borrowed(problem),
            None => Cow::Owned(problem.convert()),
        };
        self.solve_rational(&problem)
    }

    /// The part of [`solve`](Self::solve) that is compiled once, and not in each crate that calls it.
    fn solve_rational(self, problem: &Problem) -> Result<Outcome, SettingsError> {
        let wrong_shape = || SettingsError::new("start", "of the problem's numbers of variables and rows");
        let start =
            self.start.as_ref().map(|answer| Start::at_answer(problem, answer).ok_or_else(wrong_shape));
        let extras = self.extras;
        let (settings, mut boosts, mut context) = self.begin()?;
        boosts.start_point = start.transpose()?;
        Ok(Outcome::find(problem, &settings, extras, None, &mut boosts, &mut context))
    }

    /// Refines in the problem's own scalar, which may be inexact, without finish or proof.
    pub fn approximate<S: Scalar>(self, problem: &Problem<S>) -> Result<Approximation<S>, SettingsError> {
        let (settings, boosts, mut context) = self.begin()?;
        let kkt = Kkt::new(problem);
        let (best, stop) = driver::approximate(&kkt, &settings, boosts, &mut context);
        let (x, y) = kkt.split(best.point.iter().map(|value| S::from_quotient(value, &kkt.unit)).collect());
        Ok(Approximation { x, y, violations: best.violations, record: context.recorder.close(stop) })
    }

    /// Checks the settings, and starts the clock.
    fn begin(self) -> Result<(Settings, Boosts<'a>, Context<'a>), SettingsError> {
        let Self { oracle, polisher, boosts, only_pivots, settings, strategy, observers, interrupt, .. } =
            self;
        settings.validate()?;

        let context = Context {
            oracle: HotOracle::new(oracle, settings.hot_start),
            // A polish is a hot start from a face, so a cold solve has none.
            polisher: polisher.filter(|_| settings.hot_start).map(|polisher| HotOracle::new(polisher, true)),
            budget: Budget {
                deadline: settings.time_limit.and_then(deadline_after),
                interrupt,
                memory: Some(settings.memory_limit),
            },
            recorder: Recorder::new(observers),
        };
        let mut boosts = Boosts::new(boosts, strategy);
        boosts.only_pivots = only_pivots;
        Ok((settings, boosts, context))
    }
}

/// Stands in the oracle's place where there is none.
struct NoOracle;

impl Oracle<f64> for NoOracle {
    fn info(&self) -> Info {
        Info::new("exact-active-set", env!("CARGO_PKG_VERSION"))
    }

    fn solve(&mut self, _: &Qp<f64>, _: &Request<'_>) -> Result<Answer<f64>, OracleError> {
        Err(OracleError::Unsupported("the exact active-set method has no approximate answer".into()))
    }
}
