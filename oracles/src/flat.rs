//! Products with a sparse matrix, in one loop over its entries.
//!
//! Most columns have a few entries only, and a loop for each would spend its time on the
//! mispredicted branch at its end.

use qprefine::scalar::Float;
use qprefine::sparse::SparseMatrix;

use crate::linear::size;

/// A matrix's entries with their rows and columns. They are in the order of columns, so that
/// neighbours add to different rows and need not wait for each other.
pub(crate) struct Flat<F>(Vec<(u32, u32, F)>);

impl<F: Float> Flat<F> {
    /// The matrix's sizes must fit 32 bits, as its factorisation needs too.
    pub(crate) fn new(matrix: &SparseMatrix<F>) -> Self {
        let mut entries = Vec::with_capacity(matrix.values().len());
        matrix.entries().for_each(|(i, j, &value)| entries.push((i as u32, j as u32, value)));
        Self(entries)
    }

    /// `sums += matrix · vector`.
    pub(crate) fn add_product(&self, vector: &[F], sums: &mut [F]) {
        for &(i, j, value) in &self.0 {
            sums[i as usize] += value * vector[j as usize];
        }
    }

    /// `sums += sign · matrix · vector`, and adds the terms' sizes to `sizes`.
    pub(crate) fn add_terms(&self, sign: F, vector: &[F], sums: &mut [F], sizes: &mut [f64]) {
        let sizes = &mut sizes[..sums.len()];
        for &(i, j, value) in &self.0 {
            let term = sign * value * vector[j as usize];
            sums[i as usize] += term;
            sizes[i as usize] += size(term);
        }
    }
}

/// The blocks of `[Q Aᵀ; A 0]`.
pub(crate) struct FlatKkt<F> {
    pub(crate) hessian: Flat<F>,
    pub(crate) matrix: Flat<F>,
    pub(crate) transpose: Flat<F>,
}
