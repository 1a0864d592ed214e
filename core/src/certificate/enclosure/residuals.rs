//! The exact slacks and multipliers of the point that an enclosure starts from.

use num_traits::{Signed, Zero};

use super::Flaw;
use super::up::Up;
use crate::certificate::kkt::{Sum, measure_each};
use crate::certificate::{Point, Violations};
use crate::problem::{Bounds, Problem, Sense};
use crate::scalar::{Integer, Rational, compare};
use crate::sparse::SparseMatrix;

/// An exact fraction with a positive denominator, not reduced.
#[derive(Clone)]
pub(super) struct Fraction(Integer, Integer);

impl Fraction {
    pub(super) fn is_zero(&self) -> bool {
        self.0.is_zero()
    }

    pub(super) fn is_negative(&self) -> bool {
        self.0.is_negative()
    }

    pub(super) fn size(&self) -> Up {
        Up::ratio(&self.0, &self.1)
    }

    /// Bounds `1/|self|`, unless the fraction is zero.
    pub(super) fn inverse_size(&self) -> Option<Up> {
        (!self.is_zero()).then(|| Up::ratio(&self.1, &self.0))
    }

    /// Whether `|self| ≤ |other|`.
    pub(super) fn is_no_larger_than(&self, other: &Self) -> bool {
        self.0.abs() * &other.1 <= other.0.abs() * &self.1
    }

    /// Whether the fraction is at least `step`.
    pub(super) fn covers(&self, step: Up) -> bool {
        !self.is_negative()
            && (step.is_zero() || self.inverse_size().is_some_and(|inverse| step * inverse <= Up::ONE))
    }

    pub(super) fn to_rational(&self) -> Rational {
        Rational::new(self.0.clone(), self.1.clone())
    }
}

/// One variable or row at the point.
pub(super) struct Constraint {
    /// The value less the lower side, and the upper side less the value.
    pub(super) slacks: Bounds<Fraction>,
    /// The multiplier, with the sign of minimising: a positive one belongs to the lower side.
    pub(super) multiplier: Fraction,
    pub(super) is_equality: bool,
}

impl Constraint {
    /// The slack at the side to which a nonzero multiplier belongs, if that side is finite.
    pub(super) fn own_slack(&self) -> Option<&Fraction> {
        if self.multiplier.is_negative() { self.slacks.upper.as_ref() } else { self.slacks.lower.as_ref() }
    }

    /// Whether every feasible point that is nearly optimal must keep this row near one value.
    pub(super) fn is_binding(&self) -> bool {
        self.is_equality || !self.multiplier.is_zero()
    }
}

/// A point within its bounds, measured against a problem none of whose sides cross.
pub(crate) struct Residuals<'a> {
    pub(in crate::certificate) problem: &'a Problem,
    pub(in crate::certificate) point: Point,
    pub(in crate::certificate) violations: Violations<Rational>,
    pub(in crate::certificate) objective: Rational,
    pub(super) variables: Vec<Constraint>,
    pub(super) rows: Vec<Constraint>,
    /// Bounds on the sizes of the entries of `A`.
    pub(super) matrix: SparseMatrix<Up>,
    /// Bounds on the sizes of the entries of `Q`'s upper triangle.
    hessian: SparseMatrix<Up>,
}

impl<'a> Residuals<'a> {
    /// Measures a point, which must have the problem's shape and a positive denominator.
    pub(crate) fn new(problem: &'a Problem, point: Point) -> Result<Self, Flaw> {
        let fraction = |sum: &Sum, negated: bool| {
            let numerator = if negated { -&sum.numerator } else { sum.numerator.clone() };
            Fraction(numerator, &sum.denominator * &point.denominator)
        };
        let mut rows = Vec::with_capacity(problem.rows() + problem.variables());
        let (violations, objective) = measure_each(problem, &point, &mut |bounds, beyond, multiplier| {
            let lower = beyond.lower.as_ref().map(|sum| fraction(sum, false));
            let upper = beyond.upper.as_ref().map(|sum| fraction(sum, true));
            let multiplier = fraction(multiplier, problem.sense == Sense::Maximize);
            rows.push(Constraint {
                slacks: Bounds { lower, upper },
                multiplier,
                is_equality: bounds.is_equality(),
            });
        });
        let variables = rows.split_off(problem.rows());

        let crosses =
            |sides: &Bounds| sides.lower.iter().zip(&sides.upper).any(|(l, u)| compare(l, u).is_gt());
        if variables.iter().any(|variable| variable.slacks.finite().any(Fraction::is_negative))
            || rows.iter().any(|row| !row.multiplier.is_zero() && row.own_slack().is_none())
            || problem.row_bounds.iter().any(crosses)
        {
            return Err(Flaw::Point);
        }
        let matrix = problem.matrix.map(|_, _, entry| Up::of(entry));
        let hessian = problem.hessian.map(|_, _, entry| Up::of(entry));
        Ok(Self { problem, point, violations, objective, variables, rows, matrix, hessian })
    }

    /// Bounds `|A|·steps`.
    pub(super) fn matrix_times(&self, steps: &[Up]) -> Vec<Up> {
        let mut sums = vec![Up::ZERO; self.rows.len()];
        for (i, j, &entry) in self.matrix.entries() {
            sums[i] = sums[i] + entry * steps[j];
        }
        sums
    }

    /// Bounds `|Q|·steps`.
    pub(super) fn hessian_times(&self, steps: &[Up]) -> Vec<Up> {
        let mut sums = vec![Up::ZERO; steps.len()];
        for (i, j, &entry) in self.hessian.entries() {
            sums[i] = sums[i] + entry * steps[j];
            if i != j {
                sums[j] = sums[j] + entry * steps[i];
            }
        }
        sums
    }
}
