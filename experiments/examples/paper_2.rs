//! The paper's Experiment 2: what a guaranteed 1e-10 costs beside one plain solve.
//!
//! Usage: `paper_2 PATH...`, with the 73 small Maros–Mészáros problems.

use qprefine::refine::Preset;
use qprefine_experiments::{Error, Experiment, Run, Variant, shifted_geometric_mean};

fn main() -> Result<(), Error> {
    let mut plain = Preset::S5.settings();
    plain.max_refinements = 0;
    let grid =
        Experiment::new().without_references().paths(std::env::args().skip(1)).oracles(["dense-active-set"]);
    let grid = grid.variant(Variant::new("s5", Preset::S5.settings())).variant(Variant::new("plain", plain));
    let results = grid.run("qprefine-results/paper-2")?;

    // The paper's plain solve is qpOASES with its default settings.
    type Measure = fn(&Run) -> Option<f64>;
    let measures: [(&str, Measure, f64, [&str; 2]); 3] = [
        ("seconds", Run::seconds, 0.01, ["0.16", "0.10"]),
        ("iterations", |run| Some(run.record.as_ref()?.oracle_iterations() as f64), 1.0, ["38.43", "62.08"]),
        (
            "violation",
            |run| run.violations().into_iter().min().map(|least| least.to_float()),
            1e-20,
            ["1.29e-16", "1.62e-15"],
        ),
    ];
    println!("| shifted geometric mean: ours (the paper's) | s5 | plain solve |\n|---|---|---|");
    let runs = |variant: &'static str| results.runs().iter().filter(move |run| run.variant == variant);
    for (name, measure, shift, [paper_s5, paper_plain]) in measures {
        let [s5, plain] =
            ["s5", "plain"].map(|variant| shifted_geometric_mean(runs(variant).filter_map(measure), shift));
        println!("| {name} | {s5:.2e} ({paper_s5}) | {plain:.2e} ({paper_plain}) |");
    }
    let [s5, plain] = ["s5", "plain"].map(|variant| runs(variant).filter(|run| run.reached).count());
    println!("| problems within 1e-10 | {s5} | {plain} |");
    Ok(())
}
