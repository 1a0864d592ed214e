//! The value of any float, with all its digits.

use super::{Dyadic, Float, Ring, Wide};

/// The bits of a number that one [`Wide`] is sure to carry.
const BITS_OF_WIDE: u32 = 100;

/// The exact value of a float of any type.
#[derive(Clone, Debug)]
pub(crate) enum Digits {
    Finite(Dyadic),
    /// An infinity or NaN.
    Special(f64),
}

impl Digits {
    pub(crate) fn from_float<F: Float>(value: F) -> Self {
        if value.is_finite() { Self::Finite(value.to_dyadic()) } else { Self::Special(value.to_f64()) }
    }

    pub(crate) fn from_wide(value: Wide) -> Self {
        if value.is_finite() {
            Self::Finite(Dyadic::from_wide(value))
        } else {
            Self::Special(value.to_float())
        }
    }

    /// The nearest float, which may be infinite.
    pub(crate) fn to_float<F: Float>(&self) -> F {
        match self {
            Self::Finite(value) => F::from_dyadic(value),
            Self::Special(value) => F::from_f64(*value),
        }
    }
}

/// The nearest `G`.
#[inline]
pub(crate) fn convert<F: Float, G: Float>(value: F) -> G {
    if const { F::PRECISION.fits_double_double() } {
        G::from_double_double(value.to_double_double())
    } else {
        Digits::from_float(value).to_float()
    }
}

/// The leading `bits` or more of `value` in another ring. They pass over one [`Wide`] at a time.
pub(crate) fn transfer<R: Ring, T: Ring>(value: &R, bits: u32) -> T {
    let (mut rest, mut sum) = (value.clone(), T::zero());
    for _ in 0..bits.div_ceil(BITS_OF_WIDE) {
        let piece = rest.to_wide();
        if piece.is_zero() || !piece.is_finite() {
            break;
        }
        sum = sum + T::from_wide(piece);
        rest = rest + R::from_wide(-piece);
    }
    sum
}
