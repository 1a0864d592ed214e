//! The public items of `qprefine::sparse`.

use qprefine::sparse::{SparseError, SparseMatrix};
use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};

use qprefine::sparse::SparseError as _;
fn sparse_error_variants(this: SparseError) {
    match this {
        SparseError::OutOfRange { row, column, .. } => { let _: usize = row; let _: usize = column; }
        SparseError::Repeated { row, column, .. } => { let _: usize = row; let _: usize = column; }
        SparseError::Malformed => {}
        _ => {}
    }
}
fn sparse_error_implements(this: SparseError) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Eq + std::error::Error + Display { this }

use qprefine::sparse::SparseMatrix as _;
fn sparse_matrix_zeros<T>(rows: usize, columns: usize) -> SparseMatrix<T> { <SparseMatrix<T>>::zeros(rows, columns) }
fn sparse_matrix_from_triplets<T>(rows: usize, columns: usize, entries: Vec<(usize, usize, T)>) -> Result<SparseMatrix<T>, SparseError> { <SparseMatrix<T>>::from_triplets(rows, columns, entries) }
fn sparse_matrix_from_columns<T>(rows: usize, starts: Vec<usize>, indices: Vec<usize>, values: Vec<T>) -> Result<SparseMatrix<T>, SparseError> { <SparseMatrix<T>>::from_columns(rows, starts, indices, values) }
fn sparse_matrix_rows<T>(this: &SparseMatrix<T>) -> usize { <SparseMatrix<T>>::rows(this) }
fn sparse_matrix_columns<T>(this: &SparseMatrix<T>) -> usize { <SparseMatrix<T>>::columns(this) }
fn sparse_matrix_starts<'s, T>(this: &'s SparseMatrix<T>) -> &'s [usize] { <SparseMatrix<T>>::starts(this) }
fn sparse_matrix_indices<'s, T>(this: &'s SparseMatrix<T>) -> &'s [usize] { <SparseMatrix<T>>::indices(this) }
fn sparse_matrix_values<'s, T>(this: &'s SparseMatrix<T>) -> &'s [T] { <SparseMatrix<T>>::values(this) }
fn sparse_matrix_values_mut<'s, T>(this: &'s mut SparseMatrix<T>) -> &'s mut [T] { <SparseMatrix<T>>::values_mut(this) }
fn sparse_matrix_column<'s, T>(this: &'s SparseMatrix<T>, column: usize) -> impl ExactSizeIterator<Item = (usize, &'s T)> + Clone { <SparseMatrix<T>>::column(this, column) }
fn sparse_matrix_entries<'s, T>(this: &'s SparseMatrix<T>) -> impl Iterator<Item = (usize, usize, &'s T)> { <SparseMatrix<T>>::entries(this) }
fn sparse_matrix_map<'a, T, U>(this: &'a SparseMatrix<T>, f: impl FnMut(usize, usize, &'a T) -> U) -> SparseMatrix<U> { <SparseMatrix<T>>::map::<U>(this, f) }
fn sparse_matrix_transposed<'s, T>(this: &'s SparseMatrix<T>) -> SparseMatrix<&'s T> { <SparseMatrix<T>>::transposed(this) }
fn sparse_matrix_mirrored<'s, T>(this: &'s SparseMatrix<T>) -> SparseMatrix<&'s T> { <SparseMatrix<T>>::mirrored(this) }
fn sparse_matrix_implements<T>(this: SparseMatrix<T>) -> impl Send where T: Send { this }
fn sparse_matrix_implements_2<T>(this: SparseMatrix<T>) -> impl Sync where T: Sync { this }
fn sparse_matrix_implements_3<T>(this: SparseMatrix<T>) -> impl Unpin where T: Unpin { this }
fn sparse_matrix_implements_4<T>(this: SparseMatrix<T>) -> impl UnwindSafe where T: UnwindSafe { this }
fn sparse_matrix_implements_5<T>(this: SparseMatrix<T>) -> impl RefUnwindSafe where T: RefUnwindSafe { this }
fn sparse_matrix_implements_6<T: Clone>(this: SparseMatrix<T>) -> impl Clone { this }
fn sparse_matrix_implements_7<T: Debug>(this: SparseMatrix<T>) -> impl Debug { this }
fn sparse_matrix_implements_8<T: PartialEq>(this: SparseMatrix<T>) -> impl PartialEq { this }
