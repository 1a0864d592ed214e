//! Arithmetic modulo a word-size prime `p`, by Montgomery's reduction with `R = 2⁶⁴`.

use std::hint::select_unpredictable;

use num_traits::ToPrimitive;

use crate::scalar::{Dyadic, Integer};

/// Primes lie just below `2^PRIME_BITS`, which leaves room to add up products before reducing.
pub(super) const PRIME_BITS: usize = 60;

/// So many products of residues, and two more, stay below `p·R`.
const SHORT_SUM: usize = (1 << (64 - PRIME_BITS)) - 2;

/// So many products of residues, and `p·R`, stay below `R²`.
const LONG_SUM: usize = (SHORT_SUM + 1) << (64 - PRIME_BITS);

/// Up to this length, Euclid's few divisions beat the binary algorithm's many subtractions.
const SHORT_BITS: u32 = 16;

/// The integers modulo a prime. Residues lie in `0..p`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Field {
    pub(super) prime: u64,
    /// The inverse of the prime modulo 2¹²⁸.
    reciprocal: u128,
    /// The square of Montgomery's radix `R`, modulo the prime.
    r_squared: u64,
}

/// `R/a` and `R²/a`, by which the two words of a dividend are multiplied. Each is at most `p/2` in size.
#[derive(Clone, Copy)]
pub(super) struct Divisor {
    low: i64,
    high: i64,
}

impl Field {
    /// Returns the field of the `index`-th prime below `2^PRIME_BITS`.
    pub(super) fn nth(index: usize) -> Self {
        // The first few are listed, as finding one costs more than solving a small system.
        const OFFSETS: [u64; 10] = [93, 107, 173, 179, 257, 279, 369, 395, 399, 453];
        let listed = index.min(OFFSETS.len() - 1);
        (listed..index).fold(Self::new((1 << PRIME_BITS) - OFFSETS[listed]), |field, _| field.next())
    }

    fn new(odd: u64) -> Self {
        let p = u128::from(odd);
        // Newton's iteration doubles the three correct bits of `p` itself.
        let reciprocal = (0..6).fold(p, |x, _| x.wrapping_mul(2u128.wrapping_sub(p.wrapping_mul(x))));
        Self { prime: odd, reciprocal, r_squared: (p.wrapping_neg() % p) as u64 }
    }

    /// Returns the field of the next smaller prime.
    pub(super) fn next(self) -> Self {
        let mut field = Self::new(self.prime - 2);
        while !field.is_prime() {
            field = Self::new(field.prime - 2);
        }
        field
    }

    /// Miller and Rabin's test, which these bases make exact below 2⁶⁴.
    fn is_prime(self) -> bool {
        let twos = (self.prime - 1).trailing_zeros();
        let (odd, one) = ((self.prime - 1) >> twos, self.times_r(1));
        [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37].into_iter().all(|base| {
            let base = self.times_r(base);
            let power = (0..PRIME_BITS)
                .rev()
                .fold(one, |x, bit| self.mul(self.mul(x, x), if odd >> bit & 1 == 1 { base } else { one }));
            let squares = std::iter::successors(Some(power), |&x| Some(self.mul(x, x)));
            power == one || squares.take(twos as usize).any(|x| x == self.neg(one))
        })
    }

    /// Returns `value/R`, for a value below `p·R`.
    #[inline]
    pub(super) fn reduce(self, value: u128) -> u64 {
        let multiple = wide((value as u64).wrapping_mul(self.reciprocal as u64), self.prime);
        let difference = ((value >> 64) as u64).wrapping_sub((multiple >> 64) as u64);
        difference.min(difference.wrapping_add(self.prime))
    }

    /// Returns `value/R`, for a value below `p²` in size.
    pub(super) fn reduce_signed(self, value: i128) -> u64 {
        self.reduce(wide(self.prime, self.prime).wrapping_add_signed(value))
    }

    /// Prepares the division by a nonzero residue.
    pub(super) fn divisor(self, a: u64) -> Divisor {
        let high = self.scaled_inverse(a);
        let balanced = |value: u64| value as i64 - if value > self.prime / 2 { self.prime as i64 } else { 0 };
        Divisor { low: balanced(self.mul(high, 1)), high: balanced(high) }
    }

    /// Returns a number below `p` in size that is congruent to the quotient, for a value below `p²` in size.
    #[inline(always)]
    pub(super) fn divide(self, value: i128, divisor: Divisor) -> i64 {
        // With signed halves the sum is about `pR/4` at most, and the multiple of the prime `pR/2`.
        let low = value as i64;
        let high = (value >> 64) as i64 - (low >> 63);
        let sum = signed_wide(low, divisor.low) + signed_wide(high, divisor.high);
        let multiple = signed_wide(self.divide_word(sum as i64), self.prime as i64);
        (sum >> 64) as i64 - (multiple >> 64) as i64
    }

    /// Returns Montgomery's product `a·b/R`.
    #[inline]
    pub(super) fn mul(self, a: u64, b: u64) -> u64 {
        self.reduce(wide(a, b))
    }

    #[inline]
    pub(super) fn add(self, a: u64, b: u64) -> u64 {
        (a + b).min((a + b).wrapping_sub(self.prime))
    }

    #[inline]
    pub(super) fn neg(self, a: u64) -> u64 {
        if a == 0 { 0 } else { self.prime - a }
    }

    #[inline]
    pub(super) fn times_r(self, a: u64) -> u64 {
        self.mul(a, self.r_squared)
    }

    /// `(start + Σ aₖ·b(keyₖ))/R`, for a start below `2p²`.
    #[inline(always)]
    pub(super) fn dot<K: Copy>(self, start: u128, a: &[u64], keys: &[K], b: impl Fn(K) -> u64) -> u64 {
        let add = |sum: u128, a: &[u64], keys: &[K]| {
            a.iter().zip(keys).fold(sum, |sum, (&a, &key)| sum + wide(a, b(key)))
        };
        if a.len() <= SHORT_SUM {
            return self.reduce(add(start, a, keys));
        }
        // The prime is so near 2⁶⁰ that a sum's top four bits tell how many times to take off pR,
        // all but once.
        let shrink = |sum: u128| {
            let high = (sum >> 64) as u64 - (sum >> (64 + PRIME_BITS)) as u64 * self.prime;
            u128::from(high.min(high.wrapping_sub(self.prime))) << 64 | u128::from(sum as u64)
        };
        let (mut sum, mut a, mut keys) = (start, a, keys);
        while a.len() > LONG_SUM {
            sum = shrink(add(sum, &a[..LONG_SUM], keys));
            (a, keys) = (&a[LONG_SUM..], &keys[LONG_SUM..]);
        }
        self.reduce(shrink(add(sum, a, keys)))
    }

    /// `R²/a`, for a nonzero residue: [`mul`](Self::mul) by it divides by `a` and leaves a factor `R`.
    pub(super) fn scaled_inverse(self, a: u64) -> u64 {
        // Most pivots are short integers, and Euclid's algorithm takes few steps on those.
        let size = a.min(self.prime - a);
        let inverse = if size >> SHORT_BITS == 0 { self.euclid(size) } else { self.kaliski(size) };
        if size == a { inverse } else { self.neg(inverse) }
    }

    /// `R²/a` by Euclid's algorithm.
    fn euclid(self, a: u64) -> u64 {
        let (mut r, mut t) = ([self.prime, a], [0, 1]);
        while r[1] > 1 {
            (r, t) = ([r[1], r[0] % r[1]], [t[1], t[0] - (r[0] / r[1]) as i64 * t[1]]);
        }
        self.times_r(self.times_r(self.of_word(t[1])))
    }

    /// `R²/a` by the binary algorithm (Kaliski 1995), which needs no division.
    fn kaliski(self, a: u64) -> u64 {
        // Both `u` and `v` stay odd. With the sign σ, a·r ≡ −σ·u·2ᵏ and a·s ≡ σ·v·2ᵏ, and us + vr = p.
        let mut k = a.trailing_zeros();
        let (mut u, mut v, mut r, mut s, mut is_negative) = (self.prime, a >> k, 0u64, 1u64, false);
        while u != v {
            let (twos, swaps) = (u.wrapping_sub(v).trailing_zeros(), u < v);
            (u, v) = (u.abs_diff(v) >> twos, u.min(v));
            (r, s) = (r + s, select_unpredictable(swaps, r, s) << twos);
            (k, is_negative) = (k + twos, is_negative != swaps);
        }
        // Now s is ±2ᵏ/a, where k is below 2·PRIME_BITS.
        let missing = 128 - k;
        let halves = [missing / 2, missing - missing / 2].map(|bits| self.times_r(self.reduce(1 << bits)));
        let inverse = halves.into_iter().fold(s, |x, half| self.times_r(self.mul(x, half)));
        if is_negative { self.neg(inverse) } else { inverse }
    }

    /// `value/p` for a multiple of `p`, which may have wrapped as long as the quotient fits.
    #[inline]
    pub(super) fn divide_exactly(self, value: i128) -> i128 {
        value.wrapping_mul(self.reciprocal as i128)
    }

    /// The same for a quotient that fits in one word.
    #[inline]
    pub(super) fn divide_word(self, value: i64) -> i64 {
        value.wrapping_mul(self.reciprocal as i64)
    }

    #[inline]
    pub(super) fn of_word(self, value: i64) -> u64 {
        let size = value.unsigned_abs();
        let size = if size < self.prime { size } else { size % self.prime };
        if value < 0 { self.neg(size) } else { size }
    }

    pub(super) fn of_integer(self, value: &Integer) -> u64 {
        self.of_word(value.to_i64().unwrap_or_else(|| &value.0 % self.prime as i64))
    }

    pub(super) fn of_dyadic(self, value: &Dyadic) -> u64 {
        value.to_i64().map_or_else(|| self.of_integer(&value.to_integer(0)), |word| self.of_word(word))
    }
}

/// Returns the full product of two words.
#[inline]
pub(super) fn wide(a: u64, b: u64) -> u128 {
    u128::from(a) * u128::from(b)
}

/// Returns the full product of two signed words.
#[inline]
pub(super) fn signed_wide(a: i64, b: i64) -> i128 {
    i128::from(a) * i128::from(b)
}

/// Returns the inner product of short weights and digits.
pub(super) fn weighted_sum(weights: &[u64], digits: &[u64]) -> u128 {
    weights.iter().zip(digits).map(|(&weight, &digit)| wide(weight, digit)).sum()
}

/// Returns a fixed pseudo-random function: two rounds of a folded product.
#[inline]
pub(super) fn scramble(seed: u64) -> u64 {
    const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
    (0..2).fold(seed, |x, _| {
        let product = wide(x, GOLDEN_RATIO);
        product as u64 ^ (product >> 64) as u64
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_the_primes_in_order() {
        let mut field = Field::new((1 << PRIME_BITS) + 1);
        for (index, offset) in [93, 107, 173, 179, 257, 279, 369, 395, 399, 453, 557].into_iter().enumerate()
        {
            field = field.next();
            assert_eq!([field.prime, Field::nth(index).prime], [(1 << PRIME_BITS) - offset; 2]);
        }
    }

    #[test]
    fn inverts_short_and_long_residues() {
        let field = Field::nth(0);
        let powers = (0..59).flat_map(|k| [1 << k, (1 << k) + 1, (2 << k) - 1]);
        for size in powers.chain((1..2000).map(|seed| scramble(seed) % field.prime)) {
            for a in [size, field.prime - size] {
                assert_eq!(field.mul(a, field.scaled_inverse(a)), field.times_r(1));
            }
        }
    }

    #[test]
    fn divides_values_of_either_sign_up_to_the_limit() {
        let field = Field::nth(2);
        let prime = i128::from(field.prime);
        for a in [1, 2, field.prime / 2, field.prime / 2 + 1, field.prime - 1, scramble(1) % field.prime] {
            for size in [0, 1, (1 << 63) - 1, 1 << 63, 1 << 64, (1 << 118) + (1 << 63), prime * prime - 1] {
                for value in [size, -size] {
                    let quotient = i128::from(field.divide(value, field.divisor(a)));
                    assert!(quotient.abs() < prime && (quotient * i128::from(a) - value) % prime == 0);
                }
            }
        }
    }

    #[test]
    fn sums_of_the_largest_products_do_not_overflow() {
        let field = Field::nth(0);
        let minus_one = field.prime - 1;
        for length in 0..800 {
            let terms = vec![minus_one; length];
            let sum = field.dot(2 * wide(minus_one, minus_one), &terms, &terms, |b| b);
            assert_eq!(field.times_r(sum), length as u64 + 2);
        }
    }
}
