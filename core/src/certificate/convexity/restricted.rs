//! Turns a form `Q` on the null space of equations `E` into a form on a whole space.
//!
//! - `ZᵀQZ`, for a [`NullBasis`](super::NullBasis) `Z`, is semidefinite just if the problem is convex.
//! - `2ˢQ + EᵀWE` equals `2ˢQ` on the null space, so it proves convexity if it is semidefinite for any `W`.

use std::borrow::Cow;

use num_traits::{One, Zero};

use super::Form;
use super::matrix::{Matrix, congruent, integral, principal};
use super::witness::Construction;
use crate::budget::{Budget, Halt};
use crate::certificate::definite::MOST_BITS;
use crate::certificate::vector::SparseVector;
use crate::problem::Problem;
use crate::scalar::{Dyadic, Integer, Rational, Scalar};
use crate::sparse::SparseMatrix;

/// No matrix with more entries is formed: it would take gigabytes.
pub(crate) const MOST_ENTRIES: usize = 1 << 24;

/// A problem's curvature in the variables that are not fixed.
pub(crate) struct Restricted<'a> {
    problem: &'a Problem<Rational>,
    free: Vec<usize>,
    rows: Vec<usize>,
    /// This is `Q` times the least common multiple of its denominators.
    form: Matrix,
    /// This is each equality row times the least common multiple of its denominators.
    equations: Matrix,
}

impl<'a> Restricted<'a> {
    pub(crate) fn new(problem: &'a Problem<Rational>) -> Self {
        let free: Vec<usize> =
            (0..problem.variables()).filter(|&j| !problem.variable_bounds()[j].is_equality()).collect();
        let form = integral(&principal(&problem.hessian().mirrored(), &free), false);
        let rows: Vec<usize> =
            (0..problem.rows()).filter(|&i| problem.row_bounds()[i].is_equality()).collect();
        let (transposed, mut equations) = (problem.matrix().transposed(), Matrix::zeros(free.len(), 0));
        for &i in &rows {
            let (places, values): (Vec<_>, Vec<_>) =
                transposed.column(i).filter_map(|(j, &a)| Some((free.binary_search(&j).ok()?, a))).unzip();
            equations.push_column(places.into_iter().zip(Rational::clear_denominators(&values).0));
        }
        Self { problem, free, rows, form, equations: equations.transposed().map(|_, _, &a| a.clone()) }
    }

    pub(crate) fn problem(&self) -> &'a Problem {
        self.problem
    }

    /// Returns the variables that are not fixed, in increasing order.
    pub(crate) fn free(&self) -> &[usize] {
        &self.free
    }

    /// Returns the row of the problem that each equation is, in increasing order.
    pub(crate) fn rows(&self) -> &[usize] {
        &self.rows
    }

    pub(crate) fn form(&self) -> &Matrix {
        &self.form
    }

    pub(crate) fn equations(&self) -> &Matrix {
        &self.equations
    }

    /// Poses `2^shift·Q + EᵀWE` for the diagonal `W` of these weights, which must name equality rows
    /// in increasing order.
    ///
    /// That is `XᵀMX` for `M = diag(2^shift·Q, W)` and `X` the identity above `E`.
    pub(crate) fn penalised(&self, shift: usize, weights: SparseVector) -> Option<Reformulation<'a, '_>> {
        if shift > MOST_BITS || !weights.0.is_sorted_by(|a, b| a.0 < b.0) {
            return None;
        }
        let mut diagonal = vec![Dyadic::zero(); self.rows.len()];
        for (row, weight) in &weights.0 {
            diagonal[self.rows.binary_search(row).ok()?] = weight.into();
        }
        let scale = Dyadic::from(&(Integer::one() << shift));
        let size = self.free.len();
        let total = size + self.equations.rows();
        let (mut form, mut change) = (Matrix::zeros(total, 0), Matrix::zeros(total, 0));
        for j in 0..size {
            form.push_column(self.form.column(j).map(|(i, q)| (i, q.clone() * scale.clone())));
            let image = self.equations.column(j).map(|(i, a)| (size + i, a.clone()));
            change.push_column([(j, Dyadic::one())].into_iter().chain(image));
        }
        for (i, weight) in diagonal.into_iter().enumerate() {
            form.push_column([(size + i, weight)]);
        }
        Some(Reformulation {
            problem: self.problem,
            matrix: Cow::Owned(form),
            change,
            variables: self.free.clone(),
            construction: Construction::Penalty { shift, weights },
        })
    }

    /// Poses `ZᵀQZ`. The columns of `basis` must span the null space.
    pub(super) fn on_basis(
        &self,
        basis: Matrix,
        variables: Vec<usize>,
        construction: Construction,
    ) -> Reformulation<'a, '_> {
        Reformulation {
            problem: self.problem,
            matrix: Cow::Borrowed(&self.form),
            change: basis,
            variables,
            construction,
        }
    }
}

/// A form `XᵀMX` that is not yet multiplied out, so that its cost can be judged first.
pub(crate) struct Reformulation<'a, 'r> {
    problem: &'a Problem,
    matrix: Cow<'r, Matrix>,
    change: Matrix,
    variables: Vec<usize>,
    construction: Construction,
}

impl<'a> Reformulation<'a, '_> {
    /// Returns `X`.
    pub(crate) fn change(&self) -> &Matrix {
        &self.change
    }

    /// Tells whether `XᵀMX` is sure to have at most `limit` entries.
    pub(crate) fn fits(&self, limit: usize) -> bool {
        let mut lengths = vec![0.0; self.change.rows()];
        for &i in self.change.indices() {
            lengths[i] += 1.0;
        }
        let terms: f64 = self.matrix.entries().map(|(i, j, _)| lengths[i] * lengths[j]).sum();
        terms.min((self.change.columns() as f64).powi(2)) <= limit as f64
    }

    /// Computes `XᵀMX`, unless it may be too large.
    pub(crate) fn multiply(&self, budget: &Budget) -> Result<Option<Form<'a>>, Halt> {
        if !self.fits(MOST_ENTRIES) {
            return Ok(None);
        }
        let whole = congruent(&self.matrix, &self.change, budget)?;
        let mut upper = SparseMatrix::zeros(whole.rows(), 0);
        for j in 0..whole.columns() {
            let entries = whole.column(j).take_while(|&(i, _)| i <= j);
            upper.push_column(entries.map(|(i, value)| (i, Rational::from(value.to_integer(0)))));
        }
        Ok(Some(Form {
            problem: self.problem,
            upper: Cow::Owned(upper),
            variables: self.variables.clone(),
            construction: self.construction.clone(),
        }))
    }
}
