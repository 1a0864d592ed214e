//! Quadratic programs as users state them:
//!
//! ```text
//! minimise or maximise  ½xᵀQx + cᵀx + c₀   subject to   lhs ≤ Ax ≤ rhs,   l ≤ x ≤ u
//! ```

mod builder;
mod candidate;
mod change;
pub(crate) mod coefficients;
mod error;
mod number;
mod stored;
pub(crate) mod triangle;

use std::any::Any;

use serde::{Deserialize, Serialize};

use crate::scalar::{Exact, Rational, Scalar, compare};
use crate::sparse::SparseMatrix;
pub use builder::Builder;
pub use candidate::Candidate;
pub use error::{BuildError, Place};
pub use number::Number;

/// Whether the objective is minimised or maximised.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Sense {
    /// The objective is minimised.
    #[default]
    Minimize,
    /// The objective is maximised.
    Maximize,
}

/// The two sides of a row, or the two bounds of a variable. They may contradict each other.
#[derive(Clone, Debug, PartialEq)]
pub struct Bounds<S = Rational> {
    /// The lower side, or `None` for −∞.
    pub lower: Option<S>,
    /// The upper side, or `None` for +∞.
    pub upper: Option<S>,
}

impl<S> Bounds<S> {
    /// Returns the bounds with `f` applied to the finite ones.
    pub(crate) fn map<T>(&self, mut f: impl FnMut(&S) -> T) -> Bounds<T> {
        Bounds { lower: self.lower.as_ref().map(&mut f), upper: self.upper.as_ref().map(f) }
    }

    /// Returns the finite sides, the lower first.
    pub(crate) fn finite(&self) -> impl Iterator<Item = &S> {
        self.lower.iter().chain(&self.upper)
    }

    /// Tells whether both sides are the same finite number.
    pub fn is_equality(&self) -> bool
    where
        S: PartialEq + 'static,
    {
        match (self as &dyn Any).downcast_ref::<Bounds>() {
            // A rational's own `==` can overflow the stack.
            Some(Bounds { lower: Some(lower), upper: Some(upper) }) => compare(lower, upper).is_eq(),
            _ => self.lower.is_some() && self.lower == self.upper,
        }
    }
}

impl Bounds {
    /// Tells whether the lower side exceeds the upper.
    pub(crate) fn crosses(&self) -> bool {
        self.lower
            .as_ref()
            .zip(self.upper.as_ref())
            .is_some_and(|(lower, upper)| compare(lower, upper).is_gt())
    }
}

/// A quadratic program over the scalar `S`.
///
/// Its parts agree in size, its matrices hold no explicit zeros, and no two variables, nor two
/// rows, share a name. Over the rationals it serialises with serde, without loss.
///
/// ```
/// // Minimise x² + y² over x + y ≥ 1, and then ask for x + y ≥ 3/2 instead.
/// let mut problem = qprefine::Problem::builder(2).hessian([[2, 0], [0, 2]]).at_least([1, 1], 1).build()?;
/// problem.set_row_sides(0, "3/2", "inf")?;
/// assert_eq!((problem.variables(), problem.rows()), (2, 1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Problem<S = Rational> {
    pub(crate) name: String,
    pub(crate) sense: Sense,
    pub(crate) hessian: SparseMatrix<S>,
    pub(crate) cost: Vec<S>,
    pub(crate) constant: S,
    pub(crate) matrix: SparseMatrix<S>,
    pub(crate) row_bounds: Vec<Bounds<S>>,
    pub(crate) variable_bounds: Vec<Bounds<S>>,
    pub(crate) row_names: Vec<String>,
    pub(crate) variable_names: Vec<String>,
}

impl<S> Problem<S> {
    /// Returns the problem's name, which may be empty.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Tells whether the objective is minimised or maximised.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// Returns the number of variables.
    pub fn variables(&self) -> usize {
        self.cost.len()
    }

    /// Returns the number of rows.
    pub fn rows(&self) -> usize {
        self.row_bounds.len()
    }

    /// Returns the upper triangle of `Q`.
    pub fn hessian(&self) -> &SparseMatrix<S> {
        &self.hessian
    }

    /// Returns the linear objective `c`.
    pub fn cost(&self) -> &[S] {
        &self.cost
    }

    /// Returns the objective's constant `c₀`.
    pub fn constant(&self) -> &S {
        &self.constant
    }

    /// Returns the constraint matrix `A`.
    pub fn matrix(&self) -> &SparseMatrix<S> {
        &self.matrix
    }

    /// Returns the sides of each row.
    pub fn row_bounds(&self) -> &[Bounds<S>] {
        &self.row_bounds
    }

    /// Returns the bounds of each variable.
    pub fn variable_bounds(&self) -> &[Bounds<S>] {
        &self.variable_bounds
    }

    /// Returns the name of each row.
    pub fn row_names(&self) -> &[String] {
        &self.row_names
    }

    /// Returns the name of each variable.
    pub fn variable_names(&self) -> &[String] {
        &self.variable_names
    }
}

impl<S: Exact> Problem<S> {
    /// Returns the same problem over another scalar, with each number rounded if that scalar is inexact.
    pub fn convert<T: Scalar>(&self) -> Problem<T> {
        let convert = |value: &S| T::from_rational(&value.to_rational());
        let bounds = |all: &[Bounds<S>]| all.iter().map(|bounds| bounds.map(convert)).collect();
        Problem {
            name: self.name.clone(),
            sense: self.sense,
            hessian: self.hessian.map(|_, _, value| convert(value)),
            cost: self.cost.iter().map(convert).collect(),
            constant: convert(&self.constant),
            matrix: self.matrix.map(|_, _, value| convert(value)),
            row_bounds: bounds(&self.row_bounds),
            variable_bounds: bounds(&self.variable_bounds),
            row_names: self.row_names.clone(),
            variable_names: self.variable_names.clone(),
        }
    }
}

impl Problem {
    /// Whether the lower side of some row or variable lies above its upper side.
    pub(crate) fn has_crossed_sides(&self) -> bool {
        self.row_bounds.iter().chain(&self.variable_bounds).any(Bounds::crosses)
    }
}
