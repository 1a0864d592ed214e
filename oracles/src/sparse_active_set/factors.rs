//! Keeps the factors of `[Q Aᵀ; A 0] + diag(shift)` in step with the working set.
//!
//! The working set touches only the shift, so one symbolic analysis serves every set. A few
//! changes are rank-one updates, and many are a new factorisation, whichever costs less.

use super::weights::Weights;
use crate::ldl::{Breakdown, Ldl, Real, Updater};
use crate::tolerance::epsilon;

/// The factors, and the shift that they stand for. They outlive a solve.
pub(super) struct Factors<F> {
    updater: Updater<F>,
    /// Empty while there are no valid factors.
    shift: Vec<F>,
    /// The updates since the last factorisation.
    age: u64,
    /// The least product `ρδ` that is trusted to give stable factors.
    pub(super) stable_product: f64,
    /// The weights of the latest subproblem whose working set went on to a true KKT system.
    pub(super) settled: Weights,
}

/// The work done on factors.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Work {
    pub(super) factorisations: u64,
    pub(super) updates: u64,
}

impl<F: Real> Factors<F> {
    pub(super) fn new(ldl: &Ldl<F>) -> Self {
        let (stable_product, settled) = (epsilon(F::precision()), Weights::both(1.0));
        Self { updater: Updater::new(ldl), shift: Vec::new(), age: 0, stable_product, settled }
    }

    /// Discards factors that updates may have spoilt. Returns whether there were any updates.
    pub(super) fn discard_updates(&mut self) -> bool {
        if self.age > 0 {
            self.shift.clear();
        }
        self.age > 0
    }

    /// Brings `ldl` to `shift`, none of whose entries is smaller than `least`.
    pub(super) fn follow(
        &mut self,
        ldl: &mut Ldl<F>,
        shift: &[F],
        least: f64,
        max_updates: u64,
        work: &mut Work,
    ) -> Result<(), Breakdown> {
        if self.shift.len() == shift.len() && self.update(ldl, shift, max_updates, work).is_some() {
            return Ok(());
        }
        self.shift.clear();
        self.updater.reset();
        self.age = 0;
        work.factorisations += 1;
        ldl.factorise(shift, least)?;
        self.shift.extend_from_slice(shift);
        Ok(())
    }

    /// Reaches `shift` by updates, unless they are too many, too dear or too inaccurate.
    fn update(&mut self, ldl: &mut Ldl<F>, shift: &[F], max_updates: u64, work: &mut Work) -> Option<()> {
        let mut changed: Vec<usize> = (0..shift.len()).filter(|&k| shift[k] != self.shift[k]).collect();
        if self.age + changed.len() as u64 > max_updates || self.updater.relative_cost(ldl, &changed) > 1.0 {
            return None;
        }
        // Additions come first, so that no matrix on the way is nearer to singular than both ends.
        changed.sort_by_key(|&k| shift[k] < self.shift[k]);
        for k in changed {
            self.updater.change_shift(ldl, k, self.shift[k], shift[k]).ok()?;
            self.shift[k] = shift[k];
            self.age += 1;
            work.updates += 1;
        }
        Some(())
    }
}
