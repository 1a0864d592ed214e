//! Checks an enclosure: a proof, from a nearly optimal point, of bounds on the optimal value.
//!
//! The book's page on enclosures states the theorem and proves it. Its steps are the stages here,
//! and each stage borrows the one before, so that none can be skipped or mixed with another's:
//!
//! 1. [`Residuals`]: the exact slacks and multipliers of the point `x̃`.
//! 2. [`FeasiblePoint`]: a feasible `x̂` exists within known distances of `x̃`. That bounds the optimum from above.
//! 3. [`Growth`]: every feasible point that is no worse than `x̂` is near it, and so not much better.
//!
//! Sums of the problem's numbers are exact, and every bound on them is rounded [`Up`].

mod feasible;
mod gram;
mod growth;
mod residuals;
mod up;

use num_traits::{Signed, Zero};
use serde::{Deserialize, Serialize};

pub(crate) use self::feasible::{FeasiblePoint, RowGram};
pub(crate) use self::gram::{GramWitness, hessian_factor, row_factors};
pub(crate) use self::growth::{Growth, VariableGram};
pub(crate) use self::residuals::Residuals;
use crate::budget::{Budget, Halt};
use crate::scalar::{Integer, Rational, compare, to_decimal};

/// Proved bounds on the optimal value of a convex problem, which therefore has an optimum.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Enclosure {
    /// The optimal value is at least this.
    pub lower: Rational,
    /// The optimal value is at most this.
    pub upper: Rational,
    /// An optimal point lies within this distance of the solution's `x` in each coordinate.
    /// It is `None` where that is not proved, as when the optimum is far from unique.
    pub radius: Option<Rational>,
}

impl Enclosure {
    /// Whether the bounds differ by at most `10^−digits` of the smaller of their sizes, or by
    /// `10^−digits` itself if they enclose zero.
    pub fn has_digits(&self, digits: u32) -> bool {
        let size = if self.lower.is_positive() {
            self.lower.clone()
        } else if self.upper.is_negative() {
            -&self.upper
        } else {
            Integer::from(1).into()
        };
        let width = &self.upper - &self.lower;
        // A power of ten that is longer than both numbers decides nothing more.
        let length = width.denom().bits() + size.numer().bits();
        let power = Integer::from(10).pow(length.min(digits as usize));
        compare(&(width * power), &size).is_le()
    }

    /// The optimal value, correctly rounded to as many significant digits as are proved, up to `most`.
    /// It is `None` if not even one is.
    pub fn decimal(&self, most: usize) -> Option<String> {
        common_decimal(&self.lower, &self.upper, most)
    }

    /// The same for the variable that has `value` in the solution. It takes a radius.
    pub fn variable_decimal(&self, value: &Rational, most: usize) -> Option<String> {
        let radius = self.radius.as_ref()?;
        common_decimal(&(value - radius), &(value + radius), most)
    }

    /// Whether this says no more than `proved` does.
    pub(super) fn follows_from(&self, proved: &Self) -> bool {
        let radius_holds = match (&self.radius, &proved.radius) {
            (Some(claimed), Some(proved)) => compare(claimed, proved).is_ge(),
            (claimed, _) => claimed.is_none(),
        };
        compare(&self.lower, &proved.lower).is_le()
            && compare(&self.upper, &proved.upper).is_ge()
            && radius_holds
    }
}

/// The longest decimal to which both ends round. Rounding is monotone, so all between them do too.
fn common_decimal(lower: &Rational, upper: &Rational, most: usize) -> Option<String> {
    let width = upper - lower;
    let length = |value: &Rational| value.numer().bits() as i64 - value.denom().bits() as i64;
    // A decimal digit is more than three bits, so no longer decimal than this can be common.
    let longest = usize::try_from((length(upper) - length(&width)) / 3 + 3).unwrap_or(0);
    let start = if width.is_zero() { most } else { most.min(longest) };
    (1..=start).rev().find_map(|digits| {
        let text = to_decimal(lower, digits);
        (text == to_decimal(upper, digits)).then_some(text)
    })
}

/// All the choices that the proof of an enclosure makes, beside those for convexity.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct EnclosureWitness {
    /// For the tight rows, with a weight for each variable.
    pub(crate) rows: GramWitness,
    /// For the free variables, with a weight for each row.
    pub(crate) variables: GramWitness,
    /// The binary logarithm of the distance `D` that no better point reaches.
    pub(crate) distance: i32,
}

/// An enclosure that holds if the problem of its residuals is convex.
pub(crate) struct CheckedEnclosure<'a> {
    residuals: &'a Residuals<'a>,
    enclosure: Enclosure,
    witness: EnclosureWitness,
}

impl<'a> CheckedEnclosure<'a> {
    pub(crate) fn enclosure(&self) -> &Enclosure {
        &self.enclosure
    }

    pub(super) fn into_parts(self) -> (&'a Residuals<'a>, Enclosure, EnclosureWitness) {
        (self.residuals, self.enclosure, self.witness)
    }
}

/// Why a witness proves no enclosure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Flaw {
    #[error("the witness does not fit the problem")]
    Shape,
    #[error("the point violates a bound, two sides cross, or a multiplier of a row has no side")]
    Point,
    #[error("a Gram matrix is not proved definite")]
    NotDefinite,
    #[error("a dependency does not hold")]
    Dependency,
    #[error("a constraint has too little room for the step to a feasible point")]
    NoRoom,
    #[error("a variable is neither free, nor held by its reduced cost, nor between two bounds")]
    Unrestrained,
    #[error("a better point might lie beyond the stated distance")]
    Distance,
    #[error("the check was cut short")]
    Halted(Halt),
}

impl From<Halt> for Flaw {
    fn from(halt: Halt) -> Self {
        Self::Halted(halt)
    }
}

/// Checks a whole witness.
pub(super) fn check<'a>(
    residuals: &'a Residuals<'a>,
    witness: EnclosureWitness,
    budget: &Budget,
) -> Result<CheckedEnclosure<'a>, Flaw> {
    let EnclosureWitness { rows, variables, distance } = witness;
    let row_gram = RowGram::new(residuals, &rows.pivots.order, rows.weights, budget)?;
    let feasible = row_gram.prove(rows.pivots, rows.dependencies, budget)?;
    let variable_gram = VariableGram::new(&feasible, &variables.pivots.order, variables.weights, budget)?;
    variable_gram.prove(variables.pivots, variables.dependencies, budget)?.conclude(distance)
}
