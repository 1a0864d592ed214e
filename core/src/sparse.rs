//! Sparse matrices in compressed-column form, over any entry type.

use crate::sorting::sort_by_indices;

/// Why some data is not a sparse matrix.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SparseError {
    /// An entry lies outside the matrix.
    #[error("entry ({row}, {column}) lies outside the matrix")]
    #[non_exhaustive]
    OutOfRange {
        /// The entry's row.
        row: usize,
        /// The entry's column.
        column: usize,
    },
    /// An entry is given twice.
    #[error("entry ({row}, {column}) is given twice")]
    #[non_exhaustive]
    Repeated {
        /// The entry's row.
        row: usize,
        /// The entry's column.
        column: usize,
    },
    /// The arrays do not describe columns with increasing row indices.
    #[error("the arrays are not compressed columns with increasing row indices")]
    Malformed,
}

/// A matrix in compressed-column form. Row indices increase strictly within a column.
#[derive(Clone, Debug, PartialEq)]
pub struct SparseMatrix<T> {
    rows: usize,
    starts: Vec<usize>,
    indices: Vec<usize>,
    values: Vec<T>,
}

impl<T> SparseMatrix<T> {
    /// Returns a matrix without entries.
    pub fn zeros(rows: usize, columns: usize) -> Self {
        Self { rows, starts: vec![0; columns + 1], indices: Vec::new(), values: Vec::new() }
    }

    /// Returns a matrix without columns, and with room for so many columns and entries.
    pub(crate) fn with_capacity(rows: usize, columns: usize, entries: usize) -> Self {
        let mut starts = Vec::with_capacity(columns + 1);
        starts.push(0);
        Self { rows, starts, indices: Vec::with_capacity(entries), values: Vec::with_capacity(entries) }
    }

    /// Returns a matrix from `(row, column, value)` entries in any order.
    pub fn from_triplets(
        rows: usize,
        columns: usize,
        mut entries: Vec<(usize, usize, T)>,
    ) -> Result<Self, SparseError> {
        sort_by_indices(&mut entries, |&(row, column, _)| [column, row]);
        let mut matrix = Self::zeros(rows, columns);
        let mut previous = None;
        for (row, column, value) in entries {
            if row >= rows || column >= columns {
                return Err(SparseError::OutOfRange { row, column });
            }
            if previous.replace((row, column)) == Some((row, column)) {
                return Err(SparseError::Repeated { row, column });
            }
            matrix.starts[column + 1] += 1;
            matrix.indices.push(row);
            matrix.values.push(value);
        }
        accumulate(&mut matrix.starts);
        Ok(matrix)
    }

    /// Returns a matrix whose column `j` holds the entries `starts[j]..starts[j + 1]`.
    pub fn from_columns(
        rows: usize,
        starts: Vec<usize>,
        indices: Vec<usize>,
        values: Vec<T>,
    ) -> Result<Self, SparseError> {
        let well_formed = starts.first() == Some(&0)
            && starts.last() == Some(&indices.len())
            && values.len() == indices.len()
            && starts.is_sorted()
            && starts.windows(2).all(|span| {
                let column = &indices[span[0]..span[1]];
                column.is_sorted_by(|a, b| a < b) && column.last().is_none_or(|&row| row < rows)
            });
        well_formed.then_some(Self { rows, starts, indices, values }).ok_or(SparseError::Malformed)
    }

    /// Appends a column, whose row indices must increase.
    pub(crate) fn push_column(&mut self, entries: impl IntoIterator<Item = (usize, T)>) {
        let start = self.indices.len();
        for (row, value) in entries {
            self.indices.push(row);
            self.values.push(value);
        }
        debug_assert!(self.indices[start..].is_sorted_by(|a, b| a < b));
        debug_assert!(self.indices[start..].iter().all(|&row| row < self.rows));
        self.starts.push(self.indices.len());
    }

    /// Returns the first so many columns, as a matrix with enough `rows` for them.
    pub(crate) fn leading(&self, rows: usize, columns: usize) -> Self
    where
        T: Clone,
    {
        let end = self.starts[columns];
        let (indices, values) = (self.indices[..end].to_vec(), self.values[..end].to_vec());
        Self { rows, starts: self.starts[..=columns].to_vec(), indices, values }
    }

    /// Returns the same entries in a matrix with at least as many rows.
    pub(crate) fn with_rows(self, rows: usize) -> Self {
        Self { rows, ..self }
    }

    /// Returns a matrix from columns that are known to be well formed.
    pub(crate) fn from_parts(rows: usize, starts: Vec<usize>, indices: Vec<usize>, values: Vec<T>) -> Self {
        debug_assert!(starts.last() == Some(&indices.len()) && indices.len() == values.len());
        Self { rows, starts, indices, values }
    }

    /// Returns the number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// Returns the number of columns.
    pub fn columns(&self) -> usize {
        self.starts.len() - 1
    }

    /// Where each column begins in [`indices`](Self::indices), and where the last one ends.
    pub fn starts(&self) -> &[usize] {
        &self.starts
    }

    /// Returns the row of each entry.
    pub fn indices(&self) -> &[usize] {
        &self.indices
    }

    /// Returns the value of each entry.
    pub fn values(&self) -> &[T] {
        &self.values
    }

    /// Returns the value of each entry, to be changed in place.
    pub fn values_mut(&mut self) -> &mut [T] {
        &mut self.values
    }

    /// Returns the rows of the entries of one column.
    #[inline]
    pub(crate) fn rows_of(&self, column: usize) -> &[usize] {
        &self.indices[self.starts[column]..self.starts[column + 1]]
    }

    /// Returns the values of the entries of one column.
    #[inline]
    pub(crate) fn values_of(&self, column: usize) -> &[T] {
        &self.values[self.starts[column]..self.starts[column + 1]]
    }

    /// Returns the `(row, value)` entries of one column.
    #[inline]
    pub fn column(&self, column: usize) -> impl ExactSizeIterator<Item = (usize, &T)> + Clone {
        let span = self.starts[column]..self.starts[column + 1];
        self.indices[span.clone()].iter().copied().zip(&self.values[span])
    }

    /// All `(row, column, value)` entries, column by column.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, &T)> {
        (0..self.columns()).flat_map(|j| self.column(j).map(move |(i, value)| (i, j, value)))
    }

    /// Returns the matrix of the same pattern with the values `f(row, column, value)`.
    pub fn map<'a, U>(&'a self, mut f: impl FnMut(usize, usize, &'a T) -> U) -> SparseMatrix<U> {
        let mut values = Vec::with_capacity(self.values.len());
        for j in 0..self.columns() {
            values.extend(self.column(j).map(|(i, value)| f(i, j, value)));
        }
        let (starts, indices) = (self.starts.clone(), self.indices.clone());
        SparseMatrix { rows: self.rows, starts, indices, values }
    }

    /// Returns the transpose, whose entries refer to those of `self`.
    pub fn transposed(&self) -> SparseMatrix<&T> {
        self.rearranged(self.columns(), Arrangement::transposed(self.rows, &self.starts, &self.indices))
    }

    /// Both triangles of the symmetric matrix of which `self` is the upper one.
    pub fn mirrored(&self) -> SparseMatrix<&T> {
        self.rearranged(self.rows, Arrangement::mirrored(&self.starts, &self.indices))
    }

    fn rearranged(&self, rows: usize, arrangement: Arrangement) -> SparseMatrix<&T> {
        let Arrangement { starts, indices, sources } = arrangement;
        SparseMatrix { rows, starts, indices, values: sources.into_iter().map(|k| &self.values[k]).collect() }
    }
}

/// The pattern of a matrix that is made of the entries of another.
struct Arrangement {
    starts: Vec<usize>,
    indices: Vec<usize>,
    /// The place of each entry among those of the other matrix.
    sources: Vec<usize>,
}

impl Arrangement {
    /// Makes room for `counts[j + 2]` entries in column `j`. Until they are all placed,
    /// `starts[j + 1]` is the next free place in that column.
    fn with_counts(mut counts: Vec<usize>) -> Self {
        accumulate(&mut counts);
        let entries = counts.pop().unwrap_or(0);
        Self { starts: counts, indices: vec![0; entries], sources: vec![0; entries] }
    }

    #[inline]
    fn place(&mut self, row: usize, column: usize, source: usize) {
        let next = &mut self.starts[column + 1];
        (self.indices[*next], self.sources[*next]) = (row, source);
        *next += 1;
    }

    fn transposed(rows: usize, starts: &[usize], indices: &[usize]) -> Self {
        let mut counts = vec![0; rows + 2];
        indices.iter().for_each(|&i| counts[i + 2] += 1);
        let mut result = Self::with_counts(counts);
        for (j, span) in starts.windows(2).enumerate() {
            (span[0]..span[1]).for_each(|k| result.place(j, indices[k], k));
        }
        result
    }

    fn mirrored(starts: &[usize], indices: &[usize]) -> Self {
        let mut counts = vec![0; starts.len() + 1];
        for (j, span) in starts.windows(2).enumerate() {
            counts[j + 2] += span[1] - span[0];
            indices[span[0]..span[1]].iter().filter(|&&i| i < j).for_each(|&i| counts[i + 2] += 1);
        }
        let mut result = Self::with_counts(counts);
        for (j, span) in starts.windows(2).enumerate() {
            for k in span[0]..span[1] {
                result.place(indices[k], j, k);
                if indices[k] < j {
                    result.place(j, indices[k], k);
                }
            }
        }
        result
    }
}

/// Turns counts into offsets.
fn accumulate(counts: &mut [usize]) {
    for k in 1..counts.len() {
        counts[k] += counts[k - 1];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mirrors_an_upper_triangle() {
        let upper = SparseMatrix::from_triplets(3, 3, vec![(0, 2, 5), (1, 1, 7), (0, 0, 1)]).unwrap();
        let whole = upper.mirrored();
        let entries: Vec<_> = whole.entries().map(|(i, j, v)| (i, j, **v)).collect();
        assert_eq!(entries, [(0, 0, 1), (2, 0, 5), (1, 1, 7), (0, 2, 5)]);
    }

    #[test]
    fn refuses_what_is_no_matrix() {
        let triplets = |entries| SparseMatrix::from_triplets(2, 2, entries).unwrap_err();
        assert_eq!(triplets(vec![(0, 1, 1), (0, 1, 2)]), SparseError::Repeated { row: 0, column: 1 });
        assert_eq!(triplets(vec![(2, 0, 1)]), SparseError::OutOfRange { row: 2, column: 0 });
        for (starts, indices) in
            [(vec![0, 2], vec![1, 0]), (vec![0, 3, 2], vec![0, 1]), (vec![0, 2], vec![0, 2])]
        {
            assert_eq!(
                SparseMatrix::from_columns(2, starts, indices, vec![1, 1]),
                Err(SparseError::Malformed)
            );
        }
    }
}
