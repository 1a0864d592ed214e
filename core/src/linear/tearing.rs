//! The structure of a nonsingular system: its independent blocks, and its torn unknowns.
//!
//! To turn `m` lifted digits into a numerator costs about `m²` word products. An equation with one
//! unknown left yields that numerator in `m` per entry. So only a few unknowns are *torn* out and
//! read from their digits, and the rest follow by substitution: a band needs as many as it is wide,
//! a grid as many as one side has points.

use std::ops::Range;

use super::rows::Rows;

/// Equations with more open unknowns than this are not worth keeping in order.
const TRACKED: usize = 16;

/// Labels each of `count` nodes with the least node of its connected component.
pub(super) fn components(count: usize, edges: impl Iterator<Item = (usize, usize)>) -> Vec<usize> {
    let mut parents: Vec<usize> = (0..count).collect();
    edges.for_each(|(a, b)| {
        let [a, b] = [a, b].map(|mut node| {
            while parents[node] != node {
                parents[node] = parents[parents[node]];
                node = parents[node];
            }
            node
        });
        parents[a.max(b)] = a.min(b);
    });
    (0..count).for_each(|node| parents[node] = parents[parents[node]]);
    parents
}

/// A square part of the system that shares no unknown with the others, and the way to solve it.
#[derive(Default)]
pub(super) struct Block {
    /// The positions of its equations and unknowns.
    pub(super) span: Range<usize>,
    pub(super) torn: Vec<usize>,
    /// Each other unknown as `(equation, unknown)`, with an equation that yields it by then.
    pub(super) substitutions: Vec<(usize, usize)>,
    /// The equations left over, one for each torn unknown.
    pub(super) checks: Vec<usize>,
}

/// Plans consecutive blocks greedily: the equation with the fewest open unknowns comes next.
pub(super) fn plan<T>(system: &Rows<T>, spans: impl Iterator<Item = Range<usize>>) -> Vec<Block> {
    let size = system.len();
    let columns = Rows::gather(size, (0..size).flat_map(|i| system.row(i).map(move |(j, _)| (j, i, ()))));
    let mut open: Vec<usize> = (0..size).map(|i| system.row(i).len()).collect();
    let mut known = vec![false; size];
    // Equations by their count of open unknowns. A stale mention is skipped when met.
    let mut stacks: [Vec<usize>; TRACKED + 1] = Default::default();
    let plan_block = |span: Range<usize>| {
        let mut block = Block { span: span.clone(), ..Block::default() };
        span.clone().rev().filter(|&i| open[i] <= TRACKED).for_each(|i| stacks[open[i]].push(i));
        // The last pivots are the most connected unknowns.
        let mut fallback = span.clone().rev();
        for _ in span.clone() {
            let equation = (1..=TRACKED)
                .find_map(|count| std::iter::from_fn(|| stacks[count].pop()).find(|&i| open[i] == count));
            let unknown = match equation {
                Some(i) => system.row(i).map(|(j, _)| j).filter(|&j| !known[j]).max(),
                None => fallback.find(|&j| !known[j]),
            };
            let Some(unknown) = unknown else { break };
            let source = equation.filter(|&i| open[i] == 1);
            match source {
                Some(i) => block.substitutions.push((i, unknown)),
                None => block.torn.push(unknown),
            }
            known[unknown] = true;
            for (i, ()) in columns.row(unknown).filter(|(i, ())| span.contains(i)) {
                open[i] -= 1;
                match open[i] {
                    0 if source != Some(i) => block.checks.push(i),
                    count @ 1..=TRACKED => stacks[count].push(i),
                    _ => {}
                }
            }
        }
        stacks.iter_mut().for_each(Vec::clear);
        block
    };
    spans.map(plan_block).collect()
}
