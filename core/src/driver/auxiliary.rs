//! Two linear programs that always have a solution, and that decide whether a problem has one.

use num_traits::{One, Zero};

use crate::problem::{Bounds, Problem, Sense};
use crate::scalar::{Dyadic, Rational, Ring, Scalar, Wide};
use crate::sparse::SparseMatrix;

/// Minimises the sum of the rows' violations over the variables' bounds, which must not cross.
///
/// At a value of zero its first variables are a feasible point. At a positive value its
/// multipliers are a Farkas vector.
pub(super) fn least_violation(problem: &Problem) -> Problem {
    let mut matrix = problem.matrix.clone();
    let mut bounds = problem.variable_bounds.clone();
    let mut cost = vec![Rational::zero(); problem.variables()];
    // Each violation counts in the unit of its row's largest coefficient.
    let mut units = vec![None; problem.rows()];
    for (i, _, coefficient) in problem.matrix.entries() {
        units[i] = units[i].max(Some(Wide::from(coefficient).exponent()));
    }
    for (i, sides) in problem.row_bounds.iter().enumerate() {
        let unit = Dyadic::from_wide(Wide::power_of_two(units[i].unwrap_or(0)));
        let unit = Rational::from_quotient(&unit, &Dyadic::one());
        for (side, coefficient) in [(&sides.lower, unit.clone()), (&sides.upper, -unit)] {
            if side.is_some() {
                matrix.push_column([(i, coefficient)]);
                bounds.push(Bounds { lower: Some(Rational::zero()), upper: None });
                cost.push(Rational::one());
            }
        }
    }
    linear_program(Sense::Minimize, cost, matrix, problem.row_bounds.clone(), bounds)
}

/// Optimises `cᵀd` over the directions `d` in the unit box that no side stops and that have `Qd = 0`.
///
/// Unless its value is zero, its solution is a ray along which the objective improves without end.
pub(super) fn steepest_ray(problem: &Problem) -> Problem {
    let (m, hessian) = (problem.rows(), problem.hessian.mirrored());
    let mut matrix = SparseMatrix::zeros(m + problem.variables(), 0);
    for j in 0..problem.variables() {
        let quadratic = hessian.column(j).map(|(i, &q)| (m + i, q));
        matrix.push_column(problem.matrix.column(j).chain(quadratic).map(|(i, value)| (i, value.clone())));
    }
    let mut sides: Vec<Bounds> =
        problem.row_bounds.iter().map(|sides| sides.map(|_| Rational::zero())).collect();
    sides.resize(matrix.rows(), Bounds { lower: Some(Rational::zero()), upper: Some(Rational::zero()) });
    let reach = |side: &Option<Rational>| if side.is_some() { Rational::zero() } else { Rational::one() };
    let boxed =
        |bounds: &Bounds| Bounds { lower: Some(-reach(&bounds.lower)), upper: Some(reach(&bounds.upper)) };
    linear_program(
        problem.sense,
        problem.cost.clone(),
        matrix,
        sides,
        problem.variable_bounds.iter().map(boxed).collect(),
    )
}

pub(super) fn linear_program(
    sense: Sense,
    cost: Vec<Rational>,
    matrix: SparseMatrix<Rational>,
    row_bounds: Vec<Bounds>,
    variable_bounds: Vec<Bounds>,
) -> Problem {
    Problem {
        name: String::new(),
        sense,
        hessian: SparseMatrix::zeros(cost.len(), cost.len()),
        cost,
        constant: Rational::zero(),
        matrix,
        row_bounds,
        variable_bounds,
        // Nothing reads the names of a problem that no user sees.
        row_names: Vec::new(),
        variable_names: Vec::new(),
    }
}
