//! Decides a symmetric matrix on its whole space, by the cheapest test that applies to each block.

use num_traits::Zero;

use super::block;
use crate::budget::{Budget, Halt};
use crate::certificate::convexity::{Form, Verdict};
use crate::scalar::Integer;

/// What the search has found out about a form.
pub(super) enum Finding<'a> {
    /// The form is semidefinite, so the problem is convex.
    Convex(Verdict<'a>),
    /// The form curves down in this direction, which need not refute the problem's convexity.
    CurvesDown(Vec<Integer>),
    /// Some block has no witness either way.
    Unknown,
}

/// Proves each block of the form, or stops at the first one that curves down.
pub(super) fn decide_form<'a>(form: &Form<'a>, budget: &Budget) -> Result<Finding<'a>, Halt> {
    let mut blocks = form.blocks();
    for mut block in blocks.iter_mut() {
        budget.check()?;
        if let Some(steps) = block::decide(&mut block, budget)? {
            let mut direction = vec![Integer::zero(); form.size()];
            for (&j, step) in block.members().iter().zip(steps) {
                direction[j] = step;
            }
            return Ok(Finding::CurvesDown(direction));
        }
    }
    Ok(blocks.verdict().map_or(Finding::Unknown, Finding::Convex))
}
