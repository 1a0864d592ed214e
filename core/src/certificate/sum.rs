//! Exact sums of long integers with short rational coefficients.
//!
//! A [`Sum`] is a value to compute with. A [`Tally`] forms the same sums without allocating, and
//! tells their signs, which is nearly all that the check of a KKT point asks.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::mem::take;

use num_integer::Integer as _;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::scalar::{Integer, Rational, limbs};

/// A fraction with a short positive denominator, not reduced: no gcd touches its numerator.
#[derive(Clone)]
pub(crate) struct Sum {
    pub(crate) numerator: Integer,
    pub(crate) denominator: Integer,
}

impl Sum {
    pub(crate) fn zero() -> Self {
        Self::of(Integer::zero())
    }

    pub(crate) fn negated(self) -> Self {
        Self { numerator: -self.numerator, ..self }
    }

    pub(crate) fn of(numerator: Integer) -> Self {
        Self { numerator, denominator: Integer::one() }
    }

    /// Adds `numerator / denominator × factor`.
    pub(crate) fn add(&mut self, numerator: &Integer, denominator: &Integer, factor: &Integer) {
        if numerator.is_zero() || factor.is_zero() {
            return;
        }
        if self.denominator == *denominator {
            self.numerator += numerator * factor;
            return;
        }
        if let Some(widening) = widening(&self.denominator, denominator) {
            self.numerator *= &widening;
            self.denominator *= widening;
        }
        self.numerator += &self.denominator / denominator * numerator * factor;
    }

    /// Adds another sum.
    pub(super) fn add_sum(&mut self, other: &Self) {
        self.add(&Integer::one(), &other.denominator, &other.numerator);
    }

    /// Returns the sum plus `Σ coefficient × vector[index]`.
    pub(crate) fn plus<'a>(
        mut self,
        terms: impl Iterator<Item = (usize, &'a Rational)>,
        vector: &[Integer],
    ) -> Self {
        terms.for_each(|(index, coefficient)| {
            self.add(coefficient.numer(), coefficient.denom(), &vector[index])
        });
        self
    }

    /// Returns the sum less `side × d`.
    pub(crate) fn minus_side(&self, side: &Rational, d: &Integer) -> Self {
        let mut difference = self.clone();
        difference.add(&-side.numer(), side.denom(), d);
        difference
    }

    /// Raises the sum to `|other|` if that is larger.
    pub(super) fn raise_to(&mut self, other: &Self) {
        if other.numerator.abs() * &self.denominator > &self.numerator * &other.denominator {
            *self = Self { numerator: other.numerator.abs(), denominator: other.denominator.clone() };
        }
    }

    /// Returns the sum divided by all of the `divisors`, in lowest terms.
    pub(super) fn over(self, divisors: &[&Integer]) -> Rational {
        if self.numerator.is_zero() {
            return Rational::zero();
        }
        Rational::new(self.numerator, divisors.iter().fold(self.denominator, |product, &next| product * next))
    }
}

/// The least factor that makes `common` a multiple of `denominator`, unless it is one already.
fn widening(common: &Integer, denominator: &Integer) -> Option<Integer> {
    let remainder = common % denominator;
    (!remainder.is_zero()).then(|| denominator / remainder.gcd(denominator))
}

/// An integer as a [`Tally`] takes it.
pub(super) struct Term<'a> {
    limbs: Cow<'a, [u64]>,
    is_negative: bool,
}

impl Term<'_> {
    pub(super) const ONE: Self = Self { limbs: Cow::Borrowed(&[1]), is_negative: false };

    pub(super) fn new(value: &Integer) -> Self {
        Self { limbs: limbs::of(value).into(), is_negative: value.is_negative() }
    }

    /// Returns the same number, with the other sign if `negated`.
    pub(super) fn negated_if(&self, negated: bool) -> Term<'_> {
        Term { limbs: Cow::Borrowed(&self.limbs), is_negative: self.is_negative != negated }
    }
}

/// A vector of integers, whose first entries are kept as limbs.
pub(super) struct Terms<'a> {
    values: &'a [Integer],
    limbs: Vec<u64>,
    /// Where each of those entries begins among the limbs, and where the last one ends.
    starts: Vec<usize>,
}

impl<'a> Terms<'a> {
    /// Beyond this many limbs, fresh memory costs more than converting an entry at each use.
    const MOST_KEPT: usize = 1 << 21;

    pub(super) fn new(values: &'a [Integer]) -> Self {
        Self::keeping(values, Self::MOST_KEPT)
    }

    fn keeping(values: &'a [Integer], most: usize) -> Self {
        let (mut limbs, mut starts) =
            (Vec::with_capacity(4 * values.len()), Vec::with_capacity(values.len() + 1));
        starts.push(0);
        for value in values {
            if limbs.len() >= most {
                break;
            }
            limbs::append(&mut limbs, value);
            starts.push(limbs.len());
        }
        Self { values, limbs, starts }
    }

    #[inline]
    pub(super) fn get(&self, k: usize) -> Term<'_> {
        match self.starts.get(k..k + 2) {
            Some(&[start, end]) => {
                Term { limbs: self.limbs[start..end].into(), is_negative: self.values[k].is_negative() }
            }
            _ => Term::new(&self.values[k]),
        }
    }
}

/// The sum `(positive − negative) / denominator`, which can be emptied and used again.
pub(super) struct Tally {
    /// The limbs of the sum of the positive terms, and of that of the negative ones.
    parts: [Vec<u64>; 2],
    /// A common multiple of the coefficients' denominators.
    denominator: Integer,
    /// Room for a copy of a part.
    spare: Vec<u64>,
}

impl Tally {
    pub(super) fn zero() -> Self {
        Self { parts: Default::default(), denominator: Integer::one(), spare: Vec::new() }
    }

    pub(super) fn clear(&mut self) {
        self.parts.iter_mut().for_each(Vec::clear);
        self.denominator = Integer::one();
    }

    pub(super) fn set_to(&mut self, other: &Self) {
        self.parts.clone_from(&other.parts);
        self.denominator.clone_from(&other.denominator);
    }

    /// Adds `coefficient × term`.
    #[inline]
    pub(super) fn add(&mut self, coefficient: &Rational, term: &Term<'_>) {
        if !term.limbs.is_empty() && !coefficient.numer().is_zero() {
            self.add_nonzero(coefficient, term);
        }
    }

    fn add_nonzero(&mut self, coefficient: &Rational, term: &Term<'_>) {
        let part = usize::from(coefficient.numer().is_negative() != term.is_negative);
        let weight = self.short_weight(coefficient).or_else(|| {
            self.widen(coefficient.denom());
            self.short_weight(coefficient)
        });
        if let Some(weight) = weight {
            let weight = [weight as u64, (weight >> 64) as u64];
            limbs::add_product(&mut self.parts[part], limbs::trimmed(&weight), &term.limbs);
        } else {
            let weight = &self.denominator / coefficient.denom() * coefficient.numer();
            limbs::add_product(&mut self.parts[part], &limbs::of(&weight), &term.limbs);
        }
    }

    /// Returns `|coefficient| × denominator`, if that is an integer and all of it fits machine words.
    #[inline]
    fn short_weight(&self, coefficient: &Rational) -> Option<u128> {
        let size = coefficient.numer().to_i128()?.unsigned_abs();
        let (common, own) = (self.denominator.to_u128()?, coefficient.denom().to_u128()?);
        let quotient = if own == 1 { common } else { common / own };
        if quotient * own == common { quotient.checked_mul(size) } else { None }
    }

    /// Makes the denominator a multiple of `other`, and leaves the sum as it is.
    #[inline(never)]
    fn widen(&mut self, other: &Integer) {
        let Some(widening) = widening(&self.denominator, other) else { return };
        self.spare.clear();
        limbs::append(&mut self.spare, &widening);
        let length = self.spare.len();
        for part in self.parts.iter_mut().filter(|part| !part.is_empty()) {
            self.spare.truncate(length);
            self.spare.append(part);
            let (factor, old) = self.spare.split_at(length);
            limbs::add_product(part, factor, limbs::trimmed(old));
        }
        self.denominator = take(&mut self.denominator) * widening;
    }

    /// Compares the sum with zero.
    pub(super) fn sign(&self) -> Ordering {
        limbs::compare(&self.parts[0], &self.parts[1])
    }

    pub(super) fn to_sum(&self) -> Sum {
        if self.sign().is_eq() {
            return Sum::zero();
        }
        let numerator = limbs::to_integer(&self.parts[0]) - limbs::to_integer(&self.parts[1]);
        Sum { numerator, denominator: self.denominator.clone() }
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

            let terms = Terms::keeping(&values, case % 5);
            tally.clear();
            coefficients
                .iter()
                .enumerate()
                .for_each(|(k, coefficient)| tally.add(coefficient, &terms.get(k)));
            assert_eq!(tally.sign(), expected.numer().cmp(&Integer::zero()));
            assert!((tally.to_sum().over(&[]) - &expected).is_zero());
            let sum = Sum::zero().plus(coefficients.iter().enumerate(), &values);
            assert!((sum.over(&[]) - &expected).is_zero());
            copy.set_to(&tally);
            copy.add(&expected, &Term::ONE.negated_if(true));
            assert!(copy.sign().is_eq());
        }
    }
}
