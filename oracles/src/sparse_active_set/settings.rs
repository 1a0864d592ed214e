//! The options that a user has set, and the settings of one solve that follow from them.

use qprefine::oracle::{Effort, OracleError};
use qprefine::scalar::Precision;

use crate::options::{count, fraction, unknown};

const KEYS: &[&str] = &["tolerance", "max_iterations", "regularisation", "max_updates", "refinement_steps"];

/// Refinement steps keep two vectors each, and each is made orthogonal to all before it.
const MAX_REFINEMENT_STEPS: u64 = 200;

/// The proximal weights.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Weights {
    /// `ρ`, which holds `x` back.
    pub(super) primal: f64,
    /// `δ`, which holds the multipliers back.
    pub(super) dual: f64,
}

impl Weights {
    pub(super) const NONE: Self = Self::both(0.0);

    pub(super) const fn both(weight: f64) -> Self {
        Self { primal: weight, dual: weight }
    }

    pub(super) fn times(self, primal: f64, dual: f64) -> Self {
        Self { primal: self.primal * primal, dual: self.dual * dual }
    }

    pub(super) fn at_least(self, least: Self) -> Self {
        Self { primal: self.primal.max(least.primal), dual: self.dual.max(least.dual) }
    }

    /// The weights in this ratio whose product is `product`.
    pub(super) fn with_product(self, product: f64) -> Self {
        let factor = (product / (self.primal * self.dual)).sqrt();
        self.times(factor, factor)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Options {
    tolerance: Option<f64>,
    max_iterations: Option<u64>,
    regularisation: Option<f64>,
    max_updates: Option<u64>,
    refinement_steps: Option<u64>,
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
    pub(super) refinement_steps: usize,
}

impl Options {
    pub(super) fn set(&mut self, key: &str, value: &str) -> Result<(), OracleError> {
        match key {
            "tolerance" => self.tolerance = Some(fraction(key, value)?),
            "max_iterations" => self.max_iterations = Some(count(key, value, u64::MAX)?),
            "regularisation" => self.regularisation = Some(fraction(key, value)?),
            "max_updates" => self.max_updates = Some(count(key, value, u64::MAX)?),
            "refinement_steps" => self.refinement_steps = Some(count(key, value, MAX_REFINEMENT_STEPS)?),
            _ => return Err(unknown(key, KEYS)),
        }
        Ok(())
    }

    /// Fills in the defaults, for a problem with this many variables.
    pub(super) fn settings(&self, precision: Precision, effort: Effort, variables: usize) -> Settings {
        let epsilon = precision.epsilon();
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
            refinement_steps: self.refinement_steps.unwrap_or(if is_reliable { 60 } else { 20 }) as usize,
        }
    }
}
