//! A problem's KKT conditions as linear forms without denominators.
//!
//! Variables and rows are treated alike, as `n + m` *constraints*: constraint `k` keeps a value
//! (`xⱼ` or `aᵢᵀx`) between two sides and has a multiplier (the reduced cost `zⱼ`, or `yᵢ`).
//! Each row activity and each reduced cost is multiplied once by the denominators of its data,
//! after which measuring a point takes ring operations alone. A point is the vector of `n + m`
//! numerators of `(x, y)` over [`Kkt::unit`].
//!
//! Everything that works on a [`Kkt`] minimises. Only this module knows of a maximisation.

mod point;
mod residuals;

use std::ops::Neg;

pub use residuals::Residual;
pub(crate) use residuals::{Residuals, is_within};

use crate::problem::{Bounds, Problem, Sense};
use crate::scalar::{Ring, Scalar, Wide};
use crate::sparse::SparseMatrix;

/// The KKT conditions of a problem, in the ring `R`.
pub(crate) struct Kkt<R> {
    sense: Sense,
    /// The common denominator of the bounds, so that a variable can lie exactly on one.
    pub(crate) unit: R,
    /// The KKT matrix, transposed. Column `j < n` is the reduced cost `Qⱼᵀx − Aⱼᵀy` less its
    /// constant, and column `n + i` is the activity of row `i`.
    pub(crate) coefficients: SparseMatrix<R>,
    /// The constant `cⱼ` of each reduced cost.
    pub(crate) costs: Vec<R>,
    /// The sides of each constraint.
    pub(crate) sides: Vec<Bounds<R>>,
    /// Whether the two sides of each constraint coincide.
    pub(crate) is_equality: Vec<bool>,
    /// The factor by which each column, with its constant or sides, was multiplied.
    pub(crate) factors: Vec<Wide>,
    /// The same factors, without rounding.
    pub(crate) exact_factors: Vec<R>,
}

impl<R: Ring> Kkt<R> {
    pub(crate) fn new<S: Scalar<Ring = R>>(problem: &Problem<S>) -> Self {
        let (n, m) = (problem.variables(), problem.rows());
        let bounds: Vec<&S> = problem.variable_bounds.iter().flat_map(Bounds::finite).collect();
        let (numerators, unit) = S::clear_denominators(&bounds);
        let mut numerators = numerators.into_iter();
        let mut next_side = |_: &S| numerators.next().unwrap_or_else(R::zero);
        let all_bounds = problem.variable_bounds.iter().chain(&problem.row_bounds);
        let entries = problem.hessian.values().len() + problem.matrix.values().len();
        let mut kkt = Self {
            sense: problem.sense,
            sides: problem.variable_bounds.iter().map(|bounds| bounds.map(&mut next_side)).collect(),
            is_equality: all_bounds.map(Bounds::is_equality).collect(),
            unit,
            coefficients: SparseMatrix::with_capacity(n + m, n + m, 2 * entries),
            costs: Vec::with_capacity(n),
            factors: Vec::with_capacity(n + m),
            exact_factors: Vec::with_capacity(n + m),
        };
        kkt.push_reduced_costs(problem);
        kkt.push_activities(problem);
        kkt
    }

    fn push_reduced_costs<S: Scalar<Ring = R>>(&mut self, problem: &Problem<S>) {
        let (n, sense) = (problem.variables(), self.sense);
        let hessian = problem.hessian.mirrored();
        let mut data = Vec::new();
        for j in 0..n {
            let (quadratic, linear) = (hessian.column(j), problem.matrix.column(j));
            data.clear();
            data.extend(quadratic.clone().map(|(_, &value)| value));
            data.extend(linear.clone().map(|(_, value)| value));
            data.push(&problem.cost[j]);
            let (mut numerators, factor) = S::clear_denominators(&data);
            let cost = numerators.pop().unwrap_or_else(R::zero);
            let unknowns = quadratic.map(|(i, _)| i).chain(linear.map(|(i, _)| n + i));
            let signed =
                |(k, value): (usize, R)| if k < n { (k, oriented(sense, value)) } else { (k, -value) };
            self.coefficients.push_column(unknowns.zip(numerators).map(signed));
            self.costs.push(oriented(sense, cost) * self.unit.clone());
            self.factors.push(factor.to_wide());
            self.exact_factors.push(factor);
        }
    }

    fn push_activities<S: Scalar<Ring = R>>(&mut self, problem: &Problem<S>) {
        let rows = problem.matrix.transposed();
        let mut data = Vec::new();
        for (i, sides) in problem.row_bounds.iter().enumerate() {
            data.clear();
            data.extend(rows.column(i).map(|(_, &value)| value).chain(sides.finite()));
            let (numerators, factor) = S::clear_denominators(&data);
            let mut numerators = numerators.into_iter();
            self.coefficients.push_column(rows.column(i).map(|(j, _)| j).zip(numerators.by_ref()));
            self.sides.push(sides.map(|_| numerators.next().unwrap_or_else(R::zero) * self.unit.clone()));
            self.factors.push(factor.to_wide());
            self.exact_factors.push(factor);
        }
    }

    pub(crate) fn variables(&self) -> usize {
        self.costs.len()
    }

    pub(crate) fn constraints(&self) -> usize {
        self.sides.len()
    }

    /// The reduced cost `Qⱼᵀx + cⱼ − Aⱼᵀy` of variable `j` at `point / weight`, times the weight.
    pub(crate) fn reduced_cost(&self, j: usize, point: &[R], weight: &R) -> R {
        self.evaluate(j, point, &self.costs[j], weight)
    }

    /// The activity `aᵢᵀx` of the row that is constraint `k`.
    pub(crate) fn activity(&self, k: usize, point: &[R]) -> R {
        R::dot(self.coefficients.column(k).map(|(j, coefficient)| (coefficient, &point[j])))
    }

    /// Column `k` of the coefficients times `point`, plus `constant · weight`.
    pub(crate) fn evaluate(&self, k: usize, point: &[R], constant: &R, weight: &R) -> R {
        let terms = self.coefficients.column(k).map(|(unknown, coefficient)| (coefficient, &point[unknown]));
        R::dot(terms.chain([(constant, weight)]))
    }

    /// Splits a point into `x` and `y`, in the problem's own sense.
    pub(crate) fn split<T: Neg<Output = T>>(&self, mut point: Vec<T>) -> (Vec<T>, Vec<T>) {
        let y = point.split_off(self.variables());
        (point, y.into_iter().map(|value| oriented(self.sense, value)).collect())
    }
}

/// Takes a cost or a multiplier from the problem's sense to minimising, or back.
fn oriented<T: Neg<Output = T>>(sense: Sense, value: T) -> T {
    match sense {
        Sense::Minimize => value,
        Sense::Maximize => -value,
    }
}
