//! Problems whose answer is decided by the rounding of their data.
//!
//! Data that was computed in floats is not quite what its author meant: a singular covariance is
//! indefinite by 1e-16, and rows that were dependent no longer are. A certificate shows [`signs`]
//! of that, and each sign points to the [`changes`] that would undo it. The driver solves the changed
//! problem, to confirm a sign or to give a nearby answer. Nothing here is trusted.

pub(crate) mod changes;
pub(crate) mod dependence;
mod scales;
pub(crate) mod signs;

use std::fmt::{self, Display};

use crate::scalar::Wide;

/// How narrowly a verdict holds, where a tiny relative change of the data would overturn it.
///
/// This is an estimate, and no part of what is proved. It prints as a sentence.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Rounding {
    /// The constraints contradict each other, but only by this share of their sides.
    Infeasible(Wide),
    /// The objective's slope along the ray is only this share of its terms.
    Unbounded(Wide),
    /// The objective curves the wrong way, but only by this share of the largest entry of `Q`.
    Nonconvex(Wide),
    /// Nearly dependent rows hold the objective about this far from where it would be.
    DependentRows(Wide),
    /// The optimum lies far out where `Q` is nearly singular, which moves the objective about this far.
    NearlySingular(Wide),
    /// The refinement could not remove a violation of this share of a row's terms.
    Stalled(Wide),
}

impl Display for Rounding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Infeasible(margin) => {
                write!(
                    f,
                    "the constraints contradict each other by only {margin:.1}, relative to their sides"
                )
            }
            Self::Unbounded(slope) => {
                write!(f, "the objective's slope along the ray is only {slope:.1}, relative to its terms")
            }
            Self::Nonconvex(curvature) => write!(
                f,
                "the objective curves the wrong way by only {curvature:.1}, relative to the largest entry of Q"
            ),
            Self::DependentRows(change) => {
                write!(f, "nearly dependent rows move the optimal value by about {change:.1}")
            }
            Self::NearlySingular(change) => {
                write!(f, "a nearly singular Q moves the optimal value by about {change:.1}")
            }
            Self::Stalled(violation) => {
                write!(
                    f,
                    "the solve is stuck at a violation of only {violation:.1}, relative to a row's terms"
                )
            }
        }
    }
}
