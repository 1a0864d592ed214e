//! Upper bounds: short binary floats, in integer arithmetic, whose every operation rounds up.

use std::iter::Sum;
use std::ops::{Add, Mul};

use num_traits::{ToPrimitive, Zero};

use crate::scalar::{Integer, Rational};

/// The bits of a mantissa. Two of them multiply within a word.
const BITS: u32 = 31;

/// The number `mantissa·2^exponent`, which is at least the nonnegative value that it stands for.
///
/// A mantissa has exactly [`BITS`] bits, and zero has the least exponent, so the derived order is right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Up {
    exponent: i64,
    mantissa: u64,
}

impl Up {
    pub(super) const ZERO: Self = Self { exponent: i64::MIN, mantissa: 0 };
    pub(super) const ONE: Self = Self::power_of_two(0);

    pub(super) const fn power_of_two(exponent: i64) -> Self {
        Self { exponent: exponent - (BITS as i64 - 1), mantissa: 1 << (BITS - 1) }
    }

    /// Rounds `mantissa·2^exponent` up.
    fn new(mantissa: u64, exponent: i64) -> Self {
        let length = u64::BITS - mantissa.leading_zeros();
        if length == 0 {
            Self::ZERO
        } else if length <= BITS {
            Self { mantissa: mantissa << (BITS - length), exponent: exponent - i64::from(BITS - length) }
        } else {
            // Rounding up can carry into another bit, which the next call removes.
            Self::new(mantissa.div_ceil(1 << (length - BITS)), exponent + i64::from(length - BITS))
        }
    }

    /// Bounds `|numerator / denominator|`. The denominator must not be zero.
    pub(super) fn ratio(numerator: &Integer, denominator: &Integer) -> Self {
        if numerator.is_zero() {
            return Self::ZERO;
        }
        let ((top, top_shift), (bottom, bottom_shift)) = (leading_bits(numerator), leading_bits(denominator));
        let top = u128::from(top) + u128::from(top_shift > 0);
        let spare = top.leading_zeros() - 1;
        let quotient = (top << spare).div_ceil(bottom.into());
        let excess = (u128::BITS - quotient.leading_zeros()).saturating_sub(u64::BITS - 1);
        let exponent = top_shift - bottom_shift - i64::from(spare) + i64::from(excess);
        Self::new(quotient.div_ceil(1 << excess) as u64, exponent)
    }

    /// Bounds `|value|`.
    pub(super) fn of(value: &Rational) -> Self {
        Self::ratio(value.numer(), value.denom())
    }

    pub(super) fn is_zero(self) -> bool {
        self.mantissa == 0
    }

    pub(super) fn sqrt(self) -> Self {
        if self.is_zero() {
            return self;
        }
        let shift = 32 + self.exponent.rem_euclid(2);
        Self::new((self.mantissa << shift).isqrt() + 1, (self.exponent - shift) / 2)
    }

    pub(super) fn squared(self) -> Self {
        self * self
    }

    /// An exponent whose power of two exceeds the bound.
    pub(super) fn exponent_above(self) -> i64 {
        self.exponent + i64::from(BITS)
    }

    pub(super) fn to_rational(self) -> Rational {
        let (mantissa, one) = (Integer::from(self.mantissa), Integer::from(1));
        match usize::try_from(self.exponent) {
            _ if self.is_zero() => Rational::zero(),
            Ok(exponent) => (mantissa << exponent).into(),
            Err(_) => Rational::new(mantissa, one << self.exponent.unsigned_abs() as usize),
        }
    }
}

/// The `(m, e)` with `m·2^e ≤ |value| < (m + 1)·2^e`. If `e` is zero, then `m = |value|`.
fn leading_bits(value: &Integer) -> (u64, i64) {
    if let Some(small) = value.to_i64() {
        return (small.unsigned_abs(), 0);
    }
    let magnitude = value.magnitude();
    let shift = magnitude.bit_len() - 63;
    (u64::try_from(magnitude >> shift).expect("63 bits are left"), shift as i64)
}

impl Add for Up {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (large, small) = (self.max(other), self.min(other));
        if small.is_zero() {
            return large;
        }
        let gap = (large.exponent - small.exponent).min(63);
        Self::new(
            (large.mantissa << BITS) + (small.mantissa << BITS).div_ceil(1 << gap),
            large.exponent - i64::from(BITS),
        )
    }
}

impl Mul for Up {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::ZERO;
        }
        Self::new(self.mantissa * other.mantissa, self.exponent + other.exponent)
    }
}

impl Sum for Up {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

#[cfg(test)]
mod tests {
    use num_traits::Signed;
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn every_operation_is_at_least_its_exact_value_and_hardly_more() {
        let mut rng = ChaCha8Rng::seed_from_u64(3);
        let mut integer = || {
            let head = [1, -1, i64::MAX, i64::MIN, rng.random()][rng.random_range(0..5)];
            (Integer::from(head) << [0, 1, 40, 200][rng.random_range(0..4)])
                + Integer::from(rng.random_range(0..2) * 3)
        };
        let slack = Rational::new(100_000_001.into(), 100_000_000.into());
        let holds = |bound: Rational, exact: Rational| exact <= bound && bound <= &exact * &slack;
        for _ in 0..3000 {
            let (a, b) =
                (Rational::new(integer(), integer()).abs(), Rational::new(integer(), integer()).abs());
            let (up_a, up_b) = (Up::of(&a), Up::of(&b));
            assert!(holds(up_a.to_rational(), a.clone()));
            assert!(holds((up_a + up_b).to_rational(), &a + &b));
            assert!(holds((up_a * up_b).to_rational(), &a * &b));
            assert!(holds(up_a.sqrt().to_rational() * up_a.sqrt().to_rational(), a.clone()));
            assert_eq!(up_a.cmp(&up_b), up_a.to_rational().cmp(&up_b.to_rational()));
            assert_eq!((up_a + Up::ZERO, up_a * Up::ZERO), (up_a, Up::ZERO));
        }
    }
}
