//! Proves a symmetric matrix semidefinite, one connected block at a time.
//!
//! Gershgorin's theorem proves a block whose rows are all diagonally dominant. Each other block
//! stays open until a [`cholesky`] factorisation or a [`Reduction`] proves it.

use std::borrow::Cow;
use std::cell::OnceCell;

use num_traits::{One, Signed};

use super::matrix::{Matrix, integral, negate_if, principal};
use super::{Curvature, Reduction, Verdict, cholesky};
use crate::budget::{Budget, Halt};
use crate::certificate::definite::{Pivots, proves_definite};
use crate::problem::{Problem, Sense};
use crate::scalar::{Dyadic, Rational, Ring, Scalar, Wide};
use crate::sparse::SparseMatrix;

/// A symmetric matrix that is semidefinite, in the problem's sense, only if the problem is convex.
pub(crate) struct Form<'a> {
    pub(super) problem: &'a Problem,
    pub(super) upper: Cow<'a, SparseMatrix<Rational>>,
}

impl<'a> Form<'a> {
    /// Takes the problem's `Q`, on the whole space.
    pub(crate) fn whole(problem: &'a Problem) -> Self {
        Self { problem, upper: Cow::Borrowed(problem.hessian()) }
    }

    pub(crate) fn size(&self) -> usize {
        self.upper.columns()
    }

    /// Finds the connected blocks that have a row which is not diagonally dominant.
    pub(crate) fn blocks(&self) -> Blocks<'a, '_> {
        let matrix = self.upper.mirrored();
        let negated = self.problem.sense() == Sense::Maximize;
        let mut seen = vec![false; matrix.columns()];
        let mut members = Vec::new();
        for row in 0..matrix.columns() {
            if !seen[row] && !is_dominant(&matrix, row, negated) {
                members.push(connected_block(&matrix, row, &mut seen));
            }
        }
        let is_whole = matches!(self.upper, Cow::Borrowed(_));
        Blocks {
            problem: self.problem,
            is_whole,
            matrix,
            negated,
            proved: vec![false; members.len()],
            members,
        }
    }
}

/// The blocks of a form that need a proof, and which of them have one.
pub(crate) struct Blocks<'a, 'form> {
    problem: &'a Problem,
    /// Whether the form is the problem's own `Q`, and owes nothing to its constraints.
    is_whole: bool,
    matrix: SparseMatrix<&'form Rational>,
    negated: bool,
    members: Vec<Vec<usize>>,
    proved: Vec<bool>,
}

impl<'a> Blocks<'a, '_> {
    pub(crate) fn iter_mut(&mut self) -> impl Iterator<Item = Block<'_>> {
        self.members.iter().zip(&mut self.proved).map(|(members, proved)| Block {
            members,
            matrix: principal(&self.matrix, members),
            negated: self.negated,
            integers: OnceCell::new(),
            proved,
        })
    }

    /// Returns the verdict that the problem is convex, if every block is proved.
    pub(crate) fn verdict(self) -> Option<Verdict<'a>> {
        if self.proved.contains(&false) {
            return None;
        }
        Some(Verdict { problem: self.problem, is_unconstrained: self.is_whole, curvature: Curvature::Convex })
    }
}

/// One connected block of a form.
pub(crate) struct Block<'a> {
    members: &'a [usize],
    matrix: SparseMatrix<&'a Rational>,
    negated: bool,
    integers: OnceCell<Matrix>,
    proved: &'a mut bool,
}

impl Block<'_> {
    /// Returns the rows of the form that make up the block, in increasing order.
    pub(crate) fn members(&self) -> &[usize] {
        self.members
    }

    /// Returns a positive multiple of the block in integers, in the minimising sense.
    pub(crate) fn integers(&self) -> &Matrix {
        self.integers.get_or_init(|| integral(&self.matrix, self.negated))
    }

    /// Tries to prove the block definite in floats, and tells whether it is now proved.
    pub(crate) fn try_cholesky(&mut self) -> bool {
        let round = |&value: &&Rational| negate_if(self.negated, Wide::from(value));
        *self.proved |= cholesky::proves_definite(&self.matrix, round);
        *self.proved
    }

    pub(crate) fn matrix(&self) -> &SparseMatrix<&Rational> {
        &self.matrix
    }

    /// Tries to prove the block definite in integers, and tells whether it is now proved.
    pub(crate) fn try_pivots(&mut self, pivots: &Pivots, budget: &Budget) -> Result<bool, Halt> {
        let is_whole = pivots.order.len() == self.members.len();
        *self.proved |= is_whole && proves_definite(&self.matrix, self.negated, pivots, budget)?;
        Ok(*self.proved)
    }

    /// Counts the block as proved if the reduction holds for its [`integers`](Self::integers).
    pub(crate) fn try_reduction(&mut self, reduction: &Reduction, budget: &Budget) -> Result<(), Halt> {
        *self.proved |= reduction.proves_semidefinite(self.integers(), budget)?;
        Ok(())
    }
}

/// Tells whether the row's diagonal entry is at least the sum of the sizes of its other entries.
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

/// Returns the rows that entries link to `start`, in order, and marks them as seen.
fn connected_block<T>(matrix: &SparseMatrix<T>, start: usize, seen: &mut [bool]) -> Vec<usize> {
    let mut members = vec![start];
    seen[start] = true;
    let mut next = 0;
    while let Some(&j) = members.get(next) {
        for (i, _) in matrix.column(j) {
            if !seen[i] {
                seen[i] = true;
                members.push(i);
            }
        }
        next += 1;
    }
    members.sort_unstable();
    members
}
