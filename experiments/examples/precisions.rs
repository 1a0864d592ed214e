//! `f32` against `f64` against double-double: fewer digits a round, or fewer rounds?

use qprefine::scalar::Precision::{F32, F64, F64x2};
use qprefine_experiments::{Error, Experiment};

fn main() -> Result<(), Error> {
    let grid = Experiment::new().builtin_problems().precisions([F32, F64, F64x2]).time_limit(10.0);
    println!("{}", grid.run("qprefine-results/precisions")?);
    Ok(())
}
