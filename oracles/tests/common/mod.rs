//! Problems with a planted optimum, and a judge of answers that shares no code with the oracles.

// Each test program compiles this module, and uses a part of it.
#![allow(dead_code)]

pub(crate) mod cases;
pub(crate) mod contract;
pub(crate) mod working_set;

use qprefine::oracle::{Answer, Qp};
use qprefine::scalar::{DoubleDouble, Float};
use qprefine::sparse::SparseMatrix;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub(crate) const INF: f64 = f64::INFINITY;

/// A problem from the dense rows of `Q` and `A`.
pub(crate) fn dense(
    q: &[Vec<f64>],
    cost: &[f64],
    a: &[Vec<f64>],
    rhs: &[f64],
    bounds: &[(f64, f64)],
) -> Qp<f64> {
    let sparse = |rows: &[Vec<f64>], height: usize, is_upper: bool| {
        let all =
            rows.iter().enumerate().flat_map(|(i, row)| row.iter().enumerate().map(move |(j, &v)| (i, j, v)));
        let entries = all.filter(|&(i, j, value)| value != 0.0 && (i <= j || !is_upper)).collect();
        SparseMatrix::from_triplets(height, cost.len(), entries).unwrap()
    };
    let (lower, upper) = bounds.iter().copied().unzip();
    let (hessian, matrix) = (sparse(q, cost.len(), true), sparse(a, rhs.len(), false));
    Qp { hessian, cost: cost.to_vec(), matrix, rhs: rhs.to_vec(), lower, upper }
}

/// The kind of problem to plant an optimum in. Its data are small integers, exact in every float.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plant {
    pub(crate) variables: usize,
    pub(crate) rows: usize,
    /// Further rows, each the difference of two others, and so sometimes empty.
    pub(crate) dependent_rows: usize,
    /// At most the rank of `Q`.
    pub(crate) rank: usize,
    pub(crate) density: f64,
    /// The size of inactive bounds and of some reduced costs, as in a correction problem.
    pub(crate) window: Option<f64>,
}

impl Plant {
    pub(crate) fn grow(self, seed: u64) -> Qp<f64> {
        let (mut rng, n) = (ChaCha8Rng::seed_from_u64(seed), self.variables);
        let mut vector = |length: usize, density: f64| -> Vec<f64> {
            (0..length)
                .map(|_| if rng.random_bool(density) { rng.random_range(-3..=3).into() } else { 0.0 })
                .collect()
        };
        let factor: Vec<_> = (0..self.rank).map(|_| vector(n, self.density)).collect();
        let mut a: Vec<_> = (0..self.rows).map(|_| vector(n, self.density)).collect();
        let (x, y) = (vector(n, 1.0), vector(self.rows + self.dependent_rows, 1.0));
        for _ in 0..self.dependent_rows {
            let (first, second) = (rng.random_range(0..self.rows), rng.random_range(0..self.rows));
            a.push((0..n).map(|j| a[first][j] - a[second][j]).collect());
        }
        let entry = |i: usize, j: usize| factor.iter().map(|row| row[i] * row[j]).sum();
        let q: Vec<Vec<f64>> = (0..n).map(|i| (0..n).map(|j| entry(i, j)).collect()).collect();
        let times_x = |row: &Vec<f64>| row.iter().zip(&x).map(|(a, x)| a * x).sum::<f64>();
        let (far, large) = (self.window.unwrap_or(INF), self.window.unwrap_or(5.0));
        let (mut cost, mut bounds) = (Vec::new(), Vec::new());
        for j in 0..n {
            let (interval, reduced_cost) = match rng.random_range(0..8) {
                0 => ((x[j], far), 1.0),
                1 => ((x[j], x[j] + 2.0), large),
                2 => ((-far, x[j]), -large),
                3 => ((x[j], x[j]), -2.0),
                4 => ((-far, far), 0.0),
                5 => ((x[j] - 1.0, far), 0.0),
                _ => ((x[j] - 2.0, x[j] + 1.0), 0.0),
            };
            bounds.push(interval);
            cost.push(
                reduced_cost - times_x(&q[j]) + a.iter().zip(&y).map(|(row, y)| row[j] * y).sum::<f64>(),
            );
        }
        dense(&q, &cost, &a, &a.iter().map(times_x).collect::<Vec<_>>(), &bounds)
    }
}

/// The problems of the first few seeds. Each is printed, so that a failing test names it.
pub(crate) fn planted(plants: &[Plant], seeds: u64) -> impl Iterator<Item = (u64, Qp<f64>)> {
    plants.iter().flat_map(move |plant| {
        (0..seeds)
            .inspect(move |seed| println!("{plant:?}, seed {seed}"))
            .map(|seed| (seed, plant.grow(seed)))
    })
}

/// The natural residual of an answer, in double-double. Its bounds must hold exactly.
pub(crate) fn kkt_error<F: Float>(qp: &Qp<F>, answer: &Answer<F>) -> f64 {
    let qp = qp.convert::<DoubleDouble>();
    let widen = |values: &[F]| values.iter().map(|value| value.to_double_double()).collect::<Vec<_>>();
    let (x, y) = (widen(&answer.x), widen(&answer.y));
    assert_eq!((x.len(), y.len()), (qp.variables(), qp.rows()));
    assert!(x.iter().chain(&y).all(|&value| Float::is_finite(value)));
    let (mut rows, mut reduced_costs) = (qp.rhs.clone(), qp.cost.clone());
    for (i, j, &value) in qp.matrix.entries() {
        rows[i] -= value * x[j];
        reduced_costs[j] -= value * y[i];
    }
    for (i, j, &&value) in qp.hessian.mirrored().entries() {
        reduced_costs[i] += value * x[j];
    }
    let variables = reduced_costs.iter().enumerate().map(|(j, cost)| {
        assert!(qp.lower[j] <= x[j] && x[j] <= qp.upper[j], "variable {j} is out of bounds");
        let bound = if cost.0 > 0.0 { qp.lower[j] } else { qp.upper[j] };
        cost.0.abs().min(if bound.0.is_finite() { (x[j] - bound).0.abs() } else { INF })
    });
    variables.chain(rows.iter().map(|row| row.0.abs())).fold(0.0, f64::max)
}
