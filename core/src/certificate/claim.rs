//! Claims made elsewhere, such as in a solution file, and whether they hold.

use num_traits::Signed;

use super::convexity::Verdict;
use super::{Convexity, Point, Solution, Status, Violations};
use crate::problem::Problem;
use crate::scalar::{Integer, Rational, Wide, compare};

/// A claim about a problem, with its evidence. It is nothing until [`verify`](crate::verify()) accepts it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Certificate {
    /// What is claimed.
    pub status: Status,
    /// The evidence.
    pub point: Point,
    /// The objective claimed for the point, if any.
    pub objective: Option<Rational>,
    /// Upper bounds claimed for the point's violations, if any.
    pub violations: Option<Violations<Rational>>,
    /// What is claimed of convexity, beyond what the status implies.
    pub convexity: Convexity,
    /// The ray of an unbounded problem.
    pub ray: Option<Vec<Integer>>,
    /// A direction that is claimed to refute convexity.
    pub direction: Option<Vec<Integer>>,
}

impl Certificate {
    /// Returns the claim that `point` has this status.
    pub fn new(status: Status, point: Point) -> Self {
        Self {
            status,
            point,
            objective: None,
            violations: None,
            convexity: Convexity::Unproved,
            ray: None,
            direction: None,
        }
    }
}

/// Why a claim does not hold.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Rejection {
    /// The status is `undecided`.
    #[error("the status `undecided` claims nothing")]
    NoClaim,
    /// The point does not fit the problem.
    #[error("the point must have one entry per variable and row, and a positive denominator")]
    Shape,
    /// The point violates the KKT conditions by more than is claimed.
    #[error("the violations are larger than claimed: primal {}, dual {}, complementarity {}", .0.primal, .0.dual, .0.complementarity)]
    Violated(Violations<Wide>),
    /// The objective at the point differs from the one claimed, by this much.
    #[error("the objective at the point differs from the one claimed by {0}")]
    Objective(Wide),
    /// An objective or violations are claimed together with a status that has none.
    #[error("an infeasible or unbounded problem has no objective and no violations to state")]
    NoValue,
    /// `y` does not prove infeasibility.
    #[error("no two bounds cross, and y is not a Farkas vector")]
    NotFarkas,
    /// The point and the ray do not prove unboundedness.
    #[error("x must be feasible, and the ray must keep every side, have Q·ray = 0 and improve the objective")]
    NotUnbounded,
    /// The direction does not refute convexity.
    #[error("the direction must keep the equalities, and the objective must curve the wrong way along it")]
    NotCurved,
    /// What is proved of convexity, given here, is not what is claimed.
    #[error("convexity is {0}, which is not what is claimed")]
    Convexity(Convexity),
}

/// A certificate whose claims all hold, except that the one of convexity is still open.
pub(crate) struct CheckedClaim<'a> {
    problem: &'a Problem,
    solution: Solution,
    status: Status,
    convexity: Convexity,
}

impl<'a> CheckedClaim<'a> {
    /// Checks every claim for which the certificate holds the evidence.
    pub(crate) fn new(problem: &'a Problem, certificate: Certificate) -> Result<Self, Rejection> {
        let Certificate { status, point, objective, violations, convexity, ray, direction } = certificate;
        let fits = (point.x.len(), point.y.len()) == (problem.variables(), problem.rows())
            && ray.as_ref().is_none_or(|ray| ray.len() == problem.variables());
        let mut solution = match status {
            Status::Undecided => Err(Rejection::NoClaim),
            _ if !fits || !point.denominator.is_positive() => Err(Rejection::Shape),
            Status::Infeasible => Solution::infeasible(problem, point.y).ok_or(Rejection::NotFarkas),
            Status::Unbounded => {
                ray.and_then(|ray| Solution::unbounded(problem, point, ray)).ok_or(Rejection::NotUnbounded)
            }
            _ => Ok(Solution::at(problem, point)),
        }?;
        if let Some((found, value)) = solution.violations().zip(solution.objective()) {
            let within = |most: Violations<Rational>| {
                compare(&found.primal, &most.primal).is_le()
                    && compare(&found.dual, &most.dual).is_le()
                    && compare(&found.complementarity, &most.complementarity).is_le()
            };
            let falsely_exact = status != Status::Approximate && !solution.is_exact();
            if falsely_exact || !violations.is_none_or(within) {
                return Err(Rejection::Violated(found.map(|violation| violation.into())));
            }
            if let Some(claimed) = objective.filter(|claimed| compare(claimed, value).is_ne()) {
                return Err(Rejection::Objective(Wide::from(&(value - claimed))));
            }
        } else if objective.is_some() || violations.is_some() {
            return Err(Rejection::NoValue);
        }
        if let Some(direction) = direction {
            solution = solution.with_direction(problem, direction).ok_or(Rejection::NotCurved)?;
        }
        Ok(Self { problem, solution, status, convexity })
    }

    /// Tells whether convexity is undecided although it is claimed or would make the point optimal.
    pub(crate) fn needs_convexity(&self) -> bool {
        let matters = self.solution.is_exact() || self.convexity != Convexity::Unproved;
        matters && self.solution.convexity() == Convexity::Unproved
    }

    /// Returns the solution if what is proved of convexity, with this verdict, is what was claimed.
    pub(crate) fn conclude(self, verdict: Option<Verdict>) -> Result<Solution, Rejection> {
        let solution = self.solution.with_verdict(self.problem, verdict);
        let proved = solution.convexity();
        let claim_fails = self.convexity != Convexity::Unproved && self.convexity != proved;
        let status_fails = self.status == Status::Optimal && proved != Convexity::Proved;
        if claim_fails || status_fails {
            return Err(Rejection::Convexity(proved));
        }
        Ok(solution)
    }
}
