//! The time limit and the interrupt flag that every long loop polls, and the memory limit.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// A solve that has run out of time may take this much more to check and explain what it has.
const GRACE: Duration = Duration::from_millis(250);

/// And this much for each entry of the problem, which is ample unless the fractions are very long.
const GRACE_PER_ENTRY: Duration = Duration::from_micros(20);

/// Why a computation was cut short.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    TimeLimit,
    Interrupted,
}

/// What a solve may spend. The default is unlimited.
#[derive(Clone, Debug, Default)]
pub(crate) struct Budget {
    pub(crate) deadline: Option<Instant>,
    pub(crate) interrupt: Option<Arc<AtomicBool>>,
    /// The bytes that the factors, the digits and the answer of one exact system may take.
    pub(crate) memory: Option<u64>,
}

impl Budget {
    /// Fails once the budget is spent. Costs one reading of the clock.
    pub(crate) fn check(&self) -> Result<(), Halt> {
        if self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            Err(Halt::Interrupted)
        } else if self.time_left() == Some(Duration::ZERO) {
            Err(Halt::TimeLimit)
        } else {
            Ok(())
        }
    }

    /// The budget for a last check of a problem with so many entries. No interrupt cuts that short.
    pub(crate) fn with_grace(&self, entries: usize) -> Self {
        let grace = GRACE + GRACE_PER_ENTRY.mul_f64(entries as f64);
        let deadline = self.deadline.map(|deadline| deadline.max(Instant::now() + grace));
        Self { deadline, interrupt: None, memory: self.memory }
    }

    pub(crate) fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }
}

/// The time so many seconds from now, unless that is too far off to count.
pub(crate) fn deadline_after(seconds: f64) -> Option<Instant> {
    Instant::now().checked_add(Duration::try_from_secs_f64(seconds.max(0.0)).ok()?)
}
