//! Passage between the points of a [`Kkt`] and those that verification takes.

use num_integer::Integer as _;
use num_traits::One;

use super::{Kkt, oriented};
use crate::certificate::Point;
use crate::linear::Fractions;
use crate::scalar::{Dyadic, Integer};

/// The search for a common factor begins with about this many entries from all over a point.
const SPREAD: usize = 32;

impl Kkt<Dyadic> {
    /// An iterate's point, as verification takes it.
    pub(crate) fn to_point(&self, point: &[Dyadic]) -> Point {
        let shift = point.iter().map(Dyadic::fraction_bits).max().unwrap_or(0);
        let numerators = point.iter().map(|value| value.to_integer(shift as i64)).collect();
        self.fractions_to_point(Fractions { numerators, denominator: Integer::one() << shift })
    }

    /// A point with a denominator of its own beside the unit, as verification takes it.
    pub(crate) fn fractions_to_point(&self, fractions: Fractions) -> Point {
        let Fractions { mut numerators, denominator } = fractions;
        // Only the unit and powers of two can be common to all, so this gcd stays short.
        let unit = self.unit.to_integer(0);
        let twos = |value: &Integer| value.0.trailing_zeros().unwrap_or(usize::MAX);
        let common_twos = numerators.iter().map(twos).fold(twos(&unit) + twos(&denominator), usize::min);
        // Neighbours tend to share their factors, so a spread of entries goes first.
        let mut odd = &unit >> twos(&unit);
        for numerator in numerators.iter().step_by(numerators.len() / SPREAD + 1).chain(&numerators) {
            if odd.is_one() {
                break;
            }
            odd = odd.gcd(&(numerator % &odd));
        }
        let common = odd << common_twos;
        if !common.is_one() {
            numerators.iter_mut().for_each(|numerator| *numerator /= &common);
        }
        let (x, y) = self.split(numerators);
        Point { x, y, denominator: denominator * unit / common }
    }

    /// The numerators of `point` over its own denominator times the unit.
    pub(crate) fn numerators(&self, point: &Point) -> Vec<Dyadic> {
        let in_units = |value: &Integer| Dyadic::from(value) * self.unit.clone();
        let y = point.y.iter().map(|value| oriented(self.sense, in_units(value)));
        point.x.iter().map(in_units).chain(y).collect()
    }
}
