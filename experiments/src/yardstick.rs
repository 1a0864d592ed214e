//! The yardstick for speed: one plain float solve of the problem as stated.

use std::time::Instant;

use qprefine::oracle::{AnyOracle, Claim, Qp, Request, Rows};
use qprefine::{Bounds, Problem, Sense};

use crate::{OracleSpec, SpecError};

/// A problem rounded to `f64`, as a float solver is given it.
pub struct Stated {
    qp: Qp<f64>,
    rows: Rows<f64>,
}

impl Stated {
    /// Rounds the problem, and negates the objective of a maximisation.
    pub fn new(problem: &Problem) -> Self {
        let problem = problem.convert::<f64>();
        let sign = if problem.sense() == Sense::Maximize { -1.0 } else { 1.0 };
        let sides = |all: &[Bounds<f64>]| -> (Vec<f64>, Vec<f64>) {
            let pair = |sides: &Bounds<f64>| {
                (sides.lower.unwrap_or(f64::NEG_INFINITY), sides.upper.unwrap_or(f64::INFINITY))
            };
            all.iter().map(pair).unzip()
        };
        let ((lower, upper), (below, above)) =
            (sides(problem.variable_bounds()), sides(problem.row_bounds()));
        let qp = Qp {
            hessian: problem.hessian().map(|_, _, value| sign * value),
            cost: problem.cost().iter().map(|value| sign * value).collect(),
            matrix: problem.matrix().clone(),
            rhs: vec![0.0; problem.rows()],
            lower,
            upper,
        };
        Self { qp, rows: Rows::new(below, above) }
    }
}

/// A float solver at its own defaults, but for the options of its specification.
pub struct Yardstick {
    spec: OracleSpec,
    /// An oracle that times itself is kept, since it may be costly to start and keeps no work.
    kept: Option<AnyOracle>,
}

impl Yardstick {
    /// Checks that the specification names an oracle.
    pub fn new(spec: &OracleSpec) -> Result<Self, SpecError> {
        Ok(Self { spec: spec.clone(), kept: Some(spec.create_at_defaults()?) })
    }

    /// The seconds of one cold solve, set-up included, and whether the solver calls its answer optimal.
    pub fn time(&mut self, problem: &Stated) -> Result<(f64, bool), SpecError> {
        let mut oracle = self.kept.take().map_or_else(|| self.spec.create_at_defaults(), Ok)?;
        let start = Instant::now();
        let answer = oracle.solve_rows(&problem.qp, &problem.rows, &Request::default()).ok();
        let (elapsed, own_time) = (start.elapsed(), answer.as_ref().and_then(|answer| answer.solver_time));
        if own_time.is_some() && !oracle.info().hot_start {
            self.kept = Some(oracle);
        }
        let is_solved = answer.is_some_and(|answer| answer.claim == Claim::Optimal);
        Ok((own_time.unwrap_or(elapsed).as_secs_f64(), is_solved))
    }
}
