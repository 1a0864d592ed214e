//! Refinements and time to 1e-100 against the oracle's bits, for several condition numbers of `Q`.

use qprefine::scalar::Precision;
use qprefine::{Integer, Problem, Rational, Settings};
use qprefine_experiments::{Error, Experiment, Run, Variant};

const VARIABLES: usize = 16;
const CONDITION_DIGITS: [u32; 5] = [1, 3, 6, 12, 24];
const BITS: [u32; 10] = [8, 12, 16, 24, 32, 64, 128, 256, 512, 1024];
const NAMED: [Precision; 5] =
    [Precision::Bf16, Precision::F16, Precision::F32, Precision::F64, Precision::F64x2];

fn main() -> Result<(), Error> {
    let precisions: Vec<Precision> = BITS.into_iter().filter_map(Precision::with_bits).chain(NAMED).collect();
    let variant = Variant::new("1e-100", Settings::to_tolerance(1e-100));
    let mut grid = Experiment::new().precisions(precisions.clone()).variant(variant).time_limit(1.0);
    for digits in CONDITION_DIGITS {
        grid = grid.problem(format!("1e{digits}"), move || problem(digits));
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

/// A problem whose `Q` has the condition number `10^digits`, with its optimum inside a box.
///
/// `Q = HDH` for a diagonal `D` and the reflection `H = I − 2vvᵀ/vᵀv`, so no scaling of the
/// variables can undo the condition.
fn problem(digits: u32) -> Problem {
    let (n, whole) = (VARIABLES, |value: usize| Rational::from(Integer::from(value)));
    let v = |i: usize| 2 + i % 3;
    let square = whole((0..n).map(|i| v(i) * v(i)).sum());
    let reflection = |i: usize, j: usize| whole(usize::from(i == j)) - whole(2 * v(i) * v(j)) / &square;
    let eigenvalue = |k: usize| Rational::from(Integer::from(10).pow(digits as usize * k / (n - 1))).recip();
    let entry = |i, j| (0..n).map(|k| reflection(i, k) * eigenvalue(k) * reflection(k, j)).sum::<Rational>();
    let hessian: Vec<Vec<Rational>> = (0..n).map(|i| (0..n).map(|j| entry(i, j)).collect()).collect();
    // The optimum has the entries 1/3, 1/4, 1/5, and so on.
    let cost = |row: &Vec<Rational>| -(0..n).map(|j| &row[j] / whole(j + 3)).sum::<Rational>();
    let costs: Vec<Rational> = hessian.iter().map(cost).collect();
    let boxed = (0..n).fold(Problem::builder(n), |builder, j| builder.bound(j, -1, 1));
    boxed.hessian(hessian).cost(costs).build().expect("the sizes agree")
}

/// The refinements and the milliseconds of a run, if it reached the tolerance.
fn cell(run: &Run) -> Option<String> {
    Some(format!("{} ({:.1})", run.refinements_to(1e-100)?, 1e3 * run.seconds()?))
}
