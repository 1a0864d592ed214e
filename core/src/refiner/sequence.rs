//! Solves similar problems one after another, each from what the last has found.

use super::{Extras, Outcome, Refiner};
use crate::budget::deadline_after;
use crate::certificate::Point;
use crate::certificate::convexity::KeptVerdict;
use crate::driver::Boosts;
use crate::problem::{Candidate, Problem};
use crate::refine::context::Context;
use crate::refine::start::Start;
use crate::refine::{Settings, SettingsError};

/// A [`Refiner`] for problems that differ little, such as the points of an efficient frontier.
///
/// It keeps its oracle, tries the last solution's active constraints first, and keeps the proof of
/// convexity as long as that holds of the next problem. Each answer is verified in full.
///
/// ```
/// use qprefine::{Problem, Refiner};
///
/// let mut problem = Problem::builder(1).hessian([[2]]).at_least([1], 0).build()?;
/// let mut sequence = Refiner::exact_active_set().sequence()?;
/// for least in 1..4 {
///     problem.set_row_sides(0, least, "inf")?;
///     assert_eq!(sequence.solve(&problem).solution.x()[0].to_string(), least.to_string());
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Sequence<'a> {
    settings: Settings,
    extras: Extras,
    boosts: Boosts<'a>,
    context: Context<'a>,
    first_start: Option<Candidate>,
    last_point: Option<Point>,
    convexity: Option<KeptVerdict>,
}

impl<'a> Refiner<'a> {
    /// Prepares for a sequence of solves. The time limit holds for each of them. A
    /// [`start`](Self::start), and a [scaling strategy](Self::scaling) of your own, serve only the first.
    pub fn sequence(mut self) -> Result<Sequence<'a>, SettingsError> {
        let (extras, first_start) = (self.extras, self.start.take());
        let (settings, boosts, context) = self.begin()?;
        Ok(Sequence { settings, extras, boosts, context, first_start, last_point: None, convexity: None })
    }
}

impl Sequence<'_> {
    /// Solves the next problem. One of another shape than the last is solved from scratch.
    pub fn solve(&mut self, problem: &Problem) -> Outcome {
        let Self { settings, extras, boosts, context, first_start, last_point, convexity } = self;
        context.recorder.restart();
        context.budget.deadline = settings.time_limit.and_then(deadline_after);
        boosts.start_point = match (first_start.take(), last_point.as_ref()) {
            (Some(answer), _) => Start::at_answer(problem, &answer),
            (None, Some(point)) => Start::at_neighbour(problem, point),
            (None, None) => None,
        };
        let outcome = Outcome::find(problem, settings, *extras, Some(convexity), boosts, context);
        if outcome.solution.objective().is_some() {
            *last_point = outcome.solution.point().cloned();
        }
        outcome
    }
}
