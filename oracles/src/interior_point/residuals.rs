//! How far a point is from optimal.

use qprefine::scalar::Float;

use super::point::{Bound, Pair, Point};
use crate::equilibrate::Scaled;
use crate::linear::{add_multiple, dot, largest, size};
use crate::tolerance::epsilon;

/// The rounding error to expect of a sum whose terms' sizes add up to `magnitude`.
pub(super) fn rounding<F: Float>(magnitude: f64) -> f64 {
    4.0 * epsilon(F::precision()) * magnitude
}

/// The residuals of the optimality conditions at a point.
pub(super) struct Residuals<F> {
    /// `b − Ax`.
    pub(super) rows: Vec<F>,
    /// `Qx + c − Aᵀy − Eᵀz`, and zero for a fixed variable.
    pub(super) dual: Vec<F>,
    /// `E(x − bound) − s`.
    pub(super) bounds: Vec<F>,
    /// For each variable, then each row, the sum of the sizes of its equation's terms.
    pub(super) magnitudes: Vec<f64>,
    /// The largest residuals, less what rounding explains.
    pub(super) infeasibility: Pair,
    /// The mean of `s ∘ z`.
    pub(super) mu: f64,
    /// The natural residual, `max(|b − Ax|, |x − clamp(x − (Qx + c − Aᵀy), l, u)|)`, in the
    /// caller's units. It sees neither far bounds nor the size of a cost that a bound holds back.
    pub(super) error: f64,
    /// The same, with each entry divided by its terms' size where that is over 1.
    pub(super) relative_error: f64,
}

impl<F: Float> Residuals<F> {
    pub(super) fn zeros(variables: usize, rows: usize, bounds: usize) -> Self {
        Self {
            rows: vec![F::zero(); rows],
            dual: vec![F::zero(); variables],
            bounds: vec![F::zero(); bounds],
            magnitudes: vec![0.0; variables + rows],
            infeasibility: Pair::default(),
            mu: 0.0,
            error: f64::INFINITY,
            relative_error: f64::INFINITY,
        }
    }

    /// Sets `b − Ax`, `Qx + c − Aᵀy` and the sizes of their terms.
    fn multiply(&mut self, problem: &Scaled<'_, F>, point: &Point<F>) {
        let (flat, minus) = (&problem.matrices.flat, -F::one());
        let (dual_sizes, row_sizes) = self.magnitudes.split_at_mut(point.x.len());
        self.rows.fill(F::zero());
        row_sizes.fill(0.0);
        flat.matrix.add_terms(minus, &point.x, &mut self.rows, row_sizes);
        add_multiple(&mut self.rows, F::one(), &problem.rhs);
        self.dual.copy_from_slice(&problem.cost);
        dual_sizes.iter_mut().zip(&problem.cost).for_each(|(sum, &cost)| *sum = size(cost));
        flat.hessian.add_terms(F::one(), &point.x, &mut self.dual, dual_sizes);
        flat.transpose.add_terms(minus, &point.y, &mut self.dual, dual_sizes);
    }

    pub(super) fn measure(&mut self, problem: &Scaled<'_, F>, bounds: &[Bound<F>], point: &Point<F>) {
        let (matrices, (n, m)) = (problem.matrices, problem.shape());
        let beyond_rounding =
            |residual: F, magnitude: f64| (size(residual) - rounding::<F>(magnitude)).max(0.0);
        let (mut error, mut relative_error, mut primal) = (0.0, 0.0, 0.0);
        self.multiply(problem, point);
        for i in 0..m {
            let magnitude = self.magnitudes[n + i];
            let (residual, scale) = (size(self.rows[i]), matrices.row_scale[i]);
            error = largest([error, residual / scale]);
            relative_error = largest([relative_error, residual / magnitude.max(scale)]);
            primal = largest([primal, beyond_rounding(self.rows[i], magnitude)]);
        }
        for j in 0..n {
            if problem.is_fixed(j) {
                (self.dual[j], self.magnitudes[j]) = (F::zero(), 0.0);
                continue;
            }
            let (reduced_cost, scale) = (self.dual[j].to_f64(), matrices.column_scale[j]);
            let (below, above) = problem.room(j, point.x[j]);
            let natural =
                |cost: f64, unit: f64| largest([cost]).copysign(cost).min(below * unit).max(-above * unit);
            let relative_unit = scale / (size(point.x[j]) * scale).max(1.0);
            error = largest([error, natural(reduced_cost / scale, scale)]);
            relative_error = largest([
                relative_error,
                natural(reduced_cost / self.magnitudes[j].max(scale), relative_unit),
            ]);
        }
        for (k, bound) in bounds.iter().enumerate() {
            self.dual[bound.variable] -= bound.sign * point.z[k];
            self.bounds[k] = bound.distance(&point.x) - point.s[k];
            primal = largest([primal, beyond_rounding(self.bounds[k], size(bound.value) + size(point.s[k]))]);
        }
        let dual =
            largest(self.dual.iter().zip(&self.magnitudes).map(|(&r, &size)| beyond_rounding(r, size)));
        self.infeasibility = Pair { primal, dual };
        self.mu = dot(&point.s, &point.z).to_f64() / bounds.len().max(1) as f64;
        (self.error, self.relative_error) = (error, relative_error);
    }
}
