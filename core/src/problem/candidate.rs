//! An answer from elsewhere, of which nothing is known yet.

use crate::scalar::Rational;
use crate::scalar::decimal::from_f64;

/// Any solver's answer to a problem, in the order of the problem's variables and rows.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Candidate {
    /// The variables.
    pub x: Vec<Rational>,
    /// The rows' multipliers, if the solver gives them, signed so that the reduced costs are
    /// `Qx + c − Aᵀy`.
    pub y: Option<Vec<Rational>>,
}

impl Candidate {
    /// Returns the answer with these variables and multipliers.
    pub fn new(x: Vec<Rational>, y: Option<Vec<Rational>>) -> Self {
        Self { x, y }
    }

    /// Returns the exact value of a float solver's answer, or `None` if an entry is not finite.
    pub fn from_floats(x: &[f64], y: Option<&[f64]>) -> Option<Self> {
        let exact = |values: &[f64]| values.iter().map(|&value| from_f64(value)).collect::<Option<Vec<_>>>();
        let y = match y {
            Some(y) => Some(exact(y)?),
            None => None,
        };
        Some(Self { x: exact(x)?, y })
    }
}
