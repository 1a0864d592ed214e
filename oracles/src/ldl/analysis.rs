//! The symbolic analysis: all that follows from the pattern of the matrix, whatever its float.

use std::sync::Arc;

use super::ordering::{self, Order};
use super::pattern::Pattern;
use super::supernode::Supernodes;
use super::{simplicial, supernodal};

/// The lists of a simplicial factorisation may have this many entries, and this many more for each of
/// `L`. Longer ones would be read from memory more slowly than supernodes are searched.
const FREE_TARGETS: f64 = 1e7;
const TARGETS_PER_ENTRY: f64 = 8.0;

/// In a float without supernodes they may have this many, which take 4 GiB.
const MOST_TARGETS: f64 = (1 << 30) as f64;

/// What the analysis needs to know of the float. [`Real`](super::Real) explains the first two.
pub(super) struct Limits {
    pub(super) least_blocked_length: f64,
    pub(super) most_entries: usize,
    /// Whether a simplicial factorisation computes in tiles.
    pub(super) has_tiles: bool,
}

/// The layout of the factors, and the plan of their computation.
pub(super) enum Structure {
    Simplicial(simplicial::Plan),
    Supernodal(Supernodes, supernodal::Plan),
}

pub(super) struct Analysis {
    pub(super) structure: Structure,
    /// Keeps an order that was costly to find within the reach of other oracles.
    _shared: Option<Arc<Order>>,
    /// The row of `K` that is eliminated at each step.
    pub(super) order: Vec<u32>,
    /// The sign of each step's pivot.
    pub(super) signs: Vec<i8>,
    /// The triangle of `PKPᵀ` that the factorisation reads: the lower if it is supernodal.
    pub(super) pattern: Pattern,
    /// Where in that triangle each of the caller's entries goes.
    pub(super) places: Vec<u32>,
    /// The multiplications of a factorisation.
    pub(super) work: f64,
}

impl Analysis {
    /// Fails if the factors would be too large.
    pub(super) fn new(
        dimension: usize,
        positive: usize,
        entries: &[(usize, usize)],
        limits: &Limits,
    ) -> Option<Self> {
        i32::try_from(dimension + entries.len()).ok()?;
        let (ordering, _shared) = ordering::find(dimension, positive, entries)?;
        if ordering.entries > limits.most_entries as f64 {
            return None;
        }
        let finish = |structure, order: Vec<u32>, (pattern, places), work| {
            let signs = order.iter().map(|&row| if (row as usize) < positive { 1 } else { -1 }).collect();
            Some(Self { structure, _shared, order, signs, pattern, places, work })
        };
        let has_supernodes = limits.least_blocked_length.is_finite();
        if !has_supernodes || 2.0 * ordering.work <= limits.least_blocked_length * ordering.entries {
            let upper = triangle(&ordering.vertices, entries, true);
            let most = if has_supernodes {
                FREE_TARGETS + TARGETS_PER_ENTRY * ordering.entries
            } else {
                MOST_TARGETS
            };
            match simplicial::Plan::new(
                &upper.0,
                &ordering.counts,
                limits.has_tiles,
                most.min(MOST_TARGETS) as usize,
            ) {
                Some(plan) => {
                    return finish(Structure::Simplicial(plan), ordering.vertices, upper, ordering.work);
                }
                None if has_supernodes => {}
                None => return None,
            }
        }
        let ordering = ordering::postordered(ordering, entries);
        let nodes = Supernodes::new(&ordering, &triangle(&ordering.vertices, entries, true).0)?;
        let (work, plan) = (nodes.iter().map(|node| node.work()).sum(), supernodal::Plan::new(&nodes));
        let lower = triangle(&ordering.vertices, entries, false);
        finish(Structure::Supernodal(nodes, plan), ordering.vertices, lower, work)
    }

    /// The floats that the factors take, and that the working memory does.
    pub(super) fn lengths(&self) -> (usize, usize) {
        match &self.structure {
            Structure::Simplicial(plan) => plan.lengths(),
            Structure::Supernodal(nodes, _) => (nodes.offsets[nodes.len()], self.order.len()),
        }
    }
}

/// One triangle of the matrix in this order, and where each of the entries lies in it.
fn triangle(order: &[u32], entries: &[(usize, usize)], is_upper: bool) -> (Pattern, Vec<u32>) {
    let mut steps = vec![0; order.len()];
    order.iter().zip(0..).for_each(|(&row, step)| steps[row as usize] = step);
    Pattern::compress(order.len(), entries, |i, j| {
        let (earlier, later) = (u32::min(steps[i], steps[j]), u32::max(steps[i], steps[j]));
        if is_upper { (earlier, later) } else { (later, earlier) }
    })
}
