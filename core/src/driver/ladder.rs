//! Decides when exact pivoting is the cheapest rung of the ladder.
//!
//! A pivot costs a few exact solves. In a tiny problem that is no more than a call of the oracle,
//! so pivoting takes over at the first trouble. In a larger one it is tried whenever an oracle is
//! given up, for as much work as the oracles have had so far, in case the face is nearly right.
//! When nothing else is left, it runs to the end.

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

/// A problem is tiny if its KKT systems have at most this order.
const TINY_ORDER: usize = 80;

/// With answers of this many bits, one wrong guess at the face costs more than rounded pivoting to the right one.
const LONG_ANSWER_BITS: f64 = 20_000.0;

/// A tiny problem is in trouble once this many iterates have not led to a verdict.
const TINY_ROUNDS: u32 = 3;

/// A larger one is after this many, even if they keep gaining.
const MOST_ROUNDS: u32 = 100;

/// Hadamard's bound on the length of an answer is seldom too high by more than this factor.
const BOUND_EXCESS: f64 = 16.0;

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
    pub(super) is_tiny: bool,
}

impl<'a> Ladder<'a> {
    pub(super) fn new(problem: &'a Problem, kkt: &'a Kkt<Dyadic>) -> Self {
        Self { problem, kkt, is_tiny: pivoting::order(kkt) <= TINY_ORDER }
    }

    /// Whether pivoting is due in place of the exact finish, at the iterate with this number.
    pub(super) fn is_due(&self, iterates: u32) -> bool {
        if self.is_tiny {
            iterates > TINY_ROUNDS || pivoting::answer_bits(self.kkt) > LONG_ANSWER_BITS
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
        let most_work = match reach {
            Reach::ToTheEnd => f64::INFINITY,
            Reach::Brief => context.recorder.oracle_iterations() as f64,
        };
        if most_work < pivoting::pivot_work(pivoting::answer_bits(self.kkt) / BOUND_EXCESS) {
            return Ok(None);
        }
        let guess =
            best.scaling().map(|scaling| FaceGuess::new(&best.residuals, scaling, &self.kkt.is_equality));
        let start = guess.as_ref().map(|guess| (&guess.strict, &best.point[..]));
        self.run(&Plan { start, may_round: matches!(reach, Reach::ToTheEnd), most_work }, context)
    }

    /// Pivots from a cold start, in exact arithmetic alone.
    pub(super) fn pivot_cold(&self, context: &mut Context<'_>) -> Result<Option<Finished>, Stop> {
        self.run(&Plan { start: None, may_round: false, most_work: f64::INFINITY }, context)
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
