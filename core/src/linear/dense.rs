//! Dense elimination modulo a prime, for the parts that have filled in.
//!
//! In Doolittle's order each entry of the factors is one dot product, and so one reduction. Rows
//! are taken a panel at a time: a column of `U` is read once per panel, and until the panel's own
//! pivots are chosen its rows are independent of each other. In a large front the earlier pivots
//! reach a tile of the panel as one matrix product ([`Products`]).

use std::ops::Range;

use super::factors::{EliminationLog, Factors, Pivot};
use super::field::Field;
use super::products::Products;
use super::rows::Rows;
use super::{inverse, threads};
use crate::budget::{Budget, Halt};
use crate::dense::subtract_product;

/// The number of columns that are updated together.
const TILE: usize = 128;
/// The number of rows that one thread updates together.
const STRIP: usize = 48;
/// With fewer rows or pivots, splitting residues into floats costs more than it saves.
const BULK_SIDE: usize = 32;

/// Returns the number of rows in a panel. Its own pivots are applied one by one, so it is a small share of the front.
pub(super) fn panel_rows(unknowns: usize) -> usize {
    match unknowns {
        0..384 => 16,
        384..1536 => 2 * STRIP,
        _ => 4 * STRIP,
    }
}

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
    /// The column's entries in the pivots' rows.
    upper: Vec<u64>,
}

/// Consecutive pivots whose rows lie within one set of unknowns.
pub(super) struct Front {
    field: Field,
    /// The pivots' columns in order, and then the others.
    columns: Vec<Column>,
    /// The number of leading columns that may take a pivot.
    eligible: usize,
    inverses: Vec<u64>,
    /// The estimates of each pivot's row in turn, over the pivot's own.
    estimates: Vec<f32>,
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

    /// Returns how many more pivots there may be.
    pub(super) fn room(&self) -> usize {
        self.eligible - self.inverses.len()
    }

    /// Takes a pivot from each row that has one to offer.
    pub(super) fn extend(
        &mut self,
        panel: &mut [Row],
        record: &mut EliminationLog,
        budget: &Budget,
    ) -> Result<(), Halt> {
        let rank = self.inverses.len();
        self.update_all(panel, budget)?;
        for row in panel {
            self.update(std::slice::from_mut(row), rank..self.columns.len(), rank);
            self.update_estimates(std::slice::from_mut(row), rank..self.inverses.len());
            self.pivot(row, record);
        }
        Ok(())
    }

    /// Eliminates the pivots' unknowns from rows that stay active.
    pub(super) fn apply(
        &self,
        panel: &mut [Row],
        record: &mut EliminationLog,
        budget: &Budget,
    ) -> Result<(), Halt> {
        self.update_all(panel, budget)?;
        for row in panel {
            record_lower(row, record);
            self.columns[..self.inverses.len()].iter().for_each(|column| row.residues[column.place] = 0);
        }
        Ok(())
    }

    /// Applies all pivots to a panel.
    fn update_all(&self, panel: &mut [Row], budget: &Budget) -> Result<(), Halt> {
        if panel.len() <= STRIP {
            return self.update_strip(panel, budget);
        }
        let work = panel.len() * self.inverses.len() * self.columns.len() / 2;
        let mut strips: Vec<_> = panel.chunks_mut(STRIP).collect();
        threads::try_each(&mut strips, work, |_, strip| self.update_strip(strip, budget))
    }

    /// Applies all pivots to some rows, a tile of columns at a time.
    fn update_strip(&self, rows: &mut [Row], budget: &Budget) -> Result<(), Halt> {
        let (rank, mut products) = (self.inverses.len(), Products::default());
        let in_bulk = rows.len().min(rank) >= BULK_SIDE;
        for start in (0..self.columns.len()).step_by(TILE) {
            budget.check()?;
            let tile = start..self.columns.len().min(start + TILE);
            let (done, pivots) = (start.min(rank), start.min(rank)..tile.end.min(rank));
            if in_bulk {
                let columns = &self.columns[tile.clone()];
                let lower: Vec<&[u64]> = rows.iter().map(|row| &row.lower[..]).collect();
                let upper: Vec<&[u64]> = columns.iter().map(|column| &column.upper[..]).collect();
                let sums = products.of(self.field, &lower, &upper, done);
                for (row, sums) in rows.iter_mut().zip(sums.chunks(columns.len())) {
                    for (column, &sum) in columns.iter().zip(sums) {
                        row.residues[column.place] = self.field.add(row.residues[column.place], sum);
                    }
                }
                self.update(rows, tile, done);
                self.update_estimates_in_bulk(rows, pivots);
            } else {
                self.update(rows, tile, 0);
                self.update_estimates(rows, pivots);
            }
        }
        Ok(())
    }

    fn update_estimates(&self, rows: &mut [Row], pivots: Range<usize>) {
        for k in pivots {
            for row in rows.iter_mut() {
                let factor = row.estimates[self.columns[k].place];
                subtract(&mut row.estimates, factor, &self.estimates[k * self.columns.len()..]);
            }
        }
    }

    /// Finds the multipliers from the pivots' own columns, and applies them in one product.
    fn update_estimates_in_bulk(&self, rows: &mut [Row], pivots: Range<usize>) {
        let (count, width) = (pivots.len(), self.columns.len());
        if count == 0 {
            return;
        }
        let sources: Vec<&[f32]> =
            self.estimates[pivots.start * width..pivots.end * width].chunks(width).collect();
        let own = |row: &[f32]| -> Vec<f32> {
            self.columns[pivots.clone()].iter().map(|column| row[column.place]).collect()
        };
        let triangle: Vec<Vec<f32>> = sources.iter().copied().map(own).collect();
        let mut factors: Vec<f32> = rows.iter().flat_map(|row| own(&row.estimates)).collect();
        for factors in factors.chunks_mut(count) {
            for k in 0..count {
                let factor = factors[k];
                subtract(&mut factors[k + 1..], factor, &triangle[k][k + 1..]);
            }
        }
        let mut rows: Vec<&mut [f32]> = rows.iter_mut().map(|row| &mut row.estimates[..]).collect();
        subtract_product::<f32, 16>(&mut rows, &factors, &sources);
    }

    /// Applies the pivots from `first` on to some columns, all earlier columns being done.
    fn update(&self, rows: &mut [Row], columns: Range<usize>, first: usize) {
        let field = self.field;
        if first == self.inverses.len() {
            return;
        }
        for k in columns {
            let Column { place, ref upper, .. } = self.columns[k];
            let (upper, pivot) = (&upper[first..], self.inverses.get(k));
            for row in rows.iter_mut() {
                let sum = field.dot(0, &row.lower[first..], upper, |value| value);
                row.residues[place] = field.add(row.residues[place], sum);
                if let Some(&inverse) = pivot {
                    row.lower.push(field.mul(row.residues[place], field.neg(inverse)));
                }
            }
        }
    }

    /// Pivots on the largest eligible entry of an updated row, unless they have all vanished.
    fn pivot(&mut self, row: &Row, record: &mut EliminationLog) {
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
        self.estimates.extend(row.estimates.iter().map(|estimate| estimate * scale));
    }
}

/// The factors of a dense square matrix of residues.
pub(super) struct DenseFactors {
    factors: Factors,
    /// The position of each unknown.
    positions: Vec<usize>,
    solution: Vec<u64>,
}

impl DenseFactors {
    /// Returns `None` if the matrix is singular. Entries beyond the square are ignored.
    pub(super) fn new(field: Field, rows: &[Vec<u64>], budget: &Budget) -> Result<Option<Self>, Halt> {
        let size = rows.len();
        let upper = Rows::with_capacity(size, size * size / 2);
        let mut record = EliminationLog { pivots: Vec::new(), lower: Vec::new(), upper, singletons: 0 };
        let mut front = Front::new(field, &(0..size as u32).collect::<Vec<_>>(), size);
        let order: Vec<usize> = (0..size).collect();
        for equations in order.chunks(panel_rows(size)) {
            let mut panel = vec![Row::default(); equations.len()];
            for (row, &i) in panel.iter_mut().zip(equations) {
                row.reset(i, rows[i][..size].iter().map(|&residue| (residue, 0.0)));
            }
            front.extend(&mut panel, &mut record, budget)?;
        }
        if front.room() > 0 {
            return Ok(None);
        }
        let positions = inverse(size, record.pivots.iter().map(|pivot| pivot.unknown));
        let factors =
            Factors::new(field, &record, &order, std::slice::from_ref(&(0..size)), &order, &positions);
        Ok(Some(Self { factors, positions, solution: vec![0; size] }))
    }

    /// Solves for right-hand sides below `p²` in size.
    pub(super) fn solve(&mut self, rhs: &[i128], x: &mut [u64]) {
        self.factors.solve(0..rhs.len(), rhs, &mut self.solution);
        x.iter_mut().zip(&self.positions).for_each(|(x, &position)| *x = self.solution[position]);
    }
}

fn subtract(row: &mut [f32], factor: f32, source: &[f32]) {
    row.iter_mut().zip(source).for_each(|(entry, source)| *entry -= factor * source);
}

/// Records the multipliers of the latest pivots.
fn record_lower(row: &Row, record: &mut EliminationLog) {
    let steps = (record.pivots.len() - row.lower.len()) as u32..;
    let lower = steps.zip(&row.lower).map(|(step, &value)| (row.equation as u32, step, value));
    record.lower.extend(lower.filter(|entry| entry.2 != 0));
}

/// Returns a quotient of estimates, or zero where rounding or range has left them meaningless.
pub(super) fn ratio(a: f32, b: f32) -> f32 {
    Some(a / b).filter(|ratio| ratio.is_finite()).unwrap_or(0.0)
}
