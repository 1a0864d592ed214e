//! The same grid as a Slurm job array, whose tasks share one folder of saved runs.

use std::env;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::Experiment;
use crate::error::{Error, at, write_whole};

/// Gives a process its share of the problems, as `PART/PARTS`.
const PART_VARIABLE: &str = "QPREFINE_PART";

/// Slurm's default `MaxArraySize`, which is assumed where no cluster can be asked.
const USUAL_ARRAY_SIZE: usize = 1001;

/// The most tasks that an array may have on this cluster.
fn max_array_size() -> Option<usize> {
    let config = Command::new("scontrol").args(["show", "config"]).output().ok()?.stdout;
    let size = |line: &str| line.strip_prefix("MaxArraySize")?.split_once('=')?.1.trim().parse().ok();
    String::from_utf8_lossy(&config).lines().find_map(size)
}

/// The directive that sends Slurm's own messages to the task's log. A directive has no safe quoting,
/// so for a folder with an unusual name they go to Slurm's usual file.
fn output_directive(folder: &Path) -> String {
    let is_plain = |text: &&str| text.chars().all(|c| c.is_alphanumeric() || "/._-+".contains(c));
    let directive = |folder| format!("#SBATCH --output={folder}/task-%a.log\n#SBATCH --open-mode=append\n");
    folder.to_str().filter(is_plain).map(directive).unwrap_or_default()
}

pub(super) fn part() -> Result<Option<(usize, usize)>, Error> {
    let Ok(text) = env::var(PART_VARIABLE) else { return Ok(None) };
    let numbers = text.split_once('/').and_then(|(part, parts)| part.parse().ok().zip(parts.parse().ok()));
    let numbers = numbers.filter(|(part, parts)| part < parts);
    numbers.map(Some).ok_or_else(|| Error::Grid(format!("{PART_VARIABLE} must be like 0/4, not `{text}`")))
}

impl Experiment {
    /// Writes `out/job.sh` for `sbatch`, and returns its path.
    ///
    /// Each of its `tasks` runs this executable with `arguments`, which must lead it to call
    /// [`run`](Self::run) on `out`. A last such call after the array merges the parts, and makes
    /// any run that was lost. All runs of one problem are in one task, so that its solvers share a
    /// node. There are no more tasks than problems, or than the cluster's `MaxArraySize`.
    pub fn slurm(
        &self,
        out: impl AsRef<Path>,
        tasks: usize,
        arguments: &[impl AsRef<OsStr>],
    ) -> Result<PathBuf, Error> {
        let (out, cells) = (out.as_ref(), self.cells()?);
        let problems = cells.last().map_or(1, |cell| cell.number + 1);
        let tasks = tasks.min(problems).min(max_array_size().unwrap_or(USUAL_ARRAY_SIZE)).max(1);
        self.prepare(&cells, out)?;
        let path = out.join("job.sh");
        let quote = |word: &OsStr| {
            let text = word.to_str().ok_or_else(|| at(&path)(format!("{word:?} is not UTF-8")))?;
            Ok::<_, Error>(format!("'{}'", text.replace('\'', r"'\''")))
        };
        let (here, program) =
            (env::current_dir().map_err(at(&path))?, env::current_exe().map_err(at(&path))?);
        let words = [program.as_os_str()].into_iter().chain(arguments.iter().map(AsRef::as_ref));
        let script = format!(
            "#!/bin/sh\n#SBATCH --job-name=qprefine\n#SBATCH --array=0-{last}\n#SBATCH --cpus-per-task={jobs}\n\
             {output}set -e\ncd {here}\nexec >>{out}/\"task-$SLURM_ARRAY_TASK_ID.log\" 2>&1\n\
             export {PART_VARIABLE}=\"$SLURM_ARRAY_TASK_ID/{tasks}\"\nexec {command}\n",
            last = tasks - 1,
            jobs = self.jobs,
            output = output_directive(&here.join(out)),
            here = quote(here.as_os_str())?,
            out = quote(out.as_os_str())?,
            command = words.map(quote).collect::<Result<Vec<_>, _>>()?.join(" "),
        );
        write_whole(&path, script)?;
        Ok(path)
    }
}
