//! The entry point: gathers an oracle, settings and observers, and runs a problem through them.

use std::any::Any;
use std::borrow::Cow;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use num_traits::Zero;

use crate::budget::Budget;
use crate::certificate::{Solution, Status, Violations};
use crate::exact::{ExactProver, to_point};
use crate::oracle::{AnyOracle, Oracle};
use crate::problem::{Problem, Sense};
use crate::refine::algorithm::{Prover, Refinement};
use crate::refine::consult::Consultant;
use crate::refine::crew::Crew;
use crate::refine::forms::Forms;
use crate::refine::journal::Journal;
use crate::refine::measured::Measured;
use crate::refine::residuals::is_within;
use crate::refine::{Boost, Observer, Phase, Record, Settings, SettingsError, Stop, Task};
use crate::scalar::{Exact, Float, Integer, Rational, Scalar, Wide};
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

type OwnStrategy<'a> = Option<Box<dyn ScalingStrategy + 'a>>;

/// Solves one problem by iterative refinement of an oracle.
///
/// Make one from an [`Oracle`], change what you need, and call [`solve`](Self::solve).
#[must_use]
pub struct Refiner<'a> {
    oracle: AnyOracle,
    polisher: Option<AnyOracle>,
    boosts: Vec<Boost>,
    settings: Settings,
    strategy: OwnStrategy<'a>,
    observers: Vec<Box<dyn Observer + 'a>>,
    interrupt: Option<Arc<AtomicBool>>,
}

impl From<AnyOracle> for Refiner<'_> {
    fn from(oracle: AnyOracle) -> Self {
        Self {
            oracle,
            polisher: None,
            boosts: Vec::new(),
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
        let (settings, strategy, mut crew) = self.begin()?;
        let problem = match (problem as &dyn Any).downcast_ref::<Problem<Rational>>() {
            Some(problem) => Cow::Borrowed(problem),
            None => Cow::Owned(problem.convert()),
        };
        // With y = 0, this succeeds just when two bounds cross, which no oracle may be given.
        let (mut solution, stop) = match Solution::infeasible(&problem, vec![Integer::zero(); problem.rows()])
        {
            Some(solution) => (solution, Stop::Exact),
            None => prove(&problem, &settings, strategy, &mut crew),
        };
        // A nonconvex objective also explains why an oracle has failed.
        if solution.is_exact() || matches!(stop, Stop::Stalled(_)) {
            crew.journal.enter(Phase::Convexity);
            solution = solution.with_convexity(&problem, &crew.budget);
        }
        Ok(Outcome { solution, record: crew.journal.close(stop), tolerance: settings.tolerance })
    }

    /// Refines in the problem's own scalar, which may be inexact, without finish or proof.
    pub fn approximate<S: Scalar>(self, problem: &Problem<S>) -> Result<Approximation<S>, SettingsError> {
        let (settings, strategy, mut crew) = self.begin()?;
        let forms = Forms::new(problem);
        let (stop, best) =
            Refinement::new(&forms, &settings, Task::Problem, strategy, &mut crew).run(&mut NoProof);
        let mut x: Vec<S> =
            best.iterate.values.iter().map(|value| S::from_quotient(value, &forms.unit)).collect();
        let y = x.split_off(problem.variables());
        let y = if problem.sense == Sense::Maximize { y.into_iter().map(S::neg).collect() } else { y };
        Ok(Approximation { x, y, violations: best.violations, record: crew.journal.close(stop) })
    }

    fn begin(self) -> Result<(Settings, OwnStrategy<'a>, Crew<'a>), SettingsError> {
        let Self { oracle, polisher, mut boosts, settings, strategy, observers, interrupt } = self;
        settings.validate()?;
        boosts.retain(|boost| strategy.is_none() || !matches!(boost, Boost::Scaling(_)));
        let limit = settings.time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let crew = Crew {
            oracle: Consultant::new(oracle),
            polisher: polisher.map(Consultant::new),
            boosts: boosts.into_iter(),
            budget: Budget {
                deadline: limit.and_then(|limit| Instant::now().checked_add(limit)),
                interrupt,
                memory: Some(settings.memory_limit),
            },
            journal: Journal::new(observers),
        };
        Ok((settings, strategy, crew))
    }
}

/// Refines to a proof, or else verifies the best iterate.
fn prove<'a>(
    problem: &Problem,
    settings: &Settings,
    strategy: OwnStrategy<'a>,
    crew: &mut Crew<'a>,
) -> (Solution, Stop) {
    let forms = Forms::new(problem);
    let mut prover = ExactProver::new(problem, &forms, settings, Task::Problem);
    let (stop, best) = Refinement::new(&forms, settings, Task::Problem, strategy, crew).run(&mut prover);
    let solution = prover.into_solution().unwrap_or_else(|| {
        crew.journal.enter(Phase::Verification);
        if best.source.is_none() && !matches!(stop, Stop::Exact | Stop::Tolerance) {
            Solution::undecided(stop.to_string())
        } else {
            Solution::at(problem, to_point(problem, &forms, &best.iterate))
        }
    });
    (solution, stop)
}

struct NoProof;

impl<R> Prover<R> for NoProof {
    fn finish(&mut self, _: &Measured<R>, _: &mut Crew<'_>) -> Result<(), Stop> {
        Ok(())
    }

    fn diagnose(&mut self, _: &mut Crew<'_>) -> Result<(), Stop> {
        Ok(())
    }
}
