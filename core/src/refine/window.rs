//! The window `±W` to which scaled bounds and costs are clamped.
//!
//! Zooming sends slack bounds and the costs of active ones to 1e30 and beyond, which few solvers
//! can take. A clamped bound is a trust region and a clamped cost an exact penalty: if neither
//! binds, the solution is that of the unclamped problem. If one does, the window must widen.

use crate::kkt::{Residual, Residuals};
use crate::scalar::{Precision, Wide};
use crate::scaling::Scaling;

/// The window widens by `2⁷`, two orders of magnitude, at a time.
const STEP_BITS: i64 = 7;

/// Beside numbers that are larger still, a residual of 1 would drown in the rounding of `f64`.
const MAX_WIDENED_BITS: i64 = 4 * STEP_BITS;

/// A float with fewer bits than this gets a narrower window.
const AMPLE_BITS: i64 = 44;

/// The window loses one bit for so many that the float lacks.
const BITS_PER_NARROWING: i64 = 4;

/// A float with fewer bits than this widens the window by shorter steps, in proportion.
const BITS_FOR_WHOLE_STEPS: u32 = 24;

/// A float widens the window by one more step at a time for each so many of its bits.
const BITS_PER_STEP: u32 = 64;

/// With more steps at a time, the window's square would near the end of the range of `f64`.
const MAX_STEPS_AT_A_TIME: u32 = 8;

/// A step this close to the window's edge was stopped by it.
const EDGE: f64 = 0.99;

/// The window, which widens and narrows as the refinement goes on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Window {
    /// The size at which the window starts, and below which it never narrows.
    narrowest: Wide,
    /// The binary logarithm of the factor by which it has widened.
    widened_bits: i64,
}

impl Window {
    pub(crate) const NONE: Self = Self::new(Wide::INFINITY);

    pub(crate) const fn new(size: Wide) -> Self {
        Self { narrowest: size, widened_bits: 0 }
    }

    /// The window for an oracle in this precision. Many solvers' errors are relative to the largest
    /// number that they see, and with few bits the usual window would leave them no digit to gain.
    /// With many bits they have digits to spare, and it widens faster and farther.
    pub(crate) fn fitted(self, precision: Precision) -> Self {
        let bits = precision.bits();
        let lacking = (AMPLE_BITS - i64::from(bits)).max(0);
        let narrower = self.narrowest.shifted(-lacking / BITS_PER_NARROWING);
        let steps = (bits / BITS_PER_STEP).clamp(1, MAX_STEPS_AT_A_TIME);
        let share = i64::from(steps * bits.min(BITS_FOR_WHOLE_STEPS));
        Self {
            narrowest: narrower.max(self.narrowest.min(Wide::from(2.0))),
            widened_bits: self.widened_bits * share / i64::from(BITS_FOR_WHOLE_STEPS),
        }
    }

    pub(crate) fn is_finite(self) -> bool {
        self.narrowest.is_finite()
    }

    fn size(self) -> Wide {
        self.narrowest.shifted(self.widened_bits)
    }

    /// A scaled residual as the oracle is given it. Absent bounds stay absent.
    #[inline]
    pub(crate) fn clamp(self, residual: Residual) -> Residual {
        if !self.is_finite() {
            return residual;
        }
        let size = self.size();
        Residual {
            lower: if residual.lower.is_finite() { residual.lower.max(-size) } else { residual.lower },
            upper: if residual.upper.is_finite() { residual.upper.min(size) } else { residual.upper },
            multiplier: residual.multiplier.clamp(-size, size),
        }
    }

    /// Whether the trust region binds: the oracle's `step` ends at a clamped bound.
    #[inline]
    pub(crate) fn stops(self, residual: Residual, step: Wide) -> bool {
        if !self.is_finite() {
            return false;
        }
        let (seen, edge) = (self.clamp(residual), self.size() * Wide::from(EDGE));
        (seen.lower != residual.lower && step < -edge) || (seen.upper != residual.upper && step > edge)
    }

    /// Whether the penalty binds: constraints whose costs were clamped remain well off their sides,
    /// although the oracle was far more accurate elsewhere.
    pub(crate) fn understates(self, before: &Residuals, after: &Residuals, scaling: &Scaling) -> bool {
        if !self.is_finite() {
            return false;
        }
        let (mut initial, mut clamped, mut elsewhere) = (Wide::ZERO, Wide::ZERO, Wide::ZERO);
        for (k, (before, after)) in before.constraints.iter().zip(&after.constraints).enumerate() {
            let before = scaling.apply(k, before);
            let is_clamped = before.multiplier.abs() > self.size() && before.lower != before.upper;
            let most = if is_clamped { &mut clamped } else { &mut elsewhere };
            *most = scaling.apply(k, after).natural().abs().max(*most);
            initial = initial.max(before.natural().abs());
        }
        clamped > elsewhere.shifted(STEP_BITS) && clamped > initial.shifted(-2 * STEP_BITS)
    }

    /// Widens if the window bound. A wide window costs an oracle digits, but one that is too
    /// narrow costs a whole round, so it narrows, slowly, only after a poor gain.
    pub(crate) fn adapt(&mut self, is_cramped: bool, gained_bits: f64) {
        if is_cramped {
            self.widened_bits = (self.widened_bits + STEP_BITS).min(MAX_WIDENED_BITS);
        } else if gained_bits < 2.0 * STEP_BITS as f64 {
            self.widened_bits = (self.widened_bits - STEP_BITS / 2).max(0);
        }
    }
}
