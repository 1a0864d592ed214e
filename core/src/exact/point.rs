//! Passage between the refinement's iterates and the points that verification takes.

use num_integer::Integer as _;
use num_traits::{One, Zero};

use crate::certificate::Point;
use crate::problem::{Problem, Sense};
use crate::refine::forms::{Forms, Iterate};
use crate::scalar::{Dyadic, Integer};

/// The point `numerators / (denominator · unit)`, where `unit` is that of the [`Forms`].
pub(super) struct Vertex {
    pub(super) numerators: Vec<Integer>,
    pub(super) denominator: Integer,
}

/// The reverse of [`to_point`].
pub(super) fn to_iterate(problem: &Problem, forms: &Forms<Dyadic>, point: &Point) -> Iterate<Dyadic> {
    let sign = if problem.sense == Sense::Maximize { -forms.unit.clone() } else { forms.unit.clone() };
    let x = point.x.iter().map(|value| Dyadic::from(value) * forms.unit.clone());
    let y = point.y.iter().map(|value| Dyadic::from(value) * sign.clone());
    Iterate { values: x.chain(y).collect(), weight: Dyadic::from(&point.denominator) }
}

/// An iterate as integers over one denominator, in the problem's own sense.
pub(crate) fn to_point(problem: &Problem, forms: &Forms<Dyadic>, iterate: &Iterate<Dyadic>) -> Point {
    let shift = iterate.values.iter().map(Dyadic::fraction_bits).max().unwrap_or(0) as i64;
    let numerators = iterate.values.iter().map(|value| value.to_integer(shift)).collect();
    Vertex { numerators, denominator: iterate.weight.to_integer(shift) }.into_point(problem, forms)
}

impl Vertex {
    pub(super) fn into_point(self, problem: &Problem, forms: &Forms<Dyadic>) -> Point {
        let Self { numerators: mut x, denominator } = self;
        // Only the unit and powers of two can be common to all, so this gcd stays short.
        let unit = forms.unit.to_integer(0);
        let mut common = &unit << denominator.0.trailing_zeros().unwrap_or(0);
        for numerator in x.iter().filter(|numerator| !numerator.is_zero()) {
            if common.is_one() {
                break;
            }
            common = common.gcd(&(numerator % &common));
        }
        if !common.is_one() {
            x.iter_mut().for_each(|numerator| *numerator /= &common);
        }
        let y = x.split_off(problem.variables());
        let y = if problem.sense == Sense::Maximize {
            y.into_iter().map(|value| -value).collect::<Vec<Integer>>()
        } else {
            y
        };
        Point { x, y, denominator: denominator * unit / common }
    }
}
