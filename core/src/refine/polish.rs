//! When to gain digits on a settled face by back-solves, rather than by a whole oracle solve.

use super::face::Guess;
use super::measured::Measured;
use crate::oracle::Activity;

/// The changes of the face that a polish may make, for constraints that are only just active.
pub(super) const MAX_ITERATIONS: u64 = 8;

/// A polish that gains fewer bits than this, three digits, is not on the optimal face.
pub(super) const LEAST_GAIN_BITS: f64 = 10.0;

/// Each failure doubles the rounds before the next try, so failures cost a vanishing share.
#[derive(Default)]
pub(super) struct Schedule {
    failures: u32,
    rest: u32,
}

impl Schedule {
    /// The face to polish on, as a working set, if this round should try.
    pub(super) fn face<R>(&mut self, current: &Measured<R>, is_equality: &[bool]) -> Option<Vec<Activity>> {
        if self.rest > 0 {
            self.rest -= 1;
            return None;
        }
        // A basis is a face that an active-set oracle, or the last polish, has settled on.
        current.basis().map(<[_]>::to_vec).or_else(|| {
            let guess = Guess::new(&current.residuals, current.scaling()?, is_equality);
            guess.is_settled().then(|| guess.strict.to_basis())
        })
    }

    pub(super) fn note(&mut self, has_gained: bool) {
        self.failures = if has_gained { 0 } else { self.failures + 1 };
        self.rest = (1 << self.failures.min(16)) / 2 - u32::from(!has_gained);
    }
}
