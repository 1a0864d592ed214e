//! `qprefine verify`.

use std::fs::File;
use std::io::{Read, stdin};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use qprefine::format::read_solution;

use crate::display;
use crate::input::{Reading, warn_of_infinity};
use crate::output::{note, print};
use crate::progress::spinner;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The problem, gzipped or not; `-` is standard input
    file: PathBuf,
    /// The solution file whose claim is to be checked; `-` is standard input
    #[arg(value_name = "SOLUTION.json")]
    solution: PathBuf,
    #[command(flatten)]
    reading: Reading,
}

pub(crate) fn run(args: &Args) -> Result<bool> {
    let is_piped = args.solution == Path::new("-");
    ensure!(!is_piped || args.file != args.solution, "only one of the two files can be standard input");
    let loaded = args.reading.load(&args.file)?;
    let problem = &loaded.problem;
    let spinner = spinner("verifying");
    let place = || args.solution.display().to_string();
    let file: Box<dyn Read> = if is_piped {
        Box::new(stdin().lock())
    } else {
        Box::new(File::open(&args.solution).with_context(place)?)
    };
    let certificate = read_solution(problem, file).with_context(place)?;
    let claimed = certificate.status;
    let verdict = qprefine::verify(problem, certificate);
    drop(spinner);
    match &verdict {
        Ok(solution) => {
            display::warning(solution).into_iter().for_each(note);
            warn_of_infinity(&loaded, solution);
            print(format_args!("the claim `{claimed}` holds\n{}", display::text(problem, solution)))?;
        }
        Err(rejection) => {
            let hint = loaded.large_finite_side().map(|side| format!("\n{side}")).unwrap_or_default();
            print(format_args!("the claim `{claimed}` does not hold: {rejection}{hint}"))?;
        }
    }
    Ok(verdict.is_ok())
}
