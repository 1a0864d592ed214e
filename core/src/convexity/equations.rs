//! Guesses about a form on the null space of integer equations `E`. Nothing here is trusted.

use num_traits::{One, Zero};

use crate::budget::{Budget, Halt};
use crate::certificate::convexity::Restricted;
use crate::certificate::convexity::matrix::{Matrix, negate_if};
use crate::certificate::vector::SparseVector;
use crate::linear::Elimination;
use crate::problem::Sense;
use crate::scalar::{Dyadic, Integer, Ring};

/// Chooses a shift `s` and integer weights `W` for which each equation's part of `EᵀWE` is about
/// `2^penalty` times the size of `2ˢQ`, and has the sign that the problem's sense needs.
pub(super) fn penalty_weights(restricted: &Restricted, penalty: i64) -> (usize, SparseVector) {
    let exponent = |value: &Dyadic| value.to_wide().exponent();
    let size = restricted.form().values().iter().map(exponent).max().unwrap_or(0).max(0);
    let mut sizes = vec![0; restricted.rows().len()];
    restricted.equations().entries().for_each(|(i, _, a)| sizes[i] = exponent(a).max(sizes[i]));
    let shift = sizes.iter().map(|row| 2 * row - penalty - size).fold(0, i64::max);
    let maximises = restricted.problem().sense() == Sense::Maximize;
    let weight =
        |row: i64| negate_if(maximises, Integer::one() << (shift + penalty + size - 2 * row) as usize);
    let weights = restricted.rows().iter().copied().zip(sizes.into_iter().map(weight));
    (shift as usize, SparseVector(weights.collect()))
}

/// Returns a multiple of the null vector nearest to `guess`: the `d` of `d + Eᵀy = guess`, `Ed = 0`.
pub(super) fn project(
    equations: &Matrix,
    guess: &[Integer],
    budget: &Budget,
) -> Result<Option<Vec<Integer>>, Halt> {
    let (size, rows) = (guess.len(), equations.transposed());
    let mut system = Matrix::zeros(size + rows.columns(), 0);
    for j in 0..size {
        let multipliers = equations.column(j).map(|(i, a)| (size + i, a.clone()));
        system.push_column([(j, Dyadic::one())].into_iter().chain(multipliers));
    }
    (0..rows.columns()).for_each(|i| system.push_column(rows.column(i).map(|(j, &a)| (j, a.clone()))));
    let mut rhs = guess.to_vec();
    rhs.resize(system.columns(), Integer::zero());
    match Elimination::new(&system, 0, budget).and_then(|elimination| elimination.solve(&rhs, budget)) {
        Ok(solution) => Ok(Some(solution.numerators.into_iter().take(size).collect())),
        Err(unsolved) => unsolved.or_none(),
    }
}
