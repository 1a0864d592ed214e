//! Numerators over a common denominator that may still grow.

use std::mem::{replace, take};
use std::sync::OnceLock;

use num_integer::Integer as _;
use num_traits::{One, Signed, Zero};

use super::estimate::MemoryLimit;
use super::number::{Number, Sum};
use super::rows::Rows;
use super::tearing::Substitution;
use super::threads::{self, product_work};
use super::transform::Multiplier;
use super::{Fractions, Unsolved};
use crate::budget::{Budget, Halt};
use crate::scalar::Integer;

/// Enough conversions to keep all threads busy, and few enough to take no memory to speak of.
const LARGEST_BATCH: usize = 256;

/// The values of consecutive unknowns. One that was found before the denominator grew is brought
/// up to date only when it is read, so that many small factors cost one product.
pub(super) struct Numerators {
    /// The position of the first unknown.
    first: usize,
    /// Each numerator, and which of the denominators it is over.
    values: Vec<(Number, usize)>,
    /// The earlier denominators over the first, each of which divides the next.
    earlier: Vec<Integer>,
    /// The denominator over the first.
    growth: Integer,
    denominator: Integer,
    /// The same, in words.
    denominator_words: Number,
    sum: Sum,
}

impl Numerators {
    pub(super) fn zeros(first: usize, count: usize, denominator: Integer) -> Self {
        Self {
            first,
            values: vec![Default::default(); count],
            earlier: Vec::new(),
            growth: Integer::one(),
            denominator_words: Number::from(&denominator),
            denominator,
            sum: Sum::default(),
        }
    }

    pub(super) fn denominator(&self) -> &Integer {
        &self.denominator
    }

    /// Takes over the numerators of a part, which are up to date and over the same denominator.
    pub(super) fn absorb(&mut self, part: Self) {
        let own = &mut self.values[part.first - self.first..];
        own.iter_mut().zip(part.values).for_each(|(own, value)| *own = value);
    }

    pub(super) fn denominator_words(&self) -> &Number {
        &self.denominator_words
    }

    /// Returns a numerator over the denominator that it was last read or written with.
    pub(super) fn get(&self, unknown: usize) -> &Number {
        &self.values[unknown - self.first].0
    }

    /// Sets an unknown to zero, which is how substitution takes an open one.
    pub(super) fn open(&mut self, unknown: usize) {
        self.values[unknown - self.first] = Default::default();
    }

    pub(super) fn set(&mut self, unknown: usize, numerator: &Integer) {
        self.values[unknown - self.first] = (numerator.into(), self.earlier.len());
    }

    fn bring_up_to_date(&mut self, unknown: usize) {
        let (numerator, age) = &mut self.values[unknown - self.first];
        if let Some(earlier) = self.earlier.get(*age)
            && !numerator.is_zero()
        {
            numerator.multiply(&Number::from(&(&self.growth / earlier)));
            *age = self.earlier.len();
        }
    }

    /// Multiplies the denominator by a positive factor.
    pub(super) fn extend(&mut self, factor: &Integer) {
        self.earlier.push(self.growth.clone());
        self.growth *= factor;
        self.denominator *= factor;
        self.denominator_words = Number::from(&self.denominator);
    }

    /// Solves each equation for its unknown, all others in it being known.
    pub(super) fn substitute(
        &mut self,
        system: &Rows<Integer>,
        rhs: &[&Integer],
        steps: &[Substitution],
        memory_limit: &MemoryLimit,
        budget: &Budget,
    ) -> Result<(), Unsolved> {
        let mut poll = Poll::new(budget);
        for &Substitution { equation, unknown, partner } in steps {
            let coefficient = |i: usize, j: usize| system.get(i, j).map(Number::from).unwrap_or_default();
            let mut numerator = self.excess(system, rhs, equation, &mut poll)?;
            let mut divisor = coefficient(equation, unknown);
            if let Some((other, removed)) = partner {
                let (own, others) = (coefficient(equation, removed), coefficient(other, removed));
                let pairs = [
                    (&mut numerator, self.excess(system, rhs, other, &mut poll)?),
                    (&mut divisor, coefficient(other, unknown)),
                ];
                for (value, partners) in pairs {
                    self.sum.add(value, &others);
                    self.sum.subtract(&partners, &own);
                    *value = self.sum.take();
                }
            }
            if !numerator.divide_exactly(&divisor) {
                numerator = Number::from(&self.divide(&numerator.to_integer(), &divisor.to_integer()));
                memory_limit.check_denominator(&self.denominator)?;
            }
            self.values[unknown - self.first] = (numerator, self.earlier.len());
        }
        Ok(())
    }

    /// Returns the numerator of an equation's right-hand side less its terms. An open unknown counts as zero.
    fn excess(
        &mut self,
        system: &Rows<Integer>,
        rhs: &[&Integer],
        equation: usize,
        poll: &mut Poll,
    ) -> Result<Number, Halt> {
        self.sum.add(&rhs[equation].into(), &self.denominator_words);
        for (j, coefficient) in system.row(equation) {
            poll.tick()?;
            self.bring_up_to_date(j);
            self.sum.subtract(&coefficient.into(), &self.values[j - self.first].0);
        }
        Ok(self.sum.take())
    }

    /// Returns the numerator of `sum/divisor`, after the least extension that makes it an integer.
    fn divide(&mut self, sum: &Integer, divisor: &Integer) -> Integer {
        let (quotient, remainder) = sum.div_rem(divisor);
        let factor = divisor.abs() / divisor.gcd(&remainder);
        self.extend(&factor);
        quotient * &factor + remainder * &factor / divisor
    }

    /// Converts the digits of the next few unknowns together, last first. The batches double, so
    /// that a wrong denominator, which shows at once, wastes little.
    pub(super) fn ahead<T: Sync>(
        &self,
        digits: &[T],
        done: usize,
        budget: &Budget,
        convert: impl Fn(&T, &Integer) -> Integer + Sync,
    ) -> Result<Vec<Integer>, Halt> {
        let (count, bits) = (digits.len().min(done + 1).min(LARGEST_BATCH), self.denominator.bits());
        let mut converted = vec![Integer::zero(); count];
        threads::try_each(&mut converted, product_work(count, bits, bits), |k, value| {
            budget.check().map(|()| *value = convert(&digits[count - 1 - k], &self.denominator))
        })?;
        Ok(converted)
    }

    /// Brings all numerators over the present denominator, which then counts as the first.
    pub(super) fn update(&mut self, budget: &Budget) -> Result<(), Halt> {
        if self.earlier.is_empty() {
            return Ok(());
        }
        let (earlier, growth) = (take(&mut self.earlier), replace(&mut self.growth, Integer::one()));
        let bits = self.denominator.bits();
        let factors = vec![OnceLock::new(); earlier.len()];
        let nonzeros = self.values.iter().filter(|value| !value.0.is_zero()).count();
        let work = product_work(nonzeros, bits, growth.bits());
        // Most numerators are over the first denominator.
        let whole = Multiplier::for_numerators(growth, bits);
        threads::try_each(&mut self.values, work, |k, (numerator, age)| {
            let age = take(age);
            if age == 0 && whole.is_by_transform() && !numerator.is_zero() {
                let mut product = numerator.to_integer();
                whole.scale(&mut product);
                *numerator = Number::from(&product);
            } else if age < earlier.len() && !numerator.is_zero() {
                numerator
                    .multiply(factors[age].get_or_init(|| Number::from(&(whole.value() / &earlier[age]))));
            }
            Poll::at(k, budget)
        })
    }

    /// Returns all numerators over the present denominator.
    pub(super) fn finish(mut self, budget: &Budget) -> Result<Fractions, Halt> {
        self.update(budget)?;
        let convert = |(k, (numerator, _)): (usize, (Number, usize))| {
            Poll::at(k, budget).map(|()| numerator.to_integer())
        };
        let numerators = self.values.into_iter().enumerate().map(convert).collect::<Result<_, _>>()?;
        Ok(Fractions { numerators, denominator: self.denominator })
    }
}

/// Looks at the budget on every so many operations on big integers, as short ones cost less than
/// a reading of the clock.
pub(super) struct Poll<'a> {
    budget: &'a Budget,
    ticks: usize,
}

impl<'a> Poll<'a> {
    pub(super) fn new(budget: &'a Budget) -> Self {
        Self { budget, ticks: 0 }
    }

    pub(super) fn tick(&mut self) -> Result<(), Halt> {
        self.ticks += 1;
        Self::at(self.ticks, self.budget)
    }

    /// Checks the budget if that is due at the `index`-th of some operations.
    pub(super) fn at(index: usize, budget: &Budget) -> Result<(), Halt> {
        if index % 64 == 63 { budget.check() } else { Ok(()) }
    }
}
