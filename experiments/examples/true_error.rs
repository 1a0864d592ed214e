//! The true error of five solvers' first answers against the condition number of `Q`, over five seeds.

use qprefine_experiments::{Error, Experiment, generate::Planted};

fn main() -> Result<(), Error> {
    let mut grid = Experiment::new()
        .oracles(["interior-point", "dense-active-set", "clarabel", "python:piqp", "python:daqp"])
        .accuracies([1e-9])
        .time_limit(10.0);
    for digits in (0..=16).step_by(2) {
        let mut recipe = Planted::new(60);
        (recipe.rows, recipe.condition_digits) = (5, digits);
        for seed in 1..=5 {
            let (name, recipe) = (format!("1e{digits}-{seed}"), recipe.clone());
            grid = grid.parameters(&name, [("condition", 10_f64.powi(digits as i32))]);
            grid = grid.problem(name, move || recipe.generate(seed).0);
        }
    }
    let out = "qprefine-results/true-error";
    let results = grid.run(out)?;
    println!("{results}\n\n{}", results.plot("x_error", "condition", out)?.display());
    Ok(())
}
