//! A parametric active-set method on dense null-space factors.
//!
//! Any working set with a nonsingular KKT matrix is optimal for *some* problem: relax the bounds and
//! shift the costs by `τ` times a random vector, with `τ` large. The solution is piecewise linear in `τ`.
//! The method follows it down to `τ = 0`, and changes the working set at each kink (Best 1996; for a
//! linear program this is Dantzig's self-dual simplex method). So it needs no first phase, a cold start
//! is a hot start from a guess, and the random vector breaks the ties that could make it cycle.
//!
//! [`homotopy`] holds the main loop, [`pivot`] one step of it, and [`factors`] the linear algebra.

mod cholesky;
mod factors;
mod homotopy;
mod inverse;
mod model;
mod pivot;
mod settings;
mod start;
mod track;

use std::time::Instant;

use qprefine::oracle::{Activity, Answer, Effort, Oracle, OracleError, Qp, Request};
use qprefine::scalar::Float;

use crate::interface::{check_working_set, implement_oracle};
use factors::{Factors, check_memory};
use homotopy::Homotopy;
use model::Model;
use settings::Options;

pub(crate) const NAME: &str = "dense-active-set";

/// A dense active-set solver, and an [`Oracle`] for `F` = `f32`, `f64`,
/// [`DoubleDouble`](qprefine::scalar::DoubleDouble) or any [`OpenFloat`](crate::OpenFloat).
///
/// It takes free and fixed variables, dependent rows, singular `Q` and linear programs. Its answers lie
/// within the bounds and carry their working set. Given that set again with the same matrices, it keeps
/// its factorisation, and pivots only where the new vectors demand it.
///
/// ```
/// use qprefine::oracle::{Oracle, Qp, Request};
/// use qprefine::sparse::SparseMatrix;
/// use qprefine_oracles::DenseActiveSet;
///
/// // Minimise ½(x₀² + x₁²) subject to x₀ + x₁ = 3 and x₀ ≤ 1.
/// let mut qp = Qp {
///     hessian: SparseMatrix::from_triplets(2, 2, vec![(0, 0, 1.0), (1, 1, 1.0)])?,
///     matrix: SparseMatrix::from_triplets(1, 2, vec![(0, 0, 1.0), (0, 1, 1.0)])?,
///     cost: vec![0.0; 2],
///     rhs: vec![3.0],
///     lower: vec![f64::NEG_INFINITY; 2],
///     upper: vec![1.0, f64::INFINITY],
/// };
/// let (mut solver, mut request) = (DenseActiveSet::<f64>::default(), Request::default());
/// let first = solver.solve(&qp, &request)?;
///
/// qp.rhs[0] = 4.0;
/// request.working_set = first.working_set.as_deref();
/// let second = solver.solve(&qp, &request)?;
/// assert_eq!((second.x, second.iterations, solver.factorisations()), (vec![1.0, 3.0], 0, 1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// | option | meaning | default |
/// |---|---|---|
/// | `tolerance` | the violation to ignore, relative to the terms of the entry that has it | ε^0.85 |
/// | `pivot_tolerance` | the relative size below which a pivot is zero | ε^0.7 |
/// | `max_iterations` | the most pivots of one solve | 20(n + m + 50); five times that when reliable |
/// | `refresh_interval` | the most pivots before the point is computed anew | 100; 10 when reliable |
/// | `memory_limit` | the MiB that the factors may need; a larger problem is refused | 4096 |
pub struct DenseActiveSet<F> {
    options: Options,
    kept: Option<(Model<F>, Factors<F>)>,
    factorisations: u64,
}

impl<F> DenseActiveSet<F> {
    /// How often this solver has factorised a working set from scratch. Updates do not count.
    pub fn factorisations(&self) -> u64 {
        self.factorisations
    }
}

impl<F: Float> Default for DenseActiveSet<F> {
    fn default() -> Self {
        Self { options: Options::default(), kept: None, factorisations: 0 }
    }
}

implement_oracle!(DenseActiveSet, NAME, working_set: true);

fn solve<F: Float>(
    oracle: &mut DenseActiveSet<F>,
    qp: &Qp<F>,
    request: &Request<'_>,
) -> Result<Answer<F>, OracleError> {
    let clock = Instant::now();
    qp.validate()?;
    check_memory(qp, oracle.options.memory_limit())?;
    let (n, m) = (qp.variables(), qp.rows());
    check_working_set(request, n)?;
    let mut untiring = *request;
    untiring.iteration_limit = None;
    let is_out_of_time = || untiring.is_spent(0, clock.elapsed());

    let (model, factors) = match oracle.kept.take() {
        Some((model, factors)) if model.equilibrated.fits(qp) => (model, Some(factors)),
        _ => (Model::new(qp)?, None),
    };
    let problem = model.equilibrated.scale(qp);
    let wishes =
        request.working_set.map_or_else(|| start::guess(&problem), |set| start::screen(&problem, set));
    let mut wanted: Vec<bool> = wishes.iter().map(|&wish| wish == Activity::Free).collect();
    let may_keep = request.working_set.is_some() && request.effort == Effort::Fast;
    let mut factors = factors.filter(|factors| may_keep && factors.fits(&wanted)).unwrap_or_else(|| {
        oracle.factorisations += 1;
        wanted.resize(n + m, false);
        Factors::new(&model, &wanted, &is_out_of_time)
    });

    let settings = oracle.options.settings(F::precision(), request.effort, n + m);
    let iteration_limit = settings.max_iterations.min(request.iteration_limit.unwrap_or(u64::MAX));
    let counter = &mut oracle.factorisations;
    let homotopy =
        Homotopy::new((&model, &mut factors), &problem, &wishes, settings, counter, &is_out_of_time);
    let answer = model.equilibrated.unscale(qp, homotopy.run(iteration_limit))?;
    oracle.kept = Some((model, factors));
    Ok(answer)
}
