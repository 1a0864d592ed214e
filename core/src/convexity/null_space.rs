//! Decides a form `Q` on the null space of equations `E`, by the cheapest construction that serves.
//!
//! `ZᵀQZ`, for a [`basis`](super::basis) `Z` of the null space, settles the question either way.
//! `Q + EᵀWE` stays sparse where `Z` does not, but a direction in which it curves down is only a guess.

use num_traits::Zero;

use super::basis::on_null_basis;
use super::equations::{penalty_weights, project};
use super::form::{Finding, decide_form};
use crate::budget::{Budget, Halt};
use crate::certificate::convexity::{MOST_ENTRIES, Reformulation, Restricted, Verdict};
use crate::scalar::gcd::primitive;
use crate::scalar::{Dyadic, Integer, Ring};

/// A matrix is cheap if it has at most this many times the entries of the data, or few in all.
const CHEAP_FILL: usize = 16;
const FEW_ENTRIES: usize = 1 << 12;
/// The powers of two by which penalties outweigh `Q`. The last leaves `Q` a quarter of a float's digits.
const PENALTIES: [i64; 3] = [8, 24, 40];

/// An attempt ends with a verdict, with none, or with the budget.
type Attempt<'a> = Result<Option<Verdict<'a>>, Halt>;

/// Tries each construction in turn. `guess` may be a direction that curves down but leaves the null space.
pub(super) fn search<'a>(
    restricted: &Restricted<'a>,
    guess: Option<&[Integer]>,
    budget: &Budget,
) -> Attempt<'a> {
    let data =
        restricted.free().len() + restricted.form().values().len() + restricted.equations().values().len();
    if let Some(verdict) = by_basis(restricted, MOST_ENTRIES.min(FEW_ENTRIES + CHEAP_FILL * data), budget)? {
        return Ok(Some(verdict));
    }
    if let Some(guess) = guess {
        let guess: Vec<Integer> = restricted.free().iter().map(|&j| guess[j].clone()).collect();
        if let Some(verdict) = by_projection(restricted, &guess, budget)? {
            return Ok(Some(verdict));
        }
    }
    for penalty in PENALTIES {
        if let Some(verdict) = by_penalty(restricted, penalty, budget)? {
            return Ok(Some(verdict));
        }
    }
    by_basis(restricted, MOST_ENTRIES, budget)
}

/// Decides `ZᵀQZ`, unless it or `Z` has more than `limit` entries.
fn by_basis<'a>(restricted: &Restricted<'a>, limit: usize, budget: &Budget) -> Attempt<'a> {
    let Some(reduced) = on_null_basis(restricted, limit, budget)? else { return Ok(None) };
    match decide_within(&reduced, limit, budget)? {
        Finding::Convex(verdict) => Ok(Some(verdict)),
        Finding::CurvesDown(direction) => {
            let steps: Vec<Dyadic> = direction.iter().map(Dyadic::from).collect();
            let rows = reduced.change().transposed();
            let entry = |j| Dyadic::dot(rows.column(j).map(|(k, &z)| (z, &steps[k]))).to_integer(0);
            Ok(refutation(restricted, (0..rows.columns()).map(entry).collect()))
        }
        Finding::Unknown => Ok(None),
    }
}

/// Tries `Q + EᵀWE`, with weights that outweigh `Q` by about `2^penalty`.
pub(super) fn by_penalty<'a>(restricted: &Restricted<'a>, penalty: i64, budget: &Budget) -> Attempt<'a> {
    let (shift, weights) = penalty_weights(restricted, penalty);
    let Some(penalised) = restricted.penalised(shift, weights) else { return Ok(None) };
    match decide_within(&penalised, MOST_ENTRIES, budget)? {
        Finding::Convex(verdict) => Ok(Some(verdict)),
        Finding::CurvesDown(direction) => by_projection(restricted, &direction, budget),
        Finding::Unknown => Ok(None),
    }
}

/// Tries to refute convexity by the null vector nearest to `guess`.
fn by_projection<'a>(restricted: &Restricted<'a>, guess: &[Integer], budget: &Budget) -> Attempt<'a> {
    Ok(project(restricted.equations(), guess, budget)?.and_then(|steps| refutation(restricted, steps)))
}

/// Decides `XᵀMX` on its whole space, unless it may have more than `limit` entries.
fn decide_within<'a>(
    posed: &Reformulation<'a, '_>,
    limit: usize,
    budget: &Budget,
) -> Result<Finding<'a>, Halt> {
    if posed.fits(limit)
        && let Some(form) = posed.multiply(budget)?
    {
        return decide_form(&form, budget);
    }
    Ok(Finding::Unknown)
}

/// Returns the verdict that a direction in the free variables proves, if any.
fn refutation<'a>(restricted: &Restricted<'a>, steps: Vec<Integer>) -> Option<Verdict<'a>> {
    let mut direction = vec![Integer::zero(); restricted.problem().variables()];
    for (&j, step) in restricted.free().iter().zip(primitive(steps)) {
        direction[j] = step;
    }
    Verdict::refuted_by(restricted.problem(), &direction)
}
