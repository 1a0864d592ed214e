//! A dense Cholesky factor `RᵀR = H` that follows changes of `H` by plane rotations, in O(n²).

use qprefine::scalar::Float;

use crate::linear::{add_multiple, dot};

/// The upper triangular `R`. Rows are stored whole, because an update passes through Hessenberg form.
pub(super) struct Cholesky<F> {
    rows: Vec<Vec<F>>,
}

impl<F: Float> Cholesky<F> {
    pub(super) fn new() -> Self {
        Self { rows: Vec::new() }
    }

    /// Overwrites `vector` with `R⁻ᵀ·vector`.
    pub(super) fn forward(&self, vector: &mut [F]) {
        for (i, row) in self.rows.iter().enumerate() {
            if !vector[i].is_zero() {
                let value = vector[i] / row[i];
                vector[i] = value;
                add_multiple(&mut vector[i + 1..], -value, &row[i + 1..]);
            }
        }
    }

    /// Overwrites `vector` with `R⁻¹·vector`.
    pub(super) fn backward(&self, vector: &mut [F]) {
        let end = vector.iter().rposition(|value| !value.is_zero()).map_or(0, |last| last + 1);
        for (i, row) in self.rows[..end].iter().enumerate().rev() {
            vector[i] = (vector[i] - dot(&row[i + 1..end], &vector[i + 1..end])) / row[i];
        }
    }

    /// Adds a last column.
    pub(super) fn push(&mut self, above: &[F], diagonal: F) {
        self.rows.iter_mut().zip(above).for_each(|(row, &value)| row.push(value));
        let mut last = vec![F::zero(); above.len() + 1];
        last[above.len()] = diagonal;
        self.rows.push(last);
    }

    /// Deletes a row and a column of `H`.
    pub(super) fn remove(&mut self, column: usize) {
        for row in &mut self.rows {
            row.remove(column);
        }
        (column..self.rows.len() - 1).for_each(|i| self.annihilate(i, i));
        self.rows.pop();
    }

    /// Changes variables: subtracts `multiples[k]` times column `pivot` from each other column `k`,
    /// and then multiplies column `pivot` by `multiples[pivot]`.
    pub(super) fn substitute(&mut self, pivot: usize, multiples: &[F]) {
        let scale = multiples[pivot];
        if multiples.iter().enumerate().all(|(k, multiple)| k == pivot || multiple.is_zero()) {
            return self.rows[..=pivot].iter_mut().for_each(|row| row[pivot] *= scale);
        }
        // Gathering the column in the first row confines the change to that row.
        (0..pivot).rev().for_each(|i| self.annihilate(i, pivot));
        let length = self.rows[0][pivot];
        add_multiple(&mut self.rows[0], -length, multiples);
        self.rows[0][pivot] = length * scale;
        (0..pivot).for_each(|i| self.annihilate(i, i));
    }

    /// Rotates rows `i` and `i + 1` so that the latter has a zero in `column`.
    fn annihilate(&mut self, i: usize, column: usize) {
        let [upper, lower] = &mut self.rows[i..i + 2] else { return };
        let (a, b) = (upper[column], lower[column]);
        if b.is_zero() {
            return;
        }
        let scale = a.abs().max(b.abs());
        let (a, b) = (a / scale, b / scale);
        let length = (a * a + b * b).sqrt();
        let (cosine, sine) = (a / length, b / length);
        for (u, l) in upper[i..].iter_mut().zip(&mut lower[i..]) {
            (*u, *l) = (cosine * *u + sine * *l, cosine * *l - sine * *u);
        }
        lower[column] = F::zero();
    }
}
