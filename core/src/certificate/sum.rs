//! Exact sums of long integers with short rational coefficients.

use num_integer::Integer as _;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::scalar::{Integer, Rational};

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
            return self.add_multiple(numerator, factor);
        }
        if let Some(widening) = widening(&self.denominator, denominator) {
            self.numerator *= &widening;
            self.denominator *= widening;
        }
        self.add_multiple(&(&self.denominator / denominator * numerator), factor);
    }

    /// Adds `weight × factor` to the numerator. A weight of ±1 is common, and needs no product.
    pub(super) fn add_multiple(&mut self, weight: &Integer, factor: &Integer) {
        match weight.to_i64() {
            Some(1) => self.numerator += factor,
            Some(-1) => self.numerator -= factor,
            _ => self.numerator += weight * factor,
        }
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
pub(super) fn widening(common: &Integer, denominator: &Integer) -> Option<Integer> {
    let remainder = common % denominator;
    (!remainder.is_zero()).then(|| denominator / remainder.gcd(denominator))
}
