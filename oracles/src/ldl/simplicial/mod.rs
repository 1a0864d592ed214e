//! The numeric factorisation and the solves for factors that are too sparse for large dense blocks.
//!
//! An interior-point method factorises one pattern many times, so all searching is done once. A few
//! columns at a time are eliminated, and their products are subtracted from places listed in advance.

mod plan;

use std::time::Instant;

use qprefine::scalar::Float;

use super::{Breakdown, Pivots};
use crate::simd::{is_f64, vectorised_in_f64};
use plan::{Group, MOST_WIDTH, TILE};
pub(super) use plan::{Plan, SPARE};

/// The working memory that [`Plan::eliminate`] and [`Plan::solve`] need, in floats.
pub(super) fn scratch_length(plan: &Plan) -> usize {
    (plan.most_height + TILE) * MOST_WIDTH
}

impl Plan {
    /// Factorises the matrix whose upper triangle has these values.
    pub(super) fn eliminate<F: Float>(
        &self,
        values: &[F],
        pivots: &Pivots<'_, F>,
        (factors, inverse_pivots): (&mut [F], &mut [F]),
        scratch: &mut [F],
    ) -> Result<(), Breakdown> {
        factors.fill(F::zero());
        self.homes.iter().zip(values).for_each(|(&home, &value)| factors[home as usize] = value);
        // Only in a wide float does a group take long beside a look at the clock.
        let deadline = pivots.deadline.filter(|_| size_of::<F>() > 16);
        vectorised_in_f64!(F, {
            let mut targets = &self.targets[..];
            for &group in &self.groups {
                if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                    return Err(Breakdown);
                }
                if const { is_f64::<F>() } && group.is_tiled() {
                    self.eliminate_within::<F, TILE>(group, pivots, factors, inverse_pivots, scratch)?;
                    self.subtract::<F, TILE>(group, &mut targets, factors, scratch);
                } else if group.width == 1 && group.height <= 2 {
                    let (k, place) = (group.first as usize, group.below as usize);
                    let inverse = pivots.invert(k, &mut factors[place - 1])?;
                    inverse_pivots[k] = inverse;
                    subtract_short(place, group.height, inverse, &mut targets, factors);
                } else {
                    self.eliminate_within::<F, 1>(group, pivots, factors, inverse_pivots, scratch)?;
                    self.subtract::<F, 1>(group, &mut targets, factors, scratch);
                }
            }
            Ok(())
        })
    }

    /// Finishes the columns of a group, and packs their rows below it in strips of `T`.
    #[inline(always)]
    fn eliminate_within<F: Float, const T: usize>(
        &self,
        group: Group,
        pivots: &Pivots<'_, F>,
        factors: &mut [F],
        inverse_pivots: &mut [F],
        scratch: &mut [F],
    ) -> Result<(), Breakdown> {
        let (width, height) = (group.width as usize, group.height as usize);
        let packed = scratch.as_chunks_mut::<T>().0;
        for (k, column) in (group.first as usize..).take(width).enumerate() {
            let span = self.pattern.span(column);
            let inverse = pivots.invert(column, &mut factors[span.start])?;
            inverse_pivots[column] = inverse;
            let (entries, mut later) = factors[span.start + 1..].split_at_mut(span.len() - 1);
            let inner = entries.len() - height;
            for j in 0..inner {
                let (target, rest) = later.split_at_mut(entries.len() - j);
                subtract_multiple::<F, T>(target, entries[j] * inverse, &entries[j..]);
                entries[j] *= inverse;
                later = rest;
            }
            let (strips, rest) = entries[inner..].as_chunks_mut::<T>();
            for (s, strip) in strips.iter_mut().enumerate() {
                *strip = std::array::from_fn(|i| strip[i] * inverse);
                packed[s * width + k] = *strip;
            }
            if !rest.is_empty() {
                let mut strip = [F::zero(); T];
                for i in 0..T - 1 {
                    if let Some(entry) = rest.get_mut(i) {
                        *entry *= inverse;
                        strip[i] = *entry;
                    }
                }
                packed[strips.len() * width + k] = strip;
            }
        }
        Ok(())
    }

    /// Subtracts `LDLᵀ` of a packed group from the next targets, in tiles of side `T`.
    #[inline(always)]
    fn subtract<F: Float, const T: usize>(&self, group: Group, targets: &mut &[u32], factors: &mut [F], scratch: &[F]) {
        let (width, strips) = (group.width as usize, (group.height as usize).div_ceil(T));
        let (own, rest) = targets.split_at(strips * (strips + 1) / 2 * T * T);
        *targets = rest;
        let mut tiles = own.as_chunks::<T>().0.as_chunks::<T>().0.iter();
        let starts = &self.pattern.starts[group.first as usize..][..width];
        let (mut packed, mut right) = (&scratch.as_chunks::<T>().0[..strips * width], [[F::zero(); T]; MOST_WIDTH]);
        let right = &mut right[..width];
        while let Some((diagonal, lower)) = packed.split_at_checked(width)
            && let Some(places) = tiles.next()
        {
            for k in 0..width {
                let pivot = factors[starts[k] as usize];
                right[k] = std::array::from_fn(|i| diagonal[k][i] * pivot);
            }
            let sums = tile(diagonal, right);
            for j in 0..T {
                (j..T).for_each(|i| factors[places[j][i] as usize] -= sums[j][i]);
            }
            packed = lower;
            let mut lower = lower;
            while let Some((left, rest)) = lower.split_at_checked(width)
                && let Some(places) = tiles.next()
            {
                let sums = tile(left, right);
                for j in 0..T {
                    (0..T).for_each(|i| factors[places[j][i] as usize] -= sums[j][i]);
                }
                lower = rest;
            }
        }
    }

    /// Overwrites `x` with `(LDLᵀ)⁻¹x`.
    pub(super) fn solve<F: Float>(&self, (factors, inverse_pivots): (&[F], &[F]), x: &mut [F], scratch: &mut [F]) {
        let Self { pattern, groups, .. } = self;
        let is_blocked = |group: Group| const { is_f64::<F>() } && group.width > 1 && group.is_tiled();
        let strips = scratch.as_chunks_mut::<TILE>().0;
        vectorised_in_f64!(F, {
            for &group in groups {
                if is_blocked(group) {
                    self.forward(group, factors, x, strips);
                    continue;
                }
                for k in group.first as usize..(group.first + group.width) as usize {
                    let (span, known) = (pattern.starts[k] as usize + 1..pattern.starts[k + 1] as usize, x[k]);
                    for (&i, &value) in pattern.rows[span.clone()].iter().zip(&factors[span]) {
                        x[i as usize] -= value * known;
                    }
                }
            }
            x.iter_mut().zip(inverse_pivots).for_each(|(x, &inverse)| *x *= inverse);
            for &group in groups.iter().rev() {
                if is_blocked(group) {
                    self.backward(group, factors, x, strips);
                    continue;
                }
                for k in (group.first as usize..(group.first + group.width) as usize).rev() {
                    let (span, mut sum) = (pattern.starts[k] as usize + 1..pattern.starts[k + 1] as usize, x[k]);
                    // The nearest rows are the last to be known.
                    for (&i, &value) in pattern.rows[span.clone()].iter().zip(&factors[span]).rev() {
                        sum -= value * x[i as usize];
                    }
                    x[k] = sum;
                }
            }
        })
    }

    /// A column's entries within its group, and its strips below. The last strip runs into other entries.
    #[inline(always)]
    fn parts<'a, F>(&self, group: Group, column: usize, factors: &'a [F]) -> (&'a [F], &'a [[F; TILE]]) {
        let (span, height) = (self.pattern.span(column), group.height as usize);
        let (inner, below) = factors[span.start + 1..].split_at(span.len() - 1 - height);
        (inner, &below.as_chunks().0[..height.div_ceil(TILE)])
    }

    #[inline(always)]
    fn forward<F: Float>(&self, group: Group, factors: &[F], x: &mut [F], strips: &mut [[F; TILE]]) {
        let rows = group.rows(&self.pattern);
        for k in group.first as usize..(group.first + group.width) as usize {
            let ((inner, below), known) = (self.parts(group, k, factors), x[k]);
            subtract_multiple::<F, 1>(&mut x[k + 1..][..inner.len()], known, inner);
            let is_first = k == group.first as usize;
            for (sums, values) in strips.iter_mut().zip(below) {
                let before = if is_first { [F::zero(); TILE] } else { *sums };
                *sums = std::array::from_fn(|i| before[i] + values[i] * known);
            }
        }
        rows.iter().zip(strips.as_flattened()).for_each(|(&i, &sum)| x[i as usize] -= sum);
    }

    #[inline(always)]
    fn backward<F: Float>(&self, group: Group, factors: &[F], x: &mut [F], strips: &mut [[F; TILE]]) {
        let rows = group.rows(&self.pattern);
        strips[(rows.len() - 1) / TILE] = [F::zero(); TILE];
        strips.as_flattened_mut().iter_mut().zip(rows).for_each(|(known, &i)| *known = x[i as usize]);
        for k in (group.first as usize..(group.first + group.width) as usize).rev() {
            let ((inner, below), mut sums) = (self.parts(group, k, factors), [F::zero(); TILE]);
            for (known, values) in strips.iter().zip(below) {
                sums = std::array::from_fn(|i| sums[i] + values[i] * known[i]);
            }
            let start = x[k] - ((sums[0] + sums[2]) + (sums[1] + sums[3]));
            x[k] = inner.iter().zip(&x[k + 1..][..inner.len()]).rev().fold(start, |sum, (&value, &known)| sum - value * known);
        }
    }
}

/// Finishes a column with at most two entries from `place` on, and subtracts their products.
#[inline(always)]
fn subtract_short<F: Float>(place: usize, height: u32, inverse: F, targets: &mut &[u32], factors: &mut [F]) {
    if height == 1 {
        let a = factors[place];
        factors[place] = a * inverse;
        factors[targets[0] as usize] -= a * inverse * a;
        *targets = &targets[1..];
    } else if height == 2 {
        let (a, b) = (factors[place], factors[place + 1]);
        (factors[place], factors[place + 1]) = (a * inverse, b * inverse);
        factors[targets[0] as usize] -= a * inverse * a;
        factors[targets[1] as usize] -= b * inverse * a;
        factors[targets[2] as usize] -= b * inverse * b;
        *targets = &targets[3..];
    }
}

/// The sum of the outer products `left[k] right[k]ᵀ`, by columns.
#[inline(always)]
fn tile<F: Float, const T: usize>(left: &[[F; T]], right: &[[F; T]]) -> [[F; T]; T] {
    let mut sums = [[F::zero(); T]; T];
    for (a, b) in left.iter().zip(right) {
        for j in 0..T {
            for i in 0..T {
                sums[j][i] += a[i] * b[j];
            }
        }
    }
    sums
}

/// `target −= factor · vector`, in strips of `T`.
#[inline(always)]
fn subtract_multiple<F: Float, const T: usize>(target: &mut [F], factor: F, vector: &[F]) {
    let ((strips, rest), (given, given_rest)) = (target.as_chunks_mut::<T>(), vector.as_chunks::<T>());
    for (strip, values) in strips.iter_mut().zip(given) {
        *strip = std::array::from_fn(|i| strip[i] - factor * values[i]);
    }
    for i in 0..T - 1 {
        if let (Some(entry), Some(&value)) = (rest.get_mut(i), given_rest.get(i)) {
            *entry -= factor * value;
        }
    }
}
