//! The sparse factorisation `P(K + Δ)Pᵀ = LDLᵀ` of a quasi-definite matrix.
//!
//! A matrix `[H Aᵀ; A −G]` with positive definite `H` and `G` has such factors for every
//! permutation `P` (Vanderbei 1995), so `P` is chosen once, for sparsity alone, and the sign of
//! each pivot is known. The diagonal shift `Δ` may change from one factorisation to the next.

mod analysis;
mod ordering;
mod pattern;
mod real;
mod simplicial;
mod supernodal;
mod supernode;
#[cfg(test)]
mod tests;
mod update;

use std::time::Instant;

use qprefine::oracle::OracleError;

use qprefine::scalar::Float;

use crate::simd::is_f64;
use crate::tolerance::{epsilon, margin};
use analysis::{Analysis, Limits, Structure};
use pattern::filled;
pub(crate) use real::Real;
use supernodal::Factorisation;
pub(crate) use update::Updater;

/// How far above the rounding noise a lost pivot is put, so that dividing by it does not spread noise.
const NOISE_MARGIN: f64 = 1e3;

/// A pivot was infinite or NaN, or the deadline has passed.
#[derive(Debug)]
pub(crate) struct Breakdown;

/// What a factorisation does with its pivots, and when it is given up.
struct Pivots<'a, F> {
    signs: &'a [i8],
    /// A pivot that does not exceed this in the direction of its sign is given the size `substitute`.
    threshold: F,
    substitute: F,
    deadline: Option<Instant>,
}

impl<F: Float> Pivots<'_, F> {
    /// Replaces the pivot of this step if it is lost, and returns its inverse.
    #[inline(always)]
    fn invert(&self, step: usize, pivot: &mut F) -> Result<F, Breakdown> {
        let sign = F::from_f64(self.signs[step].into());
        if !(sign * *pivot > self.threshold && pivot.is_finite()) {
            self.replace(sign, pivot)?;
        }
        Ok(F::one() / *pivot)
    }

    #[cold]
    fn replace(&self, sign: F, pivot: &mut F) -> Result<(), Breakdown> {
        if sign * *pivot <= self.threshold {
            *pivot = sign * self.substitute;
        }
        if pivot.is_finite() && !pivot.is_zero() { Ok(()) } else { Err(Breakdown) }
    }
}

/// A symmetric matrix `K`, its symbolic analysis, and the factors of its latest shift.
pub(crate) struct Ldl<F> {
    analysis: Analysis,
    /// The entries of the analysis's triangle.
    values: Vec<F>,
    /// The diagonal of `PKPᵀ`, without the shift.
    diagonal: Vec<F>,
    factors: Vec<F>,
    inverse_pivots: Vec<F>,
    /// When a long factorisation is given up.
    pub(crate) deadline: Option<Instant>,
    permuted: Vec<F>,
    scratch: Vec<F>,
}

impl<F: Real> Ldl<F> {
    /// Orders and analyses a matrix whose first `positive` rows have positive pivots.
    ///
    /// `entries` are the distinct places of one triangle. The diagonal need not be among them.
    pub(crate) fn analyse(
        dimension: usize,
        positive: usize,
        entries: &[(usize, usize)],
    ) -> Result<Self, OracleError> {
        let too_large = || OracleError::Unsupported("the problem's factorisation is too large".into());
        let limits = Limits {
            least_blocked_length: F::LEAST_BLOCKED_LENGTH,
            most_entries: F::MAX_ENTRIES,
            has_tiles: is_f64::<F>(),
        };
        let analysis = Analysis::new(dimension, positive, entries, &limits).ok_or_else(too_large)?;
        let (length, scratch_length) = analysis.lengths();
        let zeros = vec![F::zero(); dimension];
        Ok(Self {
            values: vec![F::zero(); analysis.pattern.rows.len()],
            factors: filled(length, F::zero()).ok_or_else(too_large)?,
            scratch: vec![F::zero(); scratch_length],
            deadline: None,
            diagonal: zeros.clone(),
            inverse_pivots: zeros.clone(),
            permuted: zeros,
            analysis,
        })
    }

    /// Sets the entries of `K`, in the order in which they were analysed.
    pub(crate) fn load(&mut self, values: &[F]) {
        self.values.fill(F::zero());
        self.analysis
            .places
            .iter()
            .zip(values)
            .for_each(|(&place, &value)| self.values[place as usize] = value);
        for (entry, &start) in self.diagonal.iter_mut().zip(&self.analysis.pattern.starts) {
            *entry = self.values[start as usize];
        }
    }

    /// How many solves take as many multiplications as one factorisation.
    pub(crate) fn cost_in_solves(&self) -> f64 {
        self.analysis.work / (2 * self.factors.len() + 1) as f64
    }

    /// Factorises `K + diag(shift)`, for a shift with no entry smaller in size than `least`.
    ///
    /// In exact arithmetic no pivot is smaller than that. One that is, or has the wrong sign, has
    /// drowned in the rounding of terms as large as `1/least`, and is replaced.
    pub(crate) fn factorise(&mut self, shift: &[F], least: f64) -> Result<(), Breakdown> {
        let substitute = margin(NOISE_MARGIN, F::precision()) * least.max(epsilon(F::precision()) / least);
        let Self { analysis: Analysis { structure, order, signs, pattern, .. }, values, .. } = self;
        for ((&row, &start), &entry) in order.iter().zip(&pattern.starts).zip(&self.diagonal) {
            values[start as usize] = entry + shift[row as usize];
        }
        let (threshold, substitute) = (F::from_f64(least / 2.0), F::from_f64(substitute));
        let pivots = Pivots { signs, threshold, substitute, deadline: self.deadline };
        match structure {
            Structure::Simplicial(plan) => plan.eliminate(
                values,
                &pivots,
                (&mut self.factors, &mut self.inverse_pivots),
                &mut self.scratch,
            ),
            Structure::Supernodal(nodes, plan) if F::HAS_SUPERNODES => {
                Factorisation { nodes, plan, pattern, values, pivots }
                    .run(&mut self.factors, &mut self.inverse_pivots)
            }
            Structure::Supernodal(..) => unreachable!("the analysis was told to form no supernodes"),
        }
    }

    /// Overwrites `vector` with `(K + Δ)⁻¹ vector`.
    pub(crate) fn solve(&mut self, vector: &mut [F]) {
        let (x, order) = (&mut self.permuted[..], &self.analysis.order);
        let factors = (&self.factors[..], &self.inverse_pivots[..]);
        x.iter_mut().zip(order).for_each(|(x, &row)| *x = vector[row as usize]);
        match &self.analysis.structure {
            Structure::Simplicial(plan) => plan.solve(factors, x, &mut self.scratch),
            Structure::Supernodal(nodes, _) if F::HAS_SUPERNODES => {
                supernodal::solve(nodes, factors, x, &mut self.scratch);
            }
            Structure::Supernodal(..) => unreachable!("the analysis was told to form no supernodes"),
        }
        x.iter().zip(order).for_each(|(&x, &row)| vector[row as usize] = x);
    }
}
