//! Chooses the members, weights and pivots of an enclosure's two Gram matrices.
//!
//! Each is tried as it stands in machine words. If it is not definite, its exact dependencies are
//! set aside; and if that does not help, it is factorised with more bits.

use super::dependencies::{Dependencies, among_rows, among_variables};
use crate::budget::Budget;
use crate::certificate::convexity::matrix::Matrix;
use crate::certificate::definite::{Pivots, WORD_BITS};
use crate::certificate::enclosure::{
    CheckedEnclosure, FeasiblePoint, Flaw, Growth, Residuals, RowGram, VariableGram, hessian_factor,
    row_factors,
};
use crate::certificate::vector::SparseVector;
use crate::ordering::{Ordering, minimum_degree};
use crate::problem::Problem;
use crate::refine::face::Face;
use crate::scaling::Scaling;

/// Fewer bits prove a larger eigenvalue, and so a narrower enclosure. Most matrices need no more than these.
const SHORT_BITS: usize = 42;

/// The lengths of the factor's entries beyond a word, each with the cost of a product in those of words.
const LONG_BITS: [(usize, f64); 3] = [(126, 8.0), (254, 20.0), (1022, 200.0)];

/// A factorisation of this many products of words takes about 10 ms, and is always worth trying.
const SLIGHT_WORK: f64 = 1e7;

/// A vector is dense if it alone would fill this many times the entries of all the sparser ones.
const DENSE_FILL: f64 = 16.0;

/// A dense vector fills at least this many entries of a Gram matrix.
const LEAST_DENSE_FILL: f64 = 1e5;

/// No Gram matrix takes more products than this to multiply out.
const MOST_PRODUCTS: f64 = 3e8;

/// Dense vectors are taken in only up to this many products, since their fill makes all else dear.
const MOST_DENSE_PRODUCTS: f64 = 1e7;

pub(super) struct Search<'a> {
    pub(super) problem: &'a Problem,
    pub(super) face: &'a Face,
    /// The scaling of the last round, under which the problem is equilibrated.
    pub(super) scaling: &'a Scaling,
    pub(super) most_work: f64,
    pub(super) budget: &'a Budget,
}

/// What turns proved growth into an enclosure.
type Conclude<'a> = dyn Fn(&Growth<'_, '_, 'a>) -> Result<CheckedEnclosure<'a>, Flaw> + 'a;

/// What proves a Gram matrix definite on some pivots, and goes on from there.
type Prove<'p, T> = dyn Fn(Pivots, Vec<SparseVector>) -> Result<T, Flaw> + 'p;

impl Search<'_> {
    /// Proves that a feasible point lies near the one measured.
    pub(super) fn feasible_point<'a>(&self, residuals: &'a Residuals<'a>) -> Result<FeasiblePoint<'a>, Flaw> {
        let (problem, n) = (self.problem, self.problem.variables());
        let is_tight = |i: usize| self.face.0[n + i].side.is_some();
        let lengths: Vec<Option<usize>> = (0..n)
            .map(|j| {
                self.face.0[j]
                    .side
                    .is_none()
                    .then(|| problem.matrix.column(j).filter(|&(i, _)| is_tight(i)).count())
            })
            .collect();
        let attempt = |moves: &[bool]| {
            // A tight row in which nothing moves must hold as it is.
            let mut is_moved = vec![false; problem.rows()];
            problem
                .matrix
                .entries()
                .filter(|&(i, j, _)| moves[j] && is_tight(i))
                .for_each(|(i, ..)| is_moved[i] = true);
            let rows = members(&is_moved);
            let weight = |j: usize| (self.scaling.variables[j] + self.scaling.objective / 2) as i32;
            let weights = (0..n).map(|j| (moves[j] && lengths[j] > Some(0)).then(|| weight(j))).collect();
            let gram = RowGram::new(residuals, &rows, weights, self.budget)?;
            let may_be_definite = rows.len() <= members(moves).len();
            let dependencies = || among_rows(problem, &rows, moves, self.budget);
            let prove = |pivots, dependencies| gram.prove(pivots, dependencies, self.budget);
            self.factorise(gram.matrix(), &rows, may_be_definite, &dependencies, &prove)
        };
        first_success(choices_of_terms(&lengths).iter().map(|moves| attempt(moves)))
    }

    /// Proves that the point measured is feasible as it stands.
    pub(super) fn point_itself<'a>(&self, residuals: &'a Residuals<'a>) -> Result<FeasiblePoint<'a>, Flaw> {
        let gram = RowGram::new(residuals, &[], vec![None; self.problem.variables()], self.budget)?;
        gram.prove(Pivots { order: Vec::new(), bits: SHORT_BITS }, Vec::new(), self.budget)
    }

    /// Proves that the objective grows away from the feasible point, and concludes from that.
    ///
    /// If `rows_are_dear`, the curvature alone is tried first.
    pub(super) fn growth<'a>(
        &self,
        feasible: &FeasiblePoint<'a>,
        rows_are_dear: bool,
        conclude: &Conclude<'a>,
    ) -> Result<CheckedEnclosure<'a>, Flaw> {
        let (problem, n) = (self.problem, self.problem.variables());
        let is_binding: Vec<bool> = (0..problem.rows()).map(|i| feasible.is_binding(i)).collect();
        let is_free: Vec<bool> = self.face.0[..n].iter().map(|condition| condition.zero_multiplier).collect();
        // A variable between two bounds need not be free, at the price of the radius.
        let is_boxed = |j: usize| problem.variable_bounds[j].finite().count() == 2;
        let must_be_free: Vec<bool> = (0..n).map(|j| is_free[j] && !is_boxed(j)).collect();
        let weights = self.row_weights();

        let attempt = |is_free: &[bool], is_last: bool| {
            let variables = members(is_free);
            let mut lengths: Vec<Option<usize>> =
                is_binding.iter().map(|&binds| binds.then_some(0)).collect();
            for (i, _, _) in problem.matrix.entries().filter(|&(_, j, _)| is_free[j]) {
                lengths[i] = lengths[i].map(|length| length + 1);
            }
            let is_curved = |j: &&usize| problem.hessian.column(**j).len() > 0;
            let most_rank =
                variables.iter().filter(is_curved).count() + lengths.iter().filter(|&&l| l > Some(0)).count();
            let may_be_definite = variables.len() <= most_rank;
            if !may_be_definite && !is_last {
                return Err(Flaw::NotDefinite);
            }
            let mut choices = choices_of_terms(&lengths);
            if rows_are_dear && variables.iter().all(|j| is_curved(&j)) {
                choices.insert(0, vec![false; lengths.len()]);
            }
            first_success(choices.iter().map(|counts| {
                let weights =
                    weights.iter().zip(counts).map(|(&weight, &counts)| counts.then_some(weight)).collect();
                let gram = VariableGram::new(feasible, &variables, weights, self.budget)?;
                let dependencies = || match is_last {
                    true => among_variables(problem, &variables, &is_binding, self.budget),
                    false => Ok(None),
                };
                let prove =
                    |pivots, dependencies| conclude(&gram.prove(pivots, dependencies, self.budget)?);
                self.factorise(gram.matrix(), &variables, may_be_definite, &dependencies, &prove)
            }))
        };
        if must_be_free == is_free {
            return attempt(&is_free, true);
        }
        match attempt(&is_free, false) {
            Err(Flaw::NotDefinite | Flaw::Distance) => attempt(&must_be_free, true),
            outcome => outcome,
        }
    }

    /// The weights under which the binding rows count as much as `Q` does in the equilibrated problem.
    fn row_weights(&self) -> Vec<i32> {
        let common = (hessian_factor(self.problem).exponent() - self.scaling.objective) / 2;
        let weight = |(scale, factor): (&i64, i64)| (scale + common - factor) as i32;
        self.scaling.rows.iter().zip(row_factors(self.problem)).map(weight).collect()
    }

    /// Finds pivots, and dependencies if it takes them, for which `prove` succeeds.
    fn factorise<T>(
        &self,
        matrix: &Matrix,
        members: &[usize],
        may_be_definite: bool,
        find_dependencies: &dyn Fn() -> Result<Option<Dependencies>, Flaw>,
        prove: &Prove<'_, T>,
    ) -> Result<T, Flaw> {
        let mut ordering = minimum_degree(matrix, members).ok_or(Flaw::NotDefinite)?;
        let attempt = |ordering: &Ordering, bits: usize, cost: f64, vectors: &[SparseVector]| {
            if ordering.work * cost > self.most_work.max(SLIGHT_WORK) {
                return Err(Flaw::NotDefinite);
            }
            prove(Pivots { order: ordering.rows.clone(), bits }, vectors.to_vec())
        };
        let is_final = |outcome: &Result<T, Flaw>| !matches!(outcome, Err(Flaw::NotDefinite));
        if may_be_definite && ordering.work <= SLIGHT_WORK {
            let outcome = attempt(&ordering, SHORT_BITS, 1.0, &[]);
            if is_final(&outcome) {
                return outcome;
            }
        }
        if may_be_definite {
            let outcome = attempt(&ordering, WORD_BITS, 1.0, &[]);
            if is_final(&outcome) || ordering.work > self.most_work.max(SLIGHT_WORK) {
                return outcome;
            }
        }
        let Some(Dependencies { is_dependent, vectors }) = find_dependencies()? else {
            // Whether the matrix is singular is not known, so more bits are worth only a slight effort.
            let (bits, cost) = LONG_BITS[0];
            let is_slight = may_be_definite && ordering.work * cost <= SLIGHT_WORK;
            return if is_slight { attempt(&ordering, bits, cost, &[]) } else { Err(Flaw::NotDefinite) };
        };
        ordering.rows.retain(|&row| !is_dependent[row]);
        let words = (!vectors.is_empty()).then_some((WORD_BITS, 1.0));
        let mut outcomes =
            words.into_iter().chain(LONG_BITS).map(|(bits, cost)| attempt(&ordering, bits, cost, &vectors));
        outcomes.find(is_final).unwrap_or(Err(Flaw::NotDefinite))
    }
}

/// The indices that are marked.
fn members(marks: &[bool]) -> Vec<usize> {
    (0..marks.len()).filter(|&k| marks[k]).collect()
}

/// The sets of terms to try in a Gram matrix, given the length of each vector that may be one.
///
/// Leaving a term out only makes the matrix smaller, so the dense ones are left out at first.
fn choices_of_terms(lengths: &[Option<usize>]) -> Vec<Vec<bool>> {
    let mut sorted: Vec<usize> = lengths.iter().flatten().copied().collect();
    sorted.sort_unstable();
    let products = |lengths: &[usize]| lengths.iter().map(|&length| (length as f64).powi(2)).sum::<f64>();
    let (mut sparse_products, mut sparse_count) = (0.0, 0);
    for &length in &sorted {
        let fill = products(&[length]);
        if fill > LEAST_DENSE_FILL.max(DENSE_FILL * sparse_products) {
            break;
        }
        (sparse_products, sparse_count) = (sparse_products + fill, sparse_count + 1);
    }
    let shorter_than =
        |most: usize| lengths.iter().map(|length| length.is_some_and(|length| length < most)).collect();
    let mut choices = Vec::new();
    if sparse_products <= MOST_PRODUCTS {
        choices.push(shorter_than(sorted.get(sparse_count).copied().unwrap_or(usize::MAX)));
    }
    // Where most vectors are dense, so is the problem, and its Gram matrix costs no more than usual.
    let most = if 2 * sparse_count < sorted.len() { MOST_PRODUCTS } else { MOST_DENSE_PRODUCTS };
    if sparse_count < sorted.len()
        && products(&sorted) <= most.max(DENSE_FILL * sparse_products).min(MOST_PRODUCTS)
    {
        choices.push(shorter_than(usize::MAX));
    }
    choices
}

/// The first outcome that is a success or a halt, or else the last.
fn first_success<T>(outcomes: impl Iterator<Item = Result<T, Flaw>>) -> Result<T, Flaw> {
    let mut last = Flaw::NotDefinite;
    for outcome in outcomes {
        match outcome {
            Ok(_) | Err(Flaw::Halted(_)) => return outcome,
            Err(flaw) => last = flaw,
        }
    }
    Err(last)
}
