//! `qprefine benchmark`.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use qprefine::refine::Phase;
use qprefine_experiments::__private::printable;
use qprefine_experiments::shifted_geometric_mean;
use qprefine_peers::Baseline;

use crate::input::Reading;
use crate::method::Method;
use crate::output::print;

/// The shift of the geometric means, in seconds, as in the paper.
const SHIFT: f64 = 0.01;

const PHASES: [Phase; 10] = [
    Phase::Setup,
    Phase::Oracle,
    Phase::Residuals,
    Phase::Elimination,
    Phase::Lifting,
    Phase::Verification,
    Phase::Convexity,
    Phase::Enclosure,
    Phase::Rounding,
    Phase::Pivoting,
];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The problems
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Run both solvers this often on each problem, and take the fastest run of each
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    repeat: u32,
    #[command(flatten)]
    method: Method,
    #[command(flatten)]
    reading: Reading,
}

pub(crate) fn run(args: &Args) -> Result<bool> {
    let headings = PHASES.map(|phase| format!("{phase:>8.8}")).join(" ");
    print(format_args!(
        "{:<12} {:<11} solves {headings} {:>9} {:>9}",
        "milliseconds", "status", "total", "clarabel"
    ))?;
    let (mut times, mut reached) = (Vec::new(), 0);
    for file in &args.files {
        let problem = args.reading.load(file)?.problem;
        let baseline = Baseline::new(&problem);
        let run = || -> Result<_> {
            let (refiner, start) = (args.method.refiner()?, Instant::now());
            let outcome = refiner.solve(&problem)?;
            Ok((start.elapsed().as_secs_f64(), outcome, baseline.time()))
        };
        let (mut total, mut outcome, mut clarabel) = run()?;
        for _ in 1..args.repeat {
            let again = run()?;
            clarabel = clarabel.min(again.2);
            if again.0 < total {
                (total, outcome) = (again.0, again.1);
            }
        }
        let phases = PHASES.map(|phase| outcome.record.phase_seconds.get(&phase).copied().unwrap_or(0.0));
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        print(format_args!(
            "{:<12} {:<11} {:>6} {} {:>9.2} {:>9.2}",
            printable(name.split('.').next().unwrap_or_default()),
            outcome.solution.status(),
            outcome.record.rounds.len(),
            phases.map(|seconds| format!("{:>8.2}", 1e3 * seconds)).join(" "),
            1e3 * total,
            1e3 * clarabel,
        ))?;
        reached += usize::from(outcome.is_reached());
        times.push([total, clarabel]);
    }
    let [ours, theirs] =
        [0, 1].map(|solver| shifted_geometric_mean(times.iter().map(|pair| pair[solver]), SHIFT));
    print(format_args!(
        "solved {reached} of {}; shifted geometric means: {:.2} ms against {:.2} ms for Clarabel, ratio {:.2}",
        times.len(),
        1e3 * ours,
        1e3 * theirs,
        ours / theirs,
    ))?;
    Ok(reached == times.len())
}
