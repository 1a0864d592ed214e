//! How far a point is from optimal, constraint by constraint.

use crate::oracle::Activity;
use crate::scalar::Wide;

/// Whether a violation is at most the tolerance.
///
/// Both numbers were rounded, so the violation must be smaller by more than that rounding.
pub(crate) fn is_within(violation: Wide, tolerance: Wide) -> bool {
    violation * Wide::from(1.0 + 1e-12) <= tolerance
}

/// What an iterate leaves undone at one variable or row, in the sense of minimising.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Residual {
    /// The lower side less the value, the paper's `l̂`: positive if violated, −∞ if absent.
    pub lower: Wide,
    /// The upper side less the value: negative if violated, +∞ if absent.
    pub upper: Wide,
    /// A variable's reduced cost `ĉ`, or a row's `y`. A positive one belongs to the lower side.
    pub multiplier: Wide,
}

impl Residual {
    /// By how much the value exceeds a side.
    pub fn infeasibility(&self) -> Wide {
        self.lower.max(-self.upper).max(Wide::ZERO)
    }

    /// The distance to the side to which the multiplier belongs.
    pub fn gap(&self) -> Wide {
        let distance = if self.multiplier > Wide::ZERO { self.lower } else { self.upper };
        distance.abs()
    }

    /// The natural residual `clamp(−ĉ, l̂, û)`: the step to `clamp(x − ĉ, l, u)`.
    ///
    /// It vanishes just when bounds, signs and complementarity all hold.
    #[inline]
    pub fn natural(&self) -> Wide {
        (-self.multiplier).min(self.upper).max(self.lower)
    }

    /// The primal and the dual error, by the place in a basis or else by the natural residual.
    pub(crate) fn errors(&self, place: Option<Activity>) -> (Wide, Wide) {
        let is_fixed = self.lower == self.upper;
        let wrong = |multiplier: Wide| if is_fixed { Wide::ZERO } else { multiplier.max(Wide::ZERO) };
        match place {
            Some(Activity::Lower) => (self.lower.abs(), wrong(-self.multiplier)),
            Some(Activity::Upper) => (self.upper.abs(), wrong(self.multiplier)),
            Some(Activity::Free | Activity::Held) => (self.infeasibility(), wrong(self.multiplier.abs())),
            None if self.natural() == -self.multiplier => (self.infeasibility(), self.multiplier.abs()),
            None => (self.natural().abs(), Wide::ZERO),
        }
    }

    /// The residual with its sides multiplied by `2^primal` and its multiplier by `2^dual`.
    pub(crate) fn shifted(&self, primal: i64, dual: i64) -> Self {
        Self {
            lower: self.lower.shifted(primal),
            upper: self.upper.shifted(primal),
            multiplier: self.multiplier.shifted(dual),
        }
    }
}

/// The residuals of all variables and rows.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Residuals {
    /// The residuals of the variables, then those of the rows.
    pub(crate) constraints: Vec<Residual>,
    /// The number of variables.
    pub(crate) variables: usize,
}
