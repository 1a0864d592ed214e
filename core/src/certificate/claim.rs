//! Claims made elsewhere, such as in a solution file, and whether they hold.

use std::sync::Arc;

use num_traits::Signed;

use super::convexity::{ConvexityWitness, Verdict, check_witness};
use super::enclosure::{self, Enclosure, EnclosureWitness, Flaw, Residuals};
use super::{Convexity, Nearby, Point, Solution, Status, Violations};
use crate::budget::Budget;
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
    /// The changes to the problem under which a `nearby-optimal` point is claimed to be optimal.
    pub nearby: Option<Nearby>,
    /// Bounds claimed for the optimal value. Only a solution file brings the witness that they need.
    pub enclosure: Option<Enclosure>,
    pub(crate) convexity_witness: Option<Arc<ConvexityWitness>>,
    pub(crate) enclosure_witness: Option<EnclosureWitness>,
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
            nearby: None,
            enclosure: None,
            convexity_witness: None,
            enclosure_witness: None,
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
    #[error("x must be feasible, and the ray must keep every side and improve the objective without end")]
    NotUnbounded,
    /// The direction does not refute convexity.
    #[error("the direction must keep the equalities, and the objective must curve the wrong way along it")]
    NotCurved,
    /// What is proved of convexity, given here, is not what is claimed.
    #[error("convexity is {0}, which is not what is claimed")]
    Convexity(Convexity),
    /// The changes of a `nearby-optimal` claim are missing or too large; the text says which.
    #[error("the changed problem is not nearby: {0}")]
    NotNearby(String),
    /// The enclosure does not follow from its witness; the text says why.
    #[error("the enclosure is not proved: {0}")]
    NotEnclosed(String),
    /// The stored witness of convexity does not hold for this problem.
    #[error("the witness of convexity does not prove this problem convex")]
    ConvexityWitness,
}

/// Checks every claim of a certificate. `search` is asked for a verdict on convexity only if the
/// certificate has no witness of it, and a claim needs it or it would make the point optimal.
pub(crate) fn check(
    problem: &Problem,
    certificate: Certificate,
    search: impl for<'a> Fn(&'a Problem) -> Option<Verdict<'a>>,
) -> Result<Solution, Rejection> {
    match certificate.convexity_witness.clone() {
        Some(witness) => {
            let budget = Budget::default();
            let outcome = check_with(problem, certificate, |problem| {
                check_witness(problem, Arc::clone(&witness), &budget)
            });
            outcome.map_err(|rejection| match rejection {
                Rejection::Convexity(Convexity::Unproved) => Rejection::ConvexityWitness,
                other => other,
            })
        }
        None => check_with(problem, certificate, search),
    }
}

fn check_with(
    problem: &Problem,
    certificate: Certificate,
    prove_convex: impl for<'a> Fn(&'a Problem) -> Option<Verdict<'a>>,
) -> Result<Solution, Rejection> {
    let Certificate { status, point, objective, violations, convexity, ray, direction, nearby, .. } =
        certificate;
    let (enclosure, enclosure_witness) = (certificate.enclosure, certificate.enclosure_witness);
    let fits = (point.x.len(), point.y.len()) == (problem.variables(), problem.rows())
        && ray.as_ref().is_none_or(|ray| ray.len() == problem.variables());
    let mut solution = match status {
        Status::Undecided => Err(Rejection::NoClaim),
        _ if !fits || !point.denominator.is_positive() => Err(Rejection::Shape),
        Status::Infeasible => Solution::infeasible(problem, point.y).ok_or(Rejection::NotFarkas),
        Status::Unbounded => {
            ray.and_then(|ray| Solution::unbounded(problem, point, ray)).ok_or(Rejection::NotUnbounded)
        }
        Status::NearbyOptimal => match nearby {
            None => Err(Rejection::NotNearby("no changes are stated".into())),
            // The changed problem is convex, so nothing can refute that.
            Some(_) if direction.is_some() => Err(Rejection::NotCurved),
            Some(nearby) => Solution::near(problem, nearby, point, &prove_convex),
        },
        Status::Approximate if enclosure.is_some() => {
            check_enclosure(problem, point, enclosure.clone().zip(enclosure_witness), &prove_convex)
        }
        Status::Optimal | Status::Stationary | Status::Approximate => Ok(Solution::at(problem, point)),
    }?;
    check_values(&solution, status, objective, violations)?;

    if let Some(direction) = direction {
        solution = solution.with_direction(problem, direction).ok_or(Rejection::NotCurved)?;
    }
    let convexity_matters = solution.is_exact() || convexity != Convexity::Unproved;
    if convexity_matters && solution.convexity() == Convexity::Unproved {
        solution = solution.with_verdict(problem, prove_convex(problem));
    }
    let proved = solution.convexity();
    let claim_fails = convexity != Convexity::Unproved && convexity != proved;
    let status_fails = status == Status::Optimal && proved != Convexity::Proved;
    if claim_fails || status_fails {
        return Err(Rejection::Convexity(proved));
    }
    if status != Status::Approximate && enclosure.is_some_and(|claim| !encloses_optimum(&claim, &solution)) {
        return Err(Rejection::NotEnclosed("it does not hold the objective of an optimal point".into()));
    }
    Ok(solution)
}

/// Checks the enclosure that is claimed for an approximate point.
fn check_enclosure(
    problem: &Problem,
    point: Point,
    claim: Option<(Enclosure, EnclosureWitness)>,
    prove_convex: impl for<'a> Fn(&'a Problem) -> Option<Verdict<'a>>,
) -> Result<Solution, Rejection> {
    let (claim, witness) = claim.ok_or_else(|| Rejection::NotEnclosed("it has no witness".into()))?;
    let rejection = |flaw: Flaw| Rejection::NotEnclosed(flaw.to_string());
    let residuals = Residuals::new(problem, point).map_err(rejection)?;
    let checked = enclosure::check(&residuals, witness, &Budget::default()).map_err(rejection)?;
    Solution::enclosed(checked, claim, prove_convex(problem))
}

/// Whether an exact optimum bears an enclosure out.
fn encloses_optimum(claim: &Enclosure, solution: &Solution) -> bool {
    let Some(value) = solution.objective() else { return false };
    let proved = Enclosure { lower: value.clone(), upper: value.clone(), radius: Some(Rational::default()) };
    solution.status() == Status::Optimal && claim.follows_from(&proved)
}

/// Checks what is claimed of the point's objective and violations.
fn check_values(
    solution: &Solution,
    status: Status,
    objective: Option<Rational>,
    violations: Option<Violations<Rational>>,
) -> Result<(), Rejection> {
    let Some((found, value)) = solution.violations().zip(solution.objective()) else {
        return if objective.is_some() || violations.is_some() { Err(Rejection::NoValue) } else { Ok(()) };
    };
    let within = |most: Violations<Rational>| {
        compare(&found.primal, &most.primal).is_le()
            && compare(&found.dual, &most.dual).is_le()
            && compare(&found.complementarity, &most.complementarity).is_le()
    };
    let falsely_exact = status != Status::Approximate && !solution.is_exact();
    if falsely_exact || !violations.is_none_or(within) {
        return Err(Rejection::Violated(found.map(|violation| violation.into())));
    }
    match objective {
        Some(claimed) if compare(&claimed, value).is_ne() => {
            Err(Rejection::Objective(Wide::from(&(value - claimed))))
        }
        _ => Ok(()),
    }
}
