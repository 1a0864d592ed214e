//! Builds a problem, solves it, and prints the exact answer.

// ANCHOR: all
use qprefine::Problem;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Minimise 2x² + xy + y² − x/10 − y/3 over x + y ≥ 1 and x, y ≥ 0.
    let objective = Problem::builder(2).hessian([[4, 1], [1, 2]]).cost(["-0.1", "-1/3"]);
    let problem = objective.at_least([1, 1], 1).nonnegative().build()?;
    let solution = qprefine_oracles::solve(&problem);
    println!("{} at x = {}", solution.status(), solution.x()[0]); // optimal at x = 23/120
    Ok(())
}
// ANCHOR_END: all
