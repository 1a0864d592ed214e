//! Reads a solution: floats, reduced costs, row activities and the active set.

use std::borrow::Cow;

use num_traits::Zero;

use super::kkt::{self, Sum};
use super::{Limit, Point, Solution, Status};
use crate::problem::{Bounds, Problem};
use crate::scalar::{Integer, Rational, Wide};

impl Solution {
    /// Returns the variables, rounded to floats. Empty if there is no point.
    ///
    /// ```
    /// # use qprefine::{Problem, Refiner};
    /// let problem = Problem::builder(1).cost([1]).at_least([4], 1).build()?;
    /// let solution = Refiner::exact_active_set().solve(&problem)?.solution;
    /// assert_eq!(solution.x_f64(), [0.25]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn x_f64(&self) -> Vec<f64> {
        self.point().map_or_else(Vec::new, |point| floats(&point.x, &point.denominator))
    }

    /// Returns the rows' multipliers, rounded to floats. Empty if there is no point.
    ///
    /// ```
    /// # use qprefine::{Problem, Refiner};
    /// // Each unit by which the row's side rises costs 1/2.
    /// let problem = Problem::builder(1).cost([2]).at_least([4], 1).build()?;
    /// let solution = Refiner::exact_active_set().solve(&problem)?.solution;
    /// assert_eq!(solution.y_f64(), [0.5]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn y_f64(&self) -> Vec<f64> {
        self.point().map_or_else(Vec::new, |point| floats(&point.y, &point.denominator))
    }

    /// Returns the [objective](Self::objective), rounded to a float.
    ///
    /// ```
    /// # use qprefine::{Problem, Refiner};
    /// let problem = Problem::builder(1).cost([1]).at_least([3], 1).build()?;
    /// let solution = Refiner::exact_active_set().solve(&problem)?.solution;
    /// assert_eq!(solution.objective_f64(), Some(1.0 / 3.0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn objective_f64(&self) -> Option<f64> {
        self.objective().map(|objective| Wide::from(objective).to_float())
    }

    /// Returns `Qx + c − Aᵀy`, the multipliers of the variables' bounds, at the cost of a gcd each.
    /// Empty if the solution has no [objective](Self::objective), or `problem` has another shape.
    ///
    /// ```
    /// # use qprefine::{Problem, Refiner};
    /// // The second good costs 2 more than the first, so none of it is bought.
    /// let problem = Problem::builder(2).cost([1, 3]).at_least([1, 1], 1).nonnegative().build()?;
    /// let solution = Refiner::exact_active_set().solve(&problem)?.solution;
    /// assert_eq!(solution.reduced_costs(&problem)[1].to_string(), "2");
    /// assert_eq!(solution.reduced_costs_f64(&problem), [0.0, 2.0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn reduced_costs(&self, problem: &Problem) -> Vec<Rational> {
        self.read(problem, Values::reduced_costs).into_iter().map(|value| value.reduced()).collect()
    }

    /// Returns the [reduced costs](Self::reduced_costs), rounded to floats.
    pub fn reduced_costs_f64(&self, problem: &Problem) -> Vec<f64> {
        self.read(problem, Values::reduced_costs).iter().map(|value| Wide::from(value).to_float()).collect()
    }

    /// Returns `Ax`, the value of each row, at the cost of a gcd each. Empty if the problem is
    /// infeasible or undecided, or `problem` has another shape.
    ///
    /// ```
    /// # use qprefine::{Problem, Refiner};
    /// let problem = Problem::builder(1).cost([1]).at_least([4], 1).at_most([2], 9).build()?;
    /// let solution = Refiner::exact_active_set().solve(&problem)?.solution;
    /// assert_eq!(solution.activities(&problem)[1].to_string(), "1/2");
    /// assert_eq!(solution.activities_f64(&problem), [1.0, 0.5]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn activities(&self, problem: &Problem) -> Vec<Rational> {
        self.read(problem, Values::activities).into_iter().map(|value| value.reduced()).collect()
    }

    /// Returns the rows' [activities](Self::activities), rounded to floats.
    pub fn activities_f64(&self, problem: &Problem) -> Vec<f64> {
        self.read(problem, Values::activities).iter().map(|value| Wide::from(value).to_float()).collect()
    }

    /// Returns the sides and then the bounds that hold with equality; an equation has both of its sides.
    ///
    /// It is `None` without an exact point, since an approximate one does not prove which those
    /// are, and if `problem` has another shape.
    ///
    /// ```
    /// # use qprefine::{Problem, Refiner};
    /// use qprefine::certificate::Limit;
    ///
    /// let problem = Problem::builder(2).cost([1, 3]).at_least([1, 1], 1).nonnegative().build()?;
    /// let solution = Refiner::exact_active_set().solve(&problem)?.solution;
    /// assert_eq!(solution.active_set(&problem), Some(vec![Limit::RowLower(0), Limit::VariableLower(1)]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn active_set(&self, problem: &Problem) -> Option<Vec<Limit>> {
        Values::new(problem, self)?.active_set()
    }

    fn read<'a>(&'a self, problem: &'a Problem, part: fn(&Values<'a>) -> Vec<Rational>) -> Vec<Rational> {
        Values::new(problem, self).as_ref().map_or_else(Vec::new, part)
    }
}

fn floats(numerators: &[Integer], denominator: &Integer) -> Vec<f64> {
    let denominator = Wide::from(denominator);
    numerators.iter().map(|numerator| (Wide::from(numerator) / denominator).to_float()).collect()
}

/// A solution's point with the problem that it solves. No fraction that it returns is in lowest terms,
/// and a vector that the status gives no meaning is empty.
pub(crate) struct Values<'a> {
    problem: Cow<'a, Problem>,
    point: &'a Point,
    status: Status,
}

impl<'a> Values<'a> {
    /// Returns `None` unless the solution has a point of the problem's shape.
    pub(crate) fn new(problem: &'a Problem, solution: &'a Solution) -> Option<Self> {
        let point = solution.point()?;
        if (point.x.len(), point.y.len()) != (problem.variables(), problem.rows()) {
            return None;
        }
        let problem = match solution.nearby() {
            Some(nearby) => Cow::Owned(nearby.apply(problem)),
            None => Cow::Borrowed(problem),
        };
        Some(Self { problem, point, status: solution.status() })
    }

    fn fraction(&self, sum: Sum) -> Rational {
        Rational::new_raw(sum.numerator, sum.denominator * &self.point.denominator)
    }

    fn fractions(&self, numerators: &[Integer]) -> Vec<Rational> {
        numerators.iter().map(|numerator| self.fraction(Sum::of(numerator.clone()))).collect()
    }

    pub(crate) fn x(&self) -> Vec<Rational> {
        if self.status == Status::Infeasible { Vec::new() } else { self.fractions(&self.point.x) }
    }

    pub(crate) fn y(&self) -> Vec<Rational> {
        if self.status == Status::Unbounded { Vec::new() } else { self.fractions(&self.point.y) }
    }

    pub(crate) fn activities(&self) -> Vec<Rational> {
        if self.status == Status::Infeasible {
            return Vec::new();
        }
        kkt::activities(&self.problem, self.point).into_iter().map(|sum| self.fraction(sum)).collect()
    }

    pub(crate) fn reduced_costs(&self) -> Vec<Rational> {
        if matches!(self.status, Status::Infeasible | Status::Unbounded) {
            return Vec::new();
        }
        kkt::reduced_costs(&self.problem, self.point).into_iter().map(|sum| self.fraction(sum)).collect()
    }

    /// Returns the multipliers of the bounds: `−Aᵀy` for a Farkas vector, and else the reduced costs.
    pub(crate) fn bound_multipliers(&self) -> Vec<Rational> {
        if self.status != Status::Infeasible {
            return self.reduced_costs();
        }
        let weight = |j| Sum::zero().plus(self.problem.matrix.column(j), &self.point.y).negated();
        (0..self.problem.variables()).map(|j| self.fraction(weight(j))).collect()
    }

    pub(crate) fn active_set(&self) -> Option<Vec<Limit>> {
        if matches!(self.status, Status::Infeasible | Status::Approximate) {
            return None;
        }
        let (activities, mut active) = (kkt::activities(&self.problem, self.point), Vec::new());
        let mut add = |value: &Sum, bounds: &Bounds, lower: Limit, upper: Limit| {
            for (side, limit) in [(&bounds.lower, lower), (&bounds.upper, upper)] {
                if let Some(side) = side
                    && value.minus_side(side, &self.point.denominator).numerator.is_zero()
                {
                    active.push(limit);
                }
            }
        };
        for (i, (value, sides)) in activities.iter().zip(&self.problem.row_bounds).enumerate() {
            add(value, sides, Limit::RowLower(i), Limit::RowUpper(i));
        }
        for (j, (value, bounds)) in self.point.x.iter().zip(&self.problem.variable_bounds).enumerate() {
            add(&Sum::of(value.clone()), bounds, Limit::VariableLower(j), Limit::VariableUpper(j));
        }
        Some(active)
    }
}
