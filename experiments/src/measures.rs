//! The numbers of a run by name, so that any can be plotted against any other.

use qprefine::oracle::Claim;
use qprefine::scalar::Wide;

use crate::statistics::median;
use crate::{Judgement, Run};

type Measure = fn(&Run) -> Option<f64>;

pub(crate) const MEASURES: [(&str, Measure); 17] = [
    ("error", |run| {
        float(
            run.answer_errors()
                .and_then(|errors| Some(errors.relative_objective_error?.max(errors.relative_primal))),
        )
    }),
    ("objective_error", |run| float(run.answer_errors()?.relative_objective_error)),
    ("x_error", |run| float(run.answer_errors()?.x_error)),
    ("primal_error", |run| float(run.answer_errors().map(|errors| errors.relative_primal))),
    ("first_residual", |run| float(run.answer_errors().and(run.first_residual))),
    ("first_seconds", |run| Some(run.first_round()?.oracle_seconds)),
    ("first_iterations", |run| run.first_claim().and(run.first_round()).map(|round| round.iterations as f64)),
    ("accuracy", |run| run.accuracy?.tolerance()),
    ("refinements", |run| run.refinements().filter(|_| run.reached).map(|count| count as f64)),
    ("seconds", |run| run.seconds().filter(|_| run.reached)),
    ("exact_share", Run::exact_share),
    ("to_active_set", |run| run.to_active_set.map(|count| count as f64)),
    ("to_exact", |run| run.to_exact.map(|count| count as f64)),
    ("digits_per_round", |run| median(run.digits_gained())),
    ("backsteps", |run| Some(run.record.as_ref()?.backsteps() as f64)),
    ("resolves", |run| Some(run.record.as_ref()?.resolves() as f64)),
    ("oracle_iterations", |run| Some(run.record.as_ref()?.oracle_iterations() as f64)),
];

/// The nearest float that is finite, and zero only for zero.
fn float(value: Option<Wide>) -> Option<f64> {
    let clamped = |value: Wide| value.to_float::<f64>().clamp(f64::MIN_POSITIVE, f64::MAX);
    value.map(|value| if value.is_zero() { 0.0 } else { clamped(value) })
}

impl Run {
    /// One of your own metrics, a parameter of the problem, or a measure, by its name.
    ///
    /// The first answer has the measures `objective_error` and `primal_error`, which are relative,
    /// `error`, which is the larger of those, `x_error`, `first_residual`, `first_seconds`,
    /// `first_iterations` and `accuracy`. The refinement has `refinements` and `seconds` if it reached
    /// its goal, and `exact_share`, `to_active_set`, `to_exact`, `digits_per_round`, `backsteps`,
    /// `resolves` and `oracle_iterations`.
    pub fn value(&self, name: &str) -> Option<f64> {
        match self.metrics.get(name) {
            Some(&own) => own,
            None => self.parameters.get(name).copied().or_else(|| self.measure(name)),
        }
    }

    /// A measure of ours, which no name of the user's can hide.
    pub(crate) fn measure(&self, name: &str) -> Option<f64> {
        MEASURES.iter().find(|(known, _)| *known == name).and_then(|(_, measure)| measure(self))
    }

    /// The errors of the first point, unless the solver said that there is no solution.
    fn answer_errors(&self) -> Option<&Judgement> {
        let denies = matches!(self.first_claim(), Some(Claim::Infeasible | Claim::Unbounded));
        self.first_errors.as_ref().filter(|_| !denies)
    }
}
