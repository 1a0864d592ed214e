//! The kernel's arithmetic in double-double, on vectors of high parts and vectors of low parts.
//!
//! A sum of products keeps its errors in a second float, and is normalised only at its end (Ogita,
//! Rump and Oishi 2005). Fused products are rounded alike with or without an instruction for them.

use pulp::{Scalar, Simd, WithSimd};
use qprefine::scalar::DoubleDouble;

use super::kernel::{COLUMNS, Kernel, ROWS};
use crate::simd::dispatch;

/// High parts and low parts.
type Pair<S> = [<S as Simd>::f64s; 2];

/// A rounded sum, and its error.
#[inline(always)]
fn two_sum<S: Simd>(simd: S, a: S::f64s, b: S::f64s) -> Pair<S> {
    let sum = simd.add_f64s(a, b);
    let part = simd.sub_f64s(sum, a);
    [sum, simd.add_f64s(simd.sub_f64s(a, simd.sub_f64s(sum, part)), simd.sub_f64s(b, part))]
}

/// `sum + a·b`, not normalised.
#[inline(always)]
fn accumulate<S: Simd>(simd: S, sum: Pair<S>, a: Pair<S>, b: Pair<S>) -> Pair<S> {
    let product = simd.mul_f64s(a[0], b[0]);
    let error = simd.mul_add_f64s(a[0], b[0], simd.neg_f64s(product));
    let error = simd.mul_add_f64s(a[1], b[0], simd.mul_add_f64s(a[0], b[1], error));
    let [high, lost] = two_sum(simd, sum[0], product);
    [high, simd.add_f64s(sum[1], simd.add_f64s(lost, error))]
}

#[inline(always)]
fn normalised([high, low]: [f64; 2]) -> DoubleDouble {
    pulp::cast(two_sum(Scalar::new(), high, low))
}

impl Kernel for DoubleDouble {
    #[inline(always)]
    fn less(self, other: Self) -> Self {
        let [high, lost] = two_sum(Scalar::new(), self.0, -other.0);
        normalised([high, lost + (self.1 - other.1)])
    }

    #[inline(always)]
    fn plus_product(self, a: Self, b: Self) -> Self {
        normalised(accumulate(Scalar::new(), [self.0, self.1], [a.0, a.1], [b.0, b.1]))
    }

    /// All the high parts come first.
    #[inline(always)]
    fn arranged(rows: [Self; ROWS]) -> [Self; ROWS] {
        let mut parts = [[0.0; ROWS]; 2];
        for i in 0..ROWS {
            (parts[0][i], parts[1][i]) = (rows[i].0, rows[i].1);
        }
        pulp::cast(parts)
    }

    #[inline(always)]
    fn tile(left: &[[Self; ROWS]], right: &[[Self; COLUMNS]]) -> [[Self; ROWS]; COLUMNS] {
        dispatch(Tile { left, right })
    }
}

struct Tile<'a> {
    left: &'a [[DoubleDouble; ROWS]],
    right: &'a [[DoubleDouble; COLUMNS]],
}

impl WithSimd for Tile<'_> {
    type Output = [[DoubleDouble; ROWS]; COLUMNS];

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let (mut tile, lanes) =
            ([[DoubleDouble::ZERO; ROWS]; COLUMNS], size_of::<S::f64s>() / size_of::<f64>());
        for vector in 0..ROWS / lanes {
            let mut sums = [[simd.splat_f64s(0.0); 2]; COLUMNS];
            for (a, b) in self.left.iter().zip(self.right) {
                let parts = S::as_simd_f64s(pulp::bytemuck::cast_slice(a)).0;
                let a = [parts[vector], parts[ROWS / lanes + vector]];
                for j in 0..COLUMNS {
                    sums[j] =
                        accumulate(simd, sums[j], a, [simd.splat_f64s(b[j].0), simd.splat_f64s(b[j].1)]);
                }
            }
            for j in 0..COLUMNS {
                let sum = two_sum(simd, sums[j][0], sums[j][1]);
                let parts: &[f64] = pulp::bytemuck::cast_slice(&sum);
                for i in 0..lanes {
                    tile[j][vector * lanes + i] = pulp::cast([parts[i], parts[lanes + i]]);
                }
            }
        }
        tile
    }
}
