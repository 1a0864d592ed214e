//! Decides when exact pivoting is the cheapest rung of the ladder.
//!
//! A pivot costs a few exact solves. In a small problem that is no more than a call of the oracle,
//! so pivoting takes over at the first trouble. In a large one it is tried whenever an oracle is
//! given up, for a number of pivots in step with the oracles' work so far, in case the face is
//! nearly right. When nothing else is left, it runs to the end.

use super::finishes::Finished;
use crate::kkt::Kkt;
use crate::linear::Unsolved;
use crate::pivoting::{self, Pivoted, Plan};
use crate::problem::Problem;
use crate::refine::context::Context;
use crate::refine::face::FaceGuess;
use crate::refine::iterate::Iterate;
use crate::refine::{Event, Phase, Stop};
use crate::scalar::Dyadic;

/// A problem is small if its KKT systems have at most this order.
const SMALL_ORDER: usize = 160;

/// With answers of this many bits, one wrong guess at the face costs more than rounded pivoting to the right one.
const LONG_ANSWER_BITS: f64 = 20_000.0;

/// A small problem is in trouble once this many iterates have not led to a verdict.
const SMALL_ROUNDS: u32 = 3;

/// A large one is after this many, even if they keep gaining.
const MOST_ROUNDS: u32 = 100;

/// An exact solve takes about as long as this many iterations of an oracle, for each 1,000 bits of its answer.
const ITERATIONS_PER_KILOBIT: f64 = 1.0;

/// How many pivots an attempt may take.
#[derive(Clone, Copy)]
pub(super) enum Reach {
    /// As many as cost what the oracles have so far.
    Brief,
    ToTheEnd,
}

pub(super) struct Ladder<'a> {
    problem: &'a Problem,
    kkt: &'a Kkt<Dyadic>,
    pub(super) is_small: bool,
}

impl<'a> Ladder<'a> {
    pub(super) fn new(problem: &'a Problem, kkt: &'a Kkt<Dyadic>) -> Self {
        Self { problem, kkt, is_small: pivoting::order(kkt) <= SMALL_ORDER }
    }

    /// Whether pivoting is due in place of the exact finish, at the iterate with this number.
    pub(super) fn is_due(&self, iterates: u32) -> bool {
        if self.is_small {
            iterates > SMALL_ROUNDS || pivoting::answer_bits(self.kkt) > LONG_ANSWER_BITS
        } else {
            iterates > MOST_ROUNDS
        }
    }

    /// Pivots from the face of `best`.
    pub(super) fn pivot(
        &self,
        best: &Iterate<Dyadic>,
        reach: Reach,
        context: &mut Context<'_>,
    ) -> Result<Option<Finished>, Stop> {
        let most_pivots = match reach {
            Reach::ToTheEnd => u64::MAX,
            Reach::Brief => {
                let cost = ITERATIONS_PER_KILOBIT * pivoting::answer_bits(self.kkt).max(1e3) / 1e3;
                (context.recorder.oracle_iterations() as f64 / cost) as u64
            }
        };
        if most_pivots == 0 {
            return Ok(None);
        }
        let guess =
            best.scaling().map(|scaling| FaceGuess::new(&best.residuals, scaling, &self.kkt.is_equality));
        let start = guess.as_ref().map(|guess| (&guess.strict, &best.point[..]));
        self.run(&Plan { start, may_round: true, most_pivots }, context)
    }

    /// Pivots from a cold start, in exact arithmetic alone.
    pub(super) fn pivot_cold(&self, context: &mut Context<'_>) -> Result<Option<Finished>, Stop> {
        self.run(&Plan { start: None, may_round: false, most_pivots: u64::MAX }, context)
    }

    fn run(&self, plan: &Plan<'_>, context: &mut Context<'_>) -> Result<Option<Finished>, Stop> {
        context.recorder.enter(Phase::Pivoting);
        let Pivoted { solution, pivots } = pivoting::solve(self.problem, self.kkt, plan, &context.budget);
        context.recorder.count_pivots(pivots);
        context.recorder.notify(Event::Pivoted { pivots, has_verdict: matches!(solution, Ok(Some(_))) });
        match solution {
            Ok(solution) => Ok(solution.map(|solution| (solution, Stop::Exact))),
            Err(Unsolved::Halted(halt)) => Err(halt.into()),
            Err(Unsolved::TooLarge { .. } | Unsolved::Inconsistent) => Ok(None),
        }
    }
}
