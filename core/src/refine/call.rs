//! One call of an oracle: the refined problem goes in, a checked answer comes out.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use super::record::Attempt;
use super::standard::StandardForm;
use super::window::Window;
use crate::budget::Budget;
use crate::kkt::{Residual, Residuals};
use crate::oracle::{
    Activity, Answer, AnyOracle, Claim, Effort, Info, OpenOracle, Oracle, OracleError, Qp, Request,
    solve_standard,
};
use crate::scalar::{Digits, Dyadic, Float, Precision, Ring, Wide};
use crate::scaling::Scaling;

/// How one call is to be made.
pub(super) struct CallPlan {
    /// The number of solves accepted before this call: the paper's `k`.
    pub(super) round: u32,
    pub(super) attempt: Attempt,
    pub(super) scaling: Scaling,
    pub(super) window: Window,
    /// The place of each constraint in the basis to start from.
    pub(super) basis: Option<Vec<Activity>>,
    pub(super) iteration_limit: Option<u64>,
    /// Whether the oracle may stop once the face is plain.
    pub(super) face_suffices: bool,
}

/// The paper's `P^Δ`: the problem whose solution is the current iterate's error, scaled up.
pub(super) struct RefinedProblem<'a> {
    pub(super) standard: &'a StandardForm,
    /// The residuals of the current iterate.
    pub(super) current: &'a Residuals,
    pub(super) plan: &'a CallPlan,
    /// Computes the problem to a given number of bits.
    pub(super) in_full: &'a dyn Fn(u32) -> Qp<Digits>,
}

/// An oracle's well-formed answer to a refined problem: the paper's `(x*, y*)`, without slacks.
pub(super) struct RefinedSolution {
    pub(super) x: Vec<Wide>,
    pub(super) y: Vec<Wide>,
    /// `x` and then `y` with all their digits, if the oracle's float may have more than `Wide`.
    pub(super) full: Option<Vec<Dyadic>>,
    /// The place of each constraint in the oracle's basis. The window's edge counts as no bound.
    pub(super) basis: Option<Vec<Activity>>,
    /// Whether the step ends at the window's edge.
    pub(super) is_at_edge: bool,
}

/// What an oracle says of one call, and what the call took.
pub(super) struct CallReport {
    pub(super) oracle: String,
    pub(super) precision: Precision,
    pub(super) claim: Option<Claim>,
    pub(super) iterations: u64,
    pub(super) time: Duration,
}

/// An oracle, with what it may reuse of its last call.
pub(crate) struct HotOracle {
    pub(super) oracle: AnyOracle,
    pub(super) info: Info,
    /// The scaling of the problem that the oracle saw last.
    last_scaling: Option<Scaling>,
    /// Whether the oracle may be told what to reuse and where to start.
    may_start_hot: bool,
}

impl HotOracle {
    pub(crate) fn new(oracle: AnyOracle, may_start_hot: bool) -> Self {
        Self { info: oracle.info(), oracle, last_scaling: None, may_start_hot }
    }

    /// Takes `other` as the oracle, and leaves the present one in its place.
    pub(crate) fn exchange(&mut self, other: &mut AnyOracle) {
        std::mem::swap(&mut self.oracle, other);
        self.info = self.oracle.info();
        self.forget();
    }

    /// Makes the next call a cold start, because it is for another problem.
    pub(crate) fn forget(&mut self) {
        self.last_scaling = None;
    }

    /// Rounds the refined problem to the oracle's float, and has the oracle solve it.
    pub(super) fn solve(
        &mut self,
        refined: &RefinedProblem<'_>,
        budget: &Budget,
    ) -> (Result<RefinedSolution, OracleError>, CallReport) {
        let mut request = Request::default();
        let working_set = refined.working_set();
        if self.may_start_hot {
            request.working_set = working_set.as_deref();
            if let Some(last) = &self.last_scaling {
                request.reuse = refined.standard.reuse(last, &refined.plan.scaling);
            }
        }
        let interrupted = || budget.check().is_err();
        request.effort =
            if refined.plan.attempt == Attempt::Resolve { Effort::Reliable } else { Effort::Fast };
        request.iteration_limit = refined.plan.iteration_limit;
        request.face_suffices = refined.plan.face_suffices;
        request.time_limit = budget.time_left();
        request.interrupt = Some(&interrupted);
        let mut report = CallReport {
            oracle: self.info.name.clone(),
            precision: self.oracle.precision(),
            claim: None,
            iterations: 0,
            time: Duration::ZERO,
        };
        let takes_rows = self.info.takes_rows;
        let answer = match &mut self.oracle {
            AnyOracle::F32(oracle) => refined.solve(oracle.as_mut(), takes_rows, &request, &mut report),
            AnyOracle::F64(oracle) => refined.solve(oracle.as_mut(), takes_rows, &request, &mut report),
            AnyOracle::F64x2(oracle) => refined.solve(oracle.as_mut(), takes_rows, &request, &mut report),
            AnyOracle::Open(oracle) => refined.solve_in_full(oracle, &request, &mut report),
        };
        // An oracle that broke down is not asked to build on what it kept.
        self.last_scaling = report.claim.is_some().then(|| refined.plan.scaling.clone());
        (answer, report)
    }
}

impl RefinedProblem<'_> {
    fn solve<F: Float>(
        &self,
        oracle: &mut dyn Oracle<F>,
        takes_rows: bool,
        request: &Request<'_>,
        report: &mut CallReport,
    ) -> Result<RefinedSolution, OracleError> {
        let qp = self.standard.refined::<F>(self.current, &self.plan.scaling, self.plan.window);
        let answer =
            timed(|| solve_standard(oracle, takes_rows, &qp, self.standard.slacks(), request), report)?;
        self.checked(answer.map(Wide::from_float))
    }

    fn solve_in_full(
        &self,
        oracle: &mut OpenOracle,
        request: &Request<'_>,
        report: &mut CallReport,
    ) -> Result<RefinedSolution, OracleError> {
        let qp = (self.in_full)(oracle.precision.bits());
        let answer = timed(|| oracle.solve(&qp, self.standard.slacks(), request), report)?;
        let variables = answer.x.iter().take(self.standard.matrix.columns());
        let full = variables.chain(&answer.y).map(|value| match value {
            Digits::Finite(value) => Some(value.clone()),
            Digits::Special(_) => None,
        });
        let full = full.collect();
        let rounded = answer.map(|value| match value {
            Digits::Finite(value) => value.to_wide(),
            Digits::Special(_) => Wide::INFINITY,
        });
        Ok(RefinedSolution { full, ..self.checked(rounded)? })
    }

    /// The place of each column of the standard form in the basis to start from.
    fn working_set(&self) -> Option<Vec<Activity>> {
        self.plan.basis.as_ref().map(|basis| self.standard.columns.iter().map(|&k| basis[k]).collect())
    }

    /// The answer, if it has the right shape and is finite.
    fn checked(&self, answer: Answer<Wide>) -> Result<RefinedSolution, OracleError> {
        let (n, m, width) =
            (self.standard.matrix.columns(), self.standard.matrix.rows(), self.standard.columns.len());
        let places = answer.working_set.as_ref().map_or(width, Vec::len);
        if (answer.x.len(), answer.y.len(), places) != (width, m, width) {
            return Err(OracleError::Failed("the oracle's answer has the wrong length".into()));
        }
        if !answer.x.iter().chain(&answer.y).all(|value| value.is_finite()) {
            return Err(OracleError::Failed("the oracle's answer holds NaN or infinity".into()));
        }
        let mut steps = self.standard.columns.iter().zip(&answer.x);
        Ok(RefinedSolution {
            x: answer.x[..n].to_vec(),
            y: answer.y,
            full: None,
            basis: answer.working_set.as_deref().map(|set| self.basis(set)),
            is_at_edge: steps.any(|(&k, &step)| self.plan.window.stops(self.scaled(k), step)),
        })
    }

    /// The residual of constraint `k` under this call's scaling.
    fn scaled(&self, k: usize) -> Residual {
        self.plan.scaling.apply(k, &self.current.constraints[k])
    }

    /// The place of each constraint, from that of each column of the standard form.
    fn basis(&self, working_set: &[Activity]) -> Vec<Activity> {
        // An equality row has no slack, and is always on its side.
        let mut basis = vec![Activity::Lower; self.current.constraints.len()];
        for (&k, &place) in self.standard.columns.iter().zip(working_set) {
            let (residual, seen) = (self.scaled(k), self.plan.window.clamp(self.scaled(k)));
            basis[k] = match place {
                Activity::Lower if !seen.lower.is_finite() || seen.lower != residual.lower => Activity::Held,
                Activity::Upper if !seen.upper.is_finite() || seen.upper != residual.upper => Activity::Held,
                place => place,
            };
        }
        basis
    }
}

/// Calls `solve`, and reports what that took.
fn timed<T>(
    solve: impl FnOnce() -> Result<Answer<T>, OracleError>,
    report: &mut CallReport,
) -> Result<Answer<T>, OracleError> {
    let start = Instant::now();
    let answer = catch_unwind(AssertUnwindSafe(solve))
        .unwrap_or_else(|_| Err(OracleError::Failed("the oracle panicked".into())));
    report.time = start.elapsed();
    let answer = answer?;
    report.claim = Some(answer.claim);
    report.iterations = answer.iterations;
    if let Some(solver_time) = answer.solver_time {
        report.time = report.time.min(solver_time);
    }
    Ok(answer)
}
