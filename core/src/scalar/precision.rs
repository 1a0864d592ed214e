//! The names of floats, and what follows from a name: the number of bits and the range.

use std::fmt::{self, Display};
use std::ops::RangeInclusive;
use std::str::FromStr;

use seq_macro::seq;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::name::UnknownName;

seq!(N in 2..=4096 {
    /// Names a [`Float`](super::Float) at run time.
    ///
    /// Beside the variants listed there are `P2`, `P3`, …, `P4096`. `P200`, written `p200`, has 200
    /// significant bits and an exponent that does not overflow.
    // No variant holds data, because programs cast a precision with `as`.
    #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
    #[non_exhaustive]
    pub enum Precision {
        /// `f32`.
        F32,
        /// `f64`.
        F64,
        /// [`DoubleDouble`](super::DoubleDouble).
        F64x2,
        /// IEEE half precision: 11 bits, and no number above 65,504.
        F16,
        /// The format bfloat16: 8 bits, with the range of `f32`.
        Bf16,
        #(#[doc(hidden)] P~N,)*
    }

    /// The variants from `P2` on.
    static BY_BITS: &[Precision] = &[#(Precision::P~N,)*];
});

impl Precision {
    /// The numbers of bits that the built-in oracles offer by name.
    pub const BITS: RangeInclusive<u32> = 8..=Self::P4096.bits();

    /// The precision `pBITS`, for 2 to 4,096 bits.
    pub const fn with_bits(bits: u32) -> Option<Self> {
        match bits.checked_sub(2) {
            Some(index) if (index as usize) < BY_BITS.len() => Some(BY_BITS[index as usize]),
            _ => None,
        }
    }

    /// The number of significant bits, the leading one included.
    #[inline]
    pub const fn bits(self) -> u32 {
        match self {
            Self::F32 => f32::MANTISSA_DIGITS,
            Self::F64 => f64::MANTISSA_DIGITS,
            Self::F64x2 => 2 * f64::MANTISSA_DIGITS - 1,
            Self::F16 => 11,
            Self::Bf16 => 8,
            _ => self as u32 - Self::P2 as u32 + 2,
        }
    }

    /// The exponent of the largest power of two, unless the exponent is unlimited.
    #[inline]
    pub const fn max_exponent(self) -> Option<i64> {
        match self {
            Self::F16 => Some(15),
            Self::F32 | Self::Bf16 => Some(127),
            Self::F64 | Self::F64x2 => Some(1023),
            _ => None,
        }
    }

    /// The distance from 1 to the next larger number, `2^(1 − bits)`. Past 1,023 bits it underflows.
    #[inline]
    pub fn epsilon(self) -> f64 {
        0.5_f64.powi(self.bits() as i32 - 1)
    }

    /// Whether a double-double holds every number of this precision.
    #[inline]
    pub(crate) const fn fits_double_double(self) -> bool {
        self.max_exponent().is_some()
    }
}

impl Display for Precision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::F32 => f.pad("f32"),
            Self::F64 => f.pad("f64"),
            Self::F64x2 => f.pad("f64x2"),
            Self::F16 => f.pad("f16"),
            Self::Bf16 => f.pad("bf16"),
            _ => f.pad(&format!("p{}", self.bits())),
        }
    }
}

impl fmt::Debug for Precision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut name = self.to_string();
        name[..1].make_ascii_uppercase();
        f.write_str(&name)
    }
}

impl Precision {
    /// The precision of this name, with any number of bits, as a user's own float may have.
    fn named(name: &str) -> Option<Self> {
        let bits = name.strip_prefix('p').and_then(|bits| bits.parse().ok()).and_then(Self::with_bits);
        let fixed = [Self::F16, Self::Bf16, Self::F32, Self::F64, Self::F64x2];
        fixed.into_iter().chain(bits).find(|precision| precision.to_string() == name)
    }

    fn unknown(name: &str) -> UnknownName {
        let (least, most) = Self::BITS.into_inner();
        UnknownName(format!(
            "unknown precision `{name}`, expected one of `f16`, `bf16`, `f32`, `f64`, `f64x2`, \
             or `p{least}` to `p{most}`"
        ))
    }
}

impl FromStr for Precision {
    type Err = UnknownName;

    fn from_str(name: &str) -> Result<Self, UnknownName> {
        match Self::named(name) {
            Some(precision) if Self::BITS.contains(&precision.bits()) => Ok(precision),
            _ => Err(Self::unknown(name)),
        }
    }
}

impl Serialize for Precision {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.to_string())
    }
}

impl<'de> Deserialize<'de> for Precision {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let name = String::deserialize(deserializer)?;
        Self::named(&name).ok_or_else(|| serde::de::Error::custom(Self::unknown(&name)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_bits_and_casts_agree() {
        for bits in Precision::BITS {
            let precision = Precision::with_bits(bits).unwrap();
            assert_eq!((precision.bits(), format!("p{bits}").parse()), (bits, Ok(precision)));
        }
        assert_eq!([1, 4097].map(Precision::with_bits), [None, None]);
        let released = [Precision::F32, Precision::F64, Precision::F64x2];
        assert_eq!(released.map(|precision| precision as u8), [0, 1, 2]);
        assert_eq!(format!("{released:?}"), "[F32, F64, F64x2]");
        assert_eq!(
            released.map(Precision::epsilon),
            [f32::EPSILON.into(), f64::EPSILON, f64::EPSILON * f64::EPSILON]
        );
    }
}
