//! The form in which points are checked and stored.

use crate::problem::Candidate;
use crate::scalar::{Integer, Rational, common_denominator};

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

impl Point {
    /// Returns the point with these variables and multipliers.
    pub fn from_rationals(x: &[Rational], y: &[Rational]) -> Self {
        let denominator = common_denominator(x.iter().chain(y));
        let numerator = |value: &Rational| value.numer() * (&denominator / value.denom());
        Self { x: x.iter().map(numerator).collect(), y: y.iter().map(numerator).collect(), denominator }
    }

    /// Returns the exact value of a float solver's answer, or `None` if an entry is not finite.
    ///
    /// ```
    /// use qprefine::certificate::{Certificate, Point};
    /// use qprefine::{Problem, Status, verify};
    ///
    /// // The float nearest to 1/3 misses the minimum of 3x²/2 − x by a slope of 2⁻⁵⁴.
    /// let problem = Problem::builder(1).hessian([[3]]).cost([-1]).build()?;
    /// let point = Point::from_floats(&[1.0 / 3.0], &[]).ok_or("not finite")?;
    /// let checked = verify(&problem, Certificate::new(Status::Approximate, point))?;
    /// assert_eq!(checked.violations().ok_or("no point")?.dual.to_string(), "1/18014398509481984");
    /// assert_eq!(Point::from_floats(&[f64::NAN], &[]), None);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_floats(x: &[f64], y: &[f64]) -> Option<Self> {
        let exact = Candidate::from_floats(x, Some(y))?;
        Some(Self::from_rationals(&exact.x, &exact.y?))
    }
}
