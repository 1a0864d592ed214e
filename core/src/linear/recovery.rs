//! From lifted digits to fractions, as early as the digits allow.
//!
//! A random combination of the unknowns has their common denominator `d`, but for a small factor
//! now and then. It is reconstructed at growing lengths. Once that succeeds, a torn unknown's
//! numerator is `d·x` modulo a power of `p` just above the combination's numerator, which takes
//! about half of the digits.
//!
//! Where [`Doubling`] has found most of `d`, the combination times that is almost an integer, and
//! those digits are all that is lifted.

use num_traits::{One, Signed, Zero};

use super::Unsolved;
use super::dixon::Lifting;
use super::doubling::Doubling;
use super::estimate::MemoryLimit;
use super::field::{PRIME_BITS, scramble, wide};
use super::numerators::Numerators;
use super::radix::Radix;
use super::tearing::Block;
use super::transform::ModularMultiplier;
use crate::budget::{Budget, Halt};
use crate::scalar::Integer;
use crate::scalar::gcd::reconstruct;

/// The weights' length. It adds to the digits needed, and a prime factor `q` of the denominator
/// is missed with a probability of about `1/q + 2^-WEIGHT_BITS`.
const WEIGHT_BITS: u32 = 24;
/// A residue that is this much shorter than its modulus is taken for an integer.
const MARGIN_BITS: usize = 40;
/// From this length on, numerators are found with a [`ModularMultiplier`].
const LONG_WORDS: usize = 80;

/// Returns the weights of a block's random combination.
fn weights(seed: u64, block: &Block) -> Vec<u64> {
    block.span.clone().map(|k| (scramble(seed ^ k as u64) >> (64 - WEIGHT_BITS)) + 1).collect()
}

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
    lifting: Lifting<'a>,
    block: &'a Block,
    prime: u64,
    radix: Radix,
    weights: Vec<u64>,
    /// The number of digits so far.
    length: usize,
    /// The digits of each torn unknown.
    torn: Vec<Vec<u64>>,
    /// The combination modulo `modulus`, which is `p^length`, and what carries into its next digit.
    combination: Integer,
    modulus: Integer,
    carry: u128,
    /// How much longer than the denominator the combination's numerator is expected to be at most.
    skew: usize,
    /// The search for `divisor`, while it lasts.
    doubling: Option<Doubling<'a>>,
    /// A likely divisor of the whole solution's denominator.
    divisor: Option<Integer>,
}

impl<'a> Expansion<'a> {
    /// With `doubling`, the lifting is that of the whole subsystem.
    pub(super) fn new(
        lifting: Lifting<'a>,
        doubling: Option<Doubling<'a>>,
        block: &'a Block,
        prime: u64,
        rhs_bits: usize,
    ) -> Self {
        Self {
            lifting,
            block,
            prime,
            radix: Radix::new(prime),
            weights: weights(prime, block),
            length: 0,
            torn: vec![Vec::new(); block.torn.len()],
            combination: Integer::zero(),
            modulus: Integer::one(),
            carry: 0,
            skew: rhs_bits + 4 * PRIME_BITS,
            doubling,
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
        let work = self.lifting.work();
        let doubled = self.doubling.as_ref().and_then(|doubling| doubling.work(work));
        let doubled = doubled.map_or(0.0, |work| work as f64 + reconstruction_work(2 * self.length));
        let steps = stride(self.length, (reconstruction_work(self.length) + doubled) / work as f64);
        let mut combined = Vec::with_capacity(steps);
        for step in 0..steps {
            if step % (1 + (1 << 20) / work) == 0 {
                budget.check()?;
            }
            self.lifting.step(digits);
            self.doubling.take_if(|doubling| !doubling.keep(digits, work, memory_limit));
            self.torn.iter_mut().zip(&self.block.torn).for_each(|(kept, &j)| kept.push(digits[j]));
            let terms = self.weights.iter().zip(&digits[self.block.span.clone()]);
            let sum = terms.fold(self.carry, |sum, (&weight, &digit)| sum + wide(weight, digit));
            self.carry = sum / u128::from(self.prime);
            combined.push((sum % u128::from(self.prime)) as u64);
        }
        self.radix.prepare(steps);
        self.combination += self.radix.value(&combined) * &self.modulus;
        self.modulus *= self.radix.power(steps);
        self.length += steps;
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
        if let Some(doubling) = &mut self.doubling
            && doubling.work(self.lifting.work()).is_some()
        {
            self.divisor = doubling.denominator(&mut self.radix, &self.modulus, self.skew, budget)?;
        }
        let Some(divisor) = &self.divisor else { return Ok(None) };
        self.doubling = None;
        let rest = reconstruct(&(&self.combination * divisor), &self.modulus, self.modulus.bits(), &poll)?;
        Ok(rest.map(|(numerator, factor)| (numerator, factor * divisor)))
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
        self.doubling = None;
        memory_limit.check_denominator(&denominator)?;
        let length = (numerator.bits() + MARGIN_BITS).div_ceil(PRIME_BITS).min(self.length);
        let modulus = self.radix.power(length);
        let bound = &modulus >> MARGIN_BITS.min(modulus.bits().saturating_sub(numerator.bits() + 1));
        // Short products, and few long ones, do not repay a multiplier's preparation.
        let is_long = length >= LONG_WORDS && self.torn.len() > 2;
        let multiplier = is_long.then(|| ModularMultiplier::new(&denominator, &modulus));
        let mut missed = Integer::one();
        let mut values = Numerators::zeros(self.block.span.start, self.block.span.len(), denominator);
        self.radix.prepare(length);
        let mut converted = Vec::new();
        for (k, &unknown) in self.block.torn.iter().enumerate() {
            if converted.is_empty() {
                converted = values.ahead(&self.torn[k..], k, budget, |digits, denominator| {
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
                    self.radix.prepare(self.length);
                    let residue = self.radix.value(&self.torn[k]) * values.denominator();
                    found = reconstruct(&residue, &self.modulus, self.modulus.bits(), &poll)?;
                }
                let Some((mended, factor)) = found else { return Ok(None) };
                values.extend(&factor);
                missed *= &factor;
                converted.iter_mut().for_each(|next| *next = &*next * &factor % &modulus);
                numerator = mended;
            }
            values.set(unknown, numerator);
        }
        Ok(Some(values))
    }
}
