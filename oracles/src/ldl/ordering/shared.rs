//! Lets the oracles of one solve, which all factorise the same pattern, share the search for its order.
//!
//! An order is remembered only while a factorisation holds it, so nothing outlives the oracles. It is
//! a function of the pattern alone, so sharing it changes no result.

use std::cell::RefCell;
use std::sync::{Arc, Weak};

use super::Ordering;

thread_local! {
    static IN_USE: RefCell<Vec<Weak<Order>>> = const { RefCell::new(Vec::new()) };
}

/// An order of elimination, and the pattern for which it was chosen.
pub(crate) struct Order {
    pub(super) ordering: Ordering,
    positive: usize,
    entries: Vec<(usize, usize)>,
}

impl Order {
    /// The order for a matrix whose first `positive` rows are those of `H`. Fails if it is too large.
    pub(super) fn of(dimension: usize, positive: usize, entries: &[(usize, usize)]) -> Option<Arc<Self>> {
        let fits = |order: &Arc<Self>| {
            (order.ordering.vertices.len(), order.positive) == (dimension, positive)
                && order.entries == entries
        };
        IN_USE.with_borrow(|orders| orders.iter().filter_map(Weak::upgrade).find(fits)).or_else(|| {
            let ordering = super::choose(dimension, positive, entries)?;
            let order = Arc::new(Self { ordering, positive, entries: entries.to_vec() });
            IN_USE.with_borrow_mut(|orders| {
                orders.retain(|order| order.strong_count() > 0);
                orders.push(Arc::downgrade(&order));
            });
            Some(order)
        })
    }
}
