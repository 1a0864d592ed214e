//! Sparse Gaussian elimination modulo a prime.
//!
//! Any nonzero residue is a valid pivot, so pivots are chosen for sparsity: a small Markowitz cost
//! `(r − 1)(c − 1)` among a few of the shortest rows and columns. Residues say nothing of size, so
//! each entry carries a float that undergoes the same operations, and ties go to the largest.

use std::collections::HashMap;

use super::dense;
use super::factors::{Pivot, Record};
use super::field::Field;
use super::rows::Rows;
use crate::budget::{Budget, Halt};
use crate::scalar::{Dyadic, Ring, Wide};
use crate::sparse::SparseMatrix;

/// The number of rows and columns searched for a pivot (Zlatev 1980).
const SEARCHED_LINES: usize = 4;
/// The dense kernel takes over when this share of the active part is filled.
const DENSE_SHARE: f64 = 0.6;
/// A row is indexed rather than scanned when it is this many times longer than the pivot's.
const INDEX_RATIO: usize = 32;
/// The number of entries visited between two looks at the budget.
const POLL_WORK: usize = 1 << 18;
const ABSENT: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) unknown: u32,
    /// The entry's real value, roughly, with its equation scaled to a largest entry of one.
    pub(super) estimate: f32,
    pub(super) residue: u64,
}

/// Eliminates until no nonzero residue is left.
pub(super) fn eliminate(
    equations: &SparseMatrix<Dyadic>,
    field: Field,
    budget: &Budget,
) -> Result<Record, Halt> {
    let mut active = Active::new(equations, field, budget)?;
    let (size, entries) = (equations.rows().min(equations.columns()), active.entries);
    let mut record = Record {
        pivots: Vec::with_capacity(size),
        lower: Vec::with_capacity(entries),
        upper: Rows::with_capacity(size, entries),
        singletons: 0,
    };
    // An entry that the prime divides is missing here, and its column only seems a singleton.
    let mut leading = entries == equations.values().len();
    while let Some((row, column, cost)) = active.search() {
        let area = active.row_counts.lines as f64 * active.column_counts.lines as f64;
        if cost > 64 && active.entries as f64 >= DENSE_SHARE * area {
            dense::eliminate(active.rows, equations.rows(), field, &mut record, budget)?;
            break;
        }
        leading &= active.column_counts.count[column] == 1;
        record.singletons += usize::from(leading);
        active.pivot(row, column, &mut record);
        if active.work > POLL_WORK {
            active.work = 0;
            budget.check()?;
        }
    }
    Ok(record)
}

/// The equations that have no pivot yet.
struct Active {
    field: Field,
    rows: Vec<Vec<Entry>>,
    /// Where each unknown stands in a long row, so that a dense row costs no scan per pivot.
    indexes: Vec<Option<HashMap<u32, u32>>>,
    /// The rows of each column. Those that have lost their entry are dropped only when met.
    columns: Vec<Vec<u32>>,
    row_counts: Buckets,
    column_counts: Buckets,
    entries: usize,
    /// Where each unknown stands in the pivot's row.
    places: Vec<u32>,
    /// The last row that was found to share each entry of the pivot's row.
    shared: Vec<u32>,
    work: usize,
}

impl Active {
    fn new(equations: &SparseMatrix<Dyadic>, field: Field, budget: &Budget) -> Result<Self, Halt> {
        let mut counts = vec![0; equations.rows()];
        let mut rows = Vec::with_capacity(equations.columns());
        let mut sizes = Vec::new();
        for k in 0..equations.columns() {
            if k % 256 == 0 {
                budget.check()?;
            }
            sizes.clear();
            sizes.extend(equations.column(k).map_while(|(_, value)| Some(value.to_i64()? as f64)));
            if sizes.len() < equations.column(k).len() {
                let values = equations.column(k).map(|(_, value)| value.to_wide());
                let largest = values.clone().map(Wide::abs).fold(Wide::ONE, |a, b| if b > a { b } else { a });
                sizes.clear();
                sizes.extend(values.map(|value| (value / largest).to_float::<f64>()));
            }
            let scale = sizes.iter().fold(1.0, |largest, size| size.abs().max(largest)).recip();
            let mut row = Vec::with_capacity(sizes.len() + 2);
            for ((unknown, value), size) in equations.column(k).zip(&sizes) {
                let residue = field.of_dyadic(value);
                if residue != 0 {
                    row.push(Entry { unknown: unknown as u32, estimate: (size * scale) as f32, residue });
                    counts[unknown] += 1;
                }
            }
            rows.push(row);
        }
        let mut columns: Vec<Vec<u32>> =
            counts.iter().map(|&count| Vec::with_capacity(2 * count as usize)).collect();
        for (k, row) in rows.iter().enumerate() {
            row.iter().for_each(|entry| columns[entry.unknown as usize].push(k as u32));
        }
        Ok(Self {
            field,
            indexes: vec![None; rows.len()],
            row_counts: Buckets::new(rows.iter().map(|row| row.len() as u32).collect(), columns.len()),
            column_counts: Buckets::new(counts, rows.len()),
            entries: rows.iter().map(Vec::len).sum(),
            places: vec![ABSENT; columns.len()],
            shared: Vec::new(),
            work: 0,
            rows,
            columns,
        })
    }

    fn find(&self, row: usize, unknown: u32) -> Option<usize> {
        match &self.indexes[row] {
            Some(index) => index.get(&unknown).map(|&at| at as usize),
            None => self.rows[row].iter().position(|entry| entry.unknown == unknown),
        }
    }

    /// The row, column and cost of the next pivot.
    fn search(&mut self) -> Option<(usize, usize, u64)> {
        let mut best = None;
        let (mut least, mut largest, mut searched) = (u64::MAX, 0.0, 0);
        for count in (1..).take_while(|_| self.entries > 0) {
            // What has not been seen lies in a row and a column of at least this count.
            let others = count as u64 - 1;
            let enough = |least, searched| least <= others * others || searched >= SEARCHED_LINES;
            let mut column = self.column_counts.first(count);
            while column != ABSENT && !enough(least, searched) {
                let j = column as usize;
                self.columns[j].retain(|&i| !self.rows[i as usize].is_empty());
                for i in self.columns[j].iter().map(|&i| i as usize) {
                    let cost = others * (self.rows[i].len() as u64 - 1);
                    let Some(at) = (cost <= least).then(|| self.find(i, column)).flatten() else { continue };
                    let size = self.rows[i][at].estimate.abs();
                    if cost < least || size > largest {
                        (best, least, largest) = (Some((i, j, cost)), cost, size);
                    }
                }
                (column, searched) = (self.column_counts.next[j], searched + 1);
            }
            let mut row = self.row_counts.first(count);
            while row != ABSENT && !enough(least, searched) {
                let i = row as usize;
                for entry in &self.rows[i] {
                    let (j, size) = (entry.unknown as usize, entry.estimate.abs());
                    let cost = others * u64::from(self.column_counts.count[j] - 1);
                    if cost < least || (cost == least && size > largest) {
                        (best, least, largest) = (Some((i, j, cost)), cost, size);
                    }
                }
                (row, searched) = (self.row_counts.next[i], searched + 1);
            }
            if enough(least, searched) || least <= (count as u64).pow(2) {
                break;
            }
        }
        best
    }

    /// Pivots on the row's largest entry among those whose columns are no longer than `column`.
    fn pivot(&mut self, row: usize, column: usize, record: &mut Record) {
        let field = self.field;
        let mut source = std::mem::take(&mut self.rows[row]);
        self.indexes[row] = None;
        self.row_counts.set(row, 0);
        self.entries -= source.len();
        let counts = &self.column_counts.count;
        let mut at = source.iter().position(|entry| entry.unknown as usize == column).unwrap_or_default();
        for (k, entry) in source.iter().enumerate() {
            if counts[entry.unknown as usize] <= counts[column]
                && entry.estimate.abs() > source[at].estimate.abs()
            {
                at = k;
            }
        }
        let pivot = source.swap_remove(at);
        let unknown = pivot.unknown as usize;
        let inverse = field.scaled_inverse(pivot.residue);
        let scaled = |residue| field.mul(residue, field.neg(inverse));

        // The changing columns leave their buckets once, not for each entry that comes or goes.
        for (k, entry) in source.iter().enumerate() {
            self.places[entry.unknown as usize] = k as u32;
            self.column_counts.unlink(entry.unknown as usize);
            self.column_counts.count[entry.unknown as usize] -= 1;
        }
        self.shared.clear();
        self.shared.resize(source.len(), ABSENT);
        for target in std::mem::take(&mut self.columns[unknown]) {
            let i = target as usize;
            self.choose_access(i, source.len() + 1);
            let Some(at) = self.find(i, pivot.unknown) else { continue };
            let before = self.rows[i].len();
            let entry = self.remove(i, at);
            let multiplier = scaled(entry.residue);
            record.lower.push((target, record.pivots.len() as u32, multiplier));
            self.add_multiple(i, &source, multiplier, ratio(-entry.estimate, pivot.estimate));
            self.entries = self.entries + self.rows[i].len() - before;
            self.row_counts.set(i, self.rows[i].len() as u32);
            self.work += source.len() + 16;
        }
        self.column_counts.set(unknown, 0);
        for entry in &source {
            self.places[entry.unknown as usize] = ABSENT;
            self.column_counts.link(entry.unknown as usize);
        }
        record.upper.push(source.iter().map(|entry| (entry.unknown as usize, scaled(entry.residue))));
        record.pivots.push(Pivot { equation: row, unknown, inverse });
    }

    /// Builds or drops a row's index. The two thresholds differ, so that it does not come and go.
    fn choose_access(&mut self, i: usize, lookups: usize) {
        let (row, index) = (&self.rows[i], &mut self.indexes[i]);
        if index.is_none() && row.len() > INDEX_RATIO * (lookups + 4) {
            *index = Some(row.iter().zip(0..).map(|(entry, at)| (entry.unknown, at)).collect());
        } else if index.is_some() && row.len() < INDEX_RATIO / 8 * lookups {
            *index = None;
        }
    }

    fn remove(&mut self, i: usize, at: usize) -> Entry {
        let entry = self.rows[i].swap_remove(at);
        if let Some(index) = &mut self.indexes[i] {
            index.remove(&entry.unknown);
            index.extend(self.rows[i].get(at).map(|moved| (moved.unknown, at as u32)));
        }
        entry
    }

    /// Adds a multiple of the pivot's row to row `i`.
    fn add_multiple(&mut self, i: usize, source: &[Entry], multiplier: u64, estimate: f32) {
        let (field, row, stamp) = (self.field, &mut self.rows[i], i as u32);
        let mut cancelled = Vec::new();
        let mut update = |at: usize, entry: &mut Entry, k: usize| {
            entry.residue = field.add(entry.residue, field.mul(multiplier, source[k].residue));
            entry.estimate += estimate * source[k].estimate;
            self.shared[k] = stamp;
            if entry.residue == 0 {
                cancelled.push(at);
            }
        };
        if let Some(index) = &self.indexes[i] {
            for (k, entry) in source.iter().enumerate() {
                if let Some(&at) = index.get(&entry.unknown) {
                    update(at as usize, &mut row[at as usize], k);
                }
            }
        } else if !source.is_empty() {
            for (at, entry) in row.iter_mut().enumerate() {
                let k = self.places[entry.unknown as usize];
                if k != ABSENT {
                    update(at, entry, k as usize);
                }
            }
        }
        for (entry, _) in source.iter().zip(&self.shared).filter(|&(_, &shared)| shared != stamp) {
            if let Some(index) = &mut self.indexes[i] {
                index.insert(entry.unknown, row.len() as u32);
            }
            let residue = field.mul(multiplier, entry.residue);
            row.push(Entry { unknown: entry.unknown, estimate: estimate * entry.estimate, residue });
            self.columns[entry.unknown as usize].push(stamp);
            self.column_counts.count[entry.unknown as usize] += 1;
        }
        cancelled.sort_unstable();
        for &at in cancelled.iter().rev() {
            let entry = self.remove(i, at);
            self.column_counts.count[entry.unknown as usize] -= 1;
        }
    }
}

/// A quotient of estimates, or zero where rounding or range has left them meaningless.
pub(super) fn ratio(a: f32, b: f32) -> f32 {
    Some(a / b).filter(|ratio| ratio.is_finite()).unwrap_or(0.0)
}

/// The nonempty rows or columns, in a doubly linked list for each count of entries.
struct Buckets {
    count: Vec<u32>,
    heads: Vec<u32>,
    next: Vec<u32>,
    previous: Vec<u32>,
    lines: usize,
}

impl Buckets {
    fn new(count: Vec<u32>, largest: usize) -> Self {
        let links = vec![ABSENT; count.len()];
        let mut buckets =
            Self { count, heads: vec![ABSENT; largest + 1], next: links.clone(), previous: links, lines: 0 };
        (0..buckets.count.len()).rev().for_each(|line| buckets.link(line));
        buckets
    }

    fn first(&self, count: usize) -> u32 {
        self.heads.get(count).copied().unwrap_or(ABSENT)
    }

    fn set(&mut self, line: usize, count: u32) {
        self.unlink(line);
        self.count[line] = count;
        self.link(line);
    }

    fn link(&mut self, line: usize) {
        if self.count[line] > 0 {
            let next = std::mem::replace(&mut self.heads[self.count[line] as usize], line as u32);
            (self.previous[line], self.next[line]) = (ABSENT, next);
            if next != ABSENT {
                self.previous[next as usize] = line as u32;
            }
            self.lines += 1;
        }
    }

    /// Takes a nonempty line out of its list.
    fn unlink(&mut self, line: usize) {
        let (previous, next) = (self.previous[line], self.next[line]);
        match previous {
            ABSENT => self.heads[self.count[line] as usize] = next,
            _ => self.next[previous as usize] = next,
        }
        if next != ABSENT {
            self.previous[next as usize] = previous;
        }
        self.lines -= 1;
    }
}
