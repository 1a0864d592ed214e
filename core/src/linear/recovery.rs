//! From lifted digits to fractions, as early as the digits allow.
//!
//! A random combination of the unknowns has their common denominator `d`, but for a small factor
//! now and then. It is reconstructed at growing lengths. Once that succeeds, a torn unknown's
//! numerator is `d·x` modulo a power of `p` just above the combination's numerator, which takes
//! about half of the digits.
//!
//! Where doubling or another block has shown most of `d`, the combination times that is almost an integer, and
//! those digits are all that is lifted.

use num_integer::Integer as _;
use num_traits::{One, Signed, Zero};

use super::Unsolved;
use super::estimate::MemoryLimit;
use super::field::PRIME_BITS;
use super::lifter::Lifter;
use super::numerators::Numerators;
use super::radix::Radix;
use super::tearing::Block;
use super::transform::ModularMultiplier;
use crate::budget::{Budget, Halt};
use crate::scalar::Integer;
use crate::scalar::gcd::reconstruct;

/// A residue that is this much shorter than its modulus is taken for an integer.
const MARGIN_BITS: usize = 40;
/// From this length on, numerators are found with a [`ModularMultiplier`].
const LONG_WORDS: usize = 80;

/// Returns the cost of a reconstruction from so many words, in products of words.
fn reconstruction_work(words: usize) -> f64 {
    // The half-gcd is quadratic up to about a thousand words, and then follows Toom's products.
    let length = words as f64;
    1000.0 + 200.0 * length + 2.0 * length * length.min((1000.0 * length).sqrt())
}

/// Returns the words to lift after so many before the next try, which costs `attempt` steps.
fn stride(words: usize, attempt: f64) -> usize {
    // Trying every g steps up to length k, at a cost of t steps each, wastes about kt/2g on
    // failures and g/2 on overshooting. That is least for g = √(kt).
    let length = words as f64;
    ((length * attempt).sqrt().min(length / 2.0) as usize).max(if words == 0 { 2 } else { 1 })
}

/// The digits of a block's solution, as far as they are kept.
pub(super) struct Expansion<'a> {
    lifter: Lifter<'a>,
    block: &'a Block,
    radix: Radix,
    /// The combination modulo `modulus`, which is the power of `p` that has been lifted to.
    combination: Integer,
    modulus: Integer,
    /// How much longer than the denominator the combination's numerator is expected to be at most.
    skew: usize,
    /// A number that is likely to hold most of the denominator.
    pub(super) divisor: Option<Integer>,
}

impl<'a> Expansion<'a> {
    pub(super) fn new(lifter: Lifter<'a>, block: &'a Block, prime: u64, rhs_bits: usize) -> Self {
        Self {
            lifter,
            block,
            radix: Radix::new(prime),
            combination: Integer::zero(),
            modulus: Integer::one(),
            skew: rhs_bits + 4 * PRIME_BITS,
            divisor: None,
        }
    }

    /// Lifts to the next length that is worth a try. `digits` is scratch space for all positions.
    pub(super) fn advance(
        &mut self,
        digits: &mut [u64],
        memory_limit: &MemoryLimit,
        budget: &Budget,
    ) -> Result<(), Halt> {
        let (work, length) = (self.lifter.work(), self.lifter.length);
        let doubled = self.lifter.doubling.as_ref().and_then(|doubling| doubling.work(work));
        let doubled = doubled.map_or(0.0, |work| work as f64 + reconstruction_work(2 * length));
        let mut steps = stride(length, (reconstruction_work(length) + doubled) / work as f64);
        // With a divisor, the digits are likely to suffice as soon as they are a little longer.
        if let Some(divisor) = &self.divisor {
            let likely = (divisor.bits() + divisor.bits() / 16) / PRIME_BITS;
            if likely > length {
                steps = steps.min(likely - length);
            }
        }
        let combined = self.lifter.lift(steps, digits, memory_limit, budget)?;
        self.radix.prepare(steps);
        self.combination += self.radix.value(&combined) * &self.modulus;
        self.modulus *= self.radix.power(steps);
        Ok(())
    }

    /// Returns the length lifted so far.
    pub(super) fn bits(&self) -> usize {
        self.modulus.bits()
    }

    /// Returns the combination as a likely fraction, if the digits so far suggest one.
    fn fraction(&mut self, budget: &Budget) -> Result<Option<(Integer, Integer)>, Halt> {
        let poll = || budget.check();
        if let Some(fraction) = reconstruct(&self.combination, &self.modulus, self.skew, &poll)? {
            return Ok(Some(fraction));
        }
        let work = self.lifter.work();
        if let Some(doubling) = &mut self.lifter.doubling
            && doubling.work(work).is_some()
        {
            self.divisor = doubling.denominator(&mut self.radix, &self.modulus, self.skew, budget)?;
        }
        let Some(divisor) = &self.divisor else { return Ok(None) };
        self.lifter.doubling = None;
        if divisor.bits() > self.modulus.bits() {
            return Ok(None);
        }
        let rest = reconstruct(&(&self.combination * divisor), &self.modulus, self.modulus.bits(), &poll)?;
        Ok(rest.map(|(numerator, factor)| {
            // In lowest terms, the fraction does not depend on where the divisor came from.
            let common = numerator.gcd(divisor);
            (numerator / &common, factor * (divisor / common))
        }))
    }

    /// Returns the likely values of the torn unknowns, if the digits so far suggest any.
    pub(super) fn guess(
        &mut self,
        memory_limit: &MemoryLimit,
        budget: &Budget,
    ) -> Result<Option<Numerators>, Unsolved> {
        let poll = || budget.check();
        let Some((numerator, denominator)) = self.fraction(budget)? else { return Ok(None) };
        // The kept digits make room for the answer.
        self.lifter.doubling = None;
        memory_limit.check_denominator(&denominator)?;
        let length = (numerator.bits() + MARGIN_BITS).div_ceil(PRIME_BITS).min(self.lifter.length);
        let modulus = self.radix.power(length);
        let bound = &modulus >> MARGIN_BITS.min(modulus.bits().saturating_sub(numerator.bits() + 1));
        // Short products, and few long ones, do not repay a multiplier's preparation.
        let is_long = length >= LONG_WORDS && self.lifter.torn.len() > 2;
        let multiplier = is_long.then(|| ModularMultiplier::new(&denominator, &modulus));
        let mut missed = Integer::one();
        let mut values = Numerators::zeros(self.block.span.start, self.block.span.len(), denominator);
        self.radix.prepare(length);
        let mut converted = Vec::new();
        for (k, &unknown) in self.block.torn.iter().enumerate() {
            if converted.is_empty() {
                converted = values.ahead(&self.lifter.torn[k..], k, budget, |digits, denominator| {
                    let value = self.radix.value(&digits[..length]);
                    match &multiplier {
                        Some(multiplier) => multiplier.times(&value) * &missed % &modulus,
                        None => value * denominator % &modulus,
                    }
                })?;
            }
            let mut numerator = converted.pop().unwrap_or_default();
            if numerator > bound {
                numerator -= &modulus;
            }
            if numerator.abs() > bound {
                // The combination has lost a factor of the denominator, or is short by cancellation.
                // Such a factor is small and shows in the same digits; failing that, take them all.
                let mut found = reconstruct(&numerator, &modulus, modulus.bits(), &poll)?;
                if found.is_none() {
                    self.radix.prepare(self.lifter.length);
                    let residue = self.radix.value(&self.lifter.torn[k]) * values.denominator();
                    found = reconstruct(&residue, &self.modulus, self.modulus.bits(), &poll)?;
                }
                let Some((mended, factor)) = found else { return Ok(None) };
                values.extend(&factor);
                missed *= &factor;
                converted.iter_mut().for_each(|next| *next = &*next * &factor % &modulus);
                numerator = mended;
            }
            values.set(unknown, &numerator);
        }
        Ok(Some(values))
    }
}
