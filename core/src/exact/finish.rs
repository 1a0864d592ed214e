//! Decides when to solve a face exactly, and which, and hands the result to verification.

use std::collections::HashSet;

use super::face::{Face, Guess};
use super::linear::Unsolved;
use super::point::to_iterate;
use super::system::{System, cut};
use crate::budget::Budget;
use crate::certificate::Solution;
use crate::problem::Problem;
use crate::refine::algorithm::{Finisher, Measured};
use crate::refine::forms::Forms;
use crate::refine::journal::Journal;
use crate::refine::residuals::Residuals;
use crate::refine::{Finish, Phase, Stop};
use crate::scalar::{Dyadic, Ring};

/// A face looks settled when this many bits separate what vanishes from what does not.
const SETTLED_BITS: f64 = 4.0;

/// How often a face whose solution violates inequalities is amended before refining further.
const MAX_REPAIRS: usize = 2;

/// What came of solving one face.
enum Trial {
    Verified,
    /// The face's equations have no solution.
    Empty,
    /// Their solution violates inequalities.
    Outside(Residuals),
}

/// The exact finish of one solve.
pub(crate) struct ExactFinish<'a> {
    problem: &'a Problem,
    forms: &'a Forms<Dyadic>,
    mode: Finish,
    budget: &'a Budget,
    /// The face that the previous iterate pointed to.
    previous: Option<Face>,
    /// The rounds in a row that have left that face unchanged.
    stalls: u32,
    /// The number of systems solved. Each takes a new prime, so an unlucky one costs one retry.
    attempts: usize,
    solution: Option<Solution>,
}

impl Finisher<Dyadic> for ExactFinish<'_> {
    fn finish(&mut self, current: &Measured<Dyadic>, journal: &mut Journal<'_>) -> Result<bool, Stop> {
        match self.mode {
            Finish::Face => self.round_to_face(current, journal),
            Finish::Basis { min_stalls } => self.solve_basis(current, min_stalls, journal),
            Finish::Never => Ok(false),
        }
    }
}

impl<'a> ExactFinish<'a> {
    pub(crate) fn new(
        problem: &'a Problem,
        forms: &'a Forms<Dyadic>,
        mode: Finish,
        budget: &'a Budget,
    ) -> Self {
        Self { problem, forms, mode, budget, previous: None, stalls: 0, attempts: 0, solution: None }
    }

    pub(crate) fn into_solution(self) -> Option<Solution> {
        self.solution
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
        journal: &mut Journal<'_>,
    ) -> Result<bool, Stop> {
        let Some(basis) = current.basis() else { return Ok(false) };
        let face = Face::of_basis(basis, &self.forms.is_equality);
        self.count_stalls(&face);
        Ok(self.stalls == min_stalls && matches!(self.try_face(&face, &|_| None, journal)?, Trial::Verified))
    }

    fn round_to_face(&mut self, current: &Measured<Dyadic>, journal: &mut Journal<'_>) -> Result<bool, Stop> {
        let Some(scaling) = current.scaling() else { return Ok(false) };
        let is_equality = &self.forms.is_equality;
        let guess = Guess::new(&current.residuals, scaling, is_equality);
        self.count_stalls(&guess.strict);
        if guess.clarity < SETTLED_BITS && self.stalls == 0 {
            return Ok(false);
        }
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
                match self.try_face(&face, &near, journal)? {
                    Trial::Verified => return Ok(true),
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
        Ok(false)
    }

    fn try_face(
        &mut self,
        face: &Face,
        near: &dyn Fn(usize) -> Option<Dyadic>,
        journal: &mut Journal<'_>,
    ) -> Result<Trial, Stop> {
        self.attempts += 1;
        let vertex = match System::new(self.forms, face).solve(near, self.attempts - 1, self.budget, journal)
        {
            Ok(vertex) => vertex,
            Err(Unsolved::Halted(halt)) => return Err(halt.into()),
            Err(_) => return Ok(Trial::Empty),
        };
        journal.enter(Phase::Verification);
        let solution = Solution::at(self.problem, vertex.into_point(self.problem, self.forms));
        if let Some(point) = solution.point().filter(|_| !solution.is_exact()) {
            return Ok(Trial::Outside(self.forms.residuals(&to_iterate(self.problem, self.forms, point))));
        }
        self.solution = Some(solution);
        Ok(Trial::Verified)
    }
}
