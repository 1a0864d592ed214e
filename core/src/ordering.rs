//! Orders the rows of a symmetric matrix so that its Cholesky factor stays sparse, by faer's
//! approximate minimum degree. No proof rests on the order.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMat;
use faer::sparse::linalg::amd;

use crate::sparse::SparseMatrix;

/// Ordering this many rows costs more than it can save. So does ordering a matrix that is three quarters full.
const FEW_ROWS: usize = 10;

/// An order of elimination, and what it will cost.
pub(crate) struct Ordering {
    pub(crate) rows: Vec<usize>,
    /// The multiplications of a factorisation, about.
    pub(crate) work: f64,
}

/// Orders the submatrix in `rows`, which increase, of a matrix that holds both triangles.
/// Fails if it is too large.
pub(crate) fn minimum_degree<T>(matrix: &SparseMatrix<T>, rows: &[usize]) -> Option<Ordering> {
    order_pattern(matrix.starts(), matrix.indices(), rows)
}

fn order_pattern(starts: &[usize], indices: &[usize], rows: &[usize]) -> Option<Ordering> {
    i32::try_from(3 * (starts.len() + indices.len())).ok()?;
    let mut places = vec![None; starts.len() - 1];
    rows.iter().zip(0_u32..).for_each(|(&row, place)| places[row] = Some(place));
    let (mut upper_starts, mut upper) =
        (Vec::with_capacity(rows.len() + 1), Vec::with_capacity(indices.len() / 2));
    upper_starts.push(0);
    for &j in rows {
        upper.extend(indices[starts[j]..starts[j + 1]].iter().filter(|&&i| i < j).filter_map(|&i| places[i]));
        upper_starts.push(upper.len() as u32);
    }
    let size = rows.len();
    let dense = (size as f64).powi(3) / 6.0;
    if size <= FEW_ROWS || upper.len() >= size * (size - 1) / 8 * 3 {
        return Some(Ordering { rows: rows.to_vec(), work: dense });
    }
    let mut scratch = MemBuffer::try_new(amd::order_scratch::<u32>(size, upper.len())).ok()?;
    let pattern = SymbolicSparseColMat::new_checked(size, size, upper_starts, None, upper);
    let (mut order, mut inverse) = (vec![0_u32; size], vec![0_u32; size]);
    let count = amd::order(
        &mut order,
        &mut inverse,
        pattern.as_ref(),
        Default::default(),
        MemStack::new(&mut scratch),
    );
    Some(Ordering {
        work: count.ok()?.n_mult_subs_ldl,
        rows: order.into_iter().map(|place| rows[place as usize]).collect(),
    })
}
