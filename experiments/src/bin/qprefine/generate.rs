//! `qprefine generate`.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use qprefine::certificate::{Certificate, Point};
use qprefine::format::{write_qps, write_solution};
use qprefine::{Status, verify};
use qprefine_experiments::generate::{Family, Planted, rescaled};

use crate::output::{Destination, print};
use crate::values::one_of;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The kind of problem
    #[arg(value_parser = one_of(Family::ALL))]
    family: Family,
    /// The number of variables, assets, steps or samples
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    size: u32,
    /// The same seed gives the same problem
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// For planted: give Q a condition number of about 10^DIGITS
    #[arg(long, value_name = "DIGITS")]
    condition: Option<u8>,
    /// For planted: the percentage of active constraints whose multiplier is zero
    #[arg(long, value_name = "PERCENT", value_parser = clap::value_parser!(u8).range(0..=100))]
    degeneracy: Option<u8>,
    /// For planted: the percentage of Q's eigenvalues that are zero
    #[arg(long, value_name = "PERCENT", value_parser = clap::value_parser!(u8).range(0..=100))]
    singularity: Option<u8>,
    /// For planted: the number of rows [default: half the size]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(0..=10_000_000))]
    rows: Option<u32>,
    /// For planted: the number of further equations that combine two rows
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(0..=10_000_000))]
    dependent_rows: Option<u32>,
    /// For planted: write the planted optimum to this solution file
    #[arg(long, value_name = "FILE", conflicts_with = "rescale")]
    solution: Option<PathBuf>,
    /// Give each variable and row a random unit of up to 10^±DIGITS
    #[arg(long, value_name = "DIGITS")]
    rescale: Option<u8>,
}

pub(crate) fn run(args: &Args) -> Result<bool> {
    let size = args.size as usize;
    let problem = if args.family == Family::Planted {
        let mut recipe = Planted::new(size);
        recipe.condition_digits = args.condition.unwrap_or(0).into();
        recipe.degeneracy = f64::from(args.degeneracy.unwrap_or(0)) / 100.0;
        recipe.singularity = f64::from(args.singularity.unwrap_or(0)) / 100.0;
        recipe.rows = args.rows.map_or(recipe.rows, |rows| rows as usize);
        recipe.dependent_rows = args.dependent_rows.unwrap_or(0) as usize;
        let (problem, _, planted) = recipe.generate_with_solution(args.seed);
        if let Some(path) = &args.solution {
            if path == Path::new("-") {
                bail!("standard output holds the problem, so --solution needs a file");
            }
            let point = Point::from_rationals(&planted.x, &planted.y.unwrap_or_default());
            let solution = verify(&problem, Certificate::new(Status::Optimal, point))?;
            Destination::new(path, Path::new("-"))?
                .write(|file| Ok(write_solution(&problem, &solution, file)?))?;
        }
        problem
    } else if args.condition.or(args.degeneracy).or(args.singularity).is_some()
        || args.rows.or(args.dependent_rows).is_some()
        || args.solution.is_some()
    {
        bail!(
            "--condition, --degeneracy, --singularity, --rows, --dependent-rows and --solution are for the family `planted`"
        );
    } else {
        args.family.generate(size, args.seed)
    };
    let mut text = Vec::new();
    write_qps(
        &args.rescale.into_iter().fold(problem, |problem, digits| rescaled(&problem, digits, args.seed)),
        &mut text,
    )?;
    print(String::from_utf8(text)?.trim_end())?;
    Ok(true)
}
