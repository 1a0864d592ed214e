//! Floating-point QP solvers for qprefine.
//!
//! Each is an [`Oracle`](qprefine::oracle::Oracle) in `f32`, `f64`, [`DoubleDouble`], [`BigFloat`]
//! and any [`OpenFloat`] of yours. Name its type, or look it up with [`builtin`].

#![forbid(unsafe_code)]

mod conjugate_residuals;
mod dense_active_set;
mod equilibrate;
mod interface;
mod interior_point;
mod jagged;
mod ldl;
mod linear;
mod options;
mod prepared;
mod rays;
mod simd;
mod sparse_active_set;
mod tolerance;

use qprefine::oracle::AnyOracle;
use qprefine::refine::Boost;
use qprefine::scalar::{BigFloat, DoubleDouble, Exact, Precision};
use qprefine::scaling::ScalingKind;
use qprefine::{Problem, Refiner, Solution};

pub use dense_active_set::DenseActiveSet;
pub use interface::OpenFloat;
pub use interior_point::InteriorPoint;
pub use sparse_active_set::SparseActiveSet;

/// Solves a problem exactly with default settings. For any other, use [`refiner`].
///
/// ```
/// let problem = qprefine::Problem::builder(1).hessian([[3]]).cost(["-0.1"]).build()?;
/// assert_eq!(qprefine_oracles::solve(&problem).x()[0].to_string(), "1/30");
/// # Ok::<(), qprefine::problem::BuildError>(())
/// ```
pub fn solve<S: Exact>(problem: &Problem<S>) -> Solution {
    refiner().solve(problem).expect("the default settings are valid").solution
}

/// The default means of solving: the interior-point oracle in `f64`, the [`polisher`] and the [`boosts`].
pub fn refiner<'a>() -> Refiner<'a> {
    let refiner = Refiner::new(InteriorPoint::<f64>::default()).polisher(polisher());
    boosts().into_iter().fold(refiner, Refiner::boost)
}

/// The solver that gains digits on a settled face: the sparse active-set oracle in `f64`.
pub fn polisher() -> AnyOracle {
    AnyOracle::new(SparseActiveSet::<f64>::default())
}

/// With at most this many variables and rows together, the dense oracle takes about 0.1 s or less.
const CHEAP_WHEN_DENSE: usize = 250;

/// What is tried, in order, when the interior-point oracle in `f64` stops gaining: rescaling,
/// double-double, the active-set oracles, 512 bits, and exact pivoting.
pub fn boosts() -> Vec<Boost> {
    vec![
        Boost::Afresh {
            oracle: AnyOracle::new(DenseActiveSet::<DoubleDouble>::default()),
            largest: CHEAP_WHEN_DENSE,
        },
        Boost::Scaling(ScalingKind::Equilibrated),
        Boost::Afresh {
            oracle: AnyOracle::new(InteriorPoint::<DoubleDouble>::default()),
            largest: usize::MAX,
        },
        Boost::Oracle(AnyOracle::new(DenseActiveSet::<DoubleDouble>::default())),
        Boost::Restart,
        Boost::Oracle(AnyOracle::new(SparseActiveSet::<DoubleDouble>::default())),
        Boost::Oracle(BigFloat::with_precision(Precision::P512, || {
            AnyOracle::new(InteriorPoint::<BigFloat>::default())
        })),
        Boost::ExactPivoting,
    ]
}

/// The names that [`builtin`] knows.
pub const BUILTIN: &[&str] = &[interior_point::NAME, dense_active_set::NAME, sparse_active_set::NAME];

/// A new oracle of this name and precision, if this crate has one.
pub fn builtin(name: &str, precision: Precision) -> Option<AnyOracle> {
    macro_rules! in_precision {
        ($oracle:ident) => {
            match precision {
                Precision::F32 => Some(AnyOracle::new($oracle::<f32>::default())),
                Precision::F64 => Some(AnyOracle::new($oracle::<f64>::default())),
                Precision::F64x2 => Some(AnyOracle::new($oracle::<DoubleDouble>::default())),
                _ => Some(BigFloat::with_precision(precision, || {
                    AnyOracle::new($oracle::<BigFloat>::default())
                })),
            }
        };
    }
    match name {
        interior_point::NAME => in_precision!(InteriorPoint),
        sparse_active_set::NAME => in_precision!(SparseActiveSet),
        dense_active_set::NAME => in_precision!(DenseActiveSet),
        _ => None,
    }
}
