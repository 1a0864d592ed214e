//! A problem's optimality conditions as linear forms without denominators.
//!
//! Variables and rows are treated alike, as `n + m` *constraints*: constraint `k` keeps a value
//! (`xⱼ` or `aᵢᵀx`) between two sides and has a multiplier (the reduced cost `zⱼ`, or `yᵢ`).
//! Each row activity and each reduced cost is multiplied once by the denominators of its data,
//! after which measuring an iterate takes ring operations alone. A maximisation is negated here.

use super::residuals::{Residual, Residuals};
use crate::problem::{Bounds, Problem, Sense};
use crate::scalar::{Ring, Scalar, Wide};
use crate::sparse::SparseMatrix;

/// The point `(x, y) = values / (weight · unit)`, where `unit` is [`Forms::unit`].
///
/// The refinement keeps the weight at one; the exact finish needs others.
#[derive(Clone, Debug)]
pub(crate) struct Iterate<R> {
    pub(crate) values: Vec<R>,
    pub(crate) weight: R,
}

/// The linear forms, in the values of an [`Iterate`].
pub(crate) struct Forms<R> {
    /// The common denominator of the bounds, so that a variable can lie exactly on one.
    pub(crate) unit: R,
    /// Column `j < n` is the reduced cost `Qⱼᵀx − Aⱼᵀy` less its constant; column `n + i` is the
    /// activity of row `i`. Together they are the KKT matrix, transposed.
    pub(crate) coefficients: SparseMatrix<R>,
    /// The constant `cⱼ` of each reduced cost.
    pub(crate) costs: Vec<R>,
    /// The sides of each constraint.
    pub(crate) sides: Vec<Bounds<R>>,
    /// Whether the two sides of each constraint coincide.
    pub(crate) is_equality: Vec<bool>,
    /// The factor by which each column, with its constant or sides, was multiplied.
    pub(crate) factors: Vec<Wide>,
}

impl<R: Ring> Forms<R> {
    pub(crate) fn new<S: Scalar<Ring = R>>(problem: &Problem<S>) -> Self {
        let (n, m) = (problem.variables(), problem.rows());
        let bounds: Vec<&S> = problem.variable_bounds.iter().flat_map(Bounds::finite).collect();
        let (numerators, unit) = S::clear_denominators(&bounds);
        let mut numerators = numerators.into_iter();
        let mut next_side = |_: &S| numerators.next().unwrap_or_else(R::zero);
        let all_bounds = problem.variable_bounds.iter().chain(&problem.row_bounds);
        let mut forms = Self {
            sides: problem.variable_bounds.iter().map(|bounds| bounds.map(&mut next_side)).collect(),
            is_equality: all_bounds.map(Bounds::is_equality).collect(),
            unit,
            coefficients: SparseMatrix::zeros(n + m, 0),
            costs: Vec::with_capacity(n),
            factors: Vec::with_capacity(n + m),
        };

        let signed = |value: R| if problem.sense == Sense::Maximize { -value } else { value };
        let hessian = problem.hessian.mirrored();
        let mut data = Vec::new();
        for j in 0..n {
            let (quadratic, linear) = (hessian.column(j), problem.matrix.column(j));
            data.clear();
            data.extend(quadratic.clone().map(|(_, &value)| value));
            data.extend(linear.clone().map(|(_, value)| value).chain([&problem.cost[j]]));
            let (numerators, factor) = S::clear_denominators(&data);
            let mut numerators = numerators.into_iter();
            let unknowns = quadratic.map(|(i, _)| i).chain(linear.map(|(i, _)| n + i));
            let entries = unknowns.zip(numerators.by_ref());
            forms.coefficients.push_column(entries.map(|(k, v)| (k, if k < n { signed(v) } else { -v })));
            forms.costs.extend(numerators.map(|cost| signed(cost) * forms.unit.clone()));
            forms.factors.push(factor.to_wide());
        }

        let rows = problem.matrix.transposed();
        for (i, sides) in problem.row_bounds.iter().enumerate() {
            data.clear();
            data.extend(rows.column(i).map(|(_, &value)| value).chain(sides.finite()));
            let (numerators, factor) = S::clear_denominators(&data);
            let mut numerators = numerators.into_iter();
            forms.coefficients.push_column(rows.column(i).map(|(j, _)| j).zip(numerators.by_ref()));
            forms.sides.push(sides.map(|_| numerators.next().unwrap_or_else(R::zero) * forms.unit.clone()));
            forms.factors.push(factor.to_wide());
        }
        forms
    }

    pub(crate) fn variables(&self) -> usize {
        self.costs.len()
    }

    pub(crate) fn constraints(&self) -> usize {
        self.sides.len()
    }

    pub(crate) fn origin(&self) -> Iterate<R> {
        Iterate { values: vec![R::zero(); self.constraints()], weight: R::one() }
    }

    /// Form `k` at `values`, plus `constant · weight`.
    pub(crate) fn evaluate(&self, k: usize, values: &[R], constant: &R, weight: &R) -> R {
        let terms = self.coefficients.column(k).map(|(unknown, coefficient)| (coefficient, &values[unknown]));
        R::dot(terms.chain([(constant, weight)]))
    }

    /// Lines 4, 5 and 7 of Algorithm 1: the residuals, computed in `R` and only then rounded.
    pub(crate) fn residuals(&self, iterate: &Iterate<R>) -> Residuals {
        let Iterate { values, weight } = iterate;
        let (n, zero, minus_one) = (self.variables(), R::zero(), -R::one());
        let per_unit = Wide::ONE / (self.unit.to_wide() * weight.to_wide());
        let residual = |k: usize| {
            let per_form = per_unit / self.factors[k];
            let activity;
            let (value, per_value, multiplier) = if k < n {
                (&values[k], per_unit, self.evaluate(k, values, &self.costs[k], weight).to_wide() * per_form)
            } else {
                activity = self.evaluate(k, values, &zero, weight);
                (&activity, per_form, values[k].to_wide() * per_unit)
            };
            let gap =
                |side: &R| R::dot([(side, weight), (value, &minus_one)].into_iter()).to_wide() * per_value;
            let lower = self.sides[k].lower.as_ref().map_or(-Wide::INFINITY, gap);
            let upper = if self.is_equality[k] {
                lower
            } else {
                self.sides[k].upper.as_ref().map_or(Wide::INFINITY, gap)
            };
            Residual { lower, upper, multiplier }
        };
        Residuals { constraints: (0..self.constraints()).map(residual).collect(), variables: n }
    }
}
