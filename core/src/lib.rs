//! Exact quadratic programming by iterative refinement of a floating-point solver.
//!
//! A [`Problem`] is
//!
//! ```text
//! minimise or maximise  ½xᵀQx + cᵀx + c₀   subject to   lhs ≤ Ax ≤ rhs,   l ≤ x ≤ u
//! ```
//!
//! A [`Refiner`] hands it to a float solver, an [`Oracle`](oracle::Oracle), and measures the
//! error of the answer exactly. That error is itself the solution of a quadratic program with
//! the same matrices, which is [scaled up](scaling) and handed to the oracle in turn (Weber,
//! Sager and Gleixner, *Math. Prog. Comp.* 11, 2019). Once the iterate shows which constraints
//! are active, their equations are solved in integers. The result is a [`Solution`], which only
//! [exact verification](certificate) can make.
//!
//! This crate knows no solver. `qprefine-oracles` has ours, with a one-line `solve`, and
//! `qprefine-plugin` loads others.

#![forbid(unsafe_code)]

mod budget;
mod convexity;
mod dense;
mod driver;
mod enclosure;
mod exact;
pub mod format;
mod kkt;
mod linear;
mod message;
mod name;
pub mod oracle;
mod ordering;
mod pivoting;
pub mod problem;
pub mod refine;
mod refiner;
mod rounding;
pub mod scalar;
pub mod scaling;
mod sorting;
pub mod sparse;
mod verify;

/// Proofs. Every status passes through the exact checks of this module.
// It is assembled here so that it can offer `verify`, which searches, while no file of
// `certificate/` imports a search.
pub mod certificate {
    pub(crate) mod claim;
    pub(crate) mod convexity;
    pub(crate) mod definite;
    pub(crate) mod enclosure;
    pub(crate) mod kkt;
    mod nearby;
    mod point;
    pub(crate) mod rays;
    mod solution;
    mod sum;
    mod tally;
    pub(crate) mod values;
    pub(crate) mod vector;
    mod violations;

    pub use self::claim::{Certificate, Rejection};
    pub use self::enclosure::Enclosure;
    pub use self::nearby::Nearby;
    pub use self::point::Point;
    pub use self::rays::Limit;
    pub use self::solution::{Convexity, Solution, Status};
    pub use self::violations::Violations;
    pub use crate::verify::verify;
}

pub use certificate::{Solution, Status, verify};
pub use driver::Traits;
pub use name::UnknownName;
pub use problem::{Bounds, Candidate, Problem, Sense};
pub use refine::Settings;
pub use refiner::{Approximation, Outcome, Refiner, Sequence};
pub use rounding::Rounding;
pub use scalar::{Integer, Rational};
