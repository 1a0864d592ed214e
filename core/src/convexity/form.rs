//! Decides a symmetric matrix on its whole space, by the cheapest test that applies to each block.

use num_traits::Zero;

use super::block::{self, Witness};
use crate::budget::{Budget, Halt};
use crate::certificate::convexity::{Form, Verdict};
use crate::certificate::definite::{Pivots, WORD_BITS};
use crate::ordering::minimum_degree;
use crate::scalar::Integer;

/// A factorisation with this many multiplications takes under a second.
const QUICK_WORK: f64 = 1e9;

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
        // Many different denominators have a huge common multiple, so floats come before integers.
        if block.try_cholesky() {
            continue;
        }
        // Integers reach eigenvalues that are some powers of ten smaller than floats do.
        if let Some(ordering) =
            minimum_degree(block.matrix(), &(0..block.members().len()).collect::<Vec<_>>())
            && ordering.work <= QUICK_WORK
            && block.try_pivots(&Pivots { order: ordering.rows, bits: WORD_BITS }, budget)?
        {
            continue;
        }
        match block::find(block.integers(), budget)? {
            Some(Witness::Reduction(reduction)) => block.try_reduction(&reduction, budget)?,
            Some(Witness::Direction(steps)) if block::curves_down(block.integers(), &steps) => {
                let mut direction = vec![Integer::zero(); form.size()];
                for (&j, step) in block.members().iter().zip(steps) {
                    direction[j] = step;
                }
                return Ok(Finding::CurvesDown(direction));
            }
            _ => {}
        }
    }
    Ok(blocks.verdict().map_or(Finding::Unknown, Finding::Convex))
}
