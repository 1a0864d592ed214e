//! Why some data is not a problem, and where.

use std::fmt::{self, Display};

use super::triangle::Conflict;
use crate::message::quoted;
use crate::scalar::NumberError;

/// A place in a problem's data. Indices count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// The entry of `Q` at this row and column.
    Hessian(usize, usize),
    /// The entry of `A` at this row and column.
    Matrix(usize, usize),
    /// This entry of `c`.
    Cost(usize),
    /// The constant `c₀`.
    Constant,
    /// The sides of this row.
    Sides(usize),
    /// The bounds of this variable.
    Bounds(usize),
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Hessian(i, j) => write!(f, "Q[{i}, {j}]"),
            Self::Matrix(i, j) => write!(f, "A[{i}, {j}]"),
            Self::Cost(j) => write!(f, "c[{j}]"),
            Self::Constant => write!(f, "the constant"),
            Self::Sides(i) => write!(f, "a side of row {i}"),
            Self::Bounds(j) => write!(f, "a bound of variable {j}"),
        }
    }
}

/// The first fault in the data given to a [`Builder`](super::Builder).
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BuildError {
    /// A float is NaN.
    #[error("{0} is NaN")]
    NaN(Place),
    /// A coefficient is infinite, a lower side is +∞, or an upper side is −∞.
    #[error("{0} is infinite; only a lower side or bound may be -inf, and only an upper one +inf")]
    Infinite(Place),
    /// Some text is not a number.
    #[error("{place} is {}: {cause}", quoted(text))]
    #[non_exhaustive]
    Text {
        /// Where the text was given.
        place: Place,
        /// The text.
        text: String,
        /// What is wrong with it.
        cause: NumberError,
    },
    /// A list is too long or too short.
    #[error("{list} has length {found}, but must have length {expected}")]
    #[non_exhaustive]
    Length {
        /// Which list, in words.
        list: String,
        /// The length that it must have.
        expected: usize,
        /// The length that it has.
        found: usize,
    },
    /// An index is too large.
    #[error("{0} lies outside the problem; indices count from 0")]
    OutOfRange(Place),
    /// An entry is given twice.
    #[error("{0} is given twice")]
    Repeated(Place),
    /// The entry of `Q` at this row and column differs from its mirror image.
    #[error(
        "Q is not symmetric: Q[{0}, {1}] differs from Q[{1}, {0}]; if only in the last digits, `Builder::symmetrize` takes their mean"
    )]
    Asymmetric(usize, usize),
    /// Two variables share this name.
    #[error("two variables are named {}", quoted(.0))]
    RepeatedVariableName(String),
    /// Two rows share this name.
    #[error("two rows are named {}", quoted(.0))]
    RepeatedRowName(String),
}

impl From<Conflict> for BuildError {
    fn from(conflict: Conflict) -> Self {
        match conflict {
            Conflict::Repeated(_, at) | Conflict::Mirrored(_, at) => {
                Self::Repeated(Place::Hessian(at.row, at.column))
            }
            Conflict::Asymmetric(at) => Self::Asymmetric(at.row, at.column),
        }
    }
}
