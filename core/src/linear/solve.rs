//! Solves a factorised system: lifts each block, and brings all unknowns over one denominator.
//!
//! A product of long numbers costs far more than a substitution. So a long block gives only its torn
//! unknowns at first. Those are scaled to the blocks' common denominator, and the rest follow then.

use std::sync::OnceLock;

use num_integer::Integer as _;
use num_traits::{One, Zero};

use super::doubling::Doubling;
use super::estimate::{MemoryLimit, longest};
use super::lifter::Lifter;
use super::numerators::{Numerators, Poll};
use super::recovery::Expansion;
use super::tearing::{Block, Substitution};
use super::threads::{self, product_work};
use super::{Elimination, Fractions, Unsolved};
use crate::budget::Budget;
use crate::scalar::Integer;

/// A block whose lifting step takes this much work is worth a thread, as it takes some tens of steps.
const LONG_STEP: usize = threads::LEAST_WORK / 32;

/// From so many bits on, a denominator is long.
const LONG_DENOMINATOR: usize = 1 << 13;

/// The rough cost, per word of a numerator, of one term in a substitution and of a product by transform.
const SUBSTITUTION_WORK: usize = 3;
const TRANSFORM_WORK: usize = 50;

/// A block's numerators, up to date and over its own denominator.
struct Part<'a> {
    block: &'a Block,
    values: Numerators,
    /// Whether all but the torn unknowns are still zero.
    is_open: bool,
}

/// What the blocks of one solve share.
struct Task<'a> {
    /// The right-hand sides of all equations, and those of the subsystem by position.
    all_rhs: &'a [Integer],
    rhs: &'a [&'a Integer],
    memory_limit: MemoryLimit<'a>,
    budget: &'a Budget,
    /// The first long denominator. A linear program's two blocks have nearly the same one.
    long_denominator: OnceLock<Integer>,
}

impl Elimination<'_> {
    /// Solves with the unknowns outside the subsystem at zero. The answer is in lowest terms.
    pub(crate) fn solve(&self, rhs: &[Integer], budget: &Budget) -> Result<Fractions, Unsolved> {
        budget.check()?;
        let subsystem_rhs = self.subsystem_rhs(rhs);
        let mut digits = vec![0; self.rank()];
        if !self.dependent.is_empty() {
            digits = self.residues(&subsystem_rhs);
            self.check_dependent(self.factors.field, rhs, 1, budget, |position| digits[position])?;
        }
        let task = Task {
            all_rhs: rhs,
            rhs: &subsystem_rhs,
            memory_limit: MemoryLimit::new(self, &subsystem_rhs, budget),
            budget,
            long_denominator: OnceLock::new(),
        };
        let parts = self.solve_blocks(&task, &mut digits)?;
        let Fractions { numerators: found, denominator } = self.join(parts, &task)?;

        let (check_field, mut residues) = (self.check_field, vec![None; self.rank()]);
        self.check_dependent(check_field, rhs, check_field.of_integer(&denominator), budget, |position| {
            *residues[position].get_or_insert_with(|| check_field.of_integer(&found[position]))
        })?;
        let mut numerators = vec![Integer::zero(); self.equations.rows()];
        self.pivots.iter().zip(found).for_each(|(pivot, numerator)| numerators[pivot.unknown] = numerator);
        Ok(Fractions { numerators, denominator })
    }

    /// Solves each block. `digits` is scratch space for all positions.
    fn solve_blocks(&self, task: &Task, digits: &mut [u64]) -> Result<Vec<Part<'_>>, Unsolved> {
        // Blocks that are sure to be long work are solved side by side, and the others in turn.
        let is_long = |block: &Block| self.step_work(block) >= LONG_STEP;
        let mut long: Vec<_> =
            self.nonzero_blocks(task.rhs).filter(|block| is_long(block)).map(|block| (block, None)).collect();
        threads::try_each(&mut long, usize::MAX, |_, (block, part)| {
            let doubling = self.is_worth_doubling(block).then(|| Doubling::new(self, task.all_rhs));
            let mut digits = vec![0; if doubling.is_some() { self.rank() } else { block.span.end }];
            let outcome = self.solve_block(block, doubling, task, &mut digits);
            if let Err(Unsolved::Halted(halt)) = outcome {
                return Err(halt);
            }
            *part = Some(outcome);
            Ok(())
        })?;
        let (mut long, mut poll) = (long.into_iter().filter_map(|solved| solved.1), Poll::new(task.budget));
        let part = |block| {
            poll.tick()?;
            let solved = if is_long(block) { long.next() } else { None };
            solved.unwrap_or_else(|| self.solve_block(block, None, task, digits))
        };
        self.nonzero_blocks(task.rhs).map(part).collect()
    }

    /// Brings the parts over one denominator, and finds the unknowns that are still open.
    fn join(&self, mut parts: Vec<Part>, task: &Task) -> Result<Fractions, Unsolved> {
        let Task { rhs, memory_limit, budget, .. } = task;
        let mut denominator = Integer::one();
        for (k, part) in parts.iter().enumerate() {
            Poll::at(k, budget)?;
            let own = part.values.denominator();
            if !own.is_one() {
                denominator *= own / denominator.gcd(own);
                memory_limit.check_denominator(&denominator)?;
            }
        }
        let work = product_work(self.rank(), denominator.bits(), 1);
        threads::try_each(&mut parts, work, |k, Part { values, .. }| {
            if *values.denominator() != denominator {
                values.extend(&(&denominator / values.denominator()));
                values.update(budget)?;
            }
            Poll::at(k, budget)
        })?;

        let (mut values, mut open) = (Numerators::zeros(0, self.rank(), denominator), Vec::new());
        for part in parts {
            values.absorb(part.values);
            if part.is_open {
                open.extend(&part.block.substitutions);
            }
        }
        values.substitute(&self.subsystem, rhs, &open, memory_limit, budget)?;
        if values.denominator().bits() >= LONG_DENOMINATOR && self.trailing > 0 {
            self.prepare_trailing(&mut values, task)?;
        }
        let step = |k| Substitution { equation: k, unknown: k, partner: None };
        let trailing: Vec<_> = (0..self.trailing).rev().map(step).collect();
        values.substitute(&self.subsystem, rhs, &trailing, memory_limit, budget)?;
        Ok(values.finish(budget)?)
    }

    /// Brings the blocks' numerators over most of the denominator that the trailing unknowns will need.
    fn prepare_trailing(&self, values: &mut Numerators, task: &Task) -> Result<(), Unsolved> {
        let Task { rhs, memory_limit, budget, .. } = task;
        values.update(budget)?;
        let factor = self.trailing_factor(values, rhs, budget)?;
        if factor.is_one() {
            return Ok(());
        }
        values.extend(&factor);
        memory_limit.check_denominator(values.denominator())?;
        // Where a long factor meets short equations, it is cheaper to substitute again than to multiply.
        let is_sparse = |block: &&Block| {
            SUBSTITUTION_WORK * self.subsystem.count(block.span.clone())
                < (factor.bits() / 64).min(TRANSFORM_WORK) * block.span.len()
        };
        let again: Vec<Substitution> = self
            .nonzero_blocks(rhs)
            .filter(is_sparse)
            .flat_map(|block| &block.substitutions)
            .copied()
            .collect();
        again.iter().for_each(|step| values.open(step.unknown));
        values.update(budget)?;
        values.substitute(&self.subsystem, rhs, &again, memory_limit, budget)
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

    fn solve_block<'b>(
        &'b self,
        block: &'b Block,
        doubling: Option<Doubling<'_>>,
        task: &Task,
        digits: &mut [u64],
    ) -> Result<Part<'b>, Unsolved> {
        let (span, Task { rhs, memory_limit, budget, .. }) = (block.span.clone(), task);
        if block.torn.is_empty() {
            let mut values = Numerators::zeros(span.start, span.len(), Integer::one());
            self.complete(block, &mut values, task)?;
            return Ok(Part { block, values, is_open: false });
        }
        let takes_hint = doubling.is_none();
        let lifter = Lifter::new(self, block, doubling, rhs);
        let mut expansion = Expansion::new(lifter, block, self.factors.field.prime, longest(&rhs[span]));
        // The block is nonsingular, so from some length on the guess is right.
        loop {
            if takes_hint && expansion.divisor.is_none() {
                expansion.divisor = task.long_denominator.get().cloned();
            }
            expansion.advance(digits, memory_limit, budget)?;
            if let Some(mut values) = expansion.guess(memory_limit, budget)? {
                let is_open = values.denominator().bits() >= LONG_DENOMINATOR;
                if is_open {
                    values.update(budget)?;
                } else {
                    self.complete(block, &mut values, task)?;
                }
                if self.passes_checks(block, rhs, &values, is_open) {
                    if is_open {
                        task.long_denominator.get_or_init(|| values.denominator().clone());
                    }
                    return Ok(Part { block, values, is_open });
                }
            }
            memory_limit.check_lifted(block, expansion.bits())?;
        }
    }

    /// Finds a block's other unknowns from the torn ones.
    fn complete(&self, block: &Block, values: &mut Numerators, task: &Task) -> Result<(), Unsolved> {
        values.substitute(
            &self.subsystem,
            task.rhs,
            &block.substitutions,
            &task.memory_limit,
            task.budget,
        )?;
        Ok(values.update(task.budget)?)
    }
}
