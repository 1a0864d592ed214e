//! The yardstick for speed: one plain float solve by the Clarabel crate.

use std::time::Instant;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SupportedConeT};
use qprefine::{Problem, Sense};

/// A problem in Clarabel's form, `min ½xᵀPx + qᵀx` subject to `b − Ax` in a cone.
#[derive(Debug)]
pub struct Baseline {
    hessian: CscMatrix<f64>,
    cost: Vec<f64>,
    matrix: CscMatrix<f64>,
    rhs: Vec<f64>,
    cones: [SupportedConeT<f64>; 2],
}

impl Baseline {
    /// The original problem, rounded: one equation per equality, and one inequality per other side.
    pub fn new(problem: &Problem) -> Self {
        let problem = problem.convert::<f64>();
        let (n, by_row) = (problem.variables(), problem.matrix().transposed());
        let (mut rows, mut columns, mut values, mut rhs) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let mut add = |k: usize, sign: f64, side: f64| {
            let entries =
                if k < n { vec![(k, 1.0)] } else { by_row.column(k - n).map(|(j, &&a)| (j, a)).collect() };
            for (j, value) in entries {
                rows.push(rhs.len());
                columns.push(j);
                values.push(sign * value);
            }
            rhs.push(sign * side);
        };
        let constraints = problem.variable_bounds().iter().chain(problem.row_bounds()).enumerate();
        let (equalities, others): (Vec<_>, Vec<_>) =
            constraints.partition(|(_, bounds)| bounds.is_equality());
        for (k, bounds) in &equalities {
            bounds.upper.into_iter().for_each(|side| add(*k, 1.0, side));
        }
        for (k, bounds) in others {
            bounds.upper.into_iter().for_each(|side| add(k, 1.0, side));
            bounds.lower.into_iter().for_each(|side| add(k, -1.0, side));
        }
        let sign = if problem.sense() == Sense::Maximize { -1.0 } else { 1.0 };
        let q = problem.hessian().map(|_, _, value| sign * value);
        Self {
            hessian: CscMatrix::new(n, n, q.starts().to_vec(), q.indices().to_vec(), q.values().to_vec()),
            cost: problem.cost().iter().map(|value| sign * value).collect(),
            matrix: CscMatrix::new_from_triplets(rhs.len(), n, rows, columns, values),
            cones: [
                SupportedConeT::ZeroConeT(equalities.len()),
                SupportedConeT::NonnegativeConeT(rhs.len() - equalities.len()),
            ],
            rhs,
        }
    }

    /// The seconds of one solve with Clarabel's defaults, set-up included, whatever its outcome.
    pub fn time(&self) -> f64 {
        let (start, Self { hessian, cost, matrix, rhs, cones }) = (Instant::now(), self);
        let settings = DefaultSettings { verbose: false, ..DefaultSettings::default() };
        if let Ok(mut solver) = DefaultSolver::new(hessian, cost, matrix, rhs, cones, settings) {
            solver.solve();
        }
        start.elapsed().as_secs_f64()
    }
}
