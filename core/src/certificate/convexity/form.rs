//! Proves a symmetric matrix semidefinite, one connected block at a time.
//!
//! Gershgorin's theorem proves a block whose rows are all diagonally dominant. Each other block
//! stays open until some of its rows are proved definite and null vectors remove the others.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::sync::Arc;

use num_traits::{Signed, Zero};

use super::matrix::{Matrix, Part, integral, principal, product};
use super::witness::{BlockProof, Construction};
use super::{ConvexityWitness, Curvature, NullVector, Verdict};
use crate::budget::{Budget, Halt};
use crate::certificate::definite::{Pivots, proves_definite};
use crate::certificate::tally::{Tally, Term};
use crate::problem::{Problem, Sense};
use crate::scalar::Rational;
use crate::sparse::SparseMatrix;

/// A symmetric matrix that is semidefinite, in the problem's sense, only if the problem is convex.
pub(crate) struct Form<'a> {
    pub(super) problem: &'a Problem,
    pub(super) upper: Cow<'a, SparseMatrix<Rational>>,
    /// The variable that each row stems from, in increasing order.
    pub(super) variables: Vec<usize>,
    pub(super) construction: Construction,
}

impl<'a> Form<'a> {
    /// Takes the problem's `Q`, on the whole space.
    pub(crate) fn whole(problem: &'a Problem) -> Self {
        Self {
            problem,
            upper: Cow::Borrowed(problem.hessian()),
            variables: (0..problem.variables()).collect(),
            construction: Construction::Whole,
        }
    }

    pub(crate) fn size(&self) -> usize {
        self.upper.columns()
    }

    /// Finds the connected blocks that have a row which is not diagonally dominant.
    pub(crate) fn blocks(&self) -> Blocks<'a, '_> {
        let matrix = self.upper.mirrored();
        let negated = self.problem.sense() == Sense::Maximize;
        let mut seen = vec![false; matrix.columns()];
        let (mut members, mut tally) = (Vec::new(), Tally::zero());
        for row in 0..matrix.columns() {
            if !seen[row] && !is_dominant(&matrix, row, negated, &mut tally) {
                members.push(connected_block(&matrix, row, &mut seen));
            }
        }
        Blocks { form: self, matrix, negated, proofs: vec![None; members.len()], members }
    }
}

/// The blocks of a form that need a proof, and which of them have one.
pub(crate) struct Blocks<'a, 'form> {
    form: &'form Form<'a>,
    matrix: SparseMatrix<&'form Rational>,
    negated: bool,
    members: Vec<Vec<usize>>,
    proofs: Vec<Option<BlockProof>>,
}

impl<'a> Blocks<'a, '_> {
    pub(crate) fn iter_mut(&mut self) -> impl Iterator<Item = Block<'_>> {
        self.members.iter().zip(&mut self.proofs).map(|(members, proof)| Block {
            variables: &self.form.variables,
            members,
            matrix: principal(&self.matrix, members),
            negated: self.negated,
            integers: OnceCell::new(),
            definite: None,
            proof,
        })
    }

    /// Returns the verdict that the problem is convex, if every block is proved.
    pub(crate) fn verdict(self) -> Option<Verdict<'a>> {
        let blocks = self.proofs.into_iter().collect::<Option<_>>()?;
        Some(Verdict {
            problem: self.form.problem,
            is_unconstrained: self.form.construction == Construction::Whole,
            curvature: Curvature::Convex,
            witness: Some(Arc::new(ConvexityWitness { form: self.form.construction.clone(), blocks })),
        })
    }
}

/// One connected block of a form. Its methods number its rows from zero.
pub(crate) struct Block<'a> {
    members: &'a [usize],
    matrix: SparseMatrix<&'a Rational>,
    negated: bool,
    integers: OnceCell<Matrix>,
    /// The variable of each row of the whole form.
    variables: &'a [usize],
    /// These pivots have proved the submatrix in their rows definite.
    definite: Option<Pivots>,
    proof: &'a mut Option<BlockProof>,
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

    /// Returns the variable that each row stems from, in increasing order.
    pub(super) fn variables(&self) -> Vec<usize> {
        self.members.iter().map(|&row| self.variables[row]).collect()
    }

    /// Returns the block as it stands in the form, in the problem's sense.
    pub(crate) fn matrix(&self) -> &SparseMatrix<&Rational> {
        &self.matrix
    }

    /// Tells whether the pivots prove the submatrix in their rows definite, and keeps them if so.
    pub(crate) fn try_pivots(&mut self, pivots: Pivots, budget: &Budget) -> Result<bool, Halt> {
        let is_definite = proves_definite(&self.matrix, self.negated, &pivots, budget)?;
        if is_definite {
            self.definite = Some(pivots);
        }
        Ok(is_definite)
    }

    /// Counts the block as proved if the vectors remove just the rows outside the definite submatrix.
    ///
    /// Adding a multiple of each null vector in turn clears the removed rows of any `x`, and leaves
    /// `xᵀMx` as it was. So `M` is semidefinite if its other rows and columns are.
    pub(crate) fn close(&mut self, null_vectors: Vec<NullVector>, budget: &Budget) -> Result<bool, Halt> {
        let Some(pivots) = self.definite.clone() else { return Ok(false) };
        let size = self.members.len();
        let (mut kept, mut kernel) = (vec![true; size], Matrix::zeros(size, 0));
        for NullVector { removes, entries } in &null_vectors {
            // Two entries in one row could cancel.
            let rows_increase = entries.0.is_sorted_by(|a, b| a.0 < b.0);
            let avoids_removed = entries.0.iter().all(|&(i, _)| i < size && kept[i]);
            let meets_own_row = entries.0.iter().any(|(i, value)| i == removes && !value.is_zero());
            if !(rows_increase && avoids_removed && meets_own_row) {
                return Ok(false);
            }
            kept[*removes] = false;
            kernel.push_column(entries.0.iter().map(|(i, value)| (*i, value.into())));
        }
        // The pivots are distinct rows, or they would have proved nothing.
        if pivots.order.len() + null_vectors.len() != size || pivots.order.iter().any(|&row| !kept[row]) {
            return Ok(false);
        }
        if !null_vectors.is_empty()
            && !product(self.integers(), &kernel, Part::Whole, budget)?.values().is_empty()
        {
            return Ok(false);
        }
        let variables = self.variables();
        *self.proof = BlockProof { null_vectors, pivots }.renamed(|row| Some(variables[row]));
        Ok(true)
    }
}

/// Tells whether the row's diagonal entry is at least the sum of the sizes of its other entries.
fn is_dominant(matrix: &SparseMatrix<&Rational>, row: usize, negated: bool, excess: &mut Tally) -> bool {
    if let [only] = matrix.values_of(row) {
        return matrix.rows_of(row) == [row] && only.numer().is_negative() == negated;
    }
    excess.clear();
    for (j, value) in matrix.column(row) {
        let counts_down = if j == row { negated } else { value.numer().is_positive() };
        excess.add(value, if counts_down { Term::ONE.negated() } else { Term::ONE });
    }
    excess.sign().is_ge()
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
