//! What users stored or built with a release must keep working. The samples are never edited.

use std::fs::{self, File};
use std::path::PathBuf;
use std::time::Duration;

use qprefine::format::{ReadOptions, read_path, read_solution};
use qprefine::oracle::{Activity, Claim, Effort, OracleError, Qp, Request, Reuse, Rows};
use qprefine::scalar::Precision;
use qprefine::sparse::SparseMatrix;
use qprefine::{Problem, Refiner, Status, verify};
use qprefine_experiments::{Experiment, Results, Run};
use qprefine_plugin::Plugin;
use serde_json::Value;
use tempfile::tempdir;

use crate::number;
use crate::plugins::compiled;

fn sample(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/suite/data/stored").join(name)
}

#[test]
fn solution_files_of_format_1_still_verify() {
    for (status, problem, objective) in [
        (Status::Optimal, "optimal", Some("6882/749075")),
        (Status::Approximate, "optimal", None),
        (Status::Stationary, "stationary", None),
        (Status::Infeasible, "infeasible", None),
        (Status::Unbounded, "unbounded", None),
        (Status::Undecided, "optimal", None),
    ] {
        let problem = read_path(sample(&format!("solution-1/{problem}.qps")), &ReadOptions::default());
        let (problem, file) = (problem.unwrap().problem, sample(&format!("solution-1/{status}.json")));
        let certificate = read_solution(&problem, File::open(file).unwrap()).unwrap();
        assert_eq!(certificate.status, status);
        assert_eq!(certificate.direction.is_some(), status == Status::Stationary);
        let is_measured = matches!(status, Status::Optimal | Status::Approximate | Status::Stationary);
        assert_eq!(certificate.violations.is_some() && certificate.objective.is_some(), is_measured);
        assert!(objective.is_none() || certificate.objective == objective.map(number));
        let verified = verify(&problem, certificate).ok().map(|solution| solution.status());
        assert_eq!(verified, Some(status).filter(|&status| status != Status::Undecided));
    }
}

/// Whether `new` holds all that `old` does. It may have further keys.
fn holds(new: &Value, old: &Value) -> bool {
    match (new, old) {
        (Value::Object(_), Value::Object(old)) => old.iter().all(|(key, old)| holds(&new[key], old)),
        (Value::Array(new), Value::Array(old)) => {
            new.len() == old.len() && new.iter().zip(old).all(|(new, old)| holds(new, old))
        }
        _ => new == old,
    }
}

#[test]
fn results_of_format_1_open_whole() {
    let (results, folder) = (Results::load(sample("results-1")).unwrap(), tempdir().unwrap());
    results.save(folder.path()).unwrap();
    let [old, new] = [&sample("results-1"), folder.path()].map(|folder| {
        let text = fs::read_to_string(folder.join("results.jsonl")).unwrap();
        text.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()).collect::<Value>()
    });
    assert!(results.runs().len() == 8 && holds(&new, &old), "{new}");
}

#[test]
fn a_spec_of_format_1_still_means_the_same_problems_and_settings() {
    let grid = Experiment::from_toml(sample("spec-1/grid.toml")).unwrap().in_process();
    let cell =
        |run: &Run| (run.problem_hash.clone(), run.oracle.clone(), run.precision, run.settings.clone());
    let [old, new] = [Results::load(sample("results-1")), grid.run(tempdir().unwrap().path())]
        .map(|results| results.unwrap().runs().iter().map(cell).collect::<Vec<_>>());
    assert_eq!(new, old);
}

#[test]
fn a_plugin_built_against_version_1_of_the_header_still_loads() {
    // The header beside the source is the one that is included.
    let folder = compiled(sample("abi-1/plugin.c").to_str().unwrap(), &["-Wall", "-Wextra", "-Werror"]);
    let plugin = Plugin::load(folder.path().join("plugin.so")).unwrap();
    assert_eq!(plugin.precisions(), [Precision::F32, Precision::F64, Precision::F64x2]);
    let qp = Qp {
        hessian: SparseMatrix::from_triplets(3, 3, vec![(0, 0, 2.0), (1, 1, 4.0), (2, 2, 1.0)]).unwrap(),
        cost: vec![-1.0, 8.0, -9.0],
        matrix: SparseMatrix::from_triplets(1, 3, vec![(0, 0, 2.0), (0, 2, 5.0)]).unwrap(),
        rhs: vec![20.0],
        lower: vec![f64::NEG_INFINITY, -1.0, 0.0],
        upper: vec![f64::INFINITY, 1.0, 3.0],
    };
    let mut request = Request::default();
    (request.iteration_limit, request.time_limit) = (Some(7), Some(Duration::from_nanos(1_000_000_005)));
    (request.effort, request.reuse) = (Effort::Reliable, Reuse::Matrices);
    request.working_set = Some(&[Activity::Held; 3]);
    request.interrupt = Some(&|| true);
    let boxed =
        Problem::builder(2).hessian([[3, 0], [0, 7]]).cost(["-0.1", "1"]).nonnegative().build().unwrap();

    for precision in plugin.precisions() {
        let mut oracle = plugin.oracle(precision).unwrap();
        let info = oracle.info();
        assert!(info.name == "clamp" && info.working_set && info.hot_start && info.reliable_mode);
        assert_eq!(oracle.set_option("other", "1"), Err(OracleError::BadOption("no such option".into())));
        oracle.set_option("nanoseconds", "42").unwrap();
        let answer = oracle.solve(&qp, &request).unwrap();
        assert_eq!((answer.x, answer.y), (vec![0.5, -1.0, 3.0], vec![4.0]));
        assert_eq!((answer.claim, answer.iterations), (Claim::Stopped, 75123));
        assert_eq!(answer.working_set, Some(vec![Activity::Free, Activity::Lower, Activity::Upper]));
        assert_eq!(answer.solver_time, Some(Duration::from_nanos(42)));
        assert_eq!(Refiner::from(oracle).solve(&boxed).unwrap().solution.x(), [number("1/30"), number("0")]);
    }
}

#[test]
fn a_plugin_built_against_the_extension_for_rows_still_loads() {
    let folder = compiled(sample("abi-1-rows/plugin.c").to_str().unwrap(), &["-Wall", "-Wextra", "-Werror"]);
    let mut oracle = Plugin::load(folder.path().join("plugin.so")).unwrap().oracle(Precision::F64).unwrap();
    assert!(oracle.info().takes_rows);
    assert_eq!(oracle.info().options, [("accuracy".into(), "default".into()), ("rule".into(), "a=b".into())]);
    let matrix = SparseMatrix::from_triplets(1, 1, vec![(0, 0, 1.0)]).unwrap();
    let qp = Qp {
        hessian: matrix.clone(),
        cost: vec![0.0],
        matrix,
        rhs: vec![7.0],
        lower: vec![0.0],
        upper: vec![1.0],
    };
    assert_eq!(oracle.solve(&qp, &Request::default()).unwrap().y, [7.0]);

    let (mut rows, mut request) = (Rows::new(vec![2.0], vec![3.0]), Request::default());
    rows.start = Some(vec![5.0]);
    request.working_set = Some(&[Activity::Free, Activity::Upper]);
    let answer = oracle.solve_rows(&qp, &rows, &request).unwrap();
    assert_eq!((answer.x, answer.y), (vec![5.0], vec![23.0]));
    assert_eq!(answer.working_set.as_deref(), request.working_set);
    rows.upper.clear();
    assert!(oracle.solve_rows(&qp, &rows, &request).is_err());
}

#[test]
fn a_spec_with_cold_starts_keeps_its_meaning() {
    let grid = Experiment::from_toml(sample("spec-1-cold/grid.toml")).unwrap().in_process();
    let results = grid.run(tempdir().unwrap().path()).unwrap();
    assert!(!results.runs()[0].settings.hot_start && results.runs()[0].reached);
}

#[test]
fn files_with_the_keys_of_nearby_problems_open_whole() {
    let problem =
        read_path(sample("solution-1-nearby/problem.qps"), &ReadOptions::default()).unwrap().problem;
    let file = File::open(sample("solution-1-nearby/nearby-optimal.json")).unwrap();
    let solution = verify(&problem, read_solution(&problem, file).unwrap()).unwrap();
    assert_eq!(solution.status(), Status::NearbyOptimal);

    let grid = Experiment::from_toml(sample("spec-1-nearby/grid.toml")).unwrap().in_process();
    let cell = |run: &Run| (run.settings.clone(), run.status, run.is_nearby, run.rounding_matters);
    let [old, new] = [Results::load(sample("results-1-nearby")), grid.run(tempdir().unwrap().path())]
        .map(|results| results.unwrap().runs().iter().map(cell).collect::<Vec<_>>());
    assert!(old.len() == 2 && old.iter().all(|cell| cell.0.nearby.is_some() && cell.2));
    assert_eq!(new, old);
}

#[test]
fn a_spec_with_a_threshold_for_infinity_keeps_its_meaning() {
    let grid = Experiment::from_toml(sample("spec-1-infinity/grid.toml")).unwrap().in_process();
    let results = grid.run(tempdir().unwrap().path()).unwrap();
    assert_eq!(results.runs()[0].fraction.as_deref(), Some("-1"));
}

#[test]
fn a_saved_run_is_made_again_if_it_lacks_the_true_errors() {
    let grid = Experiment::from_toml(sample("spec-1-infinity/grid.toml")).unwrap().in_process();
    for revision in [0, 1, 2] {
        let folder = tempdir().unwrap();
        grid.run(folder.path()).unwrap();
        let saved = fs::read_dir(folder.path().join("runs")).unwrap().next().unwrap().unwrap().path();
        let mut run: Value = serde_json::from_str(&fs::read_to_string(&saved).unwrap()).unwrap();
        (run["revision"], run["reason"]) = (revision.into(), "saved".into());
        fs::write(&saved, run.to_string()).unwrap();
        assert_eq!(grid.run(folder.path()).unwrap().runs()[0].reason == "saved", revision == 2);
    }
}

#[test]
fn files_with_witnesses_and_digits_open_whole() {
    let problem =
        read_path(sample("solution-1-witnesses/problem.qps"), &ReadOptions::default()).unwrap().problem;
    let file = File::open(sample("solution-1-witnesses/enclosure.json")).unwrap();
    let solution = verify(&problem, read_solution(&problem, file).unwrap()).unwrap();
    assert!(solution.enclosure().unwrap().has_digits(30));

    let grid = Experiment::from_toml(sample("spec-1-digits/grid.toml")).unwrap().in_process();
    let cell =
        |run: &Run| (run.settings.clone(), run.status, run.reached, run.optimum().unwrap()[..20].to_owned());
    let [old, new] = [Results::load(sample("results-1-digits")), grid.run(tempdir().unwrap().path())]
        .map(|results| results.unwrap().runs().iter().map(cell).collect::<Vec<_>>());
    assert!(old.len() == 2 && old.iter().all(|cell| cell.0.digits == Some(20)));
    assert_eq!(new, old);
}

#[test]
fn files_with_exact_pivots_open_whole() {
    let grid = Experiment::from_toml(sample("spec-1-pivots/grid.toml")).unwrap().in_process();
    let cell =
        |run: &Run| (run.oracle.clone(), run.fraction.clone(), run.record.as_ref().unwrap().pivots > 0);
    let [old, new] = [Results::load(sample("results-1-pivots")), grid.run(tempdir().unwrap().path())]
        .map(|results| results.unwrap().runs().iter().map(cell).collect::<Vec<_>>());
    assert_eq!(old, [("exact-active-set".into(), Some("6882/749075".into()), true)]);
    assert_eq!(new, old);
}

#[test]
fn files_with_further_precisions_open_whole() {
    let grid = Experiment::from_toml(sample("spec-1-precisions/grid.toml")).unwrap().in_process();
    let cell = |run: &Run| (run.precision, run.record.as_ref().unwrap().rounds[0].precision);
    for results in [Results::load(sample("results-1-precisions")), grid.run(tempdir().unwrap().path())] {
        let expected =
            [Precision::F16, Precision::Bf16, Precision::P200].map(|precision| (Some(precision), precision));
        assert_eq!(results.unwrap().runs().iter().map(cell).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn files_with_sweeps_and_true_errors_open_whole() {
    let (old, folder) = (Results::load(sample("results-1-sweeps")).unwrap(), tempdir().unwrap());
    let text = fs::read_to_string(sample("results-1-sweeps/results.jsonl")).unwrap();
    for (run, line) in old.runs().iter().zip(text.lines()) {
        assert!(holds(&serde_json::to_value(run).unwrap(), &serde_json::from_str(line).unwrap()));
        assert!(run.first_errors.is_some() && !run.settings.hot_start);
    }
    let grid = Experiment::from_toml(sample("spec-1-sweeps/grid.toml")).unwrap().in_process();
    let cell = |run: &Run| {
        let problem = (run.problem.clone(), run.problem_hash.clone(), run.parameters.clone());
        (problem, run.accuracy, run.settings.clone(), run.truth.as_ref().unwrap().optimum.clone())
    };
    let [old, new] = [old, grid.run(folder.path()).unwrap()]
        .map(|results| results.runs().iter().map(cell).collect::<Vec<_>>());
    assert_eq!(old.len(), 6);
    assert_eq!(new, old);
}
