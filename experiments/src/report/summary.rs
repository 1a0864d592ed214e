//! The tables that sum an experiment up. A run that fails stays in every mean, at its limits.

use qprefine::refine::Record;

use super::Grid;
use super::table::Table;
use crate::{Run, shifted_geometric_mean};

/// The tolerances for which refinements are counted.
pub(super) const TOLERANCES: [f64; 5] = [1e-6, 1e-9, 1e-20, 1e-50, 1e-100];

/// The shifts of the geometric means, as in the paper.
const SECONDS_SHIFT: f64 = 0.01;
const COUNT_SHIFT: f64 = 1.0;

fn seconds(run: &Run) -> f64 {
    run.seconds().filter(|_| run.reached).or(run.settings.time_limit).unwrap_or(f64::INFINITY)
}

fn refinements(run: &Run) -> f64 {
    run.refinements()
        .filter(|_| run.reached)
        .map_or(run.settings.max_refinements.into(), |count| count as f64)
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

pub(super) fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    Some((values.get(values.len() / 2)? + values[(values.len() - 1) / 2]) / 2.0)
}

fn figure(value: f64, decimals: usize) -> String {
    if value.is_nan() { "-".into() } else { format!("{value:.decimals$}") }
}

fn strings(texts: &[&str]) -> Vec<String> {
    texts.iter().map(|&text| text.into()).collect()
}

pub(super) fn ranking(grid: &Grid<'_>) -> Table {
    let effort = |runs: &[&Run]| shifted_geometric_mean(runs.iter().map(|run| refinements(run)), COUNT_SHIFT);
    let solved = |runs: &[&Run]| runs.iter().filter(|run| run.reached).count();
    let mut solvers: Vec<_> = grid.solvers.iter().collect();
    solvers.sort_by(|(_, a), (_, b)| solved(b).cmp(&solved(a)).then(effort(a).total_cmp(&effort(b))));
    let row = |(label, runs): &(String, Vec<&Run>)| {
        let total = |count: fn(&Record) -> usize| {
            runs.iter().filter_map(|run| run.record.as_ref()).map(count).sum::<usize>()
        };
        vec![
            label.clone(),
            format!("{}/{}", solved(runs), runs.len()),
            runs.iter().filter(|run| run.to_exact.is_some()).count().to_string(),
            runs.iter().filter(|run| grid.results.is_false_claim(run)).count().to_string(),
            figure(effort(runs), 1),
            figure(median(runs.iter().flat_map(|run| run.digits_gained()).collect()).unwrap_or(f64::NAN), 1),
            total(Record::backsteps).to_string(),
            total(Record::resolves).to_string(),
            figure(shifted_geometric_mean(runs.iter().map(|run| seconds(run)), SECONDS_SHIFT), 3),
            figure(100.0 * mean(runs.iter().filter_map(|run| run.exact_share())), 0),
        ]
    };
    Table {
        title: "Ranking",
        note: "Refinements and seconds are shifted geometric means, with failures at their limits. Digits is the median gain of a refinement.",
        header: strings(&[
            "solver",
            "solved",
            "exact",
            "false claims",
            "refinements",
            "digits",
            "backsteps",
            "resolves",
            "seconds",
            "% exact time",
        ]),
        rows: solvers.into_iter().map(row).collect(),
    }
}

pub(super) fn tolerances(grid: &Grid<'_>) -> Table {
    let row = |(label, runs): &(String, Vec<&Run>)| {
        let cell = |measure: &dyn Fn(&Run) -> Option<usize>| {
            let counts: Vec<usize> = runs.iter().filter_map(|run| measure(run)).collect();
            format!("{} ({})", figure(mean(counts.iter().map(|&count| count as f64)), 1), counts.len())
        };
        let by_tolerance = TOLERANCES.map(|tolerance| cell(&|run| run.refinements_to(tolerance)));
        [label.clone()]
            .into_iter()
            .chain(by_tolerance)
            .chain([cell(&|run| run.to_active_set), cell(&|run| run.to_exact)])
            .collect()
    };
    let goals = TOLERANCES.map(|tolerance| format!("{tolerance:e}"));
    Table {
        title: "Refinements to each goal",
        note: "The mean over the problems on which the goal was reached, and in brackets their number.",
        header: [strings(&["solver"]), goals.to_vec(), strings(&["active set", "exact"])].concat(),
        rows: grid.solvers.iter().map(row).collect(),
    }
}

pub(super) fn subsets(grid: &Grid<'_>) -> Table {
    let mut rows = Vec::new();
    for least in [0.0, 0.01, 0.1, 1.0, 10.0] {
        let is_hard =
            |problem: &&str| grid.row(problem).into_iter().flatten().any(|run| seconds(run) > least);
        let subset: Vec<&str> = grid.problems.iter().copied().filter(is_hard).collect();
        for (label, runs) in grid.solvers.iter().filter(|_| !subset.is_empty()) {
            let runs = runs.iter().filter(|run| subset.contains(&run.problem.as_str()));
            let means = |values: Vec<f64>, shift, decimals| {
                [mean(values.iter().copied()), shifted_geometric_mean(values, shift)]
                    .map(|value| figure(value, decimals))
            };
            let iterations =
                runs.clone().filter_map(|run| Some(run.record.as_ref()?.oracle_iterations() as f64));
            let name = if least > 0.0 { format!("> {least} s") } else { "all".into() };
            let figures = [
                means(runs.clone().map(|run| seconds(run)).collect(), SECONDS_SHIFT, 3),
                means(runs.map(|run| refinements(run)).collect(), COUNT_SHIFT, 1),
                means(iterations.collect(), COUNT_SHIFT, 0),
            ];
            rows.push([vec![label.clone(), name, subset.len().to_string()], figures.concat()].concat());
        }
    }
    Table {
        title: "Means by difficulty",
        note: "A subset holds the problems on which some solver took that long. Each measure has its arithmetic mean, then its shifted geometric one.",
        header: strings(&[
            "solver",
            "subset",
            "problems",
            "seconds",
            "geo.",
            "refinements",
            "geo.",
            "iterations",
            "geo.",
        ]),
        rows,
    }
}

pub(super) fn runs(grid: &Grid<'_>) -> Table {
    let cell = |run: Option<&Run>| {
        run.filter(|run| run.reached).and_then(Run::refinements).map_or("-".into(), |count| count.to_string())
    };
    Table {
        title: "Refinements by problem",
        note: "A dash is a run that fell short.",
        header: ["problem".into()]
            .into_iter()
            .chain(grid.solvers.iter().map(|(label, _)| label.clone()))
            .collect(),
        rows: grid
            .problems
            .iter()
            .map(|&problem| {
                [problem.into()].into_iter().chain(grid.row(problem).into_iter().map(cell)).collect()
            })
            .collect(),
    }
}
