//! Proofs. Every status passes through here, and nothing else has to be trusted.

mod claim;
pub(crate) mod convexity;
mod solution;
mod verify;

pub use claim::{Certificate, Rejection, verify};
pub use solution::{Convexity, Point, Solution, Status};
