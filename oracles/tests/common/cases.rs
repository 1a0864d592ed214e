//! The problems that every oracle must get right.

use qprefine::oracle::{Activity, Claim, Qp};

use super::{INF, Plant, dense};

pub(crate) const DEFINITE: Plant =
    Plant { variables: 30, rows: 10, dependent_rows: 0, rank: 60, density: 0.2, window: None };
pub(crate) const SINGULAR: Plant = Plant { rank: 6, dependent_rows: 4, ..DEFINITE };
pub(crate) const LINEAR: Plant = Plant { rank: 0, ..SINGULAR };

pub(crate) fn with_parts_missing() -> Vec<Qp<f64>> {
    vec![
        dense(&[], &[], &[], &[], &[]),
        dense(&[], &[], &[vec![]], &[0.0], &[]),
        dense(&[], &[0.0], &[], &[], &[(-INF, INF)]),
        dense(&[], &[1.0, -1.0], &[], &[], &[(2.0, INF), (-1.0, 7.0)]),
        dense(&[vec![2.0]], &[1.0], &[], &[], &[(-INF, INF)]),
        dense(&[], &[1.0], &[vec![10.0]], &[1.0], &[(0.1, 0.1)]),
        dense(&[], &[0.0, 0.0], &[vec![1.0, 1.0]], &[1.0], &[(0.0, INF); 2]),
    ]
}

/// A bounded problem whose singular `Q` has been shifted a little below zero.
pub(crate) fn mildly_indefinite(seed: u64) -> Qp<f64> {
    let mut qp = SINGULAR.grow(seed);
    qp.hessian = qp.hessian.map(|i, j, &value| if i == j { value - 1e-3 } else { value });
    qp.lower.iter_mut().chain(&mut qp.upper).for_each(|bound| *bound = bound.clamp(-10.0, 10.0));
    qp
}

pub(crate) fn without_solution() -> Vec<(Qp<f64>, Claim)> {
    let (row, positive, free) = (vec![1.0, 1.0], [(0.0, INF); 2], [(-INF, INF); 2]);
    let flat = [vec![1.0, -1.0], vec![-1.0, 1.0]];
    vec![
        (dense(&[], &[], &[vec![]], &[1.0], &[]), Claim::Infeasible),
        (dense(&[], &[1.0, 2.0], &[vec![1.0, 3.0]], &[-1.0], &positive), Claim::Infeasible),
        (dense(&flat, &[0.0, 0.0], &[row.clone(), row], &[1.0, 2.0], &free), Claim::Infeasible),
        (dense(&[], &[-1.0, 0.0], &[vec![1.0, -1.0]], &[1.0], &positive), Claim::Unbounded),
        (dense(&flat, &[-1.0, 0.0], &[], &[], &positive), Claim::Unbounded),
    ]
}

/// Problems that are nearly infeasible or unbounded, each with its first variable's optimal value.
pub(crate) fn with_distant_solution() -> Vec<(Qp<f64>, f64)> {
    let positive = [(0.0, INF); 2];
    vec![
        (dense(&[], &[1.0, 1.0], &[vec![1e-9, -1.0]], &[1e3], &positive), 1e12),
        (dense(&[vec![1e-12, 0.0]], &[-1.0, 1.0], &[], &[], &positive), 1e12),
        (dense(&[], &[-1.0, 0.0], &[vec![1.0, -1.0]], &[0.0], &[(0.0, INF), (0.0, 1e12)]), 1e12),
        (dense(&[], &[1.0, 0.0], &[vec![1.0, -1.0], vec![1.0, -1.00001]], &[1.0, 0.0], &positive), 100_001.0),
    ]
}

/// Beale's example, and the vertex from which the textbook simplex method cycles.
pub(crate) fn beale() -> (Qp<f64>, Vec<Activity>) {
    let rows = [
        vec![1.0, 0.0, 0.0, 0.25, -8.0, -1.0, 9.0],
        vec![0.0, 1.0, 0.0, 0.5, -12.0, -0.5, 3.0],
        vec![0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0],
    ];
    let qp = dense(&[], &[0.0, 0.0, 0.0, -0.75, 20.0, -0.5, 6.0], &rows, &[0.0, 0.0, 1.0], &[(0.0, INF); 7]);
    let vertex: Vec<_> = (0..7).map(|j| if j < 3 { Activity::Free } else { Activity::Lower }).collect();
    (qp, vertex)
}
