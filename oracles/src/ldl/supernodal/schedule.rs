//! Shares the panels of a factorisation among threads.
//!
//! Threads take tasks in turn: the subtrees, and then each panel above them. A panel waits for an
//! earlier one only when it comes to that product, so the work of a parent overlaps its child's. The
//! earliest unfinished task needs only finished ones, so some thread can always go on.

use std::ops::Range;
use std::sync::{Mutex, OnceLock};

use super::plan::{Panel, Plan};
use crate::ldl::Breakdown;

/// How often a thread looks for a panel before it sleeps. Most waits are shorter than waking up.
const LOOKS: usize = 20_000;

/// Each panel's values once they are final, or `None` if they never will be.
pub(super) struct Finished<'a, F>(Vec<OnceLock<Option<&'a [F]>>>);

impl<'a, F> Finished<'a, F> {
    #[inline(always)]
    pub(super) fn wait_for(&self, panel: usize) -> Result<&'a [F], Breakdown> {
        self.0[panel].get().unwrap_or_else(|| self.wait_long(panel)).ok_or(Breakdown)
    }

    #[cold]
    fn wait_long(&self, panel: usize) -> &Option<&'a [F]> {
        let slot = &self.0[panel];
        (0..LOOKS).take_while(|_| slot.get().is_none()).for_each(|_| std::hint::spin_loop());
        slot.wait()
    }
}

/// The panels that a thread has yet to finish. If it fails or panics, no other is left waiting.
struct Promise<'a, 'b, F> {
    finished: &'b Finished<'a, F>,
    panels: Range<usize>,
}

impl<F> Drop for Promise<'_, '_, F> {
    fn drop(&mut self) {
        for slot in &self.finished.0[self.panels.clone()] {
            slot.get_or_init(|| None);
        }
    }
}

/// Has `finish` compute each panel of the factors. Each thread has its own `scratch`.
pub(super) fn run<F: Send + Sync, S>(
    plan: &Plan,
    mut factors: &mut [F],
    scratch: impl Fn() -> S + Sync,
    finish: impl Fn(&Panel, &mut [F], &Finished<'_, F>, &mut S) -> Result<(), Breakdown> + Sync,
) -> Result<(), Breakdown> {
    let threads = if plan.is_worth_threads { rayon::current_num_threads() } else { 1 };
    let (mut early, mut late) = (Vec::new(), Vec::new());
    for task in &plan.tasks {
        let panels = &plan.panels[task.clone()];
        let values;
        (values, factors) = factors.split_at_mut(panels.iter().map(|panel| panel.length as usize).sum());
        // One thread keeps to the stored order, in which children are still in its caches.
        if threads > 1 && panels[0].is_top { &mut late } else { &mut early }.push((task.clone(), values));
    }
    let queue = Mutex::new(early.into_iter().chain(late));
    let finished = Finished(plan.panels.iter().map(|_| OnceLock::new()).collect());
    let work = || {
        let mut scratch = scratch();
        while let Some((panels, mut rest)) = queue.lock().ok().and_then(|mut queue| queue.next()) {
            let mut promise = Promise { finished: &finished, panels: panels.clone() };
            for index in panels {
                let panel = &plan.panels[index];
                let values;
                (values, rest) = rest.split_at_mut(panel.length as usize);
                if finish(panel, values, &finished, &mut scratch).is_err() {
                    return;
                }
                finished.0[index].get_or_init(|| Some(values));
                promise.panels.start += 1;
            }
        }
    };
    if threads == 1 {
        work();
    } else {
        rayon::in_place_scope(|scope| {
            (1..threads).for_each(|_| scope.spawn(|_| work()));
            work();
        });
    }
    let is_complete = finished.0.iter().all(|slot| matches!(slot.get(), Some(Some(_))));
    if is_complete { Ok(()) } else { Err(Breakdown) }
}
