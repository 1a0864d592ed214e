//! `qprefine benchmark`.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use qprefine::refine::Phase;
use qprefine_experiments::__private::{Stated, Yardstick, printable};
use qprefine_experiments::{OracleSpec, shifted_geometric_mean};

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
    /// The float solver to time beside ours, at its own defaults; repeat the flag for several
    #[arg(long, value_name = "SPEC", default_value = "clarabel")]
    peer: Vec<String>,
    /// Run each solver this often on each problem, and take the fastest run of each
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    repeat: u32,
    #[command(flatten)]
    method: Method,
    #[command(flatten)]
    reading: Reading,
}

/// The fastest times of one problem, in seconds.
struct Times {
    name: String,
    ours: f64,
    /// Each peer's time, and whether it called its answer optimal.
    peers: Vec<(f64, bool)>,
}

pub(crate) fn run(args: &Args) -> Result<bool> {
    let yardstick = |spec: &String| Yardstick::new(&OracleSpec::from(spec.as_str()));
    let mut peers = args.peer.iter().map(yardstick).collect::<Result<Vec<_>, _>>()?;
    let headings = PHASES.map(|phase| format!("{phase:>8.8}")).join(" ");
    let names: String = args.peer.iter().map(|spec| format!(" {:>9}", printable(spec))).collect();
    print(format_args!("{:<12} {:<11} solves {headings} {:>9}{names}", "milliseconds", "status", "total"))?;
    let (mut all, mut reached) = (Vec::new(), 0);
    for file in &args.files {
        let problem = args.reading.load(file)?.problem;
        let stated = Stated::new(&problem);
        let solve = || -> Result<_> {
            let (refiner, start) = (args.method.refiner()?, Instant::now());
            let outcome = refiner.solve(&problem)?;
            Ok((start.elapsed().as_secs_f64(), outcome))
        };
        let (mut ours, mut outcome) = solve()?;
        for _ in 1..args.repeat {
            let again = solve()?;
            if again.0 < ours {
                (ours, outcome) = again;
            }
        }
        let mut theirs = vec![(f64::INFINITY, false); peers.len()];
        for (peer, fastest) in peers.iter_mut().zip(&mut theirs) {
            for _ in 0..args.repeat {
                let (seconds, is_solved) = peer.time(&stated)?;
                *fastest = (fastest.0.min(seconds), is_solved);
            }
        }
        let phases = PHASES.map(|phase| outcome.record.phase_seconds.get(&phase).copied().unwrap_or(0.0));
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        let name = printable(name.split('.').next().unwrap_or_default());
        print(format_args!(
            "{name:<12} {:<11} {:>6} {} {:>9.3}{}",
            outcome.solution.status(),
            outcome.record.rounds.len(),
            phases.map(|seconds| format!("{:>8.3}", 1e3 * seconds)).join(" "),
            1e3 * ours,
            theirs.iter().map(|(seconds, _)| format!(" {:>9.3}", 1e3 * seconds)).collect::<String>(),
        ))?;
        reached += usize::from(outcome.is_reached());
        all.push(Times { name, ours, peers: theirs });
    }
    for (peer, spec) in args.peer.iter().enumerate() {
        summarise(&all, peer, if spec == "clarabel" { "Clarabel" } else { spec }, reached)?;
    }
    Ok(reached == all.len())
}

/// Prints our times as multiples of one peer's. Its time counts whether it has solved the problem or not.
fn summarise(all: &[Times], peer: usize, name: &str, reached: usize) -> Result<()> {
    let (name, count) = (printable(name), all.len());
    let ratio = |times: &Times| times.ours / times.peers[peer].0;
    let mean = (all.iter().map(|times| ratio(times).ln()).sum::<f64>() / count as f64).exp();
    let solved = all.iter().filter(|times| times.peers[peer].1).count();
    if let Some(worst) = all.iter().max_by(|a, b| ratio(a).total_cmp(&ratio(b))) {
        print(format_args!(
            "over {name}, which calls {solved} of {count} solved: geometric mean {mean:.2}, worst {:.1} on {}",
            ratio(worst),
            worst.name,
        ))?;
    }
    let ours = shifted_geometric_mean(all.iter().map(|times| times.ours), SHIFT);
    let theirs = shifted_geometric_mean(all.iter().map(|times| times.peers[peer].0), SHIFT);
    print(format_args!(
        "solved {reached} of {count}; shifted geometric means: {:.2} ms against {:.2} ms for {name}, ratio {:.2}",
        1e3 * ours,
        1e3 * theirs,
        ours / theirs,
    ))
}
