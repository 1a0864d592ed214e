//! The explicit inverse of a basis `B` of columns of `A`, updated by Gauss–Jordan steps.
//!
//! While a basic column has its only entry in row `i`, column `i` of `B⁻¹` has only one too, and is
//! not stored. So an inequality costs dense work only while it is active.

use qprefine::scalar::Float;

use crate::linear::{dot, largest, size};
use crate::tolerance::epsilon;

/// A difference within this many roundings of zero is zero. That keeps the zeros of `B⁻¹` exact,
/// so that they are skipped and never taken for pivots.
const CANCELLATION: f64 = 16.0;

/// Indexed loops beat vectorised ones when at most one entry in this many is nonzero.
const SPARSE: usize = 4;

/// A dense vector that knows where its nonzeros are.
pub(super) struct Indexed<F> {
    pub(super) values: Vec<F>,
    support: Vec<usize>,
}

impl<F: Float> Indexed<F> {
    pub(super) fn new(values: Vec<F>) -> Self {
        Self { support: (0..values.len()).filter(|&i| !values[i].is_zero()).collect(), values }
    }

    fn is_sparse(&self) -> bool {
        self.support.len() * SPARSE <= self.values.len()
    }

    pub(super) fn dot(&self, other: &[F]) -> F {
        if self.is_sparse() {
            self.support.iter().fold(F::zero(), |sum, &i| sum + self.values[i] * other[i])
        } else {
            dot(&self.values, other)
        }
    }

    /// Applies to `target` the Gauss–Jordan step that turns `self` into the unit vector at `position`.
    pub(super) fn eliminate(&self, position: usize, target: &mut [F]) {
        if target[position].is_zero() {
            return;
        }
        let ratio = target[position] / self.values[position];
        if self.is_sparse() {
            self.support.iter().for_each(|&i| target[i] = sum(target[i], -ratio * self.values[i]));
        } else {
            accumulate(target, -ratio, &self.values);
        }
        target[position] = ratio;
    }
}

#[inline]
fn sum<F: Float>(a: F, b: F) -> F {
    let sum = a + b;
    if size(sum) < CANCELLATION * epsilon(F::precision()) * size(a) { F::zero() } else { sum }
}

fn accumulate<F: Float>(target: &mut [F], factor: F, vector: &[F]) {
    target.iter_mut().zip(vector).for_each(|(target, &value)| *target = sum(*target, factor * value));
}

enum Column<F> {
    Single { position: usize, value: F },
    Dense(Vec<F>),
}

/// `B⁻¹`. Its columns belong to the rows of `A`, and its rows to the *positions* in the basis.
pub(super) struct Inverse<F> {
    columns: Vec<Column<F>>,
}

impl<F: Float> Inverse<F> {
    pub(super) fn identity(rows: usize) -> Self {
        Self { columns: (0..rows).map(|position| Column::Single { position, value: F::one() }).collect() }
    }

    /// `B⁻¹v`, from the entries of `v`.
    pub(super) fn solve<'a>(&self, entries: impl Iterator<Item = (usize, &'a F)>) -> Vec<F> {
        let mut result = vec![F::zero(); self.columns.len()];
        for (i, &entry) in entries.filter(|(_, entry)| !entry.is_zero()) {
            match &self.columns[i] {
                &Column::Single { position, value } => {
                    result[position] = sum(result[position], entry * value)
                }
                Column::Dense(column) => accumulate(&mut result, entry, column),
            }
        }
        result
    }

    /// `B⁻ᵀv`.
    pub(super) fn solve_transposed(&self, vector: &Indexed<F>) -> Vec<F> {
        let product = |column: &Column<F>| match column {
            &Column::Single { position, value } => value * vector.values[position],
            Column::Dense(column) => vector.dot(column),
        };
        self.columns.iter().map(product).collect()
    }

    /// Visits the absolute value of every stored entry, with its position and its row of `A`.
    pub(super) fn for_each_size(&self, mut visit: impl FnMut(usize, usize, f64)) {
        for (i, column) in self.columns.iter().enumerate() {
            match column {
                &Column::Single { position, value } => visit(position, i, size(value)),
                Column::Dense(column) => column.iter().enumerate().for_each(|(p, &v)| visit(p, i, size(v))),
            }
        }
    }

    /// The maximum norm of one row.
    pub(super) fn row_norm(&self, row: usize) -> f64 {
        largest(self.columns.iter().map(|column| match column {
            &Column::Single { position, value } if position == row => size(value),
            Column::Single { .. } => 0.0,
            Column::Dense(column) => size(column[row]),
        }))
    }

    /// Puts a column `a` of `A` at `position`, given its `entries` and its `image` `B⁻¹a`.
    pub(super) fn replace<'a>(
        &mut self,
        position: usize,
        image: &Indexed<F>,
        mut entries: impl Iterator<Item = (usize, &'a F)>,
    ) {
        for column in &mut self.columns {
            if let Column::Single { position: own, value } = *column
                && own == position
            {
                let mut dense = vec![F::zero(); image.values.len()];
                dense[position] = value;
                *column = Column::Dense(dense);
            }
            if let Column::Dense(column) = column {
                image.eliminate(position, column);
            }
        }
        if let (Some((i, &entry)), None) = (entries.next(), entries.next()) {
            self.columns[i] = Column::Single { position, value: F::one() / entry };
        }
    }
}
