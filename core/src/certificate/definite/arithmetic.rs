//! The integers in which a factorisation computes: machine words, or numbers of any length.

use num_bigint::BigInt;
use num_traits::{One, Signed};

use crate::scalar::{Dyadic, Integer, Ring, Wide};

/// Exact arithmetic on entries of `b` bits, and on sums of their products.
pub(super) trait Arithmetic {
    type Entry: Clone + Default + Send + Sync;
    type Sum: Clone + Default + Send + Sync;

    /// Converts a number of at most `2b` bits.
    fn sum(value: &Integer) -> Self::Sum;

    fn add(sum: &mut Self::Sum, term: &Self::Sum);

    /// Subtracts the inner product of two slices of one length.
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

    fn sum(value: &Integer) -> i128 {
        i128::try_from(&value.0).expect("the value has at most 124 bits")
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

/// Arithmetic for any `b`.
pub(super) struct Long;

impl Arithmetic for Long {
    type Entry = Dyadic;
    type Sum = Dyadic;

    fn sum(value: &Integer) -> Dyadic {
        value.into()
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
