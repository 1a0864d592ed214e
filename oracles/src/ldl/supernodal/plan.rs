//! Which supernodes update which, and which can be factorised side by side.

use std::ops::Range;

use crate::ldl::supernode::Supernodes;

/// Waking a thread costs about a tenth of this many multiplications.
pub(super) const LEAST_WORK: f64 = 1e6;

/// The tree is cut into subtrees with at most this share of the work each.
const SUBTREE_SHARE: f64 = 1.0 / 32.0;

/// Finding an entry's place costs as much as this many multiplications.
const SCATTER_WORK: usize = 8;

/// A supernode whose rows `start..end` under its diagonal block are columns of a later one.
#[derive(Clone, Copy, Default)]
pub(super) struct Update {
    pub(super) source: u32,
    pub(super) start: u32,
    pub(super) end: u32,
    /// The first and the last of those columns.
    pub(super) columns: [u32; 2],
}

pub(crate) struct Plan {
    starts: Vec<usize>,
    updates: Vec<Update>,
    /// The multiplications that finish each supernode.
    pub(super) work: Vec<f64>,
    /// Whether each supernode is above the subtrees, and waits for them.
    pub(crate) is_top: Vec<bool>,
    /// Consecutive ranges of supernodes. Apart from the top, each needs nothing outside itself.
    pub(crate) batches: Vec<Range<usize>>,
}

impl Plan {
    pub(in crate::ldl) fn new(nodes: &Supernodes) -> Self {
        let (count, owner) = (nodes.len(), |row: u32| nodes.owners[row as usize] as usize);
        let (mut all, mut parents, mut work) = (Vec::new(), Vec::new(), vec![0.0; count]);
        for (s, node) in nodes.iter().enumerate() {
            parents.push(node.below.first().map(|&row| owner(row)));
            work[s] += (node.width as f64).powi(2) * node.height() as f64 / 2.0;
            let mut start = 0;
            for rows in node.below.chunk_by(|&a, &b| owner(a) == owner(b)) {
                let (target, end) = (owner(rows[0]), start + rows.len());
                work[target] +=
                    (rows.len() * (node.below.len() - start)) as f64 * (node.width + SCATTER_WORK) as f64;
                all.push((
                    target,
                    Update {
                        source: s as u32,
                        start: start as u32,
                        end: end as u32,
                        columns: [rows[0], rows[rows.len() - 1]],
                    },
                ));
                start = end;
            }
        }
        let mut starts = vec![0; count + 1];
        all.iter().for_each(|&(target, _)| starts[target + 1] += 1);
        (0..count).for_each(|s| starts[s + 1] += starts[s]);
        let (mut next, mut updates) = (starts.clone(), vec![Update::default(); all.len()]);
        for (target, update) in all {
            updates[next[target]] = update;
            next[target] += 1;
        }
        let (is_top, batches) = cut(&parents, &work);
        Self { starts, updates, work, is_top, batches }
    }

    pub(super) fn updates(&self, target: usize) -> &[Update] {
        &self.updates[self.starts[target]..self.starts[target + 1]]
    }
}

/// Cuts a tree into its top and batches of light subtrees.
fn cut(parents: &[Option<usize>], work: &[f64]) -> (Vec<bool>, Vec<Range<usize>>) {
    let (count, most) = (work.len(), LEAST_WORK.max(SUBTREE_SHARE * work.iter().sum::<f64>()));
    let (mut totals, mut earliest) = (work.to_vec(), (0..count).collect::<Vec<_>>());
    for s in 0..count {
        if let Some(parent) = parents[s] {
            totals[parent] += totals[s];
            earliest[parent] = earliest[parent].min(earliest[s]);
        }
    }
    let (mut is_top, mut batches, mut start, mut load) = (Vec::new(), Vec::new(), 0, 0.0);
    for s in 0..count {
        is_top.push(totals[s] > most || earliest[s] < start);
        load += if is_top[s] { 0.0 } else { work[s] };
        let ends_subtree = parents[s].is_none_or(|parent| totals[parent] > most);
        if s + 1 == count || (ends_subtree && load > most) {
            batches.push(start..s + 1);
            (start, load) = (s + 1, 0.0);
        }
    }
    (is_top, batches)
}
