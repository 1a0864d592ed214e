//! Chooses the changes that undo a sign of rounding.
//!
//! A change has a *level*: its size relative to the numbers that it moves. Levels start at a
//! hundred rounding errors of `f64`, and grow only as far as they must.

use num_traits::Zero;

use super::scales::{diagonal, largest, row_floors, row_terms, row_violations, side_scale, size_of, sizes};
use crate::certificate::{Limit, Nearby, Point};
use crate::problem::Problem;
use crate::scalar::{Integer, Rational, Wide, parse_rational};

/// The first level. It covers the errors that sums of some hundred floats collect.
const FIRST_LEVEL: f64 = 1e-14;

/// The factor from one level to the next.
const LEVEL_STEP: f64 = 100.0;

/// The levels to try, in order. The last is `size`.
pub(crate) fn levels(size: Wide) -> Vec<Wide> {
    let all = std::iter::successors(Some(Wide::from(FIRST_LEVEL)), |&level| Some(level * LEVEL_STEP.into()));
    all.take_while(|&level| level.shifted(1) < size).chain([size]).collect()
}

/// What the amounts on the diagonal are relative to.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum DiagonalScale {
    /// Each entry's own size, which respects the units of the variables.
    Own,
    /// The largest entry of `Q`, which also covers an entry that is all rounding error.
    Largest,
}

/// Changes in the making. A method that raises or widens returns whether that has added anything.
#[derive(Clone)]
pub(crate) struct Changes<'a> {
    stated: &'a Problem,
    pub(crate) nearby: Nearby,
}

impl<'a> Changes<'a> {
    pub(crate) fn new(stated: &'a Problem, size: Wide) -> Self {
        Self { stated, nearby: Nearby::new(stated, decimal(&format!("{size:.14}"))) }
    }

    /// The changed problem.
    pub(crate) fn problem(&self) -> Problem {
        self.nearby.apply(self.stated)
    }

    /// Raises `Qⱼⱼ` for each variable that `Q` involves.
    pub(crate) fn raise_diagonal(&mut self, level: Wide, scale: DiagonalScale) -> bool {
        let mut scales: Vec<Wide> = diagonal(self.stated).collect();
        if scale == DiagonalScale::Largest {
            let largest = largest(self.stated.hessian.values());
            for (i, j, _) in self.stated.hessian.entries() {
                (scales[i], scales[j]) = (largest, largest);
            }
        }
        raise_all(&mut self.nearby.diagonal, scales.into_iter().map(|scale| level * scale))
    }

    /// Curves the objective along a ray, on which `Q` is flat.
    pub(crate) fn bend_ray(&mut self, level: Wide, ray: &[Integer]) -> bool {
        let largest = largest(self.stated.hessian.values());
        let amounts = diagonal(self.stated).zip(ray).map(|(own, step)| {
            let is_linear = own.is_zero() && !step.is_zero();
            level * if is_linear { largest } else { own }
        });
        raise_all(&mut self.nearby.diagonal, amounts)
    }

    /// Widens the sides and bounds of a conflict.
    pub(crate) fn widen_conflict(&mut self, level: Wide, conflict: &[Limit]) -> bool {
        let floors = row_floors(self.stated);
        let mut has_grown = false;
        for &limit in conflict {
            let amount = match limit {
                Limit::RowLower(i) | Limit::RowUpper(i) => &mut self.nearby.rows[i],
                Limit::VariableLower(j) | Limit::VariableUpper(j) => &mut self.nearby.bounds[j],
            };
            has_grown |= raise(amount, level * side_scale(self.stated, limit, &floors));
        }
        has_grown
    }

    /// Widens every row, relative to its terms at `point`.
    pub(crate) fn widen_rows(&mut self, level: Wide, point: &Point) -> bool {
        let amounts = self.row_amounts(level, point);
        raise_all(&mut self.nearby.rows, amounts.into_iter())
    }

    /// Widens each of `rows` just enough to admit `point`. Returns `false` if the size forbids that.
    pub(crate) fn admit(&mut self, rows: &[usize], point: &Point) -> bool {
        let most = self.row_amounts(size_of(&self.nearby.size), point);
        let violations = row_violations(self.stated, point);
        for &i in rows {
            // Rounding down to one digit at most halves an amount.
            let amount = violations[i] * Wide::from(2.1);
            if amount > most[i] {
                return false;
            }
            raise(&mut self.nearby.rows[i], amount);
        }
        true
    }

    fn row_amounts(&self, level: Wide, point: &Point) -> Vec<Wide> {
        let terms = row_terms(self.stated, &sizes(&point.x, point), |_| true);
        // The ceiling counts the terms at the next solution, which may be smaller than these.
        let term_level = level.min(size_of(&self.nearby.size).shifted(-4));
        let rows = terms.into_iter().zip(row_floors(self.stated)).zip(&self.stated.row_bounds);
        let amounts = rows.map(|((terms, floor), sides)| {
            let reached = sides.finite().map(size_of).filter(|&side| side <= terms.shifted(1));
            (level * reached.fold(floor, Wide::max)).max(term_level * terms)
        });
        amounts.collect()
    }

    /// Takes back the widening of each row that the optimal `point` has no use for.
    pub(crate) fn trim(&mut self, point: &Point) {
        let violations = row_violations(self.stated, point);
        for (i, amount) in self.nearby.rows.iter_mut().enumerate() {
            if violations[i].is_zero() && point.y[i].is_zero() {
                amount.set_zero();
            }
        }
    }
}

/// Raises `amount` to a short decimal just under `target`, if that is more.
fn raise(amount: &mut Rational, target: Wide) -> bool {
    let target = one_digit_below(target);
    let is_more = size_of(&target) > size_of(amount);
    if is_more {
        *amount = target;
    }
    is_more
}

fn raise_all(amounts: &mut [Rational], targets: impl Iterator<Item = Wide>) -> bool {
    let mut has_grown = false;
    for (amount, target) in amounts.iter_mut().zip(targets) {
        has_grown |= raise(amount, target);
    }
    has_grown
}

/// The largest decimal with one significant digit that is safely below `value`, or zero.
fn one_digit_below(value: Wide) -> Rational {
    // The margin is far more than the error of `value`, and of printing it to 12 digits.
    let text = format!("{:.11}", value * Wide::from(1.0 - 1e-9));
    match text.split_once('e') {
        Some((digits, exponent)) => decimal(&format!("{}e{exponent}", &digits[..1])),
        None => Rational::zero(),
    }
}

/// The value of a decimal, or zero if its exponent is too large to be written in a file.
fn decimal(text: &str) -> Rational {
    parse_rational(text).unwrap_or_default()
}
