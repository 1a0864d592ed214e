//! Exact quadratic programming by iterative refinement of any floating-point solver.

#![forbid(unsafe_code)]

mod budget;
pub mod certificate;
mod exact;
pub mod format;
pub mod oracle;
pub mod problem;
pub mod scalar;
pub mod sparse;

pub use problem::{Bounds, Problem, Sense};
pub use scalar::{Integer, Rational};
