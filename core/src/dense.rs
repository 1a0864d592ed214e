//! A product of dense float matrices that has the same bits on any processor.
//!
//! Floats choose pivots and guess witnesses, so their last bits can decide which of several right
//! answers is given. Here each sum is taken in the order of its terms, without fused operations.

use std::ops::SubAssign;

use num_traits::Float;
use pulp::{Arch, Simd, WithSimd};

/// The rows of a tile, whose sums stay in registers.
const ROWS: usize = 4;

/// Subtracts `factors·sources` from some rows. The sources are one or more rows of that length, and the
/// factors are stored by rows. A tile has `COLUMNS` columns, which best fill 64 bytes.
pub(crate) fn subtract_product<T: Float + SubAssign, const COLUMNS: usize>(
    rows: &mut [&mut [T]],
    factors: &[T],
    sources: &[&[T]],
) {
    Arch::new().dispatch(Product::<T, COLUMNS> { rows, factors, sources });
}

struct Product<'a, 'b, T, const COLUMNS: usize> {
    rows: &'a mut [&'b mut [T]],
    factors: &'a [T],
    sources: &'a [&'a [T]],
}

impl<T: Float + SubAssign, const COLUMNS: usize> WithSimd for Product<'_, '_, T, COLUMNS> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self { rows, factors, sources } = self;
        let (width, depth) = (sources[0].len(), sources.len());
        let factor = |i: usize, k: usize| factors.get(i * depth + k).copied().unwrap_or(T::zero());
        let strips = (0..rows.len()).step_by(ROWS).flat_map(|first| (0..depth).map(move |k| (first, k)));
        let left: Vec<[T; ROWS]> =
            strips.map(|(first, k)| std::array::from_fn(|i| factor(first + i, k))).collect();
        let mut right = vec![[T::zero(); COLUMNS]; depth];
        for start in (0..width).step_by(COLUMNS) {
            for (packed, source) in right.iter_mut().zip(sources) {
                match source[start..].first_chunk() {
                    Some(whole) => *packed = *whole,
                    None => packed[..width - start].copy_from_slice(&source[start..]),
                }
            }
            for (rows, left) in rows.chunks_mut(ROWS).zip(left.chunks(depth)) {
                for (row, sums) in rows.iter_mut().zip(tile(left, &right)) {
                    row[start..].iter_mut().zip(sums).for_each(|(entry, sum)| *entry -= sum);
                }
            }
        }
    }
}

#[inline(always)]
fn tile<T: Float, const COLUMNS: usize>(left: &[[T; ROWS]], right: &[[T; COLUMNS]]) -> [[T; COLUMNS]; ROWS] {
    let mut sums = [[T::zero(); COLUMNS]; ROWS];
    for (a, b) in left.iter().zip(right) {
        for i in 0..ROWS {
            for j in 0..COLUMNS {
                sums[i][j] = sums[i][j] + a[i] * b[j];
            }
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn has_the_bits_of_the_plain_sums_with_and_without_vector_instructions() {
        let (height, depth, width, mut rng) = (2 * ROWS + 1, 11, 35, ChaCha8Rng::seed_from_u64(1));
        let [start, factors, sources] = [height * width, height * depth, depth * width]
            .map(|count| (0..count).map(|_| rng.random_range(-1.0..1.0)).collect::<Vec<f32>>());
        let sources: Vec<&[f32]> = sources.chunks(width).collect();
        let sum =
            |i: usize, j: usize| (0..depth).fold(0.0, |sum, k| sum + factors[i * depth + k] * sources[k][j]);
        let expected: Vec<f32> =
            (0..height * width).map(|at| start[at] - sum(at / width, at % width)).collect();
        for arch in [Arch::Scalar, Arch::new()] {
            let mut entries = start.clone();
            let rows = &mut entries.chunks_mut(width).collect::<Vec<_>>();
            arch.dispatch(Product::<f32, 16> { rows, factors: &factors, sources: &sources });
            assert_eq!(entries, expected);
        }
    }
}
