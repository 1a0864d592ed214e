//! Solutions: points that have been checked, with what the check proved.

use std::sync::Arc;

use num_traits::{One, Zero};
use serde::{Deserialize, Serialize};

use super::convexity::{self, ConvexityWitness, Curvature, Verdict};
use super::enclosure::{CheckedEnclosure, Enclosure, EnclosureWitness};
use super::kkt::{measure, measure_within};
use super::rays::{self, Limit};
use super::{Nearby, Point, Rejection, Violations};
use crate::budget::{Budget, Halt};
use crate::name::named;
use crate::problem::Problem;
use crate::scalar::{Integer, Rational};

/// What is proved of a problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// The KKT conditions hold exactly, and the problem is convex.
    Optimal,
    /// The KKT conditions hold exactly, but convexity is refuted or unproved, so the point may
    /// not be a minimum.
    Stationary,
    /// The point has the violations stated, computed exactly.
    Approximate,
    /// No point is feasible: `y` is a Farkas vector, or two bounds contradict each other.
    Infeasible,
    /// The point is feasible, and the objective improves without end along the ray.
    Unbounded,
    /// Nothing.
    Undecided,
    /// The point is optimal for a convex problem that differs from the stated one by the tiny
    /// changes in [`Solution::nearby`]. Only [`Settings::nearby`](crate::Settings) asks for this.
    #[serde(rename = "nearby-optimal")]
    NearbyOptimal,
}

/// What is proved of the objective's curvature. For a maximisation, read "concave".
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Convexity {
    /// The problem is convex.
    Proved,
    /// It is not.
    Refuted,
    /// Neither is proved.
    Unproved,
}

named!(Status);
named!(Convexity);

#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "there is one per solve")]
enum Proof {
    Measured { point: Point, violations: Violations<Rational>, objective: Rational },
    Farkas { point: Point, conflict: Vec<Limit> },
    Ray { point: Point, ray: Vec<Integer> },
    None { reason: String },
}

/// What has been proved of a problem. Only exact verification makes one.
///
/// ```
/// use qprefine::{Problem, Refiner, Status};
///
/// let problem = Problem::builder(1).hessian([[3]]).cost([-1]).build()?;
/// let solution = Refiner::exact_active_set().solve(&problem)?.solution;
/// assert_eq!(solution.status(), Status::Optimal);
/// assert_eq!(solution.objective().ok_or("no optimum")?.to_string(), "-1/6");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Solution {
    proof: Proof,
    curvature: Curvature,
    convexity_witness: Option<Arc<ConvexityWitness>>,
    /// The changes that lead to the problem of which the rest is proved, if that is not the stated one.
    nearby: Option<Box<Nearby>>,
    enclosure: Option<Box<(Enclosure, EnclosureWitness)>>,
}

/// Each constructor takes vectors of the problem's shape, and checks what it claims.
impl Solution {
    fn new(proof: Proof) -> Self {
        Self { proof, curvature: Curvature::Unknown, convexity_witness: None, nearby: None, enclosure: None }
    }

    pub(crate) fn undecided(reason: String) -> Self {
        Self::new(Proof::None { reason })
    }

    pub(crate) fn at(problem: &Problem, point: Point) -> Self {
        let (violations, objective) = measure(problem, &point);
        Self::new(Proof::Measured { point, violations, objective })
    }

    /// The same as [`at`](Self::at), unless the check outlasts the budget and its grace.
    pub(crate) fn at_within(problem: &Problem, point: Point, budget: &Budget) -> Result<Self, Halt> {
        let entries = problem.matrix.values().len() + problem.hessian.values().len() + problem.variables();
        let budget = budget.with_grace(entries);
        let (violations, objective) = measure_within(problem, &point, &budget)?;
        Ok(Self::new(Proof::Measured { point, violations, objective }))
    }

    pub(crate) fn infeasible(problem: &Problem, y: Vec<Integer>) -> Option<Self> {
        let conflict = rays::conflict(problem, &y)?;
        let point = Point { x: vec![Integer::zero(); problem.variables()], y, denominator: Integer::one() };
        Some(Self::new(Proof::Farkas { point, conflict }))
    }

    pub(crate) fn unbounded(problem: &Problem, point: Point, ray: Vec<Integer>) -> Option<Self> {
        let holds =
            measure(problem, &point).0.primal.is_zero() && rays::improves_without_end(problem, &point, &ray);
        holds.then(|| Self::new(Proof::Ray { point, ray }))
    }

    /// Checks that `nearby` changes `stated` only a little, and that `point` is then optimal.
    ///
    /// `prove_convex` is given the changed problem.
    pub(crate) fn near(
        stated: &Problem,
        nearby: Nearby,
        point: Point,
        prove_convex: impl for<'a> FnOnce(&'a Problem) -> Option<Verdict<'a>>,
    ) -> Result<Self, Rejection> {
        nearby.check(stated, &point).map_err(Rejection::NotNearby)?;
        let changed = nearby.apply(stated);
        let solution = Self::at(&changed, point);
        if !solution.is_exact()
            && let Some(violations) = solution.violations()
        {
            return Err(Rejection::Violated(violations.map(|violation| violation.into())));
        }
        let solution = solution.with_verdict(&changed, prove_convex(&changed));
        match solution.convexity() {
            Convexity::Proved => Ok(Self { nearby: Some(Box::new(nearby)), ..solution }),
            other => Err(Rejection::Convexity(other)),
        }
    }

    /// Checks that `claim` follows from the enclosure, and that the verdict proves its problem convex.
    /// A point that turns out to be exact is optimal, and has no use for the enclosure.
    pub(crate) fn enclosed(
        checked: CheckedEnclosure<'_>,
        claim: Enclosure,
        verdict: Option<Verdict>,
    ) -> Result<Self, Rejection> {
        let (residuals, proved, witness) = checked.into_parts();
        if !claim.follows_from(&proved) {
            return Err(Rejection::NotEnclosed("the witness proves less than is claimed".into()));
        }
        let (violations, objective) = (residuals.violations.clone(), residuals.objective.clone());
        let mut solution =
            Self::new(Proof::Measured { point: residuals.point.clone(), violations, objective })
                .with_verdict(residuals.problem, verdict);
        if solution.convexity() != Convexity::Proved {
            return Err(Rejection::Convexity(solution.convexity()));
        }
        if !solution.is_exact() {
            solution.enclosure = Some(Box::new((claim, witness)));
        }
        Ok(solution)
    }

    pub(crate) fn convexity_witness(&self) -> Option<&ConvexityWitness> {
        self.convexity_witness.as_deref()
    }

    pub(crate) fn enclosure_witness(&self) -> Option<&EnclosureWitness> {
        self.enclosure.as_deref().map(|(_, witness)| witness)
    }

    /// Refutes convexity by `direction`, if that does refute it.
    pub(super) fn with_direction(self, problem: &Problem, direction: Vec<Integer>) -> Option<Self> {
        convexity::refutes(problem, &direction)
            .then_some(Self { curvature: Curvature::Nonconvex { direction }, ..self })
    }

    /// Records a verdict on convexity. One that was proved of another problem is ignored.
    pub(crate) fn with_verdict(mut self, problem: &Problem, verdict: Option<Verdict>) -> Self {
        if let Some(verdict) = verdict
            && verdict.concerns(problem)
        {
            self.convexity_witness = verdict.witness().cloned();
            self.curvature = verdict.into_curvature();
        }
        self
    }

    /// Tells whether the KKT conditions hold exactly.
    pub(crate) fn is_exact(&self) -> bool {
        self.violations().is_some_and(|Violations { primal, dual, complementarity }| {
            primal.is_zero() && dual.is_zero() && complementarity.is_zero()
        })
    }
}

impl Solution {
    /// What is proved.
    pub fn status(&self) -> Status {
        match self.proof {
            _ if self.nearby.is_some() => Status::NearbyOptimal,
            Proof::Measured { .. } if !self.is_exact() => Status::Approximate,
            Proof::Measured { .. } if self.curvature == Curvature::Convex => Status::Optimal,
            Proof::Measured { .. } => Status::Stationary,
            Proof::Farkas { .. } => Status::Infeasible,
            Proof::Ray { .. } => Status::Unbounded,
            Proof::None { .. } => Status::Undecided,
        }
    }

    /// For an approximate point, bounds on the optimal value, where they are proved. Without them,
    /// small violations say nothing of the optimum.
    pub fn enclosure(&self) -> Option<&Enclosure> {
        self.enclosure.as_deref().map(|(enclosure, _)| enclosure)
    }

    /// For [`Status::NearbyOptimal`], how the problem that was solved differs from the stated one.
    /// The point, the objective and convexity are then those of the changed problem.
    pub fn nearby(&self) -> Option<&Nearby> {
        self.nearby.as_deref()
    }

    /// What is proved of convexity.
    pub fn convexity(&self) -> Convexity {
        match self.curvature {
            Curvature::Convex => Convexity::Proved,
            Curvature::Nonconvex { .. } => Convexity::Refuted,
            Curvature::Unknown => Convexity::Unproved,
        }
    }

    /// If convexity is refuted, a direction that keeps the equalities and curves the wrong way.
    pub fn direction(&self) -> Option<&[Integer]> {
        if let Curvature::Nonconvex { direction } = &self.curvature { Some(direction) } else { None }
    }

    /// Returns the objective at an optimal, stationary or approximate point, in the problem's own sense.
    pub fn objective(&self) -> Option<&Rational> {
        if let Proof::Measured { objective, .. } = &self.proof { Some(objective) } else { None }
    }

    /// Returns the exact violations of an optimal, stationary or approximate point.
    pub fn violations(&self) -> Option<&Violations<Rational>> {
        if let Proof::Measured { violations, .. } = &self.proof { Some(violations) } else { None }
    }

    /// Returns the point. For an infeasible problem its `y` is the Farkas vector, and its `x` is zero.
    pub fn point(&self) -> Option<&Point> {
        match &self.proof {
            Proof::Measured { point, .. } | Proof::Farkas { point, .. } | Proof::Ray { point, .. } => {
                Some(point)
            }
            Proof::None { .. } => None,
        }
    }

    /// For an infeasible problem, sides and bounds that no point can satisfy together.
    pub fn conflict(&self) -> Option<&[Limit]> {
        if let Proof::Farkas { conflict, .. } = &self.proof { Some(conflict) } else { None }
    }

    /// For an unbounded problem, the direction in which the objective improves without end.
    pub fn ray(&self) -> Option<&[Integer]> {
        if let Proof::Ray { ray, .. } = &self.proof { Some(ray) } else { None }
    }

    /// Returns the variables in lowest terms, at the cost of a gcd each. Empty if there is no point.
    pub fn x(&self) -> Vec<Rational> {
        self.point().map_or_else(Vec::new, |point| reduced(&point.x, &point.denominator))
    }

    /// Returns the rows' multipliers in lowest terms, at the cost of a gcd each. Empty if there is no point.
    pub fn y(&self) -> Vec<Rational> {
        self.point().map_or_else(Vec::new, |point| reduced(&point.y, &point.denominator))
    }

    /// Why nothing is proved, if the status is [`Status::Undecided`].
    pub fn reason(&self) -> Option<&str> {
        if let Proof::None { reason } = &self.proof { Some(reason) } else { None }
    }
}

fn reduced(numerators: &[Integer], denominator: &Integer) -> Vec<Rational> {
    numerators.iter().map(|numerator| Rational::new(numerator.clone(), denominator.clone())).collect()
}
