//! The public items of `qprefine-experiments`.

use qprefine::{Outcome, Problem, Rational, Settings, Status};
use qprefine::certificate::Violations;
use qprefine::format::ReadOptions;
use qprefine::oracle::{AnyOracle, Claim};
use qprefine::refine::Record;
use qprefine::scalar::{Precision, Wide};
use qprefine::scaling::ScalingStrategy;
use qprefine_experiments::{Experiment, OracleSpec, Results, Run, SpecError, Variant};
use qprefine_experiments::generate::{Family, Planted};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use qprefine_experiments::Error as _;
fn error_variants(this: qprefine_experiments::Error) {
    match this {
        qprefine_experiments::Error::File { path, cause, .. } => { let _: PathBuf = path; let _: String = cause; }
        qprefine_experiments::Error::Oracle(field_0) => { let _: SpecError = field_0; }
        qprefine_experiments::Error::Grid(field_0) => { let _: String = field_0; }
        _ => {}
    }
}
fn error_implements(this: qprefine_experiments::Error) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Debug + std::error::Error + Display + From<SpecError> { this }

use qprefine_experiments::Experiment as _;
fn experiment_run(this: &Experiment, out: impl AsRef<Path>) -> Result<Results, qprefine_experiments::Error> { <Experiment>::run(this, out) }
fn experiment_slurm(this: &Experiment, out: impl AsRef<Path>, tasks: usize, arguments: &[impl AsRef<OsStr>]) -> Result<PathBuf, qprefine_experiments::Error> { <Experiment>::slurm(this, out, tasks, arguments) }
fn experiment_from_toml(path: impl AsRef<Path>) -> Result<Experiment, qprefine_experiments::Error> { <Experiment>::from_toml(path) }
fn experiment_new() -> Experiment { <Experiment>::new() }
fn experiment_paths(this: Experiment, paths: impl IntoIterator<Item: AsRef<Path>>) -> Experiment { <Experiment>::paths(this, paths) }
fn experiment_reading(this: Experiment, options: ReadOptions) -> Experiment { <Experiment>::reading(this, options) }
fn experiment_problem(this: Experiment, name: impl Into<String>, make: impl Fn() -> Problem + Send + Sync + 'static) -> Experiment { <Experiment>::problem(this, name, make) }
fn experiment_generated(this: Experiment, family: Family, size: usize, seeds: impl IntoIterator<Item = u64>) -> Experiment { <Experiment>::generated(this, family, size, seeds) }
fn experiment_builtin_problems(this: Experiment) -> Experiment { <Experiment>::builtin_problems(this) }
fn experiment_oracles(this: Experiment, specs: impl IntoIterator<Item: Into<OracleSpec>>) -> Experiment { <Experiment>::oracles(this, specs) }
fn experiment_oracle(this: Experiment, name: impl Into<String>, make: impl Fn() -> AnyOracle + Send + Sync + 'static) -> Experiment { <Experiment>::oracle(this, name, make) }
fn experiment_precisions(this: Experiment, precisions: impl IntoIterator<Item = Precision>) -> Experiment { <Experiment>::precisions(this, precisions) }
fn experiment_variant(this: Experiment, variant: Variant) -> Experiment { <Experiment>::variant(this, variant) }
fn experiment_metric(this: Experiment, name: impl Into<String>, measure: impl Fn(&Problem, &Outcome) -> f64 + Send + Sync + 'static) -> Experiment { <Experiment>::metric(this, name, measure) }
fn experiment_time_limit(this: Experiment, seconds: f64) -> Experiment { <Experiment>::time_limit(this, seconds) }
fn experiment_memory_limit(this: Experiment, bytes: u64) -> Experiment { <Experiment>::memory_limit(this, bytes) }
fn experiment_jobs(this: Experiment, jobs: usize) -> Experiment { <Experiment>::jobs(this, jobs) }
fn experiment_in_process(this: Experiment) -> Experiment { <Experiment>::in_process(this) }
fn experiment_implements(this: Experiment) -> impl Send + Sync + Unpin + Default { this }

use qprefine_experiments::OracleSpec as _;
fn oracle_spec_create(this: &OracleSpec, precision: Option<Precision>) -> Result<AnyOracle, SpecError> { <OracleSpec>::create(this, precision) }
fn oracle_spec_implements(this: OracleSpec) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Eq + Display { this }
fn oracle_spec_implements_2<'i>(this: OracleSpec) -> impl From<&'i str> { this }

use qprefine_experiments::Results as _;
fn results_new(runs: Vec<Run>) -> Results { <Results>::new(runs) }
fn results_load(folder: impl AsRef<Path>) -> Result<Results, qprefine_experiments::Error> { <Results>::load(folder) }
fn results_save(this: &Results, folder: impl AsRef<Path>) -> Result<(), qprefine_experiments::Error> { <Results>::save(this, folder) }
fn results_runs<'s>(this: &'s Results) -> &'s [Run] { <Results>::runs(this) }
fn results_is_false_claim(this: &Results, run: &Run) -> bool { <Results>::is_false_claim(this, run) }
fn results_implements(this: Results) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Display { this }

use qprefine_experiments::Run as _;
fn run_fields(this: Run) {
    let Run { problem, problem_hash, oracle, oracle_version, precision, variant, settings, status, reached, reason, objective, fraction, to_active_set, to_exact, exact_objective, metrics, record, version, machine, .. } = this;
    let _: String = problem;
    let _: Option<String> = problem_hash;
    let _: String = oracle;
    let _: Option<String> = oracle_version;
    let _: Option<Precision> = precision;
    let _: String = variant;
    let _: Settings = settings;
    let _: Option<Status> = status;
    let _: bool = reached;
    let _: String = reason;
    let _: Option<String> = objective;
    let _: Option<String> = fraction;
    let _: Option<usize> = to_active_set;
    let _: Option<usize> = to_exact;
    let _: Option<String> = exact_objective;
    let _: BTreeMap<String, Option<f64>> = metrics;
    let _: Option<Record> = record;
    let _: String = version;
    let _: String = machine;
}
fn run_first_solve(this: &Run) -> Option<(Claim, Violations<Wide>)> { <Run>::first_solve(this) }
fn run_violations(this: &Run) -> Vec<Wide> { <Run>::violations(this) }
fn run_refinements(this: &Run) -> Option<usize> { <Run>::refinements(this) }
fn run_refinements_to(this: &Run, tolerance: f64) -> Option<usize> { <Run>::refinements_to(this, tolerance) }
fn run_digits_gained(this: &Run) -> Vec<f64> { <Run>::digits_gained(this) }
fn run_seconds(this: &Run) -> Option<f64> { <Run>::seconds(this) }
fn run_exact_share(this: &Run) -> Option<f64> { <Run>::exact_share(this) }
fn run_implements(this: Run) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Serialize { this }
fn run_implements_2<'de>(this: Run) -> impl Deserialize<'de> { this }

use qprefine_experiments::SpecError as _;
fn spec_error_implements(this: SpecError) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Debug + std::error::Error + Display { this }

use qprefine_experiments::Variant as _;
fn variant_new(name: impl Into<String>, settings: Settings) -> Variant { <Variant>::new(name, settings) }
fn variant_measuring() -> Settings { <Variant>::measuring() }
fn variant_strategy<S: ScalingStrategy + 'static>(this: Variant, make: impl Fn() -> S + Send + Sync + 'static) -> Variant { <Variant>::strategy::<S>(this, make) }
fn variant_implements(this: Variant) -> impl Send + Sync + Unpin + Clone { this }

use qprefine_experiments::generate::Family as _;
fn family_variants(this: Family) {
    match this {
        Family::Planted => {}
        Family::Portfolio => {}
        Family::Mpc => {}
        Family::Svm => {}
        Family::Rescaled => {}
        _ => {}
    }
}
const fn family_all() -> &'static [Family] { <Family>::ALL }
fn family_generate(this: Family, size: usize, seed: u64) -> Problem { <Family>::generate(this, size, seed) }
fn family_implements(this: Family) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Eq + Serialize + Display + FromStr<Err = qprefine_experiments::Error> { this }
fn family_implements_2<'de>(this: Family) -> impl Deserialize<'de> { this }

use qprefine_experiments::generate::Planted as _;
fn planted_fields(this: Planted) {
    let Planted { variables, rows, dependent_rows, singularity, condition_digits, degeneracy, unit_digits, .. } = this;
    let _: usize = variables;
    let _: usize = rows;
    let _: usize = dependent_rows;
    let _: f64 = singularity;
    let _: u32 = condition_digits;
    let _: f64 = degeneracy;
    let _: u32 = unit_digits;
}
fn planted_new(variables: usize) -> Planted { <Planted>::new(variables) }
fn planted_generate(this: &Planted, seed: u64) -> (Problem, Rational) { <Planted>::generate(this, seed) }
fn planted_implements(this: Planted) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq { this }

use qprefine_experiments::generate::rescaled as _;
fn rescaled(problem: &Problem, digits: u8, seed: u64) -> Problem { qprefine_experiments::generate::rescaled(problem, digits, seed) }

use qprefine_experiments::shifted_geometric_mean as _;
fn shifted_geometric_mean(values: impl IntoIterator<Item = f64>, shift: f64) -> f64 { qprefine_experiments::shifted_geometric_mean(values, shift) }
