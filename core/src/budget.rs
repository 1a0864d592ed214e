//! The time limit and the interrupt flag that every long loop polls, and the memory limit.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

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

    pub(crate) fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }
}
