//! Chooses the steps of elimination that keep a basis of the null space sparse.
//!
//! The equation with the fewest violators `z₀, …, zₖ` comes next. Each `zₜ`, `t ≥ 1`, is combined
//! with some `zₛ`, `s < t`, and `z₀` is dropped.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::budget::{Budget, Halt};
use crate::certificate::convexity::{NullBasis, Reformulation, Restricted};
use crate::sorting::sort_by_indices;

/// With `s = 0`, a long equation links all its columns and makes `ZᵀQZ` dense; `s = t − 1` keeps a
/// band. But that can double the length of the entries, so only this many last equations use it.
const CHAINED: usize = 3;
/// An equation in at most this many columns makes too little fill to be worth a chain.
const SHORT: usize = 8;

/// Poses `ZᵀQZ` for a basis `Z` of the null space, or returns `None` if `Z` outgrows `limit` words.
pub(super) fn on_null_basis<'a, 'r>(
    restricted: &'r Restricted<'a>,
    limit: usize,
    budget: &Budget,
) -> Result<Option<Reformulation<'a, 'r>>, Halt> {
    let mut basis = NullBasis::new(restricted);
    // The queue holds each violated equation by its number of violators, among entries that are out of date.
    let mut queue = BinaryHeap::new();
    for equation in 0..restricted.equations().rows() {
        if !basis.violators(equation).is_empty() {
            queue.push(Reverse((basis.violators(equation).len(), equation)));
        }
    }
    let mut violated = queue.len();
    while let Some(Reverse((count, equation))) = queue.pop() {
        if count != basis.violators(equation).len() {
            continue;
        }
        let mut members: Vec<usize> = basis.violators(equation).iter().copied().collect();
        let mut touched: Vec<usize> = members.iter().flat_map(|&j| basis.violated_by(j)).collect();
        touched.sort_unstable();
        touched.dedup();

        let chained = violated <= CHAINED && members.len() > SHORT;
        if !chained {
            sort_by_indices(&mut members, |&j| [basis.entries(j)]);
        }
        for t in (1..members.len()).rev() {
            budget.check()?;
            let partner = if chained { members[t - 1] } else { members[0] };
            basis.combine(equation, members[t], partner);
            if basis.words() > limit {
                return Ok(None);
            }
        }
        basis.drop_last_violator(equation);

        for other in touched {
            match basis.violators(other).len() {
                0 => violated -= 1,
                count => queue.push(Reverse((count, other))),
            }
        }
    }
    Ok(basis.finish())
}
