//! Dixon's lifting: the solution of `Ax = b` in base `p`, a digit at a time.
//!
//! From `r = b`, each step solves `Ax ≡ r (mod p)` for the next digits and sets `r ← (r − Ax)/p`.
//! The residual never outgrows its equation's coefficients, and the division is exact. So the
//! update is done modulo 2¹²⁸, where it takes no carries and the division is a product.

use std::ops::Range;

use num_integer::Integer as _;
use num_traits::{ToPrimitive, Zero};

use super::factors::Factors;
use super::field::PRIME_BITS;
use super::long::{LongEquation, LongResidual};
use super::rows::Rows;
use super::sweep::{Needs, Sweep};
use crate::scalar::Integer;

/// The bound on an equation's absolute sum, and on its right-hand side, that keeps `|r| < p²`.
const WORD_LIMIT: u128 = 1 << (2 * PRIME_BITS - 2);

/// A system's coefficients in machine words.
pub(super) struct Words {
    /// The equations whose coefficients take one word each. The others are left empty.
    short: Sweep<i64>,
    /// The equations whose coefficients take two words, and their positions.
    double: Rows<i128>,
    double_positions: Vec<usize>,
    /// The long equations, with their positions.
    long: Vec<(usize, LongEquation)>,
}

impl Words {
    pub(super) fn new(system: &Rows<Integer>, blocks: &[Range<usize>]) -> Self {
        let size = system.len();
        let (mut short, mut long) = (Rows::with_capacity(size, system.count(0..size)), Vec::new());
        let (mut double, mut double_positions) = (Rows::with_capacity(0, 0), Vec::new());
        let mut row = Vec::new();
        for i in 0..size {
            row.clear();
            row.extend(system.row(i).map(|(j, value)| (j, to_word(value).unwrap_or(i128::MAX))));
            if row.iter().fold(0, |sum, entry| entry.1.unsigned_abs().saturating_add(sum)) > WORD_LIMIT {
                row.clear();
                long.push((i, LongEquation::new(system.row(i))));
            } else if row.iter().any(|entry| i64::try_from(entry.1).is_err()) {
                double.push(row.drain(..));
                double_positions.push(i);
            }
            short.push(row.iter().map(|&(j, word)| (j, word as i64)));
        }
        Self {
            short: Sweep::new(short, blocks.iter().cloned(), Needs::Nothing),
            double,
            double_positions,
            long,
        }
    }
}

fn to_word(value: &Integer) -> Option<i128> {
    value.to_i64().map(i128::from).or_else(|| i128::try_from(&value.0).ok())
}

/// The lifting of one independent block, or of the whole subsystem.
pub(super) struct Lifting<'a> {
    factors: &'a Factors,
    words: &'a Words,
    block: Range<usize>,
    /// The block's rows among the equations of two words.
    double: Range<usize>,
    /// The short equations' residuals, less what is pending; the long ones' modulo the prime.
    residuals: Vec<i128>,
    /// What is left of each long right-hand side. It enters a digit at a time.
    pending: Vec<(usize, Integer)>,
    /// The position and residual of each long equation.
    long: Vec<(usize, LongResidual<'a>)>,
}

impl<'a> Lifting<'a> {
    pub(super) fn new(factors: &'a Factors, words: &'a Words, block: Range<usize>, rhs: &[&Integer]) -> Self {
        let [from, to] = [block.start, block.end].map(|end| words.long.partition_point(|long| long.0 < end));
        let long = words.long[from..to]
            .iter()
            .map(|(i, equation)| (*i, LongResidual::new(equation, rhs[*i], factors.field)))
            .collect();
        let (mut residuals, mut pending) = (vec![0; block.len()], Vec::new());
        for i in
            block.clone().filter(|i| words.long[from..to].binary_search_by_key(i, |long| long.0).is_err())
        {
            match to_word(rhs[i]).filter(|word| word.unsigned_abs() <= WORD_LIMIT) {
                Some(word) => residuals[i - block.start] = word,
                None => pending.push((i, rhs[i].clone())),
            }
        }
        let [from, to] =
            [block.start, block.end].map(|end| words.double_positions.partition_point(|&i| i < end));
        Self { factors, words, block, double: from..to, residuals, pending, long }
    }

    /// Returns the rough cost of a step, in products of words.
    pub(super) fn work(&self) -> usize {
        let long = self.long.iter().map(|(_, residual)| residual.work());
        self.factors.work(self.block.clone())
            + self.words.short.count(self.block.clone())
            + self.words.double.count(self.double.clone())
            + long.sum::<usize>()
    }

    /// Returns the residuals at some positions, once the right-hand sides have entered them in full.
    /// That of a long equation is only a residue.
    pub(super) fn residuals(&self, span: Range<usize>) -> Option<&[i128]> {
        self.pending.is_empty().then(|| &self.residuals[span.start - self.block.start..][..span.len()])
    }

    /// Writes the next digit of each unknown of the block.
    pub(super) fn step(&mut self, digits: &mut [u64]) {
        let (field, first) = (self.factors.field, self.block.start);
        let prime = Integer::from(field.prime);
        self.pending.retain_mut(|(i, rest)| {
            let digit;
            (*rest, digit) = rest.div_rem(&prime);
            self.residuals[*i - first] += i128::from(digit.to_i64().unwrap_or_default());
            !rest.is_zero()
        });
        for (i, residual) in &self.long {
            self.residuals[i - first] = residual.residue(field);
        }

        self.factors.solve(self.block.clone(), &self.residuals, digits);

        let residuals = &mut self.residuals[..];
        for k in self.double.clone() {
            let residual = &mut residuals[self.words.double_positions[k] - first];
            let terms = self.words.double.row(k).map(|(j, a)| a.wrapping_mul(digits[j].into()));
            *residual = terms.fold(*residual, i128::wrapping_sub);
        }
        for (i, indices, values) in self.words.short.rows(self.block.clone()) {
            let residual = &mut residuals[i - first];
            let terms = indices
                .iter()
                .zip(values)
                .map(|(&j, &a)| i128::from(a) * i128::from(digits[j as usize] as i64));
            *residual = field.divide_exactly(terms.fold(*residual, i128::wrapping_sub));
        }
        self.long.iter_mut().for_each(|(_, residual)| residual.update(field, digits));
    }
}
