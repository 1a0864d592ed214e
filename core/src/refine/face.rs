//! The face of the optimality conditions that an iterate points to.
//!
//! At a solution each constraint is on a side, or has a zero multiplier, or both. Near one, the
//! smaller of its gap and its multiplier is of the size of the error, and the larger, its
//! *margin*, is not, unless both vanish in the limit.

use crate::kkt::{Residual, Residuals};
use crate::oracle::Activity;
use crate::scalar::Wide;
use crate::scaling::Scaling;

/// A face looks settled when this many bits separate what vanishes from what does not.
const SETTLED_BITS: f64 = 4.0;

/// Where a constraint's value is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Side {
    Lower,
    Upper,
}

/// The equations that one constraint contributes: at least one of the two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Condition {
    /// The side that the constraint's value equals, if any.
    pub(crate) side: Option<Side>,
    /// Whether the constraint's multiplier is zero.
    pub(crate) zero_multiplier: bool,
}

impl Condition {
    const INACTIVE: Self = Self { side: None, zero_multiplier: true };

    fn active(side: Side) -> Self {
        Self { side: Some(side), zero_multiplier: false }
    }
}

/// A condition for each variable, then for each row.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Face(pub(crate) Vec<Condition>);

/// What an iterate says of the optimal face.
pub(crate) struct FaceGuess {
    /// One equation per constraint, for the smaller of its gap and its multiplier.
    pub(crate) strict: Face,
    /// The strict face, with both equations wherever both seem to vanish.
    pub(crate) degenerate: Face,
    /// By how many bits the least of the other margins exceeds what seems to vanish.
    clarity: f64,
    /// The largest scaled natural residual.
    pub(crate) error: Wide,
}

impl FaceGuess {
    pub(crate) fn is_settled(&self) -> bool {
        self.clarity >= SETTLED_BITS
    }

    pub(crate) fn new(residuals: &Residuals, scaling: &Scaling, is_equality: &[bool]) -> Self {
        let error = scaling.error(residuals);
        let mut strict = Vec::with_capacity(is_equality.len());
        let (mut margins, error_bits) = (Vec::with_capacity(is_equality.len()), error.log2());
        for (k, residual) in residuals.constraints.iter().enumerate() {
            if is_equality[k] {
                strict.push(Condition::active(Side::Lower));
                continue;
            }
            let Residual { lower, upper, multiplier } = scaling.apply(k, residual);
            let (side, margin) = if -multiplier <= lower {
                (Side::Lower, multiplier)
            } else if -multiplier >= upper {
                (Side::Upper, -multiplier)
            } else if -lower < upper {
                (Side::Lower, -lower)
            } else {
                (Side::Upper, upper)
            };
            let is_inactive = lower < -multiplier && -multiplier < upper;
            strict.push(if is_inactive { Condition::INACTIVE } else { Condition::active(side) });
            if margin.is_finite() {
                margins.push((margin.max(error).log2() - error_bits, k, side));
            }
        }
        // All margins may vanish, so the size of the unzoomed data closes the list.
        let largest = margins.iter().map(|margin| margin.0).max_by(f64::total_cmp).unwrap_or(f64::INFINITY);
        let top = (scaling.factor() / error).log2().max(largest);
        // Of the upper half of the range, only the least margin can border on the split.
        let is_low = |size: f64| size < top / 2.0;
        let least_high =
            margins.iter().map(|margin| margin.0).filter(|&size| !is_low(size)).min_by(f64::total_cmp);
        margins.retain(|margin| is_low(margin.0));
        margins.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let sizes: Vec<f64> = margins.iter().map(|margin| margin.0).chain(least_high).chain([top]).collect();
        let (vanishing, clarity) = widest_gap(&sizes);
        let mut degenerate = strict.clone();
        for &(_, k, side) in &margins[..vanishing] {
            degenerate[k] = Condition { side: Some(side), zero_multiplier: true };
        }
        Self { strict: Face(strict), degenerate: Face(degenerate), clarity, error }
    }
}

/// Splits sorted margins, in bits above the error, into those that vanish and those that do not.
///
/// What vanishes keeps pace with the error while the rest falls behind, so the split is the widest
/// gap that opens in the lower half of the range. Returns the count below it, and its width.
fn widest_gap(margins: &[f64]) -> (usize, f64) {
    let Some(&top) = margins.last() else { return (0, f64::INFINITY) };
    let mut widest = (0, margins[0]);
    for (below, pair) in margins.windows(2).enumerate().take_while(|(_, pair)| pair[0] < top / 2.0) {
        if pair[1] - pair[0] > widest.1 {
            widest = (below + 1, pair[1] - pair[0]);
        }
    }
    widest
}

impl Face {
    /// The face that a basis stands for.
    pub(crate) fn of_basis(basis: &[Activity], is_equality: &[bool]) -> Self {
        let condition = |(&place, &is_equality): (&Activity, &bool)| match place {
            _ if is_equality => Condition::active(Side::Lower),
            Activity::Lower => Condition::active(Side::Lower),
            Activity::Upper => Condition::active(Side::Upper),
            Activity::Free | Activity::Held => Condition::INACTIVE,
        };
        Self(basis.iter().zip(is_equality).map(condition).collect())
    }

    pub(crate) fn to_basis(&self) -> Vec<Activity> {
        let place = |condition: &Condition| match condition.side {
            Some(Side::Lower) => Activity::Lower,
            Some(Side::Upper) => Activity::Upper,
            None => Activity::Free,
        };
        self.0.iter().map(place).collect()
    }

    /// The face with an equation for each inequality that `residuals` violate. With `exchange`,
    /// the constraint's other equation is dropped, as in a step of an active-set method.
    pub(crate) fn repaired(&self, residuals: &Residuals, is_equality: &[bool], exchange: bool) -> Self {
        let repair = |((&condition, residual), &is_equality): ((&Condition, &Residual), &bool)| {
            let wrong_sign = match condition.side {
                Some(Side::Lower) => residual.multiplier < Wide::ZERO,
                Some(Side::Upper) => residual.multiplier > Wide::ZERO,
                None => false,
            };
            if residual.lower > Wide::ZERO {
                Condition { side: Some(Side::Lower), zero_multiplier: !exchange }
            } else if residual.upper < Wide::ZERO {
                Condition { side: Some(Side::Upper), zero_multiplier: !exchange }
            } else if wrong_sign && !is_equality {
                Condition { side: if exchange { None } else { condition.side }, zero_multiplier: true }
            } else {
                condition
            }
        };
        Self(self.0.iter().zip(&residuals.constraints).zip(is_equality).map(repair).collect())
    }
}
