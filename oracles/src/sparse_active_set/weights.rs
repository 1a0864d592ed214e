//! The proximal weights `ρ` and `δ`.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Weights {
    /// `ρ`, which holds `x` back.
    pub(super) primal: f64,
    /// `δ`, which holds the multipliers back.
    pub(super) dual: f64,
}

impl Weights {
    pub(super) const NONE: Self = Self::both(0.0);

    pub(super) const fn both(weight: f64) -> Self {
        Self { primal: weight, dual: weight }
    }

    pub(super) fn times(self, primal: f64, dual: f64) -> Self {
        Self { primal: self.primal * primal, dual: self.dual * dual }
    }

    pub(super) fn at_least(self, least: Self) -> Self {
        Self { primal: self.primal.max(least.primal), dual: self.dual.max(least.dual) }
    }

    /// The weights in this ratio whose product is `product`.
    pub(super) fn with_product(self, product: f64) -> Self {
        let factor = (product / (self.primal * self.dual)).sqrt();
        self.times(factor, factor)
    }
}
