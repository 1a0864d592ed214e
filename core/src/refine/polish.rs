//! When to gain digits on a settled face by back-solves, rather than by a whole oracle solve.

use super::face::FaceGuess;
use super::iterate::Iterate;
use crate::oracle::Activity;

/// The changes of the face that a polish may make, for constraints that are only just active.
pub(super) const MAX_ITERATIONS: u64 = 8;

/// Spaces out polishes that fail: each failure doubles the rounds until the next try.
#[derive(Default)]
pub(super) struct PolishSchedule {
    /// The number of polishes in a row that have failed.
    failures: u32,
    /// The number of rounds to let pass before the next polish.
    rounds_to_skip: u32,
}

impl PolishSchedule {
    /// The face to polish on, as a working set, if this round should try.
    pub(super) fn face<R>(&mut self, current: &Iterate<R>, is_equality: &[bool]) -> Option<Vec<Activity>> {
        if self.rounds_to_skip > 0 {
            self.rounds_to_skip -= 1;
            return None;
        }
        // A basis is a face that an active-set oracle, or the last polish, has settled on.
        if let Some(basis) = current.basis() {
            return Some(basis.to_vec());
        }
        let guess = FaceGuess::new(&current.residuals, current.scaling()?, is_equality);
        guess.is_settled().then(|| guess.strict.to_basis())
    }

    /// Notes whether a polish was accepted.
    pub(super) fn note(&mut self, is_accepted: bool) {
        if is_accepted {
            *self = Self::default();
        } else {
            self.rounds_to_skip = 2_u32.pow(self.failures.min(15)) - 1;
            self.failures += 1;
        }
    }
}
