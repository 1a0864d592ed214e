//! Oracles whose precision is chosen at run time.

use std::any::Any;

use super::{Answer, Info, Oracle, OracleError, Qp, Request};
use crate::scalar::{DoubleDouble, Float, Precision};

/// An oracle of any precision.
#[non_exhaustive]
pub enum AnyOracle {
    /// One that computes in `f32`.
    F32(Box<dyn Oracle<f32>>),
    /// One that computes in `f64`.
    F64(Box<dyn Oracle<f64>>),
    /// One that computes in double-double.
    F64x2(Box<dyn Oracle<DoubleDouble>>),
}

impl AnyOracle {
    /// Wraps an oracle.
    pub fn new<F: Float>(oracle: impl Oracle<F> + 'static) -> Self {
        let oracle: Box<dyn Any> = Box::new(Box::new(oracle) as Box<dyn Oracle<F>>);
        match F::PRECISION {
            Precision::F32 => Self::F32(downcast(oracle)),
            Precision::F64 => Self::F64(downcast(oracle)),
            Precision::F64x2 => Self::F64x2(downcast(oracle)),
        }
    }

    /// The float in which it computes.
    pub fn precision(&self) -> Precision {
        match self {
            Self::F32(_) => Precision::F32,
            Self::F64(_) => Precision::F64,
            Self::F64x2(_) => Precision::F64x2,
        }
    }

    /// See [`Oracle::info`].
    pub fn info(&self) -> Info {
        match self {
            Self::F32(oracle) => oracle.info(),
            Self::F64(oracle) => oracle.info(),
            Self::F64x2(oracle) => oracle.info(),
        }
    }

    /// See [`Oracle::solve`]. The problem is rounded to the oracle's float, and the answer to `F`.
    pub fn solve<F: Float>(&mut self, qp: &Qp<F>, request: &Request<'_>) -> Result<Answer<F>, OracleError> {
        match self {
            Self::F32(oracle) => oracle.solve(&qp.convert(), request).map(Answer::convert),
            Self::F64(oracle) => oracle.solve(&qp.convert(), request).map(Answer::convert),
            Self::F64x2(oracle) => oracle.solve(&qp.convert(), request).map(Answer::convert),
        }
    }

    /// See [`Oracle::set_option`].
    pub fn set_option(&mut self, key: &str, value: &str) -> Result<(), OracleError> {
        match self {
            Self::F32(oracle) => oracle.set_option(key, value),
            Self::F64(oracle) => oracle.set_option(key, value),
            Self::F64x2(oracle) => oracle.set_option(key, value),
        }
    }
}

impl std::fmt::Debug for AnyOracle {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} in {}", self.info().name, self.precision())
    }
}

/// Recovers the type of an oracle in `F`.
fn downcast<F: Float>(oracle: Box<dyn Any>) -> Box<dyn Oracle<F>> {
    *oracle.downcast().expect("`Float` is sealed, and each of its types has a precision of its own")
}
