//! Exact solution of sparse integer systems, which may be rectangular and singular.
//!
//! Elimination modulo a prime ([`markowitz`], [`dense`]) picks a largest nonsingular subsystem and
//! factorises it. That falls into independent blocks, and *trailing* unknowns, such as slacks, on
//! which no block depends. To [`solve`], each block is lifted ([`dixon`], [`shooting`]) until its
//! fractions show ([`recovery`]). Only a few of them are read from their digits ([`tearing`]): the
//! rest, and the trailing unknowns, follow by substitution ([`numerators`]). A symmetric system
//! shows its denominator after half as many digits ([`doubling`]).
//!
//! Nothing here is a proof. A prime that divides a minor can lower the rank, and an answer is
//! checked only modulo a second prime.

mod buckets;
mod checks;
mod dense;
mod dixon;
mod doubling;
mod estimate;
mod factors;
mod field;
mod lifter;
mod long;
mod markowitz;
mod number;
mod numerators;
mod products;
mod radix;
mod recovery;
mod rows;
mod shooting;
mod solve;
mod sweep;
mod tearing;
#[cfg(test)]
mod tests;
mod threads;
mod trailing;
mod transform;
mod triangles;

use std::borrow::Cow;

use num_traits::Zero;

use self::dixon::Words;
pub(crate) use self::doubling::Mirror;
pub(crate) use self::estimate::Estimate;
use self::factors::{EliminationLog, Factors, NONE, Pivot};
use self::field::Field;
use self::rows::Rows;
use self::tearing::Block;
use crate::budget::{Budget, Halt};
use crate::scalar::{Dyadic, Integer};
use crate::sparse::SparseMatrix;

/// A rational vector, as integers over one denominator.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fractions {
    pub(crate) numerators: Vec<Integer>,
    /// The common denominator is positive.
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
    /// Turns every failure but a halt into `None`.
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
    equations: Cow<'a, SparseMatrix<Dyadic>>,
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
    check_field: Field,
    /// The mirror of each unknown, or none if the system is not known to be symmetric.
    mirrors: Vec<Mirror>,
}

impl<'a> Elimination<'a> {
    /// Column `k` of `equations` is equation `k`, whose row indices are the unknowns and whose
    /// entries are integers. Each `attempt` uses another prime.
    pub(crate) fn new(
        equations: &'a SparseMatrix<Dyadic>,
        attempt: usize,
        budget: &Budget,
    ) -> Result<Self, Unsolved> {
        Self::of(Cow::Borrowed(equations), attempt, budget)
    }

    /// Does the same as [`new`](Self::new), for equations that it may own.
    pub(crate) fn of(
        equations: Cow<'a, SparseMatrix<Dyadic>>,
        attempt: usize,
        budget: &Budget,
    ) -> Result<Self, Unsolved> {
        let field = Field::nth(attempt);
        let record = markowitz::eliminate(&equations, field, budget)?;
        let (rank, trailing) = (record.pivots.len(), record.singletons);
        let labels = block_labels(&equations, &record);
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
            pivots,
            positions,
            dependent: (0..equations.columns()).filter(|&k| equation_positions[k] == NONE).collect(),
            trailing,
            words: Words::new(&subsystem, &spans),
            blocks: tearing::plan(&subsystem, spans.into_iter()),
            mirrors: Vec::new(),
            equations,
            subsystem,
            factors,
            check_field: Field::nth(attempt + 1),
        })
    }

    /// Declares the system symmetric, with this mirror for each unknown. It changes no answer.
    pub(crate) fn with_mirrors(self, mirrors: Vec<Mirror>) -> Self {
        Self { mirrors, ..self }
    }

    /// Returns the rank modulo the prime, which is at most the true rank.
    pub(crate) fn rank(&self) -> usize {
        self.pivots.len()
    }

    /// Returns the equations outside the subsystem.
    pub(crate) fn dependent_equations(&self) -> &[usize] {
        &self.dependent
    }

    /// Tells whether an unknown belongs to the subsystem.
    pub(crate) fn is_pivot(&self, unknown: usize) -> bool {
        self.positions[unknown] != NONE
    }
}

/// Labels each step with the first step of its block. A trailing step has its own.
fn block_labels(equations: &SparseMatrix<Dyadic>, record: &EliminationLog) -> Vec<usize> {
    let steps = &inverse(equations.rows(), record.pivots.iter().map(|pivot| pivot.unknown));
    let edges = record.pivots.iter().enumerate().skip(record.singletons).flat_map(|(step, pivot)| {
        equations.column(pivot.equation).map(move |(unknown, _)| (step, steps[unknown]))
    });
    tearing::components(record.pivots.len(), edges.filter(|edge| edge.1 != NONE))
}

/// Returns where each of `0..count` stands among `items`.
fn inverse(count: usize, items: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut places = vec![NONE; count];
    items.enumerate().for_each(|(place, item)| places[item] = place);
    places
}
