//! Shrinks a conflict until it is irreducible: without any one of its members, the rest can hold.
//!
//! Write each side and bound as `aₖᵀx ≥ bₖ`. A Farkas vector gives them weights `w ≥ 0` with
//! `Σ wₖaₖ = 0` and `Σ wₖbₖ = 1`, and the irreducible conflicts are the supports of the vertices of
//! that *alternative polyhedron* (Gleeson and Ryan, *ORSA J. Comput.* 2, 1990).
//!
//! The smallest is NP-hard to find, so a few linear programs over the polyhedron look for a small
//! one. The proof is one of rank: if `Σ wₖaₖ = 0` has only the multiples of one solution on the
//! members, then no fewer of them have a Farkas vector, so by Farkas' lemma they can hold.

use num_traits::{One, Signed, Zero};

use super::auxiliary::linear_program;
use super::{Boosts, single};
use crate::budget::{Budget, deadline_after};
use crate::certificate::kkt::Sum;
use crate::certificate::{Limit, Solution};
use crate::exact::kernel::{Kernel, kernel};
use crate::problem::{Bounds, Problem, Sense};
use crate::refine::context::Context;
use crate::refine::{Phase, Settings};
use crate::scalar::gcd::primitive;
use crate::scalar::{Dyadic, Integer, Rational, Ring, Scalar, Wide, compare};
use crate::sparse::SparseMatrix;

/// The search starts this many times, each time away from the conflicts that it has seen.
const STARTS: usize = 4;

/// From each start it solves at most this many linear programs.
const DESCENTS: usize = 3;

/// A member of a conflict that has been seen costs this many times more at the next start.
const PENALTY: f64 = 8.0;

/// The search is given up at a linear program that takes more refinements than this.
const MOST_REFINEMENTS: u32 = 10;

/// Replaces the conflict of an infeasible `solution` by one that is no larger. Returns whether
/// that is proved irreducible.
pub(crate) fn minimise(
    problem: &Problem,
    solution: &mut Solution,
    boosts: &mut Boosts<'_>,
    context: &mut Context<'_>,
) -> bool {
    if solution.conflict().is_none() {
        return false;
    }
    // The conflict of sides that cross is irreducible as it is.
    if problem.has_crossed_sides() {
        return true;
    }
    context.recorder.enter(Phase::Conflict);
    // The search may fail, so it leaves half of the time to the proof, and does not pivot at length.
    let may_pivot = std::mem::take(&mut boosts.may_pivot);
    let deadline = context.budget.time_left().and_then(|left| deadline_after(left.as_secs_f64() / 2.0));
    context.aside(deadline, |context| search(problem, solution, boosts, context));
    boosts.may_pivot = may_pivot;
    reduce(problem, solution, &context.budget)
}

fn size(solution: &Solution) -> usize {
    solution.conflict().map_or(usize::MAX, <[Limit]>::len)
}

/// Minimises weighted sums over the alternative polyhedron, and keeps the smallest conflict in `best`.
///
/// A weight that was large costs less the next time, so that the sum comes closer to a count.
fn search(problem: &Problem, best: &mut Solution, boosts: &mut Boosts<'_>, context: &mut Context<'_>) {
    let mut alternative = Alternative::new(problem);
    let settings = Settings { max_refinements: MOST_REFINEMENTS, diagnose: false, ..Settings::default() };
    let mut penalties = vec![1.0; alternative.limits.len()];
    for _ in 0..STARTS {
        let (mut prices, mut last_size) = (penalties.clone(), usize::MAX);
        for descent in 0..DESCENTS {
            if size(best) <= 2 || context.budget.check().is_err() {
                return;
            }
            alternative.set_prices(&prices);
            let solved = single::solve(&alternative.program, None, &settings, boosts, context).solution;
            let Some(weights) = solved.point().map(|point| &point.x) else { return };
            let Some(found) = Solution::infeasible(problem, alternative.farkas_vector(problem, weights))
            else {
                return;
            };
            let found_size = size(&found);
            if found_size < size(best) {
                *best = found;
            }
            if found_size >= last_size {
                break;
            }
            last_size = found_size;
            for (k, share) in alternative.shares(weights).into_iter().enumerate() {
                prices[k] = 1.0 / (1.0 + share * found_size as f64);
                if descent == 0 && !weights[k].is_zero() {
                    penalties[k] *= PENALTY;
                }
            }
        }
    }
}

/// The linear program over the alternative polyhedron. It has a variable for each finite side and bound.
struct Alternative {
    program: Problem,
    limits: Vec<Limit>,
    /// The power of two at each limit's largest coefficient, in which its weight is counted.
    units: Vec<Wide>,
}

impl Alternative {
    fn new(problem: &Problem) -> Self {
        let (n, rows, one) = (problem.variables(), problem.matrix.transposed(), Rational::one());
        let (mut matrix, mut limits, mut units) = (SparseMatrix::zeros(n + 1, 0), Vec::new(), Vec::new());
        let mut add = |terms: &[(usize, &Rational)], bounds: &Bounds, lower: Limit, upper: Limit| {
            let exponent = terms.iter().map(|&(_, a)| Wide::from(a).exponent()).max().unwrap_or(0);
            for (side, limit) in [(&bounds.lower, lower), (&bounds.upper, upper)] {
                let Some(side) = side else { continue };
                let column = terms.iter().copied().chain([(n, side)]).filter(|(_, a)| !a.is_zero());
                matrix.push_column(column.map(|(j, a)| (j, if limit == lower { a.clone() } else { -a })));
                limits.push(limit);
                units.push(Wide::power_of_two(exponent));
            }
        };
        for (i, sides) in problem.row_bounds.iter().enumerate() {
            let terms: Vec<_> = rows.column(i).map(|(j, &a)| (j, a)).collect();
            add(&terms, sides, Limit::RowLower(i), Limit::RowUpper(i));
        }
        for (j, bounds) in problem.variable_bounds.iter().enumerate() {
            add(&[(j, &one)], bounds, Limit::VariableLower(j), Limit::VariableUpper(j));
        }
        let equal = |value: Rational| Bounds { lower: Some(value.clone()), upper: Some(value) };
        let mut sides = vec![equal(Rational::zero()); n];
        sides.push(equal(one));
        let bounds = vec![Bounds { lower: Some(Rational::zero()), upper: None }; limits.len()];
        let cost = vec![Rational::zero(); limits.len()];
        Self { program: linear_program(Sense::Minimize, cost, matrix, sides, bounds), limits, units }
    }

    /// Sets the cost of each weight. Ties are broken, so that the optimum is seldom more than a vertex.
    fn set_prices(&mut self, prices: &[f64]) {
        const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;
        for (k, cost) in self.program.cost.iter_mut().enumerate() {
            let tie_breaker = 1.0 + ((k as f64).powi(2) * GOLDEN_RATIO).fract() / 4.0;
            let short = f64::from((prices[k] * tie_breaker) as f32);
            let price = Dyadic::from_wide(Wide::from(short) * self.units[k]);
            *cost = Rational::from_quotient(&price, &Dyadic::one());
        }
    }

    /// Returns each weight's share of their sum.
    fn shares(&self, weights: &[Integer]) -> Vec<f64> {
        let sizes = weights.iter().zip(&self.units).map(|(weight, &unit)| Wide::from(weight).abs() * unit);
        let total: Wide = sizes.clone().sum();
        sizes.map(|size| (size / total).to_float()).collect()
    }

    fn farkas_vector(&self, problem: &Problem, weights: &[Integer]) -> Vec<Integer> {
        let mut y = vec![Integer::zero(); problem.rows()];
        for (limit, weight) in self.limits.iter().zip(weights) {
            match *limit {
                Limit::RowLower(i) => y[i] += weight,
                Limit::RowUpper(i) => y[i] += -weight,
                Limit::VariableLower(_) | Limit::VariableUpper(_) => {}
            }
        }
        primitive(y)
    }
}

/// Drops members until the rank proves that none can be spared. Returns whether it got that far.
fn reduce(problem: &Problem, solution: &mut Solution, budget: &Budget) -> bool {
    while let (Some(conflict), Some(point)) = (solution.conflict(), solution.point()) {
        // One row is left out, so that no multiple of the Farkas vector is a solution.
        let rows: Vec<usize> = (0..problem.rows()).filter(|&i| !point.y[i].is_zero()).skip(1).collect();
        if rows.is_empty() {
            return true;
        }
        let mut other = vec![Integer::zero(); problem.rows()];
        match budget.check().and_then(|()| kernel(&cancellation(problem, conflict, &rows), budget)) {
            Ok(Kernel::Trivial) => return true,
            Ok(Kernel::Holds(vector)) => {
                rows.iter().zip(vector).for_each(|(&i, entry)| other[i] = entry.to_integer(0));
            }
            Ok(Kernel::Unknown) | Err(_) => return false,
        }
        match split(problem, conflict, &point.y, &other) {
            Some(smaller) if size(&smaller) < conflict.len() => *solution = smaller,
            _ => return false,
        }
    }
    false
}

/// The equations on the multipliers of `rows`: each variable without a bound in the conflict must cancel.
fn cancellation(problem: &Problem, conflict: &[Limit], rows: &[usize]) -> SparseMatrix<Dyadic> {
    let mut must_cancel = vec![true; problem.variables()];
    for limit in conflict {
        if let Limit::VariableLower(j) | Limit::VariableUpper(j) = *limit {
            must_cancel[j] = false;
        }
    }
    let mut equations = SparseMatrix::zeros(rows.len(), 0);
    for j in (0..problem.variables()).filter(|&j| must_cancel[j]) {
        let terms = problem.matrix.column(j).filter_map(|(i, a)| Some((rows.binary_search(&i).ok()?, a)));
        let (places, entries): (Vec<usize>, Vec<&Rational>) = terms.unzip();
        equations.push_column(places.into_iter().zip(Rational::clear_denominators(&entries).0));
    }
    equations
}

/// Splits the Farkas vector `y` into two parts with fewer members, of which at least one is a Farkas vector.
///
/// `other` cancels the same variables as `y`. If `r` is the ratio of its weights to those of `y`, the
/// parts are `max(r)·y − other` and `other − min(r)·y`.
fn split(problem: &Problem, conflict: &[Limit], y: &[Integer], other: &[Integer]) -> Option<Solution> {
    let ratio = |limit: &Limit| {
        let [above, below] = [other, y].map(|vector| match *limit {
            Limit::RowLower(i) | Limit::RowUpper(i) => Sum::of(vector[i].clone()),
            Limit::VariableLower(j) | Limit::VariableUpper(j) => {
                Sum::zero().plus(problem.matrix.column(j), vector)
            }
        });
        let numerator = above.numerator * below.denominator * below.numerator.signum();
        Rational::new_raw(numerator, above.denominator * below.numerator.abs())
    };
    let ratios: Vec<Rational> = conflict.iter().map(ratio).collect();
    let excess = |r: &Rational| -> Vec<Integer> {
        y.iter().zip(other).map(|(y, other)| r.numer() * y - r.denom() * other).collect()
    };
    let first = excess(ratios.iter().max_by(|a, b| compare(a, b))?);
    let second =
        excess(ratios.iter().min_by(|a, b| compare(a, b))?).into_iter().map(|entry| -entry).collect();
    [first, second]
        .into_iter()
        .filter_map(|part| Solution::infeasible(problem, primitive(part)))
        .min_by_key(size)
}
