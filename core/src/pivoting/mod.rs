//! The exact active-set method: the last resort, which cannot stall.
//!
//! It keeps a [`working_set`] of constraints that are held as equations, whose KKT system is
//! nonsingular, and changes it by one constraint at a time ([`method`]). Every number is exact, so
//! Bland's rule rules out cycling. It ends with a KKT point, a Farkas vector or a ray.
//!
//! Where exact numbers are long, the same method first runs in [`rounded`] arithmetic of growing
//! precision, to bring the working set near the right one. Nothing here is trusted.

mod arithmetic;
mod basis;
mod method;
mod ratio;
mod rounded;
mod start;
mod working_set;

use num_traits::Zero;

use self::arithmetic::{Exact, Quotient};
use self::method::{Method, Outcome, Unfinished};
use self::rounded::Rounded;
use self::start::Start;
use crate::budget::Budget;
use crate::certificate::{Point, Solution};
use crate::kkt::Kkt;
use crate::linear::{Fractions, Unsolved};
use crate::problem::Problem;
use crate::refine::face::Face;
use crate::scalar::gcd::primitive;
use crate::scalar::{Dyadic, Integer, Ring};

/// The words of the first rounded pass. Each further one has four times as many.
const FIRST_WORDS: usize = 3;

/// A rounded pass pays only if exact numbers are this many times longer than its own.
const LEAST_SAVING: f64 = 16.0;

/// Rounded passes factorise dense matrices, of at most this order.
const MOST_DENSE_ORDER: usize = 400;

/// A rounded pass, which may cycle, ends after this many pivots for each constraint.
const PIVOTS_PER_CONSTRAINT: f64 = 4.0;

/// How the method is to run.
pub(crate) struct Plan<'a> {
    /// The face to start from and a point near it, or `None` for a cold start.
    pub(crate) start: Option<(&'a Face, &'a [Dyadic])>,
    /// Whether rounded passes may come first.
    pub(crate) may_round: bool,
    /// The most work of the exact pivots, in the units of [`pivot_work`].
    pub(crate) most_work: f64,
}

/// What the method has found, and the exact pivots that it took.
pub(crate) struct Pivoted {
    /// The verified verdict, or `None` after the most work.
    pub(crate) solution: Result<Option<Solution>, Unsolved>,
    pub(crate) pivots: u64,
}

/// About how many iterations of an interior-point oracle take as long as one pivot whose point has
/// so many bits: a few for the factorisation, and one for each thousand bits that are lifted.
pub(crate) fn pivot_work(bits: f64) -> f64 {
    3.0 + bits / 1000.0
}

/// The largest order of a working set's KKT system.
pub(crate) fn order(kkt: &Kkt<Dyadic>) -> usize {
    let (n, m) = (kkt.variables(), kkt.constraints() - kkt.variables());
    n + m.min(n)
}

/// A rough bound on the length of the numbers in a working set's solution, by Hadamard's inequality.
pub(crate) fn answer_bits(kkt: &Kkt<Dyadic>) -> f64 {
    let bits = |k: usize| {
        let largest = kkt.coefficients.values_of(k).iter().map(|entry| entry.to_wide().abs()).max();
        largest.map_or(0.0, |largest| largest.log2() + 2.0)
    };
    (0..kkt.constraints()).map(bits).sum::<f64>() * order(kkt) as f64 / kkt.constraints().max(1) as f64
}

/// Pivots to a verdict on a problem none of whose sides cross.
pub(crate) fn solve(problem: &Problem, kkt: &Kkt<Dyadic>, plan: &Plan<'_>, budget: &Budget) -> Pivoted {
    let mut method = Method::new(kkt, &Exact, plan.most_work, budget);
    let outcome = first_start(kkt, plan, budget).and_then(|mut start| match method.run(&mut start) {
        Ok(outcome) => Ok(Some(outcome)),
        Err(Unfinished::Unsolved(unsolved)) => Err(unsolved),
        Err(Unfinished::WorkLimit | Unfinished::Singular) => Ok(None),
    });
    let solution = outcome.map(|outcome| outcome.and_then(|outcome| verified(problem, kkt, outcome)));
    Pivoted { solution, pivots: method.pivots }
}

/// The plan's start, improved by rounded passes where they pay.
fn first_start(kkt: &Kkt<Dyadic>, plan: &Plan<'_>, budget: &Budget) -> Result<Start, Unsolved> {
    let mut start = match plan.start {
        Some((face, point)) => Start::on_face(kkt, face, point),
        None => Start::cold(kkt),
    };
    if !plan.may_round || order(kkt) > MOST_DENSE_ORDER {
        return Ok(start);
    }
    let (exact_bits, mut words) = (answer_bits(kkt), FIRST_WORDS);
    while LEAST_SAVING * 64.0 * words as f64 <= exact_bits {
        let most_work = pivot_work(0.0) * PIVOTS_PER_CONSTRAINT * kkt.constraints() as f64;
        let rounded = Rounded::new(words);
        let mut method = Method::new(kkt, &rounded, most_work, budget);
        match method.run(&mut start) {
            Err(Unfinished::Unsolved(Unsolved::Halted(halt))) => return Err(halt.into()),
            // More precision has changed nothing, so the working set is most likely right.
            Ok(_) if method.pivots == 0 && words > FIRST_WORDS => break,
            _ => words *= 4,
        }
    }
    Ok(start)
}

/// The solution that an outcome proves.
fn verified(problem: &Problem, kkt: &Kkt<Dyadic>, outcome: Outcome) -> Option<Solution> {
    let n = kkt.variables();
    let point = |found: Quotient| -> Point { kkt.fractions_to_point(found.into_fractions()) };
    match outcome {
        Outcome::Stationary(found) => Some(Solution::at(problem, point(found))).filter(Solution::is_exact),
        Outcome::Infeasible(found) => {
            Solution::infeasible(problem, primitive(found.into_fractions().numerators.split_off(n)))
        }
        Outcome::Unbounded { from, along } => {
            let mut from = point(from);
            from.y.fill(Integer::zero());
            let mut ray = along.into_fractions().numerators;
            ray.truncate(n);
            Solution::unbounded(problem, from, primitive(ray))
        }
    }
}

impl Quotient {
    fn into_fractions(self) -> Fractions {
        let shift =
            self.values.iter().chain([&self.weight]).map(Dyadic::fraction_bits).max().unwrap_or(0) as i64;
        let numerators = self.values.iter().map(|value| value.to_integer(shift)).collect();
        Fractions { numerators, denominator: self.weight.to_integer(shift) }
    }
}
