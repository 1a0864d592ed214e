//! A regularised active-set method on sparse factors.
//!
//! The proximal method of multipliers turns the problem into a sequence of strictly convex,
//! piecewise quadratic ones ([`subproblem`]), with a piece for each working set of bounds. Every
//! piece has a quasi-definite matrix on the same pattern ([`kkt`]), whose factors are updated as
//! the set changes ([`factors`]). Once the set stands still, its unregularised KKT system gives
//! the answer. [`method`] holds the main loop.

mod factors;
mod kkt;
mod method;
mod point;
mod settings;
mod subproblem;
mod weights;

use std::time::Instant;

use qprefine::oracle::{Answer, Oracle, OracleError, Qp, Request};
use qprefine::scalar::Float;

use crate::interface::{check_working_set, implement_oracle};
use crate::ldl::Real;
use crate::prepared::Prepared;
use factors::{Factors, Work};
use kkt::Kkt;
use method::Method;
use settings::Options;

pub(crate) const NAME: &str = "sparse-active-set";

/// A sparse active-set solver, and an [`Oracle`] for `F` = `f32`, `f64`,
/// [`DoubleDouble`](qprefine::scalar::DoubleDouble) or any [`OpenFloat`](crate::OpenFloat).
///
/// It takes free and fixed variables, dependent rows, singular `Q` and linear programs. Its
/// answers lie within the bounds and come with their working set, which need not be a vertex's.
/// It keeps its factors while the matrices stay the same, so a start from its last working set, if that is
/// still optimal, takes no iteration and no factorisation.
///
/// | option | meaning | default |
/// |---|---|---|
/// | `tolerance` | the violation at which to stop | ε^⅘ |
/// | `max_iterations` | the most steps of one solve | no limit |
/// | `regularisation` | the proximal weights to begin with | 0.1 |
/// | `max_updates` | the most updates between two factorisations | 500; 20 when reliable |
/// | `refinement_steps` | the most steps that refine one linear solve | 20; 60 when reliable |
pub struct SparseActiveSet<F> {
    options: Options,
    kept: Option<Kept<F>>,
    work: Work,
}

/// What one solve leaves to the next.
struct Kept<F> {
    prepared: Prepared<F>,
    factors: Factors<F>,
}

impl<F> SparseActiveSet<F> {
    /// The number of factorisations in all solves so far.
    pub fn factorisations(&self) -> u64 {
        self.work.factorisations
    }

    /// The number of rank-one updates of the factors in all solves so far.
    pub fn updates(&self) -> u64 {
        self.work.updates
    }
}

impl<F: Float> Default for SparseActiveSet<F> {
    fn default() -> Self {
        Self { options: Options::default(), kept: None, work: Work::default() }
    }
}

implement_oracle!(SparseActiveSet, NAME, working_set: true);

fn solve<F: Real>(
    oracle: &mut SparseActiveSet<F>,
    qp: &Qp<F>,
    request: &Request<'_>,
) -> Result<Answer<F>, OracleError> {
    let clock = Instant::now();
    qp.validate()?;
    let n = qp.variables();
    check_working_set(request, n)?;
    let kept = match oracle.kept.take() {
        Some(kept) if kept.prepared.equilibrated.fits(qp) => kept,
        stale => {
            let mut prepared = Prepared::new(qp, stale.map(|kept| kept.prepared))?;
            prepared.equilibrated.form_columns();
            Kept { factors: Factors::new(&prepared.ldl), prepared }
        }
    };
    let Kept { prepared: Prepared { equilibrated, ldl }, factors } = oracle.kept.insert(kept);
    ldl.deadline = request.time_limit.and_then(|limit| clock.checked_add(limit));
    let settings = &oracle.options.settings(F::precision(), request.effort, n);
    let mut problem = equilibrated.scale(qp);
    // A cost near the top of the float's range only holds its variable down, and does so unscaled too.
    for (scaled, &cost) in problem.cost.iter_mut().zip(&qp.cost).filter(|(cost, _)| !Float::is_finite(**cost))
    {
        *scaled = cost;
    }
    let is_spent =
        &|iterations| iterations >= settings.max_iterations || request.is_spent(iterations, clock.elapsed());
    let kkt = Kkt::new(equilibrated, ldl, factors, &mut oracle.work, settings);
    let method = Method { problem: &problem, kkt, settings, is_spent, iterations: 0 };
    equilibrated.unscale(qp, method.run(request.working_set))
}
