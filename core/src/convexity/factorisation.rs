//! A sparse `LDLᵀ` factorisation in `f64`. No proof rests on it.
//!
//! faer finds the supernodes. Its own arithmetic on them rounds differently on each kind of processor,
//! and would give different witnesses, so the numbers are computed here.

use std::ops::Range;

use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::sparse::SymbolicSparseColMat;
use faer::sparse::linalg::cholesky::{simplicial, supernodal};

use crate::dense::subtract_product;
use crate::sparse::SparseMatrix;

/// So many columns are eliminated together, and so many updated.
const PANEL: usize = 64;

/// The pattern of a symmetric matrix's factor `L`, for an order of elimination.
pub(super) struct Symbolic {
    order: Vec<usize>,
    /// The rows of each supernode in turn, as steps of the elimination.
    rows: Vec<u32>,
    /// Each column's rows among those, from its diagonal down. A supernode's columns end alike.
    columns: Vec<Range<usize>>,
    /// Where each column begins in a factor, and then the factor's length.
    starts: Vec<usize>,
    /// The place in a factor of each entry of the matrix.
    places: Vec<usize>,
}

/// The rule by which a factorisation replaces pivots that are not clearly positive.
#[derive(Clone, Copy)]
pub(super) struct PivotRepair {
    pub(super) least: f64,
    pub(super) substitute: f64,
}

/// Finds the supernodes for the `(earlier, later)` steps of each entry. Fails if they are too large.
fn supernodes(size: usize, entries: &[(u32, u32)]) -> Option<supernodal::SymbolicSupernodalCholesky<u32>> {
    let mut starts = vec![0; size + 1];
    entries.iter().for_each(|entry| starts[entry.1 as usize + 1] += 1);
    (0..size).for_each(|k| starts[k + 1] += starts[k]);
    let (mut next, mut rows) = (starts.clone(), vec![0; entries.len()]);
    for &(earlier, later) in entries {
        rows[next[later as usize] as usize] = earlier;
        next[later as usize] += 1;
    }
    let upper = SymbolicSparseColMat::<u32>::new_unsorted_checked(size, size, starts, None, rows);
    let scratch = StackReq::any_of(&[
        simplicial::prefactorize_symbolic_cholesky_scratch::<u32>(size, entries.len()),
        supernodal::factorize_supernodal_symbolic_cholesky_scratch::<u32>(size),
    ]);
    let (mut scratch, mut parents, mut counts) =
        (MemBuffer::try_new(scratch).ok()?, vec![0; size], vec![0; size]);
    let stack = MemStack::new(&mut scratch);
    let tree = simplicial::prefactorize_symbolic_cholesky(&mut parents, &mut counts, upper.as_ref(), stack);
    supernodal::factorize_supernodal_symbolic_cholesky(
        upper.as_ref(),
        tree,
        &counts,
        stack,
        Default::default(),
    )
    .ok()
}

impl Symbolic {
    /// Analyses a matrix given by its upper triangle, for an order of its rows. Fails if it is too large.
    pub(super) fn new(upper: &SparseMatrix<f64>, order: &[usize]) -> Option<Self> {
        let size = upper.columns();
        i32::try_from(size + upper.values().len()).ok()?;
        let mut steps = vec![0; size];
        order.iter().zip(0..).for_each(|(&row, step)| steps[row] = step);
        let pairs = (0..size).flat_map(|j| upper.rows_of(j).iter().map(move |&i| (i, j)));
        let entries: Vec<(u32, u32)> =
            pairs.map(|(i, j)| (steps[i].min(steps[j]), steps[i].max(steps[j]))).collect();

        let nodes = supernodes(size, &entries)?;
        let (mut rows, mut columns, mut starts) = (Vec::new(), Vec::with_capacity(size), vec![0]);
        for node in 0..nodes.n_supernodes() {
            let (first, pivots) = (rows.len(), nodes.supernode_begin()[node]..nodes.supernode_end()[node]);
            rows.extend(pivots.clone().chain(nodes.supernode(node).pattern().iter().copied()));
            columns.extend((first..first + pivots.len()).map(|diagonal| diagonal..rows.len()));
        }
        columns.iter().enumerate().for_each(|(k, column)| starts.push(starts[k] + column.len()));
        let place = |&(k, row): &(u32, u32)| {
            starts[k as usize] + rows[columns[k as usize].clone()].partition_point(|&other| other < row)
        };
        Some(Self {
            places: entries.iter().map(place).collect(),
            order: order.to_vec(),
            rows,
            columns,
            starts,
        })
    }

    /// Returns the row that is eliminated in step `k`.
    pub(super) fn row_of_pivot(&self, k: usize) -> usize {
        self.order[k]
    }

    fn rows(&self, k: usize) -> &[u32] {
        &self.rows[self.columns[k].clone()]
    }

    /// Counts, for each step, the stored entries of `L` in its row, with the diagonal, and in its
    /// column, without it. They include the zeros that pad a supernode.
    pub(super) fn row_and_column_counts(&self) -> (Vec<usize>, Vec<usize>) {
        let mut in_row = vec![0; self.order.len()];
        (0..in_row.len()).flat_map(|k| self.rows(k)).for_each(|&i| in_row[i as usize] += 1);
        (in_row, self.columns.iter().map(|column| column.len() - 1).collect())
    }

    /// Makes room for a factor, if there is the memory.
    pub(super) fn allocate(&self) -> Option<Vec<f64>> {
        let (mut factor, length) = (Vec::new(), self.starts[self.order.len()]);
        factor.try_reserve_exact(length).ok()?;
        factor.resize(length, 0.0);
        Some(factor)
    }

    /// Computes `LDLᵀ` for these values of the upper triangle. Fails if a pivot is not finite.
    ///
    /// Each pivot that is at most `repair.least` is replaced by `repair.substitute`.
    pub(super) fn ldlt(&self, values: &[f64], repair: PivotRepair, factor: &mut [f64]) -> Option<()> {
        factor.fill(0.0);
        self.places.iter().zip(values).for_each(|(&place, &value)| factor[place] = value);
        let (mut first, mut changes) = (0, Vec::new());
        while first < self.order.len() {
            let in_supernode = |column: &&Range<usize>| column.end == self.columns[first].end;
            let panel =
                first..first + self.columns[first..].iter().take(PANEL).take_while(in_supernode).count();
            self.eliminate(panel.clone(), repair, factor)?;
            first = panel.end;
            self.update_later(panel, factor, &mut changes);
        }
        Some(())
    }

    /// Factorises columns of one supernode, which all earlier columns have updated.
    fn eliminate(&self, panel: Range<usize>, repair: PivotRepair, factor: &mut [f64]) -> Option<()> {
        for k in panel.clone() {
            let (column, mut later) = factor[self.starts[k]..].split_at_mut(self.columns[k].len());
            if column[0] <= repair.least {
                column[0] = repair.substitute;
            }
            let inverse = column[0].is_finite().then(|| column[0].recip())?;
            for j in 1..panel.end - k {
                let (multiplier, other) = (column[j] * inverse, later.split_off_mut(..column.len() - j)?);
                other.iter_mut().zip(&column[j..]).for_each(|(entry, value)| *entry -= multiplier * value);
            }
            column[1..].iter_mut().for_each(|value| *value *= inverse);
        }
        Some(())
    }

    /// Subtracts a finished panel's product from the columns that it reaches. `changes` is scratch space.
    fn update_later(&self, panel: Range<usize>, factor: &mut [f64], changes: &mut Vec<f64>) {
        let (finished, later) = factor.split_at_mut(self.starts[panel.end]);
        let mut rows = &self.rows(panel.start)[panel.len()..];
        while let Some(&first) = rows.first() {
            // The columns of one supernode hold these rows at the same distances from their ends.
            let (target, height) = (self.rows(first as usize), rows.len());
            let in_supernode = |k: &&u32| self.columns[**k as usize].end == self.columns[first as usize].end;
            let count = rows.iter().take(PANEL).take_while(in_supernode).count();
            let distances: Vec<usize> =
                rows.iter().map(|&row| target.len() - target.partition_point(|&other| other < row)).collect();

            let sources: Vec<&[f64]> =
                panel.clone().map(|k| &finished[self.starts[k + 1] - height..][..height]).collect();
            let mut multipliers = Vec::with_capacity(count * panel.len());
            for i in 0..count {
                multipliers.extend(
                    panel.clone().zip(&sources).map(|(k, source)| finished[self.starts[k]] * source[i]),
                );
            }
            changes.clear();
            changes.resize(count * height, 0.0);
            subtract_product::<f64, 8>(
                &mut changes.chunks_mut(height).collect::<Vec<_>>(),
                &multipliers,
                &sources,
            );
            for (i, changes) in changes.chunks(height).enumerate() {
                let end = self.starts[rows[i] as usize + 1] - finished.len();
                distances[i..]
                    .iter()
                    .zip(&changes[i..])
                    .for_each(|(distance, change)| later[end - distance] += change);
            }
            rows = &rows[count..];
        }
    }

    /// Returns the diagonal `D` of a factor from [`ldlt`](Self::ldlt), in the order of the steps.
    pub(super) fn pivots(&self, factor: &[f64]) -> Vec<f64> {
        self.starts[..self.order.len()].iter().map(|&start| factor[start]).collect()
    }

    /// Replaces the right-hand side `x` by the solution, on a factor from [`ldlt`](Self::ldlt).
    pub(super) fn solve(&self, factor: &[f64], x: &mut [f64]) {
        let below = |k: usize| self.rows(k).iter().zip(&factor[self.starts[k]..]).skip(1);
        let mut steps: Vec<f64> = self.order.iter().map(|&row| x[row]).collect();
        for k in 0..steps.len() {
            let known = steps[k];
            if known != 0.0 {
                below(k).for_each(|(&i, value)| steps[i as usize] -= value * known);
            }
        }
        for k in (0..steps.len()).rev() {
            steps[k] = below(k)
                .fold(steps[k] / factor[self.starts[k]], |sum, (&i, value)| sum - value * steps[i as usize]);
            x[self.order[k]] = steps[k];
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::SliceRandom;
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn solves_sparse_and_dense_systems_in_any_order() {
        let mut rng = ChaCha8Rng::seed_from_u64(4);
        for (size, density) in [(1, 1.0), (9, 0.0), (40, 0.05), (300, 0.01), (300, 0.1), (2 * PANEL + 1, 1.0)]
        {
            let planted: Vec<f64> = (0..size).map(|_| rng.random_range(-1.0..1.0)).collect();
            let (mut upper, mut x) = (SparseMatrix::zeros(size, 0), vec![0.0; size]);
            for j in 0..size {
                let entry = |i| rng.random_bool(density).then(|| (i, rng.random_range(-1.0..1.0)));
                let mut column: Vec<(usize, f64)> = (0..j).filter_map(entry).collect();
                column.iter().for_each(|&(i, value)| x[j] += value * planted[i]);
                column.push((j, 30.0));
                column.iter().for_each(|&(i, value)| x[i] += value * planted[j]);
                upper.push_column(column);
            }
            let mut order: Vec<usize> = (0..size).collect();
            order.shuffle(&mut rng);
            let symbolic = Symbolic::new(&upper, &order).unwrap();
            let mut factor = symbolic.allocate().unwrap();
            symbolic
                .ldlt(upper.values(), PivotRepair { least: 0.0, substitute: 1e100 }, &mut factor)
                .unwrap();
            symbolic.solve(&factor, &mut x);
            assert!(x.iter().zip(&planted).all(|(x, planted)| (x - planted).abs() < 1e-12), "{size} rows");
        }
    }
}
