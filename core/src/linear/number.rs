//! Signed integers as plain words, for substitution: sums of products in place, and exact division.

use num_integer::Integer as _;
use num_traits::{Signed, Zero};
use smallvec::SmallVec;

use super::field::{Field, wide};
use crate::scalar::Integer;
use crate::scalar::limbs::{self, trimmed};

/// From this many words in the shorter operand, ibig's products and quotients are faster.
const LONG_WORDS: usize = 24;

type Words = SmallVec<[u64; 4]>;

/// A sign and the words of a magnitude, lowest first, without zeros at the top.
#[derive(Clone, Default)]
pub(super) struct Number {
    is_negative: bool,
    words: Words,
}

impl From<&Integer> for Number {
    fn from(value: &Integer) -> Self {
        match i64::try_from(&value.0) {
            Ok(word) => Self::new(word < 0, &[word.unsigned_abs()]),
            Err(_) => Self::new(value.is_negative(), &limbs::of(value)),
        }
    }
}

impl Number {
    fn new(is_negative: bool, words: &[u64]) -> Self {
        Self { is_negative, words: SmallVec::from_slice(trimmed(words)) }
    }

    pub(super) fn is_zero(&self) -> bool {
        self.words.is_empty()
    }

    pub(super) fn residue(&self, field: Field) -> u64 {
        let append =
            |high: u64, &word: &u64| field.times_r(field.reduce(u128::from(high) << 64 | u128::from(word)));
        let size = self.words.iter().rev().fold(0, append);
        if self.is_negative { field.neg(size) } else { size }
    }

    /// Returns the greatest common divisor with a nonzero number.
    pub(super) fn gcd(&self, other: &Integer) -> Integer {
        match u64::try_from(&other.magnitude()) {
            Ok(word) if word % 2 == 1 => {
                let mut borrow = 0;
                self.words.clone().iter_mut().for_each(exact_steps(word, &mut borrow));
                other.gcd(&borrow.into())
            }
            Ok(word) => {
                // The powers of two and the odd parts are compared apart.
                let twos = if self.is_zero() { usize::MAX } else { trailing_zeros(&self.words) };
                let own = word.trailing_zeros() as usize;
                self.gcd(&(word >> own).into()) << twos.min(own)
            }
            Err(_) => other.gcd(&(self.to_integer() % other)),
        }
    }

    pub(super) fn to_integer(&self) -> Integer {
        let size = limbs::to_integer(&self.words);
        if self.is_negative { -size } else { size }
    }
}

/// A sum of products in two's complement. Its top word is spare, and shows the sign.
#[derive(Default)]
pub(super) struct Sum(SmallVec<[u64; 16]>);

impl Sum {
    pub(super) fn add(&mut self, a: &Number, b: &Number) {
        self.accumulate(a, b, a.is_negative != b.is_negative);
    }

    pub(super) fn subtract(&mut self, a: &Number, b: &Number) {
        self.accumulate(a, b, a.is_negative == b.is_negative);
    }

    fn is_negative(&self) -> bool {
        self.0.last().is_some_and(|&top| top.cast_signed() < 0)
    }

    /// Adds `|a·b|`, or subtracts it.
    fn accumulate(&mut self, a: &Number, b: &Number, subtracts: bool) {
        let (short, long) = if a.words.len() <= b.words.len() { (a, b) } else { (b, a) };
        if short.is_zero() {
            return;
        }
        if short.words.len() >= LONG_WORDS {
            let product = Number::from(&(a.to_integer() * b.to_integer()));
            return self.accumulate(&Number::new(false, &[1]), &product, subtracts);
        }
        // The spare word has room for the carries of any number of terms.
        let length = a.words.len() + b.words.len() + 1;
        if self.0.len() < length {
            self.0.resize(length, if self.is_negative() { u64::MAX } else { 0 });
        }
        for (shift, &factor) in short.words.iter().enumerate() {
            if subtracts {
                add_multiple::<true>(&mut self.0[shift..], factor, &long.words);
            } else {
                add_multiple::<false>(&mut self.0[shift..], factor, &long.words);
            }
        }
    }

    /// Returns the sum, and leaves zero.
    pub(super) fn take(&mut self) -> Number {
        let is_negative = self.is_negative();
        if is_negative {
            let lowest = self.0.iter().position(|&word| word != 0).unwrap_or_default();
            self.0[lowest] -= 1;
            self.0[lowest..].iter_mut().for_each(|word| *word = !*word);
        }
        let sum = Number::new(is_negative, &self.0);
        self.0.clear();
        sum
    }
}

/// Adds `factor·words` to a longer `sum`, or subtracts it. Returns what carries out of the sum.
#[inline(always)]
fn add_multiple<const SUBTRACTS: bool>(sum: &mut [u64], factor: u64, words: &[u64]) -> u64 {
    let add = |a: u64, b: u64| if SUBTRACTS { a.overflowing_sub(b) } else { a.overflowing_add(b) };
    let ((under, above), mut carry) = (sum.split_at_mut(words.len()), 0);
    for (target, &word) in under.iter_mut().zip(words) {
        // The carry comes last, so that the next word waits for only one addition.
        let product = wide(factor, word);
        let (partial, first) = add(*target, product as u64);
        let (total, second) = add(partial, carry);
        (*target, carry) = (total, (product >> 64) as u64 + u64::from(first) + u64::from(second));
    }
    for target in above {
        if carry == 0 {
            break;
        }
        let (total, overflows) = add(*target, carry);
        (*target, carry) = (total, overflows.into());
    }
    carry
}

impl Number {
    pub(super) fn multiply(&mut self, factor: &Self) {
        let mut product = Sum::default();
        product.add(self, factor);
        *self = product.take();
    }

    /// Divides by a nonzero number if that leaves no remainder, and otherwise changes nothing.
    ///
    /// An exact quotient is found from its lowest word up, each by a product with an inverse modulo
    /// 2⁶⁴ (Jebelean 1993). That is several times as fast as long division.
    pub(super) fn divide_exactly(&mut self, divisor: &Self) -> bool {
        if !self.is_zero() && divisor.words[..] != [1] {
            let Some(quotient) = exact_quotient(&self.words, &divisor.words) else { return false };
            self.words = quotient;
        }
        self.is_negative ^= divisor.is_negative;
        true
    }
}

/// Divides two nonzero magnitudes, unless that leaves a remainder.
fn exact_quotient(dividend: &[u64], divisor: &[u64]) -> Option<Words> {
    if divisor.len() >= LONG_WORDS {
        let (quotient, remainder) = limbs::to_integer(dividend).div_rem(&limbs::to_integer(divisor));
        return remainder.is_zero().then(|| Number::from(&quotient).words);
    }
    let twos = trailing_zeros(divisor);
    if trailing_zeros(dividend) < twos {
        return None;
    }
    let (mut words, odd) = (shifted(dividend, twos), shifted(divisor, twos));
    let length = (words.len() + 1).checked_sub(odd.len())?;
    let mut borrow = 0;
    match odd[..] {
        [1] => {}
        [odd] => words.iter_mut().for_each(exact_steps(odd, &mut borrow)),
        _ => {
            let inverse = inverse(odd[0]);
            for k in 0..length {
                let digit = words[k].wrapping_mul(inverse);
                borrow |= add_multiple::<true>(&mut words[k..], digit, &odd);
                words[k] = digit;
            }
        }
    }
    let is_exact = borrow == 0 && trimmed(&words).len() <= length;
    words.truncate(trimmed(&words).len());
    is_exact.then_some(words)
}

/// Returns the inverse of an odd number modulo 2⁶⁴.
fn inverse(odd: u64) -> u64 {
    // Newton's iteration doubles the three correct bits of the number itself.
    (0..5).fold(odd, |x, _| x.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(x))))
}

/// Returns what turns each word of a dividend, from the lowest, into that of its quotient by `odd`.
///
/// After `n` words, `dividend + borrow·2⁶⁴ⁿ = quotient·odd`, so the borrow has the dividend's gcd with `odd`.
#[inline(always)]
fn exact_steps(odd: u64, borrow: &mut u64) -> impl FnMut(&mut u64) {
    let inverse = inverse(odd);
    move |word| {
        let (rest, underflows) = word.overflowing_sub(*borrow);
        *word = rest.wrapping_mul(inverse);
        *borrow = (wide(*word, odd) >> 64) as u64 + u64::from(underflows);
    }
}

fn trailing_zeros(words: &[u64]) -> usize {
    words.iter().position(|&word| word != 0).map_or(0, |k| 64 * k + words[k].trailing_zeros() as usize)
}

/// Returns a nonzero magnitude without its lowest bits, which are zeros.
fn shifted(words: &[u64], bits: usize) -> Words {
    let (words, bits) = (&words[bits / 64..], bits % 64);
    let mut result = Words::from_slice(words);
    if bits > 0 {
        result.iter_mut().zip(&words[1..]).for_each(|(low, &high)| *low = *low >> bits | high << (64 - bits));
        result[words.len() - 1] >>= bits;
        result.truncate(trimmed(&result).len());
    }
    result
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    /// A number with many words that are all zeros or all ones, where carries go wrong.
    fn random(rng: &mut ChaCha8Rng) -> Integer {
        let words: Vec<u64> = (0..[0, 1, 1, 2, 3, 5, LONG_WORDS + 1][rng.random_range(0..7)])
            .map(|_| [0, 1, 1 << 63, u64::MAX, rng.random(), rng.random()][rng.random_range(0..6)])
            .collect();
        if rng.random() { -limbs::to_integer(&words) } else { limbs::to_integer(&words) }
    }

    #[test]
    fn sums_agree_with_big_integers() {
        let (mut rng, mut sum) = (ChaCha8Rng::seed_from_u64(1), Sum::default());
        for _ in 0..3000 {
            let mut expected = Integer::zero();
            for _ in 0..rng.random_range(0..4) {
                let [a, b, c, d] = [(); 4].map(|()| random(&mut rng));
                sum.add(&(&a).into(), &(&b).into());
                sum.subtract(&(&c).into(), &(&d).into());
                expected += a * b - c * d;
            }
            assert_eq!(sum.take().to_integer(), expected);
        }
    }

    #[test]
    fn divides_exactly_the_multiples_and_nothing_else() {
        let mut rng = ChaCha8Rng::seed_from_u64(2);
        for _ in 0..10_000 {
            let [quotient, divisor, offset] = [(); 3].map(|()| random(&mut rng));
            if divisor.is_zero() {
                continue;
            }
            for dividend in [&quotient * &divisor, &quotient * &divisor + &offset, offset] {
                let mut number = Number::from(&dividend);
                assert_eq!(number.gcd(&divisor), dividend.gcd(&divisor));
                let is_multiple = dividend.is_multiple_of(&divisor);
                assert_eq!(number.divide_exactly(&(&divisor).into()), is_multiple);
                assert_eq!(number.to_integer(), if is_multiple { dividend / &divisor } else { dividend });
            }
        }
    }
}
