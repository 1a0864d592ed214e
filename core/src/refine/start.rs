//! A point from elsewhere, which takes the place of the first solve's answer.

use super::face::{Condition, Face, Side};
use crate::certificate::Point;
use crate::problem::{Bounds, Candidate, Problem, Sense};
use crate::scalar::{Integer, Rational, Wide};

/// Without multipliers, a constraint counts as active within this relative distance of a side.
const TIGHT: f64 = 1e-7;

/// Where a solve starts.
pub(crate) struct Start {
    /// The variables and then the rows' multipliers, for minimising. Unknown multipliers are zero.
    pub(crate) point: Vec<Wide>,
    /// The active constraints, where the residuals at the point would not show them.
    pub(crate) face: Option<Face>,
}

impl Start {
    /// The start at a solver's answer to this problem, if it has the problem's shape.
    pub(crate) fn at_answer(problem: &Problem, answer: &Candidate) -> Option<Self> {
        let rounded = |values: &[Rational]| values.iter().map(Wide::from).collect::<Vec<_>>();
        let y = answer.y.as_deref().map_or_else(|| vec![Wide::ZERO; problem.rows()], rounded);
        let mut start = Self::new(problem, rounded(&answer.x), y)?;
        if answer.y.is_none() {
            let mut activities = vec![Wide::ZERO; problem.rows()];
            for (i, j, entry) in problem.matrix.entries() {
                activities[i] = activities[i] + Wide::from(entry) * start.point[j];
            }
            let rows = activities.into_iter().zip(&problem.row_bounds);
            start.face = Some(start.face_with(problem, rows.map(|(value, sides)| tight_side(value, sides))));
        }
        Some(start)
    }

    /// The start at the solution of a similar problem, if it has this problem's shape.
    pub(crate) fn at_neighbour(problem: &Problem, solution: &Point) -> Option<Self> {
        let denominator = Wide::from(&solution.denominator);
        let rounded =
            |values: &[Integer]| values.iter().map(|value| Wide::from(value) / denominator).collect();
        let mut start = Self::new(problem, rounded(&solution.x), rounded(&solution.y))?;
        // A row's side may have moved, but its multiplier still shows that it was active.
        let pushed_side = |(&y, sides): (&Wide, &Bounds)| match sides {
            Bounds { lower: Some(_), .. } if y > Wide::ZERO || sides.is_equality() => Some(Side::Lower),
            Bounds { upper: Some(_), .. } if y < Wide::ZERO => Some(Side::Upper),
            _ => None,
        };
        let rows = start.point[problem.variables()..].iter().zip(&problem.row_bounds).map(pushed_side);
        start.face = Some(start.face_with(problem, rows));
        Some(start)
    }

    fn new(problem: &Problem, mut x: Vec<Wide>, y: Vec<Wide>) -> Option<Self> {
        if (x.len(), y.len()) != (problem.variables(), problem.rows()) {
            return None;
        }
        x.extend(y.into_iter().map(|y| if problem.sense == Sense::Maximize { -y } else { y }));
        Some(Self { point: x, face: None })
    }

    /// The face with the variables that are on a bound, and these sides of the rows.
    fn face_with(&self, problem: &Problem, rows: impl Iterator<Item = Option<Side>>) -> Face {
        let variables = self.point.iter().zip(&problem.variable_bounds);
        let sides = variables.map(|(&value, bounds)| tight_side(value, bounds)).chain(rows);
        Face(sides.map(|side| Condition { side, zero_multiplier: side.is_none() }).collect())
    }
}

/// The side that a value is on or beyond, if any. An equality is always on its lower side.
fn tight_side(value: Wide, sides: &Bounds) -> Option<Side> {
    let is_tight = |room: Wide, side: Wide| room <= Wide::from(TIGHT) * side.abs().max(Wide::ONE);
    let [lower, upper] = [&sides.lower, &sides.upper].map(|side| side.as_ref().map(Wide::from));
    if sides.is_equality() || lower.is_some_and(|lower| is_tight(value - lower, lower)) {
        Some(Side::Lower)
    } else {
        upper.is_some_and(|upper| is_tight(upper - value, upper)).then_some(Side::Upper)
    }
}
