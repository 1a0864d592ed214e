//! The numeric factorisation and the solves for factors that are too sparse for dense blocks.
//!
//! An interior-point method factorises one pattern many times, so all searching is done once: the
//! entries of each row of `L` are listed in advance.

use std::time::Instant;

use faer::sparse::linalg::cholesky::simplicial::SymbolicSimplicialCholesky;
use qprefine::scalar::Float;

use super::{Breakdown, Ldl};
use crate::linear::{add_multiple, dot};

/// Columns that are shorter than this on average are solved with in one flat loop, which has no
/// branch to mispredict at the end of each.
const SHORT_COLUMN: usize = 16;

/// A run of adjacent rows is worth a vectorised loop from this length.
const LEAST_RUN: usize = 8;

/// An entry of `L` under the diagonal.
#[derive(Clone, Copy, Default)]
struct Entry {
    row: u32,
    column: u32,
    /// Where it is among the factors.
    place: u32,
}

/// The entries of `L`, by rows and from left to right. It is empty for supernodal factors.
#[derive(Default)]
pub(super) struct RowPatterns {
    starts: Vec<u32>,
    entries: Vec<Entry>,
    /// The same entries by columns, if those are short.
    by_columns: Option<Vec<Entry>>,
}

impl RowPatterns {
    pub(super) fn new(structure: &SymbolicSimplicialCholesky<u32>) -> Self {
        let (size, columns, rows) = (structure.ncols(), structure.col_ptr(), structure.row_idx());
        let mut starts = vec![0; size + 2];
        rows.iter().for_each(|&row| starts[row as usize + 2] += 1);
        // Each row's count includes its diagonal entry.
        (2..size + 2).for_each(|k| starts[k] = starts[k] - 1 + starts[k - 1]);
        let mut entries = vec![Entry::default(); rows.len() - size];
        let mut by_columns = (entries.len() < SHORT_COLUMN * size).then(|| Vec::with_capacity(entries.len()));
        for column in 0..size {
            for place in columns[column] + 1..columns[column + 1] {
                let (row, column) = (rows[place as usize], column as u32);
                let next = &mut starts[row as usize + 1];
                entries[*next as usize] = Entry { row, column, place };
                by_columns.iter_mut().for_each(|list| list.push(Entry { row, column, place }));
                *next += 1;
            }
        }
        starts.pop();
        Self { starts, entries, by_columns }
    }
}

/// The first of some increasing rows, if they are adjacent and many.
#[inline]
fn run(rows: &[u32]) -> Option<usize> {
    (rows.len() >= LEAST_RUN && (rows[rows.len() - 1] - rows[0]) as usize == rows.len() - 1)
        .then(|| rows[0] as usize)
}

/// `x[rows] += factor · values`.
#[inline]
fn scatter<F: Float>(x: &mut [F], rows: &[u32], factor: F, values: &[F]) {
    match run(rows) {
        Some(first) => add_multiple(&mut x[first..], factor, values),
        None => rows.iter().zip(values).for_each(|(&i, &value)| x[i as usize] += factor * value),
    }
}

/// Row `k` of `LD` solves a triangular system in the rows before it, for column `k` of the matrix.
///
/// A pivot that does not exceed `threshold` in the direction of its sign is given the size `substitute`.
pub(super) fn eliminate<F: Float>(ldl: &mut Ldl<F>, threshold: F, substitute: F) -> Result<(), Breakdown> {
    let super::Structure::Simplicial(structure) = ldl.symbolic.raw() else { return Err(Breakdown) };
    let (rows, starts) = (structure.row_idx(), structure.col_ptr());
    let (row, factors) = (&mut ldl.gathered[..], &mut ldl.factors[..]);
    // Only in a wide float does a row take long beside a look at the clock.
    let deadline = ldl.deadline.filter(|_| size_of::<F>() > 16);
    row.fill(F::zero());
    for (k, span) in ldl.row_patterns.starts.windows(2).enumerate() {
        if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Breakdown);
        }
        let column = ldl.pattern.col_range(k);
        let mut pivot = ldl.values[column.start];
        let given = column.start + 1..column.end;
        for (&i, &value) in ldl.pattern.row_idx()[given.clone()].iter().zip(&ldl.values[given]) {
            row[i as usize] = value;
        }
        for entry in &ldl.row_patterns.entries[span[0] as usize..span[1] as usize] {
            let (j, place) = (entry.column as usize, entry.place as usize);
            let known = std::mem::replace(&mut row[j], F::zero());
            let above = starts[j] as usize + 1..place;
            scatter(row, &rows[above.clone()], -known, &factors[above]);
            let multiplier = known * ldl.inverse_pivots[j];
            factors[place] = multiplier;
            pivot -= multiplier * known;
        }
        let signed = |value: F| if ldl.signs[k] > 0 { value } else { -value };
        if signed(pivot) <= threshold {
            pivot = signed(substitute);
        }
        if !pivot.is_finite() || pivot.is_zero() {
            return Err(Breakdown);
        }
        (factors[starts[k] as usize], ldl.inverse_pivots[k]) = (pivot, F::one() / pivot);
    }
    Ok(())
}

/// Overwrites `x` with `(LDLᵀ)⁻¹x`.
pub(super) fn solve<F: Float>(
    structure: &SymbolicSimplicialCholesky<u32>,
    patterns: &RowPatterns,
    (factors, inverse_pivots): (&[F], &[F]),
    x: &mut [F],
) {
    if let Some(by_columns) = &patterns.by_columns {
        // In these two orders, neighbours change different entries and need not wait for each other.
        for &Entry { row, column, place } in by_columns {
            x[row as usize] -= factors[place as usize] * x[column as usize];
        }
        x.iter_mut().zip(inverse_pivots).for_each(|(x, &inverse)| *x *= inverse);
        for &Entry { row, column, place } in patterns.entries.iter().rev() {
            x[column as usize] -= factors[place as usize] * x[row as usize];
        }
        return;
    }
    let (starts, rows) = (structure.col_ptr(), structure.row_idx());
    let column = |k: usize| {
        let span = starts[k] as usize + 1..starts[k + 1] as usize;
        (&rows[span.clone()], &factors[span])
    };
    for k in 0..x.len() {
        let (rows, values) = column(k);
        scatter(x, rows, -x[k], values);
    }
    for k in (0..x.len()).rev() {
        let (rows, values) = column(k);
        let known = match run(rows) {
            Some(first) => dot(values, &x[first..]),
            None => rows.iter().zip(values).fold(F::zero(), |sum, (&i, &value)| sum + value * x[i as usize]),
        };
        x[k] = x[k] * inverse_pivots[k] - known;
    }
}
