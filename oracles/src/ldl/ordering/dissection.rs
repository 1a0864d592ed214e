//! Nested dissection (George 1973): a small set of vertices that splits the graph is eliminated
//! last, so that no fill joins the two sides, and each side is split in turn. The order among the
//! separators is left to minimum fill, which is more robust than their nesting (Ashcraft and Liu 1998).
//!
//! A separator is found on a coarse version of the graph and improved on each finer one (Karypis
//! and Kumar 1998), by moving vertices as Fiduccia and Mattheyses (1982) do.

use std::collections::BinaryHeap;

use super::graph::{Graph, NONE};

/// The most levels of separators. Nearly all the work of a factorisation is in the first few.
const DEPTH: u32 = 7;
/// A graph of at most this many vertices is neither coarsened nor split.
const SMALL: usize = 120;
/// The separators that are grown on the coarsest graph.
const SEEDS: usize = 6;
/// A pass ends after this many moves that have led to nothing better.
const PATIENCE: usize = 200;
const MOST_PASSES: usize = 12;
/// The part of a vertex that is on neither side 0 nor side 1.
const SEPARATOR: usize = 2;

/// One of the ways to dissect a graph. On an irregular graph they differ widely in fill.
#[derive(Clone, Copy)]
pub(super) struct Trial {
    seed: u64,
    /// Neither side may have more than this share of the weight.
    most_share: f64,
}

impl Trial {
    pub(super) fn new(number: usize) -> Self {
        Self { seed: number as u64, most_share: [0.7, 0.85, 0.6, 0.8][number % 4] }
    }

    /// The stage at which each vertex is to be eliminated: 1 if it is in a separator, and otherwise 0.
    pub(super) fn stages(self, graph: &Graph) -> Vec<u32> {
        dissect(graph, DEPTH, self)
    }

    /// A number that looks random, and is the same on every run.
    fn scramble(self, v: usize) -> u32 {
        ((v as u64 + 1 + (self.seed << 24)).wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_pow(2) >> 32) as u32
    }
}

fn dissect(graph: &Graph, depth: u32, trial: Trial) -> Vec<u32> {
    if depth == 0 || graph.len() <= SMALL {
        return vec![0; graph.len()];
    }
    let (weights, strengths) = (vec![1; graph.len()], vec![1; graph.neighbours.len()]);
    let parts = Level { trial, graph, weights: &weights, strengths: &strengths }.separate().parts;
    let side = |part: u8| {
        let vertices: Vec<_> = (0..graph.len() as u32).filter(|&v| parts[v as usize] == part).collect();
        dissect(&graph.induced(&vertices), depth - 1, trial).into_iter().zip(vertices)
    };
    let (left, right) = rayon::join(|| side(0), || side(1));
    let mut stages = vec![1; graph.len()];
    left.chain(right).for_each(|(stage, v)| stages[v as usize] = stage);
    stages
}

/// A graph whose vertices and edges each stand for several.
struct Level<'a> {
    trial: Trial,
    graph: &'a Graph,
    weights: &'a [i32],
    strengths: &'a [u32],
}

struct Split {
    parts: Vec<u8>,
    /// The weight of each part.
    weights: [i32; 3],
}

impl Split {
    fn put(&mut self, v: usize, part: usize, weight: i32) {
        self.weights[self.parts[v] as usize] -= weight;
        self.weights[part] += weight;
        self.parts[v] = part as u8;
    }

    /// The separator's weight over the product of the sides', which favours balance a little.
    fn badness(&self) -> f64 {
        let [left, right, separator] = self.weights.map(|weight| f64::from(weight) + 0.5);
        separator / (left * right).sqrt()
    }
}

impl Level<'_> {
    fn separate(&self) -> Split {
        let size = self.graph.len();
        let pairs = if size > SMALL { self.pairs() } else { Vec::new() };
        if pairs.is_empty() || 20 * pairs.len() > 19 * size {
            let grown = |seed: usize| self.improve(self.grow(self.trial.scramble(seed) as usize % size));
            let better = |a: Split, b: Split| if b.badness() < a.badness() { b } else { a };
            return (1..SEEDS).map(grown).fold(grown(0), better);
        }
        let mut coarse = vec![0; size];
        pairs.iter().zip(0..).for_each(|(pair, c)| pair.iter().for_each(|&v| coarse[v] = c));
        let (graph, weights, strengths) = self.contract(&pairs, &coarse);
        let split = Level { graph: &graph, weights: &weights, strengths: &strengths, ..*self }.separate();
        self.improve(Split { parts: coarse.iter().map(|&c| split.parts[c as usize]).collect(), ..split })
    }

    fn edges(&self, v: usize) -> impl Iterator<Item = (usize, u32)> {
        let strengths = &self.strengths[self.graph.starts[v]..];
        self.graph.around(v).iter().zip(strengths).map(|(&u, &strength)| (u as usize, strength))
    }

    /// Pairs each vertex with the free neighbour to which it is tied most strongly, or with itself.
    fn pairs(&self) -> Vec<[usize; 2]> {
        let size = self.graph.len();
        let heaviest = 2 + 2 * self.weights.iter().sum::<i32>() / SMALL as i32;
        let mut turns: Vec<_> =
            (0..size).map(|v| (self.graph.around(v).len(), self.trial.scramble(v), v)).collect();
        turns.sort_unstable();
        let mut mates = vec![NONE; size];
        for (_, _, v) in turns {
            if mates[v] == NONE {
                let is_free = |u: usize| mates[u] == NONE && self.weights[u] + self.weights[v] <= heaviest;
                let free = self.edges(v).filter(|&(u, _)| is_free(u));
                let mate = free
                    .max_by_key(|&(u, strength)| (strength, self.trial.scramble(u ^ v)))
                    .map_or(v, |(u, _)| u);
                (mates[v], mates[mate]) = (mate as u32, v as u32);
            }
        }
        (0..size).map(|v| [v, mates[v] as usize]).filter(|[v, mate]| v <= mate).collect()
    }

    /// The graph in which each pair is one vertex, with its weights and strengths.
    fn contract(&self, pairs: &[[usize; 2]], coarse: &[u32]) -> (Graph, Vec<i32>, Vec<u32>) {
        let (mut graph, mut weights, mut strengths) = (Graph::empty(), Vec::new(), Vec::<u32>::new());
        // One more than the place of the latest edge to each coarse vertex.
        let mut ends = vec![0; pairs.len()];
        for (c, pair) in pairs.iter().enumerate() {
            let (members, start) = (&pair[usize::from(pair[0] == pair[1])..], strengths.len());
            for &v in members {
                for (u, strength) in self.edges(v) {
                    let other = coarse[u] as usize;
                    if ends[other] > start {
                        strengths[ends[other] - 1] += strength;
                    } else if other != c {
                        graph.neighbours.push(other as u32);
                        strengths.push(strength);
                        ends[other] = strengths.len();
                    }
                }
            }
            graph.close_vertex();
            weights.push(members.iter().map(|&v| self.weights[v]).sum());
        }
        (graph, weights, strengths)
    }

    /// Grows side 0 breadth first from a vertex, with its frontier as the separator.
    fn grow(&self, seed: usize) -> Split {
        let size = self.graph.len();
        let mut split = Split { parts: vec![1; size], weights: [0, self.weights.iter().sum(), 0] };
        let (mut frontier, mut seeds) = (std::collections::VecDeque::new(), (seed..size).chain(0..seed));
        while split.weights[0] < split.weights[1] {
            let Some(v) = frontier.pop_front().or_else(|| seeds.find(|&v| split.parts[v] == 1)) else {
                break;
            };
            split.put(v, 0, self.weights[v]);
            for (u, _) in self.edges(v) {
                if split.parts[u] == 1 {
                    split.put(u, SEPARATOR, self.weights[u]);
                    frontier.push_back(u);
                }
            }
        }
        split
    }

    /// Pushes the separator towards each side in turn, while that makes it better.
    fn improve(&self, mut split: Split) -> Split {
        let (lighter, mut failures) = (usize::from(split.weights[1] < split.weights[0]), 0);
        let mut gains = vec![0; self.graph.len()];
        for pass in lighter..lighter + MOST_PASSES {
            failures = if self.push(&mut split, pass % 2, &mut gains) { 0 } else { failures + 1 };
            if failures == 2 {
                break;
            }
        }
        split
    }

    /// Moves vertices from the separator to `side`, which draws their neighbours on the other side
    /// into it, and keeps the best split that it meets. Returns whether that is a new one.
    fn push(&self, split: &mut Split, side: usize, gains: &mut [i32]) -> bool {
        let other = 1 - side;
        let gain = |split: &Split, v: usize| {
            let drawn = self.edges(v).filter(|&(u, _)| split.parts[u] as usize == other);
            self.weights[v] - drawn.map(|(u, _)| self.weights[u]).sum::<i32>()
        };
        let mut queue = BinaryHeap::new();
        for v in (0..gains.len()).filter(|&v| split.parts[v] as usize == SEPARATOR) {
            gains[v] = gain(split, v);
            queue.push((gains[v], 0, v));
        }
        let most = (self.trial.most_share * f64::from(split.weights.iter().sum::<i32>())) as i32;
        let (mut log, mut best, mut kept, mut idle) = (Vec::new(), split.badness(), 0, 0);
        while let Some((_, _, v)) = queue.pop() {
            if split.parts[v] as usize != SEPARATOR {
                continue;
            }
            if idle == PATIENCE || split.weights[side] + self.weights[v] > most {
                break;
            }
            split.put(v, side, self.weights[v]);
            log.push((v, SEPARATOR));
            for (u, _) in self.edges(v) {
                if split.parts[u] as usize == other {
                    split.put(u, SEPARATOR, self.weights[u]);
                    log.push((u, other));
                    gains[u] = gain(split, u);
                    queue.push((gains[u], log.len(), u));
                    for (w, _) in self.edges(u).filter(|&(w, _)| split.parts[w] as usize == SEPARATOR) {
                        gains[w] += self.weights[u];
                        queue.push((gains[w], log.len(), w));
                    }
                }
            }
            idle += 1;
            if split.badness() < best {
                (best, kept, idle) = (split.badness(), log.len(), 0);
            }
        }
        log[kept..].iter().rev().for_each(|&(v, part)| split.put(v, part, self.weights[v]));
        kept > 0
    }
}
