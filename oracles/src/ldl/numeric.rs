//! The numeric phase of the factorisation: in dense blocks by faer, or else [`simplicial`].

use faer::Par;
use faer::dyn_stack::{MemStack, StackReq};
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::cholesky::{SymbolicCholesky, supernodal};
use faer::traits::RealField;
use qprefine::scalar::{DoubleDouble, Float};

use super::supernode::supernodes;
use super::{Breakdown, Ldl, Structure, simplicial};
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
        Structure::Simplicial(_) => StackReq::EMPTY,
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
        Structure::Simplicial(_) => return simplicial::eliminate(ldl, threshold, substitute),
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

    fn eliminate(ldl: &mut Ldl<F>, threshold: F, substitute: F) -> Result<(), Breakdown> {
        simplicial::eliminate(ldl, threshold, substitute)
    }
}
