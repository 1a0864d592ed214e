//! Checks proofs for and against convexity: that `Q`, or `−Q` when maximising, is semidefinite on
//! the null space of the equality rows and the fixed variables.
//!
//! A refutation is one direction. A proof is two choices, each of them plain data:
//!
//! 1. A [`Form`], which is a symmetric matrix that is semidefinite only if the problem is convex. It
//!    is `Q` itself, or comes from the steps of a [`NullBasis`] or the weights of a penalty ([`restricted`]).
//! 2. For each connected block of the form that is not diagonally dominant, null vectors that remove
//!    some rows, and pivots by which the rest is proved [`definite`](super::definite) in integers.
//!
//! Nothing here makes those choices. The types check and record each one as it is made, so that a
//! search need not be checked again, and only they can make a [`Verdict`]. The record is the [`witness`].

mod basis;
mod form;
pub(crate) mod matrix;
mod restricted;
mod witness;

use std::cmp::Ordering;
use std::sync::Arc;

use num_traits::Zero;

pub(crate) use self::basis::NullBasis;
pub(crate) use self::form::{Block, Form};
pub(crate) use self::restricted::{MOST_ENTRIES, Reformulation, Restricted};
pub(crate) use self::witness::{ConvexityWitness, NullVector, check_witness};
use crate::problem::{Bounds, Problem, Sense};
use crate::scalar::{Dyadic, Integer, Rational, Ring, Scalar, Wide};
use crate::sparse::SparseMatrix;

/// What was proved about the objective, in the minimising sense.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Curvature {
    /// `dᵀQd ≥ 0` for every `d` that keeps the equalities.
    Convex,
    /// `dᵀQd < 0` for this direction, which has an entry per variable and keeps the equalities.
    Nonconvex { direction: Vec<Integer> },
    /// Nothing is proved: the budget or the memory ran out, or no witness was found.
    Unknown,
}

/// A checked proof or refutation of one problem's convexity.
#[derive(Clone)]
pub(crate) struct Verdict<'a> {
    problem: &'a Problem,
    /// Whether the verdict holds whatever the constraints are.
    is_unconstrained: bool,
    curvature: Curvature,
    witness: Option<Arc<ConvexityWitness>>,
}

/// A verdict with its own copy of the problem, so that it can outlive the original.
pub(crate) struct KeptVerdict {
    problem: Problem,
    is_unconstrained: bool,
    curvature: Curvature,
    witness: Option<Arc<ConvexityWitness>>,
}

impl KeptVerdict {
    pub(crate) fn new(verdict: Verdict<'_>) -> Self {
        let Verdict { problem, is_unconstrained, curvature, witness } = verdict;
        Self { problem: problem.clone(), is_unconstrained, curvature, witness }
    }

    /// Returns the same verdict for another problem, if all that it rests on is the same there.
    pub(crate) fn carried_to<'b>(&self, other: &'b Problem) -> Option<Verdict<'b>> {
        let Self { problem, is_unconstrained, curvature, witness } = self;
        let (curvature, witness) = (curvature.clone(), witness.clone());
        Verdict { problem, is_unconstrained: *is_unconstrained, curvature, witness }.carried_to(other)
    }
}

impl<'a> Verdict<'a> {
    /// Returns the verdict that the problem is not convex, if the direction proves that.
    pub(crate) fn refuted_by(problem: &'a Problem, direction: &[Integer]) -> Option<Self> {
        if !refutes(problem, direction) {
            return None;
        }
        Some(Self {
            problem,
            is_unconstrained: false,
            curvature: Curvature::Nonconvex { direction: direction.to_vec() },
            witness: None,
        })
    }

    /// Returns the direction that refutes convexity, or `None` if the problem is convex.
    pub(crate) fn direction(&self) -> Option<&[Integer]> {
        if let Curvature::Nonconvex { direction } = &self.curvature { Some(direction) } else { None }
    }

    /// Returns the proof of convexity, or `None` if the problem is not convex.
    pub(crate) fn witness(&self) -> Option<&Arc<ConvexityWitness>> {
        self.witness.as_ref()
    }

    /// Returns the same verdict for another problem, if all that it rests on is the same there.
    pub(crate) fn carried_to<'b>(&self, other: &'b Problem) -> Option<Verdict<'b>> {
        let this = self.problem;
        let same_objective = this.sense == other.sense && same_matrix(&this.hessian, &other.hessian);
        let equalities = |problem: &Problem| -> Vec<bool> {
            problem.variable_bounds.iter().chain(&problem.row_bounds).map(Bounds::is_equality).collect()
        };
        let same_space = || equalities(this) == equalities(other) && same_matrix(&this.matrix, &other.matrix);
        let holds = same_objective && (self.is_unconstrained || same_space());
        holds.then(|| Verdict {
            problem: other,
            is_unconstrained: self.is_unconstrained,
            curvature: self.curvature.clone(),
            witness: self.witness.clone(),
        })
    }

    /// Tells whether this is the very problem that was checked.
    pub(super) fn concerns(&self, problem: &Problem) -> bool {
        std::ptr::eq(self.problem, problem)
    }

    pub(super) fn into_curvature(self) -> Curvature {
        self.curvature
    }
}

/// Compares entries by their terms, since a long rational's own `==` can overflow the stack.
fn same_matrix(a: &SparseMatrix<Rational>, b: &SparseMatrix<Rational>) -> bool {
    let same = |(a, b): (&Rational, &Rational)| a.numer() == b.numer() && a.denom() == b.denom();
    (a.rows(), a.starts(), a.indices()) == (b.rows(), b.starts(), b.indices())
        && a.values().iter().zip(b.values()).all(same)
}

/// Tells whether the direction proves the problem nonconvex: it has an entry per variable, moves no fixed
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

/// Compares the exact sum of the products with zero.
fn sign_of_sum<'a>(terms: impl Iterator<Item = (&'a Rational, Dyadic)>) -> Ordering {
    let (values, factors): (Vec<_>, Vec<_>) = terms.filter(|(_, factor)| !factor.is_zero()).unzip();
    Dyadic::dot(Rational::clear_denominators(&values).0.iter().zip(&factors)).to_wide().cmp(&Wide::ZERO)
}
