//! Decides whether the objective is convex: whether `Q`, or `−Q` when maximising, is semidefinite
//! on the null space of the equality rows and the fixed variables.
//!
//! The whole space is tried first, and [`restricted`] reduces the null space to that case.
//! There each connected block is decided alone, by the first of three tests that applies:
//!
//! 1. its rows are diagonally dominant, in exact arithmetic;
//! 2. a float Cholesky factorisation survives a shift that covers every rounding ([`cholesky`]);
//! 3. [`search`] proposes null vectors and congruences that reduce the block to test 2, or a
//!    direction of negative curvature, and [`witness`] checks the proposal exactly.
//!
//! A verdict rests on this file, `cholesky`, `witness`, `restricted` and `basis`. A fault in
//! `search` can only lose one.

mod basis;
mod cholesky;
mod restricted;
mod search;
#[cfg(test)]
mod tests;
mod witness;

use std::cmp::Ordering;

use num_traits::{One, Signed, Zero};

use self::restricted::Restricted;
use self::witness::{Matrix, Witness};
use crate::budget::{Budget, Halt};
use crate::problem::{Bounds, Problem, Sense};
use crate::scalar::{Dyadic, Integer, Rational, Ring, Scalar, Wide};
use crate::sparse::SparseMatrix;

/// What was proved about the objective, in the minimising sense.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Curvature {
    /// `dᵀQd ≥ 0` for every `d` that keeps the equalities.
    Convex,
    /// `dᵀQd < 0` for this direction, which has an entry per variable and keeps the equalities.
    Nonconvex { direction: Vec<Integer> },
    /// Nothing: the budget or the memory ran out, or no witness was found.
    Unknown,
}

/// Proves or refutes that the problem's objective is convex on the null space of its equalities.
pub(crate) fn decide(problem: &Problem<Rational>, budget: &Budget) -> Curvature {
    let constrained =
        || problem.row_bounds().iter().chain(problem.variable_bounds()).any(Bounds::is_equality);
    let verdict = match decide_form(problem.hessian(), problem.sense(), budget) {
        Ok(Curvature::Nonconvex { direction }) if !refutes(problem, &direction) => {
            Restricted::new(problem).decide(Some(&direction), budget)
        }
        Ok(Curvature::Unknown) if constrained() => Restricted::new(problem).decide(None, budget),
        verdict => verdict,
    };
    verdict.unwrap_or(Curvature::Unknown)
}

/// Whether the direction proves the problem nonconvex: it has an entry per variable, moves no fixed
/// variable and no equality row, and has `dᵀQd < 0` in the minimising sense.
pub(crate) fn refutes(problem: &Problem<Rational>, direction: &[Integer]) -> bool {
    if direction.len() != problem.variables() {
        return false;
    }
    let d: Vec<Dyadic> = direction.iter().map(Dyadic::from).collect();
    let (rows, hessian) = (problem.matrix().transposed(), problem.hessian().mirrored());
    let keeps_row = |i| sign_of_sum(rows.column(i).map(|(j, &a)| (a, d[j].clone()))).is_eq();
    let curvature = hessian.entries().map(|(i, j, &q)| (q, d[i].clone() * d[j].clone()));
    let down = if problem.sense() == Sense::Maximize { Ordering::Greater } else { Ordering::Less };
    problem.variable_bounds().iter().zip(&d).all(|(bounds, step)| !bounds.is_equality() || step.is_zero())
        && (0..problem.rows()).filter(|&i| problem.row_bounds()[i].is_equality()).all(keeps_row)
        && sign_of_sum(curvature) == down
}

/// How the exact sum of the products compares with zero.
fn sign_of_sum<'a>(terms: impl Iterator<Item = (&'a Rational, Dyadic)>) -> Ordering {
    let (values, factors): (Vec<_>, Vec<_>) = terms.filter(|(_, factor)| !factor.is_zero()).unzip();
    Dyadic::dot(Rational::clear_denominators(&values).0.iter().zip(&factors)).to_wide().cmp(&Wide::ZERO)
}

/// Decides a symmetric matrix, given by its upper triangle, on the whole space.
fn decide_form(upper: &SparseMatrix<Rational>, sense: Sense, budget: &Budget) -> Result<Curvature, Halt> {
    let matrix = upper.mirrored();
    let negated = sense == Sense::Maximize;
    let mut verdict = Curvature::Convex;
    let mut seen = vec![false; matrix.columns()];
    // A block that this loop never enters has only dominant rows: Gershgorin's theorem proves it.
    for row in 0..matrix.columns() {
        if seen[row] || is_dominant(&matrix, row, negated) {
            continue;
        }
        budget.check()?;
        let members = connected_block(&matrix, row, &mut seen);
        match decide_block(&principal(&matrix, &members), negated, budget)? {
            Curvature::Convex => {}
            Curvature::Unknown => verdict = Curvature::Unknown,
            Curvature::Nonconvex { direction: local } => {
                let mut direction = vec![Integer::zero(); matrix.columns()];
                members.into_iter().zip(local).for_each(|(j, value)| direction[j] = value);
                return Ok(Curvature::Nonconvex { direction });
            }
        }
    }
    Ok(verdict)
}

fn decide_block(block: &SparseMatrix<&Rational>, negated: bool, budget: &Budget) -> Result<Curvature, Halt> {
    // Many different denominators have a huge common multiple, so this test comes before it.
    if cholesky::proves_definite(block, |&value| negate_if(negated, Wide::from(value))) {
        return Ok(Curvature::Convex);
    }
    let block = integral(block, negated);
    Ok(match search::find(&block, budget)? {
        Some(Witness::Reduction(reduction)) if reduction.proves_semidefinite(&block, budget)? => {
            Curvature::Convex
        }
        Some(Witness::Direction(direction)) if witness::curves_down(&block, &direction) => {
            Curvature::Nonconvex { direction }
        }
        _ => Curvature::Unknown,
    })
}

/// Whether the row's diagonal entry is at least the sum of the sizes of its other entries.
fn is_dominant(matrix: &SparseMatrix<&Rational>, row: usize, negated: bool) -> bool {
    let counts_up = |(j, value): (usize, &&Rational)| {
        if j == row { !negated } else { value.numer().is_negative() }
    };
    let entries = matrix.column(row);
    if entries.len() <= 1 {
        return entries.into_iter().all(|(j, value)| j == row && value.numer().is_negative() == negated);
    }
    let values: Vec<&Rational> = entries.clone().map(|(_, &value)| value).collect();
    let (numerators, _) = Rational::clear_denominators(&values);
    let (plus, minus) = (Dyadic::one(), -Dyadic::one());
    let signs = entries.map(|entry| if counts_up(entry) { &plus } else { &minus });
    Dyadic::dot(numerators.iter().zip(signs)).to_wide() >= Wide::ZERO
}

/// The rows that entries link to `start`, in order. Marks them as seen.
fn connected_block<T>(matrix: &SparseMatrix<T>, start: usize, seen: &mut [bool]) -> Vec<usize> {
    let mut members = vec![start];
    seen[start] = true;
    let mut next = 0;
    while let Some(&j) = members.get(next) {
        members.extend(matrix.column(j).map(|(i, _)| i).filter(|&i| !std::mem::replace(&mut seen[i], true)));
        next += 1;
    }
    members.sort_unstable();
    members
}

/// The submatrix in the rows and columns `members`, which increase.
fn principal<T: Clone>(matrix: &SparseMatrix<T>, members: &[usize]) -> SparseMatrix<T> {
    let mut part = SparseMatrix::zeros(members.len(), 0);
    let keep = |(i, value): (usize, &T)| Some((members.binary_search(&i).ok()?, value.clone()));
    members.iter().for_each(|&j| part.push_column(matrix.column(j).filter_map(keep)));
    part
}

/// A positive multiple of the matrix, in integers.
fn integral(matrix: &SparseMatrix<&Rational>, negated: bool) -> Matrix {
    let mut numerators = Rational::clear_denominators(matrix.values()).0.into_iter();
    matrix.map(|_, _, _| negate_if(negated, numerators.next().unwrap_or_default()))
}

fn negate_if<T: std::ops::Neg<Output = T>>(negated: bool, value: T) -> T {
    if negated { -value } else { value }
}
