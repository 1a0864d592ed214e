//! Ruiz's equilibration of the matrix `[Q Aᵀ; A 0]`, in powers of two so that it rounds nothing.
//!
//! With diagonal factors `S` and `R` the scaled problem has the matrices `SQS` and `RAS`, and its
//! solution `(x̂, ŷ)` gives `x = Sx̂` and `y = Rŷ`.

use qprefine::oracle::{Answer, OracleError, Qp};
use qprefine::scalar::Float;
use qprefine::sparse::SparseMatrix;

use crate::jagged::Jagged;
use crate::linear::{column_dot, same_pattern, size};
use crate::simd::vectorised;
use crate::tolerance::epsilon;

/// Each pass halves the logarithm of the imbalance, so these cover the range of `f64`.
const MAX_PASSES: usize = 10;

/// The scale factors of a problem, and its scaled matrices.
pub(crate) struct Equilibrated<F> {
    /// The problem's own `Q` and `A`, by which it is recognised.
    source: [SparseMatrix<F>; 2],
    /// The diagonal of `S`.
    pub(crate) column_scale: Vec<f64>,
    /// The diagonal of `R`.
    pub(crate) row_scale: Vec<f64>,
    /// The places and the scaled entries of one triangle of `[Q Aᵀ; A 0]`.
    pub(crate) places: Vec<(usize, usize)>,
    pub(crate) values: Vec<F>,
    /// The scaled `[Q 0; 0 0]` and `[0 Aᵀ; A 0]`, for products with whole vectors.
    pub(crate) curvature: Jagged<F>,
    pub(crate) coupling: Jagged<F>,
    /// A cell that filled itself would change which floats make the oracles `Sync`.
    columns: Option<Columns<F>>,
}

/// The scaled matrices by columns.
pub(crate) struct Columns<F> {
    /// Both triangles of `SQS`.
    pub(crate) hessian: SparseMatrix<F>,
    /// `RAS`.
    pub(crate) matrix: SparseMatrix<F>,
    /// `(RAS)ᵀ`, whose columns are the rows.
    pub(crate) transpose: SparseMatrix<F>,
}

impl<F: Float> Equilibrated<F> {
    /// Brings the largest entry of every row and column near 1.
    pub(crate) fn new(qp: &Qp<F>) -> Self {
        let (n, dimension, curved) = (qp.variables(), qp.variables() + qp.rows(), qp.hessian.values().len());
        let mut values = [qp.hessian.values(), qp.matrix.values()].concat();
        let mut places = Vec::with_capacity(values.len());
        for (matrix, offset) in [(&qp.hessian, 0), (&qp.matrix, n)] {
            for (j, span) in matrix.starts().windows(2).enumerate() {
                places.extend(matrix.indices()[span[0]..span[1]].iter().map(|&i| (offset + i, j)));
            }
        }
        let mut curvature = Jagged::new(n, &places[..curved], &values[..curved]);
        let mut coupling = Jagged::new(dimension, &places[curved..], &values[curved..]);

        // A slack can take any scale, so its entry must not hide how small the rest of its row is.
        let mut scales = vec![1.0; dimension];
        (0..n).for_each(|j| scales[j] = f64::from(qp.matrix.column(j).len() != 1));
        places[..curved].iter().for_each(|&(i, j)| (scales[i], scales[j]) = (1.0, 1.0));
        // A factor and its square stay far inside the float's range.
        let limit = epsilon(F::precision()).max(f64::EPSILON).recip();
        balance(&mut scales, limit, &|scales, norms| {
            curvature.raise_to_norms(scales, norms);
            coupling.raise_to_norms(scales, norms);
        });
        for j in 0..n {
            if scales[j] == 0.0 {
                let entry = qp.matrix.column(j).map(|(i, &value)| size(value) * scales[n + i]).sum::<f64>();
                let scale = if entry > 0.0 { entry.recip().clamp(limit.recip(), limit) } else { 1.0 };
                scales[j] = nearest_power_of_two(scale);
            }
        }

        for (value, &(i, j)) in values.iter_mut().zip(&places) {
            *value = scaled(*value, scales[i], scales[j]);
        }
        curvature.load(&values[..curved]);
        coupling.load(&values[curved..]);
        let (source, row_scale) = ([qp.hessian.clone(), qp.matrix.clone()], scales.split_off(n));
        Self { source, column_scale: scales, row_scale, places, values, curvature, coupling, columns: None }
    }

    /// Forms the scaled matrices by columns, which only the active-set methods need.
    pub(crate) fn form_columns(&mut self) {
        self.columns.get_or_insert_with(|| {
            let ([hessian, matrix], columns, rows) = (&self.source, &self.column_scale, &self.row_scale);
            let hessian = hessian.mirrored().map(|i, j, &&value| scaled(value, columns[i], columns[j]));
            let matrix = matrix.map(|i, j, &value| scaled(value, rows[i], columns[j]));
            Columns { hessian, transpose: matrix.transposed().map(|_, _, &&value| value), matrix }
        });
    }

    /// What [`form_columns`](Self::form_columns) has formed.
    #[inline]
    pub(crate) fn columns(&self) -> &Columns<F> {
        self.columns.as_ref().expect("an active-set method forms the columns before it starts")
    }

    /// `Aᵀy`, and then `Ax`.
    pub(crate) fn coupled(&self, x: &[F], y: &[F]) -> Vec<F> {
        let mut products = vec![F::zero(); x.len() + y.len()];
        self.coupling.add_product(&[x, y].concat(), &mut products);
        products
    }

    /// Whether `Q` has no entries.
    pub(crate) fn is_linear(&self) -> bool {
        self.source[0].values().is_empty()
    }

    /// Whether `qp` has these matrices.
    ///
    /// Comparing them costs less than one iteration, so the caller's hint of what is unchanged is
    /// not needed, and a wrong one does no harm.
    pub(crate) fn fits(&self, qp: &Qp<F>) -> bool {
        self.source[0] == qp.hessian && self.source[1] == qp.matrix
    }

    /// Whether the matrices of `qp` have their entries in the same places as these.
    pub(crate) fn has_pattern_of(&self, qp: &Qp<F>) -> bool {
        same_pattern(&self.source[0], &qp.hessian) && same_pattern(&self.source[1], &qp.matrix)
    }

    /// Scales the vectors of a problem that has these matrices.
    pub(crate) fn scale(&self, qp: &Qp<F>) -> Scaled<'_, F> {
        let bounds = |bounds: &[F]| {
            let scaled = |(&bound, scale): (&F, &f64)| {
                if bound.is_finite() { bound * F::from_f64(scale.recip()) } else { bound }
            };
            bounds.iter().zip(&self.column_scale).map(scaled).collect()
        };
        let (lower, upper): (Vec<F>, Vec<F>) = (bounds(&qp.lower), bounds(&qp.upper));
        Scaled {
            matrices: self,
            cost: product(&qp.cost, &self.column_scale),
            rhs: product(&qp.rhs, &self.row_scale),
            fixed: (0..lower.len()).filter(|&j| lower[j] == upper[j]).collect(),
            lower,
            upper,
        }
    }

    /// The answer to `qp` that a scaled one stands for, moved into the bounds.
    pub(crate) fn unscale(&self, qp: &Qp<F>, mut answer: Answer<F>) -> Result<Answer<F>, OracleError> {
        let is_finite = |values: &[F]| values.iter().all(|value| value.is_finite());
        // Moving into the bounds would pass off a NaN as a bound.
        let was_finite = is_finite(&answer.x);
        (answer.x, answer.y) = (product(&answer.x, &self.column_scale), product(&answer.y, &self.row_scale));
        for (j, value) in answer.x.iter_mut().enumerate() {
            *value = value.max(qp.lower[j]).min(qp.upper[j]);
        }
        if was_finite && is_finite(&answer.x) && is_finite(&answer.y) {
            Ok(answer)
        } else {
            Err(OracleError::Failed(format!("the problem's numbers overflow {}", F::precision())))
        }
    }

    /// Writes `[Q Aᵀ; A 0] + diag(shift)` times `vector` into `image`.
    pub(crate) fn multiply(&self, shift: &[F], vector: &[F], image: &mut [F]) {
        image.iter_mut().zip(shift).zip(vector).for_each(|((entry, &shift), &value)| *entry = shift * value);
        self.add_product(vector, image);
    }

    /// Adds `[Q Aᵀ; A 0]` times `vector` to `sums`.
    pub(crate) fn add_product(&self, vector: &[F], sums: &mut [F]) {
        self.curvature.add_product(vector, sums);
        self.coupling.add_product(vector, sums);
    }

    /// Row `k` of `[Q Aᵀ; A 0]` times `vector`, and the sum of its terms' sizes.
    #[inline]
    pub(crate) fn kkt_row(&self, k: usize, vector: &[F]) -> (F, f64) {
        let ((x, y), columns) = (vector.split_at(self.column_scale.len()), self.columns());
        if k >= x.len() {
            return column_dot(&columns.transpose, k - x.len(), x);
        }
        let (curved, linear) = (column_dot(&columns.hessian, k, x), column_dot(&columns.matrix, k, y));
        (curved.0 + linear.0, curved.1 + linear.1)
    }
}

/// An equilibrated problem.
pub(crate) struct Scaled<'a, F> {
    pub(crate) matrices: &'a Equilibrated<F>,
    pub(crate) cost: Vec<F>,
    pub(crate) rhs: Vec<F>,
    pub(crate) lower: Vec<F>,
    pub(crate) upper: Vec<F>,
    /// The variables whose bounds are equal.
    pub(crate) fixed: Vec<usize>,
}

impl<F: Float> Scaled<'_, F> {
    /// The numbers of variables and of rows.
    pub(crate) fn shape(&self) -> (usize, usize) {
        (self.cost.len(), self.rhs.len())
    }

    pub(crate) fn is_fixed(&self, variable: usize) -> bool {
        self.lower[variable] == self.upper[variable]
    }

    /// The [`room`] of a variable at `value`.
    #[inline]
    pub(crate) fn room(&self, variable: usize, value: F) -> (f64, f64) {
        room(value, self.lower[variable], self.upper[variable])
    }
}

/// The distances from `value` down to the lower bound and up to the upper one.
#[inline(always)]
pub(crate) fn room<F: Float>(value: F, lower: F, upper: F) -> (f64, f64) {
    let below = if lower.is_finite() { (value - lower).to_f64() } else { f64::INFINITY };
    let above = if upper.is_finite() { (upper - value).to_f64() } else { f64::INFINITY };
    (below, above)
}

fn product<F: Float>(values: &[F], scales: &[f64]) -> Vec<F> {
    values.iter().zip(scales).map(|(&value, &scale)| value * F::from_f64(scale)).collect()
}

fn scaled<F: Float>(value: F, row: f64, column: f64) -> F {
    value * F::from_f64(row) * F::from_f64(column)
}

/// Brings the scales that are not zero to powers of two between `1/limit` and `limit` that balance a matrix.
/// `measure` raises zeros to the norms of its rows, with only the columns scaled.
fn balance(scales: &mut [f64], limit: f64, measure: &dyn Fn(&[f64], &mut [f64])) {
    let (mut norms, least) = (vec![0.0; scales.len()], limit.recip());
    for _ in 0..MAX_PASSES {
        norms.fill(0.0);
        measure(scales, &mut norms);
        let is_balanced = vectorised(
            #[inline(always)]
            || {
                let mut is_balanced = true;
                for (scale, &norm) in scales.iter_mut().zip(&norms) {
                    let norm = norm * *scale;
                    let balanced = Float::min(Float::max(*scale / norm.sqrt(), least), limit);
                    is_balanced &= (norm == 0.0) | (0.7..1.4).contains(&norm);
                    *scale = if norm > 0.0 { balanced } else { *scale };
                }
                is_balanced
            },
        );
        if is_balanced {
            break;
        }
    }
    scales.iter_mut().for_each(|scale| *scale = nearest_power_of_two(*scale));
}

/// The nearest in ratio, for a positive normal number.
fn nearest_power_of_two(value: f64) -> f64 {
    const EXPONENT_BITS: u64 = f64::INFINITY.to_bits();
    f64::from_bits((value * std::f64::consts::SQRT_2).to_bits() & EXPONENT_BITS)
}

#[cfg(test)]
mod tests {
    use qprefine::oracle::Claim;

    use super::*;

    #[test]
    fn unscaling_clamps_a_number_but_refuses_what_is_none() {
        let qp = Qp {
            hessian: SparseMatrix::from_triplets(1, 1, vec![(0, 0, 16.0)]).unwrap(),
            matrix: SparseMatrix::from_triplets(0, 1, Vec::new()).unwrap(),
            cost: vec![0.0],
            rhs: Vec::new(),
            lower: vec![-1.0],
            upper: vec![1.0],
        };
        let unscaled = |x: f64| {
            let answer = Answer::new(Claim::Optimal, vec![x], Vec::new(), 0);
            Equilibrated::new(&qp).unscale(&qp, answer).ok().map(|answer| answer.x[0])
        };
        assert_eq!([2.0, 8.0, f64::INFINITY, f64::NAN].map(unscaled), [Some(0.5), Some(1.0), None, None]);
    }
}
