//! The proximal weights `ρ` and `δ`.
//!
//! A full step leaves the residuals `ρΔx` and `δΔy`, so small weights converge faster. But without
//! pivoting, the factorisation's error grows like `ε/(ρδ)` at worst. Each weight therefore falls only
//! when its own residual holds the method back, and a failed solve puts a floor under their product.

use super::point::Pair;

/// The most by which a weight falls at once.
const FALL: f64 = 100.0;
/// The factor by which a weight rises after a failure, and the most by which it does otherwise.
const RISE: f64 = 10.0;
/// The floor sinks by this factor per iteration, since the trouble that set it may have passed.
const FORGETTING: f64 = 2.0;

pub(super) struct Regularisation {
    pub(super) rho: f64,
    pub(super) delta: f64,
    /// The first values of `ρ` and `δ`, above which only the floor lifts them.
    initial: (f64, f64),
    least_product: f64,
    epsilon: f64,
}

impl Regularisation {
    /// Weights of the given size, for variables and multipliers of the given scales.
    pub(super) fn new(weight: f64, scale: Pair, epsilon: f64) -> Self {
        let balance = scale.dual / scale.primal;
        let (rho, delta) = (weight * balance, weight / balance);
        Self { rho, delta, initial: (rho, delta), least_product: 0.0, epsilon }
    }

    /// Answers a failed solve.
    pub(super) fn strengthen(&mut self) {
        (self.rho, self.delta) = (self.rho * RISE, self.delta * RISE);
        self.least_product = self.rho * self.delta;
    }

    /// Adapts to a step that left `bias` times the tolerable residuals.
    pub(super) fn adapt(&mut self, bias: Pair) {
        let next = |weight: f64, bias: f64, initial: f64| {
            (weight / bias.clamp(RISE.recip(), FALL)).min(initial).max(initial * self.epsilon)
        };
        let (rho, delta) =
            (next(self.rho, bias.dual, self.initial.0), next(self.delta, bias.primal, self.initial.1));
        self.least_product /= FORGETTING;
        let lift = (self.least_product / (rho * delta)).sqrt().max(1.0);
        (self.rho, self.delta) = (rho * lift, delta * lift);
    }
}
