//! Triangular factors modulo a prime: as elimination records them, and as substitution reads them.

use std::ops::Range;

use super::field::{Field, wide};
use super::rows::Rows;
use super::sweep::{Needs, Sweep};
use super::triangles::{Core, LEAST_SIDE};

/// The position of an equation or an unknown that has no pivot.
pub(super) const NONE: usize = usize::MAX;

#[derive(Clone, Copy)]
pub(super) struct Pivot {
    pub(super) equation: usize,
    pub(super) unknown: usize,
    /// The scaled inverse `R²/d` of the pivot's value `d`.
    pub(super) inverse: u64,
}

/// The steps of an elimination. Entries are stored as `−R·a/d`, ready for [`Field::dot`].
pub(super) struct EliminationLog {
    pub(super) pivots: Vec<Pivot>,
    /// The `(equation, step, multiplier)` of each row operation.
    pub(super) lower: Vec<(u32, u32, u64)>,
    /// Each step's equation without its pivot, by unknown.
    pub(super) upper: Rows<u64>,
    /// The number of leading pivots whose unknown occurs in no later equation.
    pub(super) singletons: usize,
}

impl EliminationLog {
    /// Returns the number of entries off the diagonal.
    pub(super) fn entries(&self) -> usize {
        self.lower.len() + self.upper.count(0..self.upper.len())
    }
}

/// The factors of the nonsingular subsystem, with equations and unknowns numbered by position.
pub(super) struct Factors {
    pub(super) field: Field,
    lower: Sweep<u64>,
    upper: Sweep<u64>,
    /// The entries that `lower` and `upper` leave out, in order of position.
    cores: Vec<Core>,
    inverses: Vec<u64>,
}

impl Factors {
    /// Puts the steps in the given order, which must keep the factors triangular.
    pub(super) fn new(
        field: Field,
        record: &EliminationLog,
        order: &[usize],
        blocks: &[Range<usize>],
        equation_positions: &[usize],
        unknown_positions: &[usize],
    ) -> Self {
        let lower = record.lower.iter().map(|&(equation, step, value)| {
            let source = record.pivots[step as usize].equation;
            (equation_positions[equation as usize], equation_positions[source], value)
        });
        let lower = lower.filter(|entry| entry.0 != NONE);
        let upper_row = |k: usize| {
            let entries =
                record.upper.row(order[k]).map(|(unknown, &value)| (unknown_positions[unknown], value));
            entries.filter(|entry| entry.0 != NONE)
        };

        let size = order.len();
        let mut cores = Vec::new();
        if blocks.iter().any(|block| block.len() >= LEAST_SIDE) {
            let mut counts: Vec<usize> = (0..size).map(|k| upper_row(k).count()).collect();
            lower.clone().for_each(|(_, column, _)| counts[column] += 1);
            cores.extend(blocks.iter().filter_map(|block| Core::within(block.clone(), &counts)));
        }
        // An entry lies in a core if the earlier of its row and its column does.
        let mut homes = vec![NONE; size];
        cores.iter().enumerate().for_each(|(home, core)| homes[core.span.clone()].fill(home));
        if !cores.is_empty() {
            lower
                .clone()
                .filter(|entry| homes[entry.1] != NONE)
                .for_each(|(i, j, value)| cores[homes[j]].set(i, j, value));
        }
        let lower = Rows::gather(size, lower.filter(|entry| homes[entry.1] == NONE));
        let mut upper = Rows::with_capacity(size, lower.count(0..size));
        for k in 0..size {
            if let Some(core) = cores.get_mut(homes[k]) {
                upper_row(k).for_each(|(j, value)| core.set(k, j, value));
                upper.push([]);
            } else {
                upper.push(upper_row(k));
            }
        }
        let inverses = order.iter().map(|&step| record.pivots[step].inverse).collect();
        let before_core = |block: &Range<usize>| {
            block.start..cores.get(homes[block.end - 1]).map_or(block.end, |core| core.span.start)
        };
        let lower = Sweep::new(lower, blocks.iter().cloned(), Needs::Earlier);
        let upper = Sweep::new(upper, blocks.iter().map(before_core), Needs::Later);
        Self { field, lower, upper, cores, inverses }
    }

    /// Returns the cores of some consecutive blocks.
    fn cores(&self, blocks: &Range<usize>) -> &[Core] {
        let [from, to] =
            [blocks.start, blocks.end].map(|end| self.cores.partition_point(|core| core.span.start < end));
        &self.cores[from..to]
    }

    /// Returns the memory that the entries take.
    pub(super) fn bytes(&self) -> u64 {
        let dense: usize = self.cores.iter().map(Core::entries).sum();
        let all = self.work(0..self.inverses.len());
        (all * size_of::<u64>() + (all - dense) * size_of::<u32>()) as u64
    }

    /// Returns the number of products in one [`solve`](Self::solve).
    pub(super) fn work(&self, block: Range<usize>) -> usize {
        let dense: usize = self.cores(&block).iter().map(Core::entries).sum();
        dense + self.lower.count(block.clone()) + self.upper.count(block.clone()) + 5 * block.len()
    }

    /// Solves an independent block, or the whole subsystem, into `x[block]`. Right-hand sides must be
    /// below `p²` in size.
    pub(super) fn solve(&self, block: Range<usize>, rhs: &[i128], x: &mut [u64]) {
        let field = self.field;
        let offset = wide(field.prime, field.prime);
        // Reducing the right-hand side along with the sum leaves a factor 1/R, which `inverses` undo.
        for (k, indices, values) in self.lower.rows(block.clone()) {
            x[k] = field
                .dot(offset.wrapping_add_signed(rhs[k - block.start]), values, indices, |j| x[j as usize]);
        }
        let backwards = |span: Range<usize>, x: &mut [u64]| {
            for (k, indices, values) in self.upper.rows(span).rev() {
                x[k] = field.dot(wide(x[k], self.inverses[k]), values, indices, |j| x[j as usize]);
            }
        };
        let mut end = block.end;
        for core in self.cores(&block).iter().rev() {
            backwards(core.span.end..end, x);
            core.solve(field, &self.inverses[core.span.clone()], &mut x[core.span.clone()]);
            end = core.span.start;
        }
        backwards(block.start..end, x);
    }
}
