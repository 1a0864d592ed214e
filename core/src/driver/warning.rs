//! Decides whether rounding matters to a verdict: reads its signs, and confirms them.
//!
//! A narrow certificate may have a wide sibling, and large multipliers may be one choice of many.
//! So a sign is tested on the changed problem. An ordinary solve has no sign, and pays for none.

use std::time::{Duration, Instant};

use super::Boosts;
use super::single::{self, Solved};
use crate::certificate::convexity::refutes;
use crate::certificate::{Solution, Status};
use crate::convexity;
use crate::problem::Problem;
use crate::refine::context::Context;
use crate::refine::{Phase, Settings, Stop};
use crate::rounding::Rounding;
use crate::rounding::changes::{Changes, DiagonalScale};
use crate::rounding::signs::{self, Sensitivity};
use crate::scalar::{Integer, Wide};

/// A changed problem is refined this far, which is enough to compare it with the stated one.
const TOLERANCE: f64 = 1e-30;

/// Confirming a sign may take as long as the solve has, or this many seconds.
const LEAST_SECONDS: f64 = 0.25;

/// Widening one conflict may bare another. After this many, the problem counts as infeasible.
pub(super) const MAX_CONFLICTS: usize = 12;

/// How narrow the verdict is, if a relative change of the data by `size` would overturn it.
pub(super) fn assess(
    problem: &Problem,
    solved: &Solved,
    size: Wide,
    boosts: &mut Boosts<'_>,
    context: &mut Context<'_>,
) -> Option<Rounding> {
    let mut sign = sign(problem, solved, size);
    // A ray that curves down only slightly needs the same test as any such direction.
    let curved_ray = sign.take_if(|sign| matches!(sign, Rounding::Nonconvex(_))).and(solved.solution.ray());
    let direction = solved.solution.direction().or(curved_ray);
    if direction.is_none() && sign.is_none() {
        return None;
    }
    context.recorder.enter(Phase::Rounding);
    if let Some(direction) = direction
        && is_nearly_convex(problem, direction, size, context)
    {
        return Some(Rounding::Nonconvex(signs::relative_curvature(problem, direction)));
    }
    let sign = sign?;
    let own = Instant::now() + Duration::from_secs_f64(context.recorder.elapsed_seconds().max(LEAST_SECONDS));
    let deadline = context.budget.deadline.map_or(own, |deadline| deadline.min(own));
    context.aside(Some(deadline), |context| confirm(problem, solved, sign, size, boosts, context))
}

/// The sign that a solve shows, curvature aside.
pub(super) fn sign(problem: &Problem, solved: &Solved, size: Wide) -> Option<Rounding> {
    let solution = &solved.solution;
    if solution.status() != Status::Approximate
        || solved.stop == Stop::Tolerance
        || solution.enclosure().is_some()
    {
        return signs::sign(problem, solution, size);
    }
    // An iterate that is not even nearly feasible says nothing.
    let violation = signs::relative_violation(problem, solution.point()?);
    if violation > size {
        return None;
    }
    let sizes = solution.violations()?.map(|size| Wide::from(size));
    let is_stuck = sizes.primal >= sizes.dual
        && solved.has_struggled
        && !violation.is_zero()
        && !matches!(solved.stop, Stop::OverBudget(_));
    signs::sign(problem, solution, size).or(is_stuck.then_some(Rounding::Stalled(violation)))
}

/// Whether the largest allowed change of the diagonal leaves no known direction that curves down.
fn is_nearly_convex(problem: &Problem, direction: &[Integer], size: Wide, context: &Context<'_>) -> bool {
    let mut changes = Changes::new(problem, size);
    changes.raise_diagonal(size, DiagonalScale::Largest);
    let changed = changes.problem();
    !refutes(&changed, direction)
        && convexity::search(&changed, &context.budget).is_none_or(|verdict| verdict.direction().is_none())
}

/// The sign, with its true figure, unless the changed problem shows it to be false.
fn confirm(
    problem: &Problem,
    solved: &Solved,
    sign: Rounding,
    size: Wide,
    boosts: &mut Boosts<'_>,
    context: &mut Context<'_>,
) -> Option<Rounding> {
    let mut solve = |changes: &Changes<'_>| {
        let changed = changes.problem();
        let solved = single::solve(&changed, None, &Settings::to_tolerance(TOLERANCE), boosts, context);
        (changed, solved)
    };
    let (mut changes, solution) = (Changes::new(problem, size), &solved.solution);
    match sign {
        Rounding::Infeasible(_) => {
            let mut latest: Solution = solution.clone();
            for _ in 0..MAX_CONFLICTS {
                let Some(conflict) = latest.conflict() else { return Some(sign) };
                let is_narrow = signs::sign(problem, &latest, size).is_some();
                if !is_narrow || !changes.widen_conflict(size, conflict) {
                    return None;
                }
                latest = solve(&changes).1.solution;
            }
            None
        }
        Rounding::Stalled(_) => {
            changes.widen_rows(size, solution.point()?);
            let (_, widened) = solve(&changes);
            let still_fails = matches!(widened.stop, Stop::Stalled(_) | Stop::RefinementLimit);
            (!still_fails && widened.solution.conflict().is_none()).then_some(sign)
        }
        Rounding::DependentRows(_) | Rounding::NearlySingular(_) => {
            let stated = Sensitivity::new(problem, solution, size)?;
            relieve(&mut changes, sign, size, solution);
            let (changed, solved) = solve(&changes);
            if !matches!(solved.stop, Stop::Exact | Stop::Tolerance) {
                // Without a second opinion, only an overwhelming sign counts.
                return stated.could_undo_objective(size).then_some(sign);
            }
            match Sensitivity::new(&changed, &solved.solution, size) {
                Some(relieved) => stated.jump_to(&relieved, size).map(|jump| with_jump(sign, jump)),
                None => Some(sign),
            }
        }
        // The ray is the steepest that there is.
        Rounding::Unbounded(_) | Rounding::Nonconvex(_) => Some(sign),
    }
}

/// Makes the change at `level` that answers a sign. Returns whether that has added anything.
pub(super) fn relieve(changes: &mut Changes<'_>, sign: Rounding, level: Wide, solution: &Solution) -> bool {
    match sign {
        Rounding::Infeasible(_) => {
            solution.conflict().is_some_and(|conflict| changes.widen_conflict(level, conflict))
        }
        Rounding::Unbounded(_) => solution.ray().is_some_and(|ray| changes.bend_ray(level, ray)),
        Rounding::Nonconvex(_) | Rounding::NearlySingular(_) => {
            changes.raise_diagonal(level, DiagonalScale::Own)
        }
        Rounding::DependentRows(_) | Rounding::Stalled(_) => {
            solution.point().is_some_and(|point| changes.widen_rows(level, point))
        }
    }
}

/// The sign with the objective's true `jump`, in place of its first-order estimate.
pub(super) fn with_jump(sign: Rounding, jump: Wide) -> Rounding {
    match sign {
        Rounding::DependentRows(_) => Rounding::DependentRows(jump),
        Rounding::NearlySingular(_) => Rounding::NearlySingular(jump),
        other => other,
    }
}
