//! The solves with supernodal factors.
//!
//! They wait for memory more than for arithmetic, and so read several columns side by side.

use super::kernel::{Kernel, dots, subtract_columns};
use crate::ldl::supernode::{Supernode, Supernodes};
use crate::simd::{is_f64, vectorised};

/// The columns that are read side by side.
const COLUMNS: usize = 4;

/// Overwrites `x` with `(LDLᵀ)⁻¹x`. `buffer` is as long.
pub(in crate::ldl) fn solve<F: Kernel>(
    nodes: &Supernodes,
    (factors, inverse_pivots): (&[F], &[F]),
    x: &mut [F],
    buffer: &mut [F],
) {
    // The columns of a supernode that are taken together. A wider float waits for arithmetic.
    let grouped = |width: usize| if is_f64::<F>() { width - width % COLUMNS } else { 0 };
    vectorised(
        #[inline(always)]
        || {
            for s in 0..nodes.len() {
                let node = nodes.get(s);
                if node.width == 1 {
                    let known = x[node.first];
                    for (&i, &l) in node.below.iter().zip(&factors[node.offset + 1..]) {
                        x[i as usize] = x[i as usize].less_product(l, known);
                    }
                    continue;
                }
                let local = node.gather(x, buffer);
                for k in 0..grouped(node.width) / COLUMNS {
                    forward::<F, COLUMNS>(&node, factors, COLUMNS * k, local);
                }
                for k in grouped(node.width)..node.width {
                    forward::<F, 1>(&node, factors, k, local);
                }
                node.rows.iter().zip(local).for_each(|(&i, value)| x[i as usize] = *value);
            }
            x.iter_mut().zip(inverse_pivots).for_each(|(x, &inverse)| *x *= inverse);
            for s in (0..nodes.len()).rev() {
                let node = nodes.get(s);
                if node.width == 1 {
                    let mut sum = x[node.first];
                    for (&i, &l) in node.below.iter().zip(&factors[node.offset + 1..]) {
                        sum = sum.less_product(l, x[i as usize]);
                    }
                    x[node.first] = sum;
                    continue;
                }
                let local = node.gather(x, buffer);
                for k in (grouped(node.width)..node.width).rev() {
                    backward::<F, 1>(&node, factors, k, local);
                }
                for k in (0..grouped(node.width) / COLUMNS).rev() {
                    backward::<F, COLUMNS>(&node, factors, COLUMNS * k, local);
                }
                x[node.first..][..node.width].copy_from_slice(&local[..node.width]);
            }
        },
    );
}

/// The `N` columns from `first` on, each from the row `top` down.
#[inline(always)]
fn columns<'a, F, const N: usize>(
    node: &Supernode<'_>,
    factors: &'a [F],
    first: usize,
    top: usize,
) -> [&'a [F]; N] {
    let mut columns = [factors; N];
    for k in 0..N {
        columns[k] = &node.column(factors, first + k)[top..];
    }
    columns
}

/// Solves with the `N` columns from `first` on. `local` has the supernode's rows.
#[inline(always)]
fn forward<F: Kernel, const N: usize>(node: &Supernode<'_>, factors: &[F], first: usize, local: &mut [F]) {
    let Some((known, later)) = local[first..].split_first_chunk_mut::<N>() else { return };
    for k in 0..N {
        for i in k + 1..N {
            known[i] = known[i].less_product(node.column(factors, first + k)[first + i], known[k]);
        }
    }
    subtract_columns(later, *known, columns(node, factors, first, first + N));
}

/// Solves with the transposes of those columns.
#[inline(always)]
fn backward<F: Kernel, const N: usize>(node: &Supernode<'_>, factors: &[F], first: usize, local: &mut [F]) {
    let Some((unknown, later)) = local[first..].split_first_chunk_mut::<N>() else { return };
    let sums: [F; N] = dots(columns(node, factors, first, first + N), later);
    for k in (0..N).rev() {
        unknown[k] = unknown[k].less(sums[k]);
        for i in (k + 1..N).rev() {
            unknown[k] = unknown[k].less_product(node.column(factors, first + k)[first + i], unknown[i]);
        }
    }
}
