//! What the two Gram matrices of an enclosure have in common.

use std::borrow::Borrow;
use std::collections::HashMap;

use num_traits::{One, Zero};
use serde::{Deserialize, Serialize};

use super::Flaw;
use super::up::Up;
use crate::budget::Budget;
use crate::certificate::convexity::matrix::{Matrix, Part, product};
use crate::certificate::definite::{Pivots, proves_definite};
use crate::certificate::kkt::Sum;
use crate::certificate::vector::SparseVector;
use crate::problem::Problem;
use crate::scalar::{Dyadic, Integer, Rational, Ring, Scalar, Wide, common_denominator};
use crate::sparse::SparseMatrix;

/// The largest size of a weight's exponent, and of the distance's. It keeps all numbers short.
pub(super) const MAX_EXPONENT: u32 = 1 << 20;

/// The choices that prove one Gram matrix definite, but for some dependencies.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct GramWitness {
    /// The exponent of the power of two that multiplies each term's vector, or `None` to leave it out.
    pub(crate) weights: Vec<Option<i32>>,
    pub(crate) pivots: Pivots,
    /// Each is a combination that vanishes: of a first member that is no pivot, and of pivots.
    pub(crate) dependencies: Vec<SparseVector>,
}

/// Which of `0..count` are among `members`.
pub(super) fn marks(members: &[usize], count: usize) -> Result<Vec<bool>, Flaw> {
    let mut marks = vec![false; count];
    for &member in members {
        *marks.get_mut(member).ok_or(Flaw::Shape)? = true;
    }
    Ok(marks)
}

/// The power of two of each of `count` weights.
pub(super) fn powers(weights: &[Option<i32>], count: usize) -> Result<Vec<Option<Dyadic>>, Flaw> {
    if weights.len() != count || weights.iter().flatten().any(|weight| weight.unsigned_abs() > MAX_EXPONENT) {
        return Err(Flaw::Shape);
    }
    let power = |exponent: i32| Dyadic::from_wide(Wide::power_of_two(exponent.into()));
    Ok(weights.iter().map(|weight| weight.map(power)).collect())
}

/// The rows of `A` as columns, each times the least common denominator of its entries; and those
/// denominators. A row that is not `wanted` is left empty.
pub(super) fn integer_rows(problem: &Problem, wanted: impl Fn(usize) -> bool) -> (Matrix, Vec<Up>) {
    let rows = problem.matrix.transposed();
    let (mut cleared, mut factors) =
        (Matrix::zeros(problem.variables(), 0), Vec::with_capacity(problem.rows()));
    for i in 0..problem.rows() {
        let values: Vec<&Rational> =
            if wanted(i) { rows.column(i).map(|(_, &a)| a).collect() } else { Vec::new() };
        let (numerators, factor) = Rational::clear_denominators(&values);
        cleared.push_column(rows.column(i).map(|(j, _)| j).zip(numerators));
        factors.push(Up::ratio(&factor.to_integer(0), &Integer::one()));
    }
    (cleared, factors)
}

/// The binary exponent of the least common denominator of each row. It guides the choice of weights.
pub(crate) fn row_factors(problem: &Problem) -> Vec<i64> {
    integer_rows(problem, |_| true).1.into_iter().map(Up::exponent_above).collect()
}

/// The least common denominator of `Q`, rounded. It guides the choice of weights.
pub(crate) fn hessian_factor(problem: &Problem) -> Wide {
    Wide::from(&common_denominator(problem.hessian.values()))
}

/// The upper triangle of `XᵀX`.
pub(super) fn upper_gram(vectors: &Matrix, budget: &Budget) -> Result<Matrix, Flaw> {
    let transposed = vectors.transposed().map(|_, _, &value| value.clone());
    Ok(product(&transposed, vectors, Part::Upper, budget)?)
}

/// Proves the submatrix in the pivots at least `2^−bits` times its diagonal. Returns bounds on the
/// inverses of those diagonal entries, and zero for the other rows.
pub(super) fn inverse_diagonal(
    matrix: &SparseMatrix<Dyadic>,
    pivots: &Pivots,
    budget: &Budget,
) -> Result<Vec<Up>, Flaw> {
    if !proves_definite(matrix, false, pivots, budget)? {
        return Err(Flaw::NotDefinite);
    }
    let mut inverses = vec![Up::ZERO; matrix.columns()];
    for &j in &pivots.order {
        let (_, entry) = matrix.column(j).find(|&(i, _)| i == j).ok_or(Flaw::NotDefinite)?;
        let shift = entry.fraction_bits() as i64;
        inverses[j] = Up::ratio(&Integer::one(), &entry.to_integer(shift)) * Up::power_of_two(shift);
    }
    Ok(inverses)
}

/// Splits a dependency into its first member with that one's coefficient, and the rest.
/// The first must be no pivot and have a nonzero coefficient, and the rest must be pivots.
#[expect(clippy::type_complexity, reason = "it is what `split_first` returns")]
pub(super) fn split_dependency<'a>(
    dependency: &'a SparseVector,
    is_pivot: &[bool],
) -> Result<(&'a (usize, Integer), &'a [(usize, Integer)]), Flaw> {
    let (first, rest) = dependency.0.split_first().ok_or(Flaw::Shape)?;
    let fits = is_pivot.get(first.0) == Some(&false)
        && !first.1.is_zero()
        && rest.iter().all(|(k, _)| is_pivot.get(*k) == Some(&true));
    if fits { Ok((first, rest)) } else { Err(Flaw::Shape) }
}

/// Whether the combination of the columns of `matrix` is zero in every row that `counts`.
pub(super) fn vanishes<T: Borrow<Rational>>(
    matrix: &SparseMatrix<T>,
    combination: &SparseVector,
    counts: impl Fn(usize) -> bool,
) -> bool {
    let mut sums = HashMap::new();
    for (k, coefficient) in &combination.0 {
        for (i, entry) in matrix.column(*k).filter(|&(i, _)| counts(i)) {
            let entry: &Rational = entry.borrow();
            sums.entry(i).or_insert_with(Sum::zero).add(entry.numer(), entry.denom(), coefficient);
        }
    }
    sums.values().all(|sum| sum.numerator.is_zero())
}
