//! Decides when to solve a face exactly, and which, and hands the result to verification.

use std::collections::HashSet;

use super::allowance::{before_fallback, is_fallback, too_large, too_slow};
use super::point::to_iterate;
use super::system::{System, cut};
use crate::budget::{Budget, Halt};
use crate::certificate::Solution;
use crate::linear::{Estimate, Unsolved};
use crate::problem::Problem;
use crate::refine::crew::Crew;
use crate::refine::face::{Face, Guess};
use crate::refine::forms::Forms;
use crate::refine::journal::Journal;
use crate::refine::measured::Measured;
use crate::refine::residuals::Residuals;
use crate::refine::{Finish, Phase, Stop, Task};
use crate::scalar::{Dyadic, Ring};

/// After this many rounds a face is tried even if it does not look settled.
const MAX_WAITS: u32 = 3;

/// How often a face whose solution violates inequalities is amended before refining further.
const MAX_REPAIRS: usize = 2;

/// What came of solving one face.
enum Trial {
    Verified(Box<Solution>),
    /// The face's equations have no solution.
    Empty,
    /// Their solution violates inequalities.
    Outside(Residuals),
}

/// The exact finish of one solve.
pub(super) struct ExactFinish<'a> {
    problem: &'a Problem,
    forms: &'a Forms<Dyadic>,
    mode: Finish,
    /// The face that the previous iterate pointed to.
    previous: Option<Face>,
    /// The rounds in a row that have left that face unchanged.
    stalls: u32,
    /// The rounds in a row whose face has not looked settled.
    waits: u32,
    /// The number of systems solved. Each takes a new prime, so an unlucky one costs one retry.
    attempts: usize,
    task: Task,
    /// The estimate for the last system that was lifted.
    estimate: Option<Estimate>,
    /// Why the exact answer has been given up, if it has.
    abandoned: Option<String>,
}

impl<'a> ExactFinish<'a> {
    pub(super) fn new(problem: &'a Problem, forms: &'a Forms<Dyadic>, mode: Finish, task: Task) -> Self {
        Self {
            problem,
            forms,
            mode,
            previous: None,
            stalls: 0,
            waits: 0,
            attempts: 0,
            task,
            estimate: None,
            abandoned: None,
        }
    }

    /// The exact solution, if `current` leads to it.
    pub(super) fn attempt(
        &mut self,
        current: &Measured<Dyadic>,
        crew: &mut Crew<'_>,
    ) -> Result<Option<Solution>, Stop> {
        // Only the user's own problem has a use for an inexact answer.
        let needs_fallback = self.task == Task::Problem && !is_fallback(*current.violations.max());
        let budget = if needs_fallback && self.mode == Finish::Face {
            before_fallback(&crew.budget, crew.journal.oracle_time())
        } else {
            Some(crew.budget.clone())
        };
        if let Some(budget) = budget.filter(|_| self.abandoned.is_none()) {
            let outcome = match self.mode {
                Finish::Face => self.round_to_face(current, &budget, &mut crew.journal),
                Finish::Basis { min_stalls } => {
                    self.solve_basis(current, min_stalls, &budget, &mut crew.journal)
                }
                Finish::Never => Ok(None),
            };
            self.abandoned = match outcome {
                Ok(solution) => return Ok(solution),
                Err(Unsolved::TooLarge { bytes }) => Some(too_large(bytes)),
                Err(Unsolved::Halted(Halt::Interrupted)) => return Err(Stop::Interrupted),
                Err(_) => Some(too_slow(self.estimate)),
            };
        }
        self.abandoned
            .clone()
            .filter(|_| !needs_fallback)
            .map_or(Ok(None), |cause| Err(Stop::OverBudget(cause)))
    }

    fn count_stalls(&mut self, face: &Face) {
        self.stalls =
            if self.previous.replace(face.clone()).as_ref() == Some(face) { self.stalls + 1 } else { 0 };
    }

    /// The paper's finish. A basis determines its solution, so each is solved only once.
    fn solve_basis(
        &mut self,
        current: &Measured<Dyadic>,
        min_stalls: u32,
        budget: &Budget,
        journal: &mut Journal<'_>,
    ) -> Result<Option<Solution>, Unsolved> {
        let Some(basis) = current.basis() else { return Ok(None) };
        let face = Face::of_basis(basis, &self.forms.is_equality);
        self.count_stalls(&face);
        if self.stalls == min_stalls
            && let Trial::Verified(solution) = self.try_face(&face, &|_| None, budget, journal)?
        {
            return Ok(Some(*solution));
        }
        Ok(None)
    }

    fn round_to_face(
        &mut self,
        current: &Measured<Dyadic>,
        budget: &Budget,
        journal: &mut Journal<'_>,
    ) -> Result<Option<Solution>, Unsolved> {
        let Some(scaling) = current.scaling() else { return Ok(None) };
        let is_equality = &self.forms.is_equality;
        let guess = Guess::new(&current.residuals, scaling, is_equality);
        self.count_stalls(&guess.strict);
        if !guess.is_settled() && self.stalls == 0 && self.waits < MAX_WAITS {
            self.waits += 1;
            return Ok(None);
        }
        self.waits = 0;
        // Digits below the iterate's own error would only lengthen the answer.
        let noise = (guess.error * self.forms.unit.to_wide()).parts().1;
        let n = self.forms.variables();
        let near = |k: usize| {
            Some(cut(
                &current.iterate.values[k],
                noise - if k < n { scaling.primal(k) } else { scaling.dual(k) },
            ))
        };

        let mut tried = HashSet::new();
        let mut candidates = [guess.degenerate, guess.strict];
        'repairs: for _ in 0..=MAX_REPAIRS {
            for face in candidates.into_iter().filter(|face| tried.insert(face.clone())) {
                match self.try_face(&face, &near, budget, journal)? {
                    Trial::Verified(solution) => return Ok(Some(*solution)),
                    Trial::Empty => {}
                    Trial::Outside(residuals) => {
                        candidates =
                            [false, true].map(|exchange| face.repaired(&residuals, is_equality, exchange));
                        continue 'repairs;
                    }
                }
            }
            break;
        }
        Ok(None)
    }

    fn try_face(
        &mut self,
        face: &Face,
        near: &dyn Fn(usize) -> Option<Dyadic>,
        budget: &Budget,
        journal: &mut Journal<'_>,
    ) -> Result<Trial, Unsolved> {
        self.attempts += 1;
        let vertex = match System::new(self.forms, face).solve(
            near,
            self.attempts - 1,
            budget,
            journal,
            &mut self.estimate,
        ) {
            Ok(vertex) => vertex,
            Err(Unsolved::Inconsistent) => return Ok(Trial::Empty),
            Err(unsolved) => return Err(unsolved),
        };
        journal.enter(Phase::Verification);
        let solution = Solution::at(self.problem, vertex.into_point(self.problem, self.forms));
        if let Some(point) = solution.point().filter(|_| !solution.is_exact()) {
            return Ok(Trial::Outside(self.forms.residuals(&to_iterate(self.problem, self.forms, point))));
        }
        Ok(Trial::Verified(Box::new(solution)))
    }
}
