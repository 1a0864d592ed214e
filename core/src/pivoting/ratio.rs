//! The ratio test: how far a step may go before a constraint stops it.

use std::cmp::Ordering;

use num_traits::Zero;

use super::arithmetic::Arithmetic;
use crate::refine::face::Side;
use crate::scalar::{Dyadic, Ring, Wide};

/// Two ratios whose estimates differ by this many bits or less are compared in full.
const CLOSE_BITS: i64 = 80;

/// A step length `room / rate`, whose rate is positive.
#[derive(Clone)]
pub(super) struct Ratio {
    pub(super) room: Dyadic,
    pub(super) rate: Dyadic,
}

impl Ratio {
    /// The length at which `value + length·rate` is zero, for a rate that is not.
    pub(super) fn to_zero(value: Dyadic, rate: Dyadic) -> Self {
        if rate.sign().is_lt() { Self { room: value, rate: -rate } } else { Self { room: -value, rate } }
    }

    pub(super) fn compare(&self, other: &Self, arithmetic: &dyn Arithmetic) -> Ordering {
        let [this, that] = [self, other].map(|ratio| ratio.room.to_wide() / ratio.rate.to_wide());
        let is_clear = (this - that).abs() > this.abs().max(that.abs()).shifted(-CLOSE_BITS);
        if is_clear || (self.room.is_zero() && other.room.is_zero()) {
            return this.cmp(&that);
        }
        arithmetic.compare_products((&self.room, &other.rate), (&other.room, &self.rate))
    }
}

/// A side that a step reaches.
pub(super) struct Block {
    pub(super) constraint: usize,
    pub(super) side: Side,
    pub(super) ratio: Ratio,
    /// How fast the step nears the side, in the units of the problem.
    pub(super) speed: Wide,
}

/// The side that a step reaches first. Of several, it is the one with the least index under Bland's
/// rule, and otherwise the one that the step nears fastest.
pub(super) fn first_block(blocks: Vec<Block>, is_bland: bool, arithmetic: &dyn Arithmetic) -> Option<Block> {
    blocks.into_iter().reduce(|first, block| match block.ratio.compare(&first.ratio, arithmetic) {
        Ordering::Less => block,
        Ordering::Equal if !is_bland && block.speed > first.speed => block,
        _ => first,
    })
}
