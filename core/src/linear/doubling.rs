//! Most of a symmetric system's denominator, from half of the digits.
//!
//! Let `Ax = b` with `A` symmetric, and let `u` be the first `k` digits of `x`, so that
//! `b − Au = pᵏr` with a short residual `r`. The error `(x − u)ᵀA(x − u)` is a multiple of `p²ᵏ`, so
//!
//! ```text
//! bᵀx ≡ bᵀu + pᵏ·rᵀu   (mod p²ᵏ).
//! ```
//!
//! That fraction can be reconstructed when `k` digits hold a numerator alone. Its denominator
//! divides that of `x`, and mostly lacks only a short factor.

use num_integer::Integer as _;
use num_traits::{ToPrimitive, Zero};

use super::Elimination;
use super::estimate::MemoryLimit;
use super::factors::NONE;
use super::field::PRIME_BITS;
use super::long::LongEquation;
use super::radix::Radix;
use crate::budget::{Budget, Halt};
use crate::scalar::gcd::reconstruct;
use crate::scalar::{Dyadic, Integer, Ring};

/// The cost of finding one residual, in products of words.
const RESIDUAL_WORK: usize = 300;
/// Tries begin when lifting has cost this many times as much as their residuals do.
const PATIENCE: usize = 8;
/// Equations that take longer weights than this to become symmetric are left as they are.
const WEIGHT_BITS: usize = 1024;

/// The equation that stands opposite an unknown. Over their divisors, these equations are symmetric.
pub(crate) struct Mirror {
    pub(crate) equation: usize,
    /// A nonzero integer.
    pub(crate) divisor: Dyadic,
}

/// The digits of all unknowns of a subsystem.
pub(super) struct Doubling<'a> {
    elimination: &'a Elimination<'a>,
    /// The right-hand side of each equation, within the subsystem or not.
    rhs: &'a [Integer],
    rhs_bits: usize,
    /// By position, the integer that makes the mirror symmetric. They are found when tries begin.
    weights: Vec<Integer>,
    /// The digits of each step, by position.
    digits: Vec<Vec<u64>>,
    /// The product of `b` with the digits of each step, up to the last try.
    products: Vec<Integer>,
}

impl<'a> Doubling<'a> {
    pub(super) fn new(elimination: &'a Elimination<'a>, rhs: &'a [Integer]) -> Self {
        let rhs_bits = rhs.iter().map(Integer::bits).max().unwrap_or(0);
        Self { elimination, rhs, rhs_bits, weights: Vec::new(), digits: Vec::new(), products: Vec::new() }
    }

    /// Keeps the digits of a step, and tells whether it is worth going on within the memory limit.
    pub(super) fn keep(&mut self, digits: &[u64], step_work: usize, memory_limit: &MemoryLimit) -> bool {
        self.digits.push(digits.to_vec());
        if self.weights.is_empty() && self.work(step_work).is_some() {
            let Some(weights) = self.find_weights() else { return false };
            self.weights = weights;
        }
        memory_limit.has_room(self.digits.len() as u64 * size_of_val(digits) as u64)
    }

    /// Returns the divisors' least common multiple over each, unless that is long.
    fn find_weights(&self) -> Option<Vec<Integer>> {
        let Elimination { pivots, mirrors, .. } = self.elimination;
        let divisors: Vec<Integer> =
            pivots.iter().map(|pivot| mirrors[pivot.unknown].divisor.to_integer(0)).collect();
        let mut multiple = Integer::from(1);
        for divisor in &divisors {
            if !multiple.is_multiple_of(divisor) {
                multiple = multiple.lcm(divisor);
                if multiple.bits() > WEIGHT_BITS {
                    return None;
                }
            }
        }
        Some(divisors.iter().map(|divisor| &multiple / divisor).collect())
    }

    /// Returns the cost of a try but for its reconstruction, if one is worth it with steps of this cost.
    pub(super) fn work(&self, step_work: usize) -> Option<usize> {
        let (length, size) = (self.digits.len(), self.elimination.rank());
        let is_due = length.saturating_mul(step_work) >= size.saturating_mul(PATIENCE * RESIDUAL_WORK);
        is_due.then_some(size.saturating_mul(RESIDUAL_WORK + 2 * length))
    }

    /// Returns the likely denominator of `bᵀx`. `modulus` is `pᵏ`, and `skew` is that of an unknown.
    pub(super) fn denominator(
        &mut self,
        radix: &mut Radix,
        modulus: &Integer,
        skew: usize,
        budget: &Budget,
    ) -> Result<Option<Integer>, Halt> {
        radix.prepare(self.digits.len());
        let Some(residuals) = self.residuals(radix) else { return Ok(None) };
        let rhs = self.form(|equation| self.rhs[equation].clone());
        let products = |form: &LongEquation, steps: &[Vec<u64>]| -> Result<Vec<Integer>, Halt> {
            steps.iter().map(|digits| budget.check().map(|()| form.value(digits))).collect()
        };
        self.products.extend(products(&rhs, &self.digits[self.products.len()..])?);
        let upper = products(&residuals, &self.digits)?;

        let (prime, mut carry) = (Integer::from(self.elimination.factors.field.prime), Integer::zero());
        let [low, high] = [&self.products, &upper].map(|terms| {
            let digits = terms.iter().map(|term| {
                let digit;
                (carry, digit) = (&carry + term).div_mod_floor(&prime);
                digit.to_u64().unwrap_or_default()
            });
            radix.value(&digits.collect::<Vec<_>>())
        });
        let (residue, square) = (low + high * modulus, modulus * modulus);
        let skew = skew + self.rhs_bits + WEIGHT_BITS;
        Ok(reconstruct(&residue, &square, skew, &|| budget.check())?.map(|found| found.1))
    }

    /// Returns the linear form whose coefficient of each unknown is a number of its mirror's, weighted.
    fn form(&self, number: impl Fn(usize) -> Integer) -> LongEquation {
        let Elimination { pivots, mirrors, .. } = self.elimination;
        let coefficients = pivots
            .iter()
            .zip(&self.weights)
            .map(|(pivot, weight)| number(mirrors[pivot.unknown].equation) * weight);
        LongEquation::new(coefficients.collect::<Vec<_>>().iter().enumerate())
    }

    /// Returns the form of `r = (b − Au)/pᵏ`, if the digits are longer than `b` and `A`.
    ///
    /// Then `b` and all but the leading digits of `u` add less than a half to an entry, which is an integer.
    fn residuals(&self, radix: &Radix) -> Option<LongEquation> {
        let Elimination { equations, positions, .. } = self.elimination;
        let longest = equations.values().iter().map(Dyadic::exponent).max().unwrap_or(0) as usize;
        let count = (longest + u32::BITS as usize + 4).div_ceil(PRIME_BITS - 1);
        let leading = &self.digits[self.digits.len().checked_sub(count)?..];
        if self.rhs_bits + 2 > self.digits.len() * (PRIME_BITS - 1) {
            return None;
        }
        let powers: Vec<Dyadic> = (0..count).map(|k| Dyadic::from(&radix.power(k))).collect();
        let mut digits = Vec::with_capacity(count);
        let head = |position: usize| {
            digits.clear();
            if position != NONE {
                digits.extend(leading.iter().map(|step| Dyadic::from_i128(step[position].into())));
            }
            Dyadic::dot(digits.iter().zip(&powers))
        };
        let heads: Vec<Dyadic> = positions.iter().copied().map(head).collect();
        let scale = radix.power(count);
        let half = &scale >> 1;
        Some(self.form(|equation| {
            let sum = Dyadic::dot(equations.column(equation).map(|(j, a)| (a, &heads[j])));
            (&half - sum.to_integer(0)).div_floor(&scale)
        }))
    }
}
