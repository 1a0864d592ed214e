//! The product of the floats that estimate the sizes of a dense part's entries.
//!
//! They choose the pivots, and so which unknowns a singular system leaves open. Each sum is taken in
//! the order of its terms, without fused operations, so the choice is the same on any processor.

use pulp::{Arch, Simd, WithSimd};

/// The rows and columns of a tile, whose sums stay in registers.
const ROWS: usize = 4;
const COLUMNS: usize = 16;

/// Subtracts `factors·sources` from some rows of equal length. Both matrices are stored by rows.
pub(super) fn subtract_product(arch: Arch, rows: &mut [&mut [f32]], factors: &[f32], sources: &[f32]) {
    arch.dispatch(Product { rows, factors, sources });
}

struct Product<'a, 'b> {
    rows: &'a mut [&'b mut [f32]],
    factors: &'a [f32],
    sources: &'a [f32],
}

impl WithSimd for Product<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self { rows, factors, sources } = self;
        let (width, depth) = (rows[0].len(), factors.len() / rows.len());
        let factor = |i: usize, k: usize| factors.get(i * depth + k).copied().unwrap_or(0.0);
        let strips = (0..rows.len()).step_by(ROWS).flat_map(|first| (0..depth).map(move |k| (first, k)));
        let left: Vec<[f32; ROWS]> =
            strips.map(|(first, k)| std::array::from_fn(|i| factor(first + i, k))).collect();
        let mut right = vec![[0.0; COLUMNS]; depth];
        for start in (0..width).step_by(COLUMNS) {
            let count = COLUMNS.min(width - start);
            for (packed, source) in right.iter_mut().zip(sources.chunks(width)) {
                packed[..count].copy_from_slice(&source[start..start + count]);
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
fn tile(left: &[[f32; ROWS]], right: &[[f32; COLUMNS]]) -> [[f32; COLUMNS]; ROWS] {
    let mut sums = [[0.0; COLUMNS]; ROWS];
    for (a, b) in left.iter().zip(right) {
        for i in 0..ROWS {
            for j in 0..COLUMNS {
                sums[i][j] += a[i] * b[j];
            }
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::super::field::scramble;
    use super::*;

    #[test]
    fn has_the_bits_of_the_plain_sums_with_and_without_vector_instructions() {
        let (height, depth, width) = (2 * ROWS + 1, 11, 2 * COLUMNS + 3);
        let random = |seed: u64, count: usize| -> Vec<f32> {
            (0..count as u64).map(|k| scramble(seed << 32 | k) as i32 as f32 / 1e9).collect()
        };
        let (start, factors, sources) =
            (random(1, height * width), random(2, height * depth), random(3, depth * width));
        let sum = |i: usize, j: usize| {
            (0..depth).fold(0.0, |sum, k| sum + factors[i * depth + k] * sources[k * width + j])
        };
        let expected: Vec<f32> =
            (0..height * width).map(|at| start[at] - sum(at / width, at % width)).collect();
        for arch in [Arch::Scalar, Arch::new()] {
            let mut entries = start.clone();
            subtract_product(arch, &mut entries.chunks_mut(width).collect::<Vec<_>>(), &factors, &sources);
            assert_eq!(entries, expected);
        }
    }
}
