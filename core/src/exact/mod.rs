//! The exact finish: from an accurate iterate to the rational solution on its optimal face.

mod face;
mod finish;
pub(crate) mod linear;
mod system;

pub(crate) use finish::{ExactFinish, to_point};
