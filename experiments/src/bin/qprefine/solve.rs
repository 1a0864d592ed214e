//! `qprefine solve`.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use anyhow::{Result, ensure};

use crate::display;
use crate::input::{Reading, warn_of_infinity};
use crate::method::Method;
use crate::output::{Destination, note, print};
use crate::progress::{Progress, spinner};

/// The time in which a summary for people may find out that the optimum is not unique.
const UNIQUENESS_SECONDS: f64 = 1.0;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The problem, gzipped or not; `-` is standard input
    file: PathBuf,
    /// Write the solution and its proof to this file; with `-`, to standard output, and the summary to standard error
    #[arg(long, value_name = "OUT.json")]
    solution: Option<PathBuf>,
    /// Refine this answer of any solver, in a form that `judge` reads, in place of a first float solve
    #[arg(long, value_name = "ANSWER")]
    start: Option<PathBuf>,
    /// Write a table of the variables and rows, with their values, multipliers and active sides; `-` as for --solution
    #[arg(long, value_name = "OUT.csv")]
    values: Option<PathBuf>,
    /// If the problem is infeasible, find a small conflict from which no member can be dropped
    #[arg(long)]
    minimal_conflict: bool,
    /// Print the result as one JSON object, without the vectors
    #[arg(long)]
    json: bool,
    /// Show no progress
    #[arg(long, short)]
    quiet: bool,
    /// Show every rejected answer of the oracle, not only the first of each run
    #[arg(long, short, conflicts_with = "quiet")]
    verbose: bool,
    #[command(flatten)]
    method: Method,
    #[command(flatten)]
    reading: Reading,
}

/// A flag that the first Ctrl-C sets. The second ends the process, for an oracle that ignores it.
fn catch_interrupt() -> Arc<AtomicBool> {
    const KILLED_BY_SIGINT: i32 = 130;
    let flag = Arc::new(AtomicBool::new(false));
    let seen = flag.clone();
    let handler = move || {
        if seen.swap(true, Ordering::Relaxed) {
            std::process::exit(KILLED_BY_SIGINT);
        }
    };
    if let Err(error) = ctrlc::set_handler(handler) {
        note(format_args!("warning: Ctrl-C will not return the best iterate: {error}"));
    }
    flag
}

pub(crate) fn run(args: &Args) -> Result<bool> {
    let destination = args.solution.as_deref().map(|path| Destination::new(path, &args.file)).transpose()?;
    let table = args.values.as_deref().map(|path| Destination::new(path, &args.file)).transpose()?;
    if let (Some(destination), Some(table)) = (&destination, &table) {
        ensure!(!destination.is_same(table), "--solution and --values need two different files");
    }
    if args.solution.as_deref().and_then(Path::extension).is_some_and(|end| end.eq_ignore_ascii_case("csv")) {
        note("warning: --solution writes JSON, whatever the file's name; for a CSV table, use --values");
    }
    let mut refiner = args.method.refiner()?;
    if args.minimal_conflict {
        refiner = refiner.minimal_conflict();
    }
    if !args.json {
        refiner = refiner.traits(args.method.time_limit.unwrap_or(f64::INFINITY).min(UNIQUENESS_SECONDS));
    }
    let start = Instant::now();
    let loaded = args.reading.load(&args.file)?;
    let problem = &loaded.problem;
    let read_seconds = start.elapsed().as_secs_f64();

    if let Some(path) = &args.start {
        let answer = std::fs::File::open(path).map_err(anyhow::Error::from);
        let answer = answer.and_then(|file| Ok(qprefine::format::read_answer(problem, file)?));
        refiner = refiner.start(answer.map_err(|error| error.context(path.display().to_string()))?);
    }
    if !args.quiet {
        refiner = refiner.observer(Progress::new(args.verbose));
    }
    let outcome = refiner.interrupt(catch_interrupt()).solve(problem)?;
    let (solution, record) = (&outcome.solution, &outcome.record);

    let mut reached = outcome.is_reached();
    if !reached {
        note(format_args!("stopped short: {}", record.stop));
    }
    if args.minimal_conflict && solution.conflict().is_some() && !outcome.is_conflict_minimal {
        note("stopped short: the conflict holds, but is not proved minimal");
        reached = false;
    }
    display::warning(solution).into_iter().for_each(note);
    display::rounding(&outcome, args.method.asks_for_nearby()).into_iter().for_each(note);
    warn_of_infinity(&loaded, solution);
    // No output is lost because another fails.
    let written = destination.map_or(Ok(()), |destination| {
        let _spinner = (!args.quiet).then(|| spinner("writing the solution"));
        destination.write(|file| Ok(qprefine::format::write_solution(problem, solution, file)?))
    });
    let tabulated = table.map_or(Ok(()), |table| {
        table.write(|file| Ok(qprefine::format::write_values(problem, solution, file)?))
    });
    let summary = match args.json {
        true => display::json(problem, &outcome, read_seconds).to_string(),
        false => display::summary(problem, &outcome),
    };
    // Standard output holds one document.
    if [&args.solution, &args.values].iter().any(|path| path.as_deref() == Some(Path::new("-"))) {
        note(summary);
    } else {
        print(summary)?;
    }
    written.and(tabulated).map(|()| reached)
}
