//! The left-looking supernodal factorisation (Ng and Peyton 1993).
//!
//! Each panel of a supernode subtracts the products of earlier panels, and is then factorised as a
//! dense block. Every entry undergoes the same operations in the same order, whoever computes it.

mod double_double;
mod kernel;
mod plan;
mod schedule;
mod solve;

use std::time::Instant;

use super::pattern::Pattern;
use super::supernode::Supernodes;
use super::{Breakdown, Pivots};
use crate::simd::vectorised;
pub(crate) use kernel::Kernel;
use kernel::{COLUMNS, Packed, Source, Target, subtract_multiple};
use plan::Panel;
pub(super) use plan::Plan;
use schedule::Finished;
pub(super) use solve::solve;

/// What a factorisation reads.
pub(super) struct Factorisation<'a, F> {
    pub(super) nodes: &'a Supernodes,
    pub(super) plan: &'a Plan,
    /// The matrix's lower triangle.
    pub(super) pattern: &'a Pattern,
    pub(super) values: &'a [F],
    pub(super) pivots: Pivots<'a, F>,
}

/// The working memory of one thread.
struct Scratch<F> {
    packed: Packed<F>,
    /// The place of each row of the matrix in the supernode at hand.
    row_places: Vec<u32>,
    /// The places of a source's rows.
    places: Vec<u32>,
}

impl<F: Kernel> Scratch<F> {
    fn new(rows: usize) -> Self {
        Self { packed: Packed::new(), row_places: vec![0; rows], places: Vec::new() }
    }

    /// Subtracts the product of earlier columns of the target's own supernode.
    fn update_within(&mut self, target: &mut Target<'_, F>, source: Source<'_, F>) {
        self.places.clear();
        self.places.extend(target.first as u32..target.height as u32);
        let columns = target.values.len() / target.height;
        self.packed.update(target, source, &self.places, columns);
    }
}

impl<F: Kernel> Factorisation<'_, F> {
    /// Computes the factors, with each pivot on the diagonal, and the pivots' inverses.
    pub(super) fn run(&self, factors: &mut [F], inverse_pivots: &mut [F]) -> Result<(), Breakdown> {
        let scratch = || Scratch::new(self.pattern.len());
        schedule::run(self.plan, factors, scratch, |panel, values, finished, scratch| {
            self.finish(panel, values, finished, scratch)
        })?;
        for node in self.nodes.iter() {
            (0..node.width)
                .for_each(|k| inverse_pivots[node.first + k] = F::one() / node.column(factors, k)[k]);
        }
        Ok(())
    }

    /// Computes the values of one panel.
    fn finish(
        &self,
        panel: &Panel,
        values: &mut [F],
        finished: &Finished<'_, F>,
        scratch: &mut Scratch<F>,
    ) -> Result<(), Breakdown> {
        if panel.is_top && self.pivots.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Breakdown);
        }
        let (s, first) = (panel.node as usize, panel.first as usize);
        let node = self.nodes.get(s);
        node.rows.iter().zip(0..).for_each(|(&row, place)| scratch.row_places[row as usize] = place);
        let mut target = Target { values, height: node.height(), first };
        self.assemble(s, &mut target, finished, scratch)?;
        for (index, first) in self.plan.panels_of(s).take_while(|earlier| earlier.1 < first) {
            let source = Source { values: finished.wait_for(index)?, height: node.height(), first };
            scratch.update_within(&mut target, source);
        }
        self.eliminate(target, node.first, scratch)
    }

    /// Sets columns of the supernode `s` to those of the matrix, less the products of its descendants.
    fn assemble(
        &self,
        s: usize,
        target: &mut Target<'_, F>,
        finished: &Finished<'_, F>,
        scratch: &mut Scratch<F>,
    ) -> Result<(), Breakdown> {
        let Scratch { packed, row_places, places } = scratch;
        let first = self.nodes.get(s).first + target.first;
        let end = first + target.values.len() / target.height;
        target.values.fill(F::zero());
        for (column, k) in target.values.chunks_mut(target.height).zip(first..) {
            for entry in self.pattern.span(k) {
                column[row_places[self.pattern.rows[entry] as usize] as usize] = self.values[entry];
            }
        }
        for update in self.plan.updates(s) {
            let [lowest, highest] = update.columns.map(|column| column as usize);
            if highest < first || lowest >= end {
                continue;
            }
            let node = self.nodes.get(update.source as usize);
            let columns = &node.below[update.start as usize..update.end as usize];
            let before = |k: usize| columns.partition_point(|&row| (row as usize) < k);
            let skipped = if lowest >= first { 0 } else { before(first) };
            let reached = if highest < end { columns.len() } else { before(end) };
            if skipped < reached {
                let rows = &node.below[update.start as usize + skipped..];
                places.clear();
                places.extend(rows.iter().map(|&row| row_places[row as usize]));
                for (index, first) in self.plan.panels_of(update.source as usize) {
                    let source = Source { values: finished.wait_for(index)?, height: node.height(), first };
                    packed.update(target, source, places, reached - skipped);
                }
            }
        }
        Ok(())
    }

    /// Factorises columns that all earlier ones have updated, by halves. The supernode begins at `step`.
    fn eliminate(
        &self,
        panel: Target<'_, F>,
        step: usize,
        scratch: &mut Scratch<F>,
    ) -> Result<(), Breakdown> {
        let Target { values, height, first } = panel;
        let width = values.len() / height;
        if width > COLUMNS {
            let half = (width / 2).next_multiple_of(COLUMNS);
            let (left, right) = values.split_at_mut(half * height);
            self.eliminate(Target { values: left, height, first }, step, scratch)?;
            let mut right = Target { values: right, height, first: first + half };
            scratch.update_within(&mut right, Source { values: left, height, first });
            return self.eliminate(right, step, scratch);
        }
        vectorised(
            #[inline(always)]
            || {
                for k in first..first + width {
                    let (column, later) = values[(k - first) * height..].split_at_mut(height);
                    let inverse = self.pivots.invert(step + k, &mut column[k])?;
                    for (other, j) in later.chunks_mut(height).zip(k + 1..) {
                        subtract_multiple(&mut other[j..], column[j] * inverse, &column[j..]);
                    }
                    for value in &mut column[k + 1..] {
                        *value = F::zero().less_product(*value, -inverse);
                    }
                }
                Ok(())
            },
        )
    }
}
