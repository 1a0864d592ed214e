//! Collects the entries of `A` in any order, and turns them into compressed columns.
//!
//! They are most of a large file, and touching fresh memory is much of the time that reading takes.
//! So the values are stored once, and sorted where they lie.

use num_traits::Zero;

use crate::Rational;
use crate::sparse::SparseMatrix;

/// Where an entry belongs and where it was given. The order is that of compressed columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Origin {
    pub(crate) column: usize,
    pub(crate) row: usize,
    /// The line of the file that gave the entry.
    pub(crate) line: usize,
    /// The index of the entry's value in the list of values.
    slot: usize,
}

/// Zeros stay until the end, since they too can repeat an entry.
#[derive(Clone, Debug, Default)]
pub(crate) struct Coefficients {
    origins: Vec<Origin>,
    values: Vec<Rational>,
}

impl Coefficients {
    pub(crate) fn push(&mut self, row: usize, column: usize, line: usize, value: Rational) {
        self.origins.push(Origin { column, row, line, slot: self.values.len() });
        self.values.push(value);
    }

    /// Returns the matrix without its zeros, or two entries that share a place.
    pub(crate) fn into_matrix(
        self,
        rows: usize,
        columns: usize,
    ) -> Result<SparseMatrix<Rational>, [Origin; 2]> {
        let Self { mut origins, mut values } = self;
        origins.sort_unstable();
        let place = |origin: Origin| (origin.row, origin.column);
        if let Some(pair) = origins.windows(2).find(|pair| place(pair[0]) == place(pair[1])) {
            return Err([pair[0], pair[1]]);
        }
        let (mut starts, mut indices) = (vec![0], Vec::with_capacity(values.len()));
        for k in 0..values.len() {
            // A value that lay before `k` has been swapped away, and its old slot tells where to.
            while origins[k].slot < k {
                origins[k].slot = origins[origins[k].slot].slot;
            }
            values.swap(k, origins[k].slot);
            starts.resize(origins[k].column + 1, indices.len());
            if !values[k].is_zero() {
                indices.push(origins[k].row);
            }
        }
        starts.resize(columns + 1, indices.len());
        values.retain(|value| !value.is_zero());
        Ok(SparseMatrix::from_columns(rows, starts, indices, values)
            .expect("the entries are sorted and distinct"))
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::SliceRandom;
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn any_order_gives_the_same_matrix() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(5);
        for _ in 0..200 {
            let mut entries: Vec<_> =
                (0..30).map(|k| (k % 5, k / 5, Rational::from_integer((k % 7).into()))).collect();
            entries.shuffle(&mut rng);
            entries.truncate(rng.random_range(0..=30));
            let mut coefficients = Coefficients::default();
            entries.iter().cloned().for_each(|(i, j, value)| coefficients.push(i, j, 1, value));
            entries.retain(|(_, _, value)| !value.is_zero());
            assert_eq!(
                coefficients.into_matrix(5, 6).ok(),
                Some(SparseMatrix::from_triplets(5, 6, entries).unwrap())
            );
        }
    }
}
