//! `results.csv`: one row per run.

use std::collections::BTreeSet;
use std::error::Error;

use super::answers::verdict;
use super::summary::TOLERANCES;
use crate::statistics::median;
use crate::text::spreadsheet_text as text;
use crate::{Results, Run};

/// A number may begin with a sign. Anything else in its place comes from a damaged file.
fn number(value: &str) -> String {
    if value.parse::<f64>().is_ok() { value.into() } else { text(value) }
}

fn shown(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

fn columns(results: &Results, run: &Run) -> Vec<(String, String)> {
    let (record, first) = (run.record.as_ref(), run.first_solve());
    let objective = if run.is_objective_misleading() { None } else { run.objective.as_deref() };
    let named = [
        ("problem", text(&run.problem)),
        ("oracle", text(&run.oracle)),
        (
            "precision",
            shown(
                record
                    .and_then(|record| record.rounds.first())
                    .map(|round| round.precision)
                    .or(run.precision),
            ),
        ),
        ("variant", text(&run.variant)),
        ("status", run.status.map_or("failed".into(), |status| status.to_string())),
        ("reached", run.reached.to_string()),
        ("refinements", shown(run.refinements())),
        ("seconds", shown(run.seconds())),
        ("exact_share", shown(run.exact_share())),
        ("violation", shown(run.violations().into_iter().min())),
        ("objective", shown(objective.map(number))),
        ("first_claim", shown(run.first_claim())),
        ("first_violation", shown(first.map(|(_, violations)| *violations.max()))),
        ("false_claim", results.is_false_claim(run).to_string()),
        ("to_active_set", shown(run.to_active_set)),
        ("to_exact", shown(run.to_exact)),
        ("digits_per_round", shown(median(run.digits_gained()).map(|digits| format!("{digits:.2}")))),
        ("backsteps", shown(record.map(|record| record.backsteps()))),
        ("resolves", shown(record.map(|record| record.resolves()))),
        ("oracle_iterations", shown(record.map(|record| record.oracle_iterations()))),
        ("reason", text(&run.reason)),
        ("problem_hash", text(&shown(run.problem_hash.as_ref()))),
    ];
    let by_tolerance =
        TOLERANCES.map(|tolerance| (format!("to_{tolerance:e}"), shown(run.refinements_to(tolerance))));
    named.into_iter().map(|(name, value)| (name.into(), value)).chain(by_tolerance).collect()
}

/// The columns after the user's metrics, which keep their places for those who count columns.
fn last_columns(run: &Run) -> Vec<(String, String)> {
    let (truth, errors) = (run.truth.as_ref(), run.first_errors);
    let named = [
        ("rounding_matters", run.rounding_matters.to_string()),
        ("is_nearby", run.is_nearby.to_string()),
        ("optimum", shown(run.optimum().map(number))),
        ("accuracy", shown(run.accuracy)),
        ("ending", run.ending().into()),
        ("proved", shown(truth.filter(|truth| truth.has_verdict()).map(verdict))),
        ("unique", shown(truth.and_then(|truth| truth.traits.unique))),
        ("degenerate", shown(truth.and_then(|truth| truth.traits.degenerate))),
        ("objective_error", shown(errors.and_then(|errors| errors.relative_objective_error))),
        ("primal_error", shown(errors.map(|errors| errors.relative_primal))),
        ("x_error", shown(errors.and_then(|errors| errors.x_error))),
        ("first_residual", shown(run.first_residual)),
        ("first_seconds", shown(run.measure("first_seconds"))),
    ];
    named.into_iter().map(|(name, value)| (name.into(), value)).collect()
}

pub(super) fn csv(results: &Results) -> Result<Vec<u8>, Box<dyn Error>> {
    let metrics: BTreeSet<&String> = results.runs().iter().flat_map(|run| run.metrics.keys()).collect();
    let parameters: BTreeSet<&String> = results.runs().iter().flat_map(|run| run.parameters.keys()).collect();
    let mut writer = csv::Writer::from_writer(Vec::new());
    for (index, run) in results.runs().iter().enumerate() {
        let own = metrics.iter().map(|&name| (text(name), shown(run.metrics.get(name).copied().flatten())));
        let given =
            parameters.iter().map(|&name| (format!("parameter_{name}"), shown(run.parameters.get(name))));
        let (names, values): (Vec<String>, Vec<String>) =
            columns(results, run).into_iter().chain(own).chain(last_columns(run)).chain(given).unzip();
        if index == 0 {
            writer.write_record(names)?;
        }
        writer.write_record(values)?;
    }
    Ok(writer.into_inner()?)
}
