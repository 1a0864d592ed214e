//! How far a point is from optimal.

use qprefine::scalar::Float;

use super::point::{Bound, Pair, Point};
use crate::equilibrate::{Scaled, room};
use crate::linear::{Largest, dot, size};
use crate::simd::vectorised_in_f64;
use crate::tolerance::epsilon;

/// The rounding error to expect of a sum whose terms' sizes add up to `magnitude`.
#[inline(always)]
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
    /// `(x, −y)`, and `[Q Aᵀ; A 0]` times that.
    stacked: Vec<F>,
    product: Vec<F>,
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
            stacked: vec![F::zero(); variables + rows],
            product: vec![F::zero(); variables + rows],
        }
    }

    /// Sets `b − Ax`, `Qx + c − Aᵀy` and the sizes of their terms.
    fn multiply(&mut self, problem: &Scaled<'_, F>, point: &Point<F>) {
        let (matrices, (n, m)) = (problem.matrices, problem.shape());
        self.stacked[..n].copy_from_slice(&point.x);
        self.stacked[n..].iter_mut().zip(&point.y).for_each(|(entry, &y)| *entry = -y);
        self.product[..n].copy_from_slice(&problem.cost);
        self.product[n..].fill(F::zero());
        self.magnitudes.iter_mut().zip(&self.product).for_each(|(sum, &cost)| *sum = size(cost));
        for part in [&matrices.curvature, &matrices.coupling] {
            part.add_terms(&self.stacked, &mut self.product, &mut self.magnitudes);
        }
        self.dual.copy_from_slice(&self.product[..n]);
        let (rows, rhs, product) = (&mut self.rows[..m], &problem.rhs[..m], &self.product[n..][..m]);
        (0..m).for_each(|i| rows[i] = rhs[i] - product[i]);
        problem.fixed.iter().for_each(|&j| (self.dual[j], self.magnitudes[j]) = (F::zero(), 0.0));
    }

    pub(super) fn measure(&mut self, problem: &Scaled<'_, F>, bounds: &[Bound<F>], point: &Point<F>) {
        self.multiply(problem, point);
        let (matrices, (n, m), count) = (problem.matrices, problem.shape(), bounds.len());
        vectorised_in_f64!(F, {
            let [mut error, mut relative_error, mut primal, mut dual] = [Largest::default(); 4];
            let (rows, magnitudes, scales) =
                (&self.rows[..m], &self.magnitudes[n..][..m], &matrices.row_scale[..m]);
            for i in 0..m {
                error.include(size(rows[i]) / scales[i]);
                relative_error.include(size(rows[i]) / Float::max(scales[i], magnitudes[i]));
                primal.include(beyond_rounding(rows[i], magnitudes[i]));
            }
            let (costs, magnitudes, scales) =
                (&mut self.dual[..n], &self.magnitudes[..n], &matrices.column_scale[..n]);
            let (x, lower, upper) = (&point.x[..n], &problem.lower[..n], &problem.upper[..n]);
            for j in 0..n {
                let (cost, scale, (below, above)) =
                    (costs[j].to_f64(), scales[j], room(x[j], lower[j], upper[j]));
                let relative_unit = scale / Float::max(1.0, size(x[j]) * scale);
                error.include(clamped(cost / scale, -above * scale, below * scale));
                let relative_cost = cost / Float::max(scale, magnitudes[j]);
                relative_error.include(clamped(relative_cost, -above * relative_unit, below * relative_unit));
            }
            let (gaps, s, z) = (&mut self.bounds[..count], &point.s[..count], &point.z[..count]);
            for (k, bound) in bounds.iter().enumerate() {
                costs[bound.variable] -= bound.sign * z[k];
                gaps[k] = bound.distance(x) - s[k];
                primal.include(beyond_rounding(gaps[k], size(bound.value) + size(s[k])));
            }
            for j in 0..n {
                dual.include(beyond_rounding(costs[j], magnitudes[j]));
            }
            self.infeasibility = Pair { primal: primal.get(), dual: dual.get() };
            self.mu = dot(s, z).to_f64() / count.max(1) as f64;
            (self.error, self.relative_error) = (error.get(), relative_error.get());
        })
    }
}

#[inline(always)]
fn beyond_rounding<F: Float>(residual: F, magnitude: f64) -> f64 {
    Float::max(0.0, size(residual) - rounding::<F>(magnitude))
}

/// A NaN stays what it is. If the sides cross, the lower one prevails.
#[inline(always)]
fn clamped(value: f64, lower: f64, upper: f64) -> f64 {
    Float::max(Float::min(value, upper), lower)
}
