//! `qprefine report`.

use std::path::PathBuf;

use anyhow::Result;
use qprefine_experiments::Results;

use crate::output::{note, print};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The folder of an experiment, finished or not
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Also plot a measure or metric against a parameter or any other value; may be repeated
    #[arg(long, num_args = 2, value_names = ["VALUE", "AGAINST"])]
    plot: Vec<String>,
}

pub(crate) fn run(args: &Args) -> Result<bool> {
    let results = Results::so_far(&args.folder)?;
    results.save(&args.folder)?;
    print(&results)?;
    for names in args.plot.chunks_exact(2) {
        note(format_args!("the plot is {}", results.plot(&names[0], &names[1], &args.folder)?.display()));
    }
    Ok(true)
}
