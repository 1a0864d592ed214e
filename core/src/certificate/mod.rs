//! Proofs. Every status passes through here, and nothing else has to be trusted.

mod claim;
pub(crate) mod convexity;
mod rays;
mod solution;
mod verify;
mod violations;

pub use claim::{Certificate, Rejection, verify};
pub use rays::Limit;
pub use solution::{Convexity, Point, Solution, Status};
pub use violations::Violations;
