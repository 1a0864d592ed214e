//! Binary fractions: the ring in which rational problems are refined.
//!
//! Every float is a binary fraction and every scale factor a power of two, so the iterates stay in
//! this ring. It has no gcds, and it sums a row's products in place, without allocating.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg};

use ibig::UBig;
use num_traits::{One, Signed, Zero};
use smallvec::SmallVec;

use super::dyadic_sum::DyadicSum;
use super::{Integer, Ring, Wide, limbs};

/// An exact binary fraction of any length.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Dyadic {
    /// The magnitude's digits in base 2⁶⁴, lowest first. The first and the last are nonzero.
    limbs: SmallVec<[u64; 2]>,
    /// The position of the first limb. Counting in limbs, not bits, spares sums all shifting.
    position: i32,
    negative: bool,
}

impl Clone for Dyadic {
    #[inline]
    fn clone(&self) -> Self {
        Self { limbs: copy_of(&self.limbs), ..*self }
    }
}

/// Copies limbs. `SmallVec` would do so by a loop or a call, however few they are.
#[inline]
fn copy_of(limbs: &[u64]) -> SmallVec<[u64; 2]> {
    match *limbs {
        [] => SmallVec::new(),
        [only] => SmallVec::from_buf_and_len([only, 0], 1),
        [low, high] => SmallVec::from_buf([low, high]),
        _ => SmallVec::from_slice(limbs),
    }
}

impl Dyadic {
    pub(super) fn from_limbs(limbs: &[u64], position: i32, negative: bool) -> Self {
        let Some(first) = limbs.iter().position(|&limb| limb != 0) else {
            return Self::default();
        };
        Self { limbs: copy_of(limbs::trimmed(&limbs[first..])), position: position + first as i32, negative }
    }

    /// Returns the value `±size·2^(64·position)`.
    #[inline]
    pub(super) fn from_u128(size: u128, position: i32, negative: bool) -> Self {
        match (size as u64, (size >> 64) as u64) {
            (0, 0) => Self::default(),
            (0, high) => Self { limbs: copy_of(&[high]), position: position + 1, negative },
            (low, high) => {
                let limbs = SmallVec::from_buf_and_len([low, high], if high == 0 { 1 } else { 2 });
                Self { limbs, position, negative }
            }
        }
    }

    /// Returns the value of a float times `2^exponent`.
    fn from_scaled(value: f64, exponent: i64) -> Self {
        let (mantissa, shift, sign) = num_traits::Float::integer_decode(value);
        let exponent = exponent + i64::from(shift);
        let bits = u128::from(mantissa) << exponent.rem_euclid(64);
        Self::from_u128(bits, exponent.div_euclid(64) as i32, sign < 0)
    }

    /// Returns the value of a machine integer.
    #[inline]
    pub(crate) fn from_i128(value: i128) -> Self {
        Self::from_u128(value.unsigned_abs(), 0, value < 0)
    }

    /// Returns the value, if it is an integer that fits.
    #[inline]
    pub(crate) fn to_i64(&self) -> Option<i64> {
        match self.limbs[..] {
            [] => Some(0),
            [limb] if self.position == 0 => {
                i64::try_from(limb).ok().map(|size| if self.negative { -size } else { size })
            }
            _ => None,
        }
    }

    /// Returns the value, if it is an integer that fits.
    pub(crate) fn to_i128(&self) -> Option<i128> {
        let size = match (&self.limbs[..], self.position) {
            ([], _) => 0,
            (&[low], 0) => u128::from(low),
            (&[high], 1) => u128::from(high) << 64,
            (&[low, high], 0) => u128::from(high) << 64 | u128::from(low),
            _ => return None,
        };
        i128::try_from(size).ok().map(|size| if self.negative { -size } else { size })
    }

    /// Returns the least `k ≥ 0` for which `self·2^k` is an integer.
    pub(crate) fn fraction_bits(&self) -> usize {
        let lowest = |limb: &u64| i64::from(self.position) * 64 + i64::from(limb.trailing_zeros());
        self.limbs.first().map_or(0, |limb| (-lowest(limb)).max(0) as usize)
    }

    /// Returns the value `self·2^shift`, rounded towards zero.
    pub(crate) fn to_integer(&self, shift: i64) -> Integer {
        let size = limbs::to_integer(&self.limbs);
        let size = match i64::from(self.position) * 64 + shift {
            0 => size,
            shift @ 1.. => size << shift as usize,
            shift => size >> -shift as usize,
        };
        if self.negative { -size } else { size }
    }

    /// Compares the value with zero.
    pub(crate) fn sign(&self) -> Ordering {
        match (self.is_zero(), self.negative) {
            (true, _) => Ordering::Equal,
            (_, true) => Ordering::Less,
            _ => Ordering::Greater,
        }
    }

    /// Returns `⌊log₂|self|⌋`, unless the value is zero.
    #[inline]
    pub(crate) fn log2_floor(&self) -> Option<i64> {
        self.limbs.last().map(|top| i64::from(self.end()) * 64 - 1 - i64::from(top.leading_zeros()))
    }

    /// Returns the value cut to its leading words, which rounds it towards zero.
    pub(crate) fn leading_words(&self, count: usize) -> Self {
        let dropped = self.limbs.len().saturating_sub(count);
        Self::from_limbs(&self.limbs[dropped..], self.position + dropped as i32, self.negative)
    }

    /// Returns `self·2^exponent`.
    pub(crate) fn times_power_of_two(self, exponent: i64) -> Self {
        self * Self::from_wide(Wide::power_of_two(exponent))
    }

    /// Returns the nearest multiple of `2^exponent`.
    pub(crate) fn rounded_to(&self, exponent: i64) -> Self {
        let multiple = (self.to_integer(1 - exponent) + Integer::one()) >> 1;
        Self::from(&multiple).times_power_of_two(exponent)
    }

    /// Returns the leading bits of the value.
    fn rounded(&self) -> Wide {
        let limb = |k: usize| self.limbs.len().checked_sub(k).map_or(0, |at| self.limbs[at]);
        let Some(top) = self.limbs.last() else { return Wide::ZERO };
        if self.limbs.len() == 1 {
            let size = Wide::from_bits((*top).into()).shifted(i64::from(self.position) * 64);
            return if self.negative { -size } else { size };
        }
        let shift = top.leading_zeros();
        let bits =
            (u128::from(*top) << 64 | u128::from(limb(2))) << shift | u128::from(limb(3)) << shift >> 64;
        let size = Wide::from_bits(bits).shifted(i64::from(self.end() - 2) * 64 - i64::from(shift));
        if self.negative { -size } else { size }
    }

    fn end(&self) -> i32 {
        self.position + self.limbs.len() as i32
    }
}

/// What floats of many digits are made of.
impl Dyadic {
    /// Returns the value `mantissa·2^exponent`.
    pub fn new(mantissa: &Integer, exponent: i64) -> Self {
        Self::from(mantissa).times_power_of_two(exponent)
    }

    /// Returns the `(m, e)` for which `m·2^e` is nearest to the value, with `|m| ≤ 2^bits`.
    pub fn to_bits(&self, bits: u32) -> (Integer, i64) {
        let exponent = self.exponent() + 1 - i64::from(bits);
        (self.rounded_to_even(exponent).to_integer(-exponent), exponent)
    }

    /// Returns the limbs, the position of the first, and whether the value is negative.
    #[inline]
    pub(super) fn digits(&self) -> (&[u64], i32, bool) {
        (&self.limbs, self.position, self.negative)
    }

    /// Returns `⌊log₂|self|⌋`, or 0 for zero.
    pub(crate) fn exponent(&self) -> i64 {
        self.log2_floor().unwrap_or(0)
    }

    /// Returns the nearest multiple of `2^exponent`, and the even one of two that are as near.
    pub(super) fn rounded_to_even(&self, exponent: i64) -> Self {
        let Ok(dropped @ 1..) = usize::try_from(exponent - i64::from(self.position) * 64) else {
            return self.clone();
        };
        let limb = |k: usize| self.limbs.get(k).copied().unwrap_or(0);
        let bit = |k: usize| limb(k / 64) >> (k % 64) & 1 == 1;
        let is_above_half = (limb(0).trailing_zeros() as usize) < dropped - 1;
        let rounds_up = bit(dropped - 1) && (is_above_half || bit(dropped));
        let mut kept: SmallVec<[u64; 20]> =
            SmallVec::from_slice(self.limbs.get(dropped / 64..).unwrap_or(&[]));
        kept.push(0);
        kept[0] &= u64::MAX << (dropped % 64);
        let mut carry = u64::from(rounds_up) << (dropped % 64);
        for limb in &mut kept {
            let (sum, overflows) = limb.overflowing_add(carry);
            (*limb, carry) = (sum, overflows.into());
        }
        Self::from_limbs(&kept, self.position + (dropped / 64) as i32, self.negative)
    }

    /// Returns a value that rounds to `bits` or fewer just as the quotient does. The divisor is not zero.
    pub(crate) fn divided(&self, divisor: &Self, bits: u32) -> Self {
        let below = -64 * i64::from(divisor.position);
        let enough = i64::from(bits) + 2 + divisor.exponent() + below - self.exponent();
        let above = enough.max(-64 * i64::from(self.position));
        let (numerator, denominator) =
            (self.to_integer(above).magnitude(), divisor.to_integer(below).magnitude());
        let (quotient, remainder) = ibig::ops::DivRem::div_rem(numerator, denominator);
        // One more bit tells whether anything was cut off.
        let size = Integer::from((quotient << 1) + UBig::from(!remainder.is_zero()));
        Self::new(&if self.negative == divisor.negative { size } else { -size }, below - above - 1)
    }
}

impl From<&Integer> for Dyadic {
    fn from(value: &Integer) -> Self {
        if let Ok(small) = i128::try_from(&value.0) {
            return Self::from_i128(small);
        }
        Self::from_limbs(&limbs::of(value), 0, value.is_negative())
    }
}

impl Ring for Dyadic {
    fn from_wide(value: Wide) -> Self {
        let (mantissa, exponent) = value.parts();
        let leading = Self::from_scaled(mantissa.0, exponent);
        if mantissa.1 == 0.0 { leading } else { leading + Self::from_scaled(mantissa.1, exponent) }
    }

    #[inline]
    fn to_wide(&self) -> Wide {
        match self.to_i64() {
            Some(short) if short.unsigned_abs() < 1 << f64::MANTISSA_DIGITS => Wide::from(short as f64),
            _ => self.rounded(),
        }
    }

    fn dot<'a>(pairs: impl Iterator<Item = (&'a Self, &'a Self)> + Clone) -> Self {
        let mut sum = DyadicSum::zero();
        pairs.for_each(|(a, b)| {
            if !a.is_zero() && !b.is_zero() {
                sum.add_product(a, b);
            }
        });
        sum.total()
    }
}

impl Zero for Dyadic {
    fn zero() -> Self {
        Self::default()
    }

    #[inline]
    fn is_zero(&self) -> bool {
        self.limbs.is_empty()
    }
}

impl One for Dyadic {
    #[inline]
    fn one() -> Self {
        Self::from_i128(1)
    }

    #[inline]
    fn is_one(&self) -> bool {
        self.to_i64() == Some(1)
    }
}

impl Neg for Dyadic {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { negative: !self.negative && !self.is_zero(), ..self }
    }
}

impl Add for Dyadic {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        if self.is_zero() {
            return other;
        }
        let one = Self::one();
        Self::dot([(&one, &self), (&one, &other)].into_iter())
    }
}

impl Mul for Dyadic {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        if self.is_zero() || other.is_one() { self } else { Self::dot(std::iter::once((&other, &self))) }
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn dot_products_agree_with_big_integers() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let mut random = || {
            let limbs: Vec<u64> = (0..[0, 1, 2, 3, limbs::LONG_LIMBS + 2][rng.random_range(0..5)])
                .map(|_| [0, 1, u64::MAX, rng.random()][rng.random_range(0..4)])
                .collect();
            Dyadic::from_limbs(&limbs, rng.random_range(-6..6), rng.random())
        };
        for terms in (0..2000).map(|case| case % 6) {
            let pairs: Vec<_> = (0..terms).map(|_| (random(), random())).collect();
            let expected =
                pairs.iter().fold(Integer::zero(), |sum, (a, b)| sum + a.to_integer(384) * b.to_integer(384));
            let sum = Dyadic::dot(pairs.iter().map(|(a, b)| (a, b)));
            assert_eq!(sum.to_integer(768), expected);
            assert_eq!(Dyadic::from(&expected).to_integer(0), expected);
            let error = sum.to_wide().shifted(768) - Wide::from(&expected);
            assert!(error.abs() <= Wide::from(&expected).abs().shifted(-100));
        }
    }

    #[test]
    fn takes_floats_exactly() {
        let value = (Wide::ONE / Wide::from(-3.0)).shifted(-1000);
        assert_eq!(Dyadic::from_wide(value).to_wide(), value);
        assert_eq!(Dyadic::from_wide(Wide::from(0.375)).fraction_bits(), 3);
    }
}
