//! The record of one run, and the measures that follow from it.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use qprefine::certificate::Violations;
use qprefine::oracle::{Claim, Info};
use qprefine::refine::{Record, Round, Stop, Task};
use qprefine::scalar::{Precision, Wide, parse_rational};
use qprefine::{Settings, Status};
use serde::{Deserialize, Serialize};

use crate::error::{Error, at};
use crate::header::Header;
use crate::{Accuracy, Judgement, Truth};

const FORMAT: u32 = 1;
const REVISION: u32 = 2;

/// Why a run has no record.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Failure {
    /// The problem's file cannot be read, so no solver saw it.
    Unreadable,
    /// The oracle cannot be made in this precision or at this accuracy.
    Unavailable,
    /// The process ended by a fault of its own, or at its memory limit.
    Crashed,
    /// The process went on far beyond its time limit.
    Hung,
    /// The process was ended from outside at each attempt. Such a run is not saved, and is made again next time.
    Killed,
}

/// One problem, solved by one oracle in one precision under one variant.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Run {
    format: u32,
    /// Counts the changes to how runs are made. It is zero for those of the first release.
    #[serde(default)]
    revision: u32,
    /// The problem's name.
    pub problem: String,
    /// The SHA-256 of the problem's JSON form, whatever file it came from.
    pub problem_hash: Option<String>,
    /// The oracle, as it was specified.
    pub oracle: String,
    /// The oracle's version.
    pub oracle_version: Option<String>,
    /// The precision that was asked for, if one was.
    pub precision: Option<Precision>,
    /// The accuracy that was asked for, if one was.
    #[serde(default)]
    pub accuracy: Option<Accuracy>,
    /// What the oracle says of itself, with its effective options.
    #[serde(default)]
    pub info: Option<Info>,
    /// The problem's parameters.
    #[serde(default)]
    pub parameters: BTreeMap<String, f64>,
    /// What is proved of the problem, by a solve in which this run's oracle has no say.
    #[serde(default)]
    pub truth: Option<Truth>,
    /// The true errors of the oracle's first answer.
    #[serde(default)]
    pub first_errors: Option<Judgement>,
    /// That answer's relative residual, by which [a claim is false](crate::Results::is_false_claim).
    #[serde(default)]
    pub first_residual: Option<Wide>,
    /// Why the run has no record, if it has none.
    #[serde(default)]
    pub failure: Option<Failure>,
    /// The variant's name.
    pub variant: String,
    /// The variant's settings.
    pub settings: Settings,
    /// What was proved, or `None` after a crash, a hang or an unreadable file.
    pub status: Option<Status>,
    /// Whether the run reached its tolerance or an exact verdict.
    pub reached: bool,
    /// Why it ended.
    pub reason: String,
    /// The objective at the run's last point, to 50 digits. See [`optimum`](Self::optimum).
    pub objective: Option<String>,
    /// The objective as a fraction, if it is exact and short.
    pub fraction: Option<String>,
    /// The refinements after which every iterate has the last one's active set, degenerate
    /// constraints aside.
    pub to_active_set: Option<usize>,
    /// The refinements after which the exact finish succeeds.
    pub to_exact: Option<usize>,
    /// The objective that it then has, to 50 digits, unless the problem is infeasible or unbounded.
    pub exact_objective: Option<String>,
    /// The digits of the optimal value, up to 50, that an enclosure proves.
    #[serde(default)]
    pub enclosed_objective: Option<String>,
    /// Whether a relative change of 1e-12 in the data was found to change the status or the objective.
    #[serde(default)]
    pub rounding_matters: bool,
    /// Whether the run solved a nearby problem in place of the stated one. All of its measures and
    /// values are then of that problem.
    #[serde(default)]
    pub is_nearby: bool,
    /// Your own measures. One that is not finite is `None`.
    pub metrics: BTreeMap<String, Option<f64>>,
    /// Every round.
    pub record: Option<Record>,
    /// The version of qprefine.
    pub version: String,
    /// The system, processor and number of cores.
    pub machine: String,
}

impl Run {
    pub(crate) fn failed(
        problem: String,
        oracle: String,
        precision: Option<Precision>,
        variant: String,
        settings: Settings,
        reason: String,
    ) -> Self {
        Self {
            format: FORMAT,
            revision: REVISION,
            problem,
            problem_hash: None,
            oracle,
            oracle_version: None,
            precision,
            accuracy: None,
            info: None,
            parameters: BTreeMap::new(),
            truth: None,
            first_errors: None,
            first_residual: None,
            failure: None,
            variant,
            settings,
            status: None,
            reached: false,
            reason,
            objective: None,
            fraction: None,
            to_active_set: None,
            to_exact: None,
            exact_objective: None,
            enclosed_objective: None,
            rounding_matters: false,
            is_nearby: false,
            metrics: BTreeMap::new(),
            record: None,
            version: env!("CARGO_PKG_VERSION").into(),
            machine: machine(),
        }
    }

    pub(crate) fn load(path: &Path) -> Result<Self, Error> {
        Self::parse(&fs::read_to_string(path).map_err(at(path))?).map_err(at(path))
    }

    pub(crate) fn parse(text: &str) -> Result<Self, String> {
        serde_json::from_str::<Header>(text).map_err(|error| error.to_string())?.require(FORMAT)?;
        serde_json::from_str(text).map_err(|error| error.to_string())
    }

    /// Whether the run has all of today's measures, so that it may be reused.
    pub(crate) fn is_current(&self) -> bool {
        self.revision >= REVISION
    }

    /// The oracle and its precision, and if asked its accuracy and its variant.
    pub(crate) fn solver(&self, with_accuracy: bool, with_variant: bool) -> String {
        let mut label = self.oracle.clone();
        label.extend(self.precision.map(|precision| format!(" {precision}")));
        label.extend(self.accuracy.filter(|_| with_accuracy).map(|accuracy| format!(" at {accuracy}")));
        label.extend(with_variant.then(|| format!(" {}", self.variant)));
        label
    }

    /// Whether the run says anything of its solver.
    pub(crate) fn is_attempt(&self) -> bool {
        !matches!(self.failure, Some(Failure::Unreadable | Failure::Unavailable | Failure::Killed))
    }

    /// How the run ended, in a word or two.
    pub(crate) fn ending(&self) -> &'static str {
        match (self.failure, self.record.as_ref().map(|record| &record.stop)) {
            (Some(Failure::Unreadable), _) => "unreadable file",
            (Some(Failure::Unavailable), _) => "not available",
            (Some(Failure::Crashed), _) => "crashed",
            (Some(Failure::Hung), _) => "hung",
            (Some(Failure::Killed), _) => "killed from outside",
            _ if self.reached => "solved",
            (_, Some(Stop::TimeLimit)) => "time limit",
            (_, Some(Stop::RefinementLimit)) => "refinement limit",
            (_, Some(Stop::OverBudget(_))) => "over budget",
            (_, Some(Stop::Stalled(_))) => "stalled",
            (_, Some(_)) => "stopped",
            (_, None) => "no record",
        }
    }

    /// The objective as far as it is proved, by the exact finish or by an enclosure.
    pub fn optimum(&self) -> Option<&str> {
        self.exact_objective.as_deref().or(self.enclosed_objective.as_deref())
    }

    /// Whether the run has reached its tolerance at a point whose objective is proved not to be the
    /// optimum: there is none, or it differs within the first six digits.
    pub(crate) fn is_objective_misleading(&self) -> bool {
        let parse = |text: &str| parse_rational(text).ok();
        let (Some(found), true) = (self.objective.as_deref().and_then(parse), self.reached) else {
            return false;
        };
        match self.optimum().and_then(parse) {
            Some(optimum) => {
                Wide::from(&(found - &optimum)).abs()
                    > Wide::from(1e-6) * Wide::from(&optimum).abs().max(Wide::ONE)
            }
            None => self.to_exact.is_some(),
        }
    }

    /// The calls of the oracle on the problem itself.
    fn rounds(&self) -> impl Iterator<Item = &Round> {
        self.record.iter().flat_map(|record| &record.rounds).filter(|round| round.task == Task::Problem)
    }

    pub(crate) fn first_round(&self) -> Option<&Round> {
        self.rounds().next()
    }

    pub(crate) fn first_claim(&self) -> Option<Claim> {
        self.first_round()?.claim
    }

    /// What the oracle claimed of its first solve, and that solve's true violations.
    pub fn first_solve(&self) -> Option<(Claim, Violations<Wide>)> {
        self.rounds().next().and_then(|round| round.claim.zip(round.violations))
    }

    /// The largest violation after the first solve, and after each refinement.
    pub fn violations(&self) -> Vec<Wide> {
        self.rounds()
            .filter(|round| round.failure.is_none())
            .filter_map(|round| Some(*round.violations?.max()))
            .collect()
    }

    /// The oracle solves accepted after the first.
    pub fn refinements(&self) -> Option<usize> {
        self.record.as_ref().map(Record::refinements)
    }

    /// The refinements until all violations were within `tolerance`, if they ever were.
    pub fn refinements_to(&self, tolerance: f64) -> Option<usize> {
        let is_exact =
            matches!(self.status, Some(Status::Optimal | Status::Stationary | Status::NearbyOptimal));
        let first = self.violations().iter().position(|&violation| violation <= tolerance.into());
        first.or(self.refinements().filter(|_| is_exact))
    }

    /// The digits by which each refinement lowered the largest violation, short of zero.
    pub fn digits_gained(&self) -> Vec<f64> {
        let gains = |violations: Vec<Wide>| {
            violations.windows(2).map(|pair| pair[0].log10() - pair[1].log10()).collect::<Vec<_>>()
        };
        gains(self.violations()).into_iter().take_while(|digits| digits.is_finite()).collect()
    }

    /// The time of the oracle itself and of the exact arithmetic, without reading or a bridge's.
    pub fn seconds(&self) -> Option<f64> {
        self.record.as_ref().map(|record| record.oracle_seconds() + record.exact_seconds())
    }

    /// The share of that time spent in exact arithmetic.
    pub fn exact_share(&self) -> Option<f64> {
        Some(self.record.as_ref()?.exact_seconds() / self.seconds()?).filter(|share| share.is_finite())
    }
}

fn machine() -> String {
    let processors = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = processors
        .lines()
        .find_map(|line| line.strip_prefix("model name")?.split_once(':'))
        .map_or("", |(_, model)| model);
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    format!("{} {}{model}, {cores} cores", std::env::consts::OS, std::env::consts::ARCH)
}
