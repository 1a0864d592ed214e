//! Orders a small graph by carrying out its elimination on rows of bits.
//!
//! Joining a vertex to a clique takes a few operations on words, and gives its exact degree. The next
//! vertex is the one that is estimated to fill least, as in [`minimum_fill`](super::minimum_fill).

use super::graph::{NONE, Ordering};
use super::minimum_fill::CLIQUE_CREDIT;
use crate::simd::vectorised;

/// The rows of this many vertices take 2 MiB.
const MOST_VERTICES: usize = 4096;

/// The order of a matrix whose first `positive` rows are those of `H`, if it is small enough.
/// It is no postorder, and has no parents.
pub(super) fn order(dimension: usize, positive: usize, entries: &[(usize, usize)]) -> Option<Ordering> {
    if dimension > 4 * MOST_VERTICES {
        return None;
    }
    // The variables that have at most one neighbour, which is a constraint, come first and take no row.
    let mut degrees = vec![0; dimension];
    for &(i, j) in entries.iter().filter(|(i, j)| i != j) {
        let weight = if i.max(j) < positive { 2 } else { 1 };
        degrees[i] += weight;
        degrees[j] += weight;
    }
    let (mut vertices, mut counts) = (Vec::with_capacity(dimension), Vec::with_capacity(dimension));
    let (mut kept, mut places) = (Vec::with_capacity(dimension), vec![NONE; dimension]);
    for v in 0..dimension {
        if v < positive && degrees[v] <= 1 {
            vertices.push(v as u32);
            counts.push(degrees[v] + 1);
        } else {
            places[v] = kept.len() as u32;
            kept.push(v as u32);
        }
    }
    if kept.len() > MOST_VERTICES {
        return None;
    }
    let mut graph = BitRows::new(kept.len());
    for &(i, j) in entries {
        if i != j && places[i] != NONE && places[j] != NONE {
            graph.join(places[i] as usize, places[j] as usize);
        }
    }
    for v in (0..kept.len()).rev() {
        // Without a slack, a constraint's pivot is tiny until a neighbour has gone, and so it waits.
        let (row, degree) = (kept[v] as usize, graph.vertices[v].degree);
        let is_bare = row >= positive && degree == degrees[row];
        graph.enqueue(v, if is_bare { (2 * degree).min(kept.len() as u32) } else { degree });
    }
    vectorised(
        #[inline(always)]
        || {
            graph.eliminate_all(|v, count| {
                vertices.push(kept[v]);
                counts.push(count);
            })
        },
    );
    Some(Ordering::new(vertices, counts, Vec::new()))
}

#[derive(Clone, Copy, Default)]
struct Vertex {
    degree: u32,
    /// Its neighbours in the ring of the vertices that have its score.
    previous: u32,
    next: u32,
}

struct BitRows {
    size: usize,
    words: usize,
    /// The neighbours of each vertex, with itself and with those that are eliminated.
    rows: Vec<u64>,
    /// The vertices that are not eliminated.
    left: Vec<u64>,
    /// The vertices, and then the head of each score's ring.
    vertices: Vec<Vertex>,
    /// No ring of a lower score has a vertex.
    least: usize,
}

impl BitRows {
    fn new(size: usize) -> Self {
        let words = size.div_ceil(64);
        let mut rows = vec![0; size * words];
        (0..size).for_each(|v| rows[v * words + v / 64] = 1 << (v % 64));
        let vertices = (0..=2 * size as u32).map(|v| Vertex { degree: 0, previous: v, next: v }).collect();
        Self { size, words, rows, left: vec![u64::MAX; words], vertices, least: 0 }
    }

    fn join(&mut self, a: usize, b: usize) {
        for (v, other) in [(a, b), (b, a)] {
            self.rows[v * self.words + other / 64] |= 1 << (other % 64);
            self.vertices[v].degree += 1;
        }
    }

    #[inline(always)]
    fn enqueue(&mut self, v: usize, score: u32) {
        let head = self.size + score as usize;
        let next = std::mem::replace(&mut self.vertices[head].next, v as u32);
        self.vertices[next as usize].previous = v as u32;
        (self.vertices[v].previous, self.vertices[v].next) = (head as u32, next);
        self.least = self.least.min(score as usize);
    }

    #[inline(always)]
    fn dequeue(&mut self, v: usize) {
        let Vertex { previous, next, .. } = self.vertices[v];
        self.vertices[previous as usize].next = next;
        self.vertices[next as usize].previous = previous;
    }

    /// Reports each vertex in turn, with the length of its column of `L`.
    #[inline(always)]
    fn eliminate_all(&mut self, mut report: impl FnMut(usize, u32)) {
        let (mut clique, mut members) = (vec![(0, 0); self.words], Vec::with_capacity(self.size));
        let mut remaining = self.size;
        while remaining > 0 {
            let pivot = self.vertices[self.size + self.least].next as usize;
            if pivot >= self.size {
                self.least += 1;
                continue;
            }
            let degree = self.vertices[pivot].degree;
            self.dequeue(pivot);
            self.left[pivot / 64] &= !(1 << (pivot % 64));
            report(pivot, degree + 1);
            let mut count = degree;

            let mut length = 0;
            for (k, (&row, &left)) in self.rows[pivot * self.words..].iter().zip(&self.left).enumerate() {
                clique[length] = (k, row & left);
                length += usize::from(row & left != 0);
            }
            members.clear();
            for &(k, mut bits) in &clique[..length] {
                while bits != 0 {
                    members.push(64 * k + bits.trailing_zeros() as usize);
                    bits &= bits - 1;
                }
            }
            // A member with no neighbour outside the clique fills nothing, and follows at once.
            for &v in &members {
                let (row, mut added) = (&mut self.rows[v * self.words..][..self.words], 0);
                for &(k, bits) in &clique[..length] {
                    added += (bits & !row[k]).count_ones();
                    row[k] |= bits;
                }
                self.dequeue(v);
                self.vertices[v].degree += added;
                if self.vertices[v].degree == degree {
                    self.left[v / 64] &= !(1 << (v % 64));
                    report(v, count);
                    count -= 1;
                }
            }
            let gone = 1 + degree - count;
            remaining -= gone as usize;
            let credit = CLIQUE_CREDIT * (count.saturating_sub(1) as f32).powi(2);
            for &v in &members {
                if self.vertices[v].degree != degree {
                    self.vertices[v].degree -= gone;
                    self.enqueue(v, ((self.vertices[v].degree as f32).powi(2) - credit).sqrt() as u32);
                }
            }
        }
    }
}
