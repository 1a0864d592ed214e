//! The `qprefine` command.

mod benchmark;
mod compare;
mod convert;
mod display;
mod generate;
mod input;
mod oracles;
mod output;
mod progress;
mod solve;
mod verify;

use std::io::Write;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Solves quadratic programs exactly, with a proof that anyone can check.
#[derive(Parser)]
#[command(name = "qprefine", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// The threads for exact arithmetic; results do not depend on it [default: one per core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

#[derive(Subcommand)]
enum Command {
    /// Solve a problem exactly, or to a tolerance
    Solve(solve::Args),
    /// Check a solution file against its problem, in exact arithmetic
    Verify(verify::Args),
    /// Write a problem as QPS or LP without loss, or say why that cannot be done
    Convert(convert::Args),
    /// Compare oracles by the refinements that they need, and write a report
    Compare(compare::Args),
    /// Rebuild an experiment's tables, plots and page from its saved results
    Report(compare::ReportArgs),
    /// Print a table of optimal values, with how each was proved
    Reference(compare::ReferenceArgs),
    /// Print a seeded test problem as QPS
    Generate(generate::Args),
    /// List the oracles that can be found, or check one
    Oracles(oracles::Args),
    /// Time exact solves by phase, beside one plain float solve by Clarabel
    Benchmark(benchmark::Args),
}

/// Each command answers whether what was asked for was reached. An error is bad input or usage.
fn run(cli: Cli) -> anyhow::Result<bool> {
    if let Some(threads) = cli.threads {
        rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global()?;
    }
    match cli.command {
        Command::Solve(args) => solve::run(&args),
        Command::Verify(args) => verify::run(&args),
        Command::Convert(args) => convert::run(&args),
        Command::Compare(args) => compare::run(&args),
        Command::Report(args) => compare::report(&args),
        Command::Reference(args) => compare::reference(&args),
        Command::Generate(args) => generate::run(&args),
        Command::Oracles(args) => oracles::run(&args),
        Command::Benchmark(args) => benchmark::run(&args),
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
