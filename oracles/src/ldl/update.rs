//! Changes one diagonal entry of a factorised matrix.
//!
//! Adding `α eₖeₖᵀ` alters only the columns of `L` on the path from `k` to the root of the
//! elimination tree, and none of their patterns. The recurrence is method C1 of Gill, Golub,
//! Murray and Saunders (1974).

use std::ops::Range;

use super::{Breakdown, Ldl, Real, Structure};
use crate::linear::size;
use crate::tolerance::epsilon;

/// How many times faster dense blocks multiply than an update's indexed loop.
const BLOCK_SPEEDUP: f64 = 8.0;

/// Where a column of `L` is stored, in the simplicial or the supernodal layout.
#[derive(Clone, Copy)]
struct Column {
    /// The place of its pivot among the factors. The entries under the pivot follow.
    offset: usize,
    supernode: usize,
}

/// What updates need to know beyond the factors.
pub(crate) struct Updater<F> {
    /// The step at which each row is eliminated.
    steps: Vec<usize>,
    columns: Vec<Column>,
    /// Whether no earlier step touches this one's pivot.
    is_leaf: Vec<bool>,
    /// The entries of `L` on the path from each step to the root.
    path_lengths: Vec<f64>,
    /// The largest size of each pivot since the factorisation, which bounds its rounding error.
    peaks: Vec<f64>,
    /// Zero between updates.
    spike: Vec<F>,
}

/// The rows under the pivot of step `k`: those within its supernode, and the rest.
fn rows(structure: &Structure, k: usize, column: Column) -> (Range<usize>, &[u32]) {
    match structure {
        Structure::Simplicial(plan) => (0..0, &plan.pattern.column(k)[1..]),
        Structure::Supernodal(nodes, _) => {
            let node = nodes.get(column.supernode);
            (k + 1..node.first + node.width, node.below)
        }
    }
}

fn parent((mut near, far): (Range<usize>, &[u32])) -> Option<usize> {
    near.next().or(far.first().map(|&i| i as usize))
}

impl<F: Real> Updater<F> {
    pub(crate) fn new(ldl: &Ldl<F>) -> Self {
        let (dimension, structure) = (ldl.analysis.order.len(), &ldl.analysis.structure);
        let columns: Vec<_> = match structure {
            Structure::Simplicial(plan) => {
                let column = |k| Column { offset: plan.pattern.starts[k] as usize, supernode: k };
                (0..dimension).map(column).collect()
            }
            Structure::Supernodal(nodes, _) => nodes
                .iter()
                .enumerate()
                .flat_map(|(supernode, node)| {
                    (0..node.width)
                        .map(move |k| Column { offset: node.offset + k * (node.height() + 1), supernode })
                })
                .collect(),
        };
        let (mut steps, mut is_leaf) = (vec![0; dimension], vec![true; dimension]);
        let mut path_lengths = vec![0.0; dimension];
        for k in (0..dimension).rev() {
            steps[ldl.analysis.order[k] as usize] = k;
            ldl.analysis.pattern.column(k)[1..].iter().for_each(|&i| is_leaf[k.max(i as usize)] = false);
            let (near, far) = rows(structure, k, columns[k]);
            let length = (1 + near.len() + far.len()) as f64;
            path_lengths[k] = length + parent((near, far)).map_or(0.0, |parent| path_lengths[parent]);
        }
        let (peaks, spike) = (vec![0.0; dimension], vec![F::zero(); dimension]);
        Self { steps, columns, is_leaf, path_lengths, peaks, spike }
    }

    /// Roughly the time of updating these rows, over that of a factorisation.
    pub(crate) fn relative_cost(&self, ldl: &Ldl<F>, rows: &[usize]) -> f64 {
        let entries: f64 = rows.iter().map(|&row| self.path_lengths[self.steps[row]]).sum();
        let is_blocked = matches!(ldl.analysis.structure, Structure::Supernodal(..));
        let arithmetic = ldl.cost_in_solves() / if is_blocked { BLOCK_SPEEDUP } else { 1.0 };
        // Beside its arithmetic, a factorisation passes over the factors as two solves do.
        entries / ((arithmetic + 2.0) * ldl.factors.len() as f64)
    }

    /// Forgets the errors of earlier updates, after a factorisation.
    pub(crate) fn reset(&mut self) {
        self.peaks.fill(0.0);
    }

    /// Changes the shift of `row` from `old` to `new`.
    ///
    /// Fails if cancellation leaves less than a quarter of a pivot's digits. The factors are then
    /// useless until the next factorisation.
    pub(crate) fn change_shift(
        &mut self,
        ldl: &mut Ldl<F>,
        row: usize,
        old: F,
        new: F,
    ) -> Result<(), Breakdown> {
        let least_share = epsilon(F::precision()).powf(0.75);
        let (first, mut weight) = (self.steps[row], new - old);
        self.spike[first] = F::one();
        let mut next = Some(first);
        while let Some(k) = next {
            let (near, far) = rows(&ldl.analysis.structure, k, self.columns[k]);
            next = parent((near.clone(), far));
            let entry = std::mem::replace(&mut self.spike[k], F::zero());
            if entry.is_zero() {
                continue;
            }
            let (pivot, below) = ldl.factors[self.columns[k].offset..].split_at_mut(1);
            let before = pivot[0];
            let after = if self.is_leaf[k] {
                ldl.diagonal[k] + new
            } else {
                self.peaks[k] = self.peaks[k].max(size(before));
                before + weight * entry * entry
            };
            let signed = after.to_f64() * f64::from(ldl.analysis.signs[k]);
            if !signed.is_finite() || signed <= least_share * self.peaks[k] {
                self.spike.fill(F::zero());
                return Err(Breakdown);
            }
            (pivot[0], ldl.inverse_pivots[k]) = (after, F::one() / after);
            let (ratio, gain) = (before / after, weight * entry / after);
            weight *= ratio;
            // Of the two equal forms, each cancels where the other does not (Fletcher and Powell 1974).
            let has_grown = size(ratio) < 0.25;
            for (i, l) in near.chain(far.iter().map(|&i| i as usize)).zip(below) {
                let earlier = self.spike[i];
                self.spike[i] -= entry * *l;
                *l = if has_grown { ratio * *l + gain * earlier } else { *l + gain * self.spike[i] };
            }
        }
        Ok(())
    }
}
