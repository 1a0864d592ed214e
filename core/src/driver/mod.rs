//! Drives Algorithm 1 to a proof.
//!
//! ```text
//! refine ⇄ oracle → iterate → a finish, or a diagnosis → verification → Solution
//! ```
//!
//! [`single`] does that for one problem. Where rounding may have decided the answer, further
//! problems are solved: to confirm a [`warning`], or to give a [`nearby`] answer.

mod auxiliary;
mod boosts;
pub(crate) mod conflict;
mod diagnosis;
mod finishes;
mod ladder;
mod nearby;
mod single;
mod traits;
mod warning;

use std::rc::Rc;

pub(crate) use self::boosts::Boosts;
use self::single::Solved;
pub use self::traits::Traits;
use crate::budget::{Budget, deadline_after};
use crate::certificate::convexity::KeptVerdict;
use crate::certificate::{Convexity, Solution};
use crate::convexity;
use crate::kkt::Kkt;
use crate::problem::Problem;
use crate::refine::algorithm::Pause;
use crate::refine::context::Context;
use crate::refine::iterate::Iterate;
use crate::refine::{Phase, Settings, Stop};
use crate::rounding::Rounding;
use crate::scalar::Ring;

/// The most variables in `Q` for which one factorisation, which cannot be cut short, fits the grace.
const GRACE_VARIABLES: usize = 1500;

/// All that a solve has found.
pub(crate) struct Proved {
    pub(crate) solution: Solution,
    pub(crate) stop: Stop,
    pub(crate) rounding: Option<Rounding>,
}

/// Solves a problem as far as the settings and the budget allow, and proves what it has found.
///
/// `kept` is where a sequence of solves keeps its verdict on convexity.
pub(crate) fn prove(
    problem: &Problem,
    settings: &Settings,
    kept: Option<&mut Option<KeptVerdict>>,
    boosts: &mut Boosts<'_>,
    context: &mut Context<'_>,
) -> Proved {
    if let Some(size) = settings.nearby {
        return nearby::prove(problem, size, settings, boosts, context);
    }
    let carried = kept.as_deref().and_then(|kept| kept.as_ref()?.carried_to(problem));
    let mut solved = single::solve(problem, carried.map(Some), settings, boosts, context);
    if let Some(budget) = convexity_budget(problem, &solved, &context.budget) {
        context.recorder.enter(Phase::Convexity);
        let verdict = convexity::search(problem, &budget);
        if let Some(kept) = kept {
            *kept = verdict.clone().map(KeptVerdict::new);
        }
        solved.solution = solved.solution.with_verdict(problem, verdict);
    }
    let rounding = warning::assess(problem, &solved, Settings::NEARBY.into(), boosts, context);
    Proved { solution: solved.solution, stop: solved.stop, rounding }
}

/// Decides the traits of a solution, on the side and for at most so many seconds.
pub(crate) fn traits(
    problem: &Problem,
    solution: &Solution,
    seconds: f64,
    boosts: &mut Boosts<'_>,
    context: &mut Context<'_>,
) -> Traits {
    let changed = solution.nearby().map(|nearby| nearby.apply(problem));
    context.recorder.enter(Phase::Uniqueness);
    let problem = changed.as_ref().unwrap_or(problem);
    context.aside(deadline_after(seconds), |context| traits::find(problem, solution, boosts, context))
}

/// The budget for deciding convexity, if that is worth knowing: it makes an exact point optimal, or
/// explains why a solve has fallen short.
fn convexity_budget(problem: &Problem, solved: &Solved, budget: &Budget) -> Option<Budget> {
    let quadratic_variables = problem.hessian.starts().windows(2).filter(|span| span[0] < span[1]).count();
    let is_quick = quadratic_variables <= GRACE_VARIABLES;
    match solved.stop {
        _ if solved.solution.convexity() != Convexity::Unproved => None,
        Stop::Exact if !solved.solution.is_exact() => None,
        Stop::Tolerance | Stop::Interrupted => None,
        _ if is_quick => Some(Budget { interrupt: budget.interrupt.clone(), ..budget.with_grace(0) }),
        Stop::Exact | Stop::Stalled(_) => Some(budget.clone()),
        _ => solved.has_struggled.then(|| budget.clone()),
    }
}

/// Refines with boosts alone, in a ring that may be inexact. Returns the best iterate.
pub(crate) fn approximate<'a, R: Ring>(
    kkt: &'a Kkt<R>,
    settings: &'a Settings,
    mut boosts: Boosts<'a>,
    context: &mut Context<'_>,
) -> (Rc<Iterate<R>>, Stop) {
    let mut refinement = boosts.start(kkt, settings, context);
    loop {
        if let Pause::Stop(stop) = refinement.run(context) {
            let has_stalled = matches!(stop, Stop::Stalled(_));
            if !has_stalled || !boosts.apply_next(&mut refinement, settings, context) {
                return (refinement.best(), stop);
            }
        }
    }
}
