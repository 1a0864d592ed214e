//! Numeric-symbolic lifting (Wan 2006): the solution of `Ax = b` in base `2^g`, highest digit first.
//!
//! Each step solves `Ay ≈ 2^g·r` in floats, rounds `y` to the next digits, and sets `r ← 2^g·r − Ay`
//! exactly. While a solve gets more than `g` bits right, `r` stays bounded. The digits so far are then
//! an integer `X` near `2^f·x`, so that `d·X` is small modulo `2^f` for the denominator `d`, and the
//! same reconstruction finds it as in Dixon's method.

mod ldl;

use num_traits::{One, ToPrimitive, Zero};

use self::ldl::Ldl;
use super::estimate::{Allowance, longest};
use super::field::{PRIME_BITS, scramble};
use super::numerators::Numerators;
use super::recovery::{MARGIN_BITS, stride, weights};
use super::rows::Rows;
use super::tearing::Block;
use super::{Elimination, Unsolved, inverse};
use crate::budget::{Budget, Halt};
use crate::scalar::Integer;
use crate::scalar::gcd::reconstruct;
use crate::sparse::SparseMatrix;

/// Digits stay below `2^DIGIT_BITS`; one that would not shows that the solves have stopped gaining.
const DIGIT_BITS: usize = 62;
/// The bits of a solve's accuracy that are left unused, as another right-hand side may fare worse.
const SPARE_BITS: u32 = 4;
/// The length beyond the denominator's that covers the last digit's error, the weights and a margin.
const GUARD_BITS: usize = 256;
/// The cost of a product of floats in a supernode, in products of residues.
const FLOAT_COST: f64 = 0.5;

/// The length at which Dixon's lifting has cost about as much as a float factorisation would, given
/// the work of its step. Small blocks never get there.
pub(super) fn patience(work: usize) -> usize {
    if work < 1 << 16 { usize::MAX } else { PRIME_BITS * (32 + work.isqrt() / 32) }
}

/// The numeric lifting of one block, with equations and unknowns in the system's own order.
pub(super) struct Numeric<'a> {
    block: &'a Block,
    equations: Rows<i64>,
    factors: Ldl,
    /// The bits of a digit, and the work that it takes.
    gain: usize,
    work: usize,
    residuals: Vec<i128>,
    /// What is left of each right-hand side. It enters during the first `whole_digits` steps.
    pending: Vec<Integer>,
    whole_digits: usize,
    /// The number of digits after the point by which the fractions must have shown.
    most_digits: usize,
    weights: Vec<u64>,
    combination: Vec<i128>,
    /// The place and the digits of each torn unknown.
    torn: Vec<(usize, Vec<i64>)>,
}

impl<'a> Numeric<'a> {
    /// Factorises the block, if it is of a kind to cost less per bit than `rival`.
    pub(super) fn new(
        system: &Elimination,
        block: &'a Block,
        rhs: &[&Integer],
        rival: f64,
        budget: &Budget,
    ) -> Option<Self> {
        let (first, size) = (block.span.start, block.span.len());
        let [mut rows, mut columns] = [(); 2].map(|()| block.span.clone().collect::<Vec<_>>());
        rows.sort_by_key(|&i| system.pivots[i].equation);
        columns.sort_by_key(|&j| system.pivots[j].unknown);
        let places = inverse(size, columns.iter().map(|j| j - first));
        let count = system.subsystem.count(block.span.clone());
        let (mut equations, mut floats) = (Rows::with_capacity(size, count), SparseMatrix::zeros(size, 0));
        for &i in &rows {
            let row = system.subsystem.row(i).map(|(j, a)| Some((places[j - first], a.to_i64()?)));
            let row: Vec<(usize, i64)> = row.collect::<Option<_>>()?;
            // A row's product with digits must fit two words.
            row.iter().try_fold(0, |sum, entry| entry.1.unsigned_abs().checked_add(sum))?;
            floats.push_column(row.iter().map(|&(j, a)| (j, a as f64)));
            equations.push(row);
        }

        let work = |entries| (FLOAT_COST * 2.0 * entries as f64) as usize + count + 10 * size;
        let wins =
            |entries, bits: u32| (work(entries) as f64) < rival * f64::from(bits.saturating_sub(SPARE_BITS));
        let room = budget.memory.unwrap_or(u64::MAX).saturating_sub(system.factors.bytes());
        let fits = |entries| (entries * size_of::<f64>()) as u64 <= room / 2;
        let mut factors = Ldl::new(&floats, |entries, bits| wins(entries, bits) && fits(entries))?;
        let bits = accuracy(&equations, &mut factors);
        let gain =
            (bits > SPARE_BITS && wins(factors.entries(), bits)).then(|| (bits - SPARE_BITS) as usize)?;
        Some(Self {
            block,
            equations,
            gain,
            work: work(factors.entries()),
            factors,
            residuals: vec![0; size],
            pending: rows.iter().map(|&i| rhs[i].clone()).collect(),
            whole_digits: longest(&rhs[block.span.clone()]).div_ceil(gain),
            most_digits: 2 * (system.hadamard_bits(block.span.clone()) as usize + GUARD_BITS) / gain,
            weights: weights(system.factors.field.prime, block),
            combination: Vec::new(),
            torn: block.torn.iter().map(|j| (places[j - first], Vec::new())).collect(),
        })
    }

    /// The digits after the point.
    fn length(&self) -> usize {
        self.combination.len().saturating_sub(self.whole_digits)
    }

    pub(super) fn bits(&self) -> usize {
        self.gain * self.length()
    }

    /// Lifts to the next length that is worth a try, unless the floats have stopped gaining.
    pub(super) fn advance(&mut self, budget: &Budget) -> Result<bool, Halt> {
        if self.length() > self.most_digits {
            return Ok(false);
        }
        let more = (stride(self.bits() / PRIME_BITS, self.work * PRIME_BITS / self.gain) * PRIME_BITS)
            .div_ceil(self.gain);
        let (mut x, mut digits) = (Vec::new(), Vec::new());
        for step in self.combination.len()..self.whole_digits + self.length() + more {
            budget.check()?;
            // Wrapping is harmless: a residual that has lost its top gives digits that fail their checks.
            self.residuals.iter_mut().for_each(|residual| *residual <<= self.gain);
            if let Some(later) = self.whole_digits.checked_sub(step + 1) {
                for (residual, rest) in self.residuals.iter_mut().zip(&mut self.pending) {
                    let digit = &*rest >> (later * self.gain);
                    *rest -= &digit << (later * self.gain);
                    *residual = residual.wrapping_add(digit.to_i64().unwrap_or_default().into());
                }
            }
            x.clear();
            x.extend(self.residuals.iter().map(|&residual| {
                i64::try_from(residual).map_or_else(|_| residual as f64, |word| word as f64)
            }));
            self.factors.solve(&mut x);
            if !x.iter().all(|x| x.abs() < (1u64 << DIGIT_BITS) as f64) {
                return Ok(false);
            }
            digits.clear();
            digits.extend(x.iter().map(|&x| (x + 0.5f64.copysign(x)) as i64));
            for (i, residual) in self.residuals.iter_mut().enumerate() {
                *residual = residual.wrapping_sub(product(&self.equations, i, &digits));
            }
            self.torn.iter_mut().for_each(|(place, kept)| kept.push(digits[*place]));
            let terms = self.weights.iter().zip(&digits);
            self.combination
                .push(terms.map(|(&weight, &digit)| i128::from(weight) * i128::from(digit)).sum());
        }
        Ok(true)
    }

    /// The likely values of the torn unknowns, if the digits so far suggest any.
    pub(super) fn guess(
        &self,
        allowance: &Allowance,
        budget: &Budget,
    ) -> Result<Option<Numerators>, Unsolved> {
        let poll = || budget.check();
        let denominator_of = |value: &Integer, skew| {
            Ok::<_, Halt>(
                reconstruct(value, &(Integer::one() << self.bits()), skew, &poll)?.map(|found| found.1),
            )
        };
        let Some(denominator) = denominator_of(&value(&self.combination, self.gain), GUARD_BITS)? else {
            return Ok(None);
        };
        allowance.check_denominator(&denominator)?;
        let length = (denominator.bits() + GUARD_BITS).div_ceil(self.gain).min(self.length());
        let mut values = Numerators::zeros(self.block.span.start, self.block.span.len(), denominator);
        let mut converted = Vec::new();
        for (k, &unknown) in self.block.torn.iter().enumerate() {
            if converted.is_empty() {
                converted = values.ahead(&self.torn[k..], k, budget, |(_, digits), denominator| {
                    value(&digits[..self.whole_digits + length], self.gain) * denominator
                })?;
            }
            let (mut numerator, error) = round(converted.pop().unwrap_or_default(), length * self.gain);
            if !error.is_zero() && error.bits() + MARGIN_BITS > length * self.gain {
                // The combination has lost a factor of the denominator.
                let scaled = value(&self.torn[k].1, self.gain) * values.denominator();
                let Some(factor) = denominator_of(&scaled, self.bits())? else { return Ok(None) };
                values.extend(&factor);
                converted.iter_mut().for_each(|next| *next *= &factor);
                numerator = round(scaled * factor, self.bits()).0;
            }
            values.set(unknown, numerator);
        }
        Ok(Some(values))
    }
}

fn product(equations: &Rows<i64>, i: usize, x: &[i64]) -> i128 {
    equations.row(i).map(|(j, &a)| i128::from(a) * i128::from(x[j])).sum()
}

/// The bits that a solve gets right of a planted solution.
fn accuracy(equations: &Rows<i64>, factors: &mut Ldl) -> u32 {
    let bits = f64::MANTISSA_DIGITS - 1;
    let planted: Vec<i64> = (1..=equations.len() as u64).map(|k| scramble(k) as i64 >> (63 - bits)).collect();
    let mut x: Vec<f64> = (0..equations.len()).map(|i| product(equations, i, &planted) as f64).collect();
    factors.solve(&mut x);
    let errors = x.iter().zip(&planted).map(|(x, &exact)| (x - exact as f64).abs());
    let error = errors.max_by(f64::total_cmp).filter(|error| error.is_finite());
    error.map_or(0, |error| (f64::from(bits) - error.max(1.0).log2()) as u32)
}

/// The number with these signed digits in base `2^gain`, highest first.
fn value<T: Copy + Into<Integer>>(digits: &[T], gain: usize) -> Integer {
    if digits.len() <= 1 {
        return digits.first().map_or_else(Integer::zero, |&digit| digit.into());
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    (value(high, gain) << (gain * low.len())) + value(low, gain)
}

/// The integer nearest to `value/2^bits`, and what that leaves of `value`.
fn round(value: Integer, bits: usize) -> (Integer, Integer) {
    let nearest = (&value + (Integer::one() << (bits - 1))) >> bits;
    let error = value - (&nearest << bits);
    (nearest, error)
}
