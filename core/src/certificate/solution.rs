//! Solutions: points that have been checked, with what the check proved.

use std::fmt::{self, Display};

use num_traits::Zero;
use serde::{Deserialize, Serialize};

use super::convexity::{self, Curvature};
use super::verify::measure;
use crate::budget::Budget;
use crate::problem::Problem;
use crate::refine::Violations;
use crate::scalar::{Integer, Rational};

/// What is proved of a problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// The KKT conditions hold exactly, and the problem is convex.
    Optimal,
    /// The KKT conditions hold exactly, but convexity is refuted or unproved, so the point may
    /// not be a minimum.
    Stationary,
    /// The point has the violations stated, computed exactly.
    Approximate,
    /// Nothing.
    Undecided,
}

/// What is proved of the objective's curvature. For a maximisation, read "concave".
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Convexity {
    /// The problem is convex.
    Proved,
    /// It is not.
    Refuted,
    /// Neither is proved.
    Unproved,
}

impl Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

impl Display for Convexity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// A primal-dual point, as integers over one common denominator.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Point {
    /// The numerators of the variables.
    pub x: Vec<Integer>,
    /// The numerators of the rows' multipliers. When minimising, a positive one belongs to the
    /// row's lower side; when maximising, to its upper side.
    pub y: Vec<Integer>,
    /// The denominator, which must be positive.
    pub denominator: Integer,
}

/// A point and its exact measures.
#[derive(Clone, Debug)]
struct Checked {
    point: Point,
    violations: Violations<Rational>,
    objective: Rational,
}

/// What has been proved of a problem. Only exact verification makes one.
#[derive(Clone, Debug)]
pub struct Solution {
    checked: Result<Checked, String>,
    convexity: Convexity,
}

impl Solution {
    pub(crate) fn undecided(reason: String) -> Self {
        Self { checked: Err(reason), convexity: Convexity::Unproved }
    }

    /// Measures a point of the problem's shape.
    pub(crate) fn at(problem: &Problem, point: Point) -> Self {
        let (violations, objective) = measure(problem, &point);
        Self { checked: Ok(Checked { point, violations, objective }), convexity: Convexity::Unproved }
    }

    /// Decides convexity, if the status depends on it.
    pub(crate) fn with_convexity(mut self, problem: &Problem, budget: &Budget) -> Self {
        if self.is_exact() {
            self.convexity = match convexity::decide(problem, budget) {
                Curvature::Convex => Convexity::Proved,
                Curvature::Nonconvex { .. } => Convexity::Refuted,
                Curvature::Unknown => Convexity::Unproved,
            };
        }
        self
    }

    /// Whether the KKT conditions hold exactly.
    pub(crate) fn is_exact(&self) -> bool {
        self.violations().is_some_and(|violations| violations.max().is_zero())
    }

    /// What is proved.
    pub fn status(&self) -> Status {
        match (&self.checked, self.is_exact(), self.convexity) {
            (Err(_), ..) => Status::Undecided,
            (_, false, _) => Status::Approximate,
            (_, true, Convexity::Proved) => Status::Optimal,
            (_, true, _) => Status::Stationary,
        }
    }

    /// What is proved of convexity. It is examined only for an exact point.
    pub fn convexity(&self) -> Convexity {
        self.convexity
    }

    /// The objective at the point, in the problem's own sense.
    pub fn objective(&self) -> Option<&Rational> {
        self.checked.as_ref().ok().map(|checked| &checked.objective)
    }

    /// The point's exact violations.
    pub fn violations(&self) -> Option<&Violations<Rational>> {
        self.checked.as_ref().ok().map(|checked| &checked.violations)
    }

    /// The point, as integers over one denominator.
    pub fn point(&self) -> Option<&Point> {
        self.checked.as_ref().ok().map(|checked| &checked.point)
    }

    /// The variables in lowest terms, at the cost of a gcd each. Empty if there is no point.
    pub fn x(&self) -> Vec<Rational> {
        self.point().map_or_else(Vec::new, |point| reduced(&point.x, &point.denominator))
    }

    /// The rows' multipliers in lowest terms, at the cost of a gcd each. Empty if there is no point.
    pub fn y(&self) -> Vec<Rational> {
        self.point().map_or_else(Vec::new, |point| reduced(&point.y, &point.denominator))
    }

    /// Why nothing is proved, if the status is [`Status::Undecided`].
    pub fn reason(&self) -> Option<&str> {
        self.checked.as_ref().err().map(String::as_str)
    }
}

fn reduced(numerators: &[Integer], denominator: &Integer) -> Vec<Rational> {
    numerators.iter().map(|numerator| Rational::new(numerator.clone(), denominator.clone())).collect()
}
