//! `qprefine generate`.

use anyhow::{Result, bail};
use qprefine::format::write_qps;
use qprefine_experiments::generate::{Family, Planted, rescaled};

use crate::output::print;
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
        recipe.generate(args.seed).0
    } else if args.condition.or(args.degeneracy).is_some() {
        bail!("--condition and --degeneracy are for the family `planted`");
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
