//! What the three solvers share as oracles: the trait's implementation, and the check of a request.

use qprefine::oracle::{OracleError, Request};
use qprefine::scalar::{BigFloat, Float};

/// Marks a further [`Float`] for this crate's oracles: `impl OpenFloat for Yours {}` is all it takes.
///
/// The oracles are then compiled for it in your crate. For `f32`, `f64` and double-double
/// they are compiled here.
pub trait OpenFloat: Float {}

impl OpenFloat for BigFloat {}

/// Implements `Oracle` and `Debug` for a solver with a field `options`, by its module's `solve`.
///
/// Each of those three has an implementation of its own: the method is then compiled here, once,
/// instead of in every dependent crate, and no private trait appears in a public bound.
macro_rules! implement_oracle {
    ($solver:ident, $name:expr, working_set: $working_set:expr) => {
        impl<F> std::fmt::Debug for $solver<F> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($solver)).field("options", &self.options).finish_non_exhaustive()
            }
        }

        implement_oracle!($solver, $name, $working_set, f32);
        implement_oracle!($solver, $name, $working_set, f64);
        implement_oracle!($solver, $name, $working_set, qprefine::scalar::DoubleDouble);
        implement_oracle!($solver, $name, $working_set, F, F: crate::OpenFloat);
    };
    ($solver:ident, $name:expr, $working_set:expr, $float:ty $(, $generic:ident: $bound:path)?) => {
        impl$(<$generic: $bound>)? Oracle<$float> for $solver<$float> {
            fn info(&self) -> qprefine::oracle::Info {
                let mut info = qprefine::oracle::Info::new($name, env!("CARGO_PKG_VERSION"));
                (info.working_set, info.hot_start, info.reliable_mode) = ($working_set, $working_set, true);
                info.options = self.options.effective(<$float as qprefine::scalar::Float>::precision());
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
    };
}

pub(crate) use implement_oracle;

/// Refuses a working set that does not have one entry per variable.
pub(crate) fn check_working_set(request: &Request<'_>, variables: usize) -> Result<(), OracleError> {
    match request.working_set.map(<[_]>::len) {
        Some(length) if length != variables => Err(OracleError::Failed(format!(
            "the working set has {length} entries for {variables} variables"
        ))),
        _ => Ok(()),
    }
}
