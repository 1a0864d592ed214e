//! Searches for a proof or a refutation of convexity.
//!
//! The whole space is tried first, and the [`null_space`] of the equalities if that leaves the
//! question open. Either way a [`form`] is decided one connected [`block`] at a time.
//!
//! Nothing here is trusted. Only the checks in [`certificate`](crate::certificate::convexity) make a
//! [`Verdict`], so a fault in this module can lose one but cannot make a false one.

mod basis;
mod block;
mod equations;
mod factorisation;
mod form;
mod null_space;
mod rounded;
mod split;
#[cfg(test)]
mod tests;

use self::form::{Finding, decide_form};
use crate::budget::Budget;
use crate::certificate::convexity::{Form, Restricted, Verdict};
use crate::problem::{Bounds, Problem};

/// Proves or refutes convexity. Returns `None` if the budget runs out or no witness is found.
pub(crate) fn search<'a>(problem: &'a Problem, budget: &Budget) -> Option<Verdict<'a>> {
    let guess = match decide_form(&Form::whole(problem), budget).ok()? {
        Finding::Convex(verdict) => return Some(verdict),
        Finding::CurvesDown(direction) => match Verdict::refuted_by(problem, &direction) {
            Some(verdict) => return Some(verdict),
            None => Some(direction),
        },
        Finding::Unknown => None,
    };
    if !problem.row_bounds().iter().chain(problem.variable_bounds()).any(Bounds::is_equality) {
        return None;
    }
    null_space::search(&Restricted::new(problem), guess.as_deref(), budget).ok()?
}
