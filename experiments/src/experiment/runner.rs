//! Runs a grid: each cell in its own process, saved as it ends, and never twice.
//!
//! A cell may hold closures, which cannot be sent to a child. So the child is the same executable
//! with the same arguments: it builds the same grid, and an environment variable tells
//! [`Experiment::run`] which cell to make.

use std::path::{Path, PathBuf};
use std::process::{self, Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};
use std::{env, fs, io, thread};

use indicatif::{ProgressBar, ProgressStyle};

use super::cells::Cell;
use super::measure::problem_hash;
use super::sources::Source;
use super::{Experiment, Solver, slurm};
use crate::error::{Error, at, write_whole};
use crate::{Results, Run};

/// Tells a child its cell and the file for its row, as `INDEX:PATH`.
const CELL_VARIABLE: &str = "QPREFINE_CELL";

/// Beyond its solves, a run has this long for reading, verifying and starting its oracle.
const SLACK_SECONDS: f64 = 10.0;

const UNREPEATABLE: &str = "the program must build the same grid, with the same folder, each time it starts";

const POLL: Duration = Duration::from_millis(5);

impl Experiment {
    /// Makes the runs that the folder `out` lacks, and writes the reports there.
    ///
    /// Each run starts this executable again with the same arguments, and ends it when it arrives
    /// here. So the program must give the same grid and `out` each time, and do nothing costly before.
    /// A task of a Slurm array makes its share of the runs, and ends here too.
    pub fn run(&self, out: impl AsRef<Path>) -> Result<Results, Error> {
        let (out, cells) = (out.as_ref(), self.cells()?);
        let folder = out.join("runs");
        if let Some(order) = env::var(CELL_VARIABLE).ok().filter(|_| !self.in_process) {
            let order =
                order.split_once(':').map(|(index, file)| (index.parse::<usize>().ok(), Path::new(file)));
            return match order {
                Some((Some(index), file))
                    if index < cells.len() && self.files(&cells[index..=index], &folder) == [file] =>
                {
                    self.serve(&cells[index], file)
                }
                // The cell belongs to a later experiment of the same program.
                _ => Results::load(out).map_err(|_| Error::Grid(UNREPEATABLE.into())),
            };
        }
        self.check_oracles()?;
        fs::create_dir_all(&folder).map_err(at(&folder))?;
        let files = self.files(&cells, &folder);
        let part = slurm::part()?;
        let is_due = |&index: &usize| {
            part.is_none_or(|(part, parts)| index % parts == part)
                && !self.is_saved(&cells[index], &files[index])
        };
        self.make_all(&cells, &files, &(0..cells.len()).filter(is_due).collect::<Vec<_>>())?;
        if part.is_some() {
            process::exit(0);
        }
        let results = Results::new(files.iter().map(|file| Run::load(file)).collect::<Result<_, _>>()?);
        results.save(out)?;
        Ok(results)
    }

    /// Whether `file` holds the cell's run. One from the first release does not count if that
    /// release misread the problem's file, since the run is then of another problem.
    fn is_saved(&self, cell: &Cell, file: &Path) -> bool {
        let Ok(run) = Run::load(file) else { return false };
        if run.revision > 0 || matches!(cell.source, Source::Made(_)) {
            return true;
        }
        let is_same = self.load(cell).ok().and_then(|problem| problem_hash(&problem)) == run.problem_hash;
        // A run that crashes must not leave the old one standing.
        is_same || fs::remove_file(file).is_err()
    }

    /// Where each cell's run is saved.
    fn files(&self, cells: &[Cell], folder: &Path) -> Vec<PathBuf> {
        self.keys(cells).iter().map(|key| folder.join(format!("{key}.json"))).collect()
    }

    /// A misspelt oracle or option is found now, and not in every row.
    pub(super) fn check_oracles(&self) -> Result<(), Error> {
        self.solvers.iter().try_for_each(|solver| match solver {
            Solver::Spec(spec) => spec.create(None).map(drop).map_err(Error::from),
            _ => Ok(()),
        })
    }

    fn make_all(&self, cells: &[Cell], files: &[PathBuf], due: &[usize]) -> Result<(), Error> {
        let style = ProgressStyle::with_template("{bar:40} {pos}/{len} runs, {elapsed}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let (bar, next) = (ProgressBar::new(due.len() as u64).with_style(style), AtomicUsize::new(0));
        let work = || {
            while let Some(&index) = due.get(next.fetch_add(1, Ordering::Relaxed)) {
                let (cell, file) = (&cells[index], &files[index]);
                if self.in_process {
                    save(&self.measure(cell), file)?;
                } else {
                    let ending = supervise(index, cell, file).map_err(at(file))?;
                    Run::load(file).map(drop).or_else(|_| save(&cell.failed(ending), file))?;
                }
                bar.inc(1);
            }
            Ok(())
        };
        thread::scope(|scope| {
            let workers: Vec<_> = (0..self.jobs.min(due.len())).map(|_| scope.spawn(work)).collect();
            workers
                .into_iter()
                .try_for_each(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    }

    /// The child's side.
    fn serve(&self, cell: &Cell, file: &Path) -> ! {
        // The parent holds our standard input open, so its end means that the parent is gone.
        thread::spawn(|| {
            let _ = io::copy(&mut io::stdin(), &mut io::sink());
            process::exit(1);
        });
        // Where the system has no such limit, or a lower one, the run goes on under what there is.
        #[cfg(unix)]
        let _ = rlimit::Resource::AS.set(self.memory_limit, self.memory_limit);
        process::exit(i32::from(save(&self.measure(cell), file).is_err()))
    }
}

fn save(run: &Run, file: &Path) -> Result<(), Error> {
    write_whole(file, serde_json::to_vec(run).map_err(at(file))?)
}

/// Runs a cell in a child. Returns how the child ended, for the case that it has left no row.
fn supervise(index: usize, cell: &Cell, file: &Path) -> io::Result<String> {
    let mut log = tempfile::tempfile()?;
    let mut command = Command::new(env::current_exe()?);
    command
        .args(env::args_os().skip(1))
        .env(CELL_VARIABLE, format!("{index}:{}", file.display()))
        .env("RUST_BACKTRACE", "0");
    // In a group of its own it outlives a Ctrl-C by a moment, which then cannot pass for a crash.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(log.try_clone()?).spawn()?;
    // There are two solves: the measured one, and the one to an exact answer.
    let (start, limit) =
        (Instant::now(), 2.0 * cell.variant.settings.time_limit.unwrap_or(f64::INFINITY) + SLACK_SECONDS);
    let status = loop {
        if let Some(status) = child.try_wait()? {
            break status;
        }
        if start.elapsed().as_secs_f64() > limit {
            child.kill()?;
            child.wait()?;
            return Ok("the run did not stop at its time limit, and was killed".into());
        }
        thread::sleep(POLL);
    };
    let mut said = Vec::new();
    io::Seek::rewind(&mut log)?;
    io::Read::read_to_end(&mut io::Read::take(log, 400), &mut said)?;
    let said = String::from_utf8_lossy(&said).split_whitespace().collect::<Vec<_>>().join(" ");
    Ok(format!("the run ended with {status}. {said}").trim_end().into())
}
