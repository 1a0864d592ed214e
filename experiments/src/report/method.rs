//! All that a reader needs to repeat the comparison, or to object to it.

use std::collections::BTreeSet;

use qprefine::scaling::ScalingKind;
use serde_json::Value;

use super::Grid;
use super::plots::CLOCK_NOISE;
use super::summary::{COUNT_SHIFT, SECONDS_SHIFT};
use super::table::{Table, strings};
use crate::Run;
use crate::claims::RULE;

pub(super) fn paragraphs(grid: &Grid<'_>) -> Vec<String> {
    let runs = grid.results.runs();
    let machines: BTreeSet<_> =
        runs.iter().map(|run| format!("qprefine {} on {}", run.version, run.machine)).collect();
    let mut paragraphs = vec![format!("Made by {}.", Vec::from_iter(machines).join("; "))];
    if runs.iter().any(|run| run.truth.is_some()) {
        let truth = "The truth is found once for each problem by qprefine's default solve, and verified in exact arithmetic. \
                     It is the truth of the data as written, of which a solver sees the nearest floats.";
        paragraphs.extend([truth.into(), RULE.into()]);
    } else {
        paragraphs.push(
            "These runs have no proved reference, so they have no true errors, and no claim is judged."
                .into(),
        );
    }
    if runs.iter().any(|run| run.settings.scaling != ScalingKind::Common) {
        paragraphs.push("Under a scaling other than the common factor, even the first solve may be of a rescaled problem.".into());
    }
    paragraphs.push(format!(
        "Each time was measured once. It is the solver's own, without reading the file, and without a bridge's overhead \
         where the bridge reports the solver's time. The time of a refinement adds the exact arithmetic. Geometric means \
         are shifted by {SECONDS_SHIFT} s and by {COUNT_SHIFT} refinement or iteration, and the profile by time adds \
         {CLOCK_NOISE} s to each run. An unreadable file, an oracle that is not available and a run that was killed from \
         outside count against no solver."
    ));
    paragraphs
}

pub(super) fn solvers(grid: &Grid<'_>) -> Table {
    let row = |(label, runs): &(String, Vec<&Run>)| {
        let run = runs.iter().find(|run| run.info.is_some()).unwrap_or(&runs[0]);
        let version = runs.iter().find_map(|run| run.oracle_version.clone());
        let mut row = vec![label.clone(), version.unwrap_or("-".into())];
        row.push(run.accuracy.map_or("not set".into(), |accuracy| accuracy.to_string()));
        let Some(info) = &run.info else { return [row, strings(&["-"; 3])].concat() };
        row.push(if info.takes_rows { "as stated" } else { "with slacks" }.into());
        row.push(if info.hot_start && run.settings.hot_start { "hot" } else { "cold" }.into());
        let options: Vec<String> = info.options.iter().map(|(key, value)| format!("{key}={value}")).collect();
        row.push(if options.is_empty() { "none stated".into() } else { options.join(", ") });
        row
    };
    Table {
        title: "Solvers",
        note: "Where no accuracy is set, a solver has the options that its oracle chooses for refinement. Any option not listed \
               is at the solver's default. A solver \"with slacks\" got each inequality row as an equation with a bounded slack variable. \
               Every first solve is cold; a hot solver builds on its last call in the refinements. Unless hot_start=false \
               is set below, a cold one may still keep its analysis of the sparsity pattern.",
        header: strings(&["solver", "version", "accuracy", "rows", "refinements start", "effective options"]),
        rows: grid.solvers.iter().map(row).collect(),
        is_text: true,
    }
}

pub(super) fn variants(grid: &Grid<'_>) -> Table {
    const OWN_COLUMNS: [&str; 4] = ["tolerance", "time_limit", "max_refinements", "memory_limit"];
    let mut rows: Vec<Vec<String>> = Vec::new();
    let mut seen = Vec::new();
    for run in grid.results.runs() {
        let settings = &run.settings;
        if seen.contains(&(&run.variant, settings)) {
            continue;
        }
        seen.push((&run.variant, settings));
        let Ok(Value::Object(all)) = serde_json::to_value(settings) else { continue };
        let others = all.iter().filter(|(key, _)| !OWN_COLUMNS.contains(&key.as_str()));
        let others: Vec<String> =
            others.map(|(key, value)| format!("{key}={value}").replace('"', "")).collect();
        rows.push(vec![
            run.variant.clone(),
            format!("{:.1}", settings.tolerance),
            settings.time_limit.map_or("none".into(), |seconds| format!("{seconds} s")),
            settings.max_refinements.to_string(),
            format!("{:.2} GiB", settings.memory_limit as f64 / f64::from(1 << 30)),
            others.join(", "),
        ]);
    }
    Table {
        title: "Goals and limits",
        note: "The goal bounds the absolute primal, dual and complementarity violations; 0 asks for the exact answer. \
               The limits hold for each solve. With resolve, a failed call is repeated with the oracle's reliable options.",
        header: strings(&["variant", "goal", "time", "refinements", "exact memory", "other settings"]),
        rows,
        is_text: true,
    }
}
