//! The runs of an experiment, and their file: JSON Lines, one run a line.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use qprefine::certificate::Violations;
use qprefine::oracle::Claim;

use crate::error::{Error, at, write_whole};
use crate::{Run, report};

const FILE: &str = "results.jsonl";

/// A solve that is called optimal is false if a violation is above this: far beyond any usual
/// tolerance. Complementarity, being a gap in the objective, counts relative to that.
const FALSE_CLAIM: f64 = 1e-4;

/// The runs of an experiment. Displayed, they are a ranking of its solvers.
#[derive(Clone, Debug, PartialEq)]
pub struct Results {
    runs: Vec<Run>,
    /// For each problem that some run has settled, its objective if it has one.
    settled: HashMap<String, Option<f64>>,
}

impl Results {
    /// Results from any runs: those of several experiments, or a selection.
    pub fn new(runs: Vec<Run>) -> Self {
        let entry = |run: &Run, objective: &Option<String>| {
            (run.problem.clone(), objective.as_ref().map(|text| text.parse().unwrap_or(0.0)))
        };
        let near = runs.iter().filter(|run| run.reached).map(|run| entry(run, &run.objective));
        let exact =
            runs.iter().filter(|run| run.to_exact.is_some()).map(|run| entry(run, &run.exact_objective));
        // An exact verdict comes last, and so replaces one that holds only within a tolerance.
        Self { settled: near.chain(exact).collect(), runs }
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

    /// Whether a run's first solve claimed what is not so: optimality with a violation above 1e-4,
    /// or that there is no solution, where some run has found one.
    pub fn is_false_claim(&self, run: &Run) -> bool {
        let solved = self.settled.get(&run.problem);
        let objective = solved.copied().flatten();
        match run.first_solve() {
            Some((Claim::Optimal, Violations { primal, dual, complementarity })) => {
                let gap = complementarity / objective.map_or(1.0, |value| value.abs().max(1.0)).into();
                primal.max(dual).max(gap) > FALSE_CLAIM.into() || (solved.is_some() && objective.is_none())
            }
            Some((Claim::Infeasible | Claim::Unbounded, _)) => objective.is_some(),
            _ => false,
        }
    }
}

impl std::fmt::Display for Results {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&report::ranking(self))
    }
}
