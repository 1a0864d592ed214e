//! The numbers that a [`Builder`](super::Builder) accepts.

use num_rational::BigRational;

use crate::scalar::decimal::{Allowance, MAX_LENGTH, from_f64, parse_infinity};
use crate::scalar::{Exact, Integer, NumberError, Rational};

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

    pub(super) fn from_text(text: &str, allowance: &Allowance) -> Self {
        match parse_infinity(text) {
            Some(negative) => Self::Infinite { negative },
            None => {
                allowance.parse(text).map_or_else(|cause| Self::BadText(text.into(), cause), Self::Finite)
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
from!(Rational, BigRational => |value| Value::Finite(value.to_rational()));
from!(f32 => |value| Value::from_float(f64::from(*value)));
from!(f64 => |value| Value::from_float(*value));
from!(&str, String => |text| Value::from_text(text, &Allowance::new(MAX_LENGTH)));
