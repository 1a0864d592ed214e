//! The exact check of the KKT conditions at a point.
//!
//! It reads the user's own problem, and shares nothing with the solving but big integers and the
//! sparse matrix type. Every quantity is kept times the point's denominator `d`, so that the long
//! numbers are only ever multiplied by the problem's short ones.
//!
//! The rows and then the variables are the *constraints*. Each keeps a value `v` between two sides,
//! and has a multiplier `w`.

use std::cmp::Ordering;
use std::ops::Range;
use std::slice::from_ref;

use num_traits::{One, Signed, Zero};

pub(crate) use super::sum::Sum;
use super::tally::{Tally, Terms};
use super::{Point, Violations};
use crate::budget::{Budget, Halt};
use crate::problem::{Bounds, Problem, Sense};
use crate::scalar::{Integer, Rational};
use crate::sparse::SparseMatrix;

/// Threads share constraints whose number, times the bits of `d`, is at least this.
const SHARED_BITS: usize = 1 << 23;

/// A point is long if `d` has more bits than this.
const LONG_BITS: usize = 1 << 13;

/// A long value is first compared with a side on this many bits of `d`.
const LEADING_BITS: usize = 128;

/// The violations of the KKT conditions, and the objective.
type Measures = (Violations<Rational>, Rational);

/// What sees a constraint's sides, its value less each side, and its multiplier. The last two are
/// times the point's denominator.
type Observe<'a> = dyn FnMut(&Bounds, &Bounds<Sum>, &Sum) + 'a;

/// Returns the exact violations of the KKT conditions at a point of the right shape, and its objective.
pub(super) fn measure(problem: &Problem, point: &Point) -> Measures {
    measure_within(problem, point, &Budget::default()).expect("the budget is unlimited")
}

/// Does what [`measure`] does, unless the budget runs out.
pub(super) fn measure_within(problem: &Problem, point: &Point, budget: &Budget) -> Result<Measures, Halt> {
    let check = Check::new(problem, point, budget);
    Ok(check.conclude(check.sum_on_threads(check.constraints())?))
}

/// Does what [`measure`] does, and shows each row and then each variable to `observe`.
pub(crate) fn measure_each(problem: &Problem, point: &Point, observe: &mut Observe<'_>) -> Measures {
    let budget = Budget::default();
    let check = Check::new(problem, point, &budget);
    check.conclude(check.sum(check.constraints(), Some(observe)).expect("the budget is unlimited"))
}

/// Returns `Ax`, times the point's denominator.
pub(super) fn activities(problem: &Problem, point: &Point) -> Vec<Sum> {
    let (budget, mut tally) = (Budget::default(), Tally::zero());
    let check = Check::new(problem, point, &budget);
    let activity = |i| {
        tally.clear();
        check.add_activity(i, &mut tally);
        tally.to_sum()
    };
    (0..problem.rows()).map(activity).collect()
}

/// Returns `Qx + c − Aᵀy`, times the point's denominator.
pub(super) fn reduced_costs(problem: &Problem, point: &Point) -> Vec<Sum> {
    let (budget, mut tally) = (Budget::default(), Tally::zero());
    let check = Check::new(problem, point, &budget);
    (0..problem.variables()).map(|j| check.reduced_cost(j, &mut tally)).collect()
}

/// What some of the constraints contribute to the violations and to the objective.
struct KktSums {
    violations: Violations<Sum>,
    /// `Σ w·side`, where the side is the one to which `w` belongs, or zero if that is infinite.
    at_sides: Sum,
    /// `Σ w·(v − side)`, which takes no long product at a KKT point.
    off_sides: Sum,
}

impl KktSums {
    fn zero() -> Self {
        let violations = Violations { primal: Sum::zero(), dual: Sum::zero(), complementarity: Sum::zero() };
        Self { violations, at_sides: Sum::zero(), off_sides: Sum::zero() }
    }

    fn merged(mut self, other: &Self) -> Self {
        self.violations.primal.raise_to(&other.violations.primal);
        self.violations.dual.raise_to(&other.violations.dual);
        self.violations.complementarity.add_sum(&other.violations.complementarity);
        self.at_sides.add_sum(&other.at_sides);
        self.off_sides.add_sum(&other.off_sides);
        self
    }
}

/// A problem and a point, laid out for the check.
struct Check<'a> {
    problem: &'a Problem,
    point: &'a Point,
    budget: &'a Budget,
    rows: SparseMatrix<&'a Rational>,
    hessian: SparseMatrix<&'a Rational>,
    x: Terms<'a>,
    y: Terms<'a>,
    d: Terms<'a>,
    /// The length of `d`.
    bits: usize,
}

impl<'a> Check<'a> {
    fn new(problem: &'a Problem, point: &'a Point, budget: &'a Budget) -> Self {
        let (rows, hessian) = (problem.matrix.transposed(), problem.hessian.mirrored());
        let bits = point.denominator.bits();
        let terms = |values| Terms::new(values, bits > LONG_BITS);
        let (x, y, d) = (terms(&point.x), terms(&point.y), terms(from_ref(&point.denominator)));
        Self { problem, point, budget, rows, hessian, x, y, d, bits }
    }

    fn constraints(&self) -> Range<usize> {
        0..self.problem.rows() + self.problem.variables()
    }

    /// Sums over these constraints, in two halves if the numbers are long.
    fn sum_on_threads(&self, span: Range<usize>) -> Result<KktSums, Halt> {
        let bits = span.len().saturating_mul(self.bits);
        if span.len() < 2 || bits < SHARED_BITS || rayon::current_num_threads() == 1 {
            return self.sum(span, None);
        }
        let middle = span.start.midpoint(span.end);
        let (first, second) =
            rayon::join(|| self.sum_on_threads(span.start..middle), || self.sum_on_threads(middle..span.end));
        Ok(first?.merged(&second?))
    }

    /// Sums over these constraints.
    fn sum(&self, span: Range<usize>, mut observe: Option<&mut Observe<'_>>) -> Result<KktSums, Halt> {
        let (problem, one) = (self.problem, Rational::one());
        let (mut sums, mut value, mut spare) = (KktSums::zero(), Tally::zero(), Tally::zero());
        for k in span {
            self.budget.check()?;
            value.clear();
            let (bounds, multiplier) = if let Some(j) = k.checked_sub(problem.rows()) {
                value.add(&one, self.x.get(j));
                (&problem.variable_bounds[j], self.reduced_cost(j, &mut spare))
            } else {
                self.add_activity(k, &mut value);
                (&problem.row_bounds[k], Sum::of(self.point.y[k].clone()))
            };
            if let Some(observe) = &mut observe {
                let value = value.to_sum();
                observe(
                    bounds,
                    &bounds.map(|side| value.minus_side(side, &self.point.denominator)),
                    &multiplier,
                );
            }
            self.add_constraint(&mut sums, &value, &multiplier, bounds, &mut spare);
        }
        Ok(sums)
    }

    /// Adds `(Ax)ᵢ`.
    fn add_activity(&self, i: usize, tally: &mut Tally) {
        self.rows.column(i).for_each(|(j, entry)| tally.add(entry, self.x.get(j)));
    }

    /// Returns `zⱼ = (Qx + c − Aᵀy)ⱼ`.
    fn reduced_cost(&self, j: usize, tally: &mut Tally) -> Sum {
        tally.clear();
        tally.add(&self.problem.cost[j], self.d.get(0));
        self.hessian.column(j).for_each(|(i, entry)| tally.add(entry, self.x.get(i)));
        self.problem.matrix.column(j).for_each(|(i, entry)| tally.add(entry, self.y.get(i).negated()));
        tally.to_sum()
    }

    /// Returns `v − side`, for which `room` is used if the side is not zero.
    fn gap<'t>(&self, value: &'t Tally, side: &Rational, room: &'t mut Tally) -> &'t Tally {
        if side.is_zero() {
            return value;
        }
        room.set_to(value);
        room.add(side, self.d.get(0).negated());
        room
    }

    /// Compares a long value with a side by the leading bits, if they settle that.
    ///
    /// The value is `v/(a·d)` and the side `p/q`, so the order is the sign of `q·v − a·p·d`.
    /// Cutting `v` and `d` short moves that by less than `q + |a·p|` in its last place.
    fn compare_roughly(&self, value: &Tally, side: &Rational) -> Option<Ordering> {
        let Sum { numerator, denominator } = value.only_long().filter(|_| self.bits > LONG_BITS)?;
        let (cut, scaled_side) = (self.bits - LEADING_BITS, denominator * side.numer());
        let gap = (numerator >> cut) * side.denom() - (&self.point.denominator >> cut) * &scaled_side;
        (gap.abs() >= scaled_side.abs() + side.denom()).then(|| gap.cmp(&Integer::zero()))
    }

    fn add_constraint(&self, sums: &mut KktSums, value: &Tally, w: &Sum, bounds: &Bounds, room: &mut Tally) {
        let KktSums { violations, at_sides, off_sides } = sums;
        let belongs_to_lower = w.numerator.is_positive() == (self.problem.sense == Sense::Minimize);
        let sides = [
            (&bounds.lower, Ordering::Less, belongs_to_lower),
            (&bounds.upper, Ordering::Greater, !belongs_to_lower),
        ];
        let mut is_met = false;
        for (side, outside, is_own) in sides {
            let is_held = is_own && !w.numerator.is_zero();
            let Some(side) = side else {
                if is_held {
                    let value = value.to_sum();
                    violations.dual.raise_to(w);
                    off_sides.add(&value.numerator, &(value.denominator * &w.denominator), &w.numerator);
                }
                continue;
            };
            if is_held && !side.is_zero() {
                at_sides.add(side.numer(), &(side.denom() * &w.denominator), &w.numerator);
            }
            if !is_held && self.compare_roughly(value, side) == Some(outside.reverse()) {
                continue;
            }
            // Both sides of an equation have the same gap.
            if is_met && bounds.is_equality() {
                continue;
            }
            let gap = self.gap(value, side, room);
            let order = gap.sign();
            is_met = order.is_eq();
            if order == outside {
                violations.primal.raise_to(&gap.to_sum());
            }
            if is_held && !is_met {
                let gap = gap.to_sum();
                let (product, denominator) = (gap.numerator * &w.numerator, gap.denominator * &w.denominator);
                violations.complementarity.add(&Integer::one(), &denominator, &product.abs());
                off_sides.add(&Integer::one(), &denominator, &product);
            }
        }
    }

    /// Divides the sums over all constraints by the point's denominator.
    fn conclude(&self, sums: KktSums) -> Measures {
        let KktSums { violations, at_sides, off_sides } = sums;
        let (d, two) = (&self.point.denominator, &Integer::from(2));
        // Since Σ w·v = xᵀz + yᵀAx = xᵀQx + cᵀx, twice the objective is Σ w·v + cᵀx + 2c₀.
        let mut linear = Tally::zero();
        for (j, cost) in self.problem.cost.iter().enumerate().filter(|(_, cost)| !cost.is_zero()) {
            linear.add(cost, self.x.get(j));
        }
        (0..2).for_each(|_| linear.add(&self.problem.constant, self.d.get(0)));
        let mut twice = at_sides;
        twice.add_sum(&linear.to_sum());
        let objective = if off_sides.numerator.is_zero() {
            twice.over(&[two, d])
        } else {
            twice.numerator *= d;
            twice.add_sum(&off_sides);
            twice.over(&[two, d, d])
        };
        let Violations { primal, dual, complementarity } = violations;
        let complementarity = complementarity.over(&[d, d]);
        (Violations { primal: primal.over(&[d]), dual: dual.over(&[d]), complementarity }, objective)
    }
}

#[cfg(test)]
mod tests;
