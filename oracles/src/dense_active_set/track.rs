//! One half of the optimality conditions along the homotopy: the variables within their bounds, or
//! the reduced costs within the limits that the working set gives them.
//!
//! The *margin* by which an entry clears one of its limits is `margin + τ·drift`. The first term belongs
//! to the true problem and the second to the perturbation. They are never added into one stored number,
//! so neither a large `τ` nor a far limit costs the values any accuracy.

use qprefine::scalar::Float;

use crate::linear::{add_multiple, norm, size};

/// The ratio test may overstep a limit by this part of the perturbation, to find a larger pivot.
const LENIENCY: f64 = 1e-3;

/// The lower or the upper limit of one entry.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limit {
    pub(super) index: usize,
    pub(super) is_upper: bool,
}

impl Limit {
    /// The sign of a move away from the limit.
    pub(super) fn inward(self) -> f64 {
        if self.is_upper { -1.0 } else { 1.0 }
    }

    fn side(self) -> usize {
        self.is_upper.into()
    }
}

/// A limit that the true problem's solution on the working set violates.
#[derive(Clone, Copy, Debug)]
pub(super) struct Breach {
    pub(super) limit: Limit,
    pub(super) violation: f64,
    /// The `τ` at which the path meets the limit.
    pub(super) time: f64,
}

/// The limit that ends a move.
#[derive(Clone, Copy, Debug)]
pub(super) struct Block {
    pub(super) limit: Limit,
    pub(super) length: f64,
    /// The entry's speed, relative to the fastest.
    pub(super) pivot: f64,
}

pub(super) struct Track<F> {
    pub(super) values: Vec<F>,
    pub(super) limits: Vec<[F; 2]>,
    drifts: Vec<[f64; 2]>,
    /// The size to which each entry's tolerance is relative.
    pub(super) scales: Vec<f64>,
    /// The largest change of a value since the values were computed anew.
    pub(super) swing: f64,
    /// The size of the drifts at the start.
    weight: f64,
}

impl<F: Float> Track<F> {
    pub(super) fn new(values: Vec<F>, limits: Vec<[F; 2]>) -> Self {
        let n = values.len();
        Self { values, limits, drifts: vec![[0.0; 2]; n], scales: vec![0.0; n], swing: 0.0, weight: 1.0 }
    }

    #[inline]
    fn margin(&self, limit: Limit) -> f64 {
        let bound = self.limits[limit.index][limit.side()];
        if !bound.to_f64().is_finite() {
            return f64::INFINITY;
        }
        limit.inward() * (self.values[limit.index] - bound).to_f64()
    }

    /// The limit that an entry violates beyond its tolerance, and by how much.
    #[inline]
    fn violation(&self, index: usize, tolerance: f64) -> Option<(Limit, f64)> {
        let limit = Limit { index, is_upper: self.values[index] > self.limits[index][1] };
        let violation = -self.margin(limit);
        (violation > tolerance * self.scales[index]).then_some((limit, violation))
    }

    /// The median of the violations, which outliers do not move.
    pub(super) fn typical_violation(&self, tolerance: f64) -> Option<f64> {
        let violations = (0..self.values.len()).filter_map(|j| self.violation(j, tolerance));
        let mut sizes: Vec<f64> = violations.map(|(_, size)| size).collect();
        sizes.sort_by(f64::total_cmp);
        sizes.get(sizes.len() / 2).copied()
    }

    /// Relaxes every limit by a different amount, so that no two are met at the same time.
    pub(super) fn perturb(&mut self, weight: f64, seed: u64) {
        self.weight = weight;
        for (j, drifts) in self.drifts.iter_mut().enumerate() {
            *drifts = [0, 1].map(|side| weight * (1.0 + scatter(2 * j + side, seed)));
        }
    }

    /// The first limit that the path meets as `τ` falls from `now`.
    pub(super) fn next_breach(&mut self, now: f64, tolerance: f64) -> Option<Breach> {
        let mut first: Option<Breach> = None;
        for j in 0..self.values.len() {
            let Some((limit, violation)) = self.violation(j, tolerance) else { continue };
            let drift = &mut self.drifts[j][limit.side()];
            // A limit that was overstepped is relaxed further, to be met a little later.
            if *drift * now < violation {
                *drift = violation / now * (1.0 + LENIENCY * (1.0 + scatter(j, now.to_bits())));
            }
            let time = violation / *drift;
            if first.is_none_or(|first| time > first.time) {
                first = Some(Breach { limit, violation, time });
            }
        }
        first
    }

    /// Harris's ratio test for a move along `sign · direction` at time `now`: of the limits that are met
    /// nearly first, the one that is met fastest. Speeds below `noise`, relatively, count as zero.
    pub(super) fn ratio_test(&self, direction: &[F], sign: f64, now: f64, noise: f64) -> Option<Block> {
        let fastest = norm(direction);
        let (mut candidates, mut reach) = (Vec::new(), f64::INFINITY);
        for (index, &entry) in direction.iter().enumerate().filter(|&(_, &p)| size(p) > noise * fastest) {
            let limit = Limit { index, is_upper: sign * entry.to_f64() > 0.0 };
            let room = (self.margin(limit) + now * self.drifts[index][limit.side()]).max(0.0);
            let length = room / size(entry);
            if length < reach {
                reach = reach.min((room + LENIENCY * now * self.weight) / size(entry));
                candidates.push(Block { limit, length, pivot: size(entry) / fastest });
            }
        }
        candidates
            .into_iter()
            .filter(|block| block.length <= reach)
            .max_by(|a, b| a.pivot.total_cmp(&b.pivot))
    }

    /// The changes of an entry's value, and of its drift, that put it on a limit for every `τ`.
    pub(super) fn gap(&mut self, limit: Limit, now: f64) -> [F; 2] {
        // An overstepped limit gives way, or else the move that it ends would go backwards.
        let least = -self.margin(limit) / now;
        let drift = &mut self.drifts[limit.index][limit.side()];
        *drift = drift.max(least);
        let value = self.limits[limit.index][limit.side()] - self.values[limit.index];
        [value, F::from_f64(-limit.inward() * *drift)]
    }

    /// Moves the values by one multiple of `direction`, and the drifts by another.
    pub(super) fn advance(&mut self, direction: &[F], [step, drift]: [F; 2]) {
        add_multiple(&mut self.values, step, direction);
        self.swing = self.swing.max(size(step) * norm(direction));
        for (drifts, entry) in self.drifts.iter_mut().zip(direction) {
            let change = drift.to_f64() * entry.to_f64();
            *drifts = [drifts[0] + change, drifts[1] - change];
        }
    }

    /// Puts an entry exactly on a limit.
    pub(super) fn land(&mut self, limit: Limit) {
        self.values[limit.index] = self.limits[limit.index][limit.side()];
        self.drifts[limit.index][limit.side()] = 0.0;
    }

    /// Removes the perturbation of an entry's limits.
    pub(super) fn clear_drifts(&mut self, index: usize) {
        self.drifts[index] = [0.0; 2];
    }

    /// Perturbs an entry's opposite limit just as this one.
    pub(super) fn mirror(&mut self, limit: Limit) {
        let drifts = &mut self.drifts[limit.index];
        drifts[1 - limit.side()] = -drifts[limit.side()];
    }
}

/// A reproducible number in `[0, 1)` that looks random.
fn scatter(index: usize, seed: u64) -> f64 {
    const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
    let stir = |bits: u64| (bits ^ (bits >> 32)).wrapping_add(1).wrapping_mul(GOLDEN_RATIO);
    (stir(stir(stir(seed) ^ index as u64)) >> 32) as f64 / (1u64 << 32) as f64
}
