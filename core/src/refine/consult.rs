//! One call of an oracle: the refined problem goes in, a checked and unscaled correction comes out.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use super::residuals::{Residual, Residuals};
use super::standard::StandardForm;
use super::window::Window;
use crate::budget::Budget;
use crate::oracle::{Activity, Answer, AnyOracle, Claim, Effort, Info, Oracle, OracleError, Request, Reuse};
use crate::scalar::{Float, Wide};
use crate::scaling::Scaling;

/// The refined problem of one round, and how to solve it.
#[derive(Clone, Copy)]
pub(crate) struct Question<'a> {
    pub(crate) form: &'a StandardForm,
    pub(crate) residuals: &'a Residuals,
    pub(crate) scaling: &'a Scaling,
    pub(crate) window: Window,
    pub(crate) effort: Effort,
    /// The place of each constraint in the basis of the last accepted round.
    pub(crate) basis: Option<&'a [Activity]>,
    pub(crate) iteration_limit: Option<u64>,
    pub(crate) budget: &'a Budget,
}

/// A well-formed answer, in the units of the user's problem.
pub(crate) struct Correction {
    /// The changes of `x`, then those of `y`.
    pub(crate) step: Vec<Wide>,
    /// The place of each constraint in the oracle's basis. The window's edge counts as no bound.
    pub(crate) basis: Option<Vec<Activity>>,
    /// Whether the step ends at the window's edge.
    pub(crate) is_at_edge: bool,
}

/// What came of one call.
pub(crate) struct Reply {
    pub(crate) correction: Result<Correction, OracleError>,
    pub(crate) claim: Option<Claim>,
    pub(crate) iterations: u64,
    pub(crate) time: Duration,
}

/// An oracle, and what it remembers.
pub(crate) struct Consultant {
    pub(crate) oracle: AnyOracle,
    pub(crate) info: Info,
    /// The scaling of the problem that the oracle saw last.
    seen: Option<Scaling>,
}

impl Consultant {
    pub(crate) fn new(oracle: AnyOracle) -> Self {
        Self { info: oracle.info(), oracle, seen: None }
    }

    /// Says that the next question is about another problem.
    pub(crate) fn forget(&mut self) {
        self.seen = None;
    }

    pub(crate) fn ask(&mut self, question: Question<'_>) -> Reply {
        let reuse =
            self.seen.take().map_or(Reuse::Nothing, |seen| question.form.reuse(&seen, question.scaling));
        let reply = match &mut self.oracle {
            AnyOracle::F32(oracle) => question.put_to(oracle.as_mut(), reuse),
            AnyOracle::F64(oracle) => question.put_to(oracle.as_mut(), reuse),
            AnyOracle::F64x2(oracle) => question.put_to(oracle.as_mut(), reuse),
        };
        // An oracle that broke down is not asked to build on what it kept.
        self.seen = reply.claim.map(|_| question.scaling.clone());
        reply
    }
}

impl Question<'_> {
    fn put_to<F: Float>(&self, oracle: &mut dyn Oracle<F>, reuse: Reuse) -> Reply {
        let qp = self.form.refined::<F>(self.residuals, self.scaling, self.window);
        let working_set: Option<Vec<Activity>> =
            self.basis.map(|basis| self.form.columns.iter().map(|&k| basis[k]).collect());
        let interrupted = || self.budget.check().is_err();
        let request = Request {
            reuse,
            effort: self.effort,
            working_set: working_set.as_deref(),
            iteration_limit: self.iteration_limit,
            time_limit: self.budget.time_left(),
            interrupt: Some(&interrupted),
        };
        let start = Instant::now();
        let answer = catch_unwind(AssertUnwindSafe(|| oracle.solve(&qp, &request)))
            .unwrap_or_else(|_| Err(OracleError::Failed("the oracle panicked".into())));
        let time = start.elapsed();
        match answer {
            Ok(answer) => Reply {
                correction: self.correction(&answer),
                claim: Some(answer.claim),
                iterations: answer.iterations,
                time: answer.solver_time.map_or(time, |own| own.min(time)),
            },
            Err(error) => Reply { correction: Err(error), claim: None, iterations: 0, time },
        }
    }

    fn correction<F: Float>(&self, answer: &Answer<F>) -> Result<Correction, OracleError> {
        let (n, m, width) = (self.form.matrix.columns(), self.form.matrix.rows(), self.form.columns.len());
        let places = answer.working_set.as_ref().map_or(width, Vec::len);
        if (answer.x.len(), answer.y.len(), places) != (width, m, width) {
            return Err(OracleError::Failed("the oracle's answer has the wrong length".into()));
        }
        if !answer.x.iter().chain(&answer.y).all(|value| value.is_finite()) {
            return Err(OracleError::Failed("the oracle's answer holds NaN or infinity".into()));
        }
        let primal = (0..n).map(|j| Wide::from_float(answer.x[j]).shifted(-self.scaling.primal(j)));
        let dual = (0..m).map(|i| Wide::from_float(answer.y[i]).shifted(-self.scaling.dual(n + i)));
        let mut steps = self.form.columns.iter().zip(&answer.x);
        Ok(Correction {
            step: primal.chain(dual).collect(),
            basis: answer.working_set.as_deref().map(|set| self.basis(set)),
            is_at_edge: steps.any(|(&k, &step)| self.window.stops(self.scaled(k), Wide::from_float(step))),
        })
    }

    fn scaled(&self, k: usize) -> Residual {
        self.scaling.apply(k, &self.residuals.constraints[k])
    }

    fn basis(&self, working_set: &[Activity]) -> Vec<Activity> {
        // An equality row has no slack, and is always on its side.
        let mut basis = vec![Activity::Lower; self.residuals.constraints.len()];
        for (&k, &place) in self.form.columns.iter().zip(working_set) {
            let (residual, seen) = (self.scaled(k), self.window.clamp(self.scaled(k)));
            basis[k] = match place {
                Activity::Lower if !seen.lower.is_finite() || seen.lower != residual.lower => Activity::Held,
                Activity::Upper if !seen.upper.is_finite() || seen.upper != residual.upper => Activity::Held,
                place => place,
            };
        }
        basis
    }
}
