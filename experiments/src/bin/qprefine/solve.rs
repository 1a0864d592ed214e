//! `qprefine solve`.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use anyhow::{Context, Result};
use num_traits::Signed;
use qprefine::refine::{Boost, Finish, Preset};
use qprefine::scalar::{Precision, parse_rational};
use qprefine::scaling::ScalingKind;
use qprefine::{Rational, Refiner, Settings};
use qprefine_experiments::OracleSpec;

use crate::display;
use crate::input::Reading;
use crate::oracles::isolated;
use crate::output::{Destination, note, print};
use crate::progress::{Progress, spinner};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The problem, gzipped or not; `-` is standard input
    file: PathBuf,
    #[command(flatten)]
    method: Method,
    /// Write the solution and its proof to this file
    #[arg(long, value_name = "OUT.json")]
    solution: Option<PathBuf>,
    /// Print the result as one JSON object, without the vectors
    #[arg(long)]
    json: bool,
    /// Show no progress
    #[arg(long, short)]
    quiet: bool,
    #[command(flatten)]
    reading: Reading,
}

/// How to solve.
#[derive(clap::Args)]
pub(crate) struct Method {
    /// The float solver: interior-point, dense-active-set, sparse-active-set, clarabel, python:NAME, or any plugin's name or path
    #[arg(long, value_name = "SPEC")]
    oracle: Option<OracleSpec>,
    /// An option of the oracle; may be repeated
    #[arg(long = "option", short, value_name = "KEY=VALUE", value_parser = parse_option)]
    options: Vec<(String, String)>,
    /// Run the oracle in a child process, where a crash or a hang cannot end the solve
    #[arg(long)]
    isolate: bool,
    /// The oracle's float: f32, f64 or f64x2 (double-double)
    #[arg(long)]
    precision: Option<Precision>,
    /// The scaling strategy: adaptive (the default), equilibrated, separate or common
    #[arg(long, value_name = "NAME")]
    scaling: Option<ScalingKind>,
    /// The size to which scaled bounds and costs are clamped; `inf` for no window
    #[arg(long, value_name = "W", value_parser = parse_amount)]
    window: Option<f64>,
    /// Run the paper's algorithm with one of its parameter sets, s1 to s5
    #[arg(long)]
    preset: Option<Preset>,
    /// Refine until all three violations are at most T, instead of aiming at the exact answer
    #[arg(long, value_name = "T", value_parser = parse_tolerance, allow_negative_numbers = true)]
    tolerance: Option<Rational>,
    /// Stop after this many oracle solves beyond the first
    #[arg(long, value_name = "N")]
    max_refinements: Option<u32>,
    /// Stop after solving for this long, with the best iterate so far
    #[arg(long, value_name = "SECONDS", value_parser = parse_amount, allow_negative_numbers = true)]
    time_limit: Option<f64>,
    /// Give up an exact answer that takes more memory than this, and refine to 1e-100 instead [default: 8]
    #[arg(long, value_name = "GIB", value_parser = parse_amount, allow_negative_numbers = true)]
    memory_limit: Option<f64>,
}

fn parse_option(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(key, value)| (key.into(), value.into())).ok_or("expected KEY=VALUE")
}

pub(crate) fn parse_tolerance(text: &str) -> Result<Rational, String> {
    let tolerance = parse_rational(text).map_err(|error| error.to_string())?;
    if tolerance.is_negative() { Err("a tolerance cannot be negative".into()) } else { Ok(tolerance) }
}

pub(crate) fn parse_amount(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|amount| *amount >= 0.0).ok_or("expected a number, not negative")
}

pub(crate) fn gibibytes(amount: f64) -> u64 {
    (amount * f64::from(1 << 30)) as u64
}

impl Method {
    fn settings(&self) -> Settings {
        let mut settings = self.preset.map_or_else(Settings::default, Preset::settings);
        if let Some(tolerance) = &self.tolerance {
            settings.tolerance = tolerance.into();
            if self.preset.is_none() && tolerance.is_positive() {
                settings.finish = Finish::Never;
            }
        }
        settings.scaling = self.scaling.unwrap_or(settings.scaling);
        settings.max_refinements = self.max_refinements.unwrap_or(settings.max_refinements);
        settings.memory_limit = self.memory_limit.map_or(settings.memory_limit, gibibytes);
        settings.window = self.window.map_or(settings.window, Into::into);
        settings.time_limit = self.time_limit;
        settings
    }

    pub(crate) fn refiner<'a>(&self) -> Result<Refiner<'a>> {
        let default = match self.preset {
            Some(preset) if preset.is_sparse() => "sparse-active-set",
            Some(_) => "dense-active-set",
            None => "interior-point",
        };
        let spec = self.oracle.clone().unwrap_or_else(|| default.into());
        let mut oracle =
            if self.isolate { isolated(&spec, self.precision)? } else { spec.create(self.precision)? };
        for (key, value) in &self.options {
            oracle.set_option(key, value).with_context(|| format!("oracle `{spec}`"))?;
        }
        // What the user has chosen stays as chosen.
        let is_chosen = self.oracle.is_some() || self.preset.is_some() || self.isolate;
        let may_change_oracle = !is_chosen && self.precision.is_none() && self.options.is_empty();
        let is_open = |boost: &Boost| match boost {
            Boost::Scaling(_) => !is_chosen && self.scaling.is_none(),
            _ => may_change_oracle,
        };
        let mut refiner = Refiner::from(oracle).settings(self.settings());
        if may_change_oracle {
            refiner = refiner.polisher(qprefine_oracles::polisher());
        }
        Ok(qprefine_oracles::boosts().into_iter().filter(is_open).fold(refiner, Refiner::boost))
    }
}

/// A flag that the first Ctrl-C sets. The second ends the process, for an oracle that ignores it.
fn catch_interrupt() -> Arc<AtomicBool> {
    const KILLED_BY_SIGINT: i32 = 130;
    let flag = Arc::new(AtomicBool::new(false));
    let seen = flag.clone();
    let handler = move || {
        if seen.swap(true, Ordering::Relaxed) {
            std::process::exit(KILLED_BY_SIGINT);
        }
    };
    if let Err(error) = ctrlc::set_handler(handler) {
        note(format_args!("warning: Ctrl-C will not return the best iterate: {error}"));
    }
    flag
}

pub(crate) fn run(args: &Args) -> Result<bool> {
    let destination = args.solution.as_deref().map(|path| Destination::new(path, &args.file)).transpose()?;
    let mut refiner = args.method.refiner()?;
    let start = Instant::now();
    let problem = args.reading.load(&args.file)?;
    let read_seconds = start.elapsed().as_secs_f64();

    if !args.quiet {
        refiner = refiner.observer(Progress::new());
    }
    let outcome = refiner.interrupt(catch_interrupt()).solve(&problem)?;
    let (solution, record) = (&outcome.solution, &outcome.record);

    let reached = outcome.is_reached();
    if !reached {
        note(format_args!("stopped short: {}", record.stop));
    }
    display::warning(solution).into_iter().for_each(note);
    // Neither output is lost because the other fails.
    let written = destination.map_or(Ok(()), |destination| {
        let _spinner = (!args.quiet).then(|| spinner("writing the solution"));
        destination.write(|file| Ok(qprefine::format::write_solution(&problem, solution, file)?))
    });
    if args.json {
        print(display::json(&problem, solution, record, read_seconds))?;
    } else {
        print(display::text(&problem, solution))?;
    }
    written.map(|()| reached)
}
