//! One piece of work in a process of its own.
//!
//! A cell may hold closures, which cannot be sent to a child. So the child is the same executable
//! with the same arguments: it builds the same grid, and an environment variable tells
//! [`Experiment::run`](super::Experiment::run) which file to make.

use std::path::{Path, PathBuf};
use std::process::{self, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};
use std::{env, io, thread};

use crate::Failure;

/// Tells a child its cell and the file to make, as `INDEX:PATH`.
const CELL_VARIABLE: &str = "QPREFINE_CELL";

/// Beyond its solves, a child has this long for reading, verifying and starting its oracle.
const SLACK_SECONDS: f64 = 10.0;

const POLL: Duration = Duration::from_millis(5);

/// In a child, the index of its cell and the file to make. An order that is garbled names no cell.
pub(super) fn order() -> Option<(usize, PathBuf)> {
    let order = env::var(CELL_VARIABLE).ok()?;
    let (index, file) = order.split_once(':').unwrap_or_default();
    Some((index.parse().unwrap_or(usize::MAX), file.into()))
}

/// The child's side. `work` returns whether it has saved its file.
pub(super) fn serve(memory_limit: u64, work: &dyn Fn() -> bool) -> ! {
    // The parent holds our standard input open, so its end means that the parent is gone.
    thread::spawn(|| {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        process::exit(1);
    });
    // Where the system has no such limit, or a lower one, the run goes on under what there is.
    #[cfg(unix)]
    let _ = rlimit::Resource::AS.set(memory_limit, memory_limit);
    process::exit(i32::from(!work()))
}

/// Has a child make `file`, with `seconds` for its solves. Returns how the child ended, for the case
/// that it has left no file.
pub(super) fn supervise(index: usize, file: &Path, seconds: f64) -> io::Result<(Failure, String)> {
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
    let start = Instant::now();
    let status = loop {
        if let Some(status) = child.try_wait()? {
            break status;
        }
        if start.elapsed().as_secs_f64() > seconds + SLACK_SECONDS {
            child.kill()?;
            child.wait()?;
            return Ok((Failure::Hung, "the run did not stop at its time limit, and was killed".into()));
        }
        thread::sleep(POLL);
    };
    if is_from_outside(status) {
        return Ok((Failure::Killed, format!("the run was ended from outside, by {status}")));
    }
    let mut said = Vec::new();
    io::Seek::rewind(&mut log)?;
    io::Read::read_to_end(&mut io::Read::take(log, 400), &mut said)?;
    let said = String::from_utf8_lossy(&said).split_whitespace().collect::<Vec<_>>().join(" ");
    Ok((Failure::Crashed, format!("the run ended with {status}. {said}").trim_end().into()))
}

/// Whether a process ended by SIGHUP, SIGINT, SIGQUIT, SIGKILL or SIGTERM, which no fault of its own raises.
#[cfg(unix)]
fn is_from_outside(status: ExitStatus) -> bool {
    matches!(std::os::unix::process::ExitStatusExt::signal(&status), Some(1 | 2 | 3 | 9 | 15))
}

#[cfg(not(unix))]
fn is_from_outside(_: ExitStatus) -> bool {
    false
}
