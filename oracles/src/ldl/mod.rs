//! The sparse factorisation `P(K + Δ)Pᵀ = LDLᵀ` of a quasi-definite matrix.
//!
//! A matrix `[H Aᵀ; A −G]` with positive definite `H` and `G` has such factors for every
//! permutation `P` (Vanderbei 1995), so `P` is chosen once, for sparsity alone, and the sign of
//! each pivot is known. The diagonal shift `Δ` may change from one factorisation to the next.

mod ordering;
mod real;
mod simplicial;
mod supernodal;
mod supernode;
mod update;

use std::sync::Arc;
use std::time::Instant;

use faer::Side;
use faer::perm::PermRef;
use faer::sparse::SymbolicSparseColMat;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholesky, SymbolicCholeskyRaw as Structure, SymmetricOrdering,
    factorize_symbolic_cholesky,
};
use faer::sparse::linalg::{SupernodalThreshold, SymbolicSupernodalParams};
use qprefine::oracle::OracleError;

use crate::tolerance::{epsilon, margin};
use ordering::Order;
pub(crate) use real::Real;
use simplicial::RowPatterns;
use supernodal::{Factorisation, Plan};
use supernode::supernodes;
pub(crate) use update::Updater;

/// How far above the rounding noise a lost pivot is put, so that dividing by it does not spread noise.
const NOISE_MARGIN: f64 = 1e3;

/// A factorisation of fewer multiplications than this is over before a better order could be found.
const CHEAP_WORK: f64 = 1e6;

/// With more entries than this, minimum degree on the whole matrix may be too slow to try first.
const FEW_ENTRIES: usize = 30_000;

/// Supernodes are merged up to these widths while at most these shares of their entries are zeros.
const PADDING: [(usize, f64); 4] = [(4, 0.4), (16, 0.25), (48, 0.1), (usize::MAX, 0.05)];

/// A pivot was infinite or NaN, or the deadline has passed.
#[derive(Debug)]
pub(crate) struct Breakdown;

/// A symmetric matrix `K`, its symbolic analysis, and the factors of its latest shift.
pub(crate) struct Ldl<F> {
    symbolic: SymbolicCholesky<u32>,
    /// Keeps an order that was costly to find within the reach of other oracles.
    _shared: Option<Arc<Order>>,
    /// The schedule of a supernodal factorisation.
    plan: Plan,
    /// The row of `K` that is eliminated at each step.
    order: Vec<u32>,
    /// The sign of each step's pivot.
    signs: Vec<i8>,
    /// The triangle of `PKPᵀ` that the factorisation reads. Each column begins with its diagonal entry.
    pattern: SymbolicSparseColMat<u32>,
    values: Vec<F>,
    /// The diagonal of `PKPᵀ`, without the shift.
    diagonal: Vec<F>,
    /// Where in `values` each of the caller's entries goes.
    places: Vec<u32>,
    row_patterns: RowPatterns,
    factors: Vec<F>,
    inverse_pivots: Vec<F>,
    /// The multiplications of a factorisation over those of a solve.
    cost_in_solves: f64,
    /// When a long factorisation is given up.
    pub(crate) deadline: Option<Instant>,
    permuted: Vec<F>,
    gathered: Vec<F>,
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
        i32::try_from(dimension + entries.len()).map_err(|_| too_large())?;
        let (symbolic, _shared) =
            analyse_pattern(dimension, positive, entries, F::LEAST_BLOCKED_LENGTH).ok_or_else(too_large)?;
        let (order, step) = symbolic.perm().ok_or_else(too_large)?.arrays();
        let is_simplicial = matches!(symbolic.raw(), Structure::Simplicial(_));
        let (pattern, places) = compress(dimension, entries, |i, j| {
            let (i, j) = (step[i] as usize, step[j] as usize);
            if (i < j) == is_simplicial { (i, j) } else { (j, i) }
        });
        if symbolic.len_val() > F::MAX_ENTRIES {
            return Err(too_large());
        }
        let mut factors = Vec::new();
        factors.try_reserve_exact(symbolic.len_val()).map_err(|_| too_large())?;
        factors.resize(symbolic.len_val(), F::zero());
        let zeros = vec![F::zero(); dimension];
        Ok(Self {
            order: order.to_vec(),
            signs: order.iter().map(|&row| if (row as usize) < positive { 1 } else { -1 }).collect(),
            values: vec![F::zero(); pattern.row_idx().len()],
            pattern,
            places,
            plan: match symbolic.raw() {
                Structure::Simplicial(_) => Plan::default(),
                Structure::Supernodal(structure) => Plan::new(structure),
            },
            cost_in_solves: work(&symbolic) / (2 * factors.len() + 1) as f64,
            factors,
            row_patterns: match symbolic.raw() {
                Structure::Simplicial(structure) => RowPatterns::new(structure),
                Structure::Supernodal(_) => RowPatterns::default(),
            },
            deadline: None,
            diagonal: zeros.clone(),
            inverse_pivots: zeros.clone(),
            permuted: zeros.clone(),
            gathered: zeros,
            symbolic,
            _shared,
        })
    }

    /// Sets the entries of `K`, in the order in which they were analysed.
    pub(crate) fn load(&mut self, values: impl IntoIterator<Item = F>) {
        self.values.fill(F::zero());
        self.places.iter().zip(values).for_each(|(&place, value)| self.values[place as usize] = value);
        for (entry, &start) in self.diagonal.iter_mut().zip(self.pattern.col_ptr()) {
            *entry = self.values[start as usize];
        }
    }

    /// How many solves take as many multiplications as one factorisation.
    pub(crate) fn cost_in_solves(&self) -> f64 {
        self.cost_in_solves
    }

    /// Factorises `K + diag(shift)`, for a shift with no entry smaller in size than `least`.
    ///
    /// In exact arithmetic no pivot is smaller than that. One that is, or has the wrong sign, has
    /// drowned in the rounding of terms as large as `1/least`, and is replaced.
    pub(crate) fn factorise(&mut self, shift: &[F], least: f64) -> Result<(), Breakdown> {
        let substitute = margin(NOISE_MARGIN, F::precision()) * least.max(epsilon(F::precision()) / least);
        for (k, &row) in self.order.iter().enumerate() {
            self.values[self.pattern.col_ptr()[k] as usize] = self.diagonal[k] + shift[row as usize];
        }
        let (threshold, substitute) = (F::from_f64(least / 2.0), F::from_f64(substitute));
        match self.symbolic.raw() {
            Structure::Supernodal(structure) if F::HAS_SUPERNODES => {
                let Self { plan, pattern, values, signs, deadline, .. } = self;
                let deadline = *deadline;
                Factorisation { structure, plan, pattern, values, signs, threshold, substitute, deadline }
                    .run(&mut self.factors, &mut self.inverse_pivots)
            }
            _ => simplicial::eliminate(self, threshold, substitute),
        }
    }

    /// Overwrites `vector` with `(K + Δ)⁻¹ vector`.
    pub(crate) fn solve(&mut self, vector: &mut [F]) {
        let (x, factors) = (&mut self.permuted[..], &self.factors[..]);
        x.iter_mut().zip(&self.order).for_each(|(x, &row)| *x = vector[row as usize]);
        match self.symbolic.raw() {
            Structure::Simplicial(structure) => {
                simplicial::solve(structure, &self.row_patterns, (factors, &self.inverse_pivots), x);
            }
            Structure::Supernodal(structure) if F::HAS_SUPERNODES => {
                supernodal::solve(structure, factors, &self.inverse_pivots, x, &mut self.gathered);
            }
            Structure::Supernodal(_) => unreachable!("the analysis was told to form no supernodes"),
        }
        x.iter().zip(&self.order).for_each(|(&x, &row)| vector[row as usize] = x);
    }
}

/// Chooses an order, and finds the pattern of the factors. Fails if they are too large.
fn analyse_pattern(
    dimension: usize,
    positive: usize,
    entries: &[(usize, usize)],
    least_blocked_length: f64,
) -> Option<(SymbolicCholesky<u32>, Option<Arc<Order>>)> {
    let (upper, _) = compress(dimension, entries, |i, j| (i.min(j), i.max(j)));
    let parameters = CholeskySymbolicParams {
        // faer compares half the mean length with 40 times this.
        supernodal_flop_ratio_threshold: SupernodalThreshold(least_blocked_length / 80.0),
        supernodal_params: SymbolicSupernodalParams { relax: Some(&PADDING) },
        ..Default::default()
    };
    if entries.len() <= FEW_ENTRIES {
        let symbolic =
            factorize_symbolic_cholesky(upper.as_ref(), Side::Upper, SymmetricOrdering::Amd, parameters)
                .ok()?;
        if work(&symbolic) < CHEAP_WORK {
            return Some((symbolic, None));
        }
    }
    let (order, mut steps) = (Order::of(dimension, positive, entries)?, vec![0; dimension]);
    order.rows.iter().zip(0..).for_each(|(&row, step)| steps[row as usize] = step);
    let ordering = SymmetricOrdering::Custom(PermRef::new_checked(&order.rows, &steps, dimension));
    Some((factorize_symbolic_cholesky(upper.as_ref(), Side::Upper, ordering, parameters).ok()?, Some(order)))
}

/// The multiplications of a factorisation.
fn work(symbolic: &SymbolicCholesky<u32>) -> f64 {
    match symbolic.raw() {
        Structure::Simplicial(structure) => {
            structure.col_ptr().windows(2).map(|span| f64::from(span[1] - span[0]).powi(2) / 2.0).sum()
        }
        Structure::Supernodal(structure) => supernodes(structure).map(|node| node.work()).sum(),
    }
}

/// The pattern of the diagonal and of `entries`, each moved by `place`, and where each lies in it.
fn compress(
    dimension: usize,
    entries: &[(usize, usize)],
    place: impl Fn(usize, usize) -> (usize, usize),
) -> (SymbolicSparseColMat<u32>, Vec<u32>) {
    let mut starts = vec![0; dimension + 1];
    entries.iter().filter(|(i, j)| i != j).for_each(|&(i, j)| starts[place(i, j).1 + 1] += 1);
    (0..dimension).for_each(|j| starts[j + 1] += starts[j] + 1);
    let mut rows = vec![0; starts[dimension] as usize];
    (0..dimension).for_each(|j| rows[starts[j] as usize] = j as u32);
    let mut last = starts.clone();
    let places = entries.iter().map(|&(i, j)| place(i, j)).map(|(i, j)| {
        if i == j {
            return starts[j];
        }
        last[j] += 1;
        rows[last[j] as usize] = i as u32;
        last[j]
    });
    let places = places.collect();
    (SymbolicSparseColMat::new_unsorted_checked(dimension, dimension, starts, None, rows), places)
}
