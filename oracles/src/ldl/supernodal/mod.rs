//! The left-looking supernodal factorisation (Ng and Peyton 1993).
//!
//! Each supernode subtracts the products of its descendants and is then factorised as a dense
//! block. Threads take whole subtrees at first, and then columns of each supernode above those.
//! Every entry undergoes the same operations in the same order, whoever computes it.

mod double_double;
mod kernel;
mod plan;
mod solve;

use std::time::Instant;

use rayon::prelude::*;

use super::pattern::Pattern;
use super::supernode::Supernodes;
use super::{Breakdown, Pivots};
use crate::simd::vectorised;
pub(crate) use kernel::Kernel;
use kernel::{COLUMNS, Packed, Source, Target, subtract_multiple};
use plan::LEAST_WORK;
pub(super) use plan::Plan;
pub(super) use solve::solve;

/// A dense block is factorised in panels of this many columns, and the columns that are updated
/// together are at most as many.
pub(super) const PANEL: usize = 128;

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
    places: Vec<u32>,
}

impl<F: Kernel> Scratch<F> {
    fn new() -> Self {
        Self { packed: Packed::new(), places: Vec::new() }
    }

    /// Subtracts the product of earlier columns of the target's own supernode.
    fn update_within(&mut self, target: &mut Target<'_, F>, source: Source<'_, F>) {
        self.places.clear();
        self.places.extend(target.first as u32..target.height as u32);
        let columns = target.values.len() / target.height;
        self.packed.update(target, source, &self.places, columns);
    }

    /// Runs a task on each group of the target's columns, on several threads if `work` repays that.
    fn share(&mut self, target: Target<'_, F>, work: f64, task: &(dyn Fn(&mut Self, Target<'_, F>) + Sync)) {
        let Target { values, height, first } = target;
        let threads = if work < LEAST_WORK { 1 } else { rayon::current_num_threads() };
        let width = match threads {
            1 => PANEL,
            _ => (values.len() / height).div_ceil(threads).next_multiple_of(COLUMNS).clamp(COLUMNS, PANEL),
        };
        let groups = values.chunks_mut(width * height).enumerate();
        let groups = groups.map(|(k, values)| Target { values, height, first: first + k * width });
        if threads == 1 {
            groups.for_each(|group| task(self, group));
        } else {
            groups.par_bridge().for_each_init(Self::new, task);
        }
    }
}

impl<F: Kernel> Factorisation<'_, F> {
    /// Computes the factors, with each pivot on the diagonal, and the pivots' inverses.
    pub(super) fn run(&self, factors: &mut [F], inverse_pivots: &mut [F]) -> Result<(), Breakdown> {
        let offset = |s: usize| self.nodes.offsets[s];
        let (plan, mut rest) = (self.plan, &mut *factors);
        let workspace = || (Scratch::new(), vec![0; self.pattern.len()]);
        if plan.batches.len() > 1 && rayon::current_num_threads() > 1 {
            let parts = plan.batches.iter().map_while(|batch| {
                Some((batch.clone(), rest.split_off_mut(..offset(batch.end) - offset(batch.start))?))
            });
            parts.par_bridge().try_for_each_init(workspace, |(scratch, places), (batch, factors)| {
                let base = offset(batch.start);
                batch
                    .filter(|&s| !plan.is_top[s])
                    .try_for_each(|s| self.finish(s, factors, base, places, scratch))
            })?;
            let (mut scratch, mut places) = workspace();
            let mut top = (0..plan.work.len()).filter(|&s| plan.is_top[s]);
            top.try_for_each(|s| self.finish(s, factors, 0, &mut places, &mut scratch))?;
        } else {
            let (mut scratch, mut places) = workspace();
            (0..plan.work.len()).try_for_each(|s| self.finish(s, factors, 0, &mut places, &mut scratch))?;
        }
        for node in self.nodes.iter() {
            (0..node.width)
                .for_each(|k| inverse_pivots[node.first + k] = F::one() / node.column(factors, k)[k]);
        }
        Ok(())
    }

    /// Computes the supernode `s`. `factors` begin at the offset `base`, and hold its descendants.
    fn finish(
        &self,
        s: usize,
        factors: &mut [F],
        base: usize,
        places: &mut [u32],
        scratch: &mut Scratch<F>,
    ) -> Result<(), Breakdown> {
        let node = self.nodes.get(s);
        let (height, (earlier, later)) = (node.height(), factors.split_at_mut(node.offset - base));
        let values = &mut later[..node.width * height];
        node.rows.iter().zip(0..).for_each(|(&row, place)| places[row as usize] = place);
        let work = if self.plan.is_top[s] { self.plan.work[s] } else { 0.0 };
        scratch.share(Target { values, height, first: 0 }, work, &|scratch, target| {
            self.assemble(s, target, earlier, base, places, scratch)
        });
        for first in (0..node.width).step_by(PANEL) {
            if work > 0.0 && self.pivots.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                return Err(Breakdown);
            }
            let width = PANEL.min(node.width - first);
            let (panel, later) = values[first * height..].split_at_mut(width * height);
            self.eliminate(Target { values: panel, height, first }, node.first, scratch)?;
            if !later.is_empty() {
                let (source, work) =
                    (Source { values: panel, height, first }, work.min((later.len() * width) as f64));
                let later = Target { values: later, height, first: first + width };
                scratch.share(later, work, &|scratch, mut target| scratch.update_within(&mut target, source));
            }
        }
        Ok(())
    }

    /// Sets columns of the supernode `s` to those of the matrix, less the products of its descendants.
    fn assemble(
        &self,
        s: usize,
        mut target: Target<'_, F>,
        earlier: &[F],
        base: usize,
        places: &[u32],
        scratch: &mut Scratch<F>,
    ) {
        let first = self.nodes.get(s).first + target.first;
        let end = first + target.values.len() / target.height;
        target.values.fill(F::zero());
        for (column, k) in target.values.chunks_mut(target.height).zip(first..) {
            for entry in self.pattern.span(k) {
                column[places[self.pattern.rows[entry] as usize] as usize] = self.values[entry];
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
                scratch.places.clear();
                scratch.places.extend(rows.iter().map(|&row| places[row as usize]));
                let values = &earlier[node.offset - base..][..node.width * node.height()];
                let source = Source { values, height: node.height(), first: 0 };
                scratch.packed.update(&mut target, source, &scratch.places, reached - skipped);
            }
        }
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
