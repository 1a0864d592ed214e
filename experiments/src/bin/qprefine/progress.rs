//! Shows a solve as it runs: a line per round and, on a terminal, the phase under way.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use qprefine::Settings;
use qprefine::refine::{Attempt, Boost, Event, Observer, Round, Task};
use qprefine_experiments::__private::printable;

use crate::display::proved_value;
use crate::output::note;

/// An exact system of this estimated size may take a while, so it is announced.
const NOTABLE_BYTES: u64 = 50_000_000;

pub(crate) struct Progress {
    spinner: ProgressBar,
    /// The line that names the oracle and the task of the latest round.
    heading: String,
}

/// A spinner on standard error that names a phase and counts its seconds. It needs a terminal.
pub(crate) fn spinner(phase: &'static str) -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} {msg} {elapsed}")
        .unwrap_or_else(|_| ProgressStyle::default_spinner());
    let spinner = ProgressBar::new_spinner().with_style(style).with_message(phase);
    if !spinner.is_hidden() {
        spinner.enable_steady_tick(Duration::from_millis(200));
    }
    spinner
}

impl Progress {
    pub(crate) fn new() -> Self {
        Self { spinner: spinner("setup"), heading: String::new() }
    }

    fn show(&mut self, round: &Round) {
        let task = match round.task {
            Task::Feasibility => ", testing for a feasible point",
            Task::Ray => ", testing for an unbounded ray",
            _ => "",
        };
        let heading = format!("{} in {}{task}", round.oracle, round.precision);
        if round.attempt != Attempt::Polish && std::mem::replace(&mut self.heading, heading) != self.heading {
            self.line(self.heading.clone());
            self.line(
                "round  oracle says     primal       dual  complement.      scale  iterations  seconds"
                    .into(),
            );
        }
        let [primal, dual, complementarity] = match round.violations {
            Some(all) => {
                [all.primal, all.dual, all.complementarity].map(|violation| format!("{violation:.1}"))
            }
            None => ["-"; 3].map(String::from),
        };
        let claim = round.claim.map_or("-".into(), |claim| claim.to_string());
        let attempt = match round.attempt {
            Attempt::Resolve => "  resolve",
            Attempt::Backstep => "  backstep",
            Attempt::Polish => "  back-solves",
            Attempt::Widened => "  wider window",
            _ => "",
        };
        let failure =
            round.failure.as_ref().map_or(String::new(), |failure| format!("  rejected: {failure}"));
        self.line(format!(
            "{:>5}  {claim:<11} {primal:>10} {dual:>10} {complementarity:>12} {:>10.1} {:>11} {:>8.3}{attempt}{failure}",
            round.number, round.scale, round.iterations, round.elapsed_seconds,
        ));
    }

    fn line(&self, text: String) {
        self.spinner.suspend(|| note(printable(&text)));
    }
}

impl Observer for Progress {
    fn observe(&mut self, event: Event<'_>) {
        match event {
            Event::Phase(phase) => {
                self.spinner.reset_elapsed();
                self.spinner.set_message(phase.to_string());
            }
            Event::Round(round) => self.show(round),
            Event::Boost(Boost::Oracle(oracle) | Boost::Afresh { oracle, .. }) => {
                self.line(format!("rounds have stopped gaining: changing to {oracle:?}"))
            }
            Event::Boost(Boost::Scaling(kind)) => {
                self.line(format!("rounds have stopped gaining: changing to {kind} scaling"))
            }
            Event::Boost(Boost::Restart) => self.line("rounds have stopped gaining: starting afresh".into()),
            Event::Enclosed { enclosure, bits, bytes, .. } => {
                self.line(format!("the optimal value is {}", proved_value(enclosure)));
                self.line(format!(
                    "the exact answer may take {bits} bits a number and {} MB: --digits {} would stop here, and so does Ctrl-C",
                    bytes / 1_000_000,
                    Settings::DIGITS,
                ));
            }
            Event::Pivoted { pivots, has_verdict, .. } => {
                let outcome = if has_verdict { "a verdict" } else { "no verdict" };
                self.line(format!("exact active-set method: {outcome} after {pivots} pivots"));
            }
            Event::Nearby => {
                self.heading.clear();
                self.line("rounding may decide the answer: solving a nearby problem".into());
            }
            Event::Lifting { unknowns, bits, bytes, .. } if bytes >= NOTABLE_BYTES => self.line(format!(
                "lifting {unknowns} unknowns, estimated at up to {bits} bits each and {} MB in all",
                bytes / 1_000_000
            )),
            _ => {}
        }
    }
}
