//! Keeps the clock and the record, and tells the observers, so that the loop need not.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::record::{Event, Observer, Phase, Record, Round, Stop, total_iterations};

/// The record of a solve in the making, and its observers.
pub(crate) struct Recorder<'a> {
    observers: Vec<Box<dyn Observer + 'a>>,
    rounds: Vec<Round>,
    pivots: u64,
    start: Instant,
    phase: Phase,
    phase_start: Instant,
    phase_seconds: BTreeMap<Phase, f64>,
    /// Whether phases, rounds and events are ignored, as those of a solve on the side are.
    pub(crate) is_muted: bool,
}

impl<'a> Recorder<'a> {
    pub(crate) fn new(observers: Vec<Box<dyn Observer + 'a>>) -> Self {
        let start = Instant::now();
        let mut recorder = Self {
            observers,
            rounds: Vec::new(),
            pivots: 0,
            start,
            phase: Phase::Setup,
            phase_start: start,
            phase_seconds: BTreeMap::new(),
            is_muted: false,
        };
        recorder.notify(Event::Phase(Phase::Setup));
        recorder
    }

    pub(crate) fn notify(&mut self, event: Event<'_>) {
        if !self.is_muted {
            self.observers.iter_mut().for_each(|observer| observer.observe(event));
        }
    }

    /// Ends the current phase and begins another.
    pub(crate) fn enter(&mut self, phase: Phase) {
        if self.is_muted {
            return;
        }
        self.book_time();
        self.phase = phase;
        self.notify(Event::Phase(phase));
    }

    pub(crate) fn elapsed_seconds(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }

    /// The wall time that oracles have taken so far.
    pub(crate) fn oracle_time(&self) -> Duration {
        Duration::from_secs_f64(self.phase_seconds.get(&Phase::Oracle).copied().unwrap_or(0.0))
    }

    /// The iterations that oracles have taken so far.
    pub(crate) fn oracle_iterations(&self) -> u64 {
        total_iterations(&self.rounds)
    }

    /// Whether no call of an oracle has been recorded yet.
    pub(crate) fn is_empty(&self) -> bool {
        self.rounds.is_empty()
    }

    pub(crate) fn count_pivots(&mut self, pivots: u64) {
        if !self.is_muted {
            self.pivots += pivots;
        }
    }

    pub(crate) fn record(&mut self, round: Round) {
        self.notify(Event::Round(&round));
        if !self.is_muted {
            self.rounds.push(round);
        }
    }

    /// Starts the clock anew, for the next solve of a sequence.
    pub(crate) fn restart(&mut self) {
        *self = Self::new(std::mem::take(&mut self.observers));
    }

    /// Ends the record, and hands it over.
    pub(crate) fn close(&mut self, stop: Stop) -> Record {
        self.book_time();
        let (rounds, phase_seconds) =
            (std::mem::take(&mut self.rounds), std::mem::take(&mut self.phase_seconds));
        Record { rounds, stop, phase_seconds, pivots: self.pivots }
    }

    fn book_time(&mut self) {
        let now = Instant::now();
        *self.phase_seconds.entry(self.phase).or_default() += (now - self.phase_start).as_secs_f64();
        self.phase_start = now;
    }
}
