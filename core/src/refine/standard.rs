//! The refined problem, in the standard form that oracles take.
//!
//! With the residuals `b̂`, `ĉ`, `l̂`, `û` of an iterate and a scaling `(S, R, σ)`, it is
//!
//! ```text
//! min ½x̂ᵀ(σSQS)x̂ + (σSĉ)ᵀx̂   subject to   (RAS)x̂ = Rb̂,   S⁻¹l̂ ≤ x̂ ≤ S⁻¹û
//! ```
//!
//! and its solution corrects the iterate by `Sx̂` and `Rŷ/σ`. An inequality row becomes an
//! equation with a slack variable, which starts at the row's activity and costs the row's `y`.

use super::window::Window;
use crate::kkt::{Kkt, Residuals};
use crate::oracle::{Qp, Reuse};
use crate::scalar::{Float, Ring, Wide};
use crate::scaling::Scaling;
use crate::sparse::SparseMatrix;

/// The matrices of the standard form, unscaled.
pub(crate) struct StandardForm {
    /// The upper triangle of `Q`, without the slacks' empty columns.
    pub(crate) hessian: SparseMatrix<Wide>,
    /// `A`, without the slacks' columns.
    pub(crate) matrix: SparseMatrix<Wide>,
    /// The constraint that each column stands for: the variables, then the inequality rows.
    pub(crate) columns: Vec<usize>,
}

impl StandardForm {
    pub(crate) fn new<R: Ring>(kkt: &Kkt<R>) -> Self {
        let (n, total) = (kkt.variables(), kkt.constraints());
        let (hessian, matrix) = matrices(kkt, |_, j, value| value.to_wide() / kkt.factors[j]);
        let mut columns = Vec::with_capacity(total);
        columns.extend((0..total).filter(|&k| k < n || !kkt.is_equality[k]));
        Self { hessian, matrix, columns }
    }

    /// The number of slack variables, which are the last columns.
    pub(crate) fn slacks(&self) -> usize {
        self.columns.len() - self.matrix.columns()
    }

    /// The refined problem, seen through the window and rounded to floats.
    pub(crate) fn refined<F: Float>(
        &self,
        residuals: &Residuals,
        scaling: &Scaling,
        window: Window,
    ) -> Qp<F> {
        let (n, zoom) = (self.matrix.columns(), |k: usize| scaling.primal(k));
        let hessian = self.hessian.map(|i, j, value| finite(value.shifted(scaling.dual(i) - zoom(j))));
        let matrix = self.matrix.map(|i, j, value| finite(value.shifted(zoom(n + i) - zoom(j))));
        let scaled = |k: usize| scaling.apply(k, &residuals.constraints[k]);
        let rhs = (0..matrix.rows()).map(|i| finite(scaled(n + i).lower)).collect();
        let mut qp = self.with_slacks(hessian, matrix, rhs, F::zero(), -F::one());
        for residual in self.columns.iter().map(|&k| window.clamp(scaled(k))) {
            qp.cost.push(finite(residual.multiplier));
            qp.lower.push(residual.lower.to_float::<F>().min(largest()));
            qp.upper.push(residual.upper.to_float::<F>().max(-largest::<F>()));
        }
        qp
    }

    /// Adds the slacks to the matrices, and makes the sides of their rows zero. The problem that it
    /// returns lacks the costs and bounds of all columns.
    pub(super) fn with_slacks<T: Clone>(
        &self,
        hessian: SparseMatrix<T>,
        mut matrix: SparseMatrix<T>,
        mut rhs: Vec<T>,
        zero: T,
        minus_one: T,
    ) -> Qp<T> {
        let (n, width) = (self.matrix.columns(), self.columns.len());
        let mut hessian = hessian.with_rows(width);
        for &k in &self.columns[n..] {
            hessian.push_column([]);
            matrix.push_column([(k - n, minus_one.clone())]);
            rhs[k - n] = zero.clone();
        }
        let [cost, lower, upper] = [(); 3].map(|()| Vec::with_capacity(width));
        Qp { hessian, matrix, rhs, cost, lower, upper }
    }

    /// What the refined problems under two scalings have in common.
    pub(crate) fn reuse(&self, before: &Scaling, now: &Scaling) -> Reuse {
        let mut changes =
            (0..self.matrix.columns() + self.matrix.rows()).map(|k| now.primal(k) - before.primal(k));
        let common = changes.next().unwrap_or(0);
        let same_hessian = self.hessian.values().is_empty() || now.objective - before.objective == 2 * common;
        if same_hessian && changes.all(|change| change == common) { Reuse::Matrices } else { Reuse::Pattern }
    }
}

/// The upper triangle of `Q`, and `A`, from the reduced costs.
///
/// `entry(k, j, value)` converts the entry of constraint `k` and variable `j`, which is still
/// multiplied by the factor of column `j`.
pub(super) fn matrices<R: Ring, T>(
    kkt: &Kkt<R>,
    entry: impl Fn(usize, usize, &R) -> T,
) -> (SparseMatrix<T>, SparseMatrix<T>) {
    let (n, total) = (kkt.variables(), kkt.constraints());
    let entries = kkt.coefficients.starts()[n];
    let row_entries = kkt.coefficients.values().len() - entries;
    let mut hessian = SparseMatrix::with_capacity(n, n, (entries - row_entries + n) / 2);
    let mut matrix = SparseMatrix::with_capacity(total - n, n, row_entries);
    for j in 0..n {
        let (column, rows) = (kkt.coefficients.column(j), kkt.coefficients.rows_of(j));
        let upper = column.clone().take(rows.partition_point(|&k| k <= j));
        hessian.push_column(upper.map(|(k, value)| (k, entry(k, j, value))));
        let linear = column.skip(rows.partition_point(|&k| k < n));
        matrix.push_column(linear.map(|(k, value)| (k - n, entry(k, j, &-value.clone()))));
    }
    (hessian, matrix)
}

/// The size at which numbers saturate: near the top of the float's range, with room for sums.
fn largest<F: Float>() -> F {
    let beyond_f32 = F::from_f64(f64::MAX / 1e8);
    if beyond_f32.is_finite() { beyond_f32 } else { F::from_f64(f64::from(f32::MAX) / 1e4) }
}

/// The nearest float, but never an infinite one.
fn finite<F: Float>(value: Wide) -> F {
    value.to_float::<F>().min(largest()).max(-largest::<F>())
}
