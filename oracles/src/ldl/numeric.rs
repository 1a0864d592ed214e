//! The numeric phase of the factorisation: by faer in its floats, and row by row in any other.

use std::time::Instant;

use faer::Par;
use faer::dyn_stack::{MemStack, StackReq};
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::cholesky::{SymbolicCholesky, simplicial, supernodal};
use faer::traits::RealField;
use qprefine::scalar::{DoubleDouble, Float};

use super::supernode::supernodes;
use super::{Breakdown, Ldl, Structure};
use crate::OpenFloat;

/// A float in which sparse matrices are factorised.
pub(crate) trait Real: Float {
    /// Whether factors may be supernodal. faer 0.24.4 has no blocked product in double-double, and
    /// panics on a wide supernode. A branch on this constant also keeps that code from being compiled.
    const HAS_SUPERNODES: bool;

    /// The most entries that the factors may have.
    const MAX_ENTRIES: usize = usize::MAX;

    /// The working memory that [`eliminate`](Self::eliminate) needs.
    fn scratch(symbolic: &SymbolicCholesky<u32>) -> StackReq;

    /// Computes the factors and the inverse pivots. A pivot that does not exceed `threshold` in the
    /// direction of its sign is given the size `substitute`.
    fn eliminate(ldl: &mut Ldl<Self>, threshold: Self, substitute: Self) -> Result<(), Breakdown>;
}

macro_rules! by_faer {
    ($float:ty, supernodes: $supernodes:expr) => {
        impl Real for $float {
            const HAS_SUPERNODES: bool = $supernodes;

            fn scratch(symbolic: &SymbolicCholesky<u32>) -> StackReq {
                scratch_of_faer::<Self>(symbolic)
            }

            fn eliminate(ldl: &mut Ldl<Self>, threshold: Self, substitute: Self) -> Result<(), Breakdown> {
                eliminate_by_faer(ldl, threshold, substitute)
            }
        }
    };
}

by_faer!(f32, supernodes: true);
by_faer!(f64, supernodes: true);
by_faer!(DoubleDouble, supernodes: false);

fn scratch_of_faer<F: RealField>(symbolic: &SymbolicCholesky<u32>) -> StackReq {
    match symbolic.raw() {
        Structure::Simplicial(_) => {
            simplicial::factorize_simplicial_numeric_ldlt_scratch::<u32, F>(symbolic.nrows())
        }
        Structure::Supernodal(structure) => supernodal::factorize_supernodal_numeric_ldlt_scratch::<u32, F>(
            structure,
            Par::Seq,
            Default::default(),
        ),
    }
}

fn eliminate_by_faer<F: Real + RealField>(
    ldl: &mut Ldl<F>,
    threshold: F,
    substitute: F,
) -> Result<(), Breakdown> {
    let matrix = SparseColMatRef::new(ldl.pattern.as_ref(), &ldl.values);
    let repair = LdltRegularization {
        dynamic_regularization_signs: Some(&ldl.signs),
        dynamic_regularization_delta: substitute,
        dynamic_regularization_epsilon: threshold,
    };
    let (factors, stack) = (&mut ldl.factors, MemStack::new(&mut ldl.scratch));
    let outcome = match ldl.symbolic.raw() {
        Structure::Simplicial(structure) => {
            let outcome =
                simplicial::factorize_simplicial_numeric_ldlt(factors, matrix, repair, structure, stack);
            for (inverse, &start) in ldl.inverse_pivots.iter_mut().zip(structure.col_ptr()) {
                *inverse = F::one() / factors[start as usize];
            }
            outcome
        }
        Structure::Supernodal(structure) if F::HAS_SUPERNODES => {
            let outcome = supernodal::factorize_supernodal_numeric_ldlt(
                factors,
                matrix,
                repair,
                structure,
                Par::Seq,
                stack,
                Default::default(),
            );
            for node in supernodes(structure) {
                for k in 0..node.width {
                    ldl.inverse_pivots[node.first + k] = F::one() / node.column(factors, k)[k];
                }
            }
            outcome
        }
        Structure::Supernodal(_) => unreachable!("the analysis was told to form no supernodes"),
    };
    outcome.map(drop).map_err(|_| Breakdown)
}

impl<F: OpenFloat> Real for F {
    const HAS_SUPERNODES: bool = false;

    /// An open float can be so wide that a modest problem would fill the memory. These take 2 GiB.
    const MAX_ENTRIES: usize = (2 << 30) / size_of::<F>();

    fn scratch(_: &SymbolicCholesky<u32>) -> StackReq {
        StackReq::EMPTY
    }

    /// Row `k` of `LD` solves a triangular system in the rows before it, for column `k` of the matrix.
    fn eliminate(ldl: &mut Ldl<F>, threshold: F, substitute: F) -> Result<(), Breakdown> {
        let Structure::Simplicial(structure) = ldl.symbolic.raw() else {
            unreachable!("the analysis was told to form no supernodes")
        };
        let (rows, start) = (structure.row_idx(), |j: usize| structure.col_ptr()[j] as usize);
        // The column and the place of each entry of each row of `L`, from left to right.
        let mut entries = vec![Vec::new(); ldl.order.len()];
        for j in 0..entries.len() {
            (start(j) + 1..start(j + 1)).for_each(|place| entries[rows[place] as usize].push((j, place)));
        }
        let mut row = vec![F::zero(); entries.len()];
        for (k, entries) in entries.iter().enumerate() {
            if ldl.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                return Err(Breakdown);
            }
            for place in ldl.pattern.col_range(k) {
                row[ldl.pattern.row_idx()[place] as usize] = ldl.values[place];
            }
            let mut pivot = std::mem::replace(&mut row[k], F::zero());
            for &(j, place) in entries {
                let known = std::mem::replace(&mut row[j], F::zero());
                (start(j) + 1..place)
                    .for_each(|above| row[rows[above] as usize] -= ldl.factors[above] * known);
                ldl.factors[place] = known * ldl.inverse_pivots[j];
                pivot -= ldl.factors[place] * known;
            }
            let signed = |value: F| if ldl.signs[k] > 0 { value } else { -value };
            if signed(pivot) <= threshold {
                pivot = signed(substitute);
            }
            if !pivot.is_finite() || pivot.is_zero() {
                return Err(Breakdown);
            }
            (ldl.factors[start(k)], ldl.inverse_pivots[k]) = (pivot, F::one() / pivot);
        }
        Ok(())
    }
}
