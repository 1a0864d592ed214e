//! Sparse Gaussian elimination modulo a prime.
//!
//! Any nonzero residue is a valid pivot, so pivots are chosen for sparsity: a small Markowitz cost
//! `(r − 1)(c − 1)` among a few of the shortest rows and columns. Residues say nothing of size, so
//! each entry carries a float that undergoes the same operations, and ties go to the largest.

mod fronts;

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use smallvec::SmallVec;

use super::Unsolved;
use super::buckets::{ABSENT, Buckets};
use super::dense::ratio;
use super::factors::{EliminationLog, Pivot};
use super::field::{Field, scramble};
use super::rows::Rows;
use crate::budget::{Budget, Halt};
use crate::scalar::{Dyadic, Ring, Wide};
use crate::sparse::SparseMatrix;

/// The number of rows and columns searched for a pivot (Zlatev 1980).
const SEARCHED_LINES: usize = 4;
/// The dense kernel takes over when this share of the active part is filled.
const DENSE_SHARE: f64 = 0.6;
/// A filled block with fewer rows or columns is not worth writing out densely.
const FRONT_SIDE: usize = 8;
/// A row is indexed rather than scanned when it is this many times longer than the pivot's.
const INDEX_RATIO: usize = 32;
/// The number of entries visited between two looks at the budget.
const POLL_WORK: usize = 1 << 18;
/// An entry is held twice at the peak, in up to 16 bytes each: as recorded, and as active or sorted.
const ENTRY_BYTES: u64 = 32;

#[derive(Clone, Copy)]
struct Entry {
    unknown: u32,
    /// The entry's real value, roughly, with its equation scaled to a largest entry of one.
    estimate: f32,
    residue: u64,
}

/// Eliminates until no nonzero residue is left.
pub(super) fn eliminate(
    equations: &SparseMatrix<Dyadic>,
    field: Field,
    budget: &Budget,
) -> Result<EliminationLog, Unsolved> {
    let mut active = Active::new(equations, field, budget)?;
    let (size, entries) = (equations.rows().min(equations.columns()), active.entries);
    let mut record = EliminationLog {
        pivots: Vec::with_capacity(size),
        lower: Vec::with_capacity(entries),
        upper: Rows::with_capacity(size, entries),
        singletons: 0,
    };
    // An entry that the prime divides is missing here, and its column only seems a singleton.
    let mut leading = entries == equations.values().len();
    while let Some((row, column, cost)) = active.search() {
        let area = active.row_counts.lines as f64 * active.column_counts.lines as f64;
        if cost >= FRONT_SIDE.pow(2) as u64 && active.entries as f64 >= DENSE_SHARE * area {
            afford(record.entries() + area as usize, budget)?;
            active.finish_densely(&mut record, budget)?;
            break;
        }
        leading &= active.column_counts.count[column] == 1;
        record.singletons += usize::from(leading);
        active.pivot(row, column, &mut record, budget)?;
        afford(record.entries() + active.entries, budget)?;
    }
    Ok(record)
}

/// Fails if factors with so many entries break the memory limit.
fn afford(entries: usize, budget: &Budget) -> Result<(), Unsolved> {
    let bytes = entries as u64 * ENTRY_BYTES;
    if budget.memory.is_some_and(|limit| bytes > limit) { Err(Unsolved::TooLarge { bytes }) } else { Ok(()) }
}

/// The equations that have no pivot yet.
struct Active {
    field: Field,
    rows: Vec<Vec<Entry>>,
    /// Where each unknown stands in a long row, so that a dense row costs no scan per pivot.
    indexes: Vec<Option<HashMap<u32, u32, BuildHasherDefault<UnknownHasher>>>>,
    /// The rows of each column. Those that have lost their entry are dropped only when met.
    columns: Vec<Vec<u32>>,
    row_counts: Buckets,
    column_counts: Buckets,
    entries: usize,
    /// Where each unknown stands in the pivot's row, or in the dense block.
    places: Vec<u32>,
    /// Where each unknown of the pivot's row stands in the row last located.
    spots: Vec<u32>,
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
            let mut row = Vec::with_capacity(sizes.len() + 3);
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
            spots: Vec::new(),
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

    /// Returns the row, column and cost of the next pivot.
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
                    if cost > least {
                        continue;
                    }
                    let Some(at) = self.find(i, column) else { continue };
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
    fn pivot(
        &mut self,
        row: usize,
        column: usize,
        record: &mut EliminationLog,
        budget: &Budget,
    ) -> Result<(), Halt> {
        let field = self.field;
        let mut source = self.take_row(row);
        self.spend(source.len(), budget)?;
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
        self.places[unknown] = source.len() as u32;
        self.column_counts.unlink(unknown);
        let (first_operation, mut cancelled) = (record.lower.len(), false);
        let mut zeros = SmallVec::new();
        for target in std::mem::take(&mut self.columns[unknown]) {
            let i = target as usize;
            self.choose_access(i, source.len() + 1);
            self.locate(i, source.iter().chain([&pivot]).map(|entry| entry.unknown), source.len() + 1);
            let (at, before) = (self.spots[source.len()] as usize, self.rows[i].len());
            let Some(&entry) = self.rows[i].get(at) else { continue };
            let multiplier = scaled(entry.residue);
            record.lower.push((target, record.pivots.len() as u32, multiplier));
            zeros.clear();
            self.add_multiple(i, &source, multiplier, ratio(-entry.estimate, pivot.estimate), &mut zeros);
            cancelled |= !zeros.is_empty();
            zeros.push(at);
            self.remove_zeros(i, &mut zeros);
            self.entries = self.entries + self.rows[i].len() - before;
            self.row_counts.set(i, self.rows[i].len() as u32);
            self.spend(source.len(), budget)?;
        }
        (self.column_counts.count[unknown], self.places[unknown]) = (0, ABSENT);
        record.upper.push(source.iter().map(|entry| (entry.unknown as usize, scaled(entry.residue))));
        record.pivots.push(Pivot { equation: row, unknown, inverse });
        let operations = &record.lower[first_operation..];
        if !cancelled && source.len().min(operations.len()) >= FRONT_SIDE {
            let targets = operations.iter().map(|operation| operation.0 as usize).collect();
            self.eliminate_within(targets, &source, record, budget)?;
        }
        for entry in &source {
            self.places[entry.unknown as usize] = ABSENT;
            self.column_counts.link(entry.unknown as usize);
        }
        Ok(())
    }

    /// Counts an operation on a row, and looks at the budget now and then.
    fn spend(&mut self, entries: usize, budget: &Budget) -> Result<(), Halt> {
        self.work += entries + 16;
        if self.work < POLL_WORK {
            return Ok(());
        }
        self.work = 0;
        budget.check()
    }

    /// Takes a row out, but leaves its columns' counts to the caller.
    fn take_row(&mut self, i: usize) -> Vec<Entry> {
        self.indexes[i] = None;
        self.row_counts.set(i, 0);
        self.entries -= self.rows[i].len();
        std::mem::take(&mut self.rows[i])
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

    /// Sets `spots` for row `i` and the `count` unknowns that have a place, given in that order.
    fn locate(&mut self, i: usize, unknowns: impl Iterator<Item = u32>, count: usize) {
        self.spots.clear();
        if let Some(index) = &self.indexes[i] {
            self.spots.extend(unknowns.map(|unknown| index.get(&unknown).copied().unwrap_or(ABSENT)));
        } else {
            // Other unknowns go to a spare spot: a branch here could not be predicted.
            self.spots.resize(count + 1, ABSENT);
            let (spots, places) = (&mut self.spots[..], &self.places[..]);
            for (entry, at) in self.rows[i].iter().zip(0..) {
                spots[count.min(places[entry.unknown as usize] as usize)] = at;
            }
            self.spots.pop();
        }
    }

    /// Adds a multiple of the pivot's row to the located row `i`, and lists the entries that cancel.
    fn add_multiple(
        &mut self,
        i: usize,
        source: &[Entry],
        multiplier: u64,
        estimate: f32,
        zeros: &mut SmallVec<[usize; 4]>,
    ) {
        let (field, row) = (self.field, &mut self.rows[i]);
        let before = row.len();
        for (entry, &at) in source.iter().zip(&self.spots) {
            let (residue, estimate) = (field.mul(multiplier, entry.residue), estimate * entry.estimate);
            if let Some(sum) = row.get_mut(at as usize) {
                sum.residue = field.add(sum.residue, residue);
                sum.estimate += estimate;
                if sum.residue == 0 {
                    zeros.push(at as usize);
                }
            } else {
                row.push(Entry { unknown: entry.unknown, estimate, residue });
            }
        }
        for (entry, at) in row[before..].iter().zip(before as u32..) {
            self.columns[entry.unknown as usize].push(i as u32);
            self.column_counts.count[entry.unknown as usize] += 1;
            if let Some(index) = &mut self.indexes[i] {
                index.insert(entry.unknown, at);
            }
        }
    }

    /// Removes entries whose columns are out of their buckets.
    fn remove_zeros(&mut self, i: usize, places: &mut [usize]) {
        places.sort_unstable();
        for &at in places.iter().rev() {
            let entry = self.remove(i, at);
            self.column_counts.count[entry.unknown as usize] -= 1;
        }
    }
}

/// Hashes an unknown's number in a few cycles.
#[derive(Default)]
struct UnknownHasher(u64);

impl Hasher for UnknownHasher {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |key, &byte| key.rotate_right(8) ^ u64::from(byte) << 24);
    }

    fn finish(&self) -> u64 {
        scramble(self.0)
    }
}
