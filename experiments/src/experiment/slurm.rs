//! The same grid as a Slurm job array, whose tasks share one folder of saved runs.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::{env, fs};

use super::Experiment;
use crate::error::{Error, at, write_whole};

/// Gives a process its share of the cells, as `PART/PARTS`.
const PART_VARIABLE: &str = "QPREFINE_PART";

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
    /// any run that was lost.
    pub fn slurm(
        &self,
        out: impl AsRef<Path>,
        tasks: usize,
        arguments: &[impl AsRef<OsStr>],
    ) -> Result<PathBuf, Error> {
        let (out, tasks) = (out.as_ref(), tasks.clamp(1, self.cells()?.len()));
        self.check_oracles()?;
        fs::create_dir_all(out).map_err(at(out))?;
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
             #SBATCH --output=/dev/null\nset -e\ncd {here}\nexec >{out}/\"task-$SLURM_ARRAY_TASK_ID.log\" 2>&1\n\
             export {PART_VARIABLE}=\"$SLURM_ARRAY_TASK_ID/{tasks}\"\nexec {command}\n",
            last = tasks - 1,
            jobs = self.jobs,
            here = quote(here.as_os_str())?,
            out = quote(out.as_os_str())?,
            command = words.map(quote).collect::<Result<Vec<_>, _>>()?.join(" "),
        );
        write_whole(&path, script)?;
        Ok(path)
    }
}
