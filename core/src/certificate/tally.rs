//! Exact sums whose signs are wanted, which is nearly all that the check of a KKT point asks.
//!
//! A [`Sum`] allocates for each term. That is most of its cost unless the numbers are very long, so a
//! [`Tally`] takes all others as limbs, and adds them in place.

use std::cmp::Ordering;

use num_traits::{One, Signed, ToPrimitive, Zero};

use super::sum::{Sum, add_multiple, widening};
use crate::scalar::limbs::{self, Limbs};
use crate::scalar::{Integer, Rational};

/// Numbers with more bits than this are long: copying their limbs would cost more than it saves.
pub(super) const LONG_BITS: usize = 1 << 13;

/// An integer as a [`Tally`] takes it.
#[derive(Clone, Copy)]
pub(super) enum Term<'a> {
    /// The limbs of the magnitude, and whether the term is negative.
    Short(&'a [u64], bool),
    /// A number, and whether the term is its negative.
    Long(&'a Integer, bool),
}

impl Term<'_> {
    pub(super) const ONE: Self = Self::Short(&[1], false);

    #[inline]
    pub(super) fn negated(self) -> Self {
        match self {
            Self::Short(limbs, is_negative) => Self::Short(limbs, !is_negative),
            Self::Long(value, is_negated) => Self::Long(value, !is_negated),
        }
    }
}

/// A vector of integers, ready for a [`Tally`].
pub(super) struct Terms<'a> {
    values: &'a [Integer],
    limbs: Limbs,
    /// Where each entry begins among the limbs, and where the last one ends. Empty for long entries.
    starts: Vec<usize>,
}

impl<'a> Terms<'a> {
    /// Takes entries that mostly have about so many `bits`. It copies their limbs unless they are long.
    pub(super) fn new(values: &'a [Integer], bits: usize) -> Self {
        let (mut limbs, mut starts) = (Limbs::new(), Vec::new());
        if bits <= LONG_BITS {
            limbs.reserve(values.len() * (bits / 64 + 2));
            starts.reserve(values.len() + 1);
            starts.push(0);
            for value in values {
                limbs::append(&mut limbs, value);
                starts.push(limbs.len());
            }
        }
        Self { values, limbs, starts }
    }

    #[inline(always)]
    pub(super) fn get(&self, k: usize) -> Term<'_> {
        match self.starts.get(k..k + 2) {
            Some(&[start, end]) => Term::Short(&self.limbs[start..end], self.values[k].is_negative()),
            _ => Term::Long(&self.values[k], false),
        }
    }
}

/// A sum over a common denominator.
///
/// It gathers its positive terms apart from its negative ones, since comparing the two costs far
/// less than subtracting them.
pub(super) struct Tally {
    /// The sizes of the positive short terms together, and then those of the negative ones.
    short: [Limbs; 2],
    /// The same for the long terms.
    long: [Integer; 2],
    /// A common multiple of the coefficients' denominators.
    denominator: Integer,
}

impl Tally {
    pub(super) fn zero() -> Self {
        Self { short: Default::default(), long: Default::default(), denominator: Integer::one() }
    }

    /// Makes the sum zero, and keeps the room that it had for short terms.
    pub(super) fn clear(&mut self) {
        self.short.iter_mut().for_each(Limbs::clear);
        (self.long, self.denominator) = (Default::default(), Integer::one());
    }

    pub(super) fn set_to(&mut self, other: &Self) {
        for (part, source) in self.short.iter_mut().zip(&other.short) {
            part.clear();
            part.extend_from_slice(source);
        }
        (self.long, self.denominator) = (other.long.clone(), other.denominator.clone());
    }

    /// Adds `coefficient × term`.
    #[inline]
    pub(super) fn add(&mut self, coefficient: &Rational, term: Term<'_>) {
        match term {
            Term::Short([], _) => {}
            Term::Short(limbs, is_negative) => self.add_short(coefficient, limbs, is_negative),
            Term::Long(value, is_negated) => self.add_long(coefficient, value, is_negated),
        }
    }

    fn add_short(&mut self, coefficient: &Rational, term: &[u64], is_negative: bool) {
        let part = usize::from(coefficient.numer().is_negative() != is_negative);
        let weight = self.short_weight(coefficient).or_else(|| {
            self.widen(coefficient.denom());
            self.short_weight(coefficient)
        });
        match weight.map(|weight| [weight as u64, (weight >> 64) as u64]) {
            Some([0, 0]) => {}
            Some([weight, 0]) => limbs::add_product(&mut self.short[part], &[weight], term),
            Some(weight) => limbs::add_product(&mut self.short[part], &weight, term),
            None => {
                let weight = limbs::of(&self.weight(coefficient));
                limbs::add_product(&mut self.short[part], &weight, term);
            }
        }
    }

    fn add_long(&mut self, coefficient: &Rational, value: &Integer, is_negated: bool) {
        if !value.is_zero() && !coefficient.is_zero() {
            self.widen(coefficient.denom());
            let weight = self.weight(coefficient);
            let is_negative = weight.is_negative() ^ value.is_negative() ^ is_negated;
            // With the sign of the value, the weight makes their product positive.
            let weight = if value.is_negative() { -weight.abs() } else { weight.abs() };
            add_multiple(&mut self.long[usize::from(is_negative)], &weight, value);
        }
    }

    /// Returns `|coefficient| × denominator`, if that is an integer and all of it fits machine words.
    #[inline]
    fn short_weight(&self, coefficient: &Rational) -> Option<u128> {
        let size = coefficient.numer().to_i128()?.unsigned_abs();
        let (common, own) = (self.denominator.to_u128()?, coefficient.denom().to_u128()?);
        let quotient = limbs::quotient(common, own);
        if quotient * own == common { quotient.checked_mul(size) } else { None }
    }

    /// Returns `coefficient × denominator`, which must be an integer.
    #[inline(never)]
    fn weight(&self, coefficient: &Rational) -> Integer {
        &self.denominator / coefficient.denom() * coefficient.numer()
    }

    /// Makes the denominator a multiple of `other`, and leaves the sum as it is.
    #[inline(never)]
    fn widen(&mut self, other: &Integer) {
        if let Some(widening) = widening(&self.denominator, other) {
            for part in self.short.iter_mut().filter(|part| !part.is_empty()) {
                limbs::multiply(part, &widening);
            }
            self.long.iter_mut().for_each(|part| *part *= &widening);
            self.denominator *= widening;
        }
    }

    /// Compares the sum with zero.
    pub(super) fn sign(&self) -> Ordering {
        let short = limbs::compare(&self.short[0], &self.short[1]);
        if self.long[0] == self.long[1] {
            short
        } else if short.is_eq() {
            self.long[0].cmp(&self.long[1])
        } else {
            self.numerator().cmp(&Integer::zero())
        }
    }

    fn numerator(&self) -> Integer {
        limbs::to_integer(&self.short[0]) - limbs::to_integer(&self.short[1])
            + (&self.long[0] - &self.long[1])
    }

    pub(super) fn to_sum(&self) -> Sum {
        let numerator = if self.sign().is_eq() { Integer::zero() } else { self.numerator() };
        Sum { numerator, denominator: self.denominator.clone() }
    }

    /// Returns the sum divided by `2^bits`, with a numerator that is off by less than 1. Returns
    /// `None` if it has short terms.
    pub(super) fn cut_by(&self, bits: usize) -> Option<Sum> {
        self.short.iter().all(Limbs::is_empty).then(|| Sum {
            numerator: (&self.long[0] >> bits) - (&self.long[1] >> bits),
            denominator: self.denominator.clone(),
        })
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    /// An integer at or near a limit of the machine words, or of any other length.
    fn integer(rng: &mut ChaCha8Rng) -> Integer {
        let size = match rng.random_range(0..4) {
            0 => Integer::from(rng.random_range(0..12)),
            1 => Integer::from(10).pow(rng.random_range(0..42)),
            2 => {
                (Integer::one() << [63, 64, 127, 128][rng.random_range(0..4)])
                    - Integer::from(rng.random_range(0..2))
            }
            _ => Integer::from(rng.random::<u64>()).pow([1, 2, 30][rng.random_range(0..3)]),
        };
        if rng.random() { -size } else { size }
    }

    #[test]
    fn tallies_and_sums_agree_with_rationals() {
        let mut rng = ChaCha8Rng::seed_from_u64(7);
        let (mut tally, mut copy) = (Tally::zero(), Tally::zero());
        for case in 0..2000 {
            let values: Vec<Integer> = (0..case % 6).map(|_| integer(&mut rng)).collect();
            let mut fraction =
                |_| Rational::new(integer(&mut rng), integer(&mut rng).abs().max(Integer::one()));
            let coefficients: Vec<Rational> = values.iter().map(&mut fraction).collect();
            let expected = coefficients.iter().zip(&values).fold(Rational::zero(), |sum, (a, b)| sum + a * b);

            let kinds = [Terms::new(&values, 0), Terms::new(&values, LONG_BITS + 1)];
            let term = |k: usize| kinds[(case / 6) >> k & 1].get(k);
            tally.clear();
            coefficients.iter().enumerate().for_each(|(k, coefficient)| tally.add(coefficient, term(k)));
            assert_eq!(tally.sign(), expected.numer().cmp(&Integer::zero()));
            assert!((tally.to_sum().over(&[]) - &expected).is_zero());
            let sum = Sum::zero().plus(coefficients.iter().enumerate(), &values);
            assert!((sum.over(&[]) - &expected).is_zero());
            copy.set_to(&tally);
            copy.add(&expected, Term::ONE.negated());
            assert!(copy.sign().is_eq());
        }
    }
}
