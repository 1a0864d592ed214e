//! Which supernodes update which, and which can be factorised side by side.

use std::ops::Range;

use crate::ldl::supernode::Supernodes;

/// The most columns of a panel, so that the operands of its products stay in the caches.
const PANEL: usize = 128;

/// Waking a thread costs about a tenth of this many multiplications.
const LEAST_WORK: f64 = 1e6;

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

/// Adjacent columns of a supernode that are computed together.
pub(in crate::ldl) struct Panel {
    pub(super) node: u32,
    /// The first column, counted within the supernode.
    pub(in crate::ldl) first: u32,
    /// The number of values.
    pub(super) length: u32,
    /// Whether it is above the subtrees, and waits for them.
    pub(in crate::ldl) is_top: bool,
}

pub(crate) struct Plan {
    starts: Vec<usize>,
    updates: Vec<Update>,
    /// All panels, in the order in which they are stored.
    pub(in crate::ldl) panels: Vec<Panel>,
    /// The first panel of each supernode, and then their number.
    first_panels: Vec<u32>,
    /// The panels that a thread takes at once: one of the top, or whole subtrees.
    pub(in crate::ldl) tasks: Vec<Range<usize>>,
    /// Whether there is the work for more than one thread.
    pub(super) is_worth_threads: bool,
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
        let is_worth_threads = work.iter().sum::<f64>() > LEAST_WORK;
        let (mut panels, mut first_panels, mut task_starts) = (Vec::new(), vec![0], Vec::new());
        for (s, (node, role)) in nodes.iter().zip(cut(&parents, &work)).enumerate() {
            for first in (0..node.width).step_by(PANEL) {
                if role == Role::Top || (role == Role::Opens && first == 0) {
                    task_starts.push(panels.len());
                }
                let length = (PANEL.min(node.width - first) * node.height()) as u32;
                panels.push(Panel { node: s as u32, first: first as u32, length, is_top: role == Role::Top });
            }
            first_panels.push(panels.len() as u32);
        }
        task_starts.push(panels.len());
        let tasks = task_starts.windows(2).map(|pair| pair[0]..pair[1]).collect();
        Self { starts, updates, panels, first_panels, tasks, is_worth_threads }
    }

    /// The index and the first column of each panel of a supernode.
    #[inline(always)]
    pub(super) fn panels_of(&self, s: usize) -> impl Iterator<Item = (usize, usize)> {
        let first = self.first_panels[s] as usize;
        (first..self.first_panels[s + 1] as usize).map(move |index| (index, (index - first) * PANEL))
    }

    pub(super) fn updates(&self, target: usize) -> &[Update] {
        &self.updates[self.starts[target]..self.starts[target + 1]]
    }
}

/// A supernode's part in the tasks.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Top,
    /// It is the first of a task of subtrees.
    Opens,
    Follows,
}

/// Cuts a tree into its top and runs of light subtrees.
fn cut(parents: &[Option<usize>], work: &[f64]) -> Vec<Role> {
    let (count, most) = (work.len(), LEAST_WORK.max(SUBTREE_SHARE * work.iter().sum::<f64>()));
    let (mut totals, mut earliest) = (work.to_vec(), (0..count).collect::<Vec<_>>());
    for s in 0..count {
        if let Some(parent) = parents[s] {
            totals[parent] += totals[s];
            earliest[parent] = earliest[parent].min(earliest[s]);
        }
    }
    let (mut roles, mut start, mut load) = (Vec::with_capacity(count), 0, 0.0);
    for s in 0..count {
        let is_top = totals[s] > most || earliest[s] < start;
        roles.push(match (is_top, s == start) {
            (true, _) => Role::Top,
            (false, true) => Role::Opens,
            (false, false) => Role::Follows,
        });
        load += work[s];
        let ends_subtree = parents[s].is_none_or(|parent| totals[parent] > most);
        if is_top || (ends_subtree && load > most) {
            (start, load) = (s + 1, 0.0);
        }
    }
    roles
}
