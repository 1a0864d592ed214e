//! Plots of one value against another, and of true error against time.

use std::collections::BTreeSet;

use sha2::{Digest, Sha256};

use super::answers::has_optimum;
use super::chart::{Chart, Drawn, Line, Plot, Point};
use super::{Grid, group};
use crate::measures::MEASURES;
use crate::statistics::median;
use crate::{Results, Run};

/// These are plotted against each parameter that varies, and so are the user's metrics.
const USUAL: [&str; 4] = ["objective_error", "x_error", "first_seconds", "refinements"];

/// An axis is logarithmic if its positive values span more than this factor, and none is negative.
const WIDE_SPAN: f64 = 100.0;

/// The names of the values that some run has.
pub(super) fn names(results: &Results) -> Vec<&str> {
    let runs = results.runs();
    let own = runs.iter().flat_map(|run| run.metrics.keys().chain(run.parameters.keys()));
    let names: BTreeSet<&str> = own.map(String::as_str).chain(MEASURES.map(|(name, _)| name)).collect();
    names.into_iter().filter(|name| runs.iter().any(|run| run.value(name).is_some())).collect()
}

pub(super) fn usual(grid: &Grid<'_>) -> Drawn<Vec<Plot>> {
    let runs = grid.results.runs();
    let parameters: BTreeSet<&String> = runs.iter().flat_map(|run| run.parameters.keys()).collect();
    let metrics: BTreeSet<&str> =
        runs.iter().flat_map(|run| run.metrics.keys()).map(String::as_str).collect();
    let mut plots = Vec::new();
    for parameter in parameters.into_iter().filter(|name| *name != "seed") {
        let values: Vec<&f64> = runs.iter().filter_map(|run| run.parameters.get(parameter)).collect();
        if values.iter().any(|value| value != &values[0]) {
            for value in USUAL.iter().chain(&metrics) {
                plots.extend(sweep(grid, value, parameter)?);
            }
        }
    }
    Ok(plots)
}

fn is_logarithmic(name: &str, values: Vec<f64>) -> bool {
    let least = values.iter().copied().filter(|&value| value > 0.0).fold(f64::INFINITY, f64::min);
    let is_wide = name.ends_with("error") || values.iter().any(|&value| value > WIDE_SPAN * least);
    is_wide && values.iter().all(|&value| value >= 0.0)
}

/// A name as part of a file's name. One that has to be changed for that gets a hash, so that no two collide.
fn stem(name: &str) -> String {
    let plain: String = name.chars().filter(|&c| c.is_ascii_alphanumeric() || c == '_').take(40).collect();
    if plain == name { plain } else { format!("{plain}_{}", &format!("{:x}", Sha256::digest(name))[..8]) }
}

/// The solvers, with the accuracies of each taken together.
fn across_accuracies<'a>(grid: &Grid<'a>) -> Vec<(String, Vec<&'a Run>)> {
    let mut groups = Vec::new();
    for &run in grid.solvers.iter().flat_map(|(_, runs)| runs) {
        group(&mut groups, run.solver(false, grid.has_variants), run);
    }
    groups
}

/// The runs that have the value `name`, in groups that share it, in its order.
fn by_value<'a>(runs: &[&'a Run], value: &dyn Fn(&Run) -> Option<f64>) -> Vec<(f64, Vec<&'a Run>)> {
    let mut placed: Vec<(f64, &Run)> = runs.iter().filter_map(|&run| Some((value(run)?, run))).collect();
    placed.sort_by(|a, b| a.0.total_cmp(&b.0));
    placed
        .chunk_by(|a, b| a.0 == b.0)
        .map(|same| (same[0].0, same.iter().map(|pair| pair.1).collect()))
        .collect()
}

/// The plot of `value` against `against`, if some run has both.
pub(super) fn sweep(grid: &Grid<'_>, value: &str, against: &str) -> Drawn<Option<Plot>> {
    let (mut lines, mut absent) = (Vec::new(), 0);
    for (label, runs) in if against == "accuracy" { across_accuracies(grid) } else { grid.solvers.clone() } {
        let mut line = Line { label, points: Vec::new(), notes: Vec::new() };
        for (x, runs) in by_value(&runs, &|run| run.value(against)) {
            let mut values: Vec<f64> = runs.iter().filter_map(|run| run.value(value)).collect();
            values.sort_by(f64::total_cmp);
            absent += runs.len() - values.len();
            let Some(y) = median(values.clone()) else { continue };
            let (least, most) = (values[0], values[values.len() - 1]);
            line.points.push(Point { x, y, range: Some((least, most)) });
            line.notes.push(vec![
                format!("{least:?}"),
                format!("{most:?}"),
                values.len().to_string(),
                runs.len().to_string(),
            ]);
        }
        lines.push(line);
    }
    let points = || lines.iter().flat_map(|line| &line.points);
    if points().next().is_none() {
        return Ok(None);
    }
    let heights = points().filter_map(|point| point.range).flat_map(<[f64; 2]>::from).collect();
    let axes = [
        (against, is_logarithmic(against, points().map(|point| point.x).collect())),
        (value, is_logarithmic(value, heights)),
    ];
    let mut caption = String::from("The median and the range over the seeds, and over any other parameter.");
    if absent > 0 {
        caption += &format!(" Left out, for lack of this value: {absent} of the runs.");
    }
    let title = format!("{value} against {against}");
    let chart = Chart { title: &title, axes, columns: &["least", "most", "values", "runs"], lines };
    chart.plot(&format!("sweep-{}-{}", stem(value), stem(against)), &caption).map(Some)
}

/// True error against time, with a point for each accuracy, if several were asked for.
pub(super) fn work_precision(grid: &Grid<'_>) -> Drawn<Option<Plot>> {
    let mut lines = Vec::new();
    for (label, mut runs) in across_accuracies(grid) {
        let mut line = Line { label, points: Vec::new(), notes: Vec::new() };
        runs.retain(|run| has_optimum(run));
        for (accuracy, runs) in by_value(&runs, &|run| run.measure("accuracy")) {
            // A solver must not gain by giving up on the hard problems.
            let middle = |measure| {
                let value =
                    |run: &&Run| run.measure("error").and(run.measure(measure)).unwrap_or(f64::INFINITY);
                median(runs.iter().map(value).collect()).filter(|middle| middle.is_finite())
            };
            let Some(point) = middle("first_seconds").zip(middle("error")) else { continue };
            let answers = runs.iter().filter(|run| run.measure("error").is_some()).count();
            line.points.push(point.into());
            line.notes.push(vec![format!("{accuracy:e}"), answers.to_string(), runs.len().to_string()]);
        }
        lines.push(line);
    }
    if lines.iter().all(|line| line.points.len() < 2) {
        return Ok(None);
    }
    let axes = [("seconds", true), ("true relative error", true)];
    let chart = Chart { title: "Work and precision", axes, columns: &["accuracy", "answers", "runs"], lines };
    let caption = "A point for each tolerance that was asked for: the medians, over the problems, of the first solve's time and of \
                   the larger of its objective's error and its violation. A missing answer counts as the worst, so there is no point where half are missing.";
    chart.plot("work-precision", caption).map(Some)
}
