//! `qprefine compare`, `report` and `reference`: thin layers over the experiments library.

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{Result, bail};
use qprefine::scalar::Precision;
use qprefine::scaling::ScalingKind;
use qprefine::{Rational, Settings, Status};
use qprefine_experiments::{Experiment, OracleSpec, Results, Run, Variant};

use crate::display::printable;
use crate::input::Reading;
use crate::output::{note, print};
use crate::solve::{gibibytes, parse_amount, parse_tolerance};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Problem files and folders of them, or one TOML spec [default: a small built-in set]
    paths: Vec<PathBuf>,
    /// The oracles to compare [default: our three]
    #[arg(long = "oracle", value_name = "SPEC", num_args = 1..)]
    oracles: Vec<OracleSpec>,
    /// The precisions to run each in: f32, f64, f64x2
    #[arg(long = "precision", value_name = "PRECISION", num_args = 1..)]
    precisions: Vec<Precision>,
    /// The scaling strategies to run each under [default: common]
    #[arg(long = "scaling", value_name = "NAME", num_args = 1..)]
    scalings: Vec<ScalingKind>,
    /// Refine until all three violations are at most T [default: 1e-100]
    #[arg(long, value_name = "T", value_parser = parse_tolerance, allow_negative_numbers = true)]
    tolerance: Option<Rational>,
    /// Instead of running, write DIR/job.sh, a Slurm array of N tasks
    #[arg(long, value_name = "N")]
    slurm: Option<usize>,
    #[command(flatten)]
    running: Running,
}

#[derive(clap::Args)]
pub(crate) struct ReferenceArgs {
    /// Problem files and folders of them
    #[arg(required = true)]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    running: Running,
}

#[derive(clap::Args)]
pub(crate) struct ReportArgs {
    /// The folder of an experiment, with its results.jsonl
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

#[derive(clap::Args)]
struct Running {
    /// The folder for results and reports. Runs that it already holds are not repeated
    #[arg(long, value_name = "DIR", default_value = "qprefine-results")]
    out: PathBuf,
    /// The time limit of each solve [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = parse_amount, allow_negative_numbers = true)]
    time_limit: Option<f64>,
    /// The memory limit of each run [default: 8]
    #[arg(long, value_name = "GIB", value_parser = parse_amount, allow_negative_numbers = true)]
    memory_limit: Option<f64>,
    /// How many runs go at once
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    jobs: u16,
    #[command(flatten)]
    reading: Reading,
}

impl Running {
    fn apply(&self, grid: Experiment) -> Experiment {
        let grid = self.time_limit.into_iter().fold(grid.jobs(self.jobs.into()), Experiment::time_limit);
        let grid = self.memory_limit.map(gibibytes).into_iter().fold(grid, Experiment::memory_limit);
        Some(self.reading.options())
            .filter(|options| *options != Default::default())
            .into_iter()
            .fold(grid, Experiment::reading)
    }
}

fn grid(args: &Args) -> Result<Experiment> {
    let is_spec =
        |path: &PathBuf| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"));
    let mut settings = Variant::measuring();
    settings.tolerance = args.tolerance.as_ref().map_or(settings.tolerance, Into::into);
    let under = |&scaling: &ScalingKind| {
        let mut settings = settings.clone();
        settings.scaling = scaling;
        Variant::new(scaling.to_string(), settings)
    };
    let scalings = if args.scalings.is_empty() { &[settings.scaling][..] } else { &args.scalings };
    let varied = |grid| scalings.iter().map(under).fold(grid, Experiment::variant);
    let grid = match &args.paths[..] {
        [] => varied(Experiment::new().builtin_problems()),
        [spec] if is_spec(spec) && args.tolerance.is_none() && args.scalings.is_empty() => {
            Experiment::from_toml(spec)?
        }
        paths if paths.iter().any(is_spec) => {
            bail!("a TOML spec names its own problems, tolerance and scaling: give it alone")
        }
        paths => varied(Experiment::new().paths(paths)),
    };
    Ok(args.running.apply(grid.oracles(args.oracles.clone()).precisions(args.precisions.clone())))
}

pub(crate) fn run(args: &Args) -> Result<bool> {
    let (grid, out) = (grid(args)?, &args.running.out);
    if let Some(tasks) = args.slurm {
        print(grid.slurm(out, tasks, &without_slurm())?.display())?;
        note(
            "submit that with sbatch; when it has ended, run this command without --slurm to merge the parts",
        );
    } else {
        print(grid.run(out)?)?;
        note(format_args!("the report is {}", out.join("report.html").display()));
    }
    Ok(true)
}

/// This command's own arguments, but for `--slurm N`.
fn without_slurm() -> Vec<OsString> {
    let mut arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    if let Some(at) =
        arguments.iter().position(|word| word == "--slurm" || word.to_string_lossy().starts_with("--slurm="))
    {
        arguments.drain(at..=at + usize::from(arguments[at] == "--slurm"));
    }
    arguments
}

pub(crate) fn report(args: &ReportArgs) -> Result<bool> {
    let results = Results::load(&args.folder)?;
    results.save(&args.folder)?;
    print(results)?;
    Ok(true)
}

/// Prints a table of optimal values, with how each was proved.
pub(crate) fn reference(args: &ReferenceArgs) -> Result<bool> {
    let grid = Experiment::new()
        .paths(&args.paths)
        .oracles(["auto"])
        .variant(Variant::new("exact", Settings::default()));
    let results = args.running.apply(grid).run(&args.running.out)?;
    print("problem\tproof\tobjective\tfraction\tsha256")?;
    for run in results.runs() {
        let proof = proof(run);
        let known =
            |value: &Option<String>| value.clone().filter(|_| proof.is_some()).unwrap_or_else(|| "-".into());
        let (name, hash) = (printable(&run.problem), run.problem_hash.as_deref().unwrap_or("-"));
        // The apostrophe keeps a spreadsheet from running a name as a formula.
        let guard = if name.starts_with(['=', '+', '-', '@', '"']) { "'" } else { "" };
        let (objective, fraction) = (known(&run.objective), known(&run.fraction));
        print(format_args!(
            "{guard}{name}\t{}\t{objective}\t{fraction}\t{hash}",
            proof.as_deref().unwrap_or("none")
        ))?;
    }
    Ok(results.runs().iter().all(|run| run.reached))
}

fn proof(run: &Run) -> Option<String> {
    match run.status? {
        Status::Approximate => run.refinements_to(1e-100).map(|_| "1e-100".into()),
        Status::Undecided => None,
        status => Some(status.to_string()),
    }
}
