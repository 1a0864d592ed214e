//! The product of dense blocks, which is nearly all the arithmetic of a supernodal factorisation.
//!
//! Each entry is summed alone, in the order of its terms, and the compiler may neither reorder nor
//! fuse operations. So vectors of any width give the same bits, however a block is cut up. Products in
//! `f64` are always fused with their sums, which a processor without that instruction has to emulate.

use qprefine::scalar::Float;

use crate::simd::vectorised;

/// The rows and columns of a tile, whose sums stay in registers.
pub(super) const ROWS: usize = 8;
pub(super) const COLUMNS: usize = 4;

/// The rows that are summed or subtracted together.
const STRIP: usize = 4;

/// The most rows that are packed at once, so that the operands stay in the caches.
const BAND: usize = 16 * ROWS;

/// A float with arithmetic that the compiler can vectorise.
pub(crate) trait Kernel: Float {
    /// `self − other`.
    #[inline(always)]
    fn less(self, other: Self) -> Self {
        self - other
    }

    /// `self + a·b`.
    #[inline(always)]
    fn plus_product(self, a: Self, b: Self) -> Self {
        self + a * b
    }

    /// `self − a·b`.
    #[inline(always)]
    fn less_product(self, a: Self, b: Self) -> Self {
        self.plus_product(a, -b)
    }

    /// Lays out the rows of a left operand as [`tile`](Self::tile) reads them.
    #[inline(always)]
    fn arranged(rows: [Self; ROWS]) -> [Self; ROWS] {
        rows
    }

    /// The sum of the outer products `left[k] right[k]ᵀ`, by columns.
    #[inline(always)]
    fn tile(left: &[[Self; ROWS]], right: &[[Self; COLUMNS]]) -> [[Self; ROWS]; COLUMNS] {
        let mut sums = [[Self::zero(); ROWS]; COLUMNS];
        for (a, b) in left.iter().zip(right) {
            for j in 0..COLUMNS {
                for i in 0..ROWS {
                    sums[j][i] = sums[j][i].plus_product(a[i], b[j]);
                }
            }
        }
        sums
    }
}

impl Kernel for f32 {}

impl Kernel for f64 {
    #[inline(always)]
    fn plus_product(self, a: Self, b: Self) -> Self {
        a.mul_add(b, self)
    }
}

/// `target −= factor · vector`.
#[inline(always)]
pub(super) fn subtract_multiple<F: Kernel>(target: &mut [F], factor: F, vector: &[F]) {
    for (target, &value) in target.iter_mut().zip(vector) {
        *target = target.less_product(value, factor);
    }
}

/// `target −= Σ factors[k] · columns[k]`.
#[inline(always)]
pub(super) fn subtract_columns<F: Kernel, const N: usize>(
    target: &mut [F],
    factors: [F; N],
    columns: [&[F]; N],
) {
    let columns: [&[F]; N] = std::array::from_fn(|k| &columns[k][..target.len()]);
    for i in 0..target.len() {
        let mut value = target[i];
        for k in 0..N {
            value = value.less_product(columns[k][i], factors[k]);
        }
        target[i] = value;
    }
}

/// The inner product of each column with `vector`, in independent sums.
#[inline(always)]
pub(super) fn dots<F: Kernel, const N: usize>(columns: [&[F]; N], vector: &[F]) -> [F; N] {
    let (strips, rest) = vector.as_chunks::<STRIP>();
    let mut totals = [F::zero(); N];
    if !strips.is_empty() {
        let given: [&[[F; STRIP]]; N] = std::array::from_fn(|k| &columns[k].as_chunks().0[..strips.len()]);
        let mut sums = [[F::zero(); STRIP]; N];
        for s in 0..strips.len() {
            for k in 0..N {
                for i in 0..STRIP {
                    sums[k][i] = sums[k][i].plus_product(given[k][s][i], strips[s][i]);
                }
            }
        }
        // If the compiler saw the last sums, it would cut up the vectors of the loop to suit them.
        for (total, [a, b, c, d]) in totals.iter_mut().zip(std::hint::black_box(sums)) {
            *total = a.less(-b).less((-c).less(d));
        }
    }
    for (&known, i) in rest.iter().zip(STRIP * strips.len()..) {
        for k in 0..N {
            totals[k] = totals[k].plus_product(columns[k][i], known);
        }
    }
    totals
}

#[inline(always)]
fn times<F: Kernel>(mut values: [F; COLUMNS], factor: F) -> [F; COLUMNS] {
    for value in &mut values {
        *value = F::zero().plus_product(*value, factor);
    }
    values
}

#[inline(always)]
fn padded<F: Kernel, const N: usize>(values: &[F]) -> [F; N] {
    std::array::from_fn(|i| values.get(i).copied().unwrap_or(F::zero()))
}

/// Finished columns of the factors, stored one after another with their pivots on the diagonal.
#[derive(Clone, Copy)]
pub(super) struct Source<'a, F> {
    pub(super) values: &'a [F],
    pub(super) height: usize,
    /// The row of the first column's pivot.
    pub(super) first: usize,
}

/// Unfinished columns of a supernode.
pub(super) struct Target<'a, F> {
    pub(super) values: &'a mut [F],
    pub(super) height: usize,
    /// The row of the first column's pivot.
    pub(super) first: usize,
}

/// The operands of a product, laid out in the order in which tiles read them.
pub(super) struct Packed<F> {
    left: Vec<[F; ROWS]>,
    right: Vec<[F; COLUMNS]>,
}

impl<F: Kernel> Packed<F> {
    pub(super) fn new() -> Self {
        Self { left: Vec::new(), right: Vec::new() }
    }

    /// Subtracts `LDLᵀ` of the source's last rows from the target, where they are the rows `places`.
    /// The first `columns` of them are also columns of the target. Entries above the diagonal are spoilt.
    #[inline(always)]
    pub(super) fn update(
        &mut self,
        target: &mut Target<'_, F>,
        source: Source<'_, F>,
        places: &[u32],
        columns: usize,
    ) {
        if source.values.len() > source.height {
            return self.update_by_tiles(target, source, places, columns);
        }
        vectorised(
            #[inline(always)]
            || Self::update_by_column(target, source, places, columns),
        );
    }

    #[inline(always)]
    fn update_by_column(target: &mut Target<'_, F>, source: Source<'_, F>, places: &[u32], columns: usize) {
        let (pivot, column) = (source.values[source.first], &source.values[source.height - places.len()..]);
        for j in 0..columns {
            let (factor, values) = (F::zero().less_product(column[j], -pivot), target.column(places[j]));
            for (&place, &value) in places[j..].iter().zip(&column[j..]) {
                values[place as usize] = values[place as usize].less_product(value, factor);
            }
        }
    }

    #[inline(never)]
    fn update_by_tiles(
        &mut self,
        target: &mut Target<'_, F>,
        source: Source<'_, F>,
        places: &[u32],
        columns: usize,
    ) {
        let (height, top) = (source.height, source.height - places.len());
        vectorised(
            #[inline(always)]
            || {
                let depth = source.values.len() / height;
                self.pack_right(source, top, columns);
                for (band, rows) in places.chunks(BAND).enumerate() {
                    self.pack_left(source.values, height, top + band * BAND, rows.len());
                    let reached = places[..columns.min((band + 1) * BAND)].chunks(COLUMNS);
                    for (columns, right) in reached.zip(self.right.chunks(depth)) {
                        for (rows, left) in rows.chunks(ROWS).zip(self.left.chunks(depth)) {
                            if rows[rows.len() - 1] >= columns[0] {
                                target.subtract(&F::tile(left, right), rows, columns);
                            }
                        }
                    }
                }
            },
        );
    }

    /// Packs so many rows of `L`, from the row `top`.
    #[inline(always)]
    fn pack_left(&mut self, values: &[F], height: usize, top: usize, rows: usize) {
        let depth = values.len() / height;
        self.left.resize(self.left.len().max(rows.div_ceil(ROWS) * depth), [F::zero(); ROWS]);
        for (k, column) in values.chunks(height).enumerate() {
            let (strips, rest) = column[top..top + rows].as_chunks();
            for (strip, values) in strips.iter().enumerate() {
                let packed = &mut self.left[strip * depth + k];
                *packed = F::arranged(*values);
            }
            if !rest.is_empty() {
                self.left[strips.len() * depth + k] = F::arranged(padded(rest));
            }
        }
    }

    /// Packs so many rows of `LD`, from the row `top`.
    #[inline(always)]
    fn pack_right(&mut self, source: Source<'_, F>, top: usize, rows: usize) {
        let depth = source.values.len() / source.height;
        self.right.resize(self.right.len().max(rows.div_ceil(COLUMNS) * depth), [F::zero(); COLUMNS]);
        for (k, column) in source.values.chunks(source.height).enumerate() {
            let pivot = column[source.first + k];
            let (strips, rest) = column[top..top + rows].as_chunks::<COLUMNS>();
            for (strip, values) in strips.iter().enumerate() {
                let packed = &mut self.right[strip * depth + k];
                *packed = times(*values, pivot);
            }
            if !rest.is_empty() {
                self.right[strips.len() * depth + k] = times(padded(rest), pivot);
            }
        }
    }
}

impl<F: Kernel> Target<'_, F> {
    /// The column whose pivot is in this row.
    #[inline(always)]
    fn column(&mut self, place: u32) -> &mut [F] {
        &mut self.values[(place as usize - self.first) * self.height..][..self.height]
    }

    #[inline(always)]
    fn subtract(&mut self, tile: &[[F; ROWS]; COLUMNS], rows: &[u32], columns: &[u32]) {
        let (strips, rest) = rows.as_chunks::<STRIP>();
        for (sums, &place) in tile.iter().zip(columns) {
            let (column, (strip_sums, _)) = (self.column(place), sums.as_chunks::<STRIP>());
            for (rows, sums) in strips.iter().zip(strip_sums) {
                if rows[STRIP - 1] - rows[0] == STRIP as u32 - 1 {
                    let values = &mut column[rows[0] as usize..][..STRIP];
                    let mut lowered = *sums;
                    for i in 0..STRIP {
                        lowered[i] = values[i].less(lowered[i]);
                    }
                    values.copy_from_slice(&lowered);
                } else {
                    for i in 0..STRIP {
                        column[rows[i] as usize] = column[rows[i] as usize].less(sums[i]);
                    }
                }
            }
            for (&row, &sum) in rest.iter().zip(&sums[STRIP * strips.len()..]) {
                column[row as usize] = column[row as usize].less(sum);
            }
        }
    }
}
