//! Solves a factorised system: lifts each block, substitutes, and checks modulo a second prime.

use num_integer::Integer as _;
use num_traits::{One, Zero};

use super::dixon::Lifting;
use super::doubling::Doubling;
use super::estimate::{MemoryLimit, longest};
use super::field::Field;
use super::numerators::{Numerators, Poll};
use super::recovery::Expansion;
use super::tearing::{Block, Substitution};
use super::threads::{self, product_work};
use super::transform::Multiplier;
use super::{Elimination, Fractions, Unsolved};
use crate::budget::Budget;
use crate::scalar::Integer;

/// A block whose lifting step takes this much work is worth a thread, as it takes some tens of steps.
const LONG_STEP: usize = threads::LEAST_WORK / 32;

/// Over a denominator of so many bits, it pays to find the trailing unknowns' factors in advance.
const LONG_DENOMINATOR: usize = 1 << 13;

/// The rough cost, per word of a numerator, of one term in a substitution and of a product by transform.
const SUBSTITUTION_WORK: usize = 5;
const TRANSFORM_WORK: usize = 50;

impl Elimination<'_> {
    /// Solves with the unknowns outside the subsystem at zero.
    pub(crate) fn solve(&self, rhs: &[Integer], budget: &Budget) -> Result<Fractions, Unsolved> {
        budget.check()?;
        let subsystem_rhs = self.subsystem_rhs(rhs);
        let memory_limit = MemoryLimit::new(self, &subsystem_rhs, budget);
        let mut digits = vec![0; self.rank()];
        if !self.dependent.is_empty() {
            digits = self.residues(&subsystem_rhs);
            self.check_dependent(self.factors.field, rhs, 1, budget, |position| digits[position])?;
        }

        let mut values = self.solve_blocks(rhs, &subsystem_rhs, &mut digits, &memory_limit, budget)?;
        if values.denominator().bits() >= LONG_DENOMINATOR {
            self.prepare_trailing(&mut values, &subsystem_rhs, &memory_limit, budget)?;
        }
        values.substitute(
            &self.subsystem,
            &subsystem_rhs,
            (0..self.trailing).rev().map(|k| Substitution { equation: k, unknown: k, partner: None }),
            &memory_limit,
            budget,
        )?;
        let Fractions { numerators: found, denominator } = values.finish(budget)?;

        let (check_field, mut residues) = (self.check_field, vec![None; self.rank()]);
        self.check_dependent(check_field, rhs, check_field.of_integer(&denominator), budget, |position| {
            *residues[position].get_or_insert_with(|| check_field.of_integer(&found[position]))
        })?;
        let mut numerators = vec![Integer::zero(); self.equations.rows()];
        self.pivots.iter().zip(found).for_each(|(pivot, numerator)| numerators[pivot.unknown] = numerator);
        Ok(Fractions { numerators, denominator })
    }

    /// Brings the blocks' numerators over most of the denominator that the trailing unknowns will need.
    fn prepare_trailing(
        &self,
        values: &mut Numerators,
        rhs: &[&Integer],
        memory_limit: &MemoryLimit,
        budget: &Budget,
    ) -> Result<(), Unsolved> {
        let words = values.anticipate(&self.subsystem, rhs, self.trailing, budget)? / 64;
        memory_limit.check_denominator(values.denominator())?;
        // Where a long factor meets short equations, it is cheaper to substitute again than to multiply.
        let is_sparse = |block: &&Block| {
            SUBSTITUTION_WORK * self.subsystem.count(block.span.clone())
                < words.min(TRANSFORM_WORK) * block.span.len()
        };
        let again: Vec<Substitution> = self
            .nonzero_blocks(rhs)
            .filter(is_sparse)
            .flat_map(|block| &block.substitutions)
            .copied()
            .collect();
        again.iter().for_each(|step| values.set(step.unknown, Integer::zero()));
        values.update(budget)?;
        values.substitute(&self.subsystem, rhs, again.into_iter(), memory_limit, budget)
    }

    /// Solves all blocks, over one denominator. `digits` is scratch space for all positions.
    fn solve_blocks(
        &self,
        all_rhs: &[Integer],
        rhs: &[&Integer],
        digits: &mut [u64],
        memory_limit: &MemoryLimit,
        budget: &Budget,
    ) -> Result<Numerators, Unsolved> {
        // Blocks that are sure to be long work are solved side by side, and the others in turn.
        let is_long = |block: &Block| self.step_work(block) >= LONG_STEP;
        let mut long: Vec<_> =
            self.nonzero_blocks(rhs).filter(|block| is_long(block)).map(|block| (block, None)).collect();
        threads::try_each(&mut long, usize::MAX, |_, (block, part)| {
            let doubling = self.is_worth_doubling(block).then(|| Doubling::new(self, all_rhs));
            let mut digits = vec![0; if doubling.is_some() { self.rank() } else { block.span.end }];
            let outcome = self.solve_block(block, doubling, rhs, &mut digits, memory_limit, budget);
            if let Err(Unsolved::Halted(halt)) = outcome {
                return Err(halt);
            }
            *part = Some(outcome);
            Ok(())
        })?;
        let mut long = long.into_iter().filter_map(|solved| solved.1);
        let mut poll = Poll::new(budget);
        let (mut parts, mut denominator) = (Vec::new(), Integer::one());
        for block in self.nonzero_blocks(rhs) {
            poll.tick()?;
            let solved = if is_long(block) { long.next() } else { None };
            let part =
                solved.unwrap_or_else(|| self.solve_block(block, None, rhs, digits, memory_limit, budget))?;
            denominator *= &part.denominator / denominator.gcd(&part.denominator);
            memory_limit.check_denominator(&denominator)?;
            parts.push((block, part));
        }
        if parts.len() > 1 {
            let bits = denominator.bits();
            let work = |part: &Fractions| {
                product_work(part.numerators.len(), part.denominator.bits(), bits - part.denominator.bits())
            };
            let total = parts.iter().fold(0, |sum, (_, part)| work(part).saturating_add(sum));
            threads::try_each(&mut parts, total, |index, (_, part)| {
                let (factor, work) =
                    (Multiplier::for_numerators(&denominator / &part.denominator, bits), work(part));
                threads::try_each(&mut part.numerators, work, |k, numerator| {
                    factor.scale(numerator);
                    Poll::at(index + k, budget)
                })
            })?;
        }
        let mut values = Numerators::zeros(0, self.rank(), denominator);
        for (block, part) in parts {
            block
                .span
                .clone()
                .zip(part.numerators)
                .for_each(|(position, numerator)| values.set(position, numerator));
        }
        Ok(values)
    }

    /// Returns the subsystem's right-hand sides, by position.
    pub(super) fn subsystem_rhs<'r>(&self, rhs: &'r [Integer]) -> Vec<&'r Integer> {
        self.pivots.iter().map(|pivot| &rhs[pivot.equation]).collect()
    }

    /// Returns the blocks whose solution is not zero.
    pub(super) fn nonzero_blocks(&self, rhs: &[&Integer]) -> impl Iterator<Item = &Block> {
        self.blocks.iter().filter(move |block| block.span.clone().any(|i| !rhs[i].is_zero()))
    }

    /// Returns the subsystem's solution modulo the prime.
    pub(super) fn residues(&self, rhs: &[&Integer]) -> Vec<u64> {
        let rhs: Vec<i128> = rhs.iter().map(|value| self.factors.field.of_integer(value).into()).collect();
        let mut digits = vec![0; self.rank()];
        self.factors.solve(0..self.rank(), &rhs, &mut digits);
        digits
    }

    /// Tells whether the system is symmetric, and lifting all of it costs little more than lifting this block.
    fn is_worth_doubling(&self, block: &Block) -> bool {
        let whole = self.factors.work(0..self.rank()) + self.subsystem.count(0..self.rank());
        !self.mirrors.is_empty() && whole - self.step_work(block) <= whole / 5
    }

    fn solve_block(
        &self,
        block: &Block,
        doubling: Option<Doubling<'_>>,
        rhs: &[&Integer],
        digits: &mut [u64],
        memory_limit: &MemoryLimit,
        budget: &Budget,
    ) -> Result<Fractions, Unsolved> {
        let span = block.span.clone();
        if block.torn.is_empty() {
            let zeros = Numerators::zeros(span.start, span.len(), Integer::one());
            return self.complete(block, rhs, zeros, memory_limit, budget);
        }
        let lifted = if doubling.is_some() { 0..self.rank() } else { span.clone() };
        let lifting = Lifting::new(&self.factors, &self.words, lifted, rhs);
        let mut expansion =
            Expansion::new(lifting, doubling, block, self.factors.field.prime, longest(&rhs[span]));
        // The block is nonsingular, so from some length on the guess is right.
        loop {
            expansion.advance(digits, memory_limit, budget)?;
            if let Some(values) = expansion.guess(memory_limit, budget)? {
                let part = self.complete(block, rhs, values, memory_limit, budget)?;
                if self.passes_checks(block, rhs, &part) {
                    return Ok(part);
                }
            }
            memory_limit.check_lifted(block, expansion.bits())?;
        }
    }

    /// Finds a block's other unknowns from the torn ones.
    fn complete(
        &self,
        block: &Block,
        rhs: &[&Integer],
        mut values: Numerators,
        memory_limit: &MemoryLimit,
        budget: &Budget,
    ) -> Result<Fractions, Unsolved> {
        values.substitute(&self.subsystem, rhs, block.substitutions.iter().copied(), memory_limit, budget)?;
        Ok(values.finish(budget)?)
    }

    /// Tells whether the equations that substitution has not used hold modulo the second prime.
    fn passes_checks(&self, block: &Block, rhs: &[&Integer], part: &Fractions) -> bool {
        let (field, mut residues) = (self.check_field, vec![None; block.span.len()]);
        let denominator = field.of_integer(&part.denominator);
        block.checks.iter().all(|&i| {
            let terms = self.subsystem.row(i).map(|(position, a)| {
                let k = position - block.span.start;
                (
                    field.of_integer(a),
                    *residues[k].get_or_insert_with(|| field.of_integer(&part.numerators[k])),
                )
            });
            holds(field, terms, rhs[i], denominator)
        })
    }

    /// Tests the equations outside the subsystem on the residues of a solution.
    fn check_dependent(
        &self,
        field: Field,
        rhs: &[Integer],
        denominator: u64,
        budget: &Budget,
        mut numerator: impl FnMut(usize) -> u64,
    ) -> Result<(), Unsolved> {
        let mut poll = Poll::new(budget);
        for &k in &self.dependent {
            poll.tick()?;
            let entries = self.equations.column(k).filter(|&(j, _)| self.is_pivot(j));
            let terms = entries.map(|(j, a)| (field.of_dyadic(a), numerator(self.positions[j])));
            if !holds(field, terms, &rhs[k], denominator) {
                return Err(Unsolved::Inconsistent);
            }
        }
        Ok(())
    }
}

/// Tells whether the products add up to `rhs·denominator` in the field.
fn holds(field: Field, terms: impl Iterator<Item = (u64, u64)>, rhs: &Integer, denominator: u64) -> bool {
    terms.fold(0, |sum, (a, x)| field.add(sum, field.mul(a, x)))
        == field.mul(field.of_integer(rhs), denominator)
}
