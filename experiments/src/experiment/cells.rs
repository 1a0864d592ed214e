//! The cells of a grid, and the keys under which their runs are saved.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::{self, Write};

use qprefine::scalar::Precision;
use sha2::{Digest, Sha256};

use super::sources::{Source, named_files};
use super::{EXACT_ACTIVE_SET, Experiment, Solver, Variant};
use crate::error::Error;

/// One run to be made.
pub(super) struct Cell {
    pub(super) problem: String,
    pub(super) source: Source,
    pub(super) solver: Solver,
    pub(super) precision: Option<Precision>,
    pub(super) variant: Variant,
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
        let mut variants = or(&self.variants, vec![Variant::new("default", Variant::measuring())]);
        for Variant { name, settings, .. } in &mut variants {
            settings.time_limit.get_or_insert(self.time_limit);
            settings.nearby = settings.nearby.or(self.nearby);
            // Half is for the exact answer, and half for the problem, the oracle and the copies.
            settings.memory_limit = settings.memory_limit.min(self.memory_limit / 2);
            settings.validate().map_err(|error| Error::Grid(format!("variant `{name}`: {error}")))?;
        }
        require_distinct("problem", problems.iter().map(|(name, _)| name.clone()))?;
        require_distinct("oracle", solvers.iter().map(Solver::name))?;
        require_distinct("precision", precisions.iter().flatten().map(Precision::to_string))?;
        require_distinct("variant", variants.iter().map(|variant| variant.name.clone()))?;

        let mut cells = Vec::new();
        for ((problem, source), solver) in
            problems.iter().flat_map(|problem| solvers.iter().map(move |solver| (problem, solver)))
        {
            let precisions = if matches!(solver, Solver::Spec(_)) { &precisions[..] } else { &[None] };
            for (&precision, variant) in precisions
                .iter()
                .flat_map(|precision| variants.iter().map(move |variant| (precision, variant)))
            {
                let (problem, source, solver, variant) =
                    (problem.clone(), source.clone(), solver.clone(), variant.clone());
                cells.push(Cell { problem, source, solver, precision, variant });
            }
        }
        if cells.is_empty() { Err(Error::Grid("the experiment has no problems".into())) } else { Ok(cells) }
    }

    /// For each cell, a hash of all that decides its result. A saved run is reused under it.
    pub(super) fn keys(&self, cells: &[Cell]) -> Vec<String> {
        let mut contents = HashMap::new();
        let metrics: Vec<&String> = self.metrics.iter().map(|(name, _)| name).collect();
        let mut key = |cell: &Cell| {
            let content = contents.entry(cell.problem.clone()).or_insert_with(|| match &cell.source {
                Source::File(path) => sha256(|hasher| io::copy(&mut File::open(path)?, hasher).map(drop)),
                Source::Made(_) => None,
            });
            let Variant { name, settings, .. } = &cell.variant;
            let parts = (
                &cell.problem,
                content,
                &self.reading,
                cell.solver.name(),
                cell.precision,
                name,
                settings,
                &metrics,
                self.memory_limit,
            );
            sha256(|hasher| Ok(serde_json::to_writer(hasher, &parts)?)).unwrap_or_default()
        };
        cells.iter().map(&mut key).collect()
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
