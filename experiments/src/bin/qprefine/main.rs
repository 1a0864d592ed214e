//! The `qprefine` command.

mod benchmark;
mod compare;
mod completions;
mod convert;
mod display;
mod generate;
mod input;
mod judge;
mod method;
mod oracles;
mod output;
mod progress;
mod reference;
mod report;
mod running;
mod solve;
mod values;
mod verify;

use std::io::Write;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// The end of a `--help`. The tests run each line, in this order, in one empty folder.
macro_rules! examples {
    ($($line:literal),+ $(; $more:literal)?) => {
        concat!("Examples:" $(, "\n  qprefine ", $line)+ $(, "\n\n", $more)?)
    };
}

/// Solves quadratic programs exactly, with a proof that anyone can check.
#[derive(Parser)]
#[command(name = "qprefine", version, after_help = examples!(
    "generate portfolio --size 5 > problem.qps",
    "solve problem.qps --solution proof.json",
    "verify problem.qps proof.json",
    "compare problem.qps --out results";
    "Exit status: 0 if what was asked for was reached, 1 if not, 2 for bad input or usage."
))]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// The threads for factorisations and exact arithmetic; results do not depend on it [default: one per core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

#[derive(Subcommand)]
enum Command {
    /// Solve a problem exactly, or to a tolerance
    #[command(after_help = examples!(
        "solve problem.qps --solution proof.json",
        "solve problem.qps --values answer.csv",
        "solve problem.qps --tolerance 1e-50 --oracle dense-active-set --precision f32",
        "solve problem.qps --preset s2 --time-limit 60 --json"
    ))]
    Solve(solve::Args),
    /// Check a solution file against its problem, in exact arithmetic
    #[command(after_help = examples!(
        "verify problem.qps proof.json",
        "solve problem.qps --solution - | qprefine verify problem.qps -"
    ))]
    Verify(verify::Args),
    /// Measure any solver's answer against the proved optimum
    #[command(after_help = examples!("judge problem.qps proof.json", "judge problem.qps proof.json --time-limit 60 --json"))]
    Judge(judge::Args),
    /// Write a problem as QPS or LP without loss, or say why that cannot be done
    #[command(after_help = examples!("convert problem.qps problem.lp.gz", "convert problem.lp.gz - --to qps"))]
    Convert(convert::Args),
    /// Compare oracles by the refinements that they need, and write a report
    #[command(after_help = examples!(
        "compare --out first",
        "compare problem.qps --oracle interior-point dense-active-set --precision f32 f64 --out results"
    ))]
    Compare(compare::Args),
    /// Rebuild an experiment's tables, plots and page from its saved results
    #[command(after_help = examples!("report results"))]
    Report(report::Args),
    /// Print a table of optimal values, with how each was proved
    #[command(after_help = examples!("reference problem.qps --time-limit 600 > values.tsv"))]
    #[command(mut_arg("out", |out| out.default_value("qprefine-reference")))]
    Reference(reference::Args),
    /// Print a seeded test problem as QPS
    #[command(after_help = examples!(
        "generate svm --size 100 --seed 1 > svm.qps",
        "generate planted --size 50 --condition 12 --degeneracy 30 > hard.qps"
    ))]
    Generate(generate::Args),
    /// List the oracles that can be found, or check one
    #[command(after_help = examples!("oracles", "oracles check interior-point"))]
    Oracles(oracles::Args),
    /// Time exact solves by phase, beside one plain float solve by a peer
    #[command(after_help = examples!("benchmark svm.qps hard.qps --threads 1 --repeat 3"))]
    Benchmark(benchmark::Args),
    /// Print a script that completes commands and flags in your shell
    #[command(after_help = examples!("completions bash > qprefine.bash", "completions zsh > _qprefine"))]
    Completions(completions::Args),
}

/// Each command answers whether what was asked for was reached. An error is bad input or usage.
fn run(cli: Cli) -> anyhow::Result<bool> {
    if let Some(threads) = cli.threads {
        rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global()?;
    }
    match cli.command {
        Command::Solve(args) => solve::run(&args),
        Command::Verify(args) => verify::run(&args),
        Command::Judge(args) => judge::run(&args),
        Command::Convert(args) => convert::run(&args),
        Command::Compare(args) => compare::run(&args),
        Command::Report(args) => report::run(&args),
        Command::Reference(args) => reference::run(&args),
        Command::Generate(args) => generate::run(&args),
        Command::Oracles(args) => oracles::run(&args),
        Command::Benchmark(args) => benchmark::run(&args),
        Command::Completions(args) => completions::run(&args),
    }
}

fn main() -> ExitCode {
    match run(Cli::parse()) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::from(1),
        Err(error) => {
            let _ = writeln!(std::io::stderr(), "error: {error:#}");
            ExitCode::from(2)
        }
    }
}
