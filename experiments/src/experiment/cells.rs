//! The cells of a grid, and the keys under which their runs are saved.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use qprefine::scalar::Precision;
use sha2::{Digest, Sha256};

use super::sources::{Source, named_files};
use super::{EXACT_ACTIVE_SET, Experiment, Solver, Variant};
use crate::Accuracy;
use crate::error::Error;

/// One run to be made.
pub(super) struct Cell {
    pub(super) problem: String,
    /// The problem's place among the problems.
    pub(super) number: usize,
    pub(super) parameters: BTreeMap<String, f64>,
    pub(super) source: Source,
    pub(super) solver: Solver,
    pub(super) precision: Option<Precision>,
    pub(super) accuracy: Option<Accuracy>,
    pub(super) variant: Variant,
}

/// Where a cell's run and its problem's reference are saved.
pub(super) struct Files {
    pub(super) run: PathBuf,
    pub(super) reference: PathBuf,
}

impl Solver {
    pub(super) fn name(&self) -> String {
        match self {
            Self::Spec(spec) => spec.to_string(),
            Self::Own(name, _) => name.clone(),
            Self::Automatic => "auto".into(),
            Self::ExactActiveSet => EXACT_ACTIVE_SET.into(),
        }
    }
}

impl Experiment {
    /// All cells, problem by problem.
    pub(super) fn cells(&self) -> Result<Vec<Cell>, Error> {
        fn or<T: Clone>(given: &[T], default: Vec<T>) -> Vec<T> {
            if given.is_empty() { default } else { given.to_vec() }
        }
        let problems = [named_files(&self.paths)?, self.sources.clone()].concat();
        let solvers = or(
            &self.solvers,
            qprefine_oracles::BUILTIN.iter().map(|&name| Solver::Spec(name.into())).collect(),
        );
        let precisions = or(&self.precisions.iter().copied().map(Some).collect::<Vec<_>>(), vec![None]);
        let accuracies = self.accuracies.iter().map(|accuracy| accuracy.checked().map(Some));
        let accuracies = or(&accuracies.collect::<Result<Vec<_>, _>>()?, vec![None]);
        let mut variants = or(&self.variants, vec![Variant::new("default", Variant::measuring())]);
        for Variant { name, settings, .. } in &mut variants {
            settings.time_limit.get_or_insert(self.time_limit);
            settings.nearby = settings.nearby.or(self.nearby);
            settings.hot_start &= !self.is_cold;
            // Half is for the exact answer, and half for the problem, the oracle and the copies.
            settings.memory_limit = settings.memory_limit.min(self.memory_limit / 2);
            settings.validate().map_err(|error| Error::Grid(format!("variant `{name}`: {error}")))?;
        }
        require_distinct("problem", problems.iter().map(|(name, _)| name.clone()))?;
        require_distinct("oracle", solvers.iter().map(Solver::name))?;
        require_distinct("precision", precisions.iter().flatten().map(Precision::to_string))?;
        require_distinct("variant", variants.iter().map(|variant| variant.name.clone()))?;
        require_distinct("accuracy", self.accuracies.iter().map(Accuracy::to_string))?;
        self.check_parameters(&problems)?;

        let mut cells = Vec::new();
        for (number, (problem, source)) in problems.iter().enumerate() {
            for solver in &solvers {
                let (precisions, accuracies): (&[_], &[_]) = match solver {
                    Solver::Spec(_) => (&precisions, &accuracies),
                    Solver::Own(..) => (&[None], &accuracies),
                    Solver::Automatic | Solver::ExactActiveSet => (&[None], &[None]),
                };
                for &precision in precisions {
                    for &accuracy in accuracies {
                        cells.extend(variants.iter().map(|variant| Cell {
                            problem: problem.clone(),
                            number,
                            parameters: self.parameters.get(problem).cloned().unwrap_or_default(),
                            source: source.clone(),
                            solver: solver.clone(),
                            precision,
                            accuracy,
                            variant: variant.clone(),
                        }));
                    }
                }
            }
        }
        if cells.is_empty() { Err(Error::Grid("the experiment has no problems".into())) } else { Ok(cells) }
    }

    fn check_parameters(&self, problems: &[(String, Source)]) -> Result<(), Error> {
        let names: HashSet<&String> = problems.iter().map(|(name, _)| name).collect();
        for (problem, parameters) in &self.parameters {
            if !names.contains(problem) {
                return Err(Error::Grid(format!(
                    "`{problem}` has parameters, but is no problem of the grid"
                )));
            }
            if let Some((name, _)) = parameters.iter().find(|(_, value)| !value.is_finite()) {
                return Err(Error::Grid(format!("the parameter `{name}` of `{problem}` is not finite")));
            }
        }
        Ok(())
    }

    /// The files of each cell in `out`. Each is named by a hash of all that decides it, and is reused under that.
    pub(super) fn files(&self, cells: &[Cell], out: &Path) -> Vec<Files> {
        let mut contents = HashMap::new();
        let metrics: Vec<&String> = self.metrics.iter().map(|(name, _)| name).collect();
        let file =
            |folder: &str, key: Option<String>| out.join(folder).join(key.unwrap_or_default() + ".json");
        let mut files = |cell: &Cell| {
            let content = contents.entry(cell.problem.clone()).or_insert_with(|| match &cell.source {
                Source::File(path) => sha256(|hasher| io::copy(&mut File::open(path)?, hasher).map(drop)),
                Source::Made(_) => None,
            });
            let Variant { name, settings, .. } = &cell.variant;
            let problem = (&cell.problem, &*content, &cell.parameters, &self.reading, self.memory_limit);
            let reference = (problem, settings.nearby, self.reference_seconds());
            let solver = (cell.solver.name(), cell.precision, cell.accuracy);
            let run = (problem, solver, name, settings, &metrics, self.has_references);
            Files {
                run: file("runs", sha256(|hasher| Ok(serde_json::to_writer(hasher, &run)?))),
                reference: file(
                    "references",
                    sha256(|hasher| Ok(serde_json::to_writer(hasher, &reference)?)),
                ),
            }
        };
        cells.iter().map(&mut files).collect()
    }
}

fn require_distinct(kind: &str, mut names: impl Iterator<Item = String>) -> Result<(), Error> {
    let mut seen = HashSet::new();
    names
        .find(|name| !seen.insert(name.clone()))
        .map_or(Ok(()), |name| Err(Error::Grid(format!("the {kind} `{name}` is given twice"))))
}

/// The SHA-256, in hexadecimal, of what `write` writes.
pub(super) fn sha256(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Option<String> {
    let mut hasher = Sha256::new();
    write(&mut hasher).ok()?;
    Some(format!("{:x}", hasher.finalize()))
}
