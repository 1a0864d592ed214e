//! Points and directions in `(x, y, s, z)`, and the lengths of steps between them.

use qprefine::scalar::Float;

use crate::equilibrate::Scaled;
use crate::linear::{Largest, add_multiple};
use crate::simd::vectorised_in_f64;
use crate::tolerance::epsilon;

/// A finite bound of a variable that is not fixed: `sign · (x − value) ≥ 0`.
pub(super) struct Bound<F> {
    pub(super) variable: usize,
    pub(super) sign: F,
    pub(super) value: F,
}

impl<F: Float> Bound<F> {
    pub(super) fn all(problem: &Scaled<'_, F>) -> Vec<Self> {
        let mut bounds = Vec::with_capacity(problem.cost.len());
        for (variable, (&lower, &upper)) in problem.lower.iter().zip(&problem.upper).enumerate() {
            for (sign, value) in [(F::one(), lower), (-F::one(), upper)] {
                if lower != upper && value.is_finite() {
                    bounds.push(Self { variable, sign, value });
                }
            }
        }
        bounds
    }

    #[inline(always)]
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

    pub(super) fn up_to_one(self) -> Self {
        Self { primal: self.primal.min(1.0), dual: self.dual.min(1.0) }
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

    /// The products `sₖzₖ` after a step.
    #[inline(always)]
    pub(super) fn products_after(&self, direction: &Self, step: Pair) -> impl Iterator<Item = f64> {
        let s = self
            .s
            .iter()
            .zip(&direction.s)
            .map(move |(s, change)| s.to_f64() + step.primal * change.to_f64());
        let z =
            self.z.iter().zip(&direction.z).map(move |(z, change)| z.to_f64() + step.dual * change.to_f64());
        s.zip(z).map(|(s, z)| s * z)
    }

    /// The mean of those products.
    pub(super) fn mu_after(&self, direction: &Self, step: Pair) -> f64 {
        let count = self.s.len();
        let [s, z, ds, dz] =
            [&self.s, &self.z, &direction.s, &direction.z].map(|all| all[..count].as_chunks::<4>());
        let product = |s: F, z: F, ds: F, dz: F| {
            (s.to_f64() + step.primal * ds.to_f64()) * (z.to_f64() + step.dual * dz.to_f64())
        };
        let mut sums = [0.0; 4];
        for ((s, z), (ds, dz)) in s.0.iter().zip(z.0).zip(ds.0.iter().zip(dz.0)) {
            sums = std::array::from_fn(|k| sums[k] + product(s[k], z[k], ds[k], dz[k]));
        }
        let rest: f64 = (0..count % 4).map(|k| product(s.1[k], z.1[k], ds.1[k], dz.1[k])).sum();
        ((sums[0] + sums[2]) + (sums[1] + sums[3]) + rest).max(0.0) / count.max(1) as f64
    }

    /// The steps at which `s` and `z` reach their boundary, which may be infinite.
    pub(super) fn reach(&self, direction: &Self) -> Pair {
        Pair {
            primal: fastest_fall(&self.s, &direction.s).recip(),
            dual: fastest_fall(&self.z, &direction.z).recip(),
        }
    }

    /// Mehrotra's step lengths: stop where the blocking pair's product is a small share of the
    /// mean. Near a solution they tend to 1, which a fixed fraction of the way would not.
    pub(super) fn damped_step(&self, direction: &Self, reach: Pair) -> Pair {
        const SHARE: f64 = 0.05;
        const LEAST_FRACTION: f64 = 0.9;
        // Any nearer to the boundary, and rounding could cross it. Step lengths are `f64`.
        let most = 1.0 - epsilon(F::precision()).max(f64::EPSILON).sqrt();
        let longest = reach.up_to_one();
        let product = SHARE * self.mu_after(direction, longest);
        let length = |values: &[F], changes: &[F], reach: f64, partner: &dyn Fn(usize) -> f64| {
            if reach * LEAST_FRACTION >= 1.0 {
                return 1.0;
            }
            let is_blocking = |(value, change): (&F, &F)| {
                -reach * change.to_f64() >= (1.0 - 8.0 * f64::EPSILON) * value.to_f64()
            };
            let blocking = values.iter().zip(changes).position(is_blocking);
            let fraction = blocking.map_or(0.0, |k| 1.0 - product / (partner(k).abs() * values[k].to_f64()));
            (reach * fraction.max(LEAST_FRACTION).min(most)).min(1.0)
        };
        let s_after = |k: usize| self.s[k].to_f64() + longest.primal * direction.s[k].to_f64();
        let z_after = |k: usize| self.z[k].to_f64() + longest.dual * direction.z[k].to_f64();
        Pair {
            primal: length(&self.s, &direction.s, reach.primal, &z_after),
            dual: length(&self.z, &direction.z, reach.dual, &s_after),
        }
    }
}

/// The largest share of itself that one of the positive `values` loses along `changes`, or zero.
fn fastest_fall<F: Float>(values: &[F], changes: &[F]) -> f64 {
    vectorised_in_f64!(F, {
        let mut fastest = Largest::default();
        for (value, change) in values.iter().zip(changes) {
            fastest.include(Float::max(0.0, -change.to_f64() / value.to_f64()));
        }
        fastest.get()
    })
}
