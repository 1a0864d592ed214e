//! The options that a user has set, and the settings of one solve that follow from them.

use qprefine::oracle::Effort;
use qprefine::scalar::Precision;

use crate::options::{count, fraction, options};
use crate::tolerance::epsilon;

/// In MiB. Factors of this size take seconds per pivot, so more memory would seldom help.
const DEFAULT_MEMORY_LIMIT: u64 = 4096;

options! {
    tolerance: f64 = fraction(),
    pivot_tolerance: f64 = fraction(),
    max_iterations: u64 = count(u64::MAX),
    refresh_interval: u64 = count(u64::MAX),
    memory_limit: u64 = count(u64::MAX),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Settings {
    /// The violation that is ignored, relative to the terms of the entry that has it.
    pub(super) tolerance: f64,
    /// The violation that may be rounding error, and so is no evidence of infeasibility.
    pub(super) acceptable: f64,
    /// The relative size below which a pivot is zero.
    pub(super) pivot_tolerance: f64,
    /// The relative size below which a pivot is checked, and avoided if there is another.
    pub(super) weak_pivot: f64,
    /// The relative error of a solve at which updated factors are computed anew.
    pub(super) decay: f64,
    pub(super) max_iterations: u64,
    /// The most pivots between two computations of the point from the data.
    pub(super) refresh_interval: u64,
    /// The steps that refine such a computation.
    pub(super) refinement_steps: u64,
    /// Selects the perturbation, so that a second attempt takes another path.
    pub(super) seed: u64,
}

impl Options {
    /// In MiB.
    pub(super) fn memory_limit(&self) -> u64 {
        self.memory_limit.unwrap_or(DEFAULT_MEMORY_LIMIT)
    }

    /// Fills in the defaults, for a problem with `size` variables and rows together.
    pub(super) fn settings(&self, precision: Precision, effort: Effort, size: usize) -> Settings {
        let epsilon = epsilon(precision);
        let is_reliable = effort == Effort::Reliable;
        // Refined solves are good to a few roundings of their terms; this allows some hundreds in f64.
        let tolerance = self.tolerance.unwrap_or(epsilon.powf(0.85));
        Settings {
            tolerance,
            acceptable: tolerance.max(epsilon.powf(0.55)),
            pivot_tolerance: self.pivot_tolerance.unwrap_or(epsilon.powf(0.7)),
            weak_pivot: epsilon.powf(if is_reliable { 0.25 } else { 0.35 }),
            decay: epsilon.powf(if is_reliable { 0.6 } else { 0.5 }),
            // A path seldom has more than two pivots per variable and row.
            max_iterations: self
                .max_iterations
                .unwrap_or((size as u64 + 50) * if is_reliable { 100 } else { 20 }),
            refresh_interval: self.refresh_interval.unwrap_or(if is_reliable { 10 } else { 100 }),
            refinement_steps: if is_reliable { 3 } else { 1 },
            seed: is_reliable.into(),
        }
    }
}
