//! Refinements and time to 1e-100 against the oracle's bits, for several condition numbers of `Q`.

use qprefine::Settings;
use qprefine::scalar::Precision;
use qprefine_experiments::{Error, Experiment, Run, Variant, generate::Planted};

const CONDITION_DIGITS: [u32; 5] = [0, 3, 6, 12, 24];
const BITS: [u32; 10] = [8, 12, 16, 24, 32, 64, 128, 256, 512, 1024];
const NAMED: [Precision; 5] =
    [Precision::Bf16, Precision::F16, Precision::F32, Precision::F64, Precision::F64x2];

fn main() -> Result<(), Error> {
    let precisions: Vec<Precision> = BITS.into_iter().filter_map(Precision::with_bits).chain(NAMED).collect();
    let variant = Variant::new("1e-100", Settings::to_tolerance(1e-100));
    let mut grid = Experiment::new().precisions(precisions.clone()).variant(variant).time_limit(5.0);
    for digits in CONDITION_DIGITS {
        let mut recipe = Planted::new(20);
        (recipe.rows, recipe.condition_digits) = (5, digits);
        grid = grid.problem(format!("1e{digits}"), move || recipe.generate(1).0);
    }
    let results = grid.run("qprefine-results/bits")?;

    for oracle in qprefine_oracles::BUILTIN {
        let names = CONDITION_DIGITS.map(|digits| format!("1e{digits}"));
        println!("\n| `{oracle}` | {} |\n|---|{}", names.join(" | "), "---|".repeat(names.len()));
        for &precision in &precisions {
            let in_row = |run: &&Run| run.oracle == *oracle && run.precision == Some(precision);
            let row = || results.runs().iter().filter(in_row);
            let cells = names.each_ref().map(|name| row().find(|run| run.problem == *name).and_then(cell));
            println!("| `{precision}` | {} |", cells.map(|cell| cell.unwrap_or("–".into())).join(" | "));
        }
    }
    Ok(())
}

/// The refinements and the milliseconds of a run, if it reached the tolerance.
fn cell(run: &Run) -> Option<String> {
    Some(format!("{} ({:.1})", run.refinements_to(1e-100)?, 1e3 * run.seconds()?))
}
