//! Numbers: the refinement's [`Scalar`] and the oracle's [`Float`].
//!
//! The two families are separate because they have separate jobs. A problem is stated, and its
//! residuals are measured, in a `Scalar`; only an [`Exact`] one yields proofs. An oracle computes
//! in a `Float`. Values pass from one family to the other as [`Wide`] floats, which neither
//! overflow nor underflow however far the refinement has zoomed in. A float with more digits than
//! those passes them as [`Dyadic`] fractions.

mod big_float;
pub(crate) mod decimal;
mod digits;
mod dyadic;
mod dyadic_sum;
mod float;
pub(crate) mod gcd;
mod integer;
pub(crate) mod limbs;
mod order;
mod precision;
mod rational;
mod wide;

use std::fmt::Debug;
use std::ops::Neg;

use num_traits::{Num, One, Zero};

pub use big_float::BigFloat;
pub use decimal::{NumberError, parse_rational, to_decimal, to_decimal_above, to_exact_text};
pub(crate) use digits::{Digits, convert, transfer};
pub use dyadic::Dyadic;
pub use float::{DoubleDouble, Float};
pub use integer::Integer;
pub(crate) use order::compare;
pub use precision::Precision;
pub use rational::Rational;
pub(crate) use rational::common_denominator;
pub use wide::Wide;

/// The type of a problem's data: [`Rational`], `BigRational`, [`DoubleDouble`], `f64` or your own.
///
/// ```
/// use qprefine::Problem;
///
/// let problem = Problem::builder(1).hessian([[3]]).cost([-1]).build()?;
/// assert_eq!(problem.convert::<f64>().cost(), [-1.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Scalar: Clone + Debug + PartialOrd + Num + Neg<Output = Self> + Send + Sync + 'static {
    /// The type in which the refinement keeps its iterates. A float is its own ring.
    type Ring: Ring;

    /// Writes `values` as numerators over one positive denominator.
    ///
    /// This happens once per solve, and spares the refinement every division.
    fn clear_denominators(values: &[&Self]) -> (Vec<Self::Ring>, Self::Ring);

    /// Does what [`clear_denominators`](Self::clear_denominators) does, but appends the numerators to
    /// a vector. Overriding it only saves allocations.
    fn append_numerators(values: &[&Self], numerators: &mut Vec<Self::Ring>) -> Self::Ring {
        let (cleared, denominator) = Self::clear_denominators(values);
        numerators.extend(cleared);
        denominator
    }

    /// Returns the value `numerator / denominator`, for a positive denominator.
    fn from_quotient(numerator: &Self::Ring, denominator: &Self::Ring) -> Self;

    /// Returns the value nearest to `value`.
    fn from_rational(value: &Rational) -> Self;
}

/// A [`Scalar`] that never rounds. Only problems over such a type have proved solutions.
pub trait Exact: Scalar {
    /// Returns the same value as a [`Rational`].
    fn to_rational(&self) -> Rational;
}

/// The arithmetic of the refinement loop: sums, products, and passage to and from floats.
pub trait Ring: Clone + Debug + Zero + One + Neg<Output = Self> + Send + Sync + 'static {
    /// Returns the value nearest to `value`.
    fn from_wide(value: Wide) -> Self;

    /// Returns the value, rounded. Signs and zero must survive.
    fn to_wide(&self) -> Wide;

    /// Returns the sum of the products of the pairs. Nearly all of the ring's time is spent here.
    fn dot<'a>(pairs: impl Iterator<Item = (&'a Self, &'a Self)> + Clone) -> Self {
        pairs.fold(Self::zero(), |sum, (a, b)| sum + a.clone() * b.clone())
    }
}
