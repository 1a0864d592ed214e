//! Dense elimination modulo a prime, for the parts that have filled in.
//!
//! In Doolittle's order each entry of the factors is one dot product, and so one reduction. Rows
//! are taken a panel at a time: a column of `U` is read once per panel, and until the panel's own
//! pivots are chosen its rows are independent of each other.

use std::ops::Range;

use super::factors::{Pivot, Record};
use super::field::Field;
use crate::budget::{Budget, Halt};

/// The rows of a panel, which should stay in cache together.
pub(super) const PANEL: usize = 16;
/// The number of columns between two looks at the budget.
const POLL_COLUMNS: usize = 256;

/// An equation, written out over the unknowns of a [`Front`].
#[derive(Clone, Default)]
pub(super) struct Row {
    pub(super) equation: usize,
    pub(super) residues: Vec<u64>,
    pub(super) estimates: Vec<f32>,
    /// The multipliers of the pivots' rows.
    lower: Vec<u64>,
}

impl Row {
    /// Starts over with these residues and estimates.
    pub(super) fn reset(&mut self, equation: usize, entries: impl Iterator<Item = (u64, f32)> + Clone) {
        self.equation = equation;
        self.lower.clear();
        self.residues.clear();
        self.residues.extend(entries.clone().map(|entry| entry.0));
        self.estimates.clear();
        self.estimates.extend(entries.map(|entry| entry.1));
    }
}

struct Column {
    unknown: usize,
    /// Where the column stands in a [`Row`].
    place: usize,
    /// Its entries in the pivots' rows.
    upper: Vec<u64>,
}

/// Consecutive pivots whose rows lie within one set of unknowns.
pub(super) struct Front {
    field: Field,
    /// The pivots' columns in order, and then the others.
    columns: Vec<Column>,
    /// So many first columns may take a pivot.
    eligible: usize,
    inverses: Vec<u64>,
    /// The estimates of each pivot's row, over the pivot's own.
    estimates: Vec<Vec<f32>>,
}

impl Front {
    pub(super) fn new(field: Field, unknowns: &[u32], eligible: usize) -> Self {
        let column = |(place, &unknown)| Column {
            unknown: unknown as usize,
            place,
            upper: Vec::with_capacity(eligible),
        };
        let columns = unknowns.iter().enumerate().map(column).collect();
        Self { field, columns, eligible, inverses: Vec::new(), estimates: Vec::new() }
    }

    /// How many more pivots there may be.
    pub(super) fn room(&self) -> usize {
        self.eligible - self.inverses.len()
    }

    /// Takes a pivot from each row that has one to offer.
    pub(super) fn extend(
        &mut self,
        panel: &mut [Row],
        record: &mut Record,
        budget: &Budget,
    ) -> Result<(), Halt> {
        let rank = self.inverses.len();
        self.update_all(panel, budget)?;
        for row in panel {
            self.update(std::slice::from_mut(row), rank..self.columns.len(), rank);
            self.pivot(row, record);
        }
        Ok(())
    }

    /// Eliminates the pivots' unknowns from rows that stay active.
    pub(super) fn apply(&self, panel: &mut [Row], record: &mut Record, budget: &Budget) -> Result<(), Halt> {
        self.update_all(panel, budget)?;
        for row in panel {
            record_lower(row, record);
            self.columns[..self.inverses.len()].iter().for_each(|column| row.residues[column.place] = 0);
        }
        Ok(())
    }

    fn update_all(&self, panel: &mut [Row], budget: &Budget) -> Result<(), Halt> {
        for start in (0..self.columns.len()).step_by(POLL_COLUMNS) {
            budget.check()?;
            self.update(panel, start..self.columns.len().min(start + POLL_COLUMNS), 0);
        }
        Ok(())
    }

    /// Applies the pivots from `first` on to some columns, all earlier columns being done.
    fn update(&self, rows: &mut [Row], columns: Range<usize>, first: usize) {
        let field = self.field;
        if first == self.inverses.len() {
            return;
        }
        for k in columns {
            let Column { place, ref upper, .. } = self.columns[k];
            let (upper, pivot) = (&upper[first..], self.inverses.get(k).zip(self.estimates.get(k)));
            for row in rows.iter_mut() {
                let sum = field.dot(0, &row.lower[first..], upper, |value| value);
                row.residues[place] = field.add(row.residues[place], sum);
                if let Some((&inverse, source)) = pivot {
                    row.lower.push(field.mul(row.residues[place], field.neg(inverse)));
                    let factor = row.estimates[place];
                    row.estimates
                        .iter_mut()
                        .zip(source)
                        .for_each(|(entry, source)| *entry -= factor * source);
                }
            }
        }
    }

    /// Pivots on the largest eligible entry of an updated row, unless they have all vanished.
    fn pivot(&mut self, row: &Row, record: &mut Record) {
        let (field, rank) = (self.field, self.inverses.len());
        let size = |k: usize| row.estimates[self.columns[k].place].abs();
        let candidates = (rank..self.eligible).filter(|&k| row.residues[self.columns[k].place] != 0);
        let Some(best) = candidates.reduce(|best, k| if size(k) > size(best) { k } else { best }) else {
            return;
        };
        self.columns.swap(rank, best);
        let Column { unknown, place, .. } = self.columns[rank];
        let inverse = field.scaled_inverse(row.residues[place]);
        let others = &mut self.columns[rank + 1..];
        others.iter_mut().for_each(|column| column.upper.push(row.residues[column.place]));

        let scaled =
            |column: &Column| (column.unknown, field.mul(row.residues[column.place], field.neg(inverse)));
        record_lower(row, record);
        record.upper.push(others.iter().map(scaled).filter(|entry| entry.1 != 0));
        record.pivots.push(Pivot { equation: row.equation, unknown, inverse });
        self.inverses.push(inverse);
        let scale = ratio(1.0, row.estimates[place]);
        self.estimates.push(row.estimates.iter().map(|estimate| estimate * scale).collect());
    }
}

/// Records the multipliers of the latest pivots.
fn record_lower(row: &Row, record: &mut Record) {
    let steps = (record.pivots.len() - row.lower.len()) as u32..;
    let lower = steps.zip(&row.lower).map(|(step, &value)| (row.equation as u32, step, value));
    record.lower.extend(lower.filter(|entry| entry.2 != 0));
}

/// A quotient of estimates, or zero where rounding or range has left them meaningless.
pub(super) fn ratio(a: f32, b: f32) -> f32 {
    Some(a / b).filter(|ratio| ratio.is_finite()).unwrap_or(0.0)
}
