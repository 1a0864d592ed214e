//! Floating-point QP solvers for qprefine.
//!
//! Each is an [`Oracle`](qprefine::oracle::Oracle) in `f32`, `f64` and
//! [`DoubleDouble`]. Name its type, or look it up with [`builtin`].

#![forbid(unsafe_code)]

mod equilibrate;
mod interior_point;
mod ldl;
mod linear;
mod options;

use qprefine::oracle::AnyOracle;
use qprefine::scalar::{DoubleDouble, Precision};

pub use interior_point::InteriorPoint;

/// The names that [`builtin`] knows.
pub const BUILTIN: &[&str] = &[interior_point::NAME];

/// A new oracle of this name and precision, if this crate has one.
pub fn builtin(name: &str, precision: Precision) -> Option<AnyOracle> {
    macro_rules! in_precision {
        ($oracle:ident) => {
            match precision {
                Precision::F32 => Some(AnyOracle::new($oracle::<f32>::default())),
                Precision::F64 => Some(AnyOracle::new($oracle::<f64>::default())),
                Precision::F64x2 => Some(AnyOracle::new($oracle::<DoubleDouble>::default())),
                _ => None,
            }
        };
    }
    match name {
        interior_point::NAME => in_precision!(InteriorPoint),
        _ => None,
    }
}
