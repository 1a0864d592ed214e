//! Decides whether a problem is infeasible or unbounded, by refining auxiliary problems.

use num_traits::Zero;

use super::auxiliary::{least_violation, steepest_ray};
use super::{ExactProver, to_point};
use crate::certificate::{Point, Solution};
use crate::problem::Problem;
use crate::refine::algorithm::Refinement;
use crate::refine::crew::Crew;
use crate::refine::forms::Forms;
use crate::refine::{Phase, Settings, Stop, Task};
use crate::scalar::Integer;
use crate::scalar::gcd::primitive;

/// What has been learnt so far. A step that the oracle fails is taken again by the next oracle.
#[derive(Default)]
pub(super) enum Diagnosis {
    #[default]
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
        crew: &mut Crew<'_>,
    ) -> Result<Option<Solution>, Stop> {
        if let Self::Open = self {
            let Some((mut point, is_zero)) = solve(&least_violation(problem), Task::Feasibility, crew)?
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
        match solve(&steepest_ray(problem), Task::Ray, crew)? {
            Some((ray, false)) => return Ok(Solution::unbounded(problem, point.clone(), primitive(ray.x))),
            Some((_, true)) => *self = Self::Cleared,
            None => {}
        }
        Ok(None)
    }
}

/// The exact solution of a linear program, and whether its value is zero, if the oracle finds it.
fn solve(problem: &Problem, task: Task, crew: &mut Crew<'_>) -> Result<Option<(Point, bool)>, Stop> {
    crew.journal.enter(Phase::Setup);
    let (forms, settings) = (Forms::new(problem), Settings::default());
    let mut prover = ExactProver::new(problem, &forms, &settings, task);
    let (stop, best) = Refinement::new(&forms, &settings, task, None, crew).run(&mut prover);
    crew.budget.check()?;
    if stop != Stop::Exact {
        return Ok(None);
    }
    let solution = prover
        .into_solution()
        .unwrap_or_else(|| Solution::at(problem, to_point(problem, &forms, &best.iterate)));
    Ok(solution.point().cloned().zip(solution.objective().map(Zero::is_zero)))
}
