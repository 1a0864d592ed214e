//! Lehmer's kernel: the steps of Euclid's algorithm that leading words decide, applied to limbs.

/// Some steps as the map `(a, b) ↦ ±(u₀a − v₀b, v₁b − u₁a)`, with minus for an odd number.
#[derive(Clone, Copy)]
pub(super) struct Steps {
    u: [u64; 2],
    v: [u64; 2],
    pub(super) odd: bool,
}

impl Steps {
    /// Maps two remainders of equal length.
    pub(super) fn shorten(&self, [a, b]: &mut [Vec<u64>; 2]) {
        let Self { u, v, odd } = *self;
        // After an odd number of steps the two trade roles, and both differences are positive.
        let (u, v) = if odd { (v, u) } else { (u, v) };
        if odd {
            std::mem::swap(a, b);
        }
        let product = |x: u64, y: u64| (u128::from(x) * u128::from(y)) as i128;
        let (mut s, mut t) = (0, 0);
        for (a, b) in a.iter_mut().zip(b.iter_mut()) {
            s = (s >> 64) + product(u[0], *a) - product(v[0], *b);
            t = (t >> 64) + product(v[1], *b) - product(u[1], *a);
            (*a, *b) = (s as u64, t as u64);
        }
        while a.last() == Some(&0) {
            a.pop();
            b.pop();
        }
    }

    /// Maps the magnitudes of two cofactors of opposite signs.
    pub(super) fn lengthen(&self, [a, b]: &mut [Vec<u64>; 2]) {
        let length = a.len().max(b.len());
        a.resize(length, 0);
        b.resize(length, 0);
        let product = |x: u64, y: u64| u128::from(x) * u128::from(y);
        let (mut s, mut t) = (0, 0);
        for (a, b) in a.iter_mut().zip(b.iter_mut()) {
            s = (s >> 64) + product(self.u[0], *a) + product(self.v[0], *b);
            t = (t >> 64) + product(self.u[1], *a) + product(self.v[1], *b);
            (*a, *b) = (s as u64, t as u64);
        }
        if (s | t) >> 64 != 0 {
            a.push((s >> 64) as u64);
            b.push((t >> 64) as u64);
        }
    }
}

/// Returns the steps that the leading 128 bits decide, found in two halves. Entries stay below 2⁶³.
pub(super) fn leading_steps(remainders: &[Vec<u64>; 2], floor: usize) -> Option<Steps> {
    let (length, zeros) = (remainders[0].len(), remainders[0].last()?.leading_zeros());
    let [a, b] = remainders.each_ref().map(|limbs| {
        let limb = |k| length.checked_sub(k).map_or(0, |at| u128::from(limbs[at]));
        (limb(1) << 64 | limb(2)) << zeros | limb(3) << zeros >> 64
    });
    let floor = floor as i64 - (64 * length as i64 - i64::from(zeros) - 128);
    let steps = |a: u128, b: u128| {
        let shift = 64 - a.leading_zeros().min(64);
        word_steps((a >> shift) as u64, (b >> shift) as u64, floor - i64::from(shift))
    };
    let first = steps(a, b)?;
    let [a, b] = [0, 1].map(|i| {
        let value = a.wrapping_mul(first.u[i].into()).wrapping_sub(b.wrapping_mul(first.v[i].into()));
        if first.odd == (i == 0) { value.wrapping_neg() } else { value }
    });
    let Some(second) = steps(a, b) else { return Some(first) };
    let map = |column: [u64; 2]| [0, 1].map(|i| second.u[i] * column[0] + second.v[i] * column[1]);
    Some(Steps { u: map(first.u), v: map(first.v), odd: first.odd != second.odd })
}

/// Returns the steps common to all pairs within two units of `(a, b)`, by Jebelean's condition, while `b`
/// has over `floor` bits. Entries stay below 2³¹.
fn word_steps(mut a: u64, mut b: u64, floor: i64) -> Option<Steps> {
    let least = 1u64.checked_shl(floor.clamp(0, 64) as u32)?;
    let (mut u, mut v, mut odd) = ([1, 0], [0, 1], false);
    while b >= least {
        let (quotient, remainder) = (a / b, a % b);
        let next = v[0] + quotient * v[1];
        if remainder / 4 < next || (b - remainder) / 4 < next + v[1] {
            break;
        }
        (a, b, u, v, odd) = (b, remainder, [u[1], u[0] + quotient * u[1]], [v[1], next], !odd);
    }
    (v[0] != 0).then_some(Steps { u, v, odd })
}
