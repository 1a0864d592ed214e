//! Decides whether a homogeneous system has a solution other than zero.
//!
//! Both answers are proofs. A rank modulo a prime is at most the true rank, so a full one leaves no
//! solution. A solution that is found is checked exactly.

use num_traits::Zero;

use crate::budget::{Budget, Halt};
use crate::linear::Elimination;
use crate::scalar::{Dyadic, Integer, Ring};
use crate::sparse::SparseMatrix;

/// What is proved of the solutions of a homogeneous system.
pub(crate) enum Kernel {
    /// Zero is the only solution.
    Trivial,
    /// This is a solution, and it is not zero.
    Holds(Vec<Dyadic>),
    /// Nothing is proved.
    Unknown,
}

/// Each column of `equations` is one equation, with integer entries.
pub(crate) fn kernel(equations: &SparseMatrix<Dyadic>, budget: &Budget) -> Result<Kernel, Halt> {
    let elimination = match Elimination::new(equations, 0, budget) {
        Ok(elimination) => elimination,
        Err(unsolved) => return unsolved.or_none::<()>().map(|_| Kernel::Unknown),
    };
    let Some(open) = (0..equations.rows()).find(|&unknown| !elimination.is_pivot(unknown)) else {
        return Ok(Kernel::Trivial);
    };
    // With that unknown at 1, its coefficients move to the right-hand side.
    let coefficient = |k: usize| equations.column(k).find(|&(unknown, _)| unknown == open);
    let rhs: Vec<Integer> = (0..equations.columns())
        .map(|k| coefficient(k).map_or_else(Integer::zero, |(_, entry)| -entry.to_integer(0)))
        .collect();
    let solved = match elimination.solve(&rhs, budget) {
        Ok(solved) => solved,
        Err(unsolved) => return unsolved.or_none::<()>().map(|_| Kernel::Unknown),
    };
    let mut vector: Vec<Dyadic> = solved.numerators.iter().map(Dyadic::from).collect();
    vector[open] = Dyadic::from(&solved.denominator);
    let holds = |k: usize| Dyadic::dot(equations.column(k).map(|(j, entry)| (entry, &vector[j]))).is_zero();
    Ok(if (0..equations.columns()).all(holds) { Kernel::Holds(vector) } else { Kernel::Unknown })
}
