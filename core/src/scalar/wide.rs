//! Floats without overflow or underflow.

use std::cmp::Ordering;
use std::fmt::{self, Display};
use std::iter::Sum;
use std::ops::{Add, Div, Mul, Neg, Sub};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{DoubleDouble, Dyadic, Float, Integer, Rational, Ring};

/// A double-double with an exponent of its own, which holds 1e-5000 as easily as 1.
///
/// Exact residuals are rounded to this type before anything is decided from their size. It is
/// written, and serialised, as text such as `1.25e-412`.
///
/// ```
/// let tiny = qprefine::scalar::Wide::from(1e-300);
/// assert_eq!((tiny * tiny).to_string(), "1.00e-600");
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wide {
    /// The mantissa is zero, infinite, or of a size in `[1, 2)`.
    mantissa: DoubleDouble,
    /// The exponent is zero unless the mantissa is finite and nonzero.
    exponent: i64,
}

impl Wide {
    /// Zero.
    pub const ZERO: Self = Self { mantissa: DoubleDouble::ZERO, exponent: 0 };
    /// One.
    pub const ONE: Self = Self::power_of_two(0);
    /// Positive infinity.
    pub const INFINITY: Self = Self { mantissa: DoubleDouble::INFINITY, exponent: 0 };

    /// Returns the number `2^exponent`.
    pub const fn power_of_two(exponent: i64) -> Self {
        Self { mantissa: DoubleDouble::ONE, exponent }
    }

    /// Returns the value of a float, exactly if a double-double has its digits. NaN counts as infinite.
    #[inline]
    pub fn from_float<F: Float>(value: F) -> Self {
        if const { !F::PRECISION.fits_double_double() } && value.is_finite() {
            return value.to_dyadic().to_wide();
        }
        let value = value.to_double_double();
        if value.0.is_normal() && value.0.abs() < f64::MAX / 4.0 && value.1.is_finite() {
            let exponent = ((value.0.to_bits() >> 52) & 0x7ff) as i64 - 1023;
            Self { mantissa: times(value, power_of_two(-exponent)), exponent }
        } else if value.0 == 0.0 {
            Self::ZERO
        } else {
            Self::from_extreme(value)
        }
    }

    /// Returns `(high + low)·2^exponent`, for a `high` of ordinary size and a far smaller `low`.
    #[inline]
    fn from_sum(high: f64, low: f64, exponent: i64) -> Self {
        let mut sum = DoubleDouble::from(high + low);
        sum.1 = low - (sum.0 - high);
        let shift = ((sum.0.to_bits() >> 52) & 0x7ff) as i64 - 1023;
        Self { mantissa: times(sum, power_of_two(-shift)), exponent: exponent + shift }
    }

    #[cold]
    fn from_extreme(value: DoubleDouble) -> Self {
        if !value.is_finite() {
            return if value.0 < 0.0 { -Self::INFINITY } else { Self::INFINITY };
        }
        let shift = if value.0.abs() < 1.0 { 64 } else { -64 };
        Self::from_float(times(value, power_of_two(shift))).shifted(-shift)
    }

    /// Returns the value of `bits`, rounded.
    #[inline]
    pub(crate) fn from_bits(bits: u128) -> Self {
        if bits < 1 << f64::MANTISSA_DIGITS {
            return Self::from_float(bits as i64 as f64);
        }
        // Both parts come from machine words, since converting 128 bits at once is slow.
        let zeros = bits.leading_zeros();
        let normalised = bits << zeros;
        let leading = (normalised >> 75) as i64 as f64;
        let is_inexact = normalised & 0xfff != 0;
        let rest = ((normalised >> 12) as i64 & i64::MAX | i64::from(is_inexact)) as f64 * power_of_two(-63);
        Self::from_sum(leading, rest, 75 - i64::from(zeros))
    }

    /// Returns the nearest float, which may be zero or infinite.
    #[inline]
    pub fn to_float<F: Float>(self) -> F {
        if const { !F::PRECISION.fits_double_double() } && self.is_finite() {
            return F::from_dyadic(&Dyadic::from_wide(self));
        }
        if self.exponent.abs() < 900 && self.is_finite() {
            return F::from_double_double(times(self.mantissa, power_of_two(self.exponent)));
        }
        let exponent = self.exponent.clamp(-2000, 2000);
        let half = times(self.mantissa, power_of_two(exponent / 2));
        let value = times(half, power_of_two(exponent - exponent / 2));
        F::from_double_double(if value.0.is_finite() { value } else { value.0.into() })
    }

    /// Returns the `(m, e)` with `self = m·2^e` and `1 ≤ |m| < 2`; or `(self, 0)` if there are none.
    pub fn parts(self) -> (DoubleDouble, i64) {
        (self.mantissa, self.exponent)
    }

    /// Returns the `e` with `2^e ≤ |self| < 2^(e+1)`, or 0 if the value is zero or infinite.
    pub(crate) fn exponent(self) -> i64 {
        self.exponent
    }

    /// Returns the value `self·2^shift`, exactly.
    #[inline]
    #[must_use]
    pub fn shifted(self, shift: i64) -> Self {
        if self.is_ordinary() { Self { exponent: self.exponent + shift, ..self } } else { self }
    }

    /// Returns the binary logarithm of the absolute value: −∞ for zero.
    pub fn log2(self) -> f64 {
        self.mantissa.0.abs().log2() + self.exponent as f64
    }

    /// Returns the decimal logarithm of the absolute value: −∞ for zero.
    pub fn log10(self) -> f64 {
        self.log2() * std::f64::consts::LOG10_2
    }

    /// Tells whether the value is zero.
    #[inline]
    pub fn is_zero(self) -> bool {
        self.mantissa.0 == 0.0
    }

    /// Tells whether the value is not infinite.
    #[inline]
    pub fn is_finite(self) -> bool {
        self.mantissa.0.is_finite()
    }

    /// Returns the absolute value.
    #[inline]
    #[must_use]
    pub fn abs(self) -> Self {
        if self.mantissa.0 < 0.0 { -self } else { self }
    }

    #[inline]
    fn is_ordinary(self) -> bool {
        self.is_finite() && !self.is_zero()
    }
}

/// `2^exponent`, within the normal range of `f64`.
#[inline]
fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// Dekker's product of two mantissas, with its rounding error. It needs no fused multiplication,
/// which a portable build has only through a call.
#[inline]
fn exact_product(a: f64, b: f64) -> (f64, f64) {
    let halves = |value: f64| {
        let spread = value * f64::from((1 << 27) + 1);
        let high = spread - (spread - value);
        (high, value - high)
    };
    let ((a_high, a_low), (b_high, b_low), product) = (halves(a), halves(b), a * b);
    (product, ((a_high * b_high - product) + a_high * b_low + a_low * b_high) + a_low * b_low)
}

/// Returns the product with a power of two, which needs no renormalisation.
#[inline]
fn times(mut value: DoubleDouble, power: f64) -> DoubleDouble {
    value.0 *= power;
    value.1 *= power;
    value
}

impl From<f64> for Wide {
    fn from(value: f64) -> Self {
        Self::from_float(value)
    }
}

impl From<&Integer> for Wide {
    fn from(value: &Integer) -> Self {
        let size = if let Ok(small) = i128::try_from(&value.0) {
            Self::from_bits(small.unsigned_abs())
        } else {
            let magnitude = value.magnitude();
            let shift = magnitude.bit_len().saturating_sub(126);
            let leading = u128::try_from(magnitude >> shift).unwrap_or(u128::MAX);
            Self::from_bits(leading).shifted(shift as i64)
        };
        if num_traits::Signed::is_negative(value) { -size } else { size }
    }
}

impl From<&Rational> for Wide {
    fn from(value: &Rational) -> Self {
        Self::from(value.numer()) / Self::from(value.denom())
    }
}

impl Neg for Wide {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { mantissa: -self.mantissa, ..self }
    }
}

impl Add for Wide {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        if !self.is_finite() || other.is_zero() {
            return self;
        }
        if !other.is_finite() || self.is_zero() {
            return other;
        }
        let (large, small) = if self.exponent < other.exponent { (other, self) } else { (self, other) };
        let gap = large.exponent - small.exponent;
        if gap > 128 {
            return large;
        }
        let sum = large.mantissa.add_accurate(times(small.mantissa, power_of_two(-gap)));
        Self::from_float(sum).shifted(large.exponent)
    }
}

impl Sub for Wide {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Wide {
    type Output = Self;

    /// Zero times anything is zero, as a multiplier's product with an absent bound should be.
    #[inline]
    fn mul(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            Self::ZERO
        } else if other.mantissa == DoubleDouble::ONE {
            self.shifted(other.exponent)
        } else if self.is_finite() && other.is_finite() {
            let (a, b) = (self.mantissa, other.mantissa);
            let (high, low) = exact_product(a.0, b.0);
            Self::from_sum(high, low + (a.0 * b.1 + a.1 * b.0), self.exponent + other.exponent)
        } else {
            Self::from(self.mantissa.0 * other.mantissa.0)
        }
    }
}

impl Div for Wide {
    type Output = Self;

    #[inline]
    fn div(self, other: Self) -> Self {
        if other.mantissa == DoubleDouble::ONE {
            self.shifted(-other.exponent)
        } else if self.is_ordinary() && other.is_ordinary() {
            let (a, b) = (self.mantissa, other.mantissa);
            let quotient = a.0 / b.0;
            let (high, low) = exact_product(quotient, b.0);
            let remainder = ((a.0 - high) - low + a.1) - quotient * b.1;
            Self::from_sum(quotient, remainder / b.0, self.exponent - other.exponent)
        } else {
            Self::from(self.mantissa.0 / other.mantissa.0)
        }
    }
}

impl Sum for Wide {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

impl Eq for Wide {}

impl Ord for Wide {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let (a, b) = (self.mantissa, other.mantissa);
        // Mantissas differ by less than a factor of two, so that factor can stand for any greater one.
        let leading = a.0 * power_of_two((self.exponent - other.exponent).signum());
        if leading < b.0 {
            Ordering::Less
        } else if leading > b.0 {
            Ordering::Greater
        } else {
            a.1.partial_cmp(&b.1).unwrap_or(Ordering::Equal)
        }
    }
}

impl PartialOrd for Wide {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Wide {
    fn power_of_ten(exponent: i64) -> Self {
        let mut power = Self::ONE;
        for bit in (0..64 - exponent.unsigned_abs().leading_zeros()).rev() {
            power = power * power;
            if exponent.unsigned_abs() >> bit & 1 == 1 {
                power = power * Self::from(10.0);
            }
        }
        if exponent < 0 { Self::ONE / power } else { power }
    }
}

impl Display for Wide {
    /// Scientific notation, with two decimals unless a precision is given.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.is_ordinary() {
            return f.pad_integral(self.mantissa.0 >= 0.0, "", if self.is_zero() { "0" } else { "inf" });
        }
        let shift = self.log10().floor() as i64;
        let near_one: f64 = (self.abs() / Self::power_of_ten(shift)).to_float();
        let text = format!("{near_one:.*e}", f.precision().unwrap_or(2));
        let (digits, carry) = text.split_once('e').ok_or(fmt::Error)?;
        let exponent = shift + carry.parse::<i64>().map_err(|_| fmt::Error)?;
        f.pad_integral(self.mantissa.0 > 0.0, "", &format!("{digits}e{exponent}"))
    }
}

impl Serialize for Wide {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let text = format!("{self:.15}");
        let Some((digits, exponent)) = text.split_once('e') else { return serializer.serialize_str(&text) };
        serializer
            .collect_str(&format_args!("{}e{exponent}", digits.trim_end_matches('0').trim_end_matches('.')))
    }
}

impl<'de> Deserialize<'de> for Wide {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged, expecting = "a number, or one in quotes")]
        enum Stored {
            Float(f64),
            Text(String),
        }
        let text = match Stored::deserialize(deserializer)? {
            Stored::Float(value) => format!("{value:e}"),
            Stored::Text(text) => text,
        };
        let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((&text, "0"));
        // Digits after the point move into the exponent, so that no float rounds them.
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        match (format!("{whole}{fraction}").parse::<i128>(), exponent.parse::<i32>()) {
            (Ok(digits), Ok(exponent)) => {
                let (digits, exponent) =
                    (Self::from(&Integer::from(digits)), i64::from(exponent) - fraction.len() as i64);
                let power = Self::power_of_ten(exponent.abs());
                Ok(if exponent < 0 { digits / power } else { digits * power })
            }
            _ if text == "inf" => Ok(Self::INFINITY),
            _ if text == "-inf" => Ok(-Self::INFINITY),
            _ => Err(serde::de::Error::custom(format!("`{text}` is not a number"))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_every_float() {
        for value in [0.0, 1.0, -0.1, 5e-324, -3e-310, f64::MAX, f64::INFINITY] {
            assert_eq!(Wide::from(value).to_float::<f64>(), value);
        }
    }

    #[test]
    fn computes_and_prints_beyond_the_range_of_floats() {
        let tiny = Wide::from(1e-300) * Wide::from(1.25e-300);
        assert_eq!(format!("{tiny} {:>12.1}", -(tiny + tiny)), "1.25e-600    -2.5e-600");
        assert_eq!(tiny.to_float::<f64>(), 0.0);
        assert_eq!((Wide::ONE / tiny).to_float::<DoubleDouble>(), DoubleDouble::INFINITY);
        let read: Wide = serde_json::from_str(&serde_json::to_string(&tiny).unwrap()).unwrap();
        assert_eq!(read.to_string(), "1.25e-600");
    }

    #[test]
    fn orders_as_the_reals_do() {
        let tiny = Wide::power_of_two(-5000);
        let sorted = [
            -Wide::INFINITY,
            Wide::from(-3.0),
            -tiny,
            Wide::ZERO,
            tiny,
            Wide::ONE,
            Wide::from(1.5),
            Wide::INFINITY,
        ];
        assert!(sorted.is_sorted_by(|a, b| a < b));
    }
}
