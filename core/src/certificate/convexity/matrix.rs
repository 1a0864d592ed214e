//! Exact sparse matrices, their submatrices and their products.

use std::iter::successors;
use std::mem::replace;
use std::ops::Range;

use num_traits::Zero;
use rayon::prelude::*;

use crate::budget::{Budget, Halt};
use crate::scalar::{Dyadic, Rational, Ring, Scalar};
use crate::sparse::SparseMatrix;

/// Threads share a product of factors with this many entries, so many columns at a time.
const SHARED_ENTRIES: usize = 100_000;
const CHUNK: usize = 64;

/// An exact matrix. A symmetric one holds both triangles.
pub(crate) type Matrix = SparseMatrix<Dyadic>;

/// Returns the submatrix in the rows and columns `members`, which increase.
pub(crate) fn principal<T: Clone>(matrix: &SparseMatrix<T>, members: &[usize]) -> SparseMatrix<T> {
    let entries = members.iter().map(|&j| matrix.rows_of(j).len()).sum();
    let mut part = SparseMatrix::with_capacity(members.len(), members.len(), entries);
    // A row's place is often its distance from the first member, which spares the search.
    let place = |i: usize| match i.checked_sub(*members.first()?)? {
        guess if members.get(guess) == Some(&i) => Some(guess),
        _ => members.binary_search(&i).ok(),
    };
    let keep = |(i, value): (usize, &T)| Some((place(i)?, value.clone()));
    members.iter().for_each(|&j| part.push_column(matrix.column(j).filter_map(keep)));
    part
}

/// Returns a positive multiple of the matrix, in integers.
pub(crate) fn integral(matrix: &SparseMatrix<&Rational>, negated: bool) -> Matrix {
    let mut numerators = Rational::clear_denominators(matrix.values()).0.into_iter();
    matrix.map(|_, _, _| negate_if(negated, numerators.next().unwrap_or_default()))
}

pub(crate) fn negate_if<T: std::ops::Neg<Output = T>>(negated: bool, value: T) -> T {
    if negated { -value } else { value }
}

/// Returns `XᵀMX` for the matrix `M` and the change of basis `X`.
pub(crate) fn congruent(matrix: &Matrix, change: &Matrix, budget: &Budget) -> Result<Matrix, Halt> {
    let transposed = change.transposed().map(|_, _, &value| value.clone());
    let upper = product(&transposed, &product(matrix, change, Part::Whole, budget)?, Part::Upper, budget)?;
    Ok(upper.mirrored().map(|_, _, &value| value.clone()))
}

/// The entries of a product that are wanted.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Part {
    Whole,
    Upper,
}

/// Returns the exact product, without its zeros.
pub(crate) fn product(left: &Matrix, right: &Matrix, part: Part, budget: &Budget) -> Result<Matrix, Halt> {
    // Each entry's terms are gathered first, because one dot product is far cheaper than many sums.
    let columns = |span: Range<usize>| {
        // Each term names the one before it in its row, and `last` the last one of each row.
        let (mut terms, mut last) = (Vec::new(), vec![usize::MAX; left.rows()]);
        let (mut rows, mut columns) = (Vec::new(), Vec::new());
        for j in span {
            budget.check()?;
            terms.clear();
            for (k, factor) in right.column(j) {
                for (i, value) in left.column(k).take_while(|&(i, _)| part == Part::Whole || i <= j) {
                    if last[i] == usize::MAX {
                        rows.push(i);
                    }
                    let before = replace(&mut last[i], terms.len());
                    terms.push((value, factor, before));
                }
            }
            rows.sort_unstable();
            let sums = rows.drain(..).filter_map(|i| {
                let in_row =
                    successors(terms.get(replace(&mut last[i], usize::MAX)), |term| terms.get(term.2));
                let sum = Dyadic::dot(in_row.map(|term| (term.0, term.1)));
                (!sum.is_zero()).then_some((i, sum))
            });
            columns.push(sums.collect::<Vec<_>>());
        }
        Ok(columns)
    };
    let (width, mut result) = (right.columns(), Matrix::zeros(left.rows(), 0));
    let chunks = if left.values().len() + right.values().len() < SHARED_ENTRIES {
        vec![columns(0..width)?]
    } else {
        let starts = (0..width).into_par_iter().step_by(CHUNK);
        starts.map(|start| columns(start..width.min(start + CHUNK))).collect::<Result<_, Halt>>()?
    };
    chunks.into_iter().flatten().for_each(|column| result.push_column(column));
    Ok(result)
}
