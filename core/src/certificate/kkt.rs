//! The exact check of the KKT conditions at a point.
//!
//! It reads the user's own problem, and shares nothing with the solving but big integers and the
//! sparse matrix type. Every quantity is kept times the point's denominator `d`, so that the long
//! numbers are only ever multiplied by the problem's short ones.

use std::convert::Infallible;

use num_integer::Integer as _;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::{Point, Violations};
use crate::problem::{Bounds, Problem, Sense};
use crate::scalar::{Integer, Rational};

/// A fraction with a short positive denominator, not reduced: no gcd touches its numerator.
#[derive(Clone)]
pub(crate) struct Sum {
    pub(crate) numerator: Integer,
    pub(crate) denominator: Integer,
}

impl Sum {
    pub(crate) fn zero() -> Self {
        Self::of(Integer::zero())
    }

    pub(crate) fn negated(self) -> Self {
        Self { numerator: -self.numerator, ..self }
    }

    pub(crate) fn of(numerator: Integer) -> Self {
        Self { numerator, denominator: Integer::one() }
    }

    /// Adds `numerator / denominator × factor`.
    pub(crate) fn add(&mut self, numerator: &Integer, denominator: &Integer, factor: &Integer) {
        if numerator.is_zero() || factor.is_zero() {
            return;
        }
        if self.denominator == *denominator {
            self.numerator += numerator * factor;
            return;
        }
        if let (Some(own), Some(other)) = (self.denominator.to_u64(), denominator.to_u64())
            && own.is_multiple_of(other)
            && let Some(weight) =
                numerator.to_i64().and_then(|short| short.checked_mul((own / other).try_into().ok()?))
        {
            self.numerator += Integer::from(weight) * factor;
            return;
        }
        let (mut quotient, remainder) = self.denominator.div_rem(denominator);
        if !remainder.is_zero() {
            let widening = denominator / remainder.gcd(denominator);
            self.numerator *= &widening;
            self.denominator *= widening;
            quotient = &self.denominator / denominator;
        }
        self.numerator += quotient * numerator * factor;
    }

    /// Returns the sum plus `Σ coefficient × vector[index]`.
    pub(crate) fn plus<'a>(
        mut self,
        terms: impl Iterator<Item = (usize, &'a Rational)>,
        vector: &[Integer],
    ) -> Self {
        terms.for_each(|(index, coefficient)| {
            self.add(coefficient.numer(), coefficient.denom(), &vector[index])
        });
        self
    }

    /// Returns the sum less `side × d`.
    pub(crate) fn minus_side(&self, side: &Rational, d: &Integer) -> Self {
        let mut difference = self.clone();
        difference.add(&-side.numer(), side.denom(), d);
        difference
    }

    /// Raises the sum to `|other|` if that is larger.
    fn raise_to(&mut self, other: &Self) {
        if other.numerator.abs() * &self.denominator > &self.numerator * &other.denominator {
            *self = Self { numerator: other.numerator.abs(), denominator: other.denominator.clone() };
        }
    }

    fn over(self, divisor: &Integer) -> Rational {
        Rational::new(self.numerator, self.denominator * divisor)
    }
}

/// The sums over all constraints, each of which keeps a value `v` between two sides and has a
/// multiplier `w`.
struct KktSums<'a> {
    d: &'a Integer,
    sense: Sense,
    violations: Violations<Sum>,
    /// `Σ w·side`, where the side is the one to which `w` belongs, or zero if that is infinite.
    at_sides: Sum,
    /// `Σ w·(v − side)`, which takes no long product at a KKT point.
    off_sides: Sum,
}

impl KktSums<'_> {
    fn add_constraint(&mut self, value: Sum, multiplier: Sum, bounds: &Bounds, observe: &mut Observe<'_>) {
        let beyond = bounds.map(|side| value.minus_side(side, self.d));
        observe(bounds, &beyond, &multiplier);
        let Bounds { lower, upper } = beyond;
        let below = lower.iter().filter(|gap| gap.numerator.is_negative());
        let above = upper.iter().filter(|gap| gap.numerator.is_positive());
        below.chain(above).for_each(|excess| self.violations.primal.raise_to(excess));

        let w = &multiplier.numerator;
        if w.is_zero() {
            return;
        }
        let belongs_to_lower = w.is_positive() == (self.sense == Sense::Minimize);
        let held = if belongs_to_lower {
            bounds.lower.as_ref().zip(lower)
        } else {
            bounds.upper.as_ref().zip(upper)
        };
        if let Some((side, gap)) = held {
            let (product, denominator) = (&gap.numerator * w, gap.denominator * &multiplier.denominator);
            self.violations.complementarity.add(&Integer::one(), &denominator, &product.abs());
            self.off_sides.add(&Integer::one(), &denominator, &product);
            self.at_sides.add(side.numer(), &(side.denom() * &multiplier.denominator), w);
        } else {
            self.violations.dual.raise_to(&multiplier);
            self.off_sides.add(&value.numerator, &(value.denominator * &multiplier.denominator), w);
        }
    }
}

/// Returns the exact violations of the KKT conditions at a point of the right shape, and its objective.
pub(super) fn measure(problem: &Problem, point: &Point) -> (Violations<Rational>, Rational) {
    measure_each(problem, point, &mut |_, _, _| {})
}

/// What sees a constraint's sides, its value less each side, and its multiplier. The last two are
/// times the point's denominator.
type Observe<'a> = dyn FnMut(&Bounds, &Bounds<Sum>, &Sum) + 'a;

/// Does what [`measure`] does, and shows each row and then each variable to `observe`.
pub(crate) fn measure_each(
    problem: &Problem,
    point: &Point,
    observe: &mut Observe<'_>,
) -> (Violations<Rational>, Rational) {
    let Ok(measures) = measure_polling(problem, point, observe, &|| Ok::<(), Infallible>(()));
    measures
}

/// Does what [`measure_each`] does, unless `poll` fails, which is called before each constraint.
pub(super) fn measure_polling<E>(
    problem: &Problem,
    point: &Point,
    observe: &mut Observe<'_>,
    poll: &dyn Fn() -> Result<(), E>,
) -> Result<(Violations<Rational>, Rational), E> {
    let Point { x, y, denominator: d } = point;
    let zero = Sum::zero;
    let violations = Violations { primal: zero(), dual: zero(), complementarity: zero() };
    let mut sums = KktSums { d, sense: problem.sense, violations, at_sides: zero(), off_sides: zero() };

    let rows = problem.matrix.transposed();
    for (i, sides) in problem.row_bounds.iter().enumerate() {
        poll()?;
        let activity = zero().plus(rows.column(i).map(|(j, &a)| (j, a)), x);
        sums.add_constraint(activity, Sum::of(y[i].clone()), sides, observe);
    }
    let hessian = problem.hessian.mirrored();
    for (j, bounds) in problem.variable_bounds.iter().enumerate() {
        poll()?;
        // z = Qx − (Aᵀy − c).
        let reduced_cost = zero().plus(problem.matrix.column(j), y).minus_side(&problem.cost[j], d).negated();
        let reduced_cost = reduced_cost.plus(hessian.column(j).map(|(i, &q)| (i, q)), x);
        sums.add_constraint(Sum::of(x[j].clone()), reduced_cost, bounds, observe);
    }

    // Since Σ w·v = xᵀz + yᵀAx = xᵀQx + cᵀx, twice the objective is Σ w·v + cᵀx + 2c₀.
    let KktSums { violations, at_sides, off_sides, .. } = sums;
    let mut twice = at_sides.plus(problem.cost.iter().enumerate(), x);
    twice.add(problem.constant.numer(), problem.constant.denom(), &(d + d));
    let objective = if off_sides.numerator.is_zero() {
        twice.over(&(d + d))
    } else {
        twice.numerator *= d;
        twice.add(&off_sides.numerator, &off_sides.denominator, &Integer::one());
        twice.over(&((d + d) * d))
    };
    let Violations { primal, dual, complementarity } = violations;
    let complementarity = complementarity.over(&(d * d));
    Ok((Violations { primal: primal.over(d), dual: dual.over(d), complementarity }, objective))
}
