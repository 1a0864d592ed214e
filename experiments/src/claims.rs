//! When a solver's claim is false. The rule reads one run and what is proved of its problem, and no rival.
//!
//! A float solver that says "optimal" promises small residuals, relative to norms of its own choice.
//! It does not promise a small error. So the rule divides by the largest of the usual norms, and
//! the true errors are reported beside it without any accusation.

use qprefine::oracle::Claim;
use qprefine::scalar::Wide;
use qprefine::{Candidate, Problem, Rational, Status, Traits};
use serde::{Deserialize, Serialize};

use crate::{Judgement, Reference, Run};

/// The loosest default tolerance among the common solvers, which is OSQP's.
const LOOSEST_DEFAULT: f64 = 1e-3;

/// A solver may miss its tolerance by this factor, since it measures in its own scaling and norm.
const MARGIN: f64 = 10.0;

/// The rule, as the report states it.
pub(crate) const RULE: &str = "A claim is false only against a proved verdict, and never where a relative change of 1e-12 \
in the data was found to change that verdict. \"Infeasible\" or \"unbounded\" is false if an optimum is proved. \"Optimal\" \
is false if the answer's residual exceeds ten times the largest of 1e-3, the tolerances among the solver's options and its \
float's epsilon. The residual is the largest of: the primal violation over the largest of 1, x, the rows' terms and the finite \
sides; the dual violation over the largest of 1 and the terms of the reduced costs; and complementarity over the largest of \
1, the objective's terms and that dual scale times the 1-norm of x. The last two count only as far as the objective is \
truly wrong, relative to 1 and its terms. \"Inaccurate\" \
and \"stopped\" claim nothing.";

/// What the default solve has proved of a run's problem: a [`Reference`] without its point.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Truth {
    /// The problem's status.
    pub status: Status,
    /// Whether its optimum is unique, and whether that is degenerate.
    pub traits: Traits,
    /// Whether a relative change of 1e-12 in the data was found to change the status or the optimum.
    pub rounding_matters: bool,
    /// The optimal value, if it is proved exactly or by an enclosure.
    pub optimum: Option<String>,
}

impl Truth {
    pub(crate) fn of(reference: &Reference) -> Self {
        let Reference { status, traits, rounding_matters, optimum, .. } = reference.clone();
        Self { status, traits, rounding_matters, optimum }
    }

    pub(crate) fn has_verdict(&self) -> bool {
        self.optimum.is_some() || matches!(self.status, Status::Infeasible | Status::Unbounded)
    }
}

impl Run {
    /// Whether the first solve's claim is false, or `None` if there is no claim or no firm verdict.
    pub(crate) fn claim_is_false(&self) -> Option<bool> {
        let truth = self.truth.as_ref().filter(|truth| truth.has_verdict() && !truth.rounding_matters)?;
        match self.first_claim()? {
            Claim::Optimal => Some(self.first_residual? > self.allowed_residual().into()),
            Claim::Infeasible | Claim::Unbounded => Some(truth.optimum.is_some()),
            _ => Some(false),
        }
    }

    fn allowed_residual(&self) -> f64 {
        let options = self.info.iter().flat_map(|info| &info.options);
        let is_tolerance = |key: &str| ["tol", "eps", "accuracy"].iter().any(|word| key.contains(word));
        let tolerances = options
            .filter(|(key, _)| is_tolerance(&key.to_lowercase()))
            .filter_map(|(_, value)| value.parse::<f64>().ok())
            .filter(|&tolerance| tolerance < 1.0);
        let asked = self.accuracy.and_then(|accuracy| accuracy.tolerance());
        let epsilon = self.first_round().map(|round| (1.0 - f64::from(round.precision.bits())).exp2());
        MARGIN * tolerances.chain(asked).chain(epsilon).fold(LOOSEST_DEFAULT, f64::max)
    }
}

/// The residual of [`RULE`], for an answer with these errors.
pub(crate) fn residual(problem: &Problem, answer: &Candidate, errors: &Judgement) -> Wide {
    let sizes = |values: &[Rational]| values.iter().map(|value| Wide::from(value).abs()).collect::<Vec<_>>();
    let (x, y) = (sizes(&answer.x), sizes(answer.y.as_deref().unwrap_or_default()));
    let (mut rows, mut columns) = (vec![Wide::ZERO; problem.rows()], sizes(problem.cost()));
    let linear: Wide = problem.cost().iter().zip(&answer.x).map(|(c, x)| Wide::from(c) * Wide::from(x)).sum();
    let mut quadratic = Wide::ZERO;
    for (i, j, entry) in problem.hessian().entries() {
        let entry = Wide::from(entry);
        let term = entry * Wide::from(&answer.x[i]) * Wide::from(&answer.x[j]);
        columns[i] = columns[i] + entry.abs() * x[j];
        quadratic = quadratic + term;
        // Only one triangle is stored.
        if i != j {
            columns[j] = columns[j] + entry.abs() * x[i];
            quadratic = quadratic + term;
        }
    }
    for (i, j, entry) in problem.matrix().entries() {
        let entry = Wide::from(entry).abs();
        rows[i] = rows[i] + entry * x[j];
        columns[j] = columns[j] + entry * y.get(i).copied().unwrap_or(Wide::ZERO);
    }
    let bounds = problem.row_bounds().iter().chain(problem.variable_bounds());
    let sides = bounds.flat_map(|bounds| bounds.lower.iter().chain(&bounds.upper));
    let sides = sides.map(|side| Wide::from(side).abs());
    let length: Wide = x.iter().copied().sum();
    let primal_size = x.into_iter().chain(rows).chain(sides).fold(Wide::ONE, Wide::max);
    let dual_size = columns.into_iter().fold(Wide::ONE, Wide::max);
    let objective_size = linear.abs().max(quadratic.abs()).max(Wide::ONE);

    let dual = errors.dual.unwrap_or(Wide::ZERO) / dual_size;
    // A dual residual that a solver may leave shows here as a multiplier, times each variable's gap.
    let complementarity =
        errors.complementarity.unwrap_or(Wide::ZERO) / objective_size.max(dual_size * length);
    let optimality = dual.max(complementarity);
    let wrong_by = errors.objective_error.map_or(optimality, |error| error.abs() / objective_size);
    (errors.primal / primal_size).max(optimality.min(wrong_by))
}
