//! The structure of a nonsingular system: its independent blocks, and its torn unknowns.
//!
//! To turn `m` lifted digits into a numerator costs about `m²` word products. An equation with one
//! unknown left yields that numerator in `m` per entry. So only a few unknowns are *torn* out and
//! read from their digits, and the rest follow by substitution: a band needs as many as it is wide,
//! a grid as many as one side has points. Two equations with the same two unknowns left yield both.

use std::ops::Range;

use super::rows::Rows;
use crate::scalar::Integer;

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

/// An equation that yields an unknown, once those before it are known.
#[derive(Clone, Copy)]
pub(super) struct Substitution {
    pub(super) equation: usize,
    pub(super) unknown: usize,
    /// A second equation, and a second open unknown that a multiple of it removes from the first.
    pub(super) partner: Option<(usize, usize)>,
}

/// A square part of the system that shares no unknown with the others, and the way to solve it.
#[derive(Default)]
pub(super) struct Block {
    /// The positions of its equations and unknowns.
    pub(super) span: Range<usize>,
    pub(super) torn: Vec<usize>,
    /// How each other unknown is found, in order.
    pub(super) substitutions: Vec<Substitution>,
    /// The equations left over, one for each torn unknown.
    pub(super) checks: Vec<usize>,
}

/// Plans consecutive blocks greedily: the equation with the fewest open unknowns comes next.
pub(super) fn plan(system: &Rows<Integer>, spans: impl Iterator<Item = Range<usize>>) -> Vec<Block> {
    let size = system.len();
    let columns = Rows::gather(size, (0..size).flat_map(|i| system.row(i).map(move |(j, _)| (j, i, ()))));
    let mut open: Vec<usize> = (0..size).map(|i| system.row(i).len()).collect();
    let mut known = vec![false; size];
    // Equations by their count of open unknowns. A stale mention is skipped when met.
    let mut stacks: [Vec<usize>; TRACKED + 1] = Default::default();
    // The equations that have come down to two open unknowns, and have not yet looked for a partner.
    let mut unpaired = Vec::new();
    let plan_block = |span: Range<usize>| {
        let mut block = Block { span: span.clone(), ..Block::default() };
        span.clone().rev().filter(|&i| open[i] <= TRACKED).for_each(|i| stacks[open[i]].push(i));
        // The last pivots are the most connected unknowns.
        let mut fallback = span.clone().rev();
        for _ in span.clone() {
            let equation = (1..=TRACKED)
                .find_map(|count| std::iter::from_fn(|| stacks[count].pop()).find(|&i| open[i] == count));
            let mut step = None;
            if equation.is_some_and(|i| open[i] > 1) {
                let mut candidates = std::iter::from_fn(|| unpaired.pop()).filter(|&i| open[i] == 2);
                step = candidates.find_map(|i| {
                    pair(system, &columns, i, &known, |other| span.contains(&other) && open[other] == 2)
                });
            }
            let unknown = match (step, equation) {
                (Some(step), _) => Some(step.unknown),
                (None, Some(i)) => system.row(i).map(|(j, _)| j).filter(|&j| !known[j]).max(),
                (None, None) => fallback.find(|&j| !known[j]),
            };
            let Some(unknown) = unknown else { break };
            if let Some(i) = equation {
                if open[i] == 1 {
                    step = Some(Substitution { equation: i, unknown, partner: None });
                } else if step.is_some() {
                    stacks[open[i]].push(i);
                }
            }
            match step {
                Some(step) => {
                    // The equation is used up. Its partner, if any, is left to yield the second unknown.
                    open[step.equation] = usize::MAX;
                    block.substitutions.push(step);
                }
                None => block.torn.push(unknown),
            }
            known[unknown] = true;
            for (i, ()) in columns.row(unknown).filter(|(i, ())| span.contains(i)) {
                open[i] -= 1;
                match open[i] {
                    0 => block.checks.push(i),
                    count @ 1..=TRACKED => stacks[count].push(i),
                    _ => {}
                }
                if open[i] == 2 {
                    unpaired.push(i);
                }
            }
        }
        unpaired.clear();
        stacks.iter_mut().for_each(Vec::clear);
        block
    };
    spans.map(plan_block).collect()
}

/// Looks for an independent equation with the same two open unknowns as this one.
fn pair(
    system: &Rows<Integer>,
    columns: &Rows<()>,
    equation: usize,
    known: &[bool],
    has_two: impl Fn(usize) -> bool,
) -> Option<Substitution> {
    let open = |i: usize| {
        let mut entries = system.row(i).filter(|&(j, _)| !known[j]);
        let (first, second) = (entries.next()?, entries.next()?);
        Some(if first.0 < second.0 { [first, second] } else { [second, first] })
    };
    let [(u, a), (v, b)] = open(equation)?;
    let column = if columns.row(u).len() < columns.row(v).len() { u } else { v };
    let mut others =
        columns.row(column).take(TRACKED).map(|(i, ())| i).filter(|&i| i != equation && has_two(i));
    let other =
        others.find(|&i| open(i).is_some_and(|[(s, c), (t, d)]| (s, t) == (u, v) && a * d != b * c))?;
    Some(Substitution { equation, unknown: u, partner: Some((other, v)) })
}
