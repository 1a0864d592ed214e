//! Decides whether an exact optimum is unique, and whether it is degenerate.
//!
//! At an optimum of a convex problem, call a tight constraint *binding* if it is an equality or has a
//! nonzero multiplier, and *weak* otherwise. The other optima lie in the directions `d` that have
//! `Qd = 0`, keep the binding constraints tight, and leave the weak ones only inwards. So the
//! optimum is unique just if no such direction keeps all of them tight, which is a question of rank,
//! and none leaves a weak one, which is a linear program.

use num_traits::{Signed, Zero};
use serde::{Deserialize, Serialize};

use super::auxiliary::steepest_ray;
use super::{Boosts, single};
use crate::budget::{Budget, Halt};
use crate::certificate::kkt::{Sum, measure_each};
use crate::certificate::{Point, Solution, Status};
use crate::exact::kernel::{Kernel, kernel};
use crate::kkt::Kkt;
use crate::problem::{Bounds, Problem, Sense};
use crate::refine::Settings;
use crate::refine::context::Context;
use crate::refine::face::Side;
use crate::scalar::{Dyadic, Integer, Rational};
use crate::sparse::SparseMatrix;

/// What is proved of an exact optimum beyond its value. `None` says that neither answer is proved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Traits {
    /// Whether no other point is optimal.
    pub unique: Option<bool>,
    /// Whether, at the optimum that was found, a tight inequality has a zero multiplier or the tight
    /// constraints are linearly dependent.
    pub degenerate: Option<bool>,
}

/// The part that a constraint plays at the optimum.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Slack,
    Weak(Side),
    Binding,
}

/// The traits of a solution of `problem`, as far as the budget allows.
pub(super) fn find(
    problem: &Problem,
    solution: &Solution,
    boosts: &mut Boosts<'_>,
    context: &mut Context<'_>,
) -> Traits {
    let (Some(point), Status::Optimal | Status::NearbyOptimal) = (solution.point(), solution.status()) else {
        return Traits::default();
    };
    let (kkt, roles) = (Kkt::new(problem), roles(problem, point));
    let is_convex_everywhere =
        solution.convexity_witness().map_or(problem.hessian.values().is_empty(), |proof| proof.is_whole());
    let has_weak = roles.iter().any(|role| matches!(role, Role::Weak(_)));
    let is_direction = |vector: &[Dyadic]| vector.iter().any(|entry| !entry.is_zero());
    let unique = match flat_directions(&kkt, &roles, is_convex_everywhere, &context.budget) {
        Ok(Kernel::Holds(direction)) if is_direction(&direction) => Some(false),
        Ok(Kernel::Trivial) if !has_weak => Some(true),
        Ok(Kernel::Trivial) => {
            let loosened: Vec<Role> =
                roles.iter().map(|&role| if role == Role::Binding { role } else { Role::Slack }).collect();
            match flat_directions(&kkt, &loosened, is_convex_everywhere, &context.budget) {
                Ok(Kernel::Trivial) => Some(true),
                _ => match can_leave_weak(problem, &roles, boosts, context) {
                    Some(true) => Some(false),
                    Some(false) if is_convex_everywhere => Some(true),
                    _ => None,
                },
            }
        }
        _ => None,
    };
    let degenerate = if has_weak { Some(true) } else { are_dependent(&kkt, &roles, &context.budget) };
    Traits { unique, degenerate }
}

/// The role of each variable, and then of each row.
fn roles(problem: &Problem, point: &Point) -> Vec<Role> {
    let mut roles = Vec::new();
    measure_each(problem, point, &mut |_, beyond, multiplier| {
        let is_tight = |gap: &Option<Sum>| gap.as_ref().is_some_and(|gap| gap.numerator.is_zero());
        roles.push(match (is_tight(&beyond.lower), is_tight(&beyond.upper)) {
            (false, false) => Role::Slack,
            (true, false) if multiplier.numerator.is_zero() => Role::Weak(Side::Lower),
            (false, true) if multiplier.numerator.is_zero() => Role::Weak(Side::Upper),
            _ => Role::Binding,
        });
    });
    roles.rotate_left(problem.rows());
    roles
}

/// The columns of the KKT conditions that `is_equation` picks, on the entries that `is_unknown` picks.
fn subsystem(
    kkt: &Kkt<Dyadic>,
    is_equation: &dyn Fn(usize) -> bool,
    is_unknown: &dyn Fn(usize) -> bool,
) -> SparseMatrix<Dyadic> {
    let picked =
        |picks: &dyn Fn(usize) -> bool| (0..kkt.constraints()).filter(|&k| picks(k)).collect::<Vec<_>>();
    kkt.subsystem(&picked(is_equation), &picked(is_unknown), true)
}

/// The directions without curvature that keep every tight constraint tight, on the slack variables.
///
/// If the problem is convex only where its equalities hold, `Qd` need only be a blend of those.
fn flat_directions(
    kkt: &Kkt<Dyadic>,
    roles: &[Role],
    is_convex_everywhere: bool,
    budget: &Budget,
) -> Result<Kernel, Halt> {
    let n = kkt.variables();
    let blends = |k: usize| !is_convex_everywhere && kkt.is_equality[k];
    let is_equation = |k: usize| if k < n { !kkt.is_equality[k] } else { roles[k] != Role::Slack };
    let is_unknown = |k: usize| if k < n { roles[k] == Role::Slack } else { blends(k) };
    let mut found = kernel(&subsystem(kkt, &is_equation, &is_unknown), budget)?;
    if let Kernel::Holds(vector) = &mut found {
        vector.truncate((0..n).filter(|&j| is_unknown(j)).count());
    }
    Ok(found)
}

/// Whether the tight constraints are linearly dependent.
fn are_dependent(kkt: &Kkt<Dyadic>, roles: &[Role], budget: &Budget) -> Option<bool> {
    let n = kkt.variables();
    let is_slack_variable = |k: usize| k < n && roles[k] == Role::Slack;
    let blend = subsystem(kkt, &is_slack_variable, &|k| k >= n && roles[k] != Role::Slack);
    if blend.rows() > blend.columns() {
        return Some(true);
    }
    match kernel(&blend, budget).ok()? {
        Kernel::Trivial => Some(false),
        Kernel::Holds(_) => Some(true),
        Kernel::Unknown => None,
    }
}

/// Whether a direction with `Qd = 0` keeps the binding constraints tight, and leaves a weak one inwards.
fn can_leave_weak(
    problem: &Problem,
    roles: &[Role],
    boosts: &mut Boosts<'_>,
    context: &mut Context<'_>,
) -> Option<bool> {
    let (variables, rows) = roles.split_at(problem.variables());
    let sides = |role: &Role| Bounds {
        lower: matches!(role, Role::Binding | Role::Weak(Side::Lower)).then(Rational::zero),
        upper: matches!(role, Role::Binding | Role::Weak(Side::Upper)).then(Rational::zero),
    };
    let inwards = |role: Role| match role {
        Role::Weak(Side::Lower) => Integer::from(1),
        Role::Weak(Side::Upper) => Integer::from(-1),
        _ => Integer::zero(),
    };
    // The objective is the sum of the distances from the weak constraints.
    let gain = |j: usize| {
        let terms = problem.matrix.column(j).map(|(i, entry)| entry * inwards(rows[i]));
        terms.sum::<Rational>() + inwards(variables[j])
    };
    let cone = Problem {
        sense: Sense::Maximize,
        cost: (0..problem.variables()).map(gain).collect(),
        row_bounds: rows.iter().map(sides).collect(),
        variable_bounds: variables.iter().map(sides).collect(),
        ..problem.clone()
    };
    let solution = single::solve(&steepest_ray(&cone), None, &Settings::default(), boosts, context).solution;
    solution.objective().filter(|_| solution.is_exact()).map(Signed::is_positive)
}
