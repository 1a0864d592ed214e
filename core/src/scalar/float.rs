//! The floats in which oracles compute. Two of them also serve as inexact scalars.

use std::fmt::Debug;
use std::ops::{AddAssign, DivAssign, MulAssign, Neg, SubAssign};

use num_traits::{Num, One};
use serde::{Deserialize, Serialize};

use super::{Rational, Ring, Scalar, Wide};
use crate::name::named;

/// An unevaluated sum of two `f64`, the larger first: about 31 digits, with the range of `f64`.
///
/// Arithmetic on an infinite value gives NaN, so test with [`Float::is_finite`] first.
pub type DoubleDouble = faer::fx128;

/// Names a [`Float`] type at run time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Precision {
    /// `f32`.
    F32,
    /// `f64`.
    F64,
    /// [`DoubleDouble`].
    F64x2,
}

impl Precision {
    /// The distance from 1 to the next larger number.
    #[inline]
    pub fn epsilon(self) -> f64 {
        match self {
            Self::F32 => f32::EPSILON.into(),
            Self::F64 => f64::EPSILON,
            Self::F64x2 => f64::EPSILON * f64::EPSILON,
        }
    }
}

named!(Precision, "precision");

/// No other crate can name this trait, so none can implement [`Float`].
pub trait Sealed {}

impl Sealed for f32 {}
impl Sealed for f64 {}
impl Sealed for DoubleDouble {}

/// The type in which an oracle computes: `f32`, `f64` or [`DoubleDouble`].
///
/// The trait is sealed because each such type also has a layout in the plugin ABI.
pub trait Float:
    Sealed
    + Copy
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

    /// The value nearest to `value`.
    fn from_double_double(value: DoubleDouble) -> Self;

    /// The same value, exactly.
    fn to_double_double(self) -> DoubleDouble;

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
        let value = self.to_double_double();
        value.0.is_finite() && value.1.is_finite()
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

macro_rules! native_float {
    ($float:ty, $precision:ident) => {
        impl Float for $float {
            const PRECISION: Precision = Precision::$precision;
            const EPSILON: Self = <$float>::EPSILON;
            const INFINITY: Self = <$float>::INFINITY;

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
