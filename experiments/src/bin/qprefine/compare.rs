//! `qprefine compare`.

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{Result, bail};
use qprefine::Rational;
use qprefine::refine::Finish;
use qprefine::scalar::Precision;
use qprefine::scaling::ScalingKind;
use qprefine_experiments::{Accuracy, Experiment, OracleSpec, Variant};

use crate::output::{note, print};
use crate::running::{Running, note_shortfalls};
use crate::values::{PrecisionParser, one_of, parse_tolerance};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Problem files and folders of them, or one TOML spec [default: a small built-in set]
    paths: Vec<PathBuf>,
    /// The oracles to compare [default: our three]
    #[arg(long = "oracle", value_name = "SPEC", num_args = 1..)]
    oracles: Vec<OracleSpec>,
    /// The precisions to run each in: f16, bf16, f32, f64, f64x2, or pBITS from p8 to p4096
    #[arg(long = "precision", value_name = "PRECISION", num_args = 1.., value_parser = PrecisionParser, hide_possible_values = true)]
    precisions: Vec<Precision>,
    /// The accuracies to ask of each: `default` for the solver's own defaults, or a tolerance such as 1e-9 [default: its options for refinement]
    #[arg(long = "accuracy", value_name = "ACCURACY", num_args = 1.., allow_negative_numbers = true)]
    accuracies: Vec<Accuracy>,
    /// Start every call of every oracle cold
    #[arg(long)]
    cold: bool,
    /// The scaling strategies to run each under [default: common]
    #[arg(long = "scaling", value_name = "NAME", num_args = 1.., value_parser = one_of(ScalingKind::ALL))]
    scalings: Vec<ScalingKind>,
    /// Refine until all three violations are at most T; 0 asks for the exact answer [default: 1e-100]
    #[arg(long, value_name = "T", value_parser = parse_tolerance, allow_negative_numbers = true)]
    tolerance: Option<Rational>,
    /// Instead of running, write DIR/job.sh, a Slurm array of up to N tasks
    #[arg(long, value_name = "N")]
    slurm: Option<usize>,
    #[command(flatten)]
    running: Running,
}

fn grid(args: &Args) -> Result<Experiment> {
    let is_spec =
        |path: &PathBuf| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"));
    let mut settings = Variant::measuring();
    settings.tolerance = args.tolerance.as_ref().map_or(settings.tolerance, Into::into);
    if settings.tolerance.is_zero() {
        settings.finish = Finish::Face;
    }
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
    let grid = grid.oracles(args.oracles.clone()).precisions(args.precisions.clone());
    let grid = grid.accuracies(args.accuracies.clone());
    Ok(args.running.apply(if args.cold { grid.cold() } else { grid }))
}

pub(crate) fn run(args: &Args) -> Result<bool> {
    let (grid, out) = (grid(args)?, &args.running.out);
    if let Some(tasks) = args.slurm {
        print(grid.slurm(out, tasks, &without_slurm())?.display())?;
        note(
            "submit that with sbatch; when it has ended, run this command without --slurm to merge the parts",
        );
    } else {
        let results = grid.run(out)?;
        print(&results)?;
        if note_shortfalls(&results) {
            note(
                "a run that fell short counts at its limit in the mean of refinements, and not in that of seconds",
            );
        }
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
