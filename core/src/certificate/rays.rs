//! The exact checks of infeasibility and unboundedness.

use num_traits::{Signed, Zero};

use super::Point;
use super::kkt::Sum;
use crate::problem::{Bounds, Problem, Sense};
use crate::scalar::Integer;

/// One side of a row, or one bound of a variable, by its index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    /// A row's lower side.
    RowLower(usize),
    /// A row's upper side.
    RowUpper(usize),
    /// A variable's lower bound.
    VariableLower(usize),
    /// A variable's upper bound.
    VariableUpper(usize),
}

/// Lists the rows and then the variables, each with the names of its two sides.
fn constraints(problem: &Problem) -> impl Iterator<Item = (&Bounds, [Limit; 2])> {
    let rows = problem.row_bounds.iter().zip((0..).map(|i| [Limit::RowLower(i), Limit::RowUpper(i)]));
    rows.chain(
        problem.variable_bounds.iter().zip((0..).map(|j| [Limit::VariableLower(j), Limit::VariableUpper(j)])),
    )
}

/// Returns the limits that contradict each other, if two of them cross or `y` is a Farkas vector.
///
/// With `z = −Aᵀy`, every point has `yᵀAx + zᵀx = 0`. A feasible one would make that at least the
/// sum of each multiplier times the side to which it belongs, so that sum cannot be positive.
pub(super) fn conflict(problem: &Problem, y: &[Integer]) -> Option<Vec<Limit>> {
    if let Some((bounds, [lower, upper])) = constraints(problem).find(|(bounds, _)| bounds.crosses()) {
        // A row without entries is zero, which one of its sides rules out alone.
        if matches!(lower, Limit::RowLower(i) if !problem.matrix.indices().contains(&i)) {
            return Some(vec![if bounds.lower.as_ref()?.is_positive() { lower } else { upper }]);
        }
        return Some(vec![lower, upper]);
    }
    let z = (0..problem.variables()).map(|j| Sum::zero().plus(problem.matrix.column(j), y).negated());
    let (mut total, mut conflict) = (Sum::zero(), Vec::new());
    for (w, (bounds, [lower, upper])) in y.iter().cloned().map(Sum::of).chain(z).zip(constraints(problem)) {
        if !w.numerator.is_zero() {
            let (side, limit) = if w.numerator.is_positive() {
                (bounds.lower.as_ref()?, lower)
            } else {
                (bounds.upper.as_ref()?, upper)
            };
            total.add(side.numer(), &(side.denom() * w.denominator), &w.numerator);
            conflict.push(limit);
        }
    }
    total.numerator.is_positive().then_some(conflict)
}

/// Tells whether no side stops `ray`, and the objective improves without end along it from `point`.
///
/// When minimising, that takes `dᵀQd < 0`, or `dᵀQd = 0` and `(Qx + c)ᵀd < 0`.
pub(super) fn improves_without_end(problem: &Problem, point: &Point, ray: &[Integer]) -> bool {
    let (rows, bends) = (problem.matrix.transposed(), bends(problem, ray));
    let activities =
        (0..problem.rows()).map(|i| Sum::zero().plus(rows.column(i).map(|(j, &a)| (j, a)), ray).numerator);
    let is_free = |(change, (bounds, _)): (Integer, (&Bounds, _))| {
        !(change.is_negative() && bounds.lower.is_some() || change.is_positive() && bounds.upper.is_some())
    };
    let mut curvature = Sum::zero();
    bends.iter().zip(ray).for_each(|(bend, step)| curvature.add(&bend.numerator, &bend.denominator, step));
    let leading =
        if curvature.numerator.is_zero() { slope(problem, point, ray, &bends) } else { curvature }.numerator;
    let improves =
        if problem.sense == Sense::Minimize { leading.is_negative() } else { leading.is_positive() };
    improves && activities.chain(ray.iter().cloned()).zip(constraints(problem)).all(is_free)
}

/// Returns `Qd` for the ray `d`.
pub(crate) fn bends(problem: &Problem, ray: &[Integer]) -> Vec<Sum> {
    let hessian = problem.hessian.mirrored();
    (0..problem.variables()).map(|j| Sum::zero().plus(hessian.column(j).map(|(i, &q)| (i, q)), ray)).collect()
}

/// Returns `(Qx + c)ᵀd` times the point's denominator, for the ray `d` with these [`bends`].
pub(crate) fn slope(problem: &Problem, point: &Point, ray: &[Integer], bends: &[Sum]) -> Sum {
    let mut slope = Sum::zero().plus(problem.cost.iter().enumerate(), ray);
    slope.numerator *= &point.denominator;
    bends.iter().zip(&point.x).for_each(|(bend, x)| slope.add(&bend.numerator, &bend.denominator, x));
    slope
}
