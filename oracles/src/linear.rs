//! Products and norms of vectors and sparse matrices.
//!
//! Sizes that only steer an algorithm are `f64`, whatever the float of the data.

use qprefine::scalar::Float;
use qprefine::sparse::SparseMatrix;

use crate::simd::vectorised_in_f64;

/// The absolute value, rounded.
#[inline]
pub(crate) fn size<F: Float>(value: F) -> f64 {
    value.to_f64().abs()
}

/// The largest of some sizes: zero if there are none, infinite if one is NaN.
#[inline]
pub(crate) fn largest(sizes: impl IntoIterator<Item = f64>) -> f64 {
    let mut largest = Largest::default();
    sizes.into_iter().for_each(|size| largest.include(size));
    largest.get()
}

/// The running form of [`largest`]. Without their signs, floats are ordered as their bits are, with NaN last.
#[derive(Clone, Copy, Default)]
pub(crate) struct Largest(i64);

impl Largest {
    #[inline(always)]
    pub(crate) fn include(&mut self, size: f64) {
        self.0 = self.0.max(size.abs().to_bits() as i64);
    }

    #[inline(always)]
    pub(crate) fn get(self) -> f64 {
        f64::from_bits((self.0 as u64).min(f64::INFINITY.to_bits()))
    }
}

/// The maximum norm.
pub(crate) fn norm<F: Float>(vector: &[F]) -> f64 {
    vectorised_in_f64!(F, {
        let mut norm = Largest::default();
        for value in vector {
            norm.include(value.to_f64());
        }
        norm.get()
    })
}

/// The maximum norm of the entrywise product.
pub(crate) fn weighted_norm<F: Float>(vector: &[F], weights: &[f64]) -> f64 {
    vectorised_in_f64!(F, {
        let mut norm = Largest::default();
        for (value, weight) in vector.iter().zip(weights) {
            norm.include(value.to_f64() * weight);
        }
        norm.get()
    })
}

/// The inner product, in four independent sums that the compiler can vectorise.
#[inline]
pub(crate) fn dot<F: Float>(a: &[F], b: &[F]) -> F {
    let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<4>(), b[..a.len()].as_chunks::<4>());
    let mut sums = [F::zero(); 4];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        (0..4).for_each(|k| sums[k] += a[k] * b[k]);
    }
    let sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    a_rest.iter().zip(b_rest).fold(sum, |sum, (&a, &b)| sum + a * b)
}

/// The inner product of the two entrywise products with `weights`.
pub(crate) fn weighted_dot<F: Float>(a: &[F], b: &[F], weights: &[f64]) -> f64 {
    let (a, b, weights) =
        (a.as_chunks::<4>(), b[..a.len()].as_chunks::<4>(), weights[..a.len()].as_chunks::<4>());
    let term = |a: F, b: F, weight: f64| (a.to_f64() * weight) * (b.to_f64() * weight);
    let mut sums = [0.0; 4];
    for ((a, b), weights) in a.0.iter().zip(b.0).zip(weights.0) {
        sums = std::array::from_fn(|k| sums[k] + term(a[k], b[k], weights[k]));
    }
    let rest: f64 = (0..a.1.len()).map(|k| term(a.1[k], b.1[k], weights.1[k])).sum();
    (sums[0] + sums[2]) + (sums[1] + sums[3]) + rest
}

/// `target += factor · vector`.
#[inline]
pub(crate) fn add_multiple<F: Float>(target: &mut [F], factor: F, vector: &[F]) {
    target.iter_mut().zip(vector).for_each(|(target, &value)| *target += factor * value);
}

/// Sets the entries at these places to zero.
pub(crate) fn clear<F: Float>(vector: &mut [F], places: &[usize]) {
    places.iter().for_each(|&k| vector[k] = F::zero());
}

/// The inner product of one column with `vector`, and the sum of its terms' sizes, to which
/// its rounding error is proportional.
#[inline(always)]
pub(crate) fn column_dot<F: Float>(matrix: &SparseMatrix<F>, column: usize, vector: &[F]) -> (F, f64) {
    matrix.column(column).fold((F::zero(), 0.0), |(sum, sizes), (i, &value)| {
        let term = value * vector[i];
        (sum + term, sizes + size(term))
    })
}

/// Whether two matrices have their entries in the same places.
pub(crate) fn same_pattern<F>(a: &SparseMatrix<F>, b: &SparseMatrix<F>) -> bool {
    a.rows() == b.rows() && a.starts() == b.starts() && a.indices() == b.indices()
}
