//! Decides when to solve a face exactly, and which, and hands the result to verification.

use super::fallback::{Share, before_fallback, is_fallback, too_large, too_slow};
use super::system::{Factorised, System};
use crate::budget::{Budget, Halt};
use crate::certificate::{Point, Solution};
use crate::kkt::{Kkt, Residuals};
use crate::linear::{Estimate, Unsolved};
use crate::problem::Problem;
use crate::refine::algorithm::residuals;
use crate::refine::context::Context;
use crate::refine::face::{Face, FaceGuess};
use crate::refine::iterate::Iterate;
use crate::refine::recorder::Recorder;
use crate::refine::start::Start;
use crate::refine::{Finish, Phase, Stop, Task};
use crate::scalar::{Dyadic, Ring};

/// After this many rounds a face is tried even if it does not look settled.
const MAX_WAITS: u32 = 3;

/// How often a face whose solution violates inequalities is amended before refining further.
const MAX_REPAIRS: usize = 2;

/// How many faces are solved from a start before an oracle is called.
const MAX_EXCHANGES: usize = 6;

/// They are solved only if Hadamard's bound on their answers is at most this many bits.
const SHORT_WALK_BITS: f64 = 30_000.0;

/// What came of solving one face.
enum Trial {
    /// The solution of the face's equations is a KKT point.
    Verified(Box<Solution>),
    /// The face's equations have no solution.
    Empty,
    /// The solution of the face's equations violates inequalities, and has these residuals.
    Outside(Residuals),
}

/// What came of one attempt at the exact answer.
pub(crate) enum Leap {
    /// This is the verified KKT point.
    Landed(Box<Solution>),
    /// A later iterate may do better.
    Missed,
    /// The answer is long, and has this forecast. The next attempt will go through with it.
    Deferred(Estimate),
    /// The answer is beyond the budget for this reason, and the iterate can stand in for it.
    Abandoned(String),
}

/// A cheap and generous bound on the length of the exact answer that an iterate points to.
pub(crate) fn answer_bits(kkt: &Kkt<Dyadic>, iterate: &Iterate<Dyadic>) -> f64 {
    let Some(scaling) = iterate.scaling() else { return 0.0 };
    System::new(kkt, &FaceGuess::new(&iterate.residuals, scaling, &kkt.is_equality).strict).hadamard_bits()
}

/// The exact finish of one solve.
pub(crate) struct ExactFinish<'a> {
    problem: &'a Problem,
    kkt: &'a Kkt<Dyadic>,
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
    /// Whether a brief attempt has run out of time, so that the next waits for the fallback.
    has_run_short: bool,
    /// Whether the first answer that proves long is put off, so that something cheaper can come first.
    pub(crate) may_defer: bool,
    /// The face whose answer was put off, with its factors, until the next attempt.
    deferred: Option<(Face, Factorised<'a>)>,
}

impl<'a> ExactFinish<'a> {
    pub(crate) fn new(problem: &'a Problem, kkt: &'a Kkt<Dyadic>, mode: Finish, task: Task) -> Self {
        Self {
            problem,
            kkt,
            mode,
            previous: None,
            stalls: 0,
            waits: 0,
            attempts: 0,
            task,
            estimate: None,
            abandoned: None,
            has_run_short: false,
            may_defer: false,
            deferred: None,
        }
    }

    /// Tries for the exact solution that `current` points to.
    pub(crate) fn attempt(
        &mut self,
        current: &Iterate<Dyadic>,
        context: &mut Context<'_>,
    ) -> Result<Leap, Stop> {
        // Only the user's own problem has a use for an inexact answer.
        let needs_fallback = self.task == Task::Problem && !is_fallback(*current.violations.max());
        let Share { budget, is_brief } = if needs_fallback && !matches!(self.mode, Finish::Basis { .. }) {
            before_fallback(&context.budget, context.recorder.oracle_time())
        } else {
            Share { budget: context.budget.clone(), is_brief: false }
        };
        if self.abandoned.is_none() && !(is_brief && self.has_run_short) {
            let recorder = &mut context.recorder;
            let outcome = match self.mode {
                Finish::Face | Finish::Exact | Finish::Enclosure => {
                    self.round_to_face(current, &budget, recorder)
                }
                Finish::Basis { min_stalls } => self.solve_basis(current, min_stalls, &budget, recorder),
                Finish::Never => Ok(None),
            };
            let deferred = self.deferred.take();
            self.abandoned = match outcome {
                Ok(Some(solution)) => return Ok(Leap::Landed(Box::new(solution))),
                Ok(None) => return Ok(Leap::Missed),
                Err(Unsolved::TooLarge { .. }) if self.may_defer && self.estimate.is_some() => {
                    (self.may_defer, self.deferred) = (false, deferred);
                    return Ok(self.estimate.map_or(Leap::Missed, Leap::Deferred));
                }
                Err(Unsolved::TooLarge { bytes }) => Some(too_large(bytes)),
                Err(Unsolved::Halted(Halt::Interrupted)) => return Err(Stop::Interrupted),
                Err(_) if is_brief => {
                    self.has_run_short = true;
                    None
                }
                Err(_) => Some(too_slow(self.estimate)),
            };
        }
        match &self.abandoned {
            Some(cause) if !needs_fallback => Ok(Leap::Abandoned(cause.clone())),
            _ => Ok(Leap::Missed),
        }
    }

    /// Makes attempts at this iterate go ahead even if its face does not look settled.
    pub(crate) fn trust_face(&mut self, iterate: &Iterate<Dyadic>) {
        let guess = |scaling| FaceGuess::new(&iterate.residuals, scaling, &self.kkt.is_equality).strict;
        self.previous = iterate.scaling().map(guess);
    }

    /// Solves the face of a start, and exchanges the constraints that its solution violates, a few times.
    ///
    /// That is cheaper than a float solve only while the answers are short.
    pub(crate) fn walk_from(mut self, start: &Start, context: &mut Context<'_>) -> Option<Solution> {
        let mut face = start.face.clone()?;
        if System::new(self.kkt, &face).hadamard_bits() > SHORT_WALK_BITS {
            return None;
        }
        let unit = &self.kkt.unit;
        let near = |k: usize| Some(Dyadic::from_wide(start.point[k]) * unit.clone());

        for _ in 0..MAX_EXCHANGES {
            match self.try_face(&face, &near, &context.budget, &mut context.recorder).ok()? {
                Trial::Verified(solution) => return Some(*solution),
                Trial::Outside(residuals) => face = face.repaired(&residuals, &self.kkt.is_equality, true),
                Trial::Empty => break,
            }
        }
        None
    }

    fn count_stalls(&mut self, face: &Face) {
        let is_unchanged = self.previous.as_ref() == Some(face);
        self.stalls = if is_unchanged { self.stalls + 1 } else { 0 };
        self.previous = Some(face.clone());
    }

    /// The paper's finish. A basis determines its solution, so each is solved only once.
    fn solve_basis(
        &mut self,
        current: &Iterate<Dyadic>,
        min_stalls: u32,
        budget: &Budget,
        recorder: &mut Recorder<'_>,
    ) -> Result<Option<Solution>, Unsolved> {
        let Some(basis) = current.basis() else { return Ok(None) };
        let face = Face::of_basis(basis, &self.kkt.is_equality);
        self.count_stalls(&face);
        if self.stalls == min_stalls
            && let Trial::Verified(solution) = self.try_face(&face, &|_| None, budget, recorder)?
        {
            return Ok(Some(*solution));
        }
        Ok(None)
    }

    /// Solves the faces that the iterate points to, and then their repairs.
    fn round_to_face(
        &mut self,
        current: &Iterate<Dyadic>,
        budget: &Budget,
        recorder: &mut Recorder<'_>,
    ) -> Result<Option<Solution>, Unsolved> {
        let Some(scaling) = current.scaling() else { return Ok(None) };
        let is_equality = &self.kkt.is_equality;
        let guess = FaceGuess::new(&current.residuals, scaling, is_equality);
        self.count_stalls(&guess.strict);
        if !guess.is_settled() && self.stalls == 0 && self.waits < MAX_WAITS {
            self.waits += 1;
            return Ok(None);
        }
        self.waits = 0;
        // Digits below the iterate's own error would only lengthen the answer.
        let noise = (guess.error * self.kkt.unit.to_wide()).exponent();
        let n = self.kkt.variables();
        let near = |k: usize| {
            let zoom = if k < n { scaling.primal(k) } else { scaling.dual(k) };
            Some(current.point[k].rounded_to(noise - zoom))
        };

        let mut tried = Vec::new();
        let mut candidates = [guess.degenerate, guess.strict];
        'repairs: for _ in 0..=MAX_REPAIRS {
            for face in candidates {
                if tried.contains(&face) {
                    continue;
                }
                tried.push(face.clone());
                match self.try_face(&face, &near, budget, recorder)? {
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

    fn solve_face(
        &mut self,
        face: &Face,
        near: &dyn Fn(usize) -> Option<Dyadic>,
        budget: &Budget,
        recorder: &mut Recorder<'_>,
    ) -> Result<Point, Unsolved> {
        recorder.enter(Phase::Elimination);
        let attempt = self.attempts;
        self.attempts += 1;
        let mut system = match self.deferred.take_if(|deferred| deferred.0 == *face) {
            Some((_, system)) => system,
            None => System::new(self.kkt, face).factorise(attempt, budget)?,
        };
        let solved = system.solve(near, budget, recorder, &mut self.estimate, self.may_defer);
        if self.may_defer && matches!(solved, Err(Unsolved::TooLarge { .. })) {
            self.deferred = Some((face.clone(), system));
        }
        solved
    }

    fn try_face(
        &mut self,
        face: &Face,
        near: &dyn Fn(usize) -> Option<Dyadic>,
        budget: &Budget,
        recorder: &mut Recorder<'_>,
    ) -> Result<Trial, Unsolved> {
        let point = match self.solve_face(face, near, budget, recorder) {
            Ok(point) => point,
            Err(Unsolved::Inconsistent) => return Ok(Trial::Empty),
            Err(unsolved) => return Err(unsolved),
        };
        recorder.enter(Phase::Verification);
        let solution = Solution::at_within(self.problem, point, budget)?;
        if !solution.is_exact()
            && let Some(point) = solution.point()
        {
            let denominator = Dyadic::from(&point.denominator);
            return Ok(Trial::Outside(residuals(self.kkt, &self.kkt.numerators(point), &denominator)));
        }
        Ok(Trial::Verified(Box::new(solution)))
    }
}
