//! Ruiz's equilibration of the matrix `[Q Aᵀ; A 0]`, in powers of two so that it rounds nothing.
//!
//! With diagonal factors `S` and `R` the scaled problem has the matrices `SQS` and `RAS`, and its
//! solution `(x̂, ŷ)` gives `x = Sx̂` and `y = Rŷ`.

use qprefine::oracle::{Answer, OracleError, Qp};
use qprefine::scalar::Float;
use qprefine::sparse::SparseMatrix;

use crate::flat::{Flat, FlatKkt};
use crate::linear::{column_dot, same_pattern, size};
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
    /// Both triangles of `SQS`.
    pub(crate) hessian: SparseMatrix<F>,
    /// `RAS`.
    pub(crate) matrix: SparseMatrix<F>,
    /// `(RAS)ᵀ`, whose columns are the rows.
    pub(crate) transpose: SparseMatrix<F>,
    /// Those three again, for products with whole vectors.
    pub(crate) flat: FlatKkt<F>,
}

impl<F: Float> Equilibrated<F> {
    /// Brings the largest entry of every row and column near 1.
    pub(crate) fn new(qp: &Qp<F>) -> Self {
        let (hessian, matrix) = (qp.hessian.mirrored().map(|_, _, &&value| value), &qp.matrix);
        let (column_scale, row_scale) = factors(&hessian, matrix);
        let scaled = |value: F, a: f64, b: f64| value * F::from_f64(a) * F::from_f64(b);
        let hessian = hessian.map(|i, j, &value| scaled(value, column_scale[i], column_scale[j]));
        let matrix = matrix.map(|i, j, &value| scaled(value, row_scale[i], column_scale[j]));
        let transpose = matrix.transposed().map(|_, _, &&value| value);
        let source = [qp.hessian.clone(), qp.matrix.clone()];
        let flat = FlatKkt {
            hessian: Flat::new(&hessian),
            matrix: Flat::new(&matrix),
            transpose: Flat::new(&transpose),
        };
        Self { source, column_scale, row_scale, hessian, matrix, transpose, flat }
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
        Scaled {
            matrices: self,
            cost: product(&qp.cost, &self.column_scale),
            rhs: product(&qp.rhs, &self.row_scale),
            lower: bounds(&qp.lower),
            upper: bounds(&qp.upper),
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
        let n = self.matrix.columns();
        let ((x, y), (dual, primal)) = (vector.split_at(n), image.split_at_mut(n));
        self.flat.hessian.add_product(x, dual);
        self.flat.transpose.add_product(y, dual);
        self.flat.matrix.add_product(x, primal);
    }

    /// Row `k` of `[Q Aᵀ; A 0]` times `vector`, and the sum of its terms' sizes.
    #[inline]
    pub(crate) fn kkt_row(&self, k: usize, vector: &[F]) -> (F, f64) {
        let (x, y) = vector.split_at(self.matrix.columns());
        if k >= x.len() {
            return column_dot(&self.transpose, k - x.len(), x);
        }
        let (curved, linear) = (column_dot(&self.hessian, k, x), column_dot(&self.matrix, k, y));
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
}

impl<F: Float> Scaled<'_, F> {
    /// The numbers of variables and of rows.
    pub(crate) fn shape(&self) -> (usize, usize) {
        (self.cost.len(), self.rhs.len())
    }

    pub(crate) fn is_fixed(&self, variable: usize) -> bool {
        self.lower[variable] == self.upper[variable]
    }

    /// The distances from `value` down to the variable's lower bound and up to its upper one.
    #[inline]
    pub(crate) fn room(&self, variable: usize, value: F) -> (f64, f64) {
        let (lower, upper) = (self.lower[variable], self.upper[variable]);
        let below = if lower.is_finite() { (value - lower).to_f64() } else { f64::INFINITY };
        let above = if upper.is_finite() { (upper - value).to_f64() } else { f64::INFINITY };
        (below, above)
    }
}

fn product<F: Float>(values: &[F], scales: &[f64]) -> Vec<F> {
    values.iter().zip(scales).map(|(&value, &scale)| value * F::from_f64(scale)).collect()
}

/// The diagonals of `S` and `R`.
fn factors<F: Float>(hessian: &SparseMatrix<F>, matrix: &SparseMatrix<F>) -> (Vec<f64>, Vec<f64>) {
    let (n, m) = (matrix.columns(), matrix.rows());
    // A slack can take any scale, so its entry must not hide how small the rest of its row is.
    let is_slack = |j: usize| matrix.column(j).len() == 1 && hessian.column(j).len() == 0;
    // A factor and its square stay far inside the float's range.
    let limit = epsilon(F::precision()).max(f64::EPSILON).recip();
    let (mut columns, mut rows) = (vec![1.0; n], vec![1.0; m]);
    let (mut column_norms, mut row_norms) = (vec![0.0; n], vec![0.0; m]);
    for _ in 0..MAX_PASSES {
        row_norms.fill(0.0);
        for j in (0..n).filter(|&j| !is_slack(j)) {
            let mut norm = hessian.column(j).fold(0.0, |norm, (i, &q)| f64::max(norm, size(q) * columns[i]));
            for (i, &value) in matrix.column(j) {
                let entry = size(value) * rows[i];
                norm = norm.max(entry);
                row_norms[i] = f64::max(row_norms[i], entry * columns[j]);
            }
            column_norms[j] = norm * columns[j];
        }
        let mut is_balanced = true;
        for (scale, &norm) in columns.iter_mut().zip(&column_norms).chain(rows.iter_mut().zip(&row_norms)) {
            if norm > 0.0 {
                is_balanced &= (0.7..1.4).contains(&norm);
                *scale = (*scale / norm.sqrt()).clamp(limit.recip(), limit);
            }
        }
        if is_balanced {
            break;
        }
    }
    rows.iter_mut().for_each(|scale| *scale = nearest_power_of_two(*scale));
    for (j, scale) in columns.iter_mut().enumerate() {
        if let Some((i, &value)) = matrix.column(j).find(|&(_, value)| is_slack(j) && !value.is_zero()) {
            *scale = (size(value) * rows[i]).recip().clamp(limit.recip(), limit);
        }
        *scale = nearest_power_of_two(*scale);
    }
    (columns, rows)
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
