//! Finds the exact dependencies among tight rows, or among free variables.
//!
//! Elimination modulo a prime picks an independent set, and each other member is solved for.
//! Dependencies mostly come from a problem's structure, and are short. Long ones are given up.

use num_traits::Zero;

use crate::budget::Budget;
use crate::certificate::convexity::matrix::Matrix;
use crate::certificate::enclosure::Flaw;
use crate::certificate::vector::SparseVector;
use crate::linear::{Elimination, Unsolved};
use crate::problem::Problem;
use crate::scalar::{Integer, Rational, Scalar};

/// The most entries of the system, summed over all of its solves.
const MOST_WORK: usize = 200_000_000;

/// A dependency may take this many bytes for each member, beside the factors: numbers of 4,096 bits.
const BYTES_PER_MEMBER: u64 = 512;

/// The members that depend on the others, and how.
pub(super) struct Dependencies {
    pub(super) is_dependent: Vec<bool>,
    pub(super) vectors: Vec<SparseVector>,
}

/// The dependencies among `rows`, on the variables that move.
pub(super) fn among_rows(
    problem: &Problem,
    rows: &[usize],
    moves: &[bool],
    budget: &Budget,
) -> Result<Option<Dependencies>, Flaw> {
    let mut system = System::new(rows, problem.rows());
    for j in (0..problem.variables()).filter(|&j| moves[j]) {
        system.push(problem.matrix.column(j));
    }
    system.null_vectors(budget)
}

/// The directions in `variables` along which neither `Q·x` nor a binding row changes.
pub(super) fn among_variables(
    problem: &Problem,
    variables: &[usize],
    is_binding: &[bool],
    budget: &Budget,
) -> Result<Option<Dependencies>, Flaw> {
    let mut system = System::new(variables, problem.variables());
    let (hessian, rows) = (problem.hessian.mirrored(), problem.matrix.transposed());
    for j in 0..problem.variables() {
        system.push(hessian.column(j).map(|(i, &entry)| (i, entry)));
    }
    for i in (0..problem.rows()).filter(|&i| is_binding[i]) {
        system.push(rows.column(i).map(|(j, &entry)| (j, entry)));
    }
    system.null_vectors(budget)
}

/// The budget that admits only a short solution in so many unknowns, for a right-hand side of `bits`.
pub(super) fn short_budget(
    elimination: &Elimination<'_>,
    unknowns: usize,
    bits: usize,
    budget: &Budget,
) -> Budget {
    let bytes = (BYTES_PER_MEMBER + bits as u64 / 4) * (unknowns as u64 + 1024);
    Budget { memory: Some(elimination.factor_bytes() + bytes), ..budget.clone() }
}

/// Homogeneous equations in some members of a larger set.
struct System<'a> {
    members: &'a [usize],
    /// The place of each of the set among the members.
    places: Vec<Option<usize>>,
    /// Each column is an equation, in integers.
    equations: Matrix,
}

impl<'a> System<'a> {
    fn new(members: &'a [usize], count: usize) -> Self {
        let mut places = vec![None; count];
        members.iter().enumerate().for_each(|(place, &member)| places[member] = Some(place));
        Self { members, places, equations: Matrix::zeros(members.len(), 0) }
    }

    fn push<'r>(&mut self, terms: impl Iterator<Item = (usize, &'r Rational)>) {
        let (places, values): (Vec<usize>, Vec<&Rational>) =
            terms.filter_map(|(k, value)| Some((self.places[k]?, value))).unzip();
        if !places.is_empty() {
            self.equations.push_column(places.into_iter().zip(Rational::clear_denominators(&values).0));
        }
    }

    fn null_vectors(&self, budget: &Budget) -> Result<Option<Dependencies>, Flaw> {
        self.solve(budget).or_else(|unsolved| Ok(unsolved.or_none()?))
    }

    fn solve(&self, budget: &Budget) -> Result<Option<Dependencies>, Unsolved> {
        let elimination = Elimination::new(&self.equations, 0, budget)?;
        let dependent: Vec<usize> =
            (0..self.members.len()).filter(|&place| !elimination.is_pivot(place)).collect();
        if dependent.len() * self.equations.values().len() > MOST_WORK {
            return Ok(None);
        }
        let budget = short_budget(&elimination, self.members.len(), 0, budget);
        let columns = self.equations.transposed();
        let mut found = Dependencies { is_dependent: vec![false; self.places.len()], vectors: Vec::new() };
        for place in dependent {
            let mut rhs = vec![Integer::zero(); self.equations.columns()];
            columns.column(place).for_each(|(k, entry)| rhs[k] = -entry.to_integer(0));
            let solution = elimination.solve(&rhs, &budget)?;
            let others =
                self.members.iter().copied().zip(solution.numerators).filter(|(_, value)| !value.is_zero());
            let first = (self.members[place], solution.denominator);
            found.vectors.push(SparseVector([first].into_iter().chain(others).collect()));
            found.is_dependent[self.members[place]] = true;
        }
        Ok(Some(found))
    }
}
