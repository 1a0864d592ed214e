//! Finds the equality rows that are blends of the others, up to rounding.
//!
//! Gram–Schmidt with pivoting takes the row that is farthest from the span of those before it. So
//! the rows that it keeps are well conditioned, and imply the rest about as closely as any could.

use super::scales::size_of;
use crate::problem::Problem;
use crate::scalar::Wide;

/// The method is dense, and is left out if it would take more multiplications than this.
const MOST_WORK: f64 = 1e9;

/// The equality rows within the relative `distance` of the span of the others, if that is cheap to tell.
pub(crate) fn dependent_rows(problem: &Problem, distance: Wide) -> Vec<usize> {
    let equalities: Vec<usize> =
        (0..problem.rows()).filter(|&i| problem.row_bounds[i].is_equality()).collect();
    if (equalities.len() as f64).powi(2) * problem.variables() as f64 > MOST_WORK {
        return Vec::new();
    }
    let rows = problem.matrix.transposed();
    let normalised = |i: usize| {
        let largest = rows.column(i).map(|(_, entry)| size_of(entry)).max().unwrap_or(Wide::ONE);
        let mut dense = vec![0.0; problem.variables()];
        for (j, &entry) in rows.column(i) {
            dense[j] = (Wide::from(entry) / largest).to_float();
        }
        let length = dot(&dense, &dense).sqrt().max(1.0);
        dense.iter_mut().for_each(|entry| *entry /= length);
        (i, dense)
    };
    let mut open: Vec<(usize, Vec<f64>)> = equalities.into_iter().map(normalised).collect();
    let least_square = distance.to_float::<f64>().max(f64::EPSILON).powi(2);
    loop {
        let squares = open.iter().map(|(_, row)| dot(row, row)).enumerate();
        let farthest = squares.max_by(|a, b| a.1.total_cmp(&b.1));
        let Some((place, square)) = farthest.filter(|&(_, square)| square > least_square) else {
            return open.into_iter().map(|(i, _)| i).collect();
        };
        let (_, pivot) = open.swap_remove(place);
        for (_, row) in &mut open {
            let share = dot(row, &pivot) / square;
            row.iter_mut().zip(&pivot).for_each(|(entry, pivot)| *entry -= share * pivot);
        }
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
