//! Decides whether a problem is infeasible or unbounded, by refining auxiliary problems.

use num_traits::Zero;

use super::auxiliary::{least_violation, steepest_ray};
use crate::certificate::{Point, Solution};
use crate::exact::{ExactFinish, Leap};
use crate::kkt::Kkt;
use crate::problem::Problem;
use crate::refine::algorithm::{Pause, Refinement};
use crate::refine::context::Context;
use crate::refine::progress::Pace;
use crate::refine::{Phase, Settings, Stop, Task};
use crate::scalar::Integer;
use crate::scalar::gcd::primitive;

/// What has been learnt so far. A step that the oracle fails is taken again by the next oracle.
pub(super) enum Diagnosis {
    /// Nothing is known.
    Open,
    /// This point is feasible.
    Feasible(Point),
    /// The problem is feasible and has no ray.
    Cleared,
}

impl Diagnosis {
    /// Takes the steps that are left, and returns the verdict if it is infeasible or unbounded.
    pub(super) fn advance(
        &mut self,
        problem: &Problem,
        context: &mut Context<'_>,
    ) -> Result<Option<Solution>, Stop> {
        if let Self::Open = self {
            let Some((mut point, is_zero)) = solve(&least_violation(problem), Task::Feasibility, context)?
            else {
                return Ok(None);
            };
            if !is_zero {
                return Ok(Solution::infeasible(problem, primitive(point.y)));
            }
            point.x.truncate(problem.variables());
            point.y.fill(Integer::zero());
            *self = Self::Feasible(point);
        }
        let Self::Feasible(point) = self else { return Ok(None) };
        match solve(&steepest_ray(problem), Task::Ray, context)? {
            Some((ray, false)) => return Ok(Solution::unbounded(problem, point.clone(), primitive(ray.x))),
            Some((_, true)) => *self = Self::Cleared,
            None => {}
        }
        Ok(None)
    }
}

/// The exact solution of a linear program, and whether its value is zero, if the oracle finds it.
fn solve(problem: &Problem, task: Task, context: &mut Context<'_>) -> Result<Option<(Point, bool)>, Stop> {
    context.recorder.enter(Phase::Setup);
    context.oracle.forget();
    let solution = refine_to_optimum(problem, task, context);
    context.oracle.forget();
    context.budget.check()?;
    let Some(solution) = solution else { return Ok(None) };
    Ok(solution.point().cloned().zip(solution.objective().map(Zero::is_zero)))
}

/// Runs Algorithm 1 with the exact finish alone: an auxiliary problem needs no diagnosis.
fn refine_to_optimum(problem: &Problem, task: Task, context: &mut Context<'_>) -> Option<Solution> {
    let (kkt, settings) = (Kkt::new(problem), Settings::default());
    let mut finish = ExactFinish::new(problem, &kkt, settings.finish, task);
    let mut refinement = Refinement::new(&kkt, &settings, task, settings.scaling.strategy(), Pace::PATIENT);
    loop {
        match refinement.run(context) {
            Pause::NewIterate { .. } if !refinement.current.is_exact() => {
                match finish.attempt(&refinement.current, context).ok()? {
                    Leap::Landed(solution) => return Some(*solution),
                    Leap::Missed | Leap::Deferred(_) => {}
                    Leap::Abandoned(_) => return None,
                }
            }
            Pause::NewIterate { .. } | Pause::Doubt => {}
            Pause::Stop(Stop::Exact) => {
                return Some(Solution::at(problem, kkt.to_point(&refinement.best().point)));
            }
            Pause::Stop(_) => return None,
        }
    }
}
