//! The flags that choose how to solve, and the refiner that they stand for.

use anyhow::{Context, Result, ensure};
use num_traits::Signed;
use qprefine::refine::{Boost, Finish, Preset};
use qprefine::scalar::{Precision, Wide};
use qprefine::scaling::ScalingKind;
use qprefine::{Rational, Refiner, Settings};
use qprefine_experiments::__private::{EXACT_ACTIVE_SET, gibibytes};
use qprefine_experiments::OracleSpec;

use crate::oracles::isolated;
use crate::values::{
    PrecisionParser, one_of, parse_amount, parse_finish, parse_option, parse_size, parse_tolerance,
};

#[derive(clap::Args)]
#[command(next_help_heading = "Method")]
pub(crate) struct Method {
    /// The float solver: interior-point, dense-active-set, sparse-active-set, exact-active-set, clarabel, python:NAME, or any plugin's name or path [default: auto]
    #[arg(long, value_name = "SPEC")]
    oracle: Option<OracleSpec>,
    /// An option of the oracle; may be repeated
    #[arg(long = "option", short, value_name = "KEY=VALUE", value_parser = parse_option)]
    options: Vec<(String, String)>,
    /// Run the oracle in a child process, where a crash or a hang cannot end the solve
    #[arg(long, requires = "oracle")]
    isolate: bool,
    /// Start every call of the oracle cold, with nothing kept from the last
    #[arg(long)]
    cold: bool,
    /// The oracle's float: f16, bf16, f32, f64, f64x2 (double-double), or pBITS from p8 to p4096
    #[arg(long, value_parser = PrecisionParser, hide_possible_values = true)]
    precision: Option<Precision>,
    /// The scaling strategy [default: adaptive]
    #[arg(long, value_name = "NAME", value_parser = one_of(ScalingKind::ALL))]
    scaling: Option<ScalingKind>,
    /// The size to which scaled bounds and costs are clamped; `inf` for no window
    #[arg(long, value_name = "W", value_parser = parse_amount)]
    window: Option<f64>,
    /// Run the paper's algorithm with one of its parameter sets
    #[arg(long, value_parser = one_of(&[Preset::S1, Preset::S2, Preset::S3, Preset::S4, Preset::S5]))]
    preset: Option<Preset>,
    /// Refine until all three violations are at most T, instead of aiming at the exact answer
    #[arg(long, value_name = "T", value_parser = parse_tolerance, allow_negative_numbers = true)]
    tolerance: Option<Rational>,
    /// Stop once N digits of the optimal value are proved, instead of aiming at the exact answer
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    #[arg(conflicts_with_all = ["tolerance", "preset"])]
    digits: Option<u32>,
    /// How to prove them: by the exact answer, by bounds on the optimum, or in the cheaper way [default: auto]
    #[arg(long, value_parser = parse_finish(), conflicts_with_all = ["tolerance", "preset"])]
    finish: Option<Finish>,
    #[command(flatten)]
    nearby: NearbyFlag,
    /// Stop after this many oracle solves beyond the first
    #[arg(long, value_name = "N")]
    max_refinements: Option<u32>,
    /// Stop after solving for this long, with the best iterate so far
    #[arg(long, value_name = "SECONDS", value_parser = parse_amount, allow_negative_numbers = true)]
    pub(crate) time_limit: Option<f64>,
    /// Give up an exact answer that takes more memory than this, and refine to 1e-100 instead [default: 8]
    #[arg(long, value_name = "GIB", value_parser = parse_amount, allow_negative_numbers = true)]
    memory_limit: Option<f64>,
}

/// The flag `--nearby`, which the commands that run experiments share.
#[derive(clap::Args)]
pub(crate) struct NearbyFlag {
    /// Where rounding of the data decides the answer, solve a convex problem within this relative distance instead [default: 1e-12]
    #[arg(long = "nearby", value_name = "SIZE", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "1e-12", value_parser = parse_size)]
    pub(crate) size: Option<Wide>,
}

impl Method {
    pub(crate) fn asks_for_nearby(&self) -> bool {
        self.nearby.size.is_some()
    }

    fn settings(&self) -> Settings {
        let mut settings = match (self.preset, self.digits) {
            (Some(preset), _) => preset.settings(),
            (None, Some(digits)) => Settings::to_digits(digits),
            (None, None) => Settings::default(),
        };
        settings.finish = self.finish.unwrap_or(settings.finish);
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
        settings.nearby = self.nearby.size;
        settings.hot_start = !self.cold;
        settings
    }

    pub(crate) fn refiner<'a>(&self) -> Result<Refiner<'a>> {
        let default = match self.preset {
            Some(preset) if preset.is_sparse() => "sparse-active-set",
            Some(_) => "dense-active-set",
            None => "interior-point",
        };
        if self.oracle == Some(EXACT_ACTIVE_SET.into()) {
            let has_float = self.precision.is_some() || !self.options.is_empty() || self.isolate;
            ensure!(!has_float, "`{EXACT_ACTIVE_SET}` has no float, no options and no process of its own");
            return Ok(Refiner::exact_active_set().settings(self.settings()));
        }
        let named = self.oracle.clone().filter(|spec| *spec != "auto".into());
        ensure!(named.is_some() || !self.isolate, "--isolate takes one oracle, not `auto`");
        let spec = named.clone().unwrap_or_else(|| default.into());
        let mut oracle =
            if self.isolate { isolated(&spec, self.precision)? } else { spec.create(self.precision)? };
        for (key, value) in &self.options {
            oracle.set_option(key, value).with_context(|| format!("oracle `{spec}`"))?;
        }
        // What the user has chosen stays as chosen.
        let is_chosen = named.is_some() || self.preset.is_some();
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
