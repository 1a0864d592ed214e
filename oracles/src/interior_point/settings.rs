//! The options that a user has set, and the settings of one solve that follow from them.

use qprefine::oracle::Effort;
use qprefine::scalar::Precision;

use crate::options::{count, fraction, options};
use crate::tolerance::epsilon;

/// Refinement steps keep two vectors each, and neither they nor correctors gain after this many.
const MAX_EXTRA_SOLVES: u64 = 50;

options! {
    tolerance: f64 = fraction(),
    max_iterations: u64 = count(u64::MAX),
    regularisation: f64 = fraction(),
    correctors: u64 = count(MAX_EXTRA_SOLVES),
    refinement_steps: u64 = count(MAX_EXTRA_SOLVES),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Settings {
    /// The error at which to stop at once.
    pub(super) tolerance: f64,
    /// The error below which a point counts as optimal, and only fast progress is worth its cost.
    pub(super) acceptable: f64,
    pub(super) max_iterations: u64,
    /// The iterations without progress that make a stall.
    pub(super) patience: u64,
    /// The most times to start again on a larger scale.
    pub(super) restarts: u64,
    pub(super) regularisation: f64,
    pub(super) correctors: u64,
    pub(super) refinement_steps: u64,
    /// How many times farther from the bounds to start than the solution is estimated to lie.
    pub(super) start_margin: f64,
}

impl Options {
    /// Fills in the defaults, for a matrix whose factorisation costs `cost_in_solves` solves.
    pub(super) fn settings(&self, precision: Precision, effort: Effort, cost_in_solves: f64) -> Settings {
        let epsilon = epsilon(precision);
        let is_reliable = effort == Effort::Reliable;
        // The last quarter of the digits is lost to the condition of even a benign problem.
        let tolerance = self.tolerance.unwrap_or(epsilon.powf(0.75));
        // A corrector costs a solve and saves a fraction of a factorisation.
        let affordable = [3.0, 30.0, 100.0].iter().filter(|&&cost| cost_in_solves > cost).count() as u64;
        Settings {
            tolerance,
            // Without strict complementarity the error is only the square root of μ.
            acceptable: tolerance.max(epsilon.powf(0.375)),
            max_iterations: self.max_iterations.unwrap_or(if is_reliable { 500 } else { 200 }),
            patience: if is_reliable { 30 } else { 10 },
            restarts: if is_reliable { 5 } else { 3 },
            // A quasi-definite factorisation is stable while ρδ is at least ε.
            regularisation: self.regularisation.unwrap_or(epsilon.sqrt()),
            correctors: self.correctors.unwrap_or(affordable + 2 * u64::from(is_reliable)),
            refinement_steps: self.refinement_steps.unwrap_or(if is_reliable { 10 } else { 3 }),
            start_margin: if is_reliable { 1e3 } else { 5.0 },
        }
    }
}
