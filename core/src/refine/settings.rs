//! The settings of the refinement.

use serde::{Deserialize, Serialize};

use crate::certificate::Solution;
use crate::scalar::Wide;
use crate::scaling::ScalingKind;

/// When and how the refinement tries for an exact answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Finish {
    /// Round to the optimal face, as soon as an iterate shows it. Prove an enclosure instead where
    /// that is the cheaper way to [`Settings::digits`], and first where the exact answer is long.
    #[default]
    #[serde(alias = "auto")]
    Face,
    /// Solve the system of the oracle's basis, as the paper does. This fails if it is singular.
    Basis {
        /// How many rounds in a row must have left the basis unchanged: `ratfac minstalls`.
        min_stalls: u32,
    },
    /// Only refine, which is how oracles are measured.
    Never,
    /// Round to the optimal face, and prove no enclosure.
    Exact,
    /// Prove an enclosure, and round to the optimal face only if that fails.
    Enclosure,
}

/// How the errors that set the scale are measured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Measure {
    /// By the [natural residual](super::Residual::natural).
    #[default]
    Natural,
    /// By the oracle's basis, as the paper does: a basic variable must have no reduced cost, and a
    /// nonbasic one a cost of the right sign. Without a basis, by the natural residual.
    Basis,
}

/// Which answers of the oracle become the next iterate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Acceptance {
    /// Those that lower the natural residual.
    #[default]
    Progress,
    /// Those that the oracle calls optimal, as in the paper. Backsteps then never go below the
    /// scale of the previous round.
    Claim,
}

/// The settings of the refinement. The default aims at the exact answer.
///
/// ```
/// use qprefine::Settings;
///
/// let settings = Settings::to_digits(30).with_time_limit(60.0).with_nearby(Settings::NEARBY);
/// assert!(settings.validate().is_ok());
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// Stop once all three violations are at most this. Zero asks for the exact answer.
    pub tolerance: Wide,
    /// When and how to try for an exact answer.
    pub finish: Finish,
    /// The scaling strategy, unless the [`Refiner`](crate::Refiner) is given one of your own.
    pub scaling: ScalingKind,
    /// How the errors that set the scale are measured.
    pub measure: Measure,
    /// Which answers become the next iterate.
    pub acceptance: Acceptance,
    /// Whether a failed solve is repeated with the oracle's reliable options before a backstep.
    pub resolve: bool,
    /// Whether to test for infeasibility and unboundedness when the refinement falters.
    pub diagnose: bool,
    /// The most oracle solves to accept after the first: the paper's `k_max`.
    pub max_refinements: u32,
    /// The most backsteps in one round: the paper's `l_max`.
    pub max_backsteps: u32,
    /// The most by which the scale factor grows in one round: the paper's `α`.
    pub max_scale_growth: Wide,
    /// The size to which scaled bounds and costs are clamped at first. It is narrower for an oracle
    /// with few bits: a thirty-second in `f32`. Infinity turns the window off.
    pub window: Wide,
    /// The limit on wall time, in seconds.
    pub time_limit: Option<f64>,
    /// The bytes that one exact system and its answer may take.
    pub memory_limit: u64,
    /// Where rounding decides the answer, solve instead a convex problem within this relative
    /// distance of the stated one, exactly. [`Settings::NEARBY`] suits data computed in `f64`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nearby: Option<Wide>,
    /// Stop once this many digits of the optimal value are proved, exactly or by an enclosure.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub digits: Option<u32>,
    /// Whether an oracle may build on its last call. If not, it is given no reuse and no working set.
    #[serde(skip_serializing_if = "Clone::clone")]
    pub hot_start: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            tolerance: Wide::ZERO,
            finish: Finish::default(),
            scaling: ScalingKind::default(),
            measure: Measure::default(),
            acceptance: Acceptance::default(),
            resolve: true,
            diagnose: true,
            max_refinements: 200,
            max_backsteps: 6,
            max_scale_growth: Wide::INFINITY,
            window: Wide::from(1024.0),
            time_limit: None,
            memory_limit: 8 << 30,
            nearby: None,
            digits: None,
            hot_start: true,
        }
    }
}

impl Settings {
    /// The relative change of the data that counts as rounding, and the usual [`nearby`](Self::nearby).
    pub const NEARBY: f64 = 1e-12;

    /// The digits of an enclosure, unless [`digits`](Self::digits) names others.
    pub const DIGITS: u32 = 30;

    /// Settings that prove so many digits of the optimal value, in the cheapest way.
    pub fn to_digits(digits: u32) -> Self {
        let usual = Self::default();
        // A round gains more than four digits, or else is not worth waiting for.
        Self { digits: Some(digits), max_refinements: usual.max_refinements + digits / 4, ..usual }
    }

    /// Whether digits are asked for, and the solution has an enclosure with as many.
    pub(crate) fn digits_reached_by(&self, solution: &Solution) -> bool {
        let digits = self.digits.or((self.finish == Finish::Enclosure).then_some(Self::DIGITS));
        digits.zip(solution.enclosure()).is_some_and(|(digits, enclosure)| enclosure.has_digits(digits))
    }

    /// Settings that refine to `tolerance` and do not try for an exact answer.
    pub fn to_tolerance(tolerance: impl Into<Wide>) -> Self {
        Self { tolerance: tolerance.into(), finish: Finish::Never, ..Self::default() }
    }

    /// Checks that each value is in its range.
    pub fn validate(&self) -> Result<(), SettingsError> {
        let require = |holds: bool, setting: &'static str, range: &'static str| {
            if holds { Ok(()) } else { Err(SettingsError { setting, range }) }
        };
        require(
            self.tolerance >= Wide::ZERO && self.tolerance.is_finite(),
            "tolerance",
            "finite and not negative",
        )?;
        require(self.max_scale_growth >= Wide::from(2.0), "max_scale_growth", "at least 2")?;
        let sizes = Wide::from(1e-300)..Wide::ONE;
        require(
            self.nearby.is_none_or(|size| sizes.contains(&size)),
            "nearby",
            "at least 1e-300 and below 1",
        )?;
        let has_finish = matches!(self.finish, Finish::Face | Finish::Exact | Finish::Enclosure);
        require(
            self.digits.is_none_or(|digits| (1..=100_000).contains(&digits)),
            "digits",
            "from 1 to 100000",
        )?;
        require(
            self.digits.is_none() || has_finish,
            "finish",
            "`auto`, `exact` or `enclosure` to prove digits",
        )?;
        require(self.window > Wide::ONE, "window", "greater than 1")?;
        require(
            self.time_limit.is_none_or(|seconds| seconds >= 0.0),
            "time_limit",
            "a number of seconds, not negative",
        )
    }
}

/// A setting is outside its range.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the setting `{setting}` must be {range}")]
pub struct SettingsError {
    setting: &'static str,
    range: &'static str,
}

impl SettingsError {
    pub(crate) fn new(setting: &'static str, range: &'static str) -> Self {
        Self { setting, range }
    }
}

macro_rules! setters {
    ($($name:ident: $field:ident = $type:ty $(=> $wrap:ident)?),* $(,)?) => {
        /// These set one field each, so that settings can be chained.
        impl Settings {$(
            #[doc = concat!("Sets [`", stringify!($field), "`](Self::", stringify!($field), ").")]
            #[must_use]
            pub fn $name(mut self, value: $type) -> Self {
                self.$field = $($wrap)?(value.into());
                self
            }
        )*}
    };
}

setters! {
    with_tolerance: tolerance = impl Into<Wide>,
    with_finish: finish = Finish,
    with_scaling: scaling = ScalingKind,
    with_measure: measure = Measure,
    with_acceptance: acceptance = Acceptance,
    with_resolve: resolve = bool,
    with_diagnose: diagnose = bool,
    with_max_refinements: max_refinements = u32,
    with_max_backsteps: max_backsteps = u32,
    with_max_scale_growth: max_scale_growth = impl Into<Wide>,
    with_window: window = impl Into<Wide>,
    with_time_limit: time_limit = f64,
    with_memory_limit: memory_limit = u64,
    with_digits: digits = u32,
    with_hot_start: hot_start = bool,
    with_nearby: nearby = impl Into<Wide> => Some,
}
