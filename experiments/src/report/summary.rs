//! The tables that sum the refinements up. Every time in them was measured.

use std::collections::BTreeSet;

use qprefine::refine::Record;

use super::Grid;
use super::table::{Table, scientific, strings};
use crate::statistics::median;
use crate::{Failure, Run, shifted_geometric_mean};

/// The tolerances for which refinements are counted.
pub(super) const TOLERANCES: [f64; 5] = [1e-6, 1e-9, 1e-20, 1e-50, 1e-100];

/// The shifts of the geometric means, as in the paper.
pub(super) const SECONDS_SHIFT: f64 = 0.01;
pub(super) const COUNT_SHIFT: f64 = 1.0;

/// Whether the run is known to have gone on for longer than this.
fn took_over(run: &Run, seconds: f64) -> bool {
    let hung_at = run.settings.time_limit.filter(|_| run.failure == Some(Failure::Hung));
    run.seconds().is_some_and(|taken| taken > seconds) || hung_at.is_some_and(|limit| limit >= seconds)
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

fn figure(value: f64, decimals: usize) -> String {
    if value.is_nan() { "-".into() } else { format!("{value:.decimals$}") }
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
            figure(effort(runs), 1),
            figure(median(runs.iter().flat_map(|run| run.digits_gained()).collect()).unwrap_or(f64::NAN), 1),
            total(Record::backsteps).to_string(),
            total(Record::resolves).to_string(),
            figure(
                shifted_geometric_mean(runs.iter().filter_map(|run| run.measure("seconds")), SECONDS_SHIFT),
                3,
            ),
            figure(100.0 * mean(runs.iter().filter_map(|run| run.exact_share())), 0),
        ]
    };
    Table {
        title: "Refinement",
        note: "Ranked by problems solved, then by refinements: a shifted geometric mean in which a run that fell short counts as the limit \
               on refinements. Seconds is such a mean over the solved runs alone, so compare it between solvers on the subset \
               \"solved by all\" below. Digits is the median gain of a refinement. Where the goal is the exact answer, many \
               runs need no refinement, and digits rests on few.",
        header: strings(&[
            "solver",
            "solved",
            "exact",
            "refinements",
            "digits",
            "backsteps",
            "resolves",
            "seconds",
            "% exact time",
        ]),
        rows: solvers.into_iter().map(row).collect(),
        is_text: false,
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
        is_text: false,
    }
}

pub(super) fn subsets(grid: &Grid<'_>) -> Table {
    let subset = |holds: &dyn Fn(Vec<Option<&Run>>) -> bool| -> BTreeSet<&str> {
        grid.problems.iter().copied().filter(|problem| holds(grid.row(problem))).collect()
    };
    let mut subsets = vec![("all".to_owned(), subset(&|_| true))];
    subsets.push((
        "solved by all".into(),
        subset(&|row| row.iter().all(|run| run.is_some_and(|run| run.reached))),
    ));
    for least in [0.01, 0.1, 1.0, 10.0] {
        subsets.push((
            format!("> {least} s"),
            subset(&|row| row.iter().flatten().any(|run| took_over(run, least))),
        ));
    }
    let mut rows = Vec::new();
    for (name, subset) in subsets.iter().filter(|(_, subset)| !subset.is_empty()) {
        for (label, runs) in &grid.solvers {
            let runs = runs.iter().filter(|run| subset.contains(run.problem.as_str()));
            let solved: Vec<&&Run> = runs.clone().filter(|run| run.reached).collect();
            let means = |measure, shift, decimals| {
                let values = solved.iter().filter_map(|run| run.measure(measure));
                [mean(values.clone()), shifted_geometric_mean(values, shift)]
                    .map(|value| figure(value, decimals))
            };
            let figures = [
                means("seconds", SECONDS_SHIFT, 3),
                means("refinements", COUNT_SHIFT, 1),
                means("oracle_iterations", COUNT_SHIFT, 0),
            ];
            let counts = format!("{}/{}", solved.len(), runs.count());
            rows.push([vec![label.clone(), name.clone(), counts], figures.concat()].concat());
        }
    }
    Table {
        title: "Means by difficulty",
        note: "A subset by time holds the problems on which some solver really ran that long. Each measure has its arithmetic mean, then its shifted geometric one, over the solved runs.",
        is_text: false,
        header: strings(&[
            "solver",
            "subset",
            "solved",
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
        note: "A dash is a run that fell short or is missing.",
        is_text: false,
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

pub(super) fn endings(grid: &Grid<'_>) -> Table {
    let (mut solvers, mut endings) = (Vec::new(), vec!["solved"]);
    for run in grid.results.runs() {
        super::group(&mut solvers, grid.label(run), run);
        if !endings.contains(&run.ending()) {
            endings.push(run.ending());
        }
    }
    let row = |(label, runs): (String, Vec<&Run>)| {
        let count = |&ending: &&str| runs.iter().filter(|run| run.ending() == ending).count().to_string();
        [label].into_iter().chain(endings.iter().map(count)).collect()
    };
    Table {
        title: "How the runs ended",
        note: "The limits are those that the experiment asked for. A run stalls when its calls make no more progress.",
        header: [strings(&["solver"]), strings(&endings)].concat(),
        rows: solvers.into_iter().map(row).collect(),
        is_text: false,
    }
}

pub(super) fn shortfalls(grid: &Grid<'_>) -> Table {
    let row = |run: &Run| vec![run.problem.clone(), grid.label(run), run.ending().into(), run.reason.clone()];
    Table {
        title: "Runs that fell short",
        note: "A reason may be the solver's own message about a correction problem, and not about the problem as stated.",
        header: strings(&["problem", "solver", "ending", "reason"]),
        rows: grid.results.runs().iter().filter(|run| !run.reached).map(row).collect(),
        is_text: true,
    }
}

pub(super) fn metrics(grid: &Grid<'_>) -> Table {
    let names: BTreeSet<&String> = grid.results.runs().iter().flat_map(|run| run.metrics.keys()).collect();
    let mut rows = Vec::new();
    for name in names {
        for (label, runs) in &grid.solvers {
            let values: Vec<f64> = runs.iter().filter_map(|run| *run.metrics.get(name)?).collect();
            let all = || values.iter().copied();
            let mean = Some(mean(all())).filter(|mean| !mean.is_nan());
            let shown = |value: Option<f64>| match value {
                Some(value) if (0.01..1e6).contains(&value.abs()) => {
                    format!("{}", (value * 1e4).round() / 1e4)
                }
                _ => scientific(value),
            };
            let figures =
                [all().reduce(f64::min), median(values.clone()), mean, all().reduce(f64::max)].map(shown);
            let counts = format!("{}/{}", values.len(), runs.len());
            rows.push([vec![label.clone(), name.clone(), counts], figures.to_vec()].concat());
        }
    }
    Table {
        title: "Own metrics",
        note: "Over the runs in which the metric is finite.",
        header: strings(&["solver", "metric", "runs", "least", "median", "mean", "most"]),
        rows,
        is_text: false,
    }
}
