//! Our three oracles beside Clarabel, PIQP, OSQP, HiGHS and DAQP.
//!
//! Usage: `solvers PATH...`

use qprefine_experiments::{Error, Experiment};

fn main() -> Result<(), Error> {
    let peers = ["clarabel", "python:piqp", "python:osqp", "python:highs", "python:daqp"];
    let grid =
        Experiment::new().paths(std::env::args().skip(1)).oracles(qprefine_oracles::BUILTIN.iter().copied());
    println!("{}", grid.oracles(peers).time_limit(10.0).jobs(2).run("qprefine-results/solvers")?);
    Ok(())
}
