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

use std::mem::replace;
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
        let (n, m, sense) = (problem.variables(), problem.rows(), problem.sense);
        let mut data: Vec<&S> = Vec::with_capacity(2 * n + m + 2);
        problem.variable_bounds.iter().for_each(|bounds| data.extend(bounds.finite()));
        let (numerators, unit) = S::clear_denominators(&data);
        let mut numerators = numerators.into_iter();
        let mut next_side = |_: &S| numerators.next().unwrap_or_else(R::zero);
        let mut sides = Vec::with_capacity(n + m);
        sides.extend(problem.variable_bounds.iter().map(|bounds| bounds.map(&mut next_side)));

        let (hessian, rows) = (problem.hessian.mirrored(), problem.matrix.transposed());
        let room = hessian.values().len() + 2 * rows.values().len() + 2;
        let (mut indices, mut values) = (Vec::with_capacity(room), Vec::with_capacity(room));
        let (mut costs, mut exact_factors) = (Vec::with_capacity(n), Vec::with_capacity(n + m));
        let mut starts = Vec::with_capacity(n + m + 1);
        starts.push(0);
        let negate =
            |values: &mut [R]| values.iter_mut().for_each(|value| *value = -replace(value, R::zero()));
        // The reduced costs.
        for j in 0..n {
            data.clear();
            data.extend(hessian.values_of(j));
            data.extend(problem.matrix.values_of(j));
            data.push(&problem.cost[j]);
            exact_factors.push(S::append_numerators(&data, &mut values));
            costs.push(oriented(sense, values.pop().unwrap_or_else(R::zero)) * unit.clone());
            let column = &mut values[indices.len()..];
            negate(if sense == Sense::Maximize { column } else { &mut column[hessian.rows_of(j).len()..] });
            indices.extend(hessian.rows_of(j));
            indices.extend(problem.matrix.rows_of(j).iter().map(|i| n + i));
            starts.push(indices.len());
        }
        // The activities.
        for (i, bounds) in problem.row_bounds.iter().enumerate() {
            data.clear();
            data.extend(rows.values_of(i));
            data.extend(bounds.finite());
            exact_factors.push(S::append_numerators(&data, &mut values));
            indices.extend(rows.rows_of(i));
            let mut numerators = values.drain(indices.len()..);
            sides.push(bounds.map(|_| numerators.next().unwrap_or_else(R::zero) * unit.clone()));
            starts.push(indices.len());
        }
        Self {
            sense,
            unit,
            coefficients: SparseMatrix::from_parts(n + m, starts, indices, values),
            costs,
            sides,
            is_equality: problem
                .variable_bounds
                .iter()
                .chain(&problem.row_bounds)
                .map(Bounds::is_equality)
                .collect(),
            factors: exact_factors.iter().map(R::to_wide).collect(),
            exact_factors,
        }
    }

    /// The residuals at the point zero, which are the problem's own sides and costs.
    pub(crate) fn residuals_at_origin(&self) -> Residuals {
        let (n, per_unit) = (self.variables(), Wide::ONE / self.unit.to_wide());
        let residual = |(k, sides): (usize, &Bounds<R>)| {
            let per_form = per_unit / self.factors[k];
            let rounded = |side: &R| side.to_wide() * if k < n { per_unit } else { per_form };
            Residual {
                lower: sides.lower.as_ref().map_or(-Wide::INFINITY, rounded),
                upper: sides.upper.as_ref().map_or(Wide::INFINITY, rounded),
                multiplier: self.costs.get(k).map_or(Wide::ZERO, |cost| cost.to_wide() * per_form),
            }
        };
        Residuals { constraints: self.sides.iter().enumerate().map(residual).collect(), variables: n }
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

    /// The terms of column `k` of the coefficients, with those of `Q` or without.
    pub(crate) fn terms(&self, k: usize, has_hessian: bool) -> impl Iterator<Item = (usize, &R)> + Clone {
        let n = self.variables();
        self.coefficients.column(k).filter(move |&(i, _)| has_hessian || k >= n || i >= n)
    }

    /// The [`terms`](Self::terms) of some columns, the `equations`, in the `unknowns`, which increase.
    pub(crate) fn subsystem(
        &self,
        equations: &[usize],
        unknowns: &[usize],
        has_hessian: bool,
    ) -> SparseMatrix<R> {
        let mut places = vec![None; self.constraints()];
        unknowns.iter().enumerate().for_each(|(place, &k)| places[k] = Some(place));
        let mut system = SparseMatrix::zeros(unknowns.len(), 0);
        for &k in equations {
            system.push_column(
                self.terms(k, has_hessian).filter_map(|(i, entry)| Some((places[i]?, entry.clone()))),
            );
        }
        system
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
