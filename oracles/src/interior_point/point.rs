//! Points and directions in `(x, y, s, z)`, and the lengths of steps between them.

use qprefine::scalar::Float;

use crate::equilibrate::Scaled;
use crate::linear::add_multiple;
use crate::tolerance::epsilon;

/// A finite bound of a variable that is not fixed: `sign · (x − value) ≥ 0`.
pub(super) struct Bound<F> {
    pub(super) variable: usize,
    pub(super) sign: F,
    pub(super) value: F,
}

impl<F: Float> Bound<F> {
    pub(super) fn all(problem: &Scaled<'_, F>) -> Vec<Self> {
        let sides = |variable: usize| {
            [(F::one(), problem.lower[variable]), (-F::one(), problem.upper[variable])]
                .map(|(sign, value)| Self { variable, sign, value })
        };
        let movable = (0..problem.cost.len()).filter(|&j| !problem.is_fixed(j));
        movable.flat_map(sides).filter(|bound| bound.value.is_finite()).collect()
    }

    pub(super) fn distance(&self, x: &[F]) -> F {
        self.sign * (x[self.variable] - self.value)
    }
}

/// A pair of sizes, one for the variables' side and one for the multipliers'.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Pair {
    pub(super) primal: f64,
    pub(super) dual: f64,
}

impl Pair {
    pub(super) fn min(self) -> f64 {
        self.primal.min(self.dual)
    }

    pub(super) fn product(self) -> f64 {
        self.primal * self.dual
    }
}

/// A point, or a direction. `s` and `z` have an entry per [`Bound`].
#[derive(Clone)]
pub(super) struct Point<F> {
    pub(super) x: Vec<F>,
    pub(super) y: Vec<F>,
    pub(super) s: Vec<F>,
    pub(super) z: Vec<F>,
}

impl<F: Float> Point<F> {
    pub(super) fn zeros(variables: usize, rows: usize, bounds: usize) -> Self {
        let [x, y, s, z] = [variables, rows, bounds, bounds].map(|length| vec![F::zero(); length]);
        Self { x, y, s, z }
    }

    pub(super) fn advance(&mut self, direction: &Self, step: Pair) {
        let (primal, dual) = (F::from_f64(step.primal), F::from_f64(step.dual));
        add_multiple(&mut self.x, primal, &direction.x);
        add_multiple(&mut self.s, primal, &direction.s);
        add_multiple(&mut self.y, dual, &direction.y);
        add_multiple(&mut self.z, dual, &direction.z);
    }

    /// The product `sₖzₖ` after a step.
    #[inline]
    pub(super) fn product_after(&self, direction: &Self, step: Pair, k: usize) -> f64 {
        (self.s[k].to_f64() + step.primal * direction.s[k].to_f64())
            * (self.z[k].to_f64() + step.dual * direction.z[k].to_f64())
    }

    /// The mean of the products after a step.
    pub(super) fn mu_after(&self, direction: &Self, step: Pair) -> f64 {
        let sum: f64 = (0..self.s.len()).map(|k| self.product_after(direction, step, k)).sum();
        sum.max(0.0) / self.s.len().max(1) as f64
    }

    /// The longest steps, up to 1, that keep `s` and `z` nonnegative.
    pub(super) fn longest_step(&self, direction: &Self) -> Pair {
        let length = |values, changes| blocking(values, changes).map_or(1.0, |(_, length)| length.min(1.0));
        Pair { primal: length(&self.s, &direction.s), dual: length(&self.z, &direction.z) }
    }

    /// Mehrotra's step lengths: stop where the blocking pair's product is a small share of the
    /// mean. Near a solution they tend to 1, which a fixed fraction of the way would not.
    pub(super) fn damped_step(&self, direction: &Self) -> Pair {
        const SHARE: f64 = 0.05;
        const LEAST_FRACTION: f64 = 0.9;
        // Any nearer to the boundary, and rounding could cross it. Step lengths are `f64`.
        let most = 1.0 - epsilon(F::precision()).max(f64::EPSILON).sqrt();
        let longest = self.longest_step(direction);
        let product = SHARE * self.mu_after(direction, longest);
        let length = |values: &[F], changes: &[F], partner: &dyn Fn(usize) -> f64| {
            blocking(values, changes).map_or(1.0, |(k, length)| {
                let fraction = 1.0 - product / (partner(k).abs() * values[k].to_f64());
                (length * fraction.max(LEAST_FRACTION).min(most)).min(1.0)
            })
        };
        let s_after = |k: usize| self.s[k].to_f64() + longest.primal * direction.s[k].to_f64();
        let z_after = |k: usize| self.z[k].to_f64() + longest.dual * direction.z[k].to_f64();
        Pair {
            primal: length(&self.s, &direction.s, &z_after),
            dual: length(&self.z, &direction.z, &s_after),
        }
    }
}

/// The first of the positive `values` to reach zero along `changes`, and the step at which it does.
fn blocking<F: Float>(values: &[F], changes: &[F]) -> Option<(usize, f64)> {
    let (mut first, mut length) = (None, f64::MAX);
    for (k, (value, change)) in values.iter().zip(changes).enumerate() {
        if value.to_f64() + length * change.to_f64() < 0.0 {
            (first, length) = (Some(k), -value.to_f64() / change.to_f64());
        }
    }
    first.map(|k| (k, length))
}
