//! `qprefine reference`: a table of optimal values, with how each was proved.

use std::path::PathBuf;

use anyhow::Result;
use qprefine::{Settings, Status};
use qprefine_experiments::__private::{printable, spreadsheet_text};
use qprefine_experiments::{Experiment, Run, Variant};

use crate::output::print;
use crate::running::{Running, note_shortfalls};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Problem files and folders of them
    #[arg(required = true)]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    running: Running,
}

pub(crate) fn run(args: &Args) -> Result<bool> {
    let grid = Experiment::new()
        .paths(&args.paths)
        .oracles(["auto"])
        .variant(Variant::new("exact", Settings::default()));
    let results = args.running.apply(grid).run(&args.running.out)?;
    print("problem\tproof\tobjective\tfraction\tsha256")?;
    for run in results.runs() {
        let proof = proof(run);
        let known =
            |value: &Option<String>| value.clone().filter(|_| proof.is_some()).unwrap_or_else(|| "-".into());
        let (name, hash) =
            (spreadsheet_text(&printable(&run.problem)), run.problem_hash.as_deref().unwrap_or("-"));
        let (objective, fraction) = (known(&run.objective), known(&run.fraction));
        print(format_args!(
            "{name}\t{}\t{objective}\t{fraction}\t{hash}",
            proof.as_deref().unwrap_or("none")
        ))?;
    }
    Ok(!note_shortfalls(&results))
}

fn proof(run: &Run) -> Option<String> {
    match run.status? {
        // What is known of a nearby problem is worth showing only if it is exact.
        status if run.is_nearby && status != Status::NearbyOptimal => None,
        Status::Approximate => run.refinements_to(1e-100).map(|_| "1e-100".into()),
        Status::Undecided => None,
        status => Some(status.to_string()),
    }
}
