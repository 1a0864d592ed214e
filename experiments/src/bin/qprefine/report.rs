//! `qprefine report`.

use std::path::PathBuf;

use anyhow::Result;
use qprefine_experiments::Results;

use crate::output::print;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The folder of an experiment, with its results.jsonl
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

pub(crate) fn run(args: &Args) -> Result<bool> {
    let results = Results::load(&args.folder)?;
    results.save(&args.folder)?;
    print(results)?;
    Ok(true)
}
