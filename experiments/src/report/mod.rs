//! Tables, plots and the page of an experiment, all made from its saved results alone.

mod answers;
mod chart;
mod method;
mod page;
mod plots;
mod rows;
mod summary;
mod sweeps;
mod table;

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use crate::error::{Error, at, write_whole};
use crate::{Results, Run};
use chart::Plot;
use table::Table;

/// The results by problem and by *solver*: an oracle in one precision, at one accuracy, under one variant.
struct Grid<'a> {
    results: &'a Results,
    /// The problems that some solver has attempted.
    problems: Vec<&'a str>,
    /// Each solver's label and attempts. An unreadable file, for one, counts against nobody.
    solvers: Vec<(String, Vec<&'a Run>)>,
    has_accuracies: bool,
    has_variants: bool,
}

impl<'a> Grid<'a> {
    fn new(results: &'a Results) -> Self {
        let runs = results.runs();
        let has_accuracies = runs.iter().any(|run| run.accuracy != runs[0].accuracy);
        let has_variants = runs.iter().any(|run| run.variant != runs[0].variant);
        let mut grid =
            Self { results, problems: Vec::new(), solvers: Vec::new(), has_accuracies, has_variants };
        let mut seen = HashSet::new();
        for run in runs.iter().filter(|run| run.is_attempt()) {
            let label = grid.label(run);
            group(&mut grid.solvers, label, run);
            if seen.insert(&run.problem) {
                grid.problems.push(&run.problem);
            }
        }
        grid
    }

    fn label(&self, run: &Run) -> String {
        run.solver(self.has_accuracies, self.has_variants)
    }

    /// Each solver's run on a problem.
    fn row(&self, problem: &str) -> Vec<Option<&'a Run>> {
        self.solvers.iter().map(|(_, runs)| runs.iter().copied().find(|run| run.problem == problem)).collect()
    }

    /// The warning that a report on an unfinished grid bears.
    fn unfinished(&self) -> Option<String> {
        let (made, missing) = (self.results.runs().len(), self.results.missing);
        (missing > 0).then(|| format!("Unfinished: {made} of {} runs are made.", made + missing))
    }
}

/// Adds a run to the group of its label. The groups stay in the order of their first runs.
fn group<'a>(groups: &mut Vec<(String, Vec<&'a Run>)>, label: String, run: &'a Run) {
    match groups.iter_mut().find(|(known, _)| *known == label) {
        Some((_, runs)) => runs.push(run),
        None => groups.push((label, vec![run])),
    }
}

/// One question, with the tables and plots that answer it.
struct Section {
    title: &'static str,
    paragraphs: Vec<String>,
    tables: Vec<Table>,
    plots: Vec<Plot>,
}

impl Section {
    fn new(title: &'static str, paragraphs: Vec<String>, mut tables: Vec<Table>, plots: Vec<Plot>) -> Self {
        tables.retain(|table| !table.rows.is_empty());
        Self { title, paragraphs, tables, plots }
    }
}

fn sections(grid: &Grid<'_>) -> chart::Drawn<Vec<Section>> {
    let first = "Each solver's first answer is measured exactly against the proved optimum. This judges it as an ordinary float solver. \
                 Defaults aim at very different accuracies, so rows at default are no ranking. Equal tolerances also mean \
                 different tests in different solvers.";
    let second = "Each solver then solves scaled correction problems until the goal is reached. This judges it as an oracle \
                  for refinement, a use for which only qprefine's own oracles were designed.";
    let mut sections = vec![
        Section::new(
            "How good is the first answer?",
            vec![first.into()],
            vec![answers::errors(grid), answers::claims(grid), answers::false_claims(grid)],
            sweeps::work_precision(grid)?.into_iter().collect(),
        ),
        Section::new(
            "How good an oracle is it for refinement?",
            vec![second.into()],
            vec![
                summary::ranking(grid),
                summary::endings(grid),
                summary::tolerances(grid),
                summary::subsets(grid),
            ],
            plots::overview(grid)?,
        ),
        Section::new(
            "Sweeps and own metrics",
            Vec::new(),
            vec![summary::metrics(grid)],
            sweeps::usual(grid)?,
        ),
        Section::new(
            "Method",
            method::paragraphs(grid),
            vec![method::solvers(grid), method::variants(grid)],
            Vec::new(),
        ),
        Section::new(
            "Problem by problem",
            Vec::new(),
            vec![answers::problems(grid), summary::runs(grid), summary::shortfalls(grid)],
            plots::convergence(grid)?,
        ),
    ];
    sections.retain(|section| !section.tables.is_empty() || !section.plots.is_empty());
    Ok(sections)
}

/// The two main tables, for a terminal.
pub(crate) fn text(results: &Results) -> String {
    let grid = Grid::new(results);
    let errors = Some(answers::errors(&grid)).filter(|table| !table.rows.is_empty());
    let tables = errors.into_iter().chain([summary::ranking(&grid)]).map(|table| table.text());
    tables.chain(grid.unfinished()).collect::<Vec<_>>().join("\n\n")
}

pub(crate) fn write(results: &Results, folder: &Path) -> Result<(), Error> {
    let grid = Grid::new(results);
    let sections = sections(&grid).map_err(at(&folder.join("plots")))?;
    for plot in sections.iter().flat_map(|section| &section.plots) {
        save(plot, folder)?;
    }
    write_whole(&folder.join("results.csv"), rows::csv(results).map_err(at(folder))?)?;
    write_whole(&folder.join("tables.md"), page::markdown(&grid, &sections))?;
    let tables = sections.iter().flat_map(|section| &section.tables);
    write_whole(
        &folder.join("tables.tex"),
        tables.map(|table| table.latex().join("\n")).collect::<Vec<_>>().join("\n"),
    )?;
    write_whole(&folder.join("report.tex"), page::latex(&grid, &sections))?;
    write_whole(&folder.join("report.html"), page::html(&grid, &sections))
}

pub(crate) fn write_sweep(
    results: &Results,
    value: &str,
    against: &str,
    folder: &Path,
) -> Result<PathBuf, Error> {
    let plot = sweeps::sweep(&Grid::new(results), value, against).map_err(at(folder))?;
    let absent = || {
        let known = sweeps::names(results).join(", ");
        Error::Grid(format!("no run has both `{value}` and `{against}`; the runs have {known}"))
    };
    save(&plot.ok_or_else(absent)?, folder)
}

/// Writes a plot and its data, and returns the path of the plot.
fn save(plot: &Plot, folder: &Path) -> Result<PathBuf, Error> {
    let folder = folder.join("plots");
    fs::create_dir_all(&folder).map_err(at(&folder))?;
    let [svg, csv] = ["svg", "csv"].map(|extension| folder.join(format!("{}.{extension}", plot.file)));
    write_whole(&csv, &plot.csv)?;
    write_whole(&svg, &plot.svg).map(|()| svg)
}
