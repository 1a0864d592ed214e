//! Triangular factors modulo a prime: as elimination records them, and as substitution reads them.

use std::ops::Range;

use super::field::{Field, wide};
use super::rows::Rows;

/// The position of an equation or an unknown that has no pivot.
pub(super) const NONE: usize = usize::MAX;

#[derive(Clone, Copy)]
pub(super) struct Pivot {
    pub(super) equation: usize,
    pub(super) unknown: usize,
    /// `R²/d` for the pivot's value `d`.
    pub(super) inverse: u64,
}

/// The steps of an elimination. Entries are stored as `−R·a/d`, ready for [`Field::dot`].
pub(super) struct Record {
    pub(super) pivots: Vec<Pivot>,
    /// The `(equation, step, multiplier)` of each row operation.
    pub(super) lower: Vec<(u32, u32, u64)>,
    /// Each step's equation without its pivot, by unknown.
    pub(super) upper: Rows<u64>,
    /// So many first pivots have an unknown that occurs in no later equation.
    pub(super) singletons: usize,
}

impl Record {
    /// The number of entries off the diagonal.
    pub(super) fn entries(&self) -> usize {
        self.lower.len() + self.upper.count(0..self.upper.len())
    }
}

/// The factors of the nonsingular subsystem, with equations and unknowns numbered by position.
pub(super) struct Factors {
    pub(super) field: Field,
    lower: Rows<u64>,
    upper: Rows<u64>,
    inverses: Vec<u64>,
}

impl Factors {
    /// Puts the steps in the given order, which must keep the factors triangular.
    pub(super) fn new(
        field: Field,
        record: &Record,
        order: &[usize],
        equation_positions: &[usize],
        unknown_positions: &[usize],
    ) -> Self {
        let lower = record.lower.iter().map(|&(equation, step, value)| {
            let source = record.pivots[step as usize].equation;
            (equation_positions[equation as usize], equation_positions[source], value)
        });
        let lower = Rows::gather(order.len(), lower.filter(|entry| entry.0 != NONE));
        let mut upper = Rows::with_capacity(order.len(), record.upper.count(0..order.len()));
        for &step in order {
            let entries = record.upper.row(step).map(|(unknown, &value)| (unknown_positions[unknown], value));
            upper.push(entries.filter(|entry| entry.0 != NONE));
        }
        Self {
            field,
            lower,
            upper,
            inverses: order.iter().map(|&step| record.pivots[step].inverse).collect(),
        }
    }

    /// The memory that the entries take.
    pub(super) fn bytes(&self) -> u64 {
        (self.work(0..self.inverses.len()) * (size_of::<u32>() + size_of::<u64>())) as u64
    }

    /// The number of products in one [`solve`](Self::solve).
    pub(super) fn work(&self, block: Range<usize>) -> usize {
        self.lower.count(block.clone()) + self.upper.count(block.clone()) + 5 * block.len()
    }

    /// Solves an independent block into `x[block]`. Right-hand sides must be below `p²` in size.
    pub(super) fn solve(&self, block: Range<usize>, rhs: &[i128], x: &mut [u64]) {
        let field = self.field;
        let offset = wide(field.prime, field.prime);
        // Reducing the right-hand side along with the sum leaves a factor 1/R, which `inverses` undo.
        for (k, &rhs) in block.clone().zip(rhs) {
            let (indices, values) = self.lower.slices(k);
            x[k] = field.dot(offset.wrapping_add_signed(rhs), values, indices, |j| x[j as usize]);
        }
        for k in block.rev() {
            let (indices, values) = self.upper.slices(k);
            x[k] = field.dot(wide(x[k], self.inverses[k]), values, indices, |j| x[j as usize]);
        }
    }
}
