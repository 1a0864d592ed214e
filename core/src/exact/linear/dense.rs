//! Dense elimination modulo a prime, for the part that has filled in.
//!
//! In Doolittle's order each entry of the factors is one dot product, and so one reduction. Rows
//! are taken a panel at a time: a column of `U` is read once per panel, and until the panel's own
//! pivots are chosen its rows are independent of each other.

use std::ops::Range;

use super::factors::{Pivot, Record};
use super::field::Field;
use super::markowitz::{Entry, ratio};
use crate::budget::{Budget, Halt};

/// The rows of a panel, which should stay in cache together.
const PANEL: usize = 16;
/// The number of columns between two looks at the budget.
const POLL_COLUMNS: usize = 64;

/// Eliminates the nonempty rows, and appends the steps to the record.
pub(super) fn eliminate(
    rows: Vec<Vec<Entry>>,
    unknowns: usize,
    field: Field,
    record: &mut Record,
    budget: &Budget,
) -> Result<(), Halt> {
    let mut places = vec![None; unknowns];
    let mut columns = Vec::new();
    for entry in rows.iter().flatten() {
        places[entry.unknown as usize].get_or_insert_with(|| {
            columns.push(Column { unknown: entry.unknown as usize, place: columns.len(), upper: Vec::new() });
            columns.len() - 1
        });
    }
    let width = columns.len();
    let mut core = Core { field, columns, inverses: Vec::new(), estimates: Vec::new() };
    let mut rows =
        rows.into_iter().enumerate().filter(|(_, row)| !row.is_empty()).map(|(equation, entries)| {
            let mut row =
                Row { equation, residues: vec![0; width], estimates: vec![0.0; width], lower: Vec::new() };
            for entry in entries {
                let place = places[entry.unknown as usize].unwrap_or_default();
                (row.residues[place], row.estimates[place]) = (entry.residue, entry.estimate);
            }
            row
        });
    while core.inverses.len() < width {
        let mut panel: Vec<Row> = rows.by_ref().take(PANEL).collect();
        if panel.is_empty() {
            break;
        }
        let rank = core.inverses.len();
        for start in (0..width).step_by(POLL_COLUMNS) {
            budget.check()?;
            core.update(&mut panel, start..width.min(start + POLL_COLUMNS), 0);
        }
        for mut row in panel {
            core.update(std::slice::from_mut(&mut row), rank..width, rank);
            core.pivot(row, record);
        }
    }
    Ok(())
}

struct Column {
    unknown: usize,
    /// Where the column stands in a [`Row`].
    place: usize,
    /// Its entries in the pivots' rows.
    upper: Vec<u64>,
}

struct Row {
    equation: usize,
    residues: Vec<u64>,
    estimates: Vec<f32>,
    /// The multipliers of the pivots' rows.
    lower: Vec<u64>,
}

struct Core {
    field: Field,
    /// The pivots' columns in order, and then the others.
    columns: Vec<Column>,
    inverses: Vec<u64>,
    /// The estimates of each pivot's row.
    estimates: Vec<Vec<f32>>,
}

impl Core {
    /// Applies the pivots from `first` on to some columns, all earlier columns being done.
    fn update(&self, rows: &mut [Row], columns: Range<usize>, first: usize) {
        let field = self.field;
        for k in columns {
            let Column { place, ref upper, .. } = self.columns[k];
            for row in rows.iter_mut() {
                let sum = field.dot(0, &row.lower[first..], &upper[first..], |value| value);
                row.residues[place] = field.add(row.residues[place], sum);
                if let (Some(&inverse), Some(source)) = (self.inverses.get(k), self.estimates.get(k)) {
                    row.lower.push(field.mul(row.residues[place], field.neg(inverse)));
                    let factor = ratio(row.estimates[place], source[place]);
                    row.estimates
                        .iter_mut()
                        .zip(source)
                        .for_each(|(entry, source)| *entry -= factor * source);
                }
            }
        }
    }

    /// Pivots on the largest entry of an updated row, unless the row has vanished.
    fn pivot(&mut self, row: Row, record: &mut Record) {
        let (field, rank) = (self.field, self.inverses.len());
        let size = |k: &usize| row.estimates[self.columns[*k].place].abs();
        let candidates = (rank..self.columns.len()).filter(|&k| row.residues[self.columns[k].place] != 0);
        let Some(best) = candidates.reduce(|best, k| if size(&k) > size(&best) { k } else { best }) else {
            return;
        };
        self.columns.swap(rank, best);
        let Column { unknown, place, .. } = self.columns[rank];
        let inverse = field.scaled_inverse(row.residues[place]);
        let others = &mut self.columns[rank + 1..];
        others.iter_mut().for_each(|column| column.upper.push(row.residues[column.place]));

        let scaled =
            |column: &Column| (column.unknown, field.mul(row.residues[column.place], field.neg(inverse)));
        record.upper.push(others.iter().map(scaled).filter(|entry| entry.1 != 0));
        let steps = (record.pivots.len() - rank) as u32..;
        let lower = steps.zip(row.lower).map(|(step, value)| (row.equation as u32, step, value));
        record.lower.extend(lower.filter(|entry| entry.2 != 0));
        record.pivots.push(Pivot { equation: row.equation, unknown, inverse });
        self.inverses.push(inverse);
        self.estimates.push(row.estimates);
    }
}
