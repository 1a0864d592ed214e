//! Tables, plots and the page of an experiment, all made from its saved results alone.

mod page;
mod plots;
mod rows;
mod summary;
mod table;

use std::fs;
use std::path::Path;

use crate::error::{Error, at, write_whole};
use crate::{Results, Run};

/// The results by problem and by *solver*: an oracle in one precision under one variant.
struct Grid<'a> {
    results: &'a Results,
    problems: Vec<&'a str>,
    /// Each solver's label and runs.
    solvers: Vec<(String, Vec<&'a Run>)>,
}

impl<'a> Grid<'a> {
    fn new(results: &'a Results) -> Self {
        let runs = results.runs();
        let has_variants = runs.iter().any(|run| run.variant != runs[0].variant);
        let mut grid = Self { results, problems: Vec::new(), solvers: Vec::new() };
        for run in runs {
            let precision = run.precision.map_or(String::new(), |precision| format!(" {precision}"));
            let variant = if has_variants { format!(" {}", run.variant) } else { String::new() };
            let label = format!("{}{precision}{variant}", run.oracle);
            match grid.solvers.iter_mut().find(|(known, _)| *known == label) {
                Some((_, runs)) => runs.push(run),
                None => grid.solvers.push((label, vec![run])),
            }
            if !grid.problems.contains(&run.problem.as_str()) {
                grid.problems.push(&run.problem);
            }
        }
        grid
    }

    /// Each solver's run on a problem.
    fn row(&self, problem: &str) -> Vec<Option<&'a Run>> {
        self.solvers.iter().map(|(_, runs)| runs.iter().copied().find(|run| run.problem == problem)).collect()
    }
}

pub(crate) fn ranking(results: &Results) -> String {
    summary::ranking(&Grid::new(results)).text()
}

pub(crate) fn write(results: &Results, folder: &Path) -> Result<(), Error> {
    let (grid, plots) = (Grid::new(results), folder.join("plots"));
    let tables = [summary::ranking(&grid), summary::tolerances(&grid), summary::subsets(&grid)];
    let overview = plots::overview(&grid).map_err(at(&plots))?;
    let convergence = plots::convergence(&grid).map_err(at(&plots))?;
    fs::create_dir_all(&plots).map_err(at(&plots))?;
    overview
        .iter()
        .chain(&convergence)
        .try_for_each(|plot| write_whole(&plots.join(format!("{}.svg", plot.file)), &plot.svg))?;
    write_whole(&folder.join("results.csv"), rows::csv(results).map_err(at(folder))?)?;
    write_whole(&folder.join("tables.md"), tables.each_ref().map(table::Table::markdown).join("\n"))?;
    let runs = summary::runs(&grid);
    write_whole(
        &folder.join("tables.tex"),
        tables.iter().chain([&runs]).map(table::Table::latex).collect::<Vec<_>>().join("\n"),
    )?;
    write_whole(&folder.join("report.html"), page::html(&grid, &tables, &overview, &convergence))
}
