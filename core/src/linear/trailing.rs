//! What the trailing unknowns add to a long denominator.
//!
//! Each may add a short factor. Extending the denominator by one after another would multiply all
//! numerators again and again. So each is first found over a denominator of its own.

use num_integer::Integer as _;
use num_traits::{One, Signed};

use super::Elimination;
use super::number::{Number, Sum};
use super::numerators::{Numerators, Poll};
use crate::budget::{Budget, Halt};
use crate::scalar::Integer;

/// An unknown whose own factor is longer is left out, with all that depend on it.
const MOST_BITS: usize = 1024;

/// A trailing unknown, over the blocks' denominator times a factor.
struct Value {
    numerator: Number,
    factor: Integer,
}

impl Elimination<'_> {
    /// Returns the least common multiple of the factors. `blocks` has the blocks' unknowns, up to date.
    pub(super) fn trailing_factor(
        &self,
        blocks: &Numerators,
        rhs: &[&Integer],
        budget: &Budget,
    ) -> Result<Integer, Halt> {
        // A slack's coefficient is 1 or −1, and it matters only if another unknown depends on it.
        let divisor = |k: usize| self.subsystem.get(k, k).cloned().unwrap_or_else(Integer::one);
        let mut matters: Vec<bool> = (0..self.trailing).map(|k| divisor(k).bits() > 1).collect();
        for k in 0..self.trailing {
            if matters[k] {
                self.earlier_trailing(k).for_each(|j| matters[j] = true);
            }
        }

        let mut values: Vec<Option<Value>> = (0..self.trailing).map(|_| None).collect();
        let (mut sum, mut poll, mut multiple) = (Sum::default(), Poll::new(budget), Integer::one());
        for k in (0..self.trailing).rev().filter(|&k| matters[k]) {
            let factor = self
                .earlier_trailing(k)
                .try_fold(Integer::one(), |factor, j| Some(factor.lcm(&values[j].as_ref()?.factor)));
            let Some(mut factor) = factor.filter(|factor| factor.bits() <= MOST_BITS) else { continue };
            sum.add(&Number::from(&(rhs[k] * &factor)), blocks.denominator_words());
            for (j, a) in self.subsystem.row(k).filter(|&(j, _)| j != k) {
                poll.tick()?;
                match values.get(j) {
                    Some(Some(value)) => {
                        sum.subtract(&Number::from(&(a * &factor / &value.factor)), &value.numerator)
                    }
                    _ => sum.subtract(&Number::from(&(a * &factor)), blocks.get(j)),
                }
            }
            let (mut numerator, divisor) = (sum.take(), divisor(k));
            let common = numerator.gcd(&divisor);
            numerator.divide_exactly(&Number::from(&(&common * divisor.signum())));
            factor *= divisor.abs() / common;
            multiple = multiple.lcm(&factor);
            values[k] = Some(Value { numerator, factor });
        }
        Ok(multiple)
    }

    /// Returns the trailing unknowns that are found before the `k`-th, and occur in its equation.
    fn earlier_trailing(&self, k: usize) -> impl Iterator<Item = usize> {
        self.subsystem.row(k).map(|(j, _)| j).filter(move |&j| j != k && j < self.trailing)
    }
}
