//! `qprefine convert`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use flate2::{Compression, write::GzEncoder};
use qprefine::Problem;
use qprefine::format::{WriteError, write_lp, write_qps};
use qprefine::problem::BuildError;

use crate::input::Reading;
use crate::output::Destination;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The problem, gzipped or not; `-` is standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write, gzipped if it ends in .gz; `-` is standard output
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// The format to write [default: the one that OUT's extension names]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    to: Option<Format>,
    /// Name the variables x1, x2, ... and the rows r1, r2, ..., which every format can hold
    #[arg(long)]
    rename: bool,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    #[value(alias = "mps")]
    Qps,
    Lp,
}

pub(crate) fn run(args: &Args) -> Result<bool> {
    let name = args.output.to_string_lossy().to_ascii_lowercase();
    let unzipped = name.strip_suffix(".gz");
    let format = match (args.to, unzipped.unwrap_or(&name).rsplit_once('.')) {
        (Some(format), _) => format,
        (None, Some((_, "qps" | "mps"))) => Format::Qps,
        (None, Some((_, "lp"))) => Format::Lp,
        _ => bail!("{} does not end in .qps, .mps or .lp: add --to qps or --to lp", args.output.display()),
    };
    let is_file = args.output != Path::new("-");
    let destination = is_file.then(|| Destination::new(&args.output, &args.input)).transpose()?;
    let problem = args.reading.load(&args.input)?.problem;
    let problem = if args.rename { renamed(problem)? } else { problem };

    let mut bytes = Vec::new();
    let written = match format {
        Format::Qps => write_qps(&problem, &mut bytes),
        Format::Lp => write_lp(&problem, &mut bytes),
    };
    match written {
        Err(error @ (WriteError::LpName(_) | WriteError::BlankAndLongName { .. })) => {
            bail!("{error}; --rename numbers the variables and rows instead")
        }
        other => other?,
    }
    if unzipped.is_some() {
        let mut gzip = GzEncoder::new(Vec::new(), Compression::default());
        gzip.write_all(&bytes)?;
        bytes = gzip.finish()?;
    }
    match destination {
        Some(destination) => destination.write(|file| Ok(file.write_all(&bytes)?))?,
        None => match io::stdout().write_all(&bytes) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {}
            other => other.context("cannot write to standard output")?,
        },
    }
    Ok(true)
}

/// The same problem, with the names that a builder gives by default.
fn renamed(problem: Problem) -> Result<Problem, BuildError> {
    let numbered = |prefix: char, count: usize| (1..=count).map(move |k| format!("{prefix}{k}"));
    let (variables, rows) = (numbered('x', problem.variables()), numbered('r', problem.rows()));
    problem.into_builder().variable_names(variables).row_names(rows).build()
}
