//! Decides a form `Q` on the null space of equations `E`, by way of forms on a whole space.
//!
//! - `ZᵀQZ`, for a [`basis`](super::basis) `Z` of the null space, settles the question either way.
//! - `Q + EᵀWE` equals `Q` on the null space, so it proves convexity if it is semidefinite for some
//!   `W`. It stays sparse where `Z` does not. A direction in which it curves down is only a guess.

use num_traits::{One, Zero};

use super::basis::null_basis;
use super::search::{penalty_weights, project};
use super::witness::{Matrix, congruent};
use super::{Curvature, decide_form, integral, negate_if, principal, refutes};
use crate::budget::{Budget, Halt};
use crate::problem::{Problem, Sense};
use crate::scalar::gcd::primitive;
use crate::scalar::{Dyadic, Integer, Rational, Ring, Scalar};
use crate::sparse::SparseMatrix;

/// A matrix is cheap if it has at most this many times the entries of the data, or few in all.
const CHEAP_FILL: usize = 16;
const FEW_ENTRIES: usize = 1 << 12;
/// No matrix with more entries is formed: it would take gigabytes.
const MOST_ENTRIES: usize = 1 << 24;
/// The powers of two by which penalties outweigh `Q`. The last leaves `Q` a quarter of a float's digits.
const PENALTIES: [i64; 3] = [8, 24, 40];

/// A problem's curvature in the variables that are not fixed.
pub(super) struct Restricted<'a> {
    problem: &'a Problem<Rational>,
    free: Vec<usize>,
    /// A positive multiple of `Q`, in integers.
    form: Matrix,
    /// A positive multiple of each equality row, in integers.
    equations: Matrix,
}

impl<'a> Restricted<'a> {
    pub(super) fn new(problem: &'a Problem<Rational>) -> Self {
        let free: Vec<usize> =
            (0..problem.variables()).filter(|&j| !problem.variable_bounds()[j].is_equality()).collect();
        let form = integral(&principal(&problem.hessian().mirrored(), &free), false);
        let (rows, mut equations) = (problem.matrix().transposed(), Matrix::zeros(free.len(), 0));
        for i in (0..problem.rows()).filter(|&i| problem.row_bounds()[i].is_equality()) {
            let (places, values): (Vec<_>, Vec<_>) =
                rows.column(i).filter_map(|(j, &a)| Some((free.binary_search(&j).ok()?, a))).unzip();
            equations.push_column(places.into_iter().zip(Rational::clear_denominators(&values).0));
        }
        Self { problem, free, form, equations: equations.transposed().map(|_, _, &a| a.clone()) }
    }

    /// The verdict. `guess` may be a direction that curves down but leaves the null space.
    pub(super) fn decide(&self, guess: Option<&[Integer]>, budget: &Budget) -> Result<Curvature, Halt> {
        let data = self.free.len() + self.form.values().len() + self.equations.values().len();
        let mut verdict = self.by_basis(FEW_ENTRIES + CHEAP_FILL * data, budget)?;
        if let (Curvature::Unknown, Some(guess)) = (&verdict, guess) {
            let guess: Vec<Integer> = self.free.iter().map(|&j| guess[j].clone()).collect();
            verdict = self.by_projection(&guess, budget)?;
        }
        for penalty in PENALTIES {
            if verdict == Curvature::Unknown {
                verdict = self.by_penalty(penalty, budget)?;
            }
        }
        if verdict == Curvature::Unknown { self.by_basis(MOST_ENTRIES, budget) } else { Ok(verdict) }
    }

    /// Decides `ZᵀQZ`, unless it or `Z` has more than `limit` entries.
    pub(super) fn by_basis(&self, limit: usize, budget: &Budget) -> Result<Curvature, Halt> {
        let Some(basis) = null_basis(&self.equations, limit, budget)? else { return Ok(Curvature::Unknown) };
        Ok(match self.decide_congruent(&self.form, &basis, limit, budget)? {
            Curvature::Nonconvex { direction } => {
                let (steps, rows) =
                    (direction.iter().map(Dyadic::from).collect::<Vec<_>>(), basis.transposed());
                let entry = |j| Dyadic::dot(rows.column(j).map(|(k, &z)| (z, &steps[k]))).to_integer(0);
                self.checked((0..self.free.len()).map(entry).collect())
            }
            verdict => verdict,
        })
    }

    /// Tries `Q + EᵀWE`, which is `XᵀMX` for `M = diag(Q, W)` and `X` the identity above `E`.
    pub(super) fn by_penalty(&self, penalty: i64, budget: &Budget) -> Result<Curvature, Halt> {
        let size = self.free.len();
        let total = size + self.equations.rows();
        let (mut form, mut change) = (Matrix::zeros(total, 0), Matrix::zeros(total, 0));
        for j in 0..size {
            form.push_column(self.form.column(j).map(|(i, q)| (i, q.clone())));
            let image = self.equations.column(j).map(|(i, a)| (size + i, a.clone()));
            change.push_column([(j, Dyadic::one())].into_iter().chain(image));
        }
        for (i, weight) in penalty_weights(&self.form, &self.equations, penalty).into_iter().enumerate() {
            form.push_column([(size + i, negate_if(self.problem.sense() == Sense::Maximize, weight))]);
        }
        match self.decide_congruent(&form, &change, MOST_ENTRIES, budget)? {
            Curvature::Nonconvex { direction } => self.by_projection(&direction, budget),
            verdict => Ok(verdict),
        }
    }

    fn by_projection(&self, guess: &[Integer], budget: &Budget) -> Result<Curvature, Halt> {
        Ok(project(&self.equations, guess, budget)?.map_or(Curvature::Unknown, |found| self.checked(found)))
    }

    /// Decides `XᵀMX` on its whole space, unless it may have more than `limit` entries.
    fn decide_congruent(
        &self,
        form: &Matrix,
        change: &Matrix,
        limit: usize,
        budget: &Budget,
    ) -> Result<Curvature, Halt> {
        let mut lengths = vec![0.0; change.rows()];
        change.indices().iter().for_each(|&i| lengths[i] += 1.0);
        let terms: f64 = form.entries().map(|(i, j, _)| lengths[i] * lengths[j]).sum();
        if terms.min((change.columns() as f64).powi(2)) > limit as f64 {
            return Ok(Curvature::Unknown);
        }
        let whole = congruent(form, change, budget)?;
        let shift = whole.values().iter().map(Dyadic::fraction_bits).max().unwrap_or(0) as i64;
        let mut upper = SparseMatrix::zeros(whole.rows(), 0);
        for j in 0..whole.columns() {
            let entries = whole.column(j).take_while(|&(i, _)| i <= j);
            upper.push_column(entries.map(|(i, value)| (i, Rational::from(value.to_integer(shift)))));
        }
        decide_form(&upper, self.problem.sense(), budget)
    }

    /// The verdict that a direction in the free variables proves.
    fn checked(&self, steps: Vec<Integer>) -> Curvature {
        let mut direction = vec![Integer::zero(); self.problem.variables()];
        self.free.iter().zip(primitive(steps)).for_each(|(&j, step)| direction[j] = step);
        if refutes(self.problem, &direction) {
            Curvature::Nonconvex { direction }
        } else {
            Curvature::Unknown
        }
    }
}
