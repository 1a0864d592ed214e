//! The cells of a grid, and where their problems come from.

use std::collections::{HashMap, HashSet};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use qprefine::Problem;
use qprefine::scalar::Precision;
use sha2::{Digest, Sha256};

use super::{Experiment, Make, Solver, Variant};
use crate::error::{Error, at};

/// In a folder, the files with these extensions, gzipped or not, are the problems.
const EXTENSIONS: [&str; 5] = ["qps", "mps", "sif", "lp", "qplib"];

#[derive(Clone)]
pub(super) enum Source {
    File(PathBuf),
    Made(Make<Problem>),
}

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

/// A file's name without `.gz`, split into its stem and whether its extension is a problem's.
fn stem(path: &Path) -> (String, bool) {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let name = name.strip_suffix(".gz").unwrap_or(&name);
    let known = name
        .rsplit_once('.')
        .filter(|(_, extension)| EXTENSIONS.contains(&extension.to_lowercase().as_str()));
    (known.map_or(name, |(stem, _)| stem).into(), known.is_some())
}

/// The files by their stems, or by their paths where stems collide.
fn named_files(paths: &[PathBuf]) -> Result<Vec<(String, Source)>, Error> {
    let mut files = Vec::new();
    for path in paths {
        if !fs::metadata(path).map_err(at(path))?.is_dir() {
            files.push(path.clone());
            continue;
        }
        let mut found: Vec<PathBuf> =
            path.read_dir().map_err(at(path))?.flatten().map(|entry| entry.path()).collect();
        found.retain(|file| stem(file).1 && !file.is_dir());
        if found.is_empty() {
            return Err(at(path)(format!("no file here ends in .{}", EXTENSIONS.join(", ."))));
        }
        found.sort();
        files.extend(found);
    }
    let mut counts = HashMap::<String, usize>::new();
    files.iter().for_each(|file| *counts.entry(stem(file).0).or_default() += 1);
    let name = |file: &Path| {
        Some(stem(file).0).filter(|stem| counts[stem] == 1).unwrap_or_else(|| file.display().to_string())
    };
    Ok(files.into_iter().map(|file| (name(&file), Source::File(file))).collect())
}

/// The SHA-256, in hexadecimal, of what `write` writes.
pub(super) fn sha256(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Option<String> {
    let mut hasher = Sha256::new();
    write(&mut hasher).ok()?;
    Some(format!("{:x}", hasher.finalize()))
}
