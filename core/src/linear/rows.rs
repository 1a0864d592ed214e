//! Compressed rows with 32-bit indices, the form that the inner loops read.

use std::ops::Range;

/// Rows that are written one after another. Entries within a row have no order.
pub(super) struct Rows<T> {
    starts: Vec<usize>,
    indices: Vec<u32>,
    values: Vec<T>,
}

impl<T> Rows<T> {
    pub(super) fn with_capacity(rows: usize, entries: usize) -> Self {
        let mut starts = Vec::with_capacity(rows + 1);
        starts.push(0);
        Self { starts, indices: Vec::with_capacity(entries), values: Vec::with_capacity(entries) }
    }

    /// Sorts `(row, index, value)` entries into rows.
    pub(super) fn gather(rows: usize, entries: impl Iterator<Item = (usize, usize, T)> + Clone) -> Self
    where
        T: Clone + Default,
    {
        let mut starts = vec![0; rows + 2];
        entries.clone().for_each(|(row, ..)| starts[row + 2] += 1);
        (2..rows + 2).for_each(|row| starts[row] += starts[row - 1]);
        let (mut indices, mut values) = (vec![0; starts[rows + 1]], vec![T::default(); starts[rows + 1]]);
        entries.for_each(|(row, index, value)| {
            let at = &mut starts[row + 1];
            (indices[*at], values[*at]) = (index as u32, value);
            *at += 1;
        });
        starts.pop();
        Self { starts, indices, values }
    }

    pub(super) fn push(&mut self, entries: impl IntoIterator<Item = (usize, T)>) {
        entries.into_iter().for_each(|(index, value)| {
            self.indices.push(index as u32);
            self.values.push(value);
        });
        self.starts.push(self.indices.len());
    }

    pub(super) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Returns the number of entries in some rows.
    pub(super) fn count(&self, rows: Range<usize>) -> usize {
        self.starts[rows.end] - self.starts[rows.start]
    }

    #[inline]
    pub(super) fn slices(&self, row: usize) -> (&[u32], &[T]) {
        let span = self.starts[row]..self.starts[row + 1];
        (&self.indices[span.clone()], &self.values[span])
    }

    /// Returns the indices and values of each of some rows.
    #[inline]
    pub(super) fn each(
        &self,
        rows: Range<usize>,
    ) -> impl DoubleEndedIterator<Item = (&[u32], &[T])> + ExactSizeIterator {
        let ends = self.starts[rows.clone()].iter().zip(&self.starts[rows.start + 1..=rows.end]);
        ends.map(|(&start, &end)| (&self.indices[start..end], &self.values[start..end]))
    }

    /// Returns the entry of a row that has this index, if it has one.
    pub(super) fn get(&self, row: usize, index: usize) -> Option<&T> {
        self.row(row).find(|entry| entry.0 == index).map(|entry| entry.1)
    }

    #[inline]
    pub(super) fn row(&self, row: usize) -> impl ExactSizeIterator<Item = (usize, &T)> + Clone {
        let (indices, values) = self.slices(row);
        indices.iter().map(|&index| index as usize).zip(values)
    }
}
