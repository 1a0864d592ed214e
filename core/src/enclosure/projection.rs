//! Puts a point exactly on its tight rows, where their Gram matrix cannot bound the step.
//!
//! Rows that depend on each other in thousands of ways, as the margins of a table do, mostly have small
//! entries. Then one exact solve gives a short step, and the check is left with no step to bound.

use num_traits::Zero;

use super::dependencies::short_budget;
use crate::budget::Budget;
use crate::certificate::Point;
use crate::certificate::convexity::matrix::Matrix;
use crate::certificate::enclosure::Flaw;
use crate::linear::{Elimination, Unsolved};
use crate::problem::Problem;
use crate::refine::face::{Face, Side};
use crate::scalar::{Integer, Rational, Scalar};

/// Whether the face has more tight rows than free variables.
pub(super) fn is_overdetermined(face: &Face, variables: usize) -> bool {
    face.0.iter().filter(|condition| condition.side.is_some()).count() > variables
}

/// A point on all of the face's rows that differs from `point` in free variables only, if a short one exists.
pub(super) fn on_tight_rows(
    problem: &Problem,
    face: &Face,
    point: &Point,
    budget: &Budget,
) -> Result<Option<Point>, Flaw> {
    let (n, rows) = (problem.variables(), problem.matrix.transposed());
    let (mut equations, mut lacks) = (Matrix::zeros(n, 0), Vec::new());
    for (i, sides) in problem.row_bounds.iter().enumerate() {
        let side = match face.0[n + i].side {
            Some(Side::Lower) => sides.lower.as_ref(),
            Some(Side::Upper) => sides.upper.as_ref(),
            None => None,
        };
        let Some(side) = side else { continue };
        let values: Vec<&Rational> = rows.column(i).map(|(_, &entry)| entry).chain([side]).collect();
        let mut integers = Rational::clear_denominators(&values).0;
        let mut lack = integers.pop().map_or(Integer::zero(), |side| side.to_integer(0) * &point.denominator);
        let terms: Vec<_> = rows.column(i).map(|(j, _)| j).zip(integers).collect();
        for (j, entry) in &terms {
            lack -= entry.to_integer(0) * &point.x[*j];
        }
        equations.push_column(terms.into_iter().filter(|&(j, _)| face.0[j].side.is_none()));
        lacks.push(lack);
    }
    let solve = || -> Result<Option<Point>, Unsolved> {
        let elimination = Elimination::new(&equations, 0, budget)?;
        let step =
            elimination.solve(&lacks, &short_budget(&elimination, n, point.denominator.bits(), budget))?;
        let scaled = |value: &Integer| value * &step.denominator;
        Ok(Some(Point {
            x: point.x.iter().zip(&step.numerators).map(|(x, step)| scaled(x) + step).collect(),
            y: point.y.iter().map(scaled).collect(),
            denominator: scaled(&point.denominator),
        }))
    };
    solve().or_else(|unsolved| Ok(unsolved.or_none()?))
}
