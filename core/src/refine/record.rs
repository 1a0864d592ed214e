//! What happened during a solve: the record that is kept, and the events that observers see.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

use super::Boost;
use crate::budget::Halt;
use crate::certificate::{Enclosure, Violations};
use crate::name::named;
use crate::oracle::Claim;
use crate::scalar::{Precision, Wide};
use crate::scaling::Call;

/// Why the oracle was called.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Attempt {
    /// The first call of a round.
    First,
    /// The same problem again, with the oracle's reliable options.
    Resolve,
    /// The problem at a smaller scale.
    Backstep,
    /// The same problem through a wider window.
    Widened,
    /// Back-solves on a settled face, by the polisher and not the oracle.
    Polish,
}

/// Which problem a round refines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Task {
    /// The user's problem.
    Problem,
    /// The problem of least violation, which yields a feasible point or a Farkas vector.
    Feasibility,
    /// The search for a ray along which the objective improves without end.
    Ray,
}

/// One call of an oracle, and its effect.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Round {
    /// Which problem it refines.
    pub task: Task,
    /// The number of solves of that problem accepted before this one: 0 for the first solve.
    pub number: u32,
    /// Why the oracle was called.
    pub attempt: Attempt,
    /// The oracle's name.
    pub oracle: String,
    /// The oracle's precision.
    pub precision: Precision,
    /// The scale factor `√σ`, which is the paper's `Δ`.
    pub scale: Wide,
    /// What the oracle believed of its answer, if it had one.
    pub claim: Option<Claim>,
    /// The violations that the answer leads to, if it was well formed.
    pub violations: Option<Violations<Wide>>,
    /// Why the answer was not accepted, or `None` if it was.
    pub failure: Option<String>,
    /// The oracle's iterations.
    pub iterations: u64,
    /// The oracle's time in this call.
    pub oracle_seconds: f64,
    /// The time since the solve began.
    pub elapsed_seconds: f64,
}

/// Why the refinement ended.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Stop {
    /// It found an answer without any violation, or proved that there is none.
    Exact,
    /// The violations are within the tolerance.
    Tolerance,
    /// It reached the limit on refinements.
    RefinementLimit,
    /// It reached the time limit.
    TimeLimit,
    /// It was interrupted.
    Interrupted,
    /// The exact answer is out of the budget's reach, and 1e-100 was reached instead; the text says why.
    OverBudget(String),
    /// The oracle made no more progress; the text is its last failure.
    Stalled(String),
    /// An enclosure proves the digits that were asked for.
    Digits,
}

impl Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exact => f.write_str("the answer is exact"),
            Self::Tolerance => f.write_str("the tolerance is reached"),
            Self::Digits => f.write_str("the digits are proved"),
            Self::RefinementLimit => f.write_str("the limit on refinements is reached"),
            Self::TimeLimit => f.write_str("the time limit is reached"),
            Self::Interrupted => f.write_str("interrupted"),
            Self::OverBudget(cause) => write!(f, "refined to 1e-100 instead: {cause}"),
            Self::Stalled(failure) => write!(f, "no more progress: {failure}"),
        }
    }
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::TimeLimit => Self::TimeLimit,
            Halt::Interrupted => Self::Interrupted,
        }
    }
}

/// A part of the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Phase {
    /// Clearing denominators and rounding the matrices.
    Setup,
    /// Waiting for an oracle.
    Oracle,
    /// Measuring an iterate and choosing the scaling.
    Residuals,
    /// Factorising the face's equations modulo a prime.
    Elimination,
    /// Lifting their solution to the rationals.
    Lifting,
    /// Checking the answer exactly.
    Verification,
    /// Proving or refuting convexity.
    Convexity,
    /// Testing whether a tiny change of the data would change the answer.
    Rounding,
    /// Proving bounds on the optimal value.
    Enclosure,
    /// Running the exact active-set method.
    Pivoting,
    /// Deciding whether the optimum is unique or degenerate.
    Uniqueness,
    /// Shrinking a conflict until it is irreducible.
    Conflict,
}

named!(Phase);

/// The record of a whole solve.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Record {
    /// Every call of an oracle, accepted or not.
    pub rounds: Vec<Round>,
    /// Why the refinement ended.
    pub stop: Stop,
    /// The wall time spent in each phase.
    pub phase_seconds: std::collections::BTreeMap<Phase, f64>,
    /// The pivots of the exact active-set method, in exact arithmetic.
    #[serde(default)]
    pub pivots: u64,
}

/// The iterations that the oracles took in these rounds.
pub(super) fn total_iterations(rounds: &[Round]) -> u64 {
    rounds.iter().fold(0, |sum, round| sum.saturating_add(round.iterations))
}

impl Record {
    /// The oracle solves of the user's problem that were accepted after the first.
    pub fn refinements(&self) -> usize {
        self.rounds
            .iter()
            .filter(|round| round.task == Task::Problem && round.failure.is_none())
            .count()
            .saturating_sub(1)
    }

    /// The oracle solves at a reduced scale.
    pub fn backsteps(&self) -> usize {
        self.rounds.iter().filter(|round| round.attempt == Attempt::Backstep).count()
    }

    /// The oracle solves repeated with reliable options.
    pub fn resolves(&self) -> usize {
        self.rounds.iter().filter(|round| round.attempt == Attempt::Resolve).count()
    }

    /// The iterations of all oracle solves.
    pub fn oracle_iterations(&self) -> u64 {
        total_iterations(&self.rounds)
    }

    /// The time that the oracles themselves took.
    pub fn oracle_seconds(&self) -> f64 {
        self.rounds.iter().fold(0.0, |sum, round| sum + round.oracle_seconds)
    }

    /// The time spent outside the oracles, nearly all of it in exact arithmetic.
    pub fn exact_seconds(&self) -> f64 {
        self.phase_seconds.iter().filter(|(phase, _)| **phase != Phase::Oracle).map(|(_, time)| time).sum()
    }

    /// The wall time of the solve.
    pub fn total_seconds(&self) -> f64 {
        self.phase_seconds.values().sum()
    }
}

/// Something that an [`Observer`] is told as it happens.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A phase begins.
    Phase(Phase),
    /// A call of an oracle has been judged.
    Round(&'a Round),
    /// The call just recorded has led to the next iterate.
    #[non_exhaustive]
    Accepted {
        /// Which problem it refines.
        task: Task,
        /// The call.
        call: Call<'a>,
    },
    /// The oracle has answered the user's problem itself, in the first call. The call's `x` and `y`
    /// are that answer, for minimising, whether it is accepted or not.
    #[non_exhaustive]
    FirstAnswer {
        /// The call.
        call: Call<'a>,
    },
    /// An exact system is about to be lifted. Its answer is often far shorter than the estimate.
    #[non_exhaustive]
    Lifting {
        /// The number of its unknowns.
        unknowns: usize,
        /// The estimated length of its denominator.
        bits: u64,
        /// The estimated memory of its answer.
        bytes: u64,
    },
    /// Rounds have stopped gaining, and this change is made.
    Boost(&'a Boost),
    /// Rounding may decide the answer, so the rounds that follow refine a nearby problem.
    Nearby,
    /// The exact active-set method has run.
    #[non_exhaustive]
    Pivoted {
        /// Its pivots in exact arithmetic.
        pivots: u64,
        /// Whether it has found a verdict.
        has_verdict: bool,
    },
    /// The exact answer is long, so an enclosure has been proved first. A limit will not lose it.
    #[non_exhaustive]
    Enclosed {
        /// The enclosure.
        enclosure: &'a Enclosure,
        /// The estimated length of the exact answer's denominator.
        bits: u64,
        /// The estimated memory of the exact answer.
        bytes: u64,
    },
}

/// Watches a solve, to log it or to show progress. Any `FnMut(Event)` is an observer.
///
/// ```
/// use qprefine::refine::Event;
/// use qprefine::{Problem, Refiner};
///
/// let problem = Problem::builder(1).hessian([[3]]).cost([-1]).build()?;
/// let mut phases = 0;
/// let observer = |event: Event<'_>| phases += usize::from(matches!(event, Event::Phase(_)));
/// Refiner::exact_active_set().observer(observer).solve(&problem)?;
/// assert!(phases > 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Observer {
    /// Takes note of one event.
    fn observe(&mut self, event: Event<'_>);
}

impl<F: FnMut(Event<'_>)> Observer for F {
    fn observe(&mut self, event: Event<'_>) {
        self(event);
    }
}
