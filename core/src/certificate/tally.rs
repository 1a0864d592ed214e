//! Exact sums whose signs are wanted, which is nearly all that the check of a KKT point asks.
//!
//! A [`Sum`] allocates for each term. That is most of its cost unless the numbers are very long, so a
//! [`Tally`] takes all others as limbs, and adds them in place.

use std::cmp::Ordering;
use std::mem::take;

use num_traits::{Signed, ToPrimitive, Zero};

use super::sum::{Sum, widening};
use crate::scalar::limbs::{self, Limbs};
use crate::scalar::{Integer, Rational};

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
    /// Copying the limbs of entries that `are_long` would cost more than it saves.
    pub(super) fn new(values: &'a [Integer], are_long: bool) -> Self {
        let (mut limbs, mut starts) = (Limbs::new(), Vec::new());
        if !are_long {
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

/// The sum `(positive − negative + long.numerator) / long.denominator`.
pub(super) struct Tally {
    /// The magnitudes `positive` and `negative`, which gather the short terms of each sign.
    parts: [Limbs; 2],
    /// The long terms, over a common multiple of all coefficients' denominators.
    long: Sum,
}

impl Tally {
    pub(super) fn zero() -> Self {
        Self { parts: Default::default(), long: Sum::zero() }
    }

    /// Makes the sum zero, and keeps the room that it had.
    pub(super) fn clear(&mut self) {
        self.parts.iter_mut().for_each(Limbs::clear);
        self.long = Sum::zero();
    }

    pub(super) fn set_to(&mut self, other: &Self) {
        for (part, source) in self.parts.iter_mut().zip(&other.parts) {
            part.clear();
            part.extend(source.iter().copied());
        }
        self.long = other.long.clone();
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
        match self.short_weight(coefficient) {
            Some(0) => {}
            Some(weight) => {
                let weight = [weight as u64, (weight >> 64) as u64];
                limbs::add_product(&mut self.parts[part], limbs::trimmed(&weight), term);
            }
            None => {
                let weight = limbs::of(&self.weight(coefficient));
                limbs::add_product(&mut self.parts[part], &weight, term);
            }
        }
    }

    fn add_long(&mut self, coefficient: &Rational, value: &Integer, is_negated: bool) {
        if !value.is_zero() && !coefficient.is_zero() {
            let weight = self.weight(coefficient);
            self.long.add_multiple(&if is_negated { -weight } else { weight }, value);
        }
    }

    /// Returns `|coefficient| × denominator`, if that is an integer and all of it fits machine words.
    #[inline]
    fn short_weight(&self, coefficient: &Rational) -> Option<u128> {
        let size = coefficient.numer().to_i128()?.unsigned_abs();
        let (common, own) = (self.long.denominator.to_u128()?, coefficient.denom().to_u128()?);
        let quotient = limbs::quotient(common, own);
        if quotient * own == common { quotient.checked_mul(size) } else { None }
    }

    /// Returns `coefficient × denominator`, after widening the denominator to make that an integer.
    #[inline(never)]
    fn weight(&mut self, coefficient: &Rational) -> Integer {
        if let Some(widening) = widening(&self.long.denominator, coefficient.denom()) {
            for part in self.parts.iter_mut().filter(|part| !part.is_empty()) {
                let old = take(part);
                limbs::add_product(part, &limbs::of(&widening), limbs::trimmed(&old));
            }
            self.long.numerator *= &widening;
            self.long.denominator *= widening;
        }
        &self.long.denominator / coefficient.denom() * coefficient.numer()
    }

    /// Compares the sum with zero.
    pub(super) fn sign(&self) -> Ordering {
        if self.long.numerator.is_zero() {
            return limbs::compare(&self.parts[0], &self.parts[1]);
        }
        let long_alone = self.only_long().map(|sum| sum.numerator.cmp(&Integer::zero()));
        long_alone.unwrap_or_else(|| self.to_sum().numerator.cmp(&Integer::zero()))
    }

    /// Returns the sum, if it has no short terms.
    pub(super) fn only_long(&self) -> Option<&Sum> {
        self.parts.iter().all(Limbs::is_empty).then_some(&self.long)
    }

    pub(super) fn to_sum(&self) -> Sum {
        if self.long.numerator.is_zero() && self.sign().is_eq() {
            return Sum::zero();
        }
        let short = limbs::to_integer(&self.parts[0]) - limbs::to_integer(&self.parts[1]);
        Sum { numerator: short + &self.long.numerator, denominator: self.long.denominator.clone() }
    }
}

#[cfg(test)]
mod tests {
    use num_traits::One;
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

            let kinds = [Terms::new(&values, false), Terms::new(&values, true)];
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
