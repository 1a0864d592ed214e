//! The options that a user has set, and the settings of one solve that follow from them.

use qprefine::oracle::Effort;
use qprefine::scalar::Precision;

use super::weights::Weights;
use crate::options::{count, fraction, options};
use crate::tolerance::epsilon;

/// Refinement steps keep two vectors each, and each is made orthogonal to all before it.
const MAX_REFINEMENT_STEPS: u64 = 200;

options! {
    tolerance: f64 = fraction(),
    max_iterations: u64 = count(u64::MAX),
    regularisation: f64 = fraction(),
    max_updates: u64 = count(u64::MAX),
    refinement_steps: u64 = count(MAX_REFINEMENT_STEPS),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Settings {
    /// The violation at which to stop, in the units of the caller's problem.
    pub(super) tolerance: f64,
    /// The share of a sum's terms that is put down to rounding.
    pub(super) noise: f64,
    /// The violation below which a point that improves no further counts as optimal.
    pub(super) acceptable: f64,
    pub(super) max_iterations: u64,
    pub(super) max_subproblems: u64,
    /// The most steps on one subproblem, in case rounding keeps it from ending.
    pub(super) max_steps: u64,
    /// The subproblems without progress, at the least weights, that make a stall.
    pub(super) patience: u64,
    pub(super) first_weights: Weights,
    pub(super) least_weights: Weights,
    /// The least product `ρδ` with which to factorise, until that proves unstable.
    pub(super) stable_product: f64,
    pub(super) max_updates: u64,
    pub(super) refinement_steps: u64,
}

impl Options {
    /// Fills in the defaults, for a problem with this many variables.
    pub(super) fn settings(&self, precision: Precision, effort: Effort, variables: usize) -> Settings {
        let epsilon = epsilon(precision);
        let is_reliable = effort == Effort::Reliable;
        // The last fifth of the digits is lost to the condition of even a benign problem.
        let tolerance = self.tolerance.unwrap_or(epsilon.powf(0.8));
        Settings {
            tolerance,
            // A sparse sum has few terms, and their errors partly cancel.
            noise: 8.0 * epsilon,
            // Refinement can build on a few digits.
            acceptable: tolerance.max(epsilon.powf(0.25)),
            max_iterations: self.max_iterations.unwrap_or(u64::MAX),
            max_subproblems: if is_reliable { 400 } else { 100 },
            max_steps: (100 + variables as u64) * if is_reliable { 10 } else { 1 },
            patience: if is_reliable { 20 } else { 4 },
            first_weights: Weights::both(self.regularisation.unwrap_or(0.1)),
            // A smaller weight would vanish beside the equilibrated matrix.
            least_weights: Weights::both(epsilon),
            // Factors are sure to be stable while ρδ is at least ε, and mostly are well below that.
            stable_product: if is_reliable { epsilon } else { 1e-3 * epsilon },
            max_updates: self.max_updates.unwrap_or(if is_reliable { 20 } else { 500 }),
            refinement_steps: self.refinement_steps.unwrap_or(if is_reliable { 60 } else { 20 }),
        }
    }
}
