//! The exact finish: from an accurate iterate to the rational solution on its optimal face.

mod allowance;
mod auxiliary;
mod diagnosis;
mod finish;
mod point;
mod prover;
mod system;

pub(crate) use point::to_point;
pub(crate) use prover::ExactProver;
