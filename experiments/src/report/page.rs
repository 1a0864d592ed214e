//! `report.html`: one page that needs no other file and runs no script.

use std::collections::BTreeSet;

use maud::{DOCTYPE, PreEscaped, html};

use super::Grid;
use super::plots::Plot;
use super::table::Table;

const STYLE: &str = "body{font:15px/1.45 sans-serif;max-width:86rem;margin:2rem auto;padding:0 1rem;color:#111;background:#fff}\
table{border-collapse:collapse}th,td{padding:.15rem .7rem;text-align:right}th:first-child,td:first-child,.text td,.text th{text-align:left}\
thead{border-bottom:1px solid}tbody tr:nth-child(even){background:#f3f3f3}\
figure{display:inline-table;margin:.5rem .5rem .5rem 0}figcaption{display:table-caption;caption-side:bottom;color:#444}";

pub(super) fn html(grid: &Grid<'_>, tables: &[Table], overview: &[Plot], convergence: &[Plot]) -> String {
    let runs = grid.results.runs();
    let machines: BTreeSet<_> =
        runs.iter().map(|run| format!("qprefine {} on {}", run.version, run.machine)).collect();
    let versions: BTreeSet<_> = runs
        .iter()
        .filter_map(|run| Some(format!("{} {}", run.oracle, run.oracle_version.as_ref()?)))
        .collect();
    // The plotting crate has escaped the text inside each SVG.
    let figures = |plots: &[Plot]| html! { @for plot in plots { figure { (PreEscaped(&plot.svg)) figcaption { (plot.caption) } } } };
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head { meta charset="utf-8"; title { "qprefine report" } style { (PreEscaped(STYLE)) } }
            body {
                h1 { (grid.solvers.len()) " solvers on " (grid.problems.len()) " problems" }
                p { (Vec::from_iter(machines).join("; ")) ". Oracles: " (Vec::from_iter(versions).join(", ")) "." }
                @for table in tables.iter().take(2) { (table.html()) }
                h2 { "Plots" }
                (figures(overview))
                @for table in tables.iter().skip(2) { (table.html()) }
                h2 { "Runs that fell short" }
                table.text {
                    thead { tr { th { "problem" } th { "solver" } th { "reason" } } }
                    tbody { @for (label, runs) in &grid.solvers { @for run in runs.iter().filter(|run| !run.reached) {
                        tr { td { (run.problem) } td { (label) } td { (run.reason) } }
                    } } }
                }
                h2 { "Convergence by problem" }
                (figures(convergence))
            }
        }
    };
    page.into_string()
}
