//! Runs a grid: each problem's reference and then each cell, saved as it ends, and never twice.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{fs, process, thread};

use serde::Serialize;

use super::cells::{Cell, Files};
use super::progress::Progress;
use super::references::Saved;
use super::{Experiment, Solver, child, slurm};
use crate::error::{Error, at, write_whole};
use crate::results::{mark_finished, mark_unfinished};
use crate::{Failure, Results, Run};

const UNREPEATABLE: &str = "the program must build the same grid, with the same folder, each time it starts";

/// Work that is killed from outside is started this often, and then left for the next time.
const ATTEMPTS: usize = 3;

impl Experiment {
    /// Makes the runs that the folder `out` lacks, and writes the reports there.
    ///
    /// Each run starts this executable again with the same arguments, and ends it when it arrives
    /// here. So the program must give the same grid and `out` each time, and do nothing costly before.
    /// A task of a Slurm array makes its share of the runs, and ends here too.
    pub fn run(&self, out: impl AsRef<Path>) -> Result<Results, Error> {
        let (out, cells) = (out.as_ref(), self.cells()?);
        if let Some((index, file)) = child::order().filter(|_| !self.in_process) {
            if let Some(cell) = cells.get(index) {
                let files = &self.files(&cells[index..=index], out)[0];
                if file == files.run {
                    child::serve(self.memory_limit, &|| self.save_run(cell, files).is_ok());
                } else if file == files.reference {
                    child::serve(self.memory_limit, &|| self.save_reference(cell, files).is_ok());
                }
            }
            // The cell belongs to a later experiment of the same program.
            return Results::load(out).map_err(|_| Error::Grid(UNREPEATABLE.into()));
        }
        let (part, files) = (slurm::part()?, self.prepare(&cells, out)?);
        let is_ours = |&index: &usize| part.is_none_or(|(part, parts)| cells[index].number % parts == part);
        let ours: Vec<usize> = (0..cells.len()).filter(is_ours).collect();
        let is_saved = |index: usize| Run::load(&files[index].run).is_ok_and(|run| run.is_current());
        let due: Vec<usize> = ours.iter().copied().filter(|&index| !is_saved(index)).collect();

        // A task of an array has its own log as standard error.
        let log = part.is_none().then(|| out.join("progress.log"));
        let progress = Progress::new(due.len(), ours.len(), log.as_deref(), !self.in_process)?;
        let mut seen = HashSet::new();
        let mut unproved = due.clone();
        unproved.retain(|&index| {
            let file = &files[index].reference;
            self.has_references && seen.insert(file) && Saved::load(file).is_none()
        });
        self.each(&unproved, &|index| self.make_reference(index, &cells[index], &files[index], &progress))?;
        let made: Vec<OnceLock<Run>> = cells.iter().map(|_| OnceLock::new()).collect();
        self.each(&due, &|index| {
            let run = self.make_run(index, &cells[index], &files[index], &progress)?;
            progress.count(&format!(
                "{} by {} ({}): {}",
                run.problem,
                run.solver(true, false),
                run.variant,
                run.reason
            ));
            made[index].get_or_init(|| run);
            Ok(())
        })?;
        if part.is_some() {
            process::exit(0);
        }
        let run = |(made, files): (OnceLock<Run>, &Files)| {
            made.into_inner().map_or_else(|| Run::load(&files.run), Ok)
        };
        let results = Results::new(made.into_iter().zip(&files).map(run).collect::<Result<_, _>>()?);
        results.save(out)?;
        mark_finished(out)?;
        Ok(results)
    }

    /// Checks the oracles, makes the folders, and leaves the list of runs for a report on the way.
    pub(super) fn prepare(&self, cells: &[Cell], out: &Path) -> Result<Vec<Files>, Error> {
        self.check_oracles()?;
        for folder in [out.join("runs"), out.join("references")] {
            fs::create_dir_all(&folder).map_err(at(&folder))?;
        }
        let files = self.files(cells, out);
        mark_unfinished(out, &files.iter().map(|files| files.run.clone()).collect::<Vec<PathBuf>>())?;
        Ok(files)
    }

    /// A misspelt oracle or option is found now, and not in every row.
    fn check_oracles(&self) -> Result<(), Error> {
        for solver in &self.solvers {
            let Solver::Spec(spec) = solver else { continue };
            let mut oracle = spec.create(None)?;
            for accuracy in &self.accuracies {
                let refused = |cause| Error::Grid(format!("oracle `{spec}` at accuracy {accuracy}: {cause}"));
                oracle.set_option("accuracy", &accuracy.to_string()).map_err(refused)?;
            }
        }
        Ok(())
    }

    /// Does `work` on each of the indices, as many at once as there are jobs.
    fn each(
        &self,
        indices: &[usize],
        work: &(dyn Fn(usize) -> Result<(), Error> + Sync),
    ) -> Result<(), Error> {
        let next = AtomicUsize::new(0);
        let worker = || {
            while let Some(&index) = indices.get(next.fetch_add(1, Ordering::Relaxed)) {
                work(index)?;
            }
            Ok(())
        };
        thread::scope(|scope| {
            let workers: Vec<_> = (0..self.jobs.min(indices.len())).map(|_| scope.spawn(worker)).collect();
            workers
                .into_iter()
                .try_for_each(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    }

    fn make_reference(
        &self,
        index: usize,
        cell: &Cell,
        files: &Files,
        progress: &Progress,
    ) -> Result<(), Error> {
        progress.note(&format!("proving the answer to {}", cell.problem));
        if self.in_process {
            return self.save_reference(cell, files);
        }
        // The nearby problem, the solve and the traits each have the limit.
        match in_child(index, &files.reference, 3.0 * self.reference_seconds(), progress)? {
            None | Some((Failure::Killed, _)) => Ok(()),
            Some((_, reason)) => {
                progress.note(&format!("nothing is proved of {}: {reason}", cell.problem));
                save(&Saved::default(), &files.reference)
            }
        }
    }

    fn make_run(&self, index: usize, cell: &Cell, files: &Files, progress: &Progress) -> Result<Run, Error> {
        if self.has_references && !files.reference.exists() {
            return Ok(cell.failed(Failure::Killed, "the problem's reference was ended from outside".into()));
        }
        // There are two solves, the measured one and the one to an exact answer, and one more for a nearby problem.
        let settings = &cell.variant.settings;
        let solves = if settings.nearby.is_some() { 3.0 } else { 2.0 };
        let seconds = solves * settings.time_limit.unwrap_or(f64::INFINITY);
        if self.in_process {
            self.save_run(cell, files)?;
        } else if let Some((failure, reason)) = in_child(index, &files.run, seconds, progress)? {
            let mut run = cell.failed(failure, reason);
            run.truth = Saved::load(&files.reference).and_then(|saved| saved.truth());
            if failure == Failure::Killed {
                return Ok(run);
            }
            save(&run, &files.run)?;
        }
        Run::load(&files.run)
    }

    fn save_reference(&self, cell: &Cell, files: &Files) -> Result<(), Error> {
        save(&self.reference(cell).unwrap_or_default(), &files.reference)
    }

    fn save_run(&self, cell: &Cell, files: &Files) -> Result<(), Error> {
        save(&self.measure(cell, self.has_references.then_some(&files.reference)), &files.run)
    }
}

fn save(contents: &impl Serialize, file: &Path) -> Result<(), Error> {
    write_whole(file, serde_json::to_vec(contents).map_err(at(file))?)
}

/// Has a child make `file`, again if it is killed from outside. Returns why there is no file, if so.
fn in_child(
    index: usize,
    file: &Path,
    seconds: f64,
    progress: &Progress,
) -> Result<Option<(Failure, String)>, Error> {
    // A child that crashes must not leave an outdated file standing.
    if file.exists() {
        fs::remove_file(file).map_err(at(file))?;
    }
    let mut attempts = 1;
    loop {
        let (failure, reason) = child::supervise(index, file, seconds).map_err(at(file))?;
        if file.exists() {
            return Ok(None);
        }
        if failure != Failure::Killed || attempts == ATTEMPTS {
            return Ok(Some((failure, reason)));
        }
        progress.note(&format!("{reason}, and is repeated"));
        attempts += 1;
    }
}
