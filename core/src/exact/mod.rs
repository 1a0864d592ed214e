//! The exact finish: from an accurate iterate to the rational solution on its optimal face.

mod face;
mod finish;
pub(crate) mod linear;
mod point;
mod system;

pub(crate) use finish::ExactFinish;
pub(crate) use point::to_point;
