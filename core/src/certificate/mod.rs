//! Proofs. Every status passes through here, and nothing else has to be trusted.

mod claim;
pub(crate) mod convexity;
mod point;
mod rays;
mod solution;
mod verify;
mod violations;

pub use claim::{Certificate, Rejection, verify};
pub use point::Point;
pub use rays::Limit;
pub use solution::{Convexity, Solution, Status};
pub use violations::Violations;
