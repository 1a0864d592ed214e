//! What the refinement asks of a floating-point solver.
//!
//! An [`Oracle`] solves problems in the standard form of [`Qp`], approximately. Nothing that it
//! says is believed: its answer is measured exactly, and its status is a hint.

mod any;
mod open;
mod qp;
mod rows;

use std::time::Duration;

use serde::{Deserialize, Serialize};

pub use any::AnyOracle;
pub use open::OpenOracle;
pub use qp::Qp;
pub use rows::Rows;

use crate::name::named;
use crate::scalar::{Float, convert};

/// A floating-point QP solver that computes in `F`.
///
/// ```
/// use qprefine::oracle::{Answer, Claim, Info, Oracle, OracleError, Qp, Request};
/// use qprefine::{Problem, Refiner};
///
/// /// Solves problems of one variable without rows, whose `Q` is positive.
/// struct Parabola;
///
/// impl Oracle<f64> for Parabola {
///     fn info(&self) -> Info {
///         Info::new("parabola", "1")
///     }
///
///     fn solve(&mut self, qp: &Qp<f64>, _: &Request<'_>) -> Result<Answer<f64>, OracleError> {
///         let x = (-qp.cost[0] / qp.hessian.values()[0]).clamp(qp.lower[0], qp.upper[0]);
///         Ok(Answer::new(Claim::Optimal, vec![x], Vec::new(), 1))
///     }
/// }
///
/// let problem = Problem::builder(1).hessian([[3]]).cost([-1]).build()?;
/// assert_eq!(Refiner::new(Parabola).solve(&problem)?.solution.x()[0].to_string(), "1/3");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Oracle<F: Float>: Send {
    /// The solver's name, version and abilities.
    fn info(&self) -> Info;

    /// Solves `qp` approximately.
    ///
    /// A solver that stops short should still answer with its best point and an honest
    /// [`Claim`], because an inaccurate point often makes progress. An error means that it has
    /// no point to offer.
    fn solve(&mut self, qp: &Qp<F>, request: &Request<'_>) -> Result<Answer<F>, OracleError>;

    /// Solves `qp` with the inequalities `rows` in place of `Ax = b`, so [`Qp::rhs`] only counts the rows.
    ///
    /// The refinement calls this instead of [`solve`](Self::solve) if [`Info::takes_rows`] is set.
    /// A multiplier is nonnegative on its row's lower side and nonpositive on the upper. Working
    /// sets have an entry per variable and then one per row. By default, each inequality gets a slack.
    fn solve_rows(
        &mut self,
        qp: &Qp<F>,
        rows: &Rows<F>,
        request: &Request<'_>,
    ) -> Result<Answer<F>, OracleError> {
        rows::with_slacks(qp, rows, request, &mut |qp, _, request| self.solve(qp, request))
    }

    /// Sets one of the solver's own options. An unknown key is an error.
    fn set_option(&mut self, key: &str, value: &str) -> Result<(), OracleError> {
        let _ = value;
        Err(OracleError::BadOption(format!("unknown option `{key}`: this oracle has none")))
    }
}

/// Solves a standard form whose last columns are so many `slacks`, without them if the oracle `takes_rows`.
pub(crate) fn solve_standard<F: Float>(
    oracle: &mut dyn Oracle<F>,
    takes_rows: bool,
    qp: &Qp<F>,
    slacks: usize,
    request: &Request<'_>,
) -> Result<Answer<F>, OracleError> {
    if takes_rows {
        rows::without_slacks(qp, slacks, request, &mut |qp, rows, request| {
            oracle.solve_rows(qp, rows, request)
        })
    } else {
        oracle.solve(qp, request)
    }
}

/// What an oracle says of itself.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Info {
    /// The name by which users ask for it.
    pub name: String,
    /// The solver's version.
    pub version: String,
    /// It returns [`Answer::working_set`].
    pub working_set: bool,
    /// It starts from [`Request::working_set`], and is faster under [`Reuse::Matrices`].
    pub hot_start: bool,
    /// It tries harder under [`Effort::Reliable`], so that a second attempt is worth making.
    pub reliable_mode: bool,
    /// It takes inequality rows as they are stated, through [`Oracle::solve_rows`].
    #[serde(default)]
    pub takes_rows: bool,
    /// The options in effect for a first attempt, as keys and values. Any other is at the solver's default.
    #[serde(default)]
    pub options: Vec<(String, String)>,
}

impl Info {
    /// An oracle with none of the optional abilities.
    pub fn new(name: impl Into<String>, version: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            version: version.into(),
            working_set: false,
            hot_start: false,
            reliable_mode: false,
            takes_rows: false,
            options: Vec::new(),
        }
    }
}

/// What a problem shares with the one that the same oracle was given last.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Reuse {
    /// Nothing.
    #[default]
    Nothing,
    /// The sizes and the sparsity patterns, so a symbolic analysis still holds.
    Pattern,
    /// `Q` and `A`, bit for bit, so a factorisation still holds. Any vector may have changed,
    /// and with it which bounds are finite or equal.
    Matrices,
}

/// How hard an oracle should try.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Effort {
    /// Favour speed: the refinement will repair small errors.
    #[default]
    Fast,
    /// Favour success: a fast attempt has failed.
    Reliable,
}

/// The place of one variable in a working set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Activity {
    /// Basic: free to move, with a reduced cost of zero.
    Free,
    /// Nonbasic, on its lower bound.
    Lower,
    /// Nonbasic, on its upper bound.
    Upper,
    /// Nonbasic off its bounds: held where it is, because the objective is flat along it.
    Held,
}

/// The circumstances of one call of [`Oracle::solve`]. An oracle may ignore any of them.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Request<'a> {
    /// What is unchanged since the previous call.
    pub reuse: Reuse,
    /// How hard to try.
    pub effort: Effort,
    /// The working set to start from, one entry per variable. It need not be a valid basis.
    pub working_set: Option<&'a [Activity]>,
    /// Whether the caller needs the active constraints more than further digits, so that the solver
    /// may stop once they are plain. Only a solve with a polisher says so.
    pub face_suffices: bool,
    /// The most iterations to spend.
    pub iteration_limit: Option<u64>,
    /// The most time to spend, counted from the call.
    pub time_limit: Option<Duration>,
    /// Turns true when the user wants the solve to end. Poll it once per iteration.
    pub interrupt: Option<&'a (dyn Fn() -> bool + Sync)>,
}

impl Request<'_> {
    /// Whether a solver that has spent this many iterations and this much time should stop.
    pub fn is_spent(&self, iterations: u64, elapsed: Duration) -> bool {
        self.iteration_limit.is_some_and(|limit| iterations >= limit)
            || self.time_limit.is_some_and(|limit| elapsed >= limit)
            || self.interrupt.is_some_and(|interrupted| interrupted())
    }
}

/// What an oracle believes of its own answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Claim {
    /// The point is optimal within the solver's tolerances.
    Optimal,
    /// The solver stalled short of its tolerances.
    Inaccurate,
    /// The problem has no feasible point.
    Infeasible,
    /// The objective has no lower bound.
    Unbounded,
    /// A limit or an interrupt ended the solve.
    Stopped,
}

named!(Claim);

/// An oracle's approximate solution.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Answer<F> {
    /// What the oracle believes of it.
    pub claim: Claim,
    /// The variables.
    pub x: Vec<F>,
    /// The rows' multipliers, signed so that the reduced costs `Qx + c − Aᵀy` are nonnegative
    /// on lower bounds and nonpositive on upper ones.
    pub y: Vec<F>,
    /// The iterations spent, as the solver counts them.
    pub iterations: u64,
    /// The final working set, one entry per variable, from a solver that has one.
    pub working_set: Option<Vec<Activity>>,
    /// The solver's own time, where a bridge to it adds time that should not count against it.
    pub solver_time: Option<Duration>,
}

impl<F> Answer<F> {
    /// An answer without a working set.
    pub fn new(claim: Claim, x: Vec<F>, y: Vec<F>, iterations: u64) -> Self {
        Self { claim, x, y, iterations, working_set: None, solver_time: None }
    }

    pub(crate) fn map<G>(self, convert: impl Fn(F) -> G) -> Answer<G> {
        let Self { claim, x, y, iterations, working_set, solver_time } = self;
        let [x, y] = [x, y].map(|values| values.into_iter().map(&convert).collect());
        Answer { claim, x, y, iterations, working_set, solver_time }
    }
}

impl<F: Float> Answer<F> {
    /// The same answer, rounded to another float.
    pub fn convert<G: Float>(self) -> Answer<G> {
        self.map(convert)
    }
}

/// Why an oracle has no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error, Serialize, Deserialize)]
#[non_exhaustive]
pub enum OracleError {
    /// The solver broke down on this problem. It may succeed on the next.
    #[error("{0}")]
    Failed(String),
    /// The solver cannot take a problem of this kind or size, so asking again is futile.
    #[error("{0}")]
    Unsupported(String),
    /// An option is unknown, or its value is not valid.
    #[error("{0}")]
    BadOption(String),
}
