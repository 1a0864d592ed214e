//! The numbers that a [`Builder`](super::Builder) accepts.

use num_rational::BigRational;
use num_traits::Zero;

use super::{Bounds, BuildError, Place};
use crate::scalar::decimal::{MAX_LENGTH, NumberParser, from_f64, parse_infinity};
use crate::scalar::{Integer, NumberError, Rational};

/// A number on its way into a [`Builder`](super::Builder). There is no need to name this type.
///
/// | from | meaning |
/// |---|---|
/// | an integer, [`Rational`] or `BigRational` | itself |
/// | text such as `"0.1"`, `"1e-30"` or `"1/3"` | exactly what is written |
/// | `f32`, `f64` | the float's exact binary value, so `0.1` is not 1/10 |
/// | an infinite float, `"inf"`, `"-inf"` | an absent side or bound |
///
/// No finite number counts as infinite, however large.
#[derive(Clone, Debug)]
pub struct Number(pub(super) Value);

#[derive(Clone, Debug)]
pub(super) enum Value {
    Finite(Rational),
    Infinite { negative: bool },
    NaN,
    BadText(String, NumberError),
}

impl Value {
    fn from_float(value: f64) -> Self {
        match from_f64(value) {
            Some(value) => Self::Finite(value),
            None if value.is_nan() => Self::NaN,
            None => Self::Infinite { negative: value < 0.0 },
        }
    }

    /// `Ratio::new_raw` allows any denominator, but every proof reads a sign from the numerator.
    fn from_fraction(numerator: Integer, denominator: Integer) -> Self {
        if denominator.is_zero() {
            Self::BadText(format!("{numerator}/0"), NumberError::ZeroDenominator)
        } else {
            Self::Finite(Rational::new(numerator, denominator))
        }
    }

    pub(super) fn from_text(text: &str, number_parser: &NumberParser) -> Self {
        match parse_infinity(text) {
            Some(negative) => Self::Infinite { negative },
            None => {
                number_parser.parse(text).map_or_else(|cause| Self::BadText(text.into(), cause), Self::Finite)
            }
        }
    }
}

macro_rules! from {
    ($($source:ty),* => |$value:ident| $convert:expr) => {$(
        impl From<&$source> for Number {
            fn from($value: &$source) -> Self {
                Self($convert)
            }
        }

        impl From<$source> for Number {
            fn from(value: $source) -> Self {
                Self::from(&value)
            }
        }
    )*};
}

from!(i32, i64, i128, u32, u64, u128, usize => |value| Value::Finite(Integer::from(*value).into()));
from!(Integer => |value| Value::Finite(value.clone().into()));
from!(Rational => |value| Value::from_fraction(value.numer().clone(), value.denom().clone()));
from!(BigRational => |value| Value::from_fraction(value.numer().into(), value.denom().into()));
from!(f32 => |value| Value::from_float(f64::from(*value)));
from!(f64 => |value| Value::from_float(*value));
from!(&str, String => |text| Value::from_text(text, &NumberParser::new(MAX_LENGTH)));

/// Returns a coefficient.
pub(super) fn finite(number: impl Into<Number>, place: Place) -> Result<Rational, BuildError> {
    match number.into().0 {
        Value::Finite(value) => Ok(value),
        Value::Infinite { .. } => Err(BuildError::Infinite(place)),
        Value::NaN => Err(BuildError::NaN(place)),
        Value::BadText(text, cause) => Err(BuildError::Text { place, text, cause }),
    }
}

/// Two sides or bounds, each of which may be infinite in its own direction.
pub(super) fn sides(
    lower: impl Into<Number>,
    upper: impl Into<Number>,
    place: Place,
) -> Result<Bounds, BuildError> {
    let side = |number: Number, is_lower| match number.0 {
        Value::Infinite { negative } if negative == is_lower => Ok(None),
        _ => finite(number, place).map(Some),
    };
    Ok(Bounds { lower: side(lower.into(), true)?, upper: side(upper.into(), false)? })
}
