//! The progress of a grid: a bar on a terminal, and a line for each run in the logs.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use std::time::Instant;

use indicatif::{ProgressBar, ProgressStyle};

use crate::error::{Error, at};
use crate::text::printable;

pub(super) struct Progress {
    bar: ProgressBar,
    log: Option<File>,
    /// A bar cannot be drawn where standard error is a file, so the lines go there in its place.
    echoes: bool,
    start: Instant,
}

impl Progress {
    /// Starts on `due` runs out of `all`, and appends to `log` if there is one.
    pub(super) fn new(due: usize, all: usize, log: Option<&Path>, may_echo: bool) -> Result<Self, Error> {
        let style = ProgressStyle::with_template("{bar:40} {pos}/{len} runs, {elapsed}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let open = |path: &Path| File::options().create(true).append(true).open(path).map_err(at(path));
        let progress = Self {
            bar: ProgressBar::new(due as u64).with_style(style),
            log: log.map(open).transpose()?,
            echoes: may_echo && fs::metadata("/dev/stderr").is_ok_and(|stream| stream.is_file()),
            start: Instant::now(),
        };
        let plan = format!("{all} runs: {} reused, {due} to make", all - due);
        if due < all {
            progress.bar.println(&plan);
        }
        progress.note(&plan);
        Ok(progress)
    }

    /// Logs a line. A log that cannot be written is no reason to end the experiment.
    pub(super) fn note(&self, text: &str) {
        let line = format!("{:8.1} s  {}\n", self.start.elapsed().as_secs_f64(), printable(text));
        if let Some(mut log) = self.log.as_ref() {
            let _ = log.write_all(line.as_bytes());
        }
        if self.echoes {
            let _ = io::stderr().write_all(line.as_bytes());
        }
    }

    /// Counts a run, and logs it.
    pub(super) fn count(&self, text: &str) {
        self.bar.inc(1);
        self.note(&format!("{}/{} {text}", self.bar.position(), self.bar.length().unwrap_or(0)));
    }
}
