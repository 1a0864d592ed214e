//! What a scaling strategy may look at.

use super::Scaling;
use crate::kkt::{Residual, Residuals};
use crate::oracle::Activity;
use crate::scalar::{Precision, Wide};
use crate::sparse::SparseMatrix;

/// No exponent may exceed this, or a faulty strategy could make iterates of gigabytes.
const MAX_EXPONENT: u64 = 1 << 24;

/// A call of the oracle that gave a well-formed answer, accepted or not.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Call<'a> {
    /// The scaling of its refined problem.
    pub scaling: &'a Scaling,
    /// Its correction of `x`, unscaled.
    pub x: &'a [Wide],
    /// Its correction of `y`, unscaled.
    pub y: &'a [Wide],
    /// The residuals of the variables after that correction.
    pub variables: &'a [Residual],
    /// The residuals of the rows after that correction.
    pub rows: &'a [Residual],
    /// The binary logarithm of the factor by which it lowered the scaled natural residual.
    pub gained_bits: f64,
    /// Whether the correction was cut short by the window, to which bounds and costs are clamped.
    pub is_cramped: bool,
}

/// The problem and the current iterate, as a [`ScalingStrategy`](super::ScalingStrategy) sees them.
#[derive(Clone, Copy)]
pub struct Situation<'a> {
    pub(crate) hessian: &'a SparseMatrix<Wide>,
    pub(crate) matrix: &'a SparseMatrix<Wide>,
    /// The residuals at the origin, which are the problem's sides and costs.
    pub(crate) data: &'a Residuals,
    /// The residuals at the current iterate.
    pub(crate) residuals: &'a Residuals,
    pub(crate) previous: Option<&'a Scaling>,
    pub(crate) last_call: Option<Call<'a>>,
    /// The basis by which errors are measured, or `None` for the natural residual.
    pub(crate) basis: Option<&'a [Activity]>,
    /// The most by which a factor may grow in one round: the paper's `α`.
    pub(crate) max_growth: Wide,
    /// The oracle's float.
    pub(crate) precision: Precision,
}

impl<'a> Situation<'a> {
    /// The upper triangle of `Q`, negated for a maximisation.
    pub fn hessian(&self) -> &'a SparseMatrix<Wide> {
        self.hessian
    }

    /// The constraint matrix `A`.
    pub fn matrix(&self) -> &'a SparseMatrix<Wide> {
        self.matrix
    }

    /// The residual of each variable.
    pub fn variables(&self) -> &'a [Residual] {
        &self.residuals.constraints[..self.residuals.variables]
    }

    /// The residual of each row.
    pub fn rows(&self) -> &'a [Residual] {
        &self.residuals.constraints[self.residuals.variables..]
    }

    /// The scaling of the last accepted round, or `None` before the first solve.
    pub fn previous(&self) -> Option<&'a Scaling> {
        self.previous
    }

    /// The oracle's call since the strategy was last asked, if it gave a well-formed answer.
    pub fn last_call(&self) -> Option<Call<'a>> {
        self.last_call
    }

    /// The scaling that changes nothing.
    pub fn identity(&self) -> Scaling {
        Scaling { variables: vec![0; self.variables().len()], rows: vec![0; self.rows().len()], objective: 0 }
    }

    /// The largest primal and dual errors, the paper's `δ_P` and `δ_D`, as `scaling` magnifies them.
    ///
    /// # Panics
    /// If `scaling` has too few factors.
    pub fn errors(&self, scaling: &Scaling) -> (Wide, Wide) {
        let (mut largest_primal, mut largest_dual) = (Wide::ZERO, Wide::ZERO);
        for (k, residual) in self.residuals.constraints.iter().enumerate() {
            let (primal, dual) = scaling.apply(k, residual).errors(self.basis.map(|basis| basis[k]));
            largest_primal = largest_primal.max(primal);
            largest_dual = largest_dual.max(dual);
        }
        (largest_primal, largest_dual)
    }

    /// The binary logarithm of `α`, the most by which a factor should grow in one round.
    pub(super) fn growth_bits(&self) -> f64 {
        self.max_growth.log2().min(MAX_EXPONENT as f64 / 4.0)
    }

    /// Line 9 of Algorithm 1: `shape` times the common factor that brings the largest error to
    /// just under 1, or as near as the limit on growth allows. The first solve is not zoomed.
    pub fn zoom(&self, shape: &Scaling) -> Scaling {
        let Some(previous) = self.previous else { return shape.clone() };
        if !self.admits(shape) {
            return shape.clone();
        }
        let (primal, dual) = self.errors(shape);
        let growth = self.growth_bits() + (previous.objective - shape.objective) as f64 / 2.0;
        shape.zoomed((-primal.max(dual).log2()).min(growth).floor() as i64)
    }

    /// Whether a strategy's choice fits the problem.
    pub(crate) fn admits(&self, scaling: &Scaling) -> bool {
        let mut exponents = scaling.variables.iter().chain(&scaling.rows).chain([&scaling.objective]);
        scaling.variables.len() == self.variables().len()
            && scaling.rows.len() == self.rows().len()
            && exponents.all(|exponent| exponent.unsigned_abs() <= MAX_EXPONENT)
    }
}
