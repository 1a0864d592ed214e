//! The graph of a symmetric matrix, and what eliminating its vertices in some order costs.

/// Marks the absence of a vertex.
pub(crate) const NONE: u32 = u32::MAX;

/// An entry of the factors costs this many multiplications of a dense block, since the several
/// solves that follow a factorisation each fetch it from memory twice.
const ENTRY_COST: f64 = 40.0;

/// An undirected graph without loops.
pub(super) struct Graph {
    pub(super) starts: Vec<usize>,
    pub(super) neighbours: Vec<u32>,
}

/// An order of elimination, and the shape of its factor `L`.
#[derive(Clone)]
pub(crate) struct Ordering {
    pub(crate) vertices: Vec<u32>,
    /// The length of each column of `L`, with its diagonal entry.
    pub(crate) counts: Vec<u32>,
    /// The parent of each step in the elimination tree, if each subtree's steps are contiguous.
    pub(crate) parents: Vec<u32>,
    /// The entries of `L`, and the multiplications of a factorisation.
    pub(crate) entries: f64,
    pub(crate) work: f64,
    /// The time of a factorisation and its solves, in multiplications.
    pub(super) cost: f64,
}

impl Ordering {
    pub(super) fn new(vertices: Vec<u32>, counts: Vec<u32>, parents: Vec<u32>) -> Self {
        let add = |(entries, work): (f64, f64), count: f64| (entries + count, work + count * count / 2.0);
        let (entries, work) = counts.iter().map(|&count| f64::from(count)).fold((0.0, 0.0), add);
        Self { vertices, counts, parents, entries, work, cost: work + ENTRY_COST * entries }
    }

    pub(super) fn or_cheaper(self, other: Self) -> Self {
        if other.cost < self.cost { other } else { self }
    }
}

impl Graph {
    pub(super) fn empty() -> Self {
        Self { starts: vec![0], neighbours: Vec::new() }
    }

    /// The graph of a matrix with these distinct entries in one triangle.
    pub(super) fn new(dimension: usize, entries: &[(usize, usize)]) -> Self {
        let arcs = || entries.iter().filter(|(i, j)| i != j).flat_map(|&(i, j)| [(i, j), (j, i)]);
        let mut starts = vec![0; dimension + 1];
        arcs().for_each(|(i, _)| starts[i + 1] += 1);
        (0..dimension).for_each(|i| starts[i + 1] += starts[i]);
        let (mut next, mut neighbours) = (starts.clone(), vec![0; starts[dimension]]);
        arcs().for_each(|(i, j)| {
            neighbours[next[i]] = j as u32;
            next[i] += 1;
        });
        Self { starts, neighbours }
    }

    pub(super) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub(super) fn around(&self, vertex: usize) -> &[u32] {
        &self.neighbours[self.starts[vertex]..self.starts[vertex + 1]]
    }

    /// Adds a vertex, whose neighbours are those pushed since the last one.
    pub(super) fn close_vertex(&mut self) {
        self.starts.push(self.neighbours.len());
    }

    /// The place of each vertex in a list of some of them.
    fn places(&self, vertices: &[u32]) -> Vec<u32> {
        let mut places = vec![NONE; self.len()];
        vertices.iter().zip(0..).for_each(|(&vertex, place)| places[vertex as usize] = place);
        places
    }

    /// The subgraph on these vertices, numbered as they are listed.
    pub(super) fn induced(&self, kept: &[u32]) -> Self {
        let (places, mut graph) = (self.places(kept), Self::empty());
        for &vertex in kept {
            let around = self.around(vertex as usize).iter().map(|&other| places[other as usize]);
            graph.neighbours.extend(around.filter(|&place| place != NONE));
            graph.close_vertex();
        }
        graph
    }

    /// The graph that is left on `kept` by eliminating the other vertices, no two of which are adjacent.
    pub(super) fn reduced(&self, kept: &[u32]) -> Self {
        let (places, mut graph) = (self.places(kept), Self::empty());
        let mut seen_from = vec![NONE; self.len()];
        for &vertex in kept {
            seen_from[vertex as usize] = vertex;
            for near in self.around(vertex as usize) {
                let is_kept = places[*near as usize] != NONE;
                for &other in if is_kept { std::slice::from_ref(near) } else { self.around(*near as usize) } {
                    if seen_from[other as usize] != vertex {
                        seen_from[other as usize] = vertex;
                        graph.neighbours.push(places[other as usize]);
                    }
                }
            }
            graph.close_vertex();
        }
        graph
    }

    /// The step that is the parent of each step in the elimination tree (Liu 1986).
    fn tree(&self, order: &[u32], steps: &[u32]) -> Vec<u32> {
        let (mut parents, mut ancestors) = (vec![NONE; self.len()], vec![NONE; self.len()]);
        for (&vertex, k) in order.iter().zip(0..) {
            for &other in self.around(vertex as usize) {
                let mut step = steps[other as usize];
                while step < k {
                    let next = std::mem::replace(&mut ancestors[step as usize], k);
                    if next == NONE {
                        parents[step as usize] = k;
                    }
                    step = next;
                }
            }
        }
        parents
    }

    /// Rearranges an order by subtrees, which changes no fill, and finds its cost.
    pub(super) fn assess(&self, order: &[u32]) -> Ordering {
        let vertices = postorder(order, &self.tree(order, &self.places(order)));
        let steps = self.places(&vertices);
        let parents = self.tree(&vertices, &steps);
        let counts = self.column_counts(&vertices, &steps, &parents);
        Ordering::new(vertices, counts, parents)
    }

    /// The length of each column of `L` for a postorder, in nearly linear time (Gilbert, Ng and Peyton 1994).
    ///
    /// A row of `L` is a union of paths in the tree. Each path counts 1 where it begins and −1 where
    /// it joins the one before, so that a column's length is the sum over its subtree.
    fn column_counts(&self, order: &[u32], steps: &[u32], parents: &[u32]) -> Vec<u32> {
        let size = self.len();
        let (mut counts, mut latest) = (vec![0_i64; size], vec![NONE; size]);
        let mut sets: Vec<u32> = (0..size as u32).collect();
        for k in 0..size {
            let rows = self.around(order[k] as usize).iter().map(|&other| steps[other as usize] as usize);
            for row in rows.filter(|&row| row > k).chain([k]) {
                counts[k] += 1;
                let mut join = std::mem::replace(&mut latest[row], k as u32) as usize;
                if join != NONE as usize {
                    while sets[join] as usize != join {
                        sets[join] = sets[sets[join] as usize];
                        join = sets[join] as usize;
                    }
                    counts[join] -= 1;
                }
            }
            if parents[k] != NONE {
                sets[k] = parents[k];
                counts[parents[k] as usize] += counts[k] - 1;
            }
        }
        counts.into_iter().map(|count| count as u32).collect()
    }
}

/// Lists each subtree contiguously. The largest child comes last, where it can join its parent's supernode.
fn postorder(order: &[u32], parents: &[u32]) -> Vec<u32> {
    let size = order.len();
    let parent = |k: usize| (parents[k] as usize).min(size);
    let (mut sizes, mut largest) = (vec![1; size + 1], vec![None; size + 1]);
    for k in 0..size {
        sizes[parent(k)] += sizes[k];
        if largest[parent(k)].is_none_or(|child: usize| sizes[child] <= sizes[k]) {
            largest[parent(k)] = Some(k);
        }
    }
    let reserved = |k: usize| largest[k].map_or(0, |child| sizes[child]);
    // Each subtree's place is known before its children's, which are laid out backwards from it.
    let (mut places, mut ends) = (vec![size; size + 1], vec![size - reserved(size); size + 1]);
    let mut vertices = vec![0; size];
    for k in (0..size).rev() {
        if largest[parent(k)] == Some(k) {
            places[k] = places[parent(k)] - 1;
        } else {
            places[k] = ends[parent(k)] - 1;
            ends[parent(k)] -= sizes[k];
        }
        ends[k] = places[k] - reserved(k);
        vertices[places[k]] = order[k];
    }
    vertices
}
