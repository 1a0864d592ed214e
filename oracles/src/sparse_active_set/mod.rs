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

use std::fmt;
use std::time::Instant;

use qprefine::oracle::{Answer, Info, Oracle, OracleError, Qp, Request};
use qprefine::scalar::{DoubleDouble, Float};

use crate::ldl::Real;
use crate::prepared::Prepared;
use factors::{Factors, Work};
use kkt::Kkt;
use method::Method;
use settings::Options;

pub(crate) const NAME: &str = "sparse-active-set";

/// A sparse active-set solver, and an [`Oracle`] for `F` = `f32`, `f64` or [`DoubleDouble`].
///
/// It takes free and fixed variables, dependent rows, singular `Q` and linear programs. Its
/// answers lie within the bounds and come with their working set, which need not be a vertex's.
/// It keeps its factors while the matrices stay the same, so a start from a working set that is
/// still optimal takes no iteration and no factorisation.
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

impl<F> fmt::Debug for SparseActiveSet<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SparseActiveSet").field("options", &self.options).finish_non_exhaustive()
    }
}

fn solve<F: Real>(
    oracle: &mut SparseActiveSet<F>,
    qp: &Qp<F>,
    request: &Request<'_>,
) -> Result<Answer<F>, OracleError> {
    let clock = Instant::now();
    qp.validate()?;
    let n = qp.variables();
    if let Some(set) = request.working_set.filter(|set| set.len() != n) {
        return Err(OracleError::Failed(format!(
            "the working set has {} entries for {n} variables",
            set.len()
        )));
    }
    let kept = match oracle.kept.take() {
        Some(kept) if kept.prepared.fits(qp) => kept,
        stale => {
            let prepared = Prepared::new(qp, stale.map(|kept| kept.prepared))?;
            Kept { factors: Factors::new(&prepared.ldl), prepared }
        }
    };
    let Kept { prepared: Prepared { equilibrated, ldl, .. }, factors } = oracle.kept.insert(kept);
    let settings = &oracle.options.settings(F::PRECISION, request.effort, n);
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
    let mut answer = method.run(request.working_set);
    (answer.x, answer.y) = equilibrated.unscale(qp, &answer.x, &answer.y);
    if !answer.x.iter().chain(&answer.y).all(|&value| Float::is_finite(value)) {
        return Err(OracleError::Failed(format!("the problem's numbers overflow {}", F::PRECISION)));
    }
    Ok(answer)
}

// One implementation per float, so that faer is compiled here, once.
macro_rules! implement_oracle {
    ($($float:ty),*) => {$(
        impl Oracle<$float> for SparseActiveSet<$float> {
            fn info(&self) -> Info {
                let mut info = Info::new(NAME, env!("CARGO_PKG_VERSION"));
                (info.working_set, info.hot_start, info.reliable_mode) = (true, true, true);
                info
            }

            #[inline(never)]
            fn solve(&mut self, qp: &Qp<$float>, request: &Request<'_>) -> Result<Answer<$float>, OracleError> {
                solve(self, qp, request)
            }

            fn set_option(&mut self, key: &str, value: &str) -> Result<(), OracleError> {
                self.options.set(key, value)
            }
        }
    )*};
}

implement_oracle!(f32, f64, DoubleDouble);
