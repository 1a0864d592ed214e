//! Dixon's update `r ← (r − aᵀx)/p` for an equation whose coefficients do not fit in two words.
//!
//! The residual has a fixed number of words, so a step allocates nothing. The division is exact,
//! so it runs from the lowest word up, in the same pass as the subtraction.

use num_traits::Signed;

use super::field::{Field, wide};
use super::rows::Rows;
use crate::scalar::Integer;
use crate::scalar::gcd::limbs;

/// The signed digits of a value in base 2⁶⁴, lowest first.
fn signed_words(value: &Integer) -> impl Iterator<Item = i64> + use<> {
    let sign = if value.is_negative() { -1 } else { 1 };
    limbs(&value.magnitude()).into_iter().chain([0]).scan(0, move |carry, word| {
        let total = sign * i128::from(word) + *carry;
        *carry = (total - i128::from(total as i64)) >> 64;
        Some(total as i64)
    })
}

/// An equation's coefficients. Row `k` holds the signed digits that count `2^(64k)`.
pub(super) struct LongEquation(Rows<i64>);

impl LongEquation {
    pub(super) fn new<'a>(entries: impl Iterator<Item = (usize, &'a Integer)>) -> Self {
        let pieces: Vec<(usize, usize, i64)> = entries
            .flat_map(|(j, value)| signed_words(value).enumerate().map(move |(k, word)| (k, j, word)))
            .filter(|piece| piece.2 != 0)
            .collect();
        let length = pieces.iter().map(|piece| piece.0 + 1).max().unwrap_or(0);
        Self(Rows::gather(length, pieces.iter().copied()))
    }
}

/// The residual of a long equation.
pub(super) struct LongResidual<'a> {
    layers: &'a Rows<i64>,
    /// The words in two's complement, lowest first.
    words: Vec<u64>,
}

impl<'a> LongResidual<'a> {
    pub(super) fn new(equation: &'a LongEquation, rhs: &Integer) -> Self {
        // The residual stays below the right-hand side plus the sum of the coefficients' sizes.
        let length = equation.0.len().max(rhs.bits().div_ceil(64)) + 1;
        let digits = signed_words(rhs).chain(std::iter::repeat(0)).take(length);
        let words = digits.scan(0, |borrow: &mut i128, digit| {
            let total = i128::from(digit) + *borrow;
            *borrow = total >> 64;
            Some(total as u64)
        });
        Self { layers: &equation.0, words: words.collect() }
    }

    /// Returns the rough cost of a step, in products of words.
    pub(super) fn work(&self) -> usize {
        self.layers.count(0..self.layers.len()) + 8 * self.words.len()
    }

    /// Returns a number below `p` in size that is congruent to the residual.
    pub(super) fn residue(&self, field: Field) -> i128 {
        let Some((&top, lower)) = self.words.split_last() else { return 0 };
        let append =
            |high: u64, &word: &u64| field.times_r(field.reduce(u128::from(high) << 64 | u128::from(word)));
        lower.iter().rev().fold(field.of_word(top as i64), append).into()
    }

    /// Subtracts the equation's value at `digits`, and divides by the prime.
    pub(super) fn update(&mut self, field: Field, digits: &[u64]) {
        let mut carry: i128 = 0;
        for (k, word) in self.words.iter_mut().enumerate() {
            let (mut low, mut high) = (carry + i128::from(*word), 0);
            if k < self.layers.len() {
                for (j, &coefficient) in self.layers.row(k) {
                    let product = i128::from(coefficient) * i128::from(digits[j] as i64);
                    low -= i128::from(product as u64);
                    high -= product >> 64;
                }
            }
            *word = field.divide_exactly(low) as u64;
            carry = ((low - wide(*word, field.prime) as i128) >> 64) + high;
        }
    }
}
