//! The paper's Experiment 1: how many problems each exact preset solves.
//!
//! Usage: `paper_1 SECONDS PATH...`, with a time limit and the Maros–Mészáros problems.

use qprefine::Status;
use qprefine::refine::Preset;
use qprefine_experiments::{Experiment, Run, Variant};

/// 0 for an exact answer, 1 for 1e-100, 2 for less.
fn grade(run: &Run) -> usize {
    if !run.reached { 2 } else { usize::from(run.status == Some(Status::Approximate)) }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let seconds = std::env::args().nth(1).ok_or("usage: paper_1 SECONDS PATH...")?.parse()?;
    let mut columns: Vec<Vec<usize>> = Vec::new();
    for preset in [Preset::S2, Preset::S3, Preset::S4] {
        let oracle = if preset.is_sparse() { "sparse-active-set" } else { "dense-active-set" };
        let grid = Experiment::new()
            .without_references()
            .paths(std::env::args().skip(2))
            .oracles([oracle])
            .time_limit(seconds)
            .jobs(2);
        let results = grid
            .variant(Variant::new(preset.to_string(), preset.settings()))
            .run(format!("qprefine-results/paper-1-{preset}"))?;
        columns.push(results.runs().iter().map(grade).collect());
    }
    columns.push(
        (0..columns[0].len())
            .filter_map(|problem| columns.iter().map(|column| column[problem]).min())
            .collect(),
    );

    println!("| ours (the paper's, of 138) | s2 | s3 | s4 | best |\n|---|---|---|---|---|");
    let paper =
        [("exact", [73, 74, 1, 91]), ("1e-100", [33, 45, 118, 39]), ("less, or failed", [32, 19, 19, 8])];
    for (wanted, (name, counts)) in paper.into_iter().enumerate() {
        let cell = |(column, theirs): (&Vec<usize>, i32)| {
            format!("{} ({theirs})", column.iter().filter(|&&grade| grade == wanted).count())
        };
        println!("| {name} | {} |", columns.iter().zip(counts).map(cell).collect::<Vec<_>>().join(" | "));
    }
    Ok(())
}
