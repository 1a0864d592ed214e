//! The standard form in which oracles receive problems.

use super::OracleError;
use crate::scalar::{Float, convert};
use crate::sparse::SparseMatrix;

/// The problem `min ½xᵀQx + cᵀx` subject to `Ax = b` and `l ≤ x ≤ u`, in floats.
///
/// An inequality row arrives as an equation with a slack variable. Rows may be dependent or
/// empty, and `Q` may be singular or zero.
#[derive(Clone, Debug, PartialEq)]
pub struct Qp<F> {
    /// The upper triangle of `Q`.
    pub hessian: SparseMatrix<F>,
    /// The linear objective `c`.
    pub cost: Vec<F>,
    /// The constraint matrix `A`.
    pub matrix: SparseMatrix<F>,
    /// The right-hand side `b`.
    pub rhs: Vec<F>,
    /// The lower bounds `l`, with −∞ for none.
    pub lower: Vec<F>,
    /// The upper bounds `u`, with +∞ for none. A fixed variable has `l = u`.
    pub upper: Vec<F>,
}

impl<F: Float> Qp<F> {
    /// The number of variables.
    pub fn variables(&self) -> usize {
        self.cost.len()
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rhs.len()
    }

    /// Checks that the sizes agree, `Q` is upper triangular, the data is finite and `l ≤ u`.
    ///
    /// The refinement sends no other problems. A solver that is also called directly should
    /// begin with this.
    pub fn validate(&self) -> Result<(), OracleError> {
        let n = self.variables();
        let widths = [
            self.hessian.rows(),
            self.hessian.columns(),
            self.matrix.columns(),
            self.lower.len(),
            self.upper.len(),
        ];
        let data = [self.hessian.values(), self.matrix.values(), &self.cost, &self.rhs];
        let is_interval = |j: usize| {
            self.lower[j] <= self.upper[j] && self.lower[j] < F::INFINITY && self.upper[j] > -F::INFINITY
        };
        let fault = if widths != [n; 5] || self.matrix.rows() != self.rows() {
            "the sizes of the problem's parts disagree".into()
        } else if let Some((i, j, _)) = self.hessian.entries().find(|&(i, j, _)| i > j) {
            format!("entry ({i}, {j}) of Q lies below the diagonal")
        } else if !data.iter().all(|values| values.iter().all(|value| value.is_finite())) {
            "a coefficient is infinite or NaN".into()
        } else if let Some(j) = (0..n).find(|&j| !is_interval(j)) {
            format!("no number lies within the bounds of variable {j}")
        } else {
            return Ok(());
        };
        Err(OracleError::Failed(fault))
    }

    /// The same problem, rounded to another float.
    pub fn convert<G: Float>(&self) -> Qp<G> {
        self.map(|&value| convert(value))
    }
}

impl<F> Qp<F> {
    pub(crate) fn map<G>(&self, convert: impl Fn(&F) -> G) -> Qp<G> {
        let vector = |values: &[F]| values.iter().map(&convert).collect();
        Qp {
            hessian: self.hessian.map(|_, _, value| convert(value)),
            cost: vector(&self.cost),
            matrix: self.matrix.map(|_, _, value| convert(value)),
            rhs: vector(&self.rhs),
            lower: vector(&self.lower),
            upper: vector(&self.upper),
        }
    }
}
