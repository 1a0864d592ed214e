//! Other people's solvers as oracles of qprefine: those of Python, and with the feature `clarabel`
//! the crate of that name.
//!
//! Each takes rows as they are stated, and has the option `accuracy`: a number that is mapped to
//! its own tolerances, or `default` for its own settings with nothing changed.

#![forbid(unsafe_code)]

mod accuracy;
#[cfg(feature = "clarabel")]
mod clarabel;
mod python;

use qprefine::oracle::AnyOracle;
use qprefine::scalar::Precision;

#[cfg(feature = "clarabel")]
pub use self::clarabel::Clarabel;
pub use accuracy::ACCURACY;
pub use python::Python;

/// The name and the precisions of each oracle that [`linked`] makes.
pub const LINKED: &[(&str, &[Precision])] = &[
    #[cfg(feature = "clarabel")]
    ("clarabel", &[Precision::F32, Precision::F64]),
    ("python", &[Precision::F64]),
];

/// A new oracle of this name and precision, if this crate has one.
pub fn linked(name: &str, precision: Precision) -> Option<AnyOracle> {
    match (name, precision) {
        #[cfg(feature = "clarabel")]
        ("clarabel", Precision::F32) => Some(AnyOracle::new::<f32>(Clarabel::default())),
        #[cfg(feature = "clarabel")]
        ("clarabel", Precision::F64) => Some(AnyOracle::new::<f64>(Clarabel::default())),
        ("python", Precision::F64) => Some(AnyOracle::new(Python::default())),
        _ => None,
    }
}
