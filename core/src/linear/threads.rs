//! Shares independent work among the threads of the ambient pool, when there is enough of it.
//!
//! How work is cut up never depends on the number of threads, so neither does any result.

use rayon::prelude::*;

/// Waking a thread costs about as much as a tenth of this many products of words.
pub(super) const LEAST_WORK: usize = 1 << 17;

fn is_shared(items: usize, work: usize) -> bool {
    items > 1 && work >= LEAST_WORK && rayon::current_num_threads() > 1
}

/// Calls `task` on each item and its index. `work` is that of them all, in products of words.
pub(super) fn each<T: Send>(items: &mut [T], work: usize, task: impl Fn(usize, &mut T) + Sync) {
    if is_shared(items.len(), work) {
        items.par_iter_mut().enumerate().for_each(|(k, item)| task(k, item));
    } else {
        items.iter_mut().enumerate().for_each(|(k, item)| task(k, item));
    }
}

/// Runs a task that may fail on each item, on several threads if the work repays that.
pub(super) fn try_each<T: Send, E: Send>(
    items: &mut [T],
    work: usize,
    task: impl Fn(usize, &mut T) -> Result<(), E> + Sync,
) -> Result<(), E> {
    if is_shared(items.len(), work) {
        items.par_iter_mut().enumerate().try_for_each(|(k, item)| task(k, item))
    } else {
        items.iter_mut().enumerate().try_for_each(|(k, item)| task(k, item))
    }
}

/// Returns the products of words in `count` products of numbers of these lengths, at most.
pub(super) fn product_work(count: usize, bits: usize, other_bits: usize) -> usize {
    count.saturating_mul(bits.div_ceil(64)).saturating_mul(other_bits.div_ceil(64))
}
