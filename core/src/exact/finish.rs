//! Decides when to solve a face exactly, and which, and hands the result to verification.

use std::collections::HashSet;

use super::linear::Unsolved;
use super::point::to_iterate;
use super::system::{System, cut};
use crate::certificate::Solution;
use crate::problem::Problem;
use crate::refine::algorithm::Measured;
use crate::refine::crew::Crew;
use crate::refine::face::{Face, Guess};
use crate::refine::forms::Forms;
use crate::refine::residuals::Residuals;
use crate::refine::{Finish, Phase, Stop};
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
}

impl<'a> ExactFinish<'a> {
    pub(super) fn new(problem: &'a Problem, forms: &'a Forms<Dyadic>, mode: Finish) -> Self {
        Self { problem, forms, mode, previous: None, stalls: 0, waits: 0, attempts: 0 }
    }

    /// The exact solution, if `current` leads to it.
    pub(super) fn attempt(
        &mut self,
        current: &Measured<Dyadic>,
        crew: &mut Crew<'_>,
    ) -> Result<Option<Solution>, Stop> {
        match self.mode {
            Finish::Face => self.round_to_face(current, crew),
            Finish::Basis { min_stalls } => self.solve_basis(current, min_stalls, crew),
            Finish::Never => Ok(None),
        }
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
        crew: &mut Crew<'_>,
    ) -> Result<Option<Solution>, Stop> {
        let Some(basis) = current.basis() else { return Ok(None) };
        let face = Face::of_basis(basis, &self.forms.is_equality);
        self.count_stalls(&face);
        if self.stalls == min_stalls
            && let Trial::Verified(solution) = self.try_face(&face, &|_| None, crew)?
        {
            return Ok(Some(*solution));
        }
        Ok(None)
    }

    fn round_to_face(
        &mut self,
        current: &Measured<Dyadic>,
        crew: &mut Crew<'_>,
    ) -> Result<Option<Solution>, Stop> {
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
                match self.try_face(&face, &near, crew)? {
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
        crew: &mut Crew<'_>,
    ) -> Result<Trial, Stop> {
        self.attempts += 1;
        let vertex = match System::new(self.forms, face).solve(
            near,
            self.attempts - 1,
            &crew.budget,
            &mut crew.journal,
        ) {
            Ok(vertex) => vertex,
            Err(Unsolved::Halted(halt)) => return Err(halt.into()),
            Err(_) => return Ok(Trial::Empty),
        };
        crew.journal.enter(Phase::Verification);
        let solution = Solution::at(self.problem, vertex.into_point(self.problem, self.forms));
        if let Some(point) = solution.point().filter(|_| !solution.is_exact()) {
            return Ok(Trial::Outside(self.forms.residuals(&to_iterate(self.problem, self.forms, point))));
        }
        Ok(Trial::Verified(Box::new(solution)))
    }
}
