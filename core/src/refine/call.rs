//! One call of an oracle: the refined problem goes in, a checked answer comes out.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use super::record::Attempt;
use super::standard::StandardForm;
use super::window::Window;
use crate::budget::Budget;
use crate::kkt::{Residual, Residuals};
use crate::oracle::{
    Activity, Answer, AnyOracle, Claim, Effort, Info, OpenOracle, Oracle, OracleError, Qp, Request, Reuse,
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
}

impl HotOracle {
    pub(crate) fn new(oracle: AnyOracle) -> Self {
        Self { info: oracle.info(), oracle, last_scaling: None }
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
        let reuse = match &self.last_scaling {
            Some(last) => refined.standard.reuse(last, &refined.plan.scaling),
            None => Reuse::Nothing,
        };
        let mut report = CallReport {
            oracle: self.info.name.clone(),
            precision: self.oracle.precision(),
            claim: None,
            iterations: 0,
            time: Duration::ZERO,
        };
        let answer = match &mut self.oracle {
            AnyOracle::F32(oracle) => refined.solve(oracle.as_mut(), reuse, budget, &mut report),
            AnyOracle::F64(oracle) => refined.solve(oracle.as_mut(), reuse, budget, &mut report),
            AnyOracle::F64x2(oracle) => refined.solve(oracle.as_mut(), reuse, budget, &mut report),
            AnyOracle::Open(oracle) => refined.solve_in_full(oracle, reuse, budget, &mut report),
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
        reuse: Reuse,
        budget: &Budget,
        report: &mut CallReport,
    ) -> Result<RefinedSolution, OracleError> {
        let qp = self.standard.refined::<F>(self.current, &self.plan.scaling, self.plan.window);
        let answer = self.call(|request| oracle.solve(&qp, request), reuse, budget, report)?;
        self.checked(answer.map(Wide::from_float))
    }

    fn solve_in_full(
        &self,
        oracle: &mut OpenOracle,
        reuse: Reuse,
        budget: &Budget,
        report: &mut CallReport,
    ) -> Result<RefinedSolution, OracleError> {
        let qp = (self.in_full)(oracle.precision.bits());
        let answer = self.call(|request| oracle.solve(&qp, request), reuse, budget, report)?;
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

    /// Makes the request, has `solve` answer it, and reports what that took.
    fn call<T>(
        &self,
        solve: impl FnOnce(&Request<'_>) -> Result<Answer<T>, OracleError>,
        reuse: Reuse,
        budget: &Budget,
        report: &mut CallReport,
    ) -> Result<Answer<T>, OracleError> {
        let CallPlan { attempt, basis, iteration_limit, .. } = self.plan;
        let working_set: Option<Vec<Activity>> =
            basis.as_ref().map(|basis| self.standard.columns.iter().map(|&k| basis[k]).collect());
        let interrupted = || budget.check().is_err();
        let request = Request {
            reuse,
            effort: if *attempt == Attempt::Resolve { Effort::Reliable } else { Effort::Fast },
            working_set: working_set.as_deref(),
            iteration_limit: *iteration_limit,
            time_limit: budget.time_left(),
            interrupt: Some(&interrupted),
        };
        let start = Instant::now();
        let answer = catch_unwind(AssertUnwindSafe(|| solve(&request)))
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
