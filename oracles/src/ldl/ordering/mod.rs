//! Chooses the order of elimination for `[H Aᵀ; A −G]`, by the predicted cost of several.
//!
//! A small matrix with cheap factors is ordered in one quick pass. Otherwise several rules compete.
//! Minimum degree on the whole matrix mixes variables and rows, which can fill far more than
//! eliminating all of one kind first, as the normal equations do. So it is tried on three graphs.
//! If the factors are still costly, minimum fill and nested dissection are tried on the best.
//! Each attempt is made only if its own price is small beside the cost that it may lower.

mod bit_rows;
mod dissection;
mod graph;
mod minimum_fill;
mod shared;

use std::ops::Range;
use std::sync::Arc;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMat;
use faer::sparse::linalg::amd;

use dissection::Trial;
use graph::Graph;
pub(super) use graph::{NONE, Ordering};
pub(super) use shared::Order;

/// A factorisation of fewer multiplications than this is over before a better order could be found.
const CHEAP_WORK: f64 = 1e7;

/// The prices of minimum degree and of the thorough methods for each end of an edge, in the unit of
/// an ordering's cost. They allow for the dozens of factorisations that share one order.
const DEGREE_PRICE: f64 = 100.0;
const THOROUGH_PRICE: f64 = 600.0;

/// The whole matrix is tried first unless its price is this many times another graph's.
const RELUCTANCE: u64 = 3;

/// The thorough methods are tried in rounds of two, while each takes the cost under this share.
const LEAST_GAIN: f64 = 0.8;
const MOST_ROUNDS: usize = 3;

/// Minimum fill may visit this many entries for each unit of the cost that it may lower.
const VISITS_PER_COST: f64 = 0.2;

/// Vertices to eliminate first, no two of them adjacent, and the others.
struct Opening {
    first: Vec<u32>,
    rest: Vec<u32>,
    price: f64,
    /// Whether only slacks come first, so that the others are all but the whole matrix.
    is_whole: bool,
}

/// The order for a matrix whose first `positive` rows are those of `H`. Fails if it is too large.
///
/// One that was costly to find comes with the handle that shares it.
pub(super) fn find(
    dimension: usize,
    positive: usize,
    entries: &[(usize, usize)],
) -> Option<(Ordering, Option<Arc<Order>>)> {
    match bit_rows::order(dimension, positive, entries) {
        Some(quick) if quick.work < CHEAP_WORK => Some((quick, None)),
        _ => Order::of(dimension, positive, entries).map(|order| (order.ordering.clone(), Some(order))),
    }
}

/// An order with the same fill in which each subtree of the elimination tree is contiguous.
pub(super) fn postordered(ordering: Ordering, entries: &[(usize, usize)]) -> Ordering {
    if ordering.parents.is_empty() {
        Graph::new(ordering.vertices.len(), entries).assess(&ordering.vertices)
    } else {
        ordering
    }
}

/// The cheapest of the postorders that are worth trying.
fn choose(dimension: usize, positive: usize, entries: &[(usize, usize)]) -> Option<Ordering> {
    let whole = Graph::new(dimension, entries);
    let mut openings = [(0..positive, true), (0..positive, false), (positive..dimension, false)]
        .map(|(kind, is_whole)| Opening::new(&whole, kind, is_whole));
    openings.sort_by_key(|opening| opening.price as u64 * if opening.is_whole { 1 } else { RELUCTANCE });
    let mut best = Ordering { cost: f64::INFINITY, ..Ordering::new(Vec::new(), Vec::new(), Vec::new()) };
    let mut tried: Vec<(&Opening, Graph, f64)> = Vec::new();
    for opening in &openings {
        if 2.0 * opening.price > best.cost || tried.iter().any(|(known, ..)| known.first == opening.first) {
            continue;
        }
        let graph = whole.reduced(&opening.rest);
        let arcs = graph.neighbours.len() as f64;
        if THOROUGH_PRICE * arcs < best.cost
            && let Some(order) = minimum_degree(&graph)
        {
            let ordering = whole.assess(&opening.followed_by(&order));
            tried.push((opening, graph, ordering.cost * arcs));
            best = best.or_cheaper(ordering);
        }
    }
    // A graph is the more promising the less it fills, and the quicker it is to search.
    let (opening, graph, _) = tried.into_iter().min_by(|a, b| a.2.total_cmp(&b.2))?;
    let price = THOROUGH_PRICE * (graph.neighbours.len() + 10 * graph.len()) as f64;
    for round in 0..MOST_ROUNDS {
        if 2.0 * price * (round + 1) as f64 > best.cost {
            break;
        }
        let attempt = |number: usize| {
            let stages = if number == 1 {
                vec![0; graph.len()]
            } else {
                Trial::new(number.saturating_sub(1)).stages(&graph)
            };
            let order = minimum_fill::order(&graph, &stages, VISITS_PER_COST * best.cost)?;
            Some(whole.assess(&opening.followed_by(&order)))
        };
        let (first, second) = rayon::join(|| attempt(2 * round), || attempt(2 * round + 1));
        let before = best.cost;
        best = [first, second].into_iter().flatten().fold(best, Ordering::or_cheaper);
        if best.cost > LEAST_GAIN * before {
            break;
        }
    }
    Some(best)
}

impl Opening {
    /// Begins with the vertices of one kind that are not dense, and have no neighbour of that kind.
    /// If `is_whole`, they have at most one neighbour at all.
    fn new(graph: &Graph, kind: Range<usize>, is_whole: bool) -> Self {
        let square = |v: u32| (graph.around(v as usize).len() as f64).powi(2);
        // As in minimum degree, a vertex is dense if its degree is above ten times a square root.
        let dense = 100.0 * (graph.len() - if is_whole { 0 } else { kind.len() }) as f64;
        let is_of_kind = |v: &u32| kind.contains(&(*v as usize));
        let most = if is_whole { 1.0 } else { dense };
        let is_first = |v: &u32| {
            is_of_kind(v) && square(*v) <= most && !graph.around(*v as usize).iter().any(is_of_kind)
        };
        let (first, rest): (Vec<_>, Vec<_>) = (0..graph.len() as u32).partition(is_first);
        // Forming a vertex's clique takes the square of its degree, and so may updating its degree.
        let costly = if is_whole || first.is_empty() { &rest } else { &first };
        let squares: f64 = costly.iter().map(|&v| square(v)).filter(|&square| square <= dense).sum();
        Self { price: DEGREE_PRICE * graph.neighbours.len() as f64 + 4.0 * squares, first, rest, is_whole }
    }

    /// The whole order, given that of the rest.
    fn followed_by(&self, order: &[u32]) -> Vec<u32> {
        self.first.iter().copied().chain(order.iter().map(|&place| self.rest[place as usize])).collect()
    }
}

/// faer's approximate minimum degree. Fails if the graph is too large.
fn minimum_degree(graph: &Graph) -> Option<Vec<u32>> {
    let size = graph.len();
    i32::try_from(2 * (size + graph.neighbours.len())).ok()?;
    let (mut starts, mut upper) = (vec![0], Vec::new());
    for v in 0..size {
        upper.extend(graph.around(v).iter().filter(|&&u| (u as usize) < v));
        starts.push(upper.len() as u32);
    }
    let mut scratch = MemBuffer::try_new(amd::order_maybe_unsorted_scratch::<u32>(size, upper.len())).ok()?;
    let pattern = SymbolicSparseColMat::new_unsorted_checked(size, size, starts, None, upper);
    let (mut order, mut steps, stack) = (vec![0; size], vec![0; size], MemStack::new(&mut scratch));
    amd::order_maybe_unsorted(&mut order, &mut steps, pattern.as_ref(), Default::default(), stack).ok()?;
    Some(order)
}

#[cfg(test)]
mod tests;
