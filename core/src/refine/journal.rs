//! Keeps the clock and the record, and tells the observers, so that the loop need not.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::record::{Event, Observer, Phase, Record, Round, Stop};

pub(crate) struct Journal<'a> {
    observers: Vec<Box<dyn Observer + 'a>>,
    rounds: Vec<Round>,
    start: Instant,
    phase: (Phase, Instant),
    phase_seconds: BTreeMap<Phase, f64>,
}

impl<'a> Journal<'a> {
    pub(crate) fn new(observers: Vec<Box<dyn Observer + 'a>>) -> Self {
        let start = Instant::now();
        let phase = (Phase::Setup, start);
        let mut journal =
            Self { observers, rounds: Vec::new(), start, phase, phase_seconds: BTreeMap::new() };
        journal.tell(Event::Phase(Phase::Setup));
        journal
    }

    pub(crate) fn tell(&mut self, event: Event<'_>) {
        self.observers.iter_mut().for_each(|observer| observer.observe(event));
    }

    /// Ends the current phase and begins another.
    pub(crate) fn enter(&mut self, phase: Phase) {
        self.book_time();
        self.phase.0 = phase;
        self.tell(Event::Phase(phase));
    }

    pub(crate) fn elapsed_seconds(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }

    /// The wall time that oracles have taken so far.
    pub(crate) fn oracle_time(&self) -> Duration {
        Duration::from_secs_f64(self.phase_seconds.get(&Phase::Oracle).copied().unwrap_or(0.0))
    }

    pub(crate) fn record(&mut self, round: Round) {
        self.tell(Event::Round(&round));
        self.rounds.push(round);
    }

    pub(crate) fn close(mut self, stop: Stop) -> Record {
        self.book_time();
        Record { rounds: self.rounds, stop, phase_seconds: self.phase_seconds }
    }

    fn book_time(&mut self) {
        let since = std::mem::replace(&mut self.phase.1, Instant::now());
        *self.phase_seconds.entry(self.phase.0).or_default() += (self.phase.1 - since).as_secs_f64();
    }
}
