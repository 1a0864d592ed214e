//! The factors `(S, R, σ)`.

use crate::kkt::{Residual, Residuals};
use crate::scalar::Wide;

/// The factors `(S, R, σ)`. All are powers of two, given by their exponents.
///
/// The slack of an inequality row takes the factor `1/Rᵢ`, so that its coefficient stays −1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scaling {
    /// `log₂ Sⱼ` for each variable. A smaller one zooms in on the variable.
    pub variables: Vec<i64>,
    /// `log₂ Rᵢ` for each row. A larger one zooms in on the row.
    pub rows: Vec<i64>,
    /// `log₂ σ`.
    pub objective: i64,
}

impl Scaling {
    /// The scaling that magnifies primal errors by a further `2^primal` and dual ones by `2^dual`.
    ///
    /// Unless the two are equal, this changes the scaled `Q`.
    #[must_use]
    pub fn zoomed_apart(&self, primal: i64, dual: i64) -> Self {
        Self {
            variables: self.variables.iter().map(|exponent| exponent - primal).collect(),
            rows: self.rows.iter().map(|exponent| exponent + primal).collect(),
            objective: self.objective + primal + dual,
        }
    }

    /// The scaling that magnifies all errors by a further `2^bits`, with the same matrices.
    #[must_use]
    pub fn zoomed(&self, bits: i64) -> Self {
        self.zoomed_apart(bits, bits)
    }

    /// The scale factor `√σ`.
    pub(crate) fn factor(&self) -> Wide {
        Wide::from(if self.objective % 2 == 0 { 1.0 } else { std::f64::consts::SQRT_2 })
            .shifted(self.objective.div_euclid(2))
    }

    /// The exponent by which the value of constraint `k` (a variable, then a row) is magnified.
    #[inline]
    pub(crate) fn primal(&self, k: usize) -> i64 {
        self.variables.get(k).map_or_else(|| self.rows[k - self.variables.len()], |exponent| -exponent)
    }

    /// The exponent by which the multiplier of constraint `k` is magnified.
    #[inline]
    pub(crate) fn dual(&self, k: usize) -> i64 {
        self.objective - self.primal(k)
    }

    /// The residual of constraint `k` as the oracle sees it.
    #[inline]
    pub(crate) fn apply(&self, k: usize, residual: &Residual) -> Residual {
        residual.shifted(self.primal(k), self.dual(k))
    }

    /// The largest natural residual as the oracle sees it.
    pub(crate) fn error(&self, residuals: &Residuals) -> Wide {
        let mut largest = Wide::ZERO;
        for (k, residual) in residuals.constraints.iter().enumerate() {
            let error = if residual.lower == residual.upper {
                residual.lower.shifted(self.primal(k))
            } else {
                self.apply(k, residual).natural()
            };
            largest = largest.max(error.abs());
        }
        largest
    }
}
