//! A regularised primal-dual interior-point method.
//!
//! Each finite bound has a slack `s > 0` and a multiplier `z > 0`. With `E` the matrix whose row
//! for a lower bound on `xⱼ` is `eⱼᵀ`, and for an upper one `−eⱼᵀ`, the method follows the solutions of
//!
//! ```text
//! Qx + c − Aᵀy − Eᵀz = 0,    Ax = b,    E(x − bound) = s,    s ∘ z = μ
//! ```
//!
//! towards `μ = 0` by Mehrotra's predictor and corrector. Each step is one of the proximal method
//! of multipliers, centred on the current point (Friedlander and Orban 2012), so its matrix is
//! quasi-definite whatever the ranks of `Q` and `A`. [`method`] holds the main loop.

mod kkt;
mod method;
mod point;
mod progress;
mod regularisation;
mod residuals;
mod settings;
mod start;

use std::time::Instant;

use qprefine::oracle::{Answer, Oracle, OracleError, Qp, Request};
use qprefine::scalar::Float;

use crate::interface::implement_oracle;
use crate::ldl::Real;
use crate::prepared::Prepared;
use method::Method;
use settings::Options;

pub(crate) const NAME: &str = "interior-point";

/// A start without a margin saves a tenth of the iterations on small problems. On larger ones it jams
/// often enough to lose that again.
const SMALL_ORDER: usize = 2000;

/// A sparse interior-point solver, and an [`Oracle`] for `F` = `f32`, `f64`,
/// [`DoubleDouble`](qprefine::scalar::DoubleDouble) or any [`OpenFloat`](crate::OpenFloat).
///
/// It takes free and fixed variables, dependent rows, singular `Q` and linear programs. Its
/// answers lie within the bounds. Between calls it keeps the symbolic analysis while the sparsity
/// patterns stay the same, and the equilibration while the matrices do.
///
/// | option | meaning | default |
/// |---|---|---|
/// | `tolerance` | the natural residual at which to stop | ε^¾ |
/// | `max_iterations` | the most iterations of one solve | 200; 500 when reliable |
/// | `regularisation` | the proximal weights to begin with | ε^½ |
/// | `correctors` | the most centrality correctors per iteration | by the cost of factorising |
/// | `refinement_steps` | the most steps that refine one linear solve | 3; 10 when reliable |
pub struct InteriorPoint<F> {
    options: Options,
    prepared: Option<Prepared<F>>,
}

impl<F: Float> Default for InteriorPoint<F> {
    fn default() -> Self {
        Self { options: Options::default(), prepared: None }
    }
}

implement_oracle!(InteriorPoint, NAME, working_set: false);

fn solve<F: Real>(
    oracle: &mut InteriorPoint<F>,
    qp: &Qp<F>,
    request: &Request<'_>,
) -> Result<Answer<F>, OracleError> {
    let clock = Instant::now();
    qp.validate()?;
    let prepared = Prepared::new(qp, oracle.prepared.take())?;
    let Prepared { equilibrated, ldl } = oracle.prepared.insert(prepared);
    ldl.deadline = request.time_limit.and_then(|limit| clock.checked_add(limit));
    let mut settings = oracle.options.settings(F::precision(), request.effort, ldl.cost_in_solves());
    if request.face_suffices && qp.variables() + qp.rows() <= SMALL_ORDER {
        settings.start_margin = 1.0;
    }
    let problem = equilibrated.scale(qp);
    let is_spent = |iterations| request.is_spent(iterations, clock.elapsed());
    let answer = Method::new(&problem, ldl, settings).run(request.face_suffices, &is_spent);
    equilibrated.unscale(qp, answer)
}
