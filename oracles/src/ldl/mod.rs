//! The sparse factorisation `P(K + Δ)Pᵀ = LDLᵀ` of a quasi-definite matrix.
//!
//! A matrix `[H Aᵀ; A −G]` with positive definite `H` and `G` has such factors for every
//! permutation `P` (Vanderbei 1995), so `P` is chosen once, for sparsity alone, and the sign of
//! each pivot is known. The diagonal shift `Δ` may change from one factorisation to the next.

mod ordering;
mod pattern;
mod real;
mod simplicial;
mod supernodal;
mod supernode;
mod update;

use std::sync::Arc;
use std::time::Instant;

use qprefine::oracle::OracleError;

use qprefine::scalar::Float;

use crate::simd::is_f64;
use crate::tolerance::{epsilon, margin};
use ordering::{Order, Ordering};
use pattern::{Pattern, filled};
pub(crate) use real::Real;
use supernodal::Factorisation;
use supernode::Supernodes;
pub(crate) use update::Updater;

/// How far above the rounding noise a lost pivot is put, so that dividing by it does not spread noise.
const NOISE_MARGIN: f64 = 1e3;

/// A pivot was infinite or NaN, or the deadline has passed.
#[derive(Debug)]
pub(crate) struct Breakdown;

/// The layout of the factors, and the plan of their computation.
enum Structure {
    Simplicial(simplicial::Plan),
    Supernodal(Supernodes, supernodal::Plan),
}

/// All that follows from the pattern of `K`.
struct Analysis {
    structure: Structure,
    /// Keeps an order that was costly to find within the reach of other oracles.
    _shared: Option<Arc<Order>>,
    /// The row of `K` that is eliminated at each step.
    order: Vec<u32>,
    /// The sign of each step's pivot.
    signs: Vec<i8>,
    /// The triangle of `PKPᵀ` that the factorisation reads: the lower if it is supernodal.
    pattern: Pattern,
    /// Where in that triangle each of the caller's entries goes.
    places: Vec<u32>,
    /// The floats that the factors take, and that the working memory does.
    length: usize,
    scratch_length: usize,
    /// The multiplications of a factorisation.
    work: f64,
}

impl Analysis {
    /// Fails if the factors would have more than `most_entries`, or do not fit the memory.
    fn new(
        dimension: usize,
        positive: usize,
        entries: &[(usize, usize)],
        (least_blocked_length, most_entries, has_tiles): (f64, usize, bool),
    ) -> Option<Self> {
        i32::try_from(dimension + entries.len()).ok()?;
        let is_blocked = |ordering: &Ordering| 2.0 * ordering.work > least_blocked_length * ordering.entries;
        let (ordering, _shared) = ordering::find(dimension, positive, entries, &is_blocked)?;
        if ordering.entries > most_entries as f64 {
            return None;
        }
        let mut steps = vec![0; dimension];
        ordering.vertices.iter().zip(0..).for_each(|(&row, step)| steps[row as usize] = step);
        let triangle = |is_upper: bool| {
            Pattern::compress(dimension, entries, |i, j| {
                let (earlier, later) = (u32::min(steps[i], steps[j]), u32::max(steps[i], steps[j]));
                if is_upper { (earlier, later) } else { (later, earlier) }
            })
        };
        let (mut pattern, mut places) = triangle(true);
        let (length, scratch_length, work, structure) = if is_blocked(&ordering) {
            let nodes = Supernodes::new(&ordering, &pattern)?;
            (pattern, places) = triangle(false);
            let (work, plan) = (nodes.iter().map(|node| node.work()).sum(), supernodal::Plan::new(&nodes));
            (nodes.offsets[nodes.len()], dimension, work, Structure::Supernodal(nodes, plan))
        } else {
            let plan = simplicial::Plan::new(&pattern, &ordering.counts, has_tiles)?;
            let length = plan.pattern.rows.len() + simplicial::SPARE;
            (length, simplicial::scratch_length(&plan), ordering.work, Structure::Simplicial(plan))
        };
        let order = ordering.vertices;
        let signs = order.iter().map(|&row| if (row as usize) < positive { 1 } else { -1 }).collect();
        Some(Self { structure, _shared, order, signs, pattern, places, length, scratch_length, work })
    }
}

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
        let float = (F::LEAST_BLOCKED_LENGTH, F::MAX_ENTRIES, is_f64::<F>());
        let analysis = Analysis::new(dimension, positive, entries, float).ok_or_else(too_large)?;
        let zeros = vec![F::zero(); dimension];
        Ok(Self {
            values: vec![F::zero(); analysis.pattern.rows.len()],
            factors: filled(analysis.length, F::zero()).ok_or_else(too_large)?,
            scratch: vec![F::zero(); analysis.scratch_length],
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
