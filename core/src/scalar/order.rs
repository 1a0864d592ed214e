//! The order of long rationals.

use std::cmp::Ordering;

use num_traits::Signed;

use super::Rational;

/// Compares by cross products. `Ratio`'s own `==` and `<` recurse once for each term that two
/// continued fractions share, so numbers that agree in some ten thousand digits overflow the stack.
pub(crate) fn compare(a: &Rational, b: &Rational) -> Ordering {
    if a.denom() == b.denom() {
        return a.cmp(b);
    }
    let order = (a.numer() * b.denom()).cmp(&(b.numer() * a.denom()));
    if a.denom().is_negative() == b.denom().is_negative() { order } else { order.reverse() }
}
