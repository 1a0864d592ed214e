//! Hands filled blocks of the active part to the dense kernel.
//!
//! A pivot fills the block where its column's rows meet its row's columns. A row and a column with
//! no entry outside that block make a further pivot that causes no fill. All of those are taken
//! together, so that the block is read and written once, as in a multifrontal method.

use super::{Active, Entry};
use crate::budget::{Budget, Halt};
use crate::linear::dense::{Front, Row, panel_rows};
use crate::linear::factors::EliminationLog;

/// A front with fewer pivots than this does not repay the copying.
const LEAST_PIVOTS: usize = 3;

impl Active {
    /// Takes the pivots that stay within a full block, whose columns are out of their buckets.
    pub(super) fn eliminate_within(
        &mut self,
        mut targets: Vec<usize>,
        source: &[Entry],
        record: &mut EliminationLog,
        budget: &Budget,
    ) -> Result<(), Halt> {
        let inner_row = |i: &&usize| self.rows[**i].len() == source.len();
        let inner_column = |j: &u32| self.column_counts.count[*j as usize] as usize == targets.len();
        let unknowns = source.iter().map(|entry| entry.unknown);
        let eligible = unknowns.clone().filter(inner_column).count();
        if eligible.min(targets.iter().filter(inner_row).count()) < LEAST_PIVOTS {
            return Ok(());
        }
        let candidates: Vec<usize> = targets.iter().filter(inner_row).copied().collect();
        let mut unknowns: Vec<u32> = unknowns.collect();
        unknowns.sort_by_key(|j| !inner_column(j));

        let first = record.pivots.len();
        let front = self.factorise(&candidates, &unknowns, eligible, record, budget)?;
        for pivot in &record.pivots[first..] {
            self.take_row(pivot.equation);
        }
        let taken = (record.pivots.len() - first) as u32;
        unknowns.iter().for_each(|&j| self.column_counts.count[j as usize] -= taken);
        targets.retain(|&i| !self.rows[i].is_empty());

        let height = panel_rows(unknowns.len());
        let mut panel = vec![Row::default(); height];
        let mut zeros = Vec::new();
        let mut spots = vec![0; height * unknowns.len()];
        for targets in targets.chunks(height) {
            for ((&i, row), spots) in targets.iter().zip(&mut panel).zip(spots.chunks_mut(unknowns.len())) {
                self.gather(i, &unknowns, row);
                spots.copy_from_slice(&self.spots);
            }
            front.apply(&mut panel[..targets.len()], record, budget)?;
            for ((&i, row), spots) in targets.iter().zip(&panel).zip(spots.chunks(unknowns.len())) {
                zeros.clear();
                let entries = &mut self.rows[i];
                for ((&at, &residue), &estimate) in spots.iter().zip(&row.residues).zip(&row.estimates) {
                    let at = at as usize;
                    (entries[at].residue, entries[at].estimate) = (residue, estimate);
                    if residue == 0 {
                        zeros.push(at);
                    }
                }
                self.remove_zeros(i, &mut zeros);
                self.entries -= zeros.len();
                self.row_counts.set(i, self.rows[i].len() as u32);
            }
        }
        Ok(())
    }

    /// Eliminates all that is left as one dense matrix.
    pub(super) fn finish_densely(mut self, record: &mut EliminationLog, budget: &Budget) -> Result<(), Halt> {
        let rows: Vec<usize> = (0..self.rows.len()).filter(|&i| !self.rows[i].is_empty()).collect();
        let unknowns: Vec<u32> =
            (0..).zip(&self.column_counts.count).filter(|line| *line.1 > 0).map(|line| line.0).collect();
        self.factorise(&rows, &unknowns, unknowns.len(), record, budget).map(drop)
    }

    /// Pivots in the given rows, which lie within `unknowns`, on the first `eligible` of those.
    fn factorise(
        &mut self,
        rows: &[usize],
        unknowns: &[u32],
        eligible: usize,
        record: &mut EliminationLog,
        budget: &Budget,
    ) -> Result<Front, Halt> {
        unknowns.iter().zip(0..).for_each(|(&j, place)| self.places[j as usize] = place);
        let mut front = Front::new(self.field, unknowns, eligible);
        let height = panel_rows(unknowns.len());
        let mut panel = vec![Row::default(); height];
        for rows in rows.chunks(height) {
            if front.room() == 0 {
                break;
            }
            rows.iter().zip(&mut panel).for_each(|(&i, row)| self.gather(i, unknowns, row));
            front.extend(&mut panel[..rows.len()], record, budget)?;
        }
        Ok(front)
    }

    /// Locates row `i`, and writes it out over `unknowns`.
    fn gather(&mut self, i: usize, unknowns: &[u32], row: &mut Row) {
        self.locate(i, unknowns.iter().copied(), unknowns.len());
        let entries = self.spots.iter().map(|&at| self.rows[i].get(at as usize));
        row.reset(i, entries.map(|entry| entry.map_or((0, 0.0), |entry| (entry.residue, entry.estimate))));
    }
}
