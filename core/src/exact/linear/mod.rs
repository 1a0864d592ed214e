//! Exact solution of sparse integer systems, which may be rectangular and singular.
//!
//! Elimination modulo a prime ([`markowitz`], [`dense`]) picks a largest nonsingular subsystem and
//! factorises it. That falls into independent blocks, and *trailing* unknowns, such as slacks, on
//! which no block depends. Each block is lifted ([`dixon`], [`numeric`]) until its fractions show ([`recovery`]).
//! Only a few of them are read from their digits ([`tearing`]): the rest, and the trailing
//! unknowns, follow by substitution ([`numerators`]).
//!
//! Nothing here is a proof. A prime that divides a minor can lower the rank, and an answer is
//! checked only modulo a second prime.

mod buckets;
mod dense;
mod dixon;
mod estimate;
mod factors;
mod field;
mod markowitz;
mod numerators;
mod numeric;
mod products;
mod radix;
mod recovery;
mod rows;
mod tearing;
#[cfg(test)]
mod tests;
mod threads;
mod triangles;

use num_integer::Integer as _;
use num_traits::{One, Zero};

use self::dixon::{Lifting, Words};
pub(crate) use self::estimate::Estimate;
use self::estimate::{Allowance, longest};
use self::factors::{Factors, NONE, Pivot, Record};
use self::field::{Field, PRIME_BITS};
use self::numerators::{Numerators, Poll};
use self::numeric::Numeric;
use self::recovery::Expansion;
use self::rows::Rows;
use self::tearing::Block;
use self::threads::product_work;
use crate::budget::{Budget, Halt};
use crate::scalar::{Dyadic, Integer};
use crate::sparse::SparseMatrix;

/// A block whose lifting step takes this much work is worth a thread, as it takes some tens of steps.
const LONG_STEP: usize = threads::LEAST_WORK / 32;

/// A rational vector.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fractions {
    pub(crate) numerators: Vec<Integer>,
    /// Positive.
    pub(crate) denominator: Integer,
}

/// Why a system was not solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unsolved {
    /// The subsystem's solution violates another equation: there is none, or the prime was unlucky.
    Inconsistent,
    /// The memory limit is too low. It would take about so many bytes; if elimination was cut short, more.
    TooLarge {
        bytes: u64,
    },
    Halted(Halt),
}

impl Unsolved {
    /// Nothing found, for a caller to whom only a halt is an error.
    pub(crate) fn or_none<T>(self) -> Result<Option<T>, Halt> {
        if let Self::Halted(halt) = self { Err(halt) } else { Ok(None) }
    }
}

impl From<Halt> for Unsolved {
    fn from(halt: Halt) -> Self {
        Self::Halted(halt)
    }
}

/// A system, and the factors of a largest subsystem that is nonsingular modulo a prime.
///
/// The subsystem's equations and unknowns are numbered by *position*: the trailing ones, then each block.
pub(crate) struct Elimination<'a> {
    equations: &'a SparseMatrix<Dyadic>,
    pivots: Vec<Pivot>,
    /// The position of each unknown.
    positions: Vec<usize>,
    /// The equations without a pivot.
    dependent: Vec<usize>,
    trailing: usize,
    blocks: Vec<Block>,
    subsystem: Rows<Integer>,
    words: Words,
    factors: Factors,
    /// The field in which answers are checked.
    witness: Field,
}

impl<'a> Elimination<'a> {
    /// Column `k` of `equations` is equation `k`, whose row indices are the unknowns and whose
    /// entries are integers. Each `attempt` uses another prime.
    pub(crate) fn new(
        equations: &'a SparseMatrix<Dyadic>,
        attempt: usize,
        budget: &Budget,
    ) -> Result<Self, Unsolved> {
        let field = Field::nth(attempt);
        let record = markowitz::eliminate(equations, field, budget)?;
        let (rank, trailing) = (record.pivots.len(), record.singletons);
        let labels = block_labels(equations, &record);
        let mut order: Vec<usize> = (0..rank).collect();
        order.sort_by_key(|&step| labels[step]);

        let pivots: Vec<Pivot> = order.iter().map(|&step| record.pivots[step]).collect();
        let positions = inverse(equations.rows(), pivots.iter().map(|pivot| pivot.unknown));
        let equation_positions = inverse(equations.columns(), pivots.iter().map(|pivot| pivot.equation));
        let spans =
            order[trailing..].chunk_by(|&a, &b| labels[a] == labels[b]).scan(trailing, |end, steps| {
                *end += steps.len();
                Some(*end - steps.len()..*end)
            });
        let spans: Vec<_> = spans.collect();
        let factors = Factors::new(field, &record, &order, &spans, &equation_positions, &positions);
        budget.check()?;

        let mut subsystem = Rows::with_capacity(rank, equations.values().len());
        for pivot in &pivots {
            let entries =
                equations.column(pivot.equation).filter(|&(j, a)| positions[j] != NONE && !a.is_zero());
            let integer = |a: &Dyadic| a.to_i64().map_or_else(|| a.to_integer(0), Integer::from);
            subsystem.push(entries.map(|(j, a)| (positions[j], integer(a))));
        }
        Ok(Self {
            equations,
            pivots,
            positions,
            dependent: (0..equations.columns()).filter(|&k| equation_positions[k] == NONE).collect(),
            trailing,
            blocks: tearing::plan(&subsystem, spans.into_iter()),
            words: Words::new(&subsystem),
            subsystem,
            factors,
            witness: Field::nth(attempt + 1),
        })
    }

    /// The rank modulo the prime, which is at most the true rank.
    pub(crate) fn rank(&self) -> usize {
        self.pivots.len()
    }

    /// Whether an unknown belongs to the subsystem.
    pub(crate) fn is_pivot(&self, unknown: usize) -> bool {
        self.positions[unknown] != NONE
    }

    /// Solves with the unknowns outside the subsystem at zero.
    pub(crate) fn solve(&self, rhs: &[Integer], budget: &Budget) -> Result<Fractions, Unsolved> {
        budget.check()?;
        let own_rhs = self.own_rhs(rhs);
        let allowance = Allowance::new(self, &own_rhs, budget);
        let mut digits = vec![0; self.rank()];
        if !self.dependent.is_empty() {
            digits = self.residues(&own_rhs);
            self.check_dependent(self.factors.field, rhs, 1, budget, |position| digits[position])?;
        }

        let mut values = self.solve_blocks(&own_rhs, &mut digits, &allowance, budget)?;
        values.substitute(
            &self.subsystem,
            &own_rhs,
            (0..self.trailing).rev().map(|k| (k, k)),
            &allowance,
            budget,
        )?;
        let Fractions { numerators: found, denominator } = values.finish(budget)?;

        let (witness, mut residues) = (self.witness, vec![None; self.rank()]);
        self.check_dependent(witness, rhs, witness.of_integer(&denominator), budget, |position| {
            *residues[position].get_or_insert_with(|| witness.of_integer(&found[position]))
        })?;
        let mut numerators = vec![Integer::zero(); self.equations.rows()];
        self.pivots.iter().zip(found).for_each(|(pivot, numerator)| numerators[pivot.unknown] = numerator);
        Ok(Fractions { numerators, denominator })
    }

    /// Solves all blocks, over one denominator. `digits` is scratch space for all positions.
    fn solve_blocks(
        &self,
        rhs: &[&Integer],
        digits: &mut [u64],
        allowance: &Allowance,
        budget: &Budget,
    ) -> Result<Numerators, Unsolved> {
        // Blocks that are sure to be long work are solved side by side, and the others in turn.
        let is_long = |block: &Block| self.step_work(block) >= LONG_STEP;
        let mut long: Vec<_> =
            self.live_blocks(rhs).filter(|block| is_long(block)).map(|block| (block, None)).collect();
        threads::try_each(&mut long, usize::MAX, |_, (block, part)| {
            let outcome = self.solve_block(block, rhs, &mut vec![0; block.span.end], allowance, budget);
            if let Err(Unsolved::Halted(halt)) = outcome {
                return Err(halt);
            }
            *part = Some(outcome);
            Ok(())
        })?;
        let mut long = long.into_iter().filter_map(|solved| solved.1);
        let mut poll = Poll::new(budget);
        let (mut parts, mut denominator) = (Vec::new(), Integer::one());
        for block in self.live_blocks(rhs) {
            poll.tick()?;
            let solved = is_long(block).then(|| long.next()).flatten();
            let part = solved.unwrap_or_else(|| self.solve_block(block, rhs, digits, allowance, budget))?;
            denominator *= &part.denominator / denominator.gcd(&part.denominator);
            allowance.check_denominator(&denominator)?;
            parts.push((block, part));
        }
        if parts.len() > 1 {
            let bits = denominator.bits();
            let work = |part: &Fractions| {
                product_work(part.numerators.len(), part.denominator.bits(), bits - part.denominator.bits())
            };
            let total = parts.iter().fold(0, |sum, (_, part)| work(part).saturating_add(sum));
            threads::try_each(&mut parts, total, |index, (_, part)| {
                let (factor, work) = (&denominator / &part.denominator, work(part));
                threads::try_each(&mut part.numerators, work, |k, numerator| {
                    *numerator *= &factor;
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

    /// The subsystem's right-hand sides, by position.
    fn own_rhs<'r>(&self, rhs: &'r [Integer]) -> Vec<&'r Integer> {
        self.pivots.iter().map(|pivot| &rhs[pivot.equation]).collect()
    }

    /// The blocks whose solution is not zero.
    fn live_blocks(&self, rhs: &[&Integer]) -> impl Iterator<Item = &Block> {
        self.blocks.iter().filter(move |block| block.span.clone().any(|i| !rhs[i].is_zero()))
    }

    /// The subsystem's solution modulo the prime.
    fn residues(&self, rhs: &[&Integer]) -> Vec<u64> {
        let rhs: Vec<i128> = rhs.iter().map(|value| self.factors.field.of_integer(value).into()).collect();
        let mut digits = vec![0; self.rank()];
        self.factors.solve(0..self.rank(), &rhs, &mut digits);
        digits
    }

    fn solve_block(
        &self,
        block: &Block,
        rhs: &[&Integer],
        digits: &mut [u64],
        allowance: &Allowance,
        budget: &Budget,
    ) -> Result<Fractions, Unsolved> {
        let span = block.span.clone();
        if block.torn.is_empty() {
            let zeros = Numerators::zeros(span.start, span.len(), Integer::one());
            return self.complete(block, rhs, zeros, allowance, budget);
        }
        let lifting = Lifting::new(&self.factors, &self.words, span.clone(), rhs);
        let (work_per_bit, mut patience) =
            (lifting.work() as f64 / PRIME_BITS as f64, numeric::patience(lifting.work()));
        let mut expansion = Expansion::new(lifting, block, self.factors.field.prime, longest(&rhs[span]));
        // The block is nonsingular, so from some length on the guess is right.
        loop {
            expansion.advance(digits, budget)?;
            if let Some(values) = expansion.guess(allowance, budget)? {
                let part = self.complete(block, rhs, values, allowance, budget)?;
                if self.passes_checks(block, rhs, &part) {
                    return Ok(part);
                }
            }
            allowance.check_lifted(block, expansion.bits())?;
            if expansion.bits() >= patience {
                patience = usize::MAX;
                if let Some(part) = self.solve_numerically(block, rhs, work_per_bit, allowance, budget)? {
                    return Ok(part);
                }
            }
        }
    }

    /// Solves a block on float factors, if they cost less per bit than `rival` and keep gaining.
    fn solve_numerically(
        &self,
        block: &Block,
        rhs: &[&Integer],
        rival: f64,
        allowance: &Allowance,
        budget: &Budget,
    ) -> Result<Option<Fractions>, Unsolved> {
        let Some(mut numeric) = Numeric::new(self, block, rhs, rival, budget) else { return Ok(None) };
        while numeric.advance(budget)? {
            if let Some(values) = numeric.guess(allowance, budget)? {
                let part = self.complete(block, rhs, values, allowance, budget)?;
                if self.passes_checks(block, rhs, &part) {
                    return Ok(Some(part));
                }
            }
            allowance.check_lifted(block, numeric.bits())?;
        }
        Ok(None)
    }

    /// Finds a block's other unknowns from the torn ones.
    fn complete(
        &self,
        block: &Block,
        rhs: &[&Integer],
        mut values: Numerators,
        allowance: &Allowance,
        budget: &Budget,
    ) -> Result<Fractions, Unsolved> {
        values.substitute(&self.subsystem, rhs, block.substitutions.iter().copied(), allowance, budget)?;
        Ok(values.finish(budget)?)
    }

    /// Whether the equations that substitution has not used hold modulo the second prime.
    fn passes_checks(&self, block: &Block, rhs: &[&Integer], part: &Fractions) -> bool {
        let (field, mut residues) = (self.witness, vec![None; block.span.len()]);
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
        self.dependent.iter().try_for_each(|&k| {
            poll.tick()?;
            let entries = self.equations.column(k).filter(|&(j, _)| self.is_pivot(j));
            let terms = entries.map(|(j, a)| (field.of_dyadic(a), numerator(self.positions[j])));
            holds(field, terms, &rhs[k], denominator).then_some(()).ok_or(Unsolved::Inconsistent)
        })
    }
}

/// Whether the products add up to `rhs·denominator` in the field.
fn holds(field: Field, terms: impl Iterator<Item = (u64, u64)>, rhs: &Integer, denominator: u64) -> bool {
    terms.fold(0, |sum, (a, x)| field.add(sum, field.mul(a, x)))
        == field.mul(field.of_integer(rhs), denominator)
}

/// For each step, the first step of its block. A trailing step has its own.
fn block_labels(equations: &SparseMatrix<Dyadic>, record: &Record) -> Vec<usize> {
    let steps = &inverse(equations.rows(), record.pivots.iter().map(|pivot| pivot.unknown));
    let edges = record.pivots.iter().enumerate().skip(record.singletons).flat_map(|(step, pivot)| {
        equations.column(pivot.equation).map(move |(unknown, _)| (step, steps[unknown]))
    });
    tearing::components(record.pivots.len(), edges.filter(|edge| edge.1 != NONE))
}

/// Where each of `0..count` stands among `items`.
fn inverse(count: usize, items: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut places = vec![NONE; count];
    items.enumerate().for_each(|(place, item)| places[item] = place);
    places
}
