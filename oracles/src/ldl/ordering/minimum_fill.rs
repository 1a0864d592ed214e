//! Orders a graph by approximate minimum mean fill (Rothberg and Eisenstat 1998).
//!
//! An eliminated vertex stands for the clique of its neighbours, and vertices with the same
//! neighbours are merged. Degrees are bounded as by Amestoy, Davis and Duff (1996). Eliminating a
//! vertex of degree `d` whose latest clique has `c` others adds at most `(d² − c²)/2` edges.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::mem::take;

use super::graph::Graph;

/// Full credit for the edges that exist would let one clique grow without end.
pub(super) const CLIQUE_CREDIT: f32 = 0.8;

#[derive(Clone, Default)]
struct Vertex {
    /// The neighbours that share no clique with it, or once it is eliminated, its clique's members.
    neighbours: Vec<u32>,
    cliques: Vec<u32>,
    /// The vertices that have been merged into it.
    twins: Vec<u32>,
    degree: u32,
    score: u32,
    /// The score under which it is in the queue, which is no higher.
    queued: u32,
}

#[derive(Clone, Copy, Default)]
struct Clique {
    /// The weight of its members, or zero once another clique has absorbed it.
    weight: u32,
    /// The weight of those outside the clique of the step `seen`.
    outside: u32,
    seen: u32,
}

struct Elimination<'a> {
    stages: &'a [u32],
    vertices: Vec<Vertex>,
    cliques: Vec<Clique>,
    /// How many vertices each stands for: none once it is merged or eliminated.
    weights: Vec<u32>,
    /// The latest step whose clique has held each vertex.
    seen: Vec<u32>,
    step: u32,
    /// Stages, scores and vertices. An entry whose score is out of date is passed over.
    queue: BinaryHeap<Reverse<(u32, u32, u32)>>,
    order: Vec<u32>,
    visits: usize,
}

/// Orders the vertices, those of a lower stage first. Gives up after `most_visits` to entries of lists.
pub(super) fn order(graph: &Graph, stages: &[u32], most_visits: f64) -> Option<Vec<u32>> {
    let size = graph.len();
    let vertex = |v: usize| {
        let degree = graph.around(v).len() as u32;
        let score = score(degree, 0, 1);
        Vertex { neighbours: graph.around(v).to_vec(), degree, score, queued: score, ..Vertex::default() }
    };
    let vertices: Vec<_> = (0..size).map(vertex).collect();
    let mut state = Elimination {
        stages,
        queue: (0..size).map(|v| Reverse((stages[v], vertices[v].score, v as u32))).collect(),
        vertices,
        cliques: vec![Clique::default(); size],
        weights: vec![1; size],
        seen: vec![0; size],
        step: 0,
        order: Vec::with_capacity(size),
        visits: 0,
    };
    while state.order.len() < size && state.visits as f64 <= most_visits {
        let Reverse((stage, score, v)) = state.queue.pop()?;
        let vertex = &mut state.vertices[v as usize];
        if state.weights[v as usize] == 0 || vertex.queued != score {
            continue;
        }
        if vertex.score == score {
            state.eliminate(v as usize);
        } else {
            vertex.queued = vertex.score;
            state.queue.push(Reverse((stage, vertex.score, v)));
        }
    }
    (state.order.len() == size).then_some(state.order)
}

/// The fill, discounted if several vertices are eliminated at once, as the bits of a float, which are ordered as it is.
fn score(degree: u32, in_clique: u32, weight: u32) -> u32 {
    let (d, c) = (degree as f32, in_clique.min(degree) as f32);
    ((d * d - CLIQUE_CREDIT * c * c) / (weight as f32).sqrt()).to_bits()
}

impl Elimination<'_> {
    fn eliminate(&mut self, pivot: usize) {
        self.step += 1;
        let mut members = self.form_clique(pivot);
        self.measure_overlaps(&members);
        let mut keys: Vec<_> = members.iter().map(|&v| (self.prune(v as usize, pivot), v)).collect();
        keys.sort_unstable();
        for pair in keys.chunk_by(|a, b| a.0 == b.0) {
            pair[1..].iter().for_each(|other| self.merge_if_twins(pair[0].1 as usize, other.1 as usize));
        }
        members.retain(|&v| self.weights[v as usize] > 0);
        let weight: u32 = members.iter().map(|&v| self.weights[v as usize]).sum();
        let left = (self.vertices.len() - self.order.len()) as u32;
        for &v in &members {
            let (vertex, own) = (&mut self.vertices[v as usize], self.weights[v as usize]);
            vertex.degree = (vertex.degree + weight).min(left) - own;
            vertex.score = score(vertex.degree, weight - own, own);
            if vertex.score < vertex.queued {
                vertex.queued = vertex.score;
                self.queue.push(Reverse((self.stages[v as usize], vertex.score, v)));
            }
        }
        self.cliques[pivot].weight = weight;
        self.vertices[pivot].neighbours = members;
    }

    /// Puts the pivot in the order, and returns its neighbours. Their clique absorbs the pivot's.
    fn form_clique(&mut self, pivot: usize) -> Vec<u32> {
        let Vertex { neighbours: mut members, cliques, twins, .. } = take(&mut self.vertices[pivot]);
        self.order.push(pivot as u32);
        self.order.extend(twins);
        self.weights[pivot] = 0;
        for clique in cliques {
            self.cliques[clique as usize].weight = 0;
            members.extend(take(&mut self.vertices[clique as usize].neighbours));
        }
        members.retain(|&v| {
            self.weights[v as usize] > 0
                && std::mem::replace(&mut self.seen[v as usize], self.step) != self.step
        });
        members
    }

    /// Finds how much of each clique that meets the new one lies outside it.
    fn measure_overlaps(&mut self, members: &[u32]) {
        for &v in members {
            for &clique in &self.vertices[v as usize].cliques {
                let clique = &mut self.cliques[clique as usize];
                if clique.seen != self.step {
                    (clique.seen, clique.outside) = (self.step, clique.weight);
                }
                clique.outside = clique.outside.saturating_sub(self.weights[v as usize]);
            }
        }
    }

    /// Drops what the new clique covers from a member's lists, and bounds its degree outside that
    /// clique. Returns a key that twins share.
    fn prune(&mut self, v: usize, pivot: usize) -> u64 {
        let vertex = &mut self.vertices[v];
        self.visits += 16 + 2 * vertex.cliques.len() + vertex.neighbours.len();
        let (mut degree, mut key) = (0, u64::from(self.stages[v]));
        let mut keep = |other: u32, weight: u32| {
            if weight > 0 {
                degree += u64::from(weight);
                key = key.wrapping_add((u64::from(other) + 0x9e37_79b9).wrapping_pow(3));
            }
            weight > 0
        };
        vertex.cliques.retain(|&clique| keep(clique, self.cliques[clique as usize].outside));
        vertex
            .neighbours
            .retain(|&u| self.seen[u as usize] != self.step && keep(u, self.weights[u as usize]));
        vertex.cliques.push(pivot as u32);
        vertex.degree = degree.min(vertex.degree.into()) as u32;
        key
    }

    fn merge_if_twins(&mut self, v: usize, other: usize) {
        self.vertices[v].neighbours.sort_unstable();
        self.vertices[other].neighbours.sort_unstable();
        let (a, b) = (&self.vertices[v], &self.vertices[other]);
        if self.stages[v] == self.stages[other] && a.cliques == b.cliques && a.neighbours == b.neighbours {
            let twins = take(&mut self.vertices[other]).twins;
            self.vertices[v].twins.extend(twins.into_iter().chain([other as u32]));
            self.weights[v] += take(&mut self.weights[other]);
        }
    }
}
