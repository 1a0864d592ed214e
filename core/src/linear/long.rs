//! Dixon's update `r ← (r − aᵀx)/p` for an equation whose coefficients do not fit in two words.
//!
//! The residual has a fixed number of words, so a step allocates nothing. The division is exact,
//! so it runs from the lowest word up, in the same pass as the subtraction.

use num_traits::{Signed, ToPrimitive, Zero};

use super::field::{Field, PRIME_BITS, wide};
use super::rows::Rows;
use crate::scalar::{Integer, limbs};

/// The signed digits of a value in base 2⁶⁴, lowest first.
fn signed_words(value: &Integer) -> impl Iterator<Item = i64> + use<> {
    let sign = if value.is_negative() { -1 } else { 1 };
    limbs::of(value).into_iter().chain([0]).scan(0, move |carry, word| {
        let total = sign * i128::from(word) + *carry;
        *carry = (total - i128::from(total as i64)) >> 64;
        Some(total as i64)
    })
}

/// An equation's coefficients. Row `k` holds the signed digits that count `2^(64k)`.
pub(super) struct LongEquation(Rows<i64>);

impl LongEquation {
    pub(super) fn new<'a>(entries: impl Iterator<Item = (usize, &'a Integer)>) -> Self {
        let mut pieces = Vec::new();
        for (j, value) in entries {
            match value.to_i64() {
                Some(word) => pieces.push((0, j, word)),
                None => pieces.extend(signed_words(value).enumerate().map(|(k, word)| (k, j, word))),
            }
        }
        pieces.retain(|piece| piece.2 != 0);
        let length = pieces.iter().map(|piece| piece.0 + 1).max().unwrap_or(0);
        Self(Rows::gather(length, pieces.iter().copied()))
    }

    /// Returns the equation's value at some digits.
    pub(super) fn value(&self, digits: &[u64]) -> Integer {
        (0..self.0.len()).rev().fold(Integer::zero(), |sum, k| {
            let (low, high) = layer_value(&self.0, k, digits);
            ((sum + Integer::from(high)) << 64) + Integer::from(low)
        })
    }
}

/// Returns the value of one layer at some digits, as the `(low, high)` of `low + 2⁶⁴·high`.
#[inline]
fn layer_value(layers: &Rows<i64>, k: usize, digits: &[u64]) -> (i128, i128) {
    /// So many products of a signed word and a digit fit in two words.
    const TERMS: usize = 1 << (64 - PRIME_BITS);
    let (indices, words) = layers.slices(k);
    indices.chunks(TERMS).zip(words.chunks(TERMS)).fold((0, 0), |(low, high), (indices, words)| {
        let terms = indices.iter().zip(words);
        let sum: i128 =
            terms.map(|(&j, &word)| i128::from(word) * i128::from(digits[j as usize] as i64)).sum();
        (low + i128::from(sum as u64), high + (sum >> 64))
    })
}

/// The residual of a long equation.
pub(super) struct LongResidual<'a> {
    layers: &'a Rows<i64>,
    /// The words in two's complement, lowest first.
    words: Vec<u64>,
    /// Montgomery's radix to the power of their number.
    radix_power: u64,
}

impl<'a> LongResidual<'a> {
    pub(super) fn new(equation: &'a LongEquation, rhs: &Integer, field: Field) -> Self {
        // The residual stays below the right-hand side plus the sum of the coefficients' sizes.
        let length = equation.0.len().max(rhs.bits().div_ceil(64)) + 1;
        let digits = signed_words(rhs).chain(std::iter::repeat(0)).take(length);
        let words = digits.scan(0, |borrow: &mut i128, digit| {
            let total = i128::from(digit) + *borrow;
            *borrow = total >> 64;
            Some(total as u64)
        });
        let radix_power = (0..length).fold(1, |power, _| field.times_r(power));
        Self { layers: &equation.0, words: words.collect(), radix_power }
    }

    /// Returns the rough cost of a step, in products of words.
    pub(super) fn work(&self) -> usize {
        self.layers.count(0..self.layers.len()) + 8 * self.words.len()
    }

    /// Returns a number below `p` in size that is congruent to the residual.
    pub(super) fn residue(&self, field: Field) -> i128 {
        let Some((&top, lower)) = self.words.split_last() else { return 0 };
        let lower = lower.iter().fold(0, |rest, &word| field.reduce(u128::from(rest) + u128::from(word)));
        field.mul(lower + field.of_word(top as i64), self.radix_power).into()
    }

    /// Subtracts the equation's value at `digits`, and divides by the prime.
    pub(super) fn update(&mut self, field: Field, digits: &[u64]) {
        let mut carry: i128 = 0;
        for (k, word) in self.words.iter_mut().enumerate() {
            let (low, high) =
                if k < self.layers.len() { layer_value(self.layers, k, digits) } else { (0, 0) };
            let low = carry + i128::from(*word) - low;
            *word = field.divide_exactly(low) as u64;
            carry = ((low - wide(*word, field.prime) as i128) >> 64) - high;
        }
    }
}
