//! The public items of `qprefine::refine`.

use qprefine::{Settings, UnknownName};
use qprefine::certificate::Violations;
use qprefine::oracle::{AnyOracle, Claim};
use qprefine::refine::{Acceptance, Attempt, Boost, Event, Finish, Measure, Observer, Phase, Preset, Record, Residual, Round, SettingsError, Stop, Task};
use qprefine::scalar::{Precision, Wide};
use qprefine::scaling::{Call, ScalingKind};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;

use qprefine::refine::Acceptance as _;
fn acceptance_variants(this: Acceptance) {
    match this {
        Acceptance::Progress => {}
        Acceptance::Claim => {}
        _ => {}
    }
}
fn acceptance_implements(this: Acceptance) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + Default + PartialEq + Eq + Serialize { this }
fn acceptance_implements_2<'de>(this: Acceptance) -> impl Deserialize<'de> { this }

use qprefine::refine::Attempt as _;
fn attempt_variants(this: Attempt) {
    match this {
        Attempt::First => {}
        Attempt::Resolve => {}
        Attempt::Backstep => {}
        Attempt::Widened => {}
        Attempt::Polish => {}
        _ => {}
    }
}
fn attempt_implements(this: Attempt) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Eq + Serialize { this }
fn attempt_implements_2<'de>(this: Attempt) -> impl Deserialize<'de> { this }

use qprefine::refine::Boost as _;
fn boost_variants(this: Boost) {
    match this {
        Boost::Oracle(field_0) => { let _: AnyOracle = field_0; }
        Boost::Scaling(field_0) => { let _: ScalingKind = field_0; }
        Boost::Restart => {}
        _ => {}
    }
}
fn boost_implements(this: Boost) -> impl Send + Unpin + Debug { this }

use qprefine::refine::Event as _;
fn event_variants<'a>(this: Event<'a>) {
    match this {
        Event::Phase(field_0) => { let _: Phase = field_0; }
        Event::Round(field_0) => { let _: &'a Round = field_0; }
        Event::Accepted { task, call, .. } => { let _: Task = task; let _: Call<'a> = call; }
        Event::Lifting { unknowns, bits, bytes, .. } => { let _: usize = unknowns; let _: u64 = bits; let _: u64 = bytes; }
        Event::Boost(field_0) => { let _: &'a Boost = field_0; }
        _ => {}
    }
}
fn event_implements<'a>(this: Event<'a>) -> impl Unpin + Clone + Copy + Debug { this }

use qprefine::refine::Finish as _;
fn finish_variants(this: Finish) {
    match this {
        Finish::Face => {}
        Finish::Basis { min_stalls } => { let _: u32 = min_stalls; }
        Finish::Never => {}
        _ => {}
    }
}
fn finish_implements(this: Finish) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + Default + PartialEq + Eq + Serialize { this }
fn finish_implements_2<'de>(this: Finish) -> impl Deserialize<'de> { this }

use qprefine::refine::Measure as _;
fn measure_variants(this: Measure) {
    match this {
        Measure::Natural => {}
        Measure::Basis => {}
        _ => {}
    }
}
fn measure_implements(this: Measure) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + Default + PartialEq + Eq + Serialize { this }
fn measure_implements_2<'de>(this: Measure) -> impl Deserialize<'de> { this }

use qprefine::refine::Observer as _;
fn observer_as_object(_: &dyn Observer) {}
fn observer_observe<This: Observer>(this: &mut This, event: Event<'_>) { <This as Observer>::observe(this, event) }
struct LeastObserver;
impl Observer for LeastObserver {
    fn observe(&mut self, _: Event<'_>) { unreachable!() }
}
fn observer_implements<F: FnMut(Event<'_>)>(this: F) -> impl Observer { this }

use qprefine::refine::Phase as _;
fn phase_variants(this: Phase) {
    match this {
        Phase::Setup => {}
        Phase::Oracle => {}
        Phase::Residuals => {}
        Phase::Elimination => {}
        Phase::Lifting => {}
        Phase::Verification => {}
        Phase::Convexity => {}
        _ => {}
    }
}
fn phase_implements(this: Phase) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Serialize + Display { this }
fn phase_implements_2<'de>(this: Phase) -> impl Deserialize<'de> { this }

use qprefine::refine::Preset as _;
fn preset_variants(this: Preset) {
    match this {
        Preset::S1 => {}
        Preset::S2 => {}
        Preset::S3 => {}
        Preset::S4 => {}
        Preset::S5 => {}
        _ => {}
    }
}
fn preset_is_sparse(this: Preset) -> bool { <Preset>::is_sparse(this) }
fn preset_settings(this: Preset) -> Settings { <Preset>::settings(this) }
fn preset_implements(this: Preset) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Eq + Serialize + Display + FromStr<Err = UnknownName> { this }
fn preset_implements_2<'de>(this: Preset) -> impl Deserialize<'de> { this }

use qprefine::refine::Record as _;
fn record_fields(this: Record) {
    let Record { rounds, stop, phase_seconds, .. } = this;
    let _: Vec<Round> = rounds;
    let _: Stop = stop;
    let _: BTreeMap<Phase, f64> = phase_seconds;
}
fn record_refinements(this: &Record) -> usize { <Record>::refinements(this) }
fn record_backsteps(this: &Record) -> usize { <Record>::backsteps(this) }
fn record_resolves(this: &Record) -> usize { <Record>::resolves(this) }
fn record_oracle_iterations(this: &Record) -> u64 { <Record>::oracle_iterations(this) }
fn record_oracle_seconds(this: &Record) -> f64 { <Record>::oracle_seconds(this) }
fn record_exact_seconds(this: &Record) -> f64 { <Record>::exact_seconds(this) }
fn record_total_seconds(this: &Record) -> f64 { <Record>::total_seconds(this) }
fn record_implements(this: Record) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Serialize { this }
fn record_implements_2<'de>(this: Record) -> impl Deserialize<'de> { this }

use qprefine::refine::Residual as _;
fn residual_fields(this: Residual) {
    let Residual { lower, upper, multiplier, .. } = this;
    let _: Wide = lower;
    let _: Wide = upper;
    let _: Wide = multiplier;
}
fn residual_infeasibility(this: &Residual) -> Wide { <Residual>::infeasibility(this) }
fn residual_gap(this: &Residual) -> Wide { <Residual>::gap(this) }
fn residual_natural(this: &Residual) -> Wide { <Residual>::natural(this) }
fn residual_implements(this: Residual) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq { this }

use qprefine::refine::Round as _;
fn round_fields(this: Round) {
    let Round { task, number, attempt, oracle, precision, scale, claim, violations, failure, iterations, oracle_seconds, elapsed_seconds, .. } = this;
    let _: Task = task;
    let _: u32 = number;
    let _: Attempt = attempt;
    let _: String = oracle;
    let _: Precision = precision;
    let _: Wide = scale;
    let _: Option<Claim> = claim;
    let _: Option<Violations<Wide>> = violations;
    let _: Option<String> = failure;
    let _: u64 = iterations;
    let _: f64 = oracle_seconds;
    let _: f64 = elapsed_seconds;
}
fn round_implements(this: Round) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Serialize { this }
fn round_implements_2<'de>(this: Round) -> impl Deserialize<'de> { this }

use qprefine::refine::Settings as _;
use qprefine::Settings as _;
fn settings_fields(this: Settings) {
    let Settings { tolerance, finish, scaling, measure, acceptance, resolve, diagnose, max_refinements, max_backsteps, max_scale_growth, window, time_limit, memory_limit, .. } = this;
    let _: Wide = tolerance;
    let _: Finish = finish;
    let _: ScalingKind = scaling;
    let _: Measure = measure;
    let _: Acceptance = acceptance;
    let _: bool = resolve;
    let _: bool = diagnose;
    let _: u32 = max_refinements;
    let _: u32 = max_backsteps;
    let _: Wide = max_scale_growth;
    let _: Wide = window;
    let _: Option<f64> = time_limit;
    let _: u64 = memory_limit;
}
fn settings_to_tolerance(tolerance: impl Into<Wide>) -> Settings { <Settings>::to_tolerance(tolerance) }
fn settings_validate(this: &Settings) -> Result<(), SettingsError> { <Settings>::validate(this) }
fn settings_implements(this: Settings) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Serialize + Default { this }
fn settings_implements_2<'de>(this: Settings) -> impl Deserialize<'de> where Settings: Default { this }

use qprefine::refine::SettingsError as _;
fn settings_error_implements(this: SettingsError) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Eq + std::error::Error + Display { this }

use qprefine::refine::Stop as _;
fn stop_variants(this: Stop) {
    match this {
        Stop::Exact => {}
        Stop::Tolerance => {}
        Stop::RefinementLimit => {}
        Stop::TimeLimit => {}
        Stop::Interrupted => {}
        Stop::OverBudget(field_0) => { let _: String = field_0; }
        Stop::Stalled(field_0) => { let _: String = field_0; }
        _ => {}
    }
}
fn stop_implements(this: Stop) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Eq + Serialize + Display { this }
fn stop_implements_2<'de>(this: Stop) -> impl Deserialize<'de> { this }

use qprefine::refine::Task as _;
fn task_variants(this: Task) {
    match this {
        Task::Problem => {}
        Task::Feasibility => {}
        Task::Ray => {}
        _ => {}
    }
}
fn task_implements(this: Task) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Eq + Serialize { this }
fn task_implements_2<'de>(this: Task) -> impl Deserialize<'de> { this }
