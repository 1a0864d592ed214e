//! The exact finish: from an accurate iterate to the rational solution on its optimal face.

mod fallback;
mod finish;
pub(crate) mod kernel;
mod system;

pub(crate) use fallback::is_fallback;
pub(crate) use finish::{ExactFinish, Leap, answer_bits};
