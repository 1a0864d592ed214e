//! The filled-in end of a block's factors, stored without indices.
//!
//! Substitution goes a band of rows at a time. All that a band takes from the unknowns before it is
//! a product of a matrix and a vector, and only its own small triangle is sequential.

use std::ops::Range;

use super::field::{Field, wide};
use super::threads;

/// A smaller core saves less than its extra reductions cost.
pub(super) const LEAST_SIDE: usize = 48;
/// The number of rows in one band of a triangular solve.
const BAND: usize = 256;

/// The factors among the last positions of a block.
pub(super) struct Core {
    pub(super) span: Range<usize>,
    /// Each row's entries before the diagonal.
    lower: Vec<Vec<u64>>,
    /// Each row's entries after the diagonal.
    upper: Vec<Vec<u64>>,
}

impl Core {
    /// Returns the zero core that saves the most memory, if any does. `counts` has the entries of each
    /// position's column of `L` and row of `U`, which take half as much again when sparse.
    pub(super) fn within(block: Range<usize>, counts: &[usize]) -> Option<Self> {
        let savings = counts[block.clone()].iter().rev().zip(0..).scan(0, |saved, (&count, others)| {
            *saved += 3 * count as i64 - 4 * others;
            Some((*saved, others as usize + 1))
        });
        let (_, side) = savings.max().filter(|best| best.1 >= LEAST_SIDE)?;
        Some(Self {
            span: block.end - side..block.end,
            lower: (0..side).map(|k| vec![0; k]).collect(),
            upper: (0..side).rev().map(|k| vec![0; k]).collect(),
        })
    }

    pub(super) fn entries(&self) -> usize {
        self.span.len() * (self.span.len() - 1)
    }

    /// Stores an entry off the diagonal, by its positions.
    pub(super) fn set(&mut self, row: usize, column: usize, value: u64) {
        let first = self.span.start;
        if column < row {
            self.lower[row - first][column - first] = value;
        } else {
            self.upper[row - first][column - row - 1] = value;
        }
    }

    /// Substitutes forwards and backwards in `x`, which holds the core's positions alone.
    pub(super) fn solve(&self, field: Field, inverses: &[u64], x: &mut [u64]) {
        let dot = |start, row: &[u64], x: &[u64]| field.dot(start, row, x, |value| value);
        let side = x.len();
        for start in (0..side).step_by(BAND) {
            let (known, band) = x[..side.min(start + BAND)].split_at_mut(start);
            let rows = &self.lower[start..];
            threads::each(band, band.len() * known.len(), |k, x| {
                *x = field.add(*x, dot(0, &rows[k][..start], known))
            });
            for k in 0..band.len() {
                band[k] = field.add(band[k], dot(0, &rows[k][start..], band));
            }
        }
        for start in (0..side).step_by(BAND).rev() {
            let (band, known) = x[start..].split_at_mut(BAND.min(side - start));
            let (rows, inverses, last) = (&self.upper[start..], &inverses[start..], band.len() - 1);
            threads::each(band, band.len() * known.len(), |k, x| {
                *x = dot(wide(*x, inverses[k]), &rows[k][last - k..], known)
            });
            for k in (0..last).rev() {
                band[k] = field.add(band[k], dot(0, &rows[k][..last - k], &band[k + 1..]));
            }
        }
    }
}
