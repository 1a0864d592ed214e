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
    /// Stop once N digits of each optimal value are proved, instead of aiming at the exact answer
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    digits: Option<u32>,
    #[command(flatten)]
    running: Running,
}

pub(crate) fn run(args: &Args) -> Result<bool> {
    let grid = Experiment::new()
        .paths(&args.paths)
        .oracles(["auto"])
        .without_references()
        .variant(Variant::new("exact", args.digits.map_or_else(Settings::default, Settings::to_digits)));
    let results = args.running.apply(grid).run(&args.running.out)?;
    print("problem\tproof\tobjective\tfraction\tsha256")?;
    for run in results.runs() {
        let proof = proof(run);
        let known = |value: Option<&str>| proof.as_ref().and(value).unwrap_or("-").to_owned();
        let (name, hash) =
            (spreadsheet_text(&printable(&run.problem)), run.problem_hash.as_deref().unwrap_or("-"));
        let (objective, fraction) = (known(run.optimum()), known(run.fraction.as_deref()));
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
        Status::Approximate if run.enclosed_objective.is_some() => Some("enclosure".into()),
        Status::Approximate => run.refinements_to(1e-100).map(|_| "1e-100".into()),
        Status::Undecided => None,
        status => Some(status.to_string()),
    }
}
