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

use num_traits::{One, Signed, Zero};

pub(crate) use super::sum::Sum;
use super::sum::{Tally, Term, Terms};
use super::{Point, Violations};
use crate::budget::{Budget, Halt};
use crate::problem::{Bounds, Problem, Sense};
use crate::scalar::{Integer, Rational};
use crate::sparse::SparseMatrix;

/// Threads share constraints whose number, times the bits of `d`, is at least this.
const SHARED_BITS: usize = 1 << 23;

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
    d: Term<'a>,
}

impl<'a> Check<'a> {
    fn new(problem: &'a Problem, point: &'a Point, budget: &'a Budget) -> Self {
        let (rows, hessian) = (problem.matrix.transposed(), problem.hessian.mirrored());
        let (x, y, d) = (Terms::new(&point.x), Terms::new(&point.y), Term::new(&point.denominator));
        Self { problem, point, budget, rows, hessian, x, y, d }
    }

    fn constraints(&self) -> Range<usize> {
        0..self.problem.rows() + self.problem.variables()
    }

    /// Sums over these constraints, in two halves if the numbers are long.
    fn sum_on_threads(&self, span: Range<usize>) -> Result<KktSums, Halt> {
        let bits = span.len().saturating_mul(self.point.denominator.bits());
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
                value.add(&one, &self.x.get(j));
                (&problem.variable_bounds[j], self.reduced_cost(j, &mut spare))
            } else {
                self.rows.column(k).for_each(|(j, entry)| value.add(entry, &self.x.get(j)));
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

    /// Returns `zⱼ = (Qx + c − Aᵀy)ⱼ`.
    fn reduced_cost(&self, j: usize, tally: &mut Tally) -> Sum {
        tally.clear();
        tally.add(&self.problem.cost[j], &self.d);
        self.hessian.column(j).for_each(|(i, entry)| tally.add(entry, &self.x.get(i)));
        self.problem
            .matrix
            .column(j)
            .for_each(|(i, entry)| tally.add(entry, &self.y.get(i).negated_if(true)));
        tally.to_sum()
    }

    /// Leaves `v − side` in `gap`, and compares that with zero.
    fn compare(&self, value: &Tally, side: &Rational, gap: &mut Tally) -> Ordering {
        gap.set_to(value);
        gap.add(side, &self.d.negated_if(true));
        gap.sign()
    }

    fn add_constraint(&self, sums: &mut KktSums, value: &Tally, w: &Sum, bounds: &Bounds, gap: &mut Tally) {
        let KktSums { violations, at_sides, off_sides } = sums;
        let belongs_to_lower = w.numerator.is_positive() == (self.problem.sense == Sense::Minimize);
        let sides = [
            (&bounds.lower, Ordering::Less, belongs_to_lower),
            (&bounds.upper, Ordering::Greater, !belongs_to_lower),
        ];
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
            let order = self.compare(value, side, gap);
            if order == outside {
                violations.primal.raise_to(&gap.to_sum());
            }
            if is_held && order.is_ne() {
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
            linear.add(cost, &self.x.get(j));
        }
        (0..2).for_each(|_| linear.add(&self.problem.constant, &self.d));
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
