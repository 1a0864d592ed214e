//! Finds and solves a nearby convex problem whose answer rounding does not decide.
//!
//! First the diagonal is raised until the problem is convex. Then, as long as the solution shows a
//! sign of rounding, the change that answers it is made and the problem is solved again. If that
//! leads to no optimum, the answer is the stated problem's own.

use super::single::{self, Solved};
use super::warning::{self, MAX_CONFLICTS};
use super::{Boosts, Proved};
use crate::budget::Budget;
use crate::certificate::Solution;
use crate::certificate::convexity::{Verdict, refutes};
use crate::convexity;
use crate::problem::{Bounds, Problem};
use crate::refine::context::Context;
use crate::refine::{Event, Finish, Phase, Settings, Stop};
use crate::rounding::Rounding;
use crate::rounding::changes::{Changes, DiagonalScale, levels};
use crate::rounding::dependence::dependent_rows;
use crate::rounding::signs::{self, Sensitivity};
use crate::scalar::{Integer, Wide};

/// Solves `problem`, or one within the relative distance `size` of it if rounding decides its answer.
pub(super) fn prove(
    problem: &Problem,
    size: Wide,
    settings: &Settings,
    boosts: &mut Boosts<'_>,
    context: &mut Context<'_>,
) -> Proved {
    context.recorder.enter(Phase::Convexity);
    let verdict = convexity::search(problem, &context.budget);
    let mut search = Search { stated: problem, size, settings: exact(settings), boosts, context };
    if let Some(direction) = verdict.as_ref().and_then(Verdict::direction)
        && let Some(proved) = search.convexify(direction)
    {
        return proved;
    }

    search.context.recorder.enter(Phase::Setup);
    let mut solved = single::solve(problem, Some(verdict.clone()), settings, search.boosts, search.context);
    let mut may_matter = true;
    if let Some(verdict) = &verdict
        && verdict.direction().is_none()
        && warning::sign(problem, &solved, size).is_some()
    {
        let changes = Changes::new(problem, size);
        match search.settle(Candidate { changes, changed: problem.clone(), solved: solved.clone() }, None) {
            Settled::Changed(candidate, rounding) => {
                if let Some(proved) = search.certify(*candidate, verdict, rounding) {
                    return proved;
                }
            }
            Settled::Unchanged => may_matter = false,
            Settled::Failed => {}
        }
    }
    // Convexity has no bearing on a conflict or a ray.
    if solved.solution.conflict().is_none() && solved.solution.ray().is_none() {
        solved.solution = solved.solution.with_verdict(problem, verdict);
    }
    let rounding = if may_matter {
        warning::assess(problem, &solved, size, search.boosts, search.context)
    } else {
        None
    };
    Proved { solution: solved.solution, stop: solved.stop, rounding }
}

/// The settings for a changed problem, of which only an exact answer is of use.
fn exact(settings: &Settings) -> Settings {
    Settings { tolerance: Wide::ZERO, finish: Finish::Exact, digits: None, ..settings.clone() }
}

/// A changed problem, and what came of solving it.
struct Candidate<'a> {
    changes: Changes<'a>,
    changed: Problem,
    solved: Solved,
}

/// Where answering the signs of rounding has led.
enum Settled<'a> {
    /// Rounding does not matter.
    Unchanged,
    /// This problem's answer shows no sign that a change could answer.
    Changed(Box<Candidate<'a>>, Rounding),
    /// The signs remain, or the budget is spent.
    Failed,
}

struct Search<'a, 'b, 'c> {
    stated: &'a Problem,
    size: Wide,
    settings: Settings,
    boosts: &'a mut Boosts<'b>,
    context: &'a mut Context<'c>,
}

impl<'a> Search<'a, '_, '_> {
    /// Raises the diagonal by the least amount that makes the problem convex, and goes on from there.
    fn convexify(&mut self, direction: &[Integer]) -> Option<Proved> {
        let rounding = Rounding::Nonconvex(signs::relative_curvature(self.stated, direction));
        let mut direction = direction.to_vec();
        for scale in [DiagonalScale::Own, DiagonalScale::Largest] {
            for level in levels(self.size) {
                let mut changes = Changes::new(self.stated, self.size);
                changes.raise_diagonal(level, scale);
                let convex = changes.problem();
                if refutes(&convex, &direction) {
                    continue;
                }
                let Some(verdict) = convexity::search(&convex, &self.context.budget) else { continue };
                if let Some(another) = verdict.direction() {
                    direction = another.to_vec();
                    continue;
                }
                let start = self.solve(changes);
                let Settled::Changed(candidate, _) = self.settle(start, Some(rounding)) else { return None };
                return self.certify(*candidate, &verdict, rounding);
            }
        }
        None
    }

    fn solve(&mut self, changes: Changes<'a>) -> Candidate<'a> {
        self.context.recorder.notify(Event::Nearby);
        self.context.recorder.enter(Phase::Setup);
        let changed = changes.problem();
        let solved = single::solve(&changed, None, &self.settings, self.boosts, self.context);
        Candidate { changes, changed, solved }
    }

    /// Answers signs of rounding until none is left. `cause` is that of the changes made so far.
    fn settle(&mut self, mut current: Candidate<'a>, mut cause: Option<Rounding>) -> Settled<'a> {
        for _ in 0..MAX_CONFLICTS {
            let Some(sign) = warning::sign(&current.changed, &current.solved, self.size) else { break };
            match self.answer(&current, sign) {
                Ok(Some((next, sign))) => (current, cause) = (next, cause.or(Some(sign))),
                Ok(None) => break,
                Err(Unanswered) => return Settled::Failed,
            }
        }
        match cause {
            Some(cause) => Settled::Changed(Box::new(current), cause),
            None => Settled::Unchanged,
        }
    }

    /// The problem with the least further change that answers `sign`, or `None` if no allowed
    /// change moves the objective, so that the sign was false.
    fn answer(
        &mut self,
        current: &Candidate<'a>,
        sign: Rounding,
    ) -> Result<Option<(Candidate<'a>, Rounding)>, Unanswered> {
        let solution = &current.solved.solution;
        let sensitivity = match sign {
            Rounding::DependentRows(_) | Rounding::NearlySingular(_) => {
                Sensitivity::new(&current.changed, solution, self.size)
            }
            _ => None,
        };
        if matches!(sign, Rounding::DependentRows(_) | Rounding::Infeasible(_))
            && let Some(next) = self.without_dependent_rows(current)
        {
            let Some(before) = &sensitivity else { return Ok(Some((next, sign))) };
            let after =
                Sensitivity::new(&next.changed, &next.solved.solution, self.size).ok_or(Unanswered)?;
            if let Some(jump) = before.jump_to(&after, self.size) {
                return Ok(Some((next, warning::with_jump(sign, jump))));
            }
        }
        for level in levels(self.size) {
            let could_serve = match (sign, &sensitivity) {
                (Rounding::Infeasible(margin) | Rounding::Stalled(margin), _) => level > margin.shifted(2),
                (_, Some(sensitivity)) => sensitivity.could_undo_objective(level),
                _ => true,
            };
            let mut changes = current.changes.clone();
            if !(could_serve || level == self.size) || !warning::relieve(&mut changes, sign, level, solution)
            {
                continue;
            }
            let next = self.solve(changes);
            self.context.budget.check().map_err(|_| Unanswered)?;
            let Some(before) = &sensitivity else { return Ok(Some((next, sign))) };
            if next.solved.stop != Stop::Exact {
                return Err(Unanswered);
            }
            let after =
                Sensitivity::new(&next.changed, &next.solved.solution, self.size).ok_or(Unanswered)?;
            if let Some(jump) = before.jump_to(&after, level) {
                return Ok(Some((next, warning::with_jump(sign, jump))));
            }
        }
        if sensitivity.is_some() { Ok(None) } else { Err(Unanswered) }
    }

    /// Solves without the equalities that are blends of others, and then widens just those to admit
    /// the answer. That changes less than widening all rows, and spares the oracle their thin slabs.
    fn without_dependent_rows(&mut self, current: &Candidate<'a>) -> Option<Candidate<'a>> {
        let dependent = dependent_rows(&current.changed, self.size);
        if dependent.is_empty() {
            return None;
        }
        self.context.recorder.notify(Event::Nearby);
        let mut reduced = current.changed.clone();
        for &i in &dependent {
            reduced.row_bounds[i] = Bounds { lower: None, upper: None };
        }
        let solved = single::solve(&reduced, None, &self.settings, self.boosts, self.context);
        let mut changes = current.changes.clone();
        let is_admitted = solved.solution.is_exact() && changes.admit(&dependent, solved.solution.point()?);
        is_admitted.then(|| Candidate { changed: changes.problem(), changes, solved })
    }

    /// Has the candidate's answer verified as `nearby-optimal`. `convex` is the verdict on a problem
    /// from which it descends, and may spare a search.
    fn certify(
        &mut self,
        candidate: Candidate<'a>,
        convex: &Verdict<'_>,
        rounding: Rounding,
    ) -> Option<Proved> {
        let Candidate { mut changes, changed, solved } = candidate;
        let point = solved.solution.point()?;
        let sensitivity = Sensitivity::new(&changed, &solved.solution, self.size)?;
        if !solved.solution.is_exact() || sensitivity.hangs_on(&changes.nearby.diagonal, point) {
            return None;
        }
        self.context.recorder.enter(Phase::Verification);
        changes.trim(point);
        let budget: &Budget = &self.context.budget;
        let solution = Solution::near(self.stated, changes.nearby, point.clone(), |changed| {
            convex.carried_to(changed).or_else(|| convexity::search(changed, budget))
        });
        Some(Proved { solution: solution.ok()?, stop: Stop::Exact, rounding: Some(rounding) })
    }
}

/// No allowed change answers a sign, or the budget is spent.
struct Unanswered;
