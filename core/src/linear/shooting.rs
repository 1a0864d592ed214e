//! Dixon's lifting without triangular factors, for a block with few torn unknowns.
//!
//! Substitution from *trial* values, with the torn unknowns at zero, satisfies all equations but the
//! checks. Their defects are linear in the torn unknowns, so a small dense system gives those, and a
//! second substitution gives the rest. That is the shooting method for boundary-value problems. In
//! floats its errors grow exponentially, and modulo a prime there are none.
//!
//! So a step reads the equations themselves, which do not fill in. One pass over them finds the
//! digits, the next residuals and the next trial values.

use num_traits::ToPrimitive;

use super::dense::DenseFactors;
use super::field::{Divisor, Field, PRIME_BITS, signed_wide, weighted_sum, wide};
use super::rows::Rows;
use super::tearing::{Block, Substitution};
use crate::budget::{Budget, Halt};
use crate::scalar::Integer;

/// The bound on an equation's absolute sum, and on its residual, that keeps its value below `p²/2`.
const ROW_LIMIT: u128 = 1 << (PRIME_BITS - 2);

/// The costs of a row in a step, and of putting an entry in its place, in products of words.
const ROW_WORK: usize = 10;
const LAYOUT_WORK: usize = 60;

/// What an equation knows of the unknown that it yields.
#[derive(Clone, Copy)]
struct Lead {
    coefficient: Divisor,
    /// The coefficient over the prime, modulo 2⁶⁴.
    over_prime: i64,
    /// The unknown's weight in the random combination.
    weight: u64,
}

/// A block's equations, with its unknowns numbered by *place*: the torn ones, then the others as they are found.
struct Sweep {
    field: Field,
    /// The equations that yield an unknown, without that one, and then the checks.
    rows: Rows<i64>,
    leads: Vec<Lead>,
    residuals: Vec<i64>,
    /// The digit and the trial value at each place.
    values: Vec<[i64; 2]>,
}

/// The lifting of one block.
pub(super) struct Shooting {
    sweep: Sweep,
    /// The factors of the checks, as functions of the torn unknowns.
    checks: DenseFactors,
    /// What the trial values leave of each check.
    defects: Vec<i128>,
    torn_weights: Vec<u64>,
}

/// The costs of shooting on a block, in products of words.
pub(super) struct Work {
    pub(super) setup: usize,
    pub(super) step: usize,
}

impl Work {
    pub(super) fn of(system: &Rows<Integer>, block: &Block) -> Self {
        let (entries, torn) = (system.count(block.span.clone()), block.torn.len());
        let pass = 3 * entries / 2 + ROW_WORK * block.span.len();
        let setup = (pass / 2 + torn * torn / 3).saturating_mul(torn);
        Self { setup: setup.saturating_add(LAYOUT_WORK * entries), step: pass + torn * torn }
    }
}

/// An equation over the positions of its block, and its residual.
#[derive(Default)]
struct Equation {
    entries: Vec<(usize, i128)>,
    residual: i128,
}

impl Equation {
    fn is_short(&self) -> bool {
        let sum = self.entries.iter().fold(0, |sum, entry| entry.1.unsigned_abs().saturating_add(sum));
        sum.max(self.residual.unsigned_abs()) <= ROW_LIMIT
    }

    fn coefficient(&self, unknown: usize) -> i128 {
        self.entries.iter().find(|entry| entry.0 == unknown).map_or(0, |entry| entry.1)
    }

    /// Returns the combination with `other` that is free of an unknown. Both must be short.
    fn without(&self, unknown: usize, other: &Self) -> Self {
        let (own, others) = (self.coefficient(unknown), other.coefficient(unknown));
        let mut entries: Vec<_> = self.entries.iter().map(|&(j, a)| (j, a * others)).collect();
        entries.extend(other.entries.iter().map(|&(j, a)| (j, -a * own)));
        entries.sort_unstable();
        let sums = entries.chunk_by(|a, b| a.0 == b.0).map(|run| (run[0].0, run.iter().map(|e| e.1).sum()));
        let entries = sums.filter(|&(_, sum)| sum != 0).collect();
        Self { entries, residual: self.residual * others - other.residual * own }
    }
}

impl Sweep {
    /// Returns `None` if a coefficient or a residual is too long.
    fn new(
        field: Field,
        system: &Rows<Integer>,
        block: &Block,
        residuals: &[i128],
        weights: &[u64],
    ) -> Option<Self> {
        let first = block.span.start;
        let equation = |i: usize| {
            let entries = system.row(i).map(|(j, a)| Some((j - first, a.to_i64()?.into())));
            let equation =
                Equation { entries: entries.collect::<Option<_>>()?, residual: residuals[i - first] };
            Some(equation).filter(Equation::is_short)
        };
        // Equations of one level need nothing of each other, so a processor can overlap them.
        let (mut levels, mut steps) = (vec![0; block.span.len()], Vec::new());
        for &Substitution { equation: i, unknown, partner } in &block.substitutions {
            let mut own = equation(i)?;
            if let Some((other, removed)) = partner {
                own = Some(own.without(removed - first, &equation(other)?)).filter(Equation::is_short)?;
            }
            levels[unknown - first] = own.entries.iter().fold(0, |top, entry| top.max(levels[entry.0] + 1));
            steps.push((unknown - first, own));
        }
        steps.sort_by_key(|(unknown, own)| (levels[*unknown], own.entries.len()));

        let mut places = vec![0; block.span.len()];
        let unknowns = block.torn.iter().map(|j| j - first).chain(steps.iter().map(|step| step.0));
        unknowns.enumerate().for_each(|(place, unknown)| places[unknown] = place);
        let mut sweep = Self {
            field,
            rows: Rows::with_capacity(places.len(), system.count(block.span.clone())),
            leads: Vec::with_capacity(steps.len()),
            residuals: Vec::with_capacity(places.len()),
            values: vec![[0; 2]; places.len()],
        };
        for (unknown, own) in &steps {
            let coefficient = own.coefficient(*unknown) as i64;
            sweep.leads.push(Lead {
                coefficient: field.divisor(field.of_word(coefficient)),
                over_prime: field.divide_word(coefficient),
                weight: weights[*unknown],
            });
            sweep.push(own, Some(*unknown), &places);
        }
        for &i in &block.checks {
            sweep.push(&equation(i)?, None, &places);
        }
        Some(sweep)
    }

    fn push(&mut self, equation: &Equation, lead: Option<usize>, places: &[usize]) {
        let others = equation.entries.iter().filter(|entry| Some(entry.0) != lead);
        self.rows.push(others.map(|&(j, a)| (places[j], a as i64)));
        self.residuals.push(equation.residual as i64);
    }

    fn torn(&self) -> usize {
        self.values.len() - self.leads.len()
    }

    /// Substitutes in both columns of `values`, with these right-hand sides. Returns each check's two values.
    fn substitute(&mut self, rhs: &[i64]) -> Vec<[i128; 2]> {
        let (torn, Self { field, rows, leads, values, .. }) = (self.torn(), self);
        for (k, (row, lead)) in rows.each(0..leads.len()).zip(&*leads).enumerate() {
            values[torn + k] =
                sums(row, values).map(|sum| field.divide(i128::from(rhs[k]) - sum, lead.coefficient));
        }
        rows.each(leads.len()..rows.len()).map(|row| sums(row, values)).collect()
    }

    /// Finds the digits from those of the torn unknowns, and returns their weighted sum. Leaves the
    /// next residuals, trial values and defects.
    fn lift(&mut self, defects: &mut [i128]) -> u128 {
        let (torn, Self { field, rows, leads, residuals, values }) = (self.torn(), self);
        let (field, values) = (*field, &mut values[..]);
        let (own, checks) = residuals.split_at_mut(leads.len());
        let mut combination = 0;
        for (((row, lead), residual), place) in rows.each(0..leads.len()).zip(&*leads).zip(own).zip(torn..) {
            let [known, tried] = sums(row, values);
            let rest = i128::from(*residual) - known;
            let quotient = field.divide(rest, lead.coefficient);
            let digit = quotient + (quotient >> 63 & field.prime as i64);
            *residual = field.divide_word(rest as i64).wrapping_sub(lead.over_prime.wrapping_mul(digit));
            values[place] = [digit, field.divide(i128::from(*residual) - tried, lead.coefficient)];
            combination += wide(lead.weight, digit as u64);
        }
        for ((row, residual), defect) in rows.each(leads.len()..rows.len()).zip(checks).zip(defects) {
            let [known, tried] = sums(row, values);
            *residual = field.divide_word(residual.wrapping_sub(known as i64));
            *defect = i128::from(*residual) - tried;
        }
        combination
    }
}

/// Returns a row's value at the digits, and at the trial values.
#[inline(always)]
fn sums((places, coefficients): (&[u32], &[i64]), values: &[[i64; 2]]) -> [i128; 2] {
    let mut sums = [0; 2];
    for (&place, &coefficient) in places.iter().zip(coefficients) {
        let [digit, trial] = values[place as usize];
        sums[0] += signed_wide(coefficient, digit);
        sums[1] += signed_wide(coefficient, trial);
    }
    sums
}

impl Shooting {
    /// Takes over a lifting with these residuals, by position within the block. Returns `None` if
    /// the numbers do not fit in words.
    pub(super) fn new(
        field: Field,
        system: &Rows<Integer>,
        block: &Block,
        residuals: &[i128],
        weights: &[u64],
        budget: &Budget,
    ) -> Result<Option<Self>, Halt> {
        let Some(mut sweep) = Sweep::new(field, system, block, residuals, weights) else { return Ok(None) };
        let (torn, zeros) = (sweep.torn(), vec![0; sweep.leads.len()]);
        let mut checks = vec![Vec::with_capacity(torn + 1); torn];
        // Each substitution shows how the checks depend on two torn unknowns.
        for first in (0..torn).step_by(2) {
            budget.check()?;
            (0..torn).for_each(|k| sweep.values[k] = [(k == first).into(), (k == first + 1).into()]);
            for (check, pair) in checks.iter_mut().zip(sweep.substitute(&zeros)) {
                check.extend(pair.map(|sum| field.times_r(field.reduce_signed(sum))));
            }
        }
        let Some(checks) = DenseFactors::new(field, &checks, budget)? else { return Ok(None) };

        sweep.values[..torn].fill([0; 2]);
        let residuals = sweep.residuals.clone();
        let tried = sweep.substitute(&residuals);
        let defects = residuals[zeros.len()..].iter().zip(tried).map(|(&r, sums)| i128::from(r) - sums[1]);
        let torn_weights = block.torn.iter().map(|j| weights[j - block.span.start]).collect();
        Ok(Some(Self { sweep, checks, defects: defects.collect(), torn_weights }))
    }

    /// Writes the next digit of each torn unknown, and returns the weighted sum of all digits.
    pub(super) fn step(&mut self, torn: &mut [u64]) -> u128 {
        self.checks.solve(&self.defects, torn);
        self.sweep.values.iter_mut().zip(&*torn).for_each(|(value, &digit)| value[0] = digit as i64);
        weighted_sum(&self.torn_weights, torn) + self.sweep.lift(&mut self.defects)
    }
}
