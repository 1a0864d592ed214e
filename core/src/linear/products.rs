//! Matrix products modulo the prime, computed exactly in floating point.
//!
//! A residue is a quadratic in `2²⁰` with coefficients of at most `2¹⁹` in size. A product of two is
//! a quartic, known from its values at 0, 1, −1, 2 and ∞ (Toom 1963). So five products of float
//! matrices, which round nothing, make one modular product, with one reduction per entry.

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};

use super::field::{Field, PRIME_BITS, wide};

const LIMB_BITS: usize = PRIME_BITS / 3;
/// A value is at most `7·2¹⁹`, so this many products add up to less than 2⁵³.
const DEPTH: usize = 512;

/// The values of some vectors at each of the five points.
type Planes = [Vec<f64>; 5];

/// Buffers that one product leaves to the next.
#[derive(Default)]
pub(super) struct Products {
    left: Planes,
    right: Planes,
    sums: Planes,
}

impl Products {
    /// [`Field::dot`] over the first `depth` entries of each row and each column, row by row.
    pub(super) fn of(&mut self, field: Field, rows: &[&[u64]], columns: &[&[u64]], depth: usize) -> Vec<u64> {
        let mut result = vec![0; rows.len() * columns.len()];
        let top = (1 << (4 * LIMB_BITS)) % i128::from(field.prime);
        for start in (0..depth).step_by(DEPTH) {
            let length = DEPTH.min(depth - start);
            evaluate(field, rows, start, length, &mut self.left);
            evaluate(field, columns, start, length, &mut self.right);
            for ((sums, left), right) in self.sums.iter_mut().zip(&self.left).zip(&self.right) {
                sums.resize(result.len(), 0.0);
                matmul(
                    MatMut::from_column_major_slice_mut(sums, columns.len(), rows.len()),
                    Accum::Replace,
                    MatRef::from_row_major_slice(right, columns.len(), length),
                    MatRef::from_column_major_slice(left, length, rows.len()),
                    1.0,
                    Par::Seq,
                );
            }
            for (k, entry) in result.iter_mut().enumerate() {
                let [c0, one, minus_one, two, c4] = self.sums.each_ref().map(|sums| sums[k] as i64);
                let (c2, odd) = ((one + minus_one) / 2 - c0 - c4, (one - minus_one) / 2);
                let c3 = ((two - c0 - 4 * c2 - 16 * c4) / 2 - odd) / 3;
                let low = [c3, c2, odd - c3, c0].iter().fold(0, |sum, &c| (sum << LIMB_BITS) + i128::from(c));
                let sum = wide(field.prime, field.prime).wrapping_add_signed(low + top * i128::from(c4));
                *entry = field.add(*entry, field.reduce(sum));
            }
        }
        result
    }
}

fn evaluate(field: Field, vectors: &[&[u64]], start: usize, length: usize, planes: &mut Planes) {
    const HALF: u64 = 1 << (LIMB_BITS - 1);
    /// Adding half the base to each limb lets them be cut without carries.
    const BIAS: u64 = HALF | HALF << LIMB_BITS | HALF << (2 * LIMB_BITS);
    planes.iter_mut().for_each(|plane| plane.resize(vectors.len() * length, 0.0));
    for (k, vector) in vectors.iter().enumerate() {
        let [zero, one, minus_one, two, infinity] =
            planes.each_mut().map(|plane| &mut plane[k * length..][..length]);
        let vector = &vector[start..][..length];
        for j in 0..length {
            let biased = field.add(vector[j], BIAS);
            let limb = |k: usize| f64::from(((biased >> (k * LIMB_BITS)) % (2 * HALF)) as i32 - HALF as i32);
            let (a, b, c) = (limb(0), limb(1), limb(2));
            (zero[j], one[j], minus_one[j]) = (a, a + c + b, a + c - b);
            (two[j], infinity[j]) = (a + 2.0 * b + 4.0 * c, c);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::field::scramble;
    use super::*;

    #[test]
    fn agrees_with_dot_products_even_for_the_largest_limbs() {
        let (field, depth) = (Field::nth(1), 2 * DEPTH + 7);
        let bias = (1 << 19) + (1 << 39) + (1 << 59);
        let constants = [0, 1, field.prime - 1, field.prime - bias, field.prime - bias - 1];
        let random =
            (1..4).map(|seed| (0..depth as u64).map(|k| scramble(seed << 32 | k) % field.prime).collect());
        let vectors: Vec<Vec<u64>> = constants.iter().map(|&a| vec![a; depth]).chain(random).collect();
        let vectors: Vec<&[u64]> = vectors.iter().map(Vec::as_slice).collect();
        let dots = vectors[1..].iter().flat_map(|a| vectors.iter().map(move |b| field.dot(0, a, b, |b| b)));
        assert_eq!(Products::default().of(field, &vectors[1..], &vectors, depth), dots.collect::<Vec<_>>());
    }
}
