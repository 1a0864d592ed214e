//! The floats in which oracles compute. Two of them also serve as inexact scalars.

use std::fmt::Debug;
use std::ops::{AddAssign, DivAssign, MulAssign, Neg, SubAssign};

use num_traits::{Num, One};

use super::{Dyadic, Precision, Rational, Ring, Scalar, Wide};

/// An unevaluated sum of two `f64`, the larger first: about 31 digits, with the range of `f64`.
///
/// Arithmetic on an infinite value gives NaN, so test with [`Float::is_finite`] first.
pub type DoubleDouble = faer::fx128;

/// The type in which an oracle computes: `f32`, `f64`, [`DoubleDouble`], [`BigFloat`](super::BigFloat)
/// or your own.
///
/// Your type's precision is one like `Precision::P200`, unless it has just the digits and range of
/// another variant. Its infinities must compare as they should, and `∞ − ∞` must not be finite.
///
/// ```
/// use qprefine::scalar::Float;
///
/// fn halved<F: Float>(value: F) -> F {
///     value * F::from_f64(0.5)
/// }
/// assert_eq!(halved(3.0_f32), 1.5);
/// ```
pub trait Float:
    Copy
    + Debug
    + PartialOrd
    + Num
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
    + DivAssign
    + Send
    + Sync
    + 'static
{
    /// The name of this type.
    const PRECISION: Precision;
    /// The distance from 1 to the next larger number.
    const EPSILON: Self;
    /// Positive infinity, which marks an absent bound.
    const INFINITY: Self;

    /// The precision in which this type computes now. Only a type that chooses it at run time overrides this.
    #[inline]
    fn precision() -> Precision {
        Self::PRECISION
    }

    /// The value nearest to `value`, which is infinite if it overflows.
    fn from_dyadic(value: &Dyadic) -> Self;

    /// The same value, exactly. It is asked only of a finite number.
    fn to_dyadic(self) -> Dyadic;

    /// The value nearest to `value`.
    fn from_double_double(value: DoubleDouble) -> Self {
        if value.0.is_finite() {
            Self::from_dyadic(&Dyadic::from_wide(Wide::from_float(value)))
        } else if value.0.is_nan() {
            Self::INFINITY + -Self::INFINITY
        } else if value.0 > 0.0 {
            Self::INFINITY
        } else {
            -Self::INFINITY
        }
    }

    /// The nearest double-double, which for `f32` and `f64` is the same value.
    fn to_double_double(self) -> DoubleDouble {
        if self.is_finite() {
            self.to_dyadic().to_wide().to_float()
        } else if self == Self::INFINITY {
            f64::INFINITY.into()
        } else if self == -Self::INFINITY {
            f64::NEG_INFINITY.into()
        } else {
            f64::NAN.into()
        }
    }

    /// The square root.
    fn sqrt(self) -> Self;

    /// The value nearest to `value`.
    #[inline]
    fn from_f64(value: f64) -> Self {
        Self::from_double_double(value.into())
    }

    /// The nearest `f64`.
    #[inline]
    fn to_f64(self) -> f64 {
        self.to_double_double().0
    }

    /// Whether the value is neither infinite nor NaN.
    #[inline]
    fn is_finite(self) -> bool {
        -Self::INFINITY < self && self < Self::INFINITY
    }

    /// The absolute value.
    #[inline]
    fn abs(self) -> Self {
        if self < Self::zero() { -self } else { self }
    }

    /// The larger of the two, or `self` if either is NaN.
    #[inline]
    fn max(self, other: Self) -> Self {
        if other > self { other } else { self }
    }

    /// The smaller of the two, or `self` if either is NaN.
    #[inline]
    fn min(self, other: Self) -> Self {
        if other < self { other } else { self }
    }
}

/// The methods of a float that a double-double holds.
macro_rules! by_double_double {
    () => {
        fn from_dyadic(value: &Dyadic) -> Self {
            value.to_wide().to_float()
        }

        fn to_dyadic(self) -> Dyadic {
            Dyadic::from_wide(Wide::from_float(self))
        }

        #[inline]
        fn is_finite(self) -> bool {
            let value = self.to_double_double();
            value.0.is_finite() && value.1.is_finite()
        }
    };
}

macro_rules! native_float {
    ($float:ty, $precision:ident) => {
        impl Float for $float {
            const PRECISION: Precision = Precision::$precision;
            const EPSILON: Self = <$float>::EPSILON;
            const INFINITY: Self = <$float>::INFINITY;

            by_double_double!();

            #[inline]
            fn from_double_double(value: DoubleDouble) -> Self {
                value.0 as Self
            }

            #[inline]
            fn to_double_double(self) -> DoubleDouble {
                f64::from(self).into()
            }

            #[inline]
            fn sqrt(self) -> Self {
                <$float>::sqrt(self)
            }

            #[inline]
            fn abs(self) -> Self {
                <$float>::abs(self)
            }
        }
    };
}

native_float!(f32, F32);
native_float!(f64, F64);

impl Float for DoubleDouble {
    const PRECISION: Precision = Precision::F64x2;
    const EPSILON: Self = DoubleDouble::EPSILON;
    const INFINITY: Self = DoubleDouble::INFINITY;

    by_double_double!();

    #[inline]
    fn from_double_double(value: DoubleDouble) -> Self {
        value
    }

    #[inline]
    fn to_double_double(self) -> DoubleDouble {
        self
    }

    #[inline]
    fn sqrt(self) -> Self {
        DoubleDouble::sqrt(self)
    }
}

macro_rules! inexact_scalar {
    ($float:ty) => {
        impl Scalar for $float {
            type Ring = Self;

            fn clear_denominators(values: &[&Self]) -> (Vec<Self>, Self) {
                (values.iter().map(|&&value| value).collect(), Self::one())
            }

            fn from_quotient(numerator: &Self, denominator: &Self) -> Self {
                numerator / denominator
            }

            fn from_rational(value: &Rational) -> Self {
                Wide::from(value).to_float()
            }
        }

        impl Ring for $float {
            fn from_wide(value: Wide) -> Self {
                value.to_float()
            }

            fn to_wide(&self) -> Wide {
                Wide::from_float(*self)
            }
        }
    };
}

inexact_scalar!(f64);
inexact_scalar!(DoubleDouble);
