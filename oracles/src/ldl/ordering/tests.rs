use std::collections::BTreeSet;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

/// The lengths of the columns of `L`, by carrying out the elimination.
fn eliminate(graph: &Graph, order: &[u32]) -> Vec<u32> {
    let mut sets: Vec<BTreeSet<u32>> =
        (0..graph.len()).map(|v| graph.around(v).iter().copied().collect()).collect();
    let length = |&v: &u32| {
        let clique = std::mem::take(&mut sets[v as usize]);
        for &u in &clique {
            sets[u as usize].remove(&v);
            sets[u as usize].extend(clique.iter().filter(|&&w| w != u));
        }
        clique.len() as u32 + 1
    };
    order.iter().map(length).collect()
}

#[test]
fn every_rule_gives_a_permutation_whose_fill_is_counted_rightly() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for (size, edges) in [(0, 0), (1, 0), (300, 0), (300, 100), (300, 600), (130, 20_000)] {
        let pairs = (0..edges).map(|_| (random.random_range(0..size), random.random_range(0..size)));
        let entries = Vec::from_iter(pairs.filter(|(i, j)| i <= j).collect::<BTreeSet<_>>());
        let graph = Graph::new(size, &entries);
        let by_fill = |stages: Vec<u32>| minimum_fill::order(&graph, &stages, f64::INFINITY);
        let quick = bit_rows::order(size, size / 2, &entries).unwrap();
        assert_eq!(quick.counts, eliminate(&graph, &quick.vertices));
        let chosen = choose(size, size / 2, &entries).map(|ordering| ordering.vertices);
        for order in
            [Some(quick.vertices), chosen, by_fill(vec![0; size]), by_fill(Trial::new(0).stages(&graph))]
        {
            let order = order.unwrap();
            let Ordering { vertices: rearranged, counts, .. } = graph.assess(&order);
            assert!(rearranged.len() == size && BTreeSet::from_iter(&rearranged).len() == size);
            assert_eq!(counts, eliminate(&graph, &rearranged));
            assert_eq!(counts.iter().sum::<u32>(), eliminate(&graph, &order).iter().sum::<u32>());
        }
    }
}

#[test]
fn a_cubic_grid_costs_less_than_by_minimum_degree() {
    let (side, size) = (24, 24 * 24 * 24);
    let next = |v: usize| [1, side, side * side].into_iter().filter(move |step| v / step % side + 1 < side);
    let entries: Vec<_> = (0..size).flat_map(|v| next(v).map(move |step| (v, v + step))).collect();
    let graph = Graph::new(size, &entries);
    let chosen = choose(size, size, &entries).unwrap().cost;
    let plain = graph.assess(&minimum_degree(&graph).unwrap()).cost;
    assert!(chosen < 0.8 * plain, "{chosen} against {plain}");
}
