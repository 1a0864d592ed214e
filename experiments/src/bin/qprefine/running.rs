//! The flags that say where and under which limits an experiment runs.

use std::path::PathBuf;

use qprefine_experiments::__private::gibibytes;
use qprefine_experiments::Experiment;

use crate::input::Reading;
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
    reading: Reading,
}

impl Running {
    pub(crate) fn apply(&self, grid: Experiment) -> Experiment {
        let grid = self.time_limit.into_iter().fold(grid.jobs(self.jobs.into()), Experiment::time_limit);
        let grid = self.memory_limit.map(gibibytes).into_iter().fold(grid, Experiment::memory_limit);
        Some(self.reading.options())
            .filter(|options| *options != Default::default())
            .into_iter()
            .fold(grid, Experiment::reading)
    }
}
