//! Turns a form `Q` on the null space of equations `E` into a form on a whole space.
//!
//! - `ZᵀQZ`, for a [`NullBasis`](super::NullBasis) `Z`, is semidefinite just if the problem is convex.
//! - `Q + EᵀWE` equals `Q` on the null space, so it proves convexity if it is semidefinite for any `W`.

use std::borrow::Cow;

use num_traits::{One, Zero};

use super::Form;
use super::matrix::{Matrix, congruent, integral, principal};
use crate::budget::{Budget, Halt};
use crate::problem::Problem;
use crate::scalar::{Dyadic, Rational, Scalar};
use crate::sparse::SparseMatrix;

/// A problem's curvature in the variables that are not fixed.
pub(crate) struct Restricted<'a> {
    problem: &'a Problem<Rational>,
    free: Vec<usize>,
    /// This is a positive multiple of `Q`, in integers.
    form: Matrix,
    /// This is a positive multiple of each equality row, in integers.
    equations: Matrix,
}

impl<'a> Restricted<'a> {
    pub(crate) fn new(problem: &'a Problem<Rational>) -> Self {
        let free: Vec<usize> =
            (0..problem.variables()).filter(|&j| !problem.variable_bounds()[j].is_equality()).collect();
        let form = integral(&principal(&problem.hessian().mirrored(), &free), false);
        let (rows, mut equations) = (problem.matrix().transposed(), Matrix::zeros(free.len(), 0));
        for i in (0..problem.rows()).filter(|&i| problem.row_bounds()[i].is_equality()) {
            let (places, values): (Vec<_>, Vec<_>) =
                rows.column(i).filter_map(|(j, &a)| Some((free.binary_search(&j).ok()?, a))).unzip();
            equations.push_column(places.into_iter().zip(Rational::clear_denominators(&values).0));
        }
        Self { problem, free, form, equations: equations.transposed().map(|_, _, &a| a.clone()) }
    }

    pub(crate) fn problem(&self) -> &'a Problem {
        self.problem
    }

    /// Returns the variables that are not fixed, in increasing order.
    pub(crate) fn free(&self) -> &[usize] {
        &self.free
    }

    pub(crate) fn form(&self) -> &Matrix {
        &self.form
    }

    pub(crate) fn equations(&self) -> &Matrix {
        &self.equations
    }

    /// Poses `Q + EᵀWE` for the diagonal `W` of these weights, one for each equation.
    ///
    /// That is `XᵀMX` for `M = diag(Q, W)` and `X` the identity above `E`.
    pub(crate) fn penalised(&self, mut weights: Vec<Dyadic>) -> Reformulation<'a, '_> {
        weights.resize(self.equations.rows(), Dyadic::zero());
        let size = self.free.len();
        let total = size + self.equations.rows();
        let (mut form, mut change) = (Matrix::zeros(total, 0), Matrix::zeros(total, 0));
        for j in 0..size {
            form.push_column(self.form.column(j).map(|(i, q)| (i, q.clone())));
            let image = self.equations.column(j).map(|(i, a)| (size + i, a.clone()));
            change.push_column([(j, Dyadic::one())].into_iter().chain(image));
        }
        for (i, weight) in weights.into_iter().enumerate() {
            form.push_column([(size + i, weight)]);
        }
        Reformulation { problem: self.problem, matrix: Cow::Owned(form), change }
    }

    /// Poses `ZᵀQZ`. The columns of `basis` must span the null space.
    pub(super) fn on_basis(&self, basis: Matrix) -> Reformulation<'a, '_> {
        Reformulation { problem: self.problem, matrix: Cow::Borrowed(&self.form), change: basis }
    }
}

/// A form `XᵀMX` that is not yet multiplied out, so that its cost can be judged first.
pub(crate) struct Reformulation<'a, 'r> {
    problem: &'a Problem,
    matrix: Cow<'r, Matrix>,
    change: Matrix,
}

impl<'a> Reformulation<'a, '_> {
    /// Returns `M`.
    pub(crate) fn matrix(&self) -> &Matrix {
        &self.matrix
    }

    /// Returns `X`.
    pub(crate) fn change(&self) -> &Matrix {
        &self.change
    }

    /// Computes a positive multiple of `XᵀMX`.
    pub(crate) fn multiply(&self, budget: &Budget) -> Result<Form<'a>, Halt> {
        let whole = congruent(&self.matrix, &self.change, budget)?;
        let shift = whole.values().iter().map(Dyadic::fraction_bits).max().unwrap_or(0) as i64;
        let mut upper = SparseMatrix::zeros(whole.rows(), 0);
        for j in 0..whole.columns() {
            let entries = whole.column(j).take_while(|&(i, _)| i <= j);
            upper.push_column(entries.map(|(i, value)| (i, Rational::from(value.to_integer(shift)))));
        }
        Ok(Form { problem: self.problem, upper: Cow::Owned(upper) })
    }
}
