//! The order of long rationals.

use std::cmp::Ordering;

use num_traits::{Signed, ToPrimitive};

use super::Rational;

/// Compares by cross products. `Ratio`'s own `==` and `<` recurse once for each term that two
/// continued fractions share, so numbers that agree in some ten thousand digits overflow the stack.
pub(crate) fn compare(a: &Rational, b: &Rational) -> Ordering {
    let terms =
        |value: &Rational| Some((i128::from(value.numer().to_i64()?), i128::from(value.denom().to_i64()?)));
    let order = match (terms(a), terms(b)) {
        (Some(a), Some(b)) => (a.0 * b.1).cmp(&(b.0 * a.1)),
        _ if a.denom() == b.denom() => return a.cmp(b),
        _ => (a.numer() * b.denom()).cmp(&(b.numer() * a.denom())),
    };
    if a.denom().is_negative() == b.denom().is_negative() { order } else { order.reverse() }
}
