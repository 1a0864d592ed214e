//! Refinements to 1e-100 against the condition number of `Q`.

use qprefine_experiments::{Error, Experiment, generate::Planted};

fn main() -> Result<(), Error> {
    let mut grid = Experiment::new().time_limit(10.0);
    for digits in (0..=20).step_by(4) {
        let mut recipe = Planted::new(60);
        (recipe.rows, recipe.condition_digits) = (5, digits);
        grid = grid.problem(format!("1e{digits}"), move || recipe.generate(1).0);
    }
    let results = grid.run("qprefine-results/conditioning")?;
    println!("| condition | {} |\n|---|---|---|---|", qprefine_oracles::BUILTIN.join(" | "));
    for row in results.runs().chunk_by(|a, b| a.problem == b.problem) {
        let counts =
            row.iter().map(|run| run.refinements_to(1e-100).map_or("-".into(), |count| count.to_string()));
        println!("| {} | {} |", row[0].problem, counts.collect::<Vec<_>>().join(" | "));
    }
    Ok(())
}
