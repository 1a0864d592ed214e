//! The runs of an experiment, and their file: JSON Lines, one run a line.

use std::fs;
use std::path::{Path, PathBuf};

use crate::error::{Error, at, write_whole};
use crate::{Run, report};

const FILE: &str = "results.jsonl";

/// While a grid is being run, this file names its runs in `runs/`, one a line.
const UNFINISHED: &str = "unfinished.txt";

/// The runs of an experiment. Displayed, they are tables of its first answers and of its refinements.
#[derive(Clone, Debug, PartialEq)]
pub struct Results {
    runs: Vec<Run>,
    /// The runs of the grid that are not made yet.
    pub(crate) missing: usize,
}

impl Results {
    /// Results from any runs: those of several experiments, or a selection.
    pub fn new(runs: Vec<Run>) -> Self {
        Self { runs, missing: 0 }
    }

    /// The runs that are made so far of the grid in `folder`, which may be running or have been killed.
    pub fn so_far(folder: impl AsRef<Path>) -> Result<Self, Error> {
        let (folder, list) = (folder.as_ref(), folder.as_ref().join(UNFINISHED));
        if !list.exists() {
            return Self::load(folder);
        }
        let names = fs::read_to_string(&list).map_err(at(&list))?;
        let files = names.lines().map(|name| folder.join("runs").join(name)).filter(|file| file.exists());
        let runs: Vec<Run> = files.map(|file| Run::load(&file)).collect::<Result<_, _>>()?;
        if runs.is_empty() {
            return Err(at(folder)("no run has ended yet"));
        }
        Ok(Self { missing: names.lines().count() - runs.len(), runs })
    }

    /// The results that an experiment has saved in `folder`.
    pub fn load(folder: impl AsRef<Path>) -> Result<Self, Error> {
        let path = folder.as_ref().join(FILE);
        let text = fs::read_to_string(&path).map_err(at(&path))?;
        let lines =
            text.trim_start_matches('\u{feff}').lines().zip(1..).filter(|(line, _)| !line.trim().is_empty());
        let parse = |(line, number): (&str, usize)| {
            Run::parse(line).map_err(|cause| at(&path)(format!("line {number}: {cause}")))
        };
        lines.map(parse).collect::<Result<_, _>>().map(Self::new)
    }

    /// Writes the results to `folder`, with their tables, plots and `report.html`.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        let (folder, path) = (folder.as_ref(), folder.as_ref().join(FILE));
        fs::create_dir_all(folder).map_err(at(folder))?;
        let lines = self.runs.iter().map(|run| serde_json::to_string(run).map(|line| line + "\n"));
        write_whole(&path, lines.collect::<Result<String, _>>().map_err(at(&path))?)?;
        report::write(self, folder)
    }

    /// The runs, problem by problem.
    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    /// Plots one [value](Run::value) of the runs against another: for each solver its median and range
    /// over the runs that share the other, such as the seeds. Writes an SVG and its CSV to
    /// `folder/plots`, and returns the path of the SVG.
    pub fn plot(&self, value: &str, against: &str, folder: impl AsRef<Path>) -> Result<PathBuf, Error> {
        report::write_sweep(self, value, against, folder.as_ref())
    }

    /// Whether a run's first solve claimed what is proved not to be so. Other runs have no say in it.
    ///
    /// "Infeasible" and "unbounded" are false where an optimum is proved. "Optimal" is false where
    /// [`Run::first_residual`] is above ten times the solver's tolerance, and above 1e-2. No claim is
    /// false without a [verdict](Run::truth), or where rounding decides that.
    pub fn is_false_claim(&self, run: &Run) -> bool {
        run.claim_is_false() == Some(true)
    }
}

/// Leaves in `folder` the names of the files that its grid will have.
pub(crate) fn mark_unfinished(folder: &Path, runs: &[PathBuf]) -> Result<(), Error> {
    let names = runs.iter().filter_map(|run| run.file_name()).map(|name| name.to_string_lossy() + "\n");
    write_whole(&folder.join(UNFINISHED), names.collect::<String>())
}

pub(crate) fn mark_finished(folder: &Path) -> Result<(), Error> {
    let list = folder.join(UNFINISHED);
    match fs::remove_file(&list) {
        Err(cause) if cause.kind() != std::io::ErrorKind::NotFound => Err(at(&list)(cause)),
        _ => Ok(()),
    }
}

impl std::fmt::Display for Results {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&report::text(self))
    }
}
