//! The window `±W` to which scaled bounds and costs are clamped.
//!
//! Zooming sends slack bounds and the costs of active ones to 1e30 and beyond, which few solvers
//! can take. A clamped bound is a trust region and a clamped cost an exact penalty: if neither
//! binds, the solution is that of the unclamped problem. If one does, the window must widen.

use super::Residual;
use crate::scalar::Wide;

/// The window widens by `2⁷`, two orders of magnitude, at a time.
const STEP_BITS: i64 = 7;

/// A step this close to the window's edge was stopped by it.
const EDGE: f64 = 0.99;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Window {
    narrowest: Wide,
    widened_bits: i64,
}

impl Window {
    pub(crate) const NONE: Self = Self::new(Wide::INFINITY);

    pub(crate) const fn new(size: Wide) -> Self {
        Self { narrowest: size, widened_bits: 0 }
    }

    fn size(self) -> Wide {
        self.narrowest.shifted(self.widened_bits)
    }

    /// A scaled residual as the oracle is given it. Absent bounds stay absent.
    pub(crate) fn clamp(self, residual: Residual) -> Residual {
        let size = self.size();
        Residual {
            lower: if residual.lower.is_finite() { residual.lower.max(-size) } else { residual.lower },
            upper: if residual.upper.is_finite() { residual.upper.min(size) } else { residual.upper },
            multiplier: residual.multiplier.clamp(-size, size),
        }
    }

    /// Whether clamping this residual shaped the oracle's `step`: it ends at a clamped bound, or
    /// it leaves the bound to which a clamped cost should have held it.
    pub(crate) fn binds(self, residual: Residual, step: Wide) -> bool {
        let (seen, edge) = (self.clamp(residual), self.size() * Wide::from(EDGE));
        let held_at = if residual.multiplier > Wide::ZERO { seen.lower } else { seen.upper };
        (seen.lower != residual.lower && step < -edge)
            || (seen.upper != residual.upper && step > edge)
            || (seen.multiplier != residual.multiplier && (step - held_at).abs() > Wide::ONE)
    }

    pub(crate) fn widen(&mut self) {
        self.widened_bits += STEP_BITS;
    }

    /// Narrows more slowly than it widens, since a window that is too narrow costs a whole round.
    pub(crate) fn narrow(&mut self) {
        self.widened_bits = (self.widened_bits - STEP_BITS / 2).max(0);
    }
}
