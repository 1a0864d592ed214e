//! Oracles whose precision is chosen at run time.

use std::any::Any;

use super::rows::with_slacks;
use super::{Answer, Info, OpenOracle, Oracle, OracleError, Qp, Request, Rows};
use crate::scalar::{BigFloat, Digits, DoubleDouble, Float, Precision};

/// An oracle of any precision.
#[non_exhaustive]
pub enum AnyOracle {
    /// One that computes in `f32`.
    F32(Box<dyn Oracle<f32>>),
    /// One that computes in `f64`.
    F64(Box<dyn Oracle<f64>>),
    /// One that computes in double-double.
    F64x2(Box<dyn Oracle<DoubleDouble>>),
    /// One that computes in any other float.
    Open(OpenOracle),
}

impl AnyOracle {
    /// Wraps an oracle.
    pub fn new<F: Float>(oracle: impl Oracle<F> + 'static) -> Self {
        let mut oracle: Option<Box<dyn Oracle<F>>> = Some(Box::new(oracle));
        let native = (take(&mut oracle).map(Self::F32))
            .or_else(|| take(&mut oracle).map(Self::F64))
            .or_else(|| take(&mut oracle).map(Self::F64x2));
        native.or(oracle.map(|oracle| Self::Open(OpenOracle::new(oracle)))).expect("it is taken or left")
    }

    /// The float in which it computes.
    pub fn precision(&self) -> Precision {
        match self {
            Self::F32(_) => Precision::F32,
            Self::F64(_) => Precision::F64,
            Self::F64x2(_) => Precision::F64x2,
            Self::Open(open) => open.precision,
        }
    }

    /// See [`Oracle::info`].
    pub fn info(&self) -> Info {
        match self {
            Self::F32(oracle) => oracle.info(),
            Self::F64(oracle) => oracle.info(),
            Self::F64x2(oracle) => oracle.info(),
            Self::Open(open) => BigFloat::with_precision(open.precision, || open.oracle.info()),
        }
    }

    /// See [`Oracle::solve`]. The problem is rounded to the oracle's float, and the answer to `F`.
    pub fn solve<F: Float>(&mut self, qp: &Qp<F>, request: &Request<'_>) -> Result<Answer<F>, OracleError> {
        match self {
            Self::F32(oracle) => oracle.solve(&qp.convert(), request).map(Answer::convert),
            Self::F64(oracle) => oracle.solve(&qp.convert(), request).map(Answer::convert),
            Self::F64x2(oracle) => oracle.solve(&qp.convert(), request).map(Answer::convert),
            Self::Open(open) => solve_open(open, qp, 0, request),
        }
    }

    /// See [`Oracle::solve_rows`]. The problem is rounded to the oracle's float, and the answer to `F`.
    pub fn solve_rows<F: Float>(
        &mut self,
        qp: &Qp<F>,
        rows: &Rows<F>,
        request: &Request<'_>,
    ) -> Result<Answer<F>, OracleError> {
        match self {
            Self::F32(oracle) => {
                oracle.solve_rows(&qp.convert(), &rows.convert(), request).map(Answer::convert)
            }
            Self::F64(oracle) => {
                oracle.solve_rows(&qp.convert(), &rows.convert(), request).map(Answer::convert)
            }
            Self::F64x2(oracle) => {
                oracle.solve_rows(&qp.convert(), &rows.convert(), request).map(Answer::convert)
            }
            Self::Open(open) => with_slacks(qp, rows, request, &mut |qp, slacks, request| {
                solve_open(open, qp, slacks, request)
            }),
        }
    }

    /// See [`Oracle::set_option`].
    pub fn set_option(&mut self, key: &str, value: &str) -> Result<(), OracleError> {
        match self {
            Self::F32(oracle) => oracle.set_option(key, value),
            Self::F64(oracle) => oracle.set_option(key, value),
            Self::F64x2(oracle) => oracle.set_option(key, value),
            Self::Open(open) => open.oracle.set_option(key, value),
        }
    }
}

impl std::fmt::Debug for AnyOracle {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} in {}", self.info().name, self.precision())
    }
}

fn solve_open<F: Float>(
    open: &mut OpenOracle,
    qp: &Qp<F>,
    slacks: usize,
    request: &Request<'_>,
) -> Result<Answer<F>, OracleError> {
    let answer = open.solve(&qp.map(|&value| Digits::from_float(value)), slacks, request)?;
    Ok(answer.map(|value| value.to_float()))
}

/// Takes the oracle out of `slot`, if its float is `F`.
fn take<F: Float>(slot: &mut dyn Any) -> Option<Box<dyn Oracle<F>>> {
    slot.downcast_mut::<Option<Box<dyn Oracle<F>>>>()?.take()
}
