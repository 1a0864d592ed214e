//! The numeric factorisation and the solves for factors that are too sparse for large dense blocks.
//!
//! An interior-point method factorises one pattern many times, so all searching is done once. A few
//! columns at a time are eliminated, and their products are subtracted from places listed in advance.

mod plan;

use std::time::Instant;

use qprefine::scalar::Float;

use super::{Breakdown, Pivots};
use crate::simd::{is_f64, vectorised_in_f64};
pub(super) use plan::Plan;
use plan::{Group, MOST_WIDTH, Run, SPARE, TILE};

impl Plan {
    /// The floats that the factors take, and that the working memory does.
    pub(super) fn lengths(&self) -> (usize, usize) {
        (self.pattern.rows.len() + SPARE, (self.most_height + TILE) * MOST_WIDTH)
    }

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
                let scaled = std::array::from_fn(|i| strip[i] * inverse);
                (*strip, packed[s * width + k]) = (scaled, scaled);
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
    fn subtract<F: Float, const T: usize>(
        &self,
        group: Group,
        targets: &mut &[u32],
        factors: &mut [F],
        scratch: &[F],
    ) {
        let (width, strips) = (group.width as usize, (group.height as usize).div_ceil(T));
        let (own, rest) = targets.split_at(strips * (strips + 1) / 2 * T * T);
        *targets = rest;
        let mut tiles = own.as_chunks::<T>().0.as_chunks::<T>().0.iter();
        let starts = &self.pattern.starts[group.first as usize..][..width];
        let (mut packed, mut right) =
            (&scratch.as_chunks::<T>().0[..strips * width], [[F::zero(); T]; MOST_WIDTH]);
        let right = &mut right[..width];
        while let Some((diagonal, lower)) = packed.split_at_checked(width) {
            for k in 0..width {
                let pivot = factors[starts[k] as usize];
                right[k] = std::array::from_fn(|i| diagonal[k][i] * pivot);
            }
            while let Some((left, rest)) = packed.split_at_checked(width)
                && let Some(places) = tiles.next()
            {
                let sums = tile(left, right);
                for j in 0..T {
                    (0..T).for_each(|i| factors[places[j][i] as usize] -= sums[j][i]);
                }
                packed = rest;
            }
            packed = lower;
        }
    }

    /// Overwrites `x` with `(LDLᵀ)⁻¹x`.
    pub(super) fn solve<F: Float>(
        &self,
        (factors, inverse_pivots): (&[F], &[F]),
        x: &mut [F],
        scratch: &mut [F],
    ) {
        let strips = scratch.as_chunks_mut::<TILE>().0;
        vectorised_in_f64!(F, {
            for &run in &self.runs {
                self.pass::<F, true>(run, factors, x, strips);
            }
            for (x, &inverse) in x.iter_mut().zip(inverse_pivots) {
                *x *= inverse;
            }
            for &run in self.runs.iter().rev() {
                self.pass::<F, false>(run, factors, x, strips);
            }
        })
    }

    /// Takes the solve with `L`, or that with `Lᵀ`, through a run.
    #[inline(always)]
    fn pass<F: Float, const IS_FORWARD: bool>(
        &self,
        run: Run,
        factors: &[F],
        x: &mut [F],
        strips: &mut [[F; TILE]],
    ) {
        match run {
            Run::Columns { start, end, length } => {
                let (rows, values) = (
                    &self.pattern.rows[start as usize..end as usize],
                    &factors[start as usize..end as usize],
                );
                // A constant length unrolls the loop over a column.
                match length {
                    2 if is_f64::<F>() => substitute::<F, IS_FORWARD>(rows, values, 2, x),
                    3 if is_f64::<F>() => substitute::<F, IS_FORWARD>(rows, values, 3, x),
                    4 if is_f64::<F>() => substitute::<F, IS_FORWARD>(rows, values, 4, x),
                    _ => substitute::<F, IS_FORWARD>(rows, values, length as usize, x),
                }
            }
            Run::Block(_) if const { !is_f64::<F>() } => unreachable!("only a plan with tiles has blocks"),
            Run::Block(group) if IS_FORWARD => self.forward(group, factors, x, strips),
            Run::Block(group) => self.backward(group, factors, x, strips),
        }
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
            // If the compiler saw this last sum, it would halve the vectors of the loop to suit it.
            let sums = std::hint::black_box(sums);
            let start = x[k] - ((sums[0] + sums[2]) + (sums[1] + sums[3]));
            x[k] = inner
                .iter()
                .zip(&x[k + 1..][..inner.len()])
                .rev()
                .fold(start, |sum, (&value, &known)| sum - value * known);
        }
    }
}

/// Solves with columns of `L` of one length, or with their transposes.
#[inline(always)]
fn substitute<F: Float, const IS_FORWARD: bool>(rows: &[u32], values: &[F], length: usize, x: &mut [F]) {
    let (mut rows, mut values) = (rows, &values[..rows.len()]);
    while rows.len() >= length && length > 0 {
        if IS_FORWARD {
            let known = x[rows[0] as usize];
            for (&i, &value) in rows[1..length].iter().zip(&values[1..length]) {
                x[i as usize] -= value * known;
            }
            (rows, values) = (&rows[length..], &values[length..]);
        } else {
            let rest = rows.len() - length;
            let (column, entries) = (&rows[rest..], &values[rest..]);
            let mut sum = x[column[0] as usize];
            // The nearest rows are the last to be known.
            let ((row, pairs), (entry, given)) =
                (column[1..length].as_rchunks::<2>(), entries[1..length].as_rchunks::<2>());
            for (rows, values) in pairs.iter().zip(given).rev() {
                sum -= values[0] * x[rows[0] as usize] + values[1] * x[rows[1] as usize];
            }
            if let ([row], [value]) = (row, entry) {
                sum -= *value * x[*row as usize];
            }
            x[column[0] as usize] = sum;
            (rows, values) = (&rows[..rest], &values[..rest]);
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
