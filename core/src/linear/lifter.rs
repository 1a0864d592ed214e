//! Lifts a block by the cheaper of two methods, and keeps the digits that its fractions are read from.
//!
//! Lifting begins with the triangular factors. [`Shooting`] takes over once its steps would have
//! saved a good share of what its preparation costs, so a short answer never pays for that.

use super::Elimination;
use super::dixon::Lifting;
use super::doubling::Doubling;
use super::estimate::MemoryLimit;
use super::field::{scramble, weighted_sum};
use super::shooting::{Shooting, Work};
use super::tearing::Block;
use crate::budget::{Budget, Halt};
use crate::scalar::Integer;

/// The weights' length. It adds to the digits needed, and a prime factor `q` of the denominator
/// is missed with a probability of about `1/q + 2^-WEIGHT_BITS`.
const WEIGHT_BITS: u32 = 24;

/// What a row costs in the three passes of a step with factors, beyond its products.
const PASSES_WORK: usize = 12;
/// What it costs to keep a digit for doubling, and to read it in the tries.
const KEEPING_WORK: usize = 8;

pub(super) struct Lifter<'a> {
    elimination: &'a Elimination<'a>,
    block: &'a Block,
    lifting: Lifting<'a>,
    /// The method that has taken over from `lifting`, if any.
    shooting: Option<Shooting>,
    /// After so many steps shooting is prepared, if it ever pays.
    shooting_from: Option<usize>,
    /// The search for a divisor of the denominator, while it lasts.
    pub(super) doubling: Option<Doubling<'a>>,
    /// The weights of the block's random combination.
    weights: Vec<u64>,
    /// What carries into the combination's next digit.
    carry: u128,
    /// The digits of each torn unknown.
    pub(super) torn: Vec<Vec<u64>>,
    /// The number of digits so far.
    pub(super) length: usize,
}

impl<'a> Lifter<'a> {
    /// With `doubling`, the whole subsystem is lifted.
    pub(super) fn new(
        elimination: &'a Elimination<'a>,
        block: &'a Block,
        doubling: Option<Doubling<'a>>,
        rhs: &[&Integer],
    ) -> Self {
        let (factors, size) = (&elimination.factors, block.span.len());
        let lifted = if doubling.is_some() { 0..elimination.rank() } else { block.span.clone() };
        let lifting = Lifting::new(factors, &elimination.words, lifted, rhs);
        let mut digit_work = lifting.work() + PASSES_WORK * size;
        if doubling.is_some() {
            digit_work = (digit_work + KEEPING_WORK * size) / 2;
        }
        let shooting = Work::of(&elimination.subsystem, block);
        let saving = digit_work.saturating_sub(shooting.step);
        let weight = |k: usize| (scramble(factors.field.prime ^ k as u64) >> (64 - WEIGHT_BITS)) + 1;
        Self {
            elimination,
            block,
            lifting,
            shooting: None,
            shooting_from: shooting.setup.checked_div(saving).map(|steps| steps / 4),
            doubling,
            weights: block.span.clone().map(weight).collect(),
            carry: 0,
            torn: vec![Vec::new(); block.torn.len()],
            length: 0,
        }
    }

    /// Returns the rough cost of a step, in products of words.
    pub(super) fn work(&self) -> usize {
        match self.shooting {
            Some(_) => Work::of(&self.elimination.subsystem, self.block).step,
            None => self.lifting.work(),
        }
    }

    /// Takes some steps, and returns the combination's digits. `digits` is scratch space for all positions.
    pub(super) fn lift(
        &mut self,
        steps: usize,
        digits: &mut [u64],
        memory_limit: &MemoryLimit,
        budget: &Budget,
    ) -> Result<Vec<u64>, Halt> {
        self.start_shooting_if_due(budget)?;
        let (work, prime) = (self.work(), u128::from(self.elimination.factors.field.prime));
        let mut combined = Vec::with_capacity(steps);
        for step in 0..steps {
            if step % (1 + (1 << 20) / work) == 0 {
                budget.check()?;
            }
            let sum = self.carry + self.step(digits, work, memory_limit);
            self.carry = sum / prime;
            combined.push((sum - self.carry * prime) as u64);
        }
        self.length += steps;
        Ok(combined)
    }

    /// Keeps the torn unknowns' next digits, and returns the weighted sum of all.
    fn step(&mut self, digits: &mut [u64], work: usize, memory_limit: &MemoryLimit) -> u128 {
        if let Some(shooting) = &mut self.shooting {
            let digits = &mut digits[..self.torn.len()];
            let sum = shooting.step(digits);
            self.torn.iter_mut().zip(digits).for_each(|(kept, digit)| kept.push(*digit));
            return sum;
        }
        self.lifting.step(digits);
        self.doubling.take_if(|doubling| !doubling.keep(digits, work, memory_limit));
        self.torn.iter_mut().zip(&self.block.torn).for_each(|(kept, &j)| kept.push(digits[j]));
        weighted_sum(&self.weights, &digits[self.block.span.clone()])
    }

    fn start_shooting_if_due(&mut self, budget: &Budget) -> Result<(), Halt> {
        // After the first step, no residual is longer than its equation.
        if self.shooting_from.is_some_and(|from| self.length > from)
            && let Some(residuals) = self.lifting.residuals(self.block.span.clone())
        {
            let Elimination { factors, subsystem, .. } = self.elimination;
            self.shooting =
                Shooting::new(factors.field, subsystem, self.block, residuals, &self.weights, budget)?;
            self.shooting_from = None;
            if self.shooting.is_some() {
                self.doubling = None;
            }
        }
        Ok(())
    }
}
