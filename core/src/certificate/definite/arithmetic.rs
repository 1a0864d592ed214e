//! The integers in which a factorisation computes: machine words, pairs of them, or numbers of any length.

use num_bigint::BigInt;
use num_traits::{One, Signed};

use super::TWO_WORD_BITS;
use super::fronts::PANEL;
use crate::scalar::{Dyadic, Integer, Ring, Wide};

/// Exact arithmetic on entries of `b` bits, and on sums of their products.
pub(super) trait Arithmetic {
    type Entry: Clone + Default + Send + Sync;
    type Sum: Clone + Default + Send + Sync;

    /// Converts an integer of at most `2b` bits.
    fn sum(value: &Dyadic) -> Self::Sum;

    fn add(sum: &mut Self::Sum, term: &Self::Sum);

    /// Subtracts the inner product of two slices of one length, which is at most [`PANEL`].
    fn subtract_dot(sum: &mut Self::Sum, a: &[Self::Entry], b: &[Self::Entry]);

    fn is_positive(sum: &Self::Sum) -> bool;

    /// The quotient by a positive divisor, rounded towards zero, unless it is too long for an entry.
    fn quotient(sum: &Self::Sum, divisor: &Self::Entry) -> Option<Self::Entry>;

    /// The square root of a positive number of at most `2b` bits, rounded down.
    fn root(sum: &Self::Sum) -> Self::Entry;
}

/// Arithmetic for `b ≤ 62`.
///
/// Nothing overflows. The factorisation ends as soon as the squares in a row of `L` reach `2¹²⁴`, so
/// by Cauchy–Schwarz every part of a product of two rows stays below that, as every entry of `M` does.
pub(super) struct Word;

impl Arithmetic for Word {
    type Entry = i64;
    type Sum = i128;

    fn sum(value: &Dyadic) -> i128 {
        value.to_i128().expect("the value has at most 124 bits")
    }

    fn add(sum: &mut i128, term: &i128) {
        *sum += term;
    }

    #[inline]
    fn subtract_dot(sum: &mut i128, a: &[i64], b: &[i64]) {
        *sum -= a.iter().zip(b).map(|(&a, &b)| i128::from(a) * i128::from(b)).sum::<i128>();
    }

    fn is_positive(sum: &i128) -> bool {
        *sum > 0
    }

    fn quotient(sum: &i128, divisor: &i64) -> Option<i64> {
        i64::try_from(sum / i128::from(*divisor)).ok()
    }

    fn root(sum: &i128) -> i64 {
        sum.isqrt() as i64
    }
}

/// Arithmetic for `b ≤ 118`. An entry is `high·2⁵⁹ + low`, and a sum is `high·2¹¹⁸ + low`, where
/// `low` is less than that power and not negative.
///
/// Nothing overflows. Each half of an entry is at most `2⁵⁹` in size, so `2·PANEL` products of halves
/// stay within `2¹²⁵`. A sum stays below `2²³⁸`, for the reason given at [`Word`].
pub(super) struct TwoWords;

const HALF: usize = TWO_WORD_BITS / 2;
const _: () = assert!(HALF == 59 && PANEL <= 64);

impl TwoWords {
    /// Adds `high·2¹¹⁸ + low` to the sum, and carries.
    fn carry(sum: &mut (i128, i128), high: i128, low: i128) {
        let low = sum.1 + low;
        *sum = (sum.0 + high + (low >> (2 * HALF)), low & ((1 << (2 * HALF)) - 1));
    }

    fn integer(sum: &(i128, i128)) -> Integer {
        (Integer::from(sum.0) << (2 * HALF)) + Integer::from(sum.1)
    }

    fn entry(value: &Integer) -> Option<(i64, i64)> {
        let value = i128::try_from(&value.0).ok().filter(|value| value.unsigned_abs() < 1 << (2 * HALF))?;
        Some(((value >> HALF) as i64, (value & ((1 << HALF) - 1)) as i64))
    }
}

impl Arithmetic for TwoWords {
    type Entry = (i64, i64);
    type Sum = (i128, i128);

    fn sum(value: &Dyadic) -> Self::Sum {
        let value = value.to_integer(0);
        let high = &value >> (2 * HALF);
        let low = value - (&high << (2 * HALF));
        let mut sum = (0, 0);
        Self::carry(&mut sum, Word::sum(&(&high).into()), Word::sum(&(&low).into()));
        sum
    }

    fn add(sum: &mut Self::Sum, term: &Self::Sum) {
        Self::carry(sum, term.0, term.1);
    }

    #[inline]
    fn subtract_dot(sum: &mut Self::Sum, a: &[Self::Entry], b: &[Self::Entry]) {
        let times = |a: i64, b: i64| i128::from(a) * i128::from(b);
        let (mut high, mut both, mut low) = (0, 0, 0);
        for (a, b) in a.iter().zip(b) {
            high += times(a.0, b.0);
            both += times(a.0 + a.1, b.0 + b.1);
            low += times(a.1, b.1);
        }
        // Karatsuba's identity gives the mixed products. `both` stays within `2¹²⁶`.
        let middle = both - high - low;
        Self::carry(sum, -high - (middle >> HALF), -low - ((middle & ((1 << HALF) - 1)) << HALF));
    }

    fn is_positive(sum: &Self::Sum) -> bool {
        *sum > (0, 0)
    }

    fn quotient(sum: &Self::Sum, divisor: &Self::Entry) -> Option<Self::Entry> {
        let divisor = (i128::from(divisor.0) << HALF) + i128::from(divisor.1);
        Self::entry(&(Self::integer(sum) / Integer::from(divisor)))
    }

    fn root(sum: &Self::Sum) -> Self::Entry {
        let root = Integer::from(&BigInt::from(&Self::integer(sum)).sqrt());
        Self::entry(&root).expect("the root has at most 118 bits")
    }
}

/// Arithmetic for any `b`.
pub(super) struct Long;

impl Arithmetic for Long {
    type Entry = Dyadic;
    type Sum = Dyadic;

    fn sum(value: &Dyadic) -> Dyadic {
        value.clone()
    }

    fn add(sum: &mut Dyadic, term: &Dyadic) {
        let one = Dyadic::one();
        *sum = Dyadic::dot([(&*sum, &one), (term, &one)].into_iter());
    }

    fn subtract_dot(sum: &mut Dyadic, a: &[Dyadic], b: &[Dyadic]) {
        Self::add(sum, &-Dyadic::dot(a.iter().zip(b)));
    }

    fn is_positive(sum: &Dyadic) -> bool {
        sum.to_wide() > Wide::ZERO
    }

    fn quotient(sum: &Dyadic, divisor: &Dyadic) -> Option<Dyadic> {
        Some(Dyadic::from(&(sum.to_integer(0) / divisor.to_integer(0))))
    }

    fn root(sum: &Dyadic) -> Dyadic {
        Dyadic::from(&Integer::from(&BigInt::from(&sum.to_integer(0).abs()).sqrt()))
    }
}
