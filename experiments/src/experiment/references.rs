//! The proved answer to each problem, which is found once and kept for all of its runs.

use std::fs;
use std::path::Path;

use qprefine::{Problem, Settings};
use serde::{Deserialize, Serialize};

use super::Experiment;
use super::cells::Cell;
use super::measure::{nearby_problem, problem_hash};
use crate::{Reference, Truth};

/// A short limit on the solvers must not cost the truth, so a reference has at least this long.
const LEAST_SECONDS: f64 = 60.0;

/// A file in `references/`. It is empty if the problem could not be read or its solve crashed.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Saved {
    problem_hash: Option<String>,
    reference: Option<Reference>,
}

impl Saved {
    pub(super) fn load(file: &Path) -> Option<Self> {
        serde_json::from_slice(&fs::read(file).ok()?).ok()
    }

    pub(super) fn truth(&self) -> Option<Truth> {
        self.reference.as_ref().map(Truth::of)
    }

    /// The reference, if it is of this very problem.
    pub(super) fn of(self, problem: &Problem) -> Option<Reference> {
        self.reference.filter(|_| self.problem_hash == problem_hash(problem))
    }
}

impl Experiment {
    pub(super) fn reference_seconds(&self) -> f64 {
        self.time_limit.max(LEAST_SECONDS)
    }

    /// Solves the problem that the cell's solver will be given.
    pub(super) fn reference(&self, cell: &Cell) -> Option<Saved> {
        let mut limits = Settings::default();
        (limits.time_limit, limits.memory_limit) = (Some(self.reference_seconds()), self.memory_limit / 2);
        let mut problem = self.load(cell).ok()?;
        if let Some(size) = cell.variant.settings.nearby {
            problem = nearby_problem(problem, size, &limits).ok()?.problem;
        }
        Some(Saved {
            problem_hash: problem_hash(&problem),
            reference: Reference::new(&problem, &limits).ok(),
        })
    }
}
