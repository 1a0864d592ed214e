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
    /// Whether every rejected round is shown, and not only the first of each run.
    is_verbose: bool,
    /// The rejected rounds since the last line that was not one.
    rejected: usize,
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
    pub(crate) fn new(is_verbose: bool) -> Self {
        Self { spinner: spinner("setup"), heading: String::new(), is_verbose, rejected: 0 }
    }

    fn show(&mut self, round: &Round) {
        let task = match round.task {
            Task::Feasibility => ", testing for a feasible point",
            Task::Ray => ", testing for an unbounded ray",
            _ => "",
        };
        let heading = format!("{} in {}{task}", round.oracle, round.precision);
        if round.attempt != Attempt::Polish && heading != self.heading {
            self.line(heading.clone());
            self.line(format!("{:19}{:-^34}", "", " exact violations "));
            self.line(
                "round  oracle says     primal       dual  complement.      scale  iterations  seconds"
                    .into(),
            );
            self.heading = heading;
        }
        if round.failure.is_some() && self.rejected > 0 && !self.is_verbose {
            self.rejected += 1;
            return;
        }
        let [primal, dual, complementarity] = match round.violations {
            Some(all) => {
                [all.primal, all.dual, all.complementarity].map(|violation| format!("{violation:.1}"))
            }
            None => ["-"; 3].map(String::from),
        };
        let claim = round.claim.map_or("-".into(), |claim| claim.to_string());
        let attempt = match round.attempt {
            Attempt::Resolve => "  retried with safer options",
            Attempt::Backstep => "  retried at a smaller scale",
            Attempt::Polish => "  same active set",
            Attempt::Widened => "  retried with longer steps allowed",
            _ => "",
        };
        let failure =
            round.failure.as_ref().map_or(String::new(), |failure| format!("  rejected: {failure}"));
        self.line(format!(
            "{:>5}  {claim:<11} {primal:>10} {dual:>10} {complementarity:>12} {:>10.1} {:>11} {:>8.3}{attempt}{failure}",
            round.number, round.scale, round.iterations, round.elapsed_seconds,
        ));
        self.rejected = usize::from(round.failure.is_some());
    }

    fn line(&mut self, text: String) {
        self.count_hidden();
        self.spinner.suspend(|| note(printable(&text)));
    }

    /// Ends a run of rejected rounds with the number of those that were not shown.
    fn count_hidden(&mut self) {
        let hidden = std::mem::take(&mut self.rejected).saturating_sub(1);
        if hidden > 0 {
            self.spinner
                .suspend(|| note(format_args!("       and {hidden} more rejected; --verbose shows all")));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.count_hidden();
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
                self.line(format!("the violations have stopped shrinking: changing to {oracle:?}"))
            }
            Event::Boost(Boost::Scaling(kind)) => {
                self.line(format!("the violations have stopped shrinking: changing to {kind} scaling"))
            }
            Event::Boost(Boost::Restart) => self.line("the violations have stopped shrinking: starting afresh".into()),
            Event::Enclosed { enclosure, bits, bytes, .. } => {
                self.line(format!("the optimal value is {}", proved_value(enclosure)));
                self.line(format!(
                    "the exact answer may take {bits} bits a number and {} MB: --digits {} would stop here, and so does Ctrl-C",
                    bytes / 1_000_000,
                    Settings::DIGITS,
                ));
            }
            Event::Pivoted { pivots, has_verdict, .. } => {
                let outcome = if has_verdict { "decided" } else { "undecided" };
                self.line(format!("pivoting in exact arithmetic: {outcome} after {pivots} steps"));
            }
            Event::Nearby => {
                self.heading.clear();
                self.line("rounding may decide the answer: solving a nearby problem".into());
            }
            Event::Lifting { unknowns, bits, bytes, .. } if bytes >= NOTABLE_BYTES => self.line(format!(
                "solving exactly for {unknowns} unknowns, estimated at up to {bits} bits each and {} MB in all",
                bytes / 1_000_000
            )),
            _ => {}
        }
    }
}
