//! The exact side of a solve: turns what the refinement finds into a verified solution.

use super::diagnosis::Diagnosis;
use super::finish::ExactFinish;
use crate::certificate::Solution;
use crate::problem::Problem;
use crate::refine::algorithm::Prover;
use crate::refine::crew::Crew;
use crate::refine::forms::Forms;
use crate::refine::measured::Measured;
use crate::refine::{Settings, Stop, Task};
use crate::scalar::Dyadic;

pub(crate) struct ExactProver<'a> {
    problem: &'a Problem,
    finish: ExactFinish<'a>,
    diagnosis: Diagnosis,
    solution: Option<Solution>,
}

impl<'a> ExactProver<'a> {
    pub(crate) fn new(
        problem: &'a Problem,
        forms: &'a Forms<Dyadic>,
        settings: &Settings,
        task: Task,
    ) -> Self {
        let diagnosis =
            if settings.diagnose && task == Task::Problem { Diagnosis::Open } else { Diagnosis::Cleared };
        Self {
            problem,
            finish: ExactFinish::new(problem, forms, settings.finish, task),
            diagnosis,
            solution: None,
        }
    }

    pub(crate) fn into_solution(self) -> Option<Solution> {
        self.solution
    }

    fn keep(&mut self, solution: Option<Solution>) -> Result<(), Stop> {
        self.solution = solution;
        if self.solution.is_some() { Err(Stop::Exact) } else { Ok(()) }
    }
}

impl Prover<Dyadic> for ExactProver<'_> {
    fn finish(&mut self, current: &Measured<Dyadic>, crew: &mut Crew<'_>) -> Result<(), Stop> {
        let solution = self.finish.attempt(current, crew)?;
        self.keep(solution)
    }

    fn diagnose(&mut self, crew: &mut Crew<'_>) -> Result<(), Stop> {
        let solution = self.diagnosis.advance(self.problem, crew)?;
        self.keep(solution)
    }
}
