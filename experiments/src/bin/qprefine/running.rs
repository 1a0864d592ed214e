//! What the commands that run an experiment share: its folder, its limits and its failures.

use std::path::PathBuf;

use qprefine_experiments::__private::{gibibytes, printable};
use qprefine_experiments::{Experiment, Failure, Results};

use crate::input::Reading;
use crate::method::NearbyFlag;
use crate::output::note;
use crate::values::parse_amount;

#[derive(clap::Args)]
pub(crate) struct Running {
    /// The folder for results and reports. Runs that it already holds are not repeated
    #[arg(long, value_name = "DIR", default_value = "qprefine-results")]
    pub(crate) out: PathBuf,
    /// The time limit of each solve [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = parse_amount, allow_negative_numbers = true)]
    time_limit: Option<f64>,
    /// The memory limit of each run [default: 8]
    #[arg(long, value_name = "GIB", value_parser = parse_amount, allow_negative_numbers = true)]
    memory_limit: Option<f64>,
    /// How many runs go at once
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    jobs: u16,
    #[command(flatten)]
    nearby: NearbyFlag,
    #[command(flatten)]
    reading: Reading,
}

impl Running {
    pub(crate) fn apply(&self, grid: Experiment) -> Experiment {
        let mut grid = grid.jobs(self.jobs.into());
        if let Some(seconds) = self.time_limit {
            grid = grid.time_limit(seconds);
        }
        if let Some(amount) = self.memory_limit {
            grid = grid.memory_limit(gibibytes(amount));
        }
        if let Some(size) = self.nearby.size {
            grid = grid.nearby(size);
        }
        // Without a flag, a spec's own options stay.
        let options = self.reading.options();
        if options == Default::default() { grid } else { grid.reading(options) }
    }
}

/// Says why the first few runs that fell short did, and returns whether any did.
pub(crate) fn note_shortfalls(results: &Results) -> bool {
    const SHOWN: usize = 5;
    let short: Vec<_> = results.runs().iter().filter(|run| !run.reached).collect();
    for run in short.iter().take(SHOWN) {
        let what = match run.failure {
            Some(Failure::Unreadable) => "cannot be read".into(),
            Some(Failure::Unavailable | Failure::Killed) => format!("by {} is missing", run.oracle),
            _ => format!("by {} fell short", run.oracle),
        };
        note(printable(&format!("{} {what}: {}", run.problem, run.reason)));
    }
    if short.len() > SHOWN {
        note(format_args!("and {} more: see the report", short.len() - SHOWN));
    }
    !short.is_empty()
}
