//! An oracle in any float but the three of the plugin ABI. Its numbers come and go with all their digits.

use num_traits::One;

use super::{Answer, Info, Oracle, OracleError, Qp, Request, solve_standard};
use crate::scalar::{BigFloat, Digits, Dyadic, Float, Precision};

/// A number that overflows is put this many bits below the top of the range, to leave room for sums.
const HEADROOM_BITS: i64 = 3;

/// An oracle whose float is hidden. [`AnyOracle::new`](super::AnyOracle::new) makes one.
pub struct OpenOracle {
    pub(crate) precision: Precision,
    pub(crate) oracle: Box<dyn Erased>,
}

impl OpenOracle {
    pub(super) fn new<F: Float>(oracle: Box<dyn Oracle<F>>) -> Self {
        Self { precision: F::precision(), oracle: Box::new(oracle) }
    }

    /// Solves a standard form whose last columns are so many `slacks`.
    pub(crate) fn solve(
        &mut self,
        qp: &Qp<Digits>,
        slacks: usize,
        request: &Request<'_>,
    ) -> Result<Answer<Digits>, OracleError> {
        BigFloat::with_precision(self.precision, || self.oracle.solve(qp, slacks, request))
    }
}

/// [`Oracle`], without its type of float.
pub(crate) trait Erased: Send {
    fn info(&self) -> Info;
    fn solve(
        &mut self,
        qp: &Qp<Digits>,
        slacks: usize,
        request: &Request<'_>,
    ) -> Result<Answer<Digits>, OracleError>;
    fn set_option(&mut self, key: &str, value: &str) -> Result<(), OracleError>;
}

impl<F: Float> Erased for Box<dyn Oracle<F>> {
    fn info(&self) -> Info {
        self.as_ref().info()
    }

    fn solve(
        &mut self,
        qp: &Qp<Digits>,
        slacks: usize,
        request: &Request<'_>,
    ) -> Result<Answer<Digits>, OracleError> {
        let mut rounded = qp.map(saturated::<F>);
        // A bound beyond the range is absent, unless it is the wrong side that overflows.
        for (bounds, exact, absent) in
            [(&mut rounded.lower, &qp.lower, -F::INFINITY), (&mut rounded.upper, &qp.upper, F::INFINITY)]
        {
            for (bound, exact) in bounds.iter_mut().zip(exact) {
                if exact.to_float::<F>() == absent {
                    *bound = absent;
                }
            }
        }
        // Saturation may have moved one bound past the other.
        for (lower, upper) in rounded.lower.iter_mut().zip(&rounded.upper) {
            *lower = lower.min(*upper);
        }
        let takes_rows = self.as_ref().info().takes_rows;
        Ok(solve_standard(self.as_mut(), takes_rows, &rounded, slacks, request)?.map(Digits::from_float))
    }

    fn set_option(&mut self, key: &str, value: &str) -> Result<(), OracleError> {
        self.as_mut().set_option(key, value)
    }
}

/// The nearest float, or one near the top of the range in place of a finite number that overflows.
fn saturated<F: Float>(value: &Digits) -> F {
    let nearest: F = value.to_float();
    let Digits::Finite(exact) = value else { return nearest };
    if nearest.is_finite() {
        return nearest;
    }
    let power = |exponent: i64| F::from_dyadic(&Dyadic::one().times_power_of_two(exponent));
    let (mut finite, mut infinite) = (0, exact.exponent() + 1);
    while infinite - finite > 1 {
        let middle = (finite + infinite) / 2;
        if power(middle).is_finite() {
            finite = middle;
        } else {
            infinite = middle;
        }
    }
    let largest = power(finite - HEADROOM_BITS);
    if nearest < F::zero() { -largest } else { largest }
}
