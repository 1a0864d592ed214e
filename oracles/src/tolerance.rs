//! The numbers from which the tolerances and penalties of a precision follow.
//!
//! Sizes that steer an algorithm are `f64`, and must not leave its range whatever the precision.

use qprefine::scalar::Precision;

/// Half the range of the exponent of `f64`, so that the product of two tolerances is in range.
const MAX_BITS: u32 = 500;

/// The float's epsilon, but no less than `2⁻⁵⁰⁰`. Arithmetic still has all the float's bits.
#[inline]
pub(crate) fn epsilon(precision: Precision) -> f64 {
    power_of_two(-fraction_bits(precision))
}

/// A diagonal entry that pins its variable: `ε⁻³`, or as near to that as the ranges allow.
#[inline]
pub(crate) fn huge(precision: Precision) -> f64 {
    let largest = precision.max_exponent().map_or(2 * i64::from(MAX_BITS), |exponent| exponent - 1);
    power_of_two(largest.min(3 * fraction_bits(precision)))
}

/// A safety factor over rounding noise. In a float of few bits it takes at most half of them.
#[inline]
pub(crate) fn margin(wanted: f64, precision: Precision) -> f64 {
    wanted.min(epsilon(precision).sqrt().recip())
}

#[inline]
fn fraction_bits(precision: Precision) -> i64 {
    (precision.bits() - 1).min(MAX_BITS).into()
}

#[inline]
fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tolerances_follow_the_precision_and_stay_in_range() {
        for precision in [Precision::F32, Precision::F64, Precision::F64x2, Precision::P8, Precision::P256] {
            assert_eq!(
                (epsilon(precision), huge(precision)),
                (precision.epsilon(), precision.epsilon().powi(-3))
            );
        }
        assert!(epsilon(Precision::P4096).powi(2).is_normal() && huge(Precision::P4096).is_finite());
        assert!(huge(Precision::F16) < 65504.0);
    }
}
