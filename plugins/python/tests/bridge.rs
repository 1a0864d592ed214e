//! The bridge with real solvers, with one that misbehaves, and with parts of Python missing.

#![cfg(unix)]

use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;
use std::time::Duration;
use std::{env, fs, thread};

use qprefine::oracle::{AnyOracle, Claim, Effort, Oracle, OracleError, Qp, Request, Rows};
use qprefine::scalar::Precision;
use qprefine::sparse::SparseMatrix;
use qprefine_plugin::{Plugin, conformance};
use tempfile::TempDir;

const SOLVERS: [&str; 4] = ["piqp", "osqp", "highs", "daqp"];
const OTHERS: [&str; 7] = ["proxqp", "scs", "qpalm", "quadprog", "clarabel", "ecos", "cvxopt"];
const INFINITY: f64 = f64::INFINITY;

// The costs that make `quadprog.py` misbehave.
const HANG: f64 = 1.0;
const CRASH: f64 = 2.0;
const RAISE: f64 = 3.0;

fn unchosen() -> Box<dyn Oracle<f64>> {
    match Plugin::find("python").unwrap().oracle(Precision::F64).unwrap() {
        AnyOracle::F64(oracle) => oracle,
        other => panic!("{other:?} has the wrong precision"),
    }
}

fn bridge(solver: &str) -> Box<dyn Oracle<f64>> {
    let mut oracle = unchosen();
    oracle.set_option("solver", solver).unwrap();
    oracle
}

#[track_caller]
fn assert_says<T: std::fmt::Debug>(result: Result<T, OracleError>, words: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(words), "`{message}` lacks `{words}`");
}

fn unconstrained(cost: &[f64]) -> Qp<f64> {
    let n = cost.len();
    Qp {
        hessian: SparseMatrix::zeros(n, n),
        cost: cost.to_vec(),
        matrix: SparseMatrix::zeros(0, n),
        rhs: vec![],
        lower: vec![-INFINITY; n],
        upper: vec![INFINITY; n],
    }
}

/// A cross term, and a free, a bounded, a boxed and a fixed variable. The optimum is `x = (1, 0, 2, ½)`, `y = 3`.
fn planted() -> Qp<f64> {
    Qp {
        hessian: SparseMatrix::from_triplets(4, 4, vec![(0, 0, 2.0), (0, 2, 1.0), (2, 2, 1.0)]).unwrap(),
        cost: vec![-1.0, 5.0, -1.0, 0.0],
        matrix: SparseMatrix::from_triplets(1, 4, (0..4).map(|j| (0, j, 1.0)).collect::<Vec<_>>()).unwrap(),
        rhs: vec![3.5],
        lower: vec![-INFINITY, 0.0, -1.0, 0.5],
        upper: vec![INFINITY, INFINITY, 2.0, 0.5],
    }
}

/// Tests share one environment, so one that needs its own runs again in a process of its own.
struct Rerun {
    folder: TempDir,
    command: Command,
}

impl Rerun {
    /// `None` in the second run, whose current folder is that of the first run's `Rerun`.
    fn new() -> Option<Self> {
        env::var_os("QPREFINE_TEST_RERUN").is_none().then(|| {
            let (folder, mut command) = (TempDir::new().unwrap(), Command::new(env::current_exe().unwrap()));
            command.args(["--exact", "--include-ignored", thread::current().name().unwrap()]);
            command.env("QPREFINE_TEST_RERUN", "1").current_dir(&folder);
            Self { folder, command }
        })
    }

    fn with_interpreter(mut self) -> Self {
        self.command.env("QPREFINE_PYTHON", self.folder.path().join("python"));
        self
    }

    fn with_bad_solver(mut self) -> Self {
        let packages = self.folder.path().join("packages");
        fs::create_dir(&packages).unwrap();
        fs::write(packages.join("quadprog.py"), include_str!("quadprog.py")).unwrap();
        self.command.env("PYTHONPATH", packages);
        self
    }

    fn passes(mut self) {
        let output = self.command.output().unwrap();
        assert!(String::from_utf8_lossy(&output.stdout).contains("ok. 1 passed"), "{output:?}");
    }
}

fn write_interpreter(script: &str) {
    fs::write("python", format!("#!/bin/sh\n{script}\n")).unwrap();
    fs::set_permissions("python", fs::Permissions::from_mode(0o755)).unwrap();
}

#[test]
fn a_solver_must_be_chosen_first() {
    let mut oracle = unchosen();
    assert_eq!(oracle.info().name, "python");
    assert_says(oracle.set_option("eps_abs", "1"), "python:piqp");
    assert_says(oracle.solve(&planted(), &Request::default()), "python:piqp");
}

#[test]
fn a_missing_or_false_interpreter_is_explained() {
    if let Some(rerun) = Rerun::new() {
        return rerun.with_interpreter().passes();
    }
    assert_says(unchosen().set_option("solver", "piqp"), "install Python");
    write_interpreter("exit 3");
    assert_says(
        unchosen().set_option("solver", "piqp"),
        "(exit status: 3) without an answer; install Python",
    );
}

#[test]
fn a_missing_package_is_named_and_not_taken_from_the_current_folder() {
    if let Some(rerun) = Rerun::new() {
        return rerun.with_interpreter().passes();
    }
    write_interpreter("unset PYTHONPATH PYTHONSAFEPATH; printf chatter; exec python3 -S \"$@\"");
    fs::write("json.py", "raise SystemExit").unwrap();
    let probe = ["-I", "-c", "import sys; sys.exit(sys.version_info < (3, 10))"];
    let has_python = Command::new("python3").args(probe).status().is_ok_and(|status| status.success());
    let advice = if has_python { "pip install qpsolvers highspy" } else { "install Python" };
    assert_says(unchosen().set_option("solver", "highs"), advice);
}

#[test]
#[ignore = "needs qpsolvers, piqp, osqp, highspy and daqp"]
fn each_solver_finds_the_planted_optimum() {
    for solver in SOLVERS {
        let mut oracle = bridge(solver);
        assert_eq!(oracle.info().name, format!("python:{solver}"));
        assert!(oracle.info().version.starts_with(|c: char| c.is_ascii_digit()));
        for effort in [Effort::Fast, Effort::Reliable] {
            let mut request = Request::default();
            (request.effort, request.time_limit) = (effort, Some(Duration::from_secs(600)));
            let answer = oracle.solve(&planted(), &request).unwrap();
            let found = answer.x.iter().chain(&answer.y);
            let is_near = found.zip([1.0, 0.0, 2.0, 0.5, 3.0]).all(|(a, b)| (a - b).abs() < 1e-6);
            assert!(is_near && answer.claim == Claim::Optimal, "{solver}: {answer:?}");
            assert!(answer.solver_time.is_some());
        }
        let infeasible = Qp { upper: vec![0.0, 0.0, 0.0, 0.5], ..planted() };
        assert_eq!(
            oracle.solve(&infeasible, &Request::default()).unwrap().claim,
            Claim::Infeasible,
            "{solver}"
        );
    }
}

fn option(oracle: &dyn Oracle<f64>, key: &str) -> Option<String> {
    oracle.info().options.into_iter().find(|option| option.0 == key).map(|option| option.1)
}

#[test]
#[ignore = "needs qpsolvers and eleven solvers"]
fn each_solver_takes_inequalities_at_one_accuracy_or_at_its_defaults() {
    for solver in SOLVERS.into_iter().chain(OTHERS) {
        let mut oracle = bridge(solver);
        // quadprog has no tolerance to set.
        let usual = if solver == "quadprog" { "default" } else { "1e-9" };
        assert_eq!(option(&*oracle, "accuracy").unwrap(), usual, "{solver}");
        oracle.set_option("accuracy", "default").unwrap();
        assert!(oracle.info().options.len() == 1 && !oracle.info().reliable_mode, "{solver}");
        let checks = conformance::check(&mut AnyOracle::F64(oracle));
        let check = checks.into_iter().find(|check| check.name == "inequality rows").unwrap();
        assert_eq!(check.verdict, conformance::Verdict::Passed, "{solver}");
    }
}

/// `min x²` over two rows that both bound `x`.
fn between(lower: f64, upper: f64) -> (Qp<f64>, Rows<f64>) {
    let qp = Qp {
        hessian: SparseMatrix::from_triplets(1, 1, vec![(0, 0, 2.0)]).unwrap(),
        matrix: SparseMatrix::from_triplets(2, 1, vec![(0, 0, 1.0), (1, 0, 1.0)]).unwrap(),
        rhs: vec![0.0; 2],
        ..unconstrained(&[0.0])
    };
    (qp, Rows::new(vec![lower, -INFINITY], vec![INFINITY, upper]))
}

#[test]
#[ignore = "needs qpsolvers and daqp"]
fn daqp_at_its_defaults_has_its_own_tolerance_and_a_definite_hessian() {
    let ((qp, rows), mut daqp) = (between(1.0 + 1e-7, 1.0), bridge("daqp"));
    assert_eq!(daqp.solve_rows(&qp, &rows, &Request::default()).unwrap().claim, Claim::Infeasible);
    daqp.set_option("accuracy", "default").unwrap();
    // Without this regularisation, DAQP would refuse the singular Q that slacks make.
    daqp.set_option("eps_prox", "0").unwrap();
    assert_eq!(daqp.solve_rows(&qp, &rows, &Request::default()).unwrap().claim, Claim::Optimal);
}

#[test]
#[ignore = "needs qpsolvers, osqp, daqp, proxsuite, scs, qpalm and piqp"]
fn a_warm_start_is_used_only_on_request() {
    // The start is the solution, x = 0 with y = (3, 0).
    let (mut qp, mut rows) = between(0.0, 1.0);
    (qp.cost, rows.start) = (vec![3.0], Some(vec![3.0, 0.0]));
    for solver in ["osqp", "daqp", "proxqp", "scs", "qpalm"] {
        let mut oracle = bridge(solver);
        if solver == "osqp" {
            oracle.set_option("check_termination", "1").unwrap();
        }
        let cold = oracle.solve_rows(&qp, &rows, &Request::default()).unwrap();
        oracle.set_option("warm_start", "true").unwrap();
        let warm = oracle.solve_rows(&qp, &rows, &Request::default()).unwrap();
        assert!(oracle.info().hot_start && warm.iterations < cold.iterations, "{solver}: {warm:?} {cold:?}");
        assert!(warm.claim == Claim::Optimal && (warm.y[0] - 3.0).abs() < 1e-6, "{solver}: {warm:?}");
    }
    assert_says(bridge("piqp").set_option("warm_start", "true"), "only for osqp");
}

#[test]
#[ignore = "needs qpsolvers and highspy"]
fn a_point_that_highs_does_not_mark_as_valid_is_kept() {
    // HiGHS 1.16 ends with "Solve error" and a false `value_valid`, at the optimum x = (1e-5, 0), y = −1.
    let qp = Qp {
        hessian: SparseMatrix::from_triplets(2, 2, vec![(0, 0, 1e-8), (1, 1, 1e3)]).unwrap(),
        matrix: SparseMatrix::from_triplets(1, 2, vec![(0, 0, 1.0), (0, 1, 1e3)]).unwrap(),
        rhs: vec![1e-5],
        lower: vec![0.0; 2],
        ..unconstrained(&[-1.0, 1.0])
    };
    let answer = bridge("highs").solve(&qp, &Request::default()).unwrap();
    assert!((answer.x[0] - 1e-5).abs() < 1e-15 && (answer.y[0] + 1.0).abs() < 1e-9, "{answer:?}");
}

#[test]
#[ignore = "needs qpsolvers and clarabel"]
fn an_answer_by_another_solver_is_an_error() {
    let qp = Qp { hessian: between(0.0, 1.0).0.hessian, ..unconstrained(&[1.0]) };
    assert_says(bridge("clarabel").solve(&qp, &Request::default()), "another solver");
}

#[test]
#[ignore = "needs Python"]
fn a_status_that_hedges_is_no_firm_claim() {
    let script = "from qprefine_backends import claim_of; import sys; print(*map(claim_of, sys.argv[1:]))";
    let statuses =
        ["primal infeasible inaccurate", "AlmostDualInfeasible", "Close to primal infeasible", "Infeasible"];
    let mut python = Command::new(env::var_os("QPREFINE_PYTHON").unwrap_or("python3".into()));
    python.env("PYTHONPATH", Path::new(env!("CARGO_MANIFEST_DIR")).join("../peers/src/python"));
    let output = python.args(["-B", "-c", script]).args(statuses).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout), "inaccurate inaccurate inaccurate infeasible\n");
}

#[test]
#[ignore = "needs qpsolvers, piqp and osqp"]
fn the_last_iterate_survives_an_iteration_limit() {
    for solver in ["piqp", "osqp"] {
        let mut request = Request::default();
        request.iteration_limit = Some(2);
        let answer = bridge(solver).solve(&planted(), &request).unwrap();
        assert_eq!((answer.claim, answer.iterations), (Claim::Stopped, 2));
        assert_ne!(answer.y, [0.0]);
    }
}

#[test]
#[ignore = "needs qpsolvers, piqp, osqp, highspy and daqp"]
fn options_are_checked_and_reach_the_solver() {
    for (solver, key) in SOLVERS.into_iter().zip(["max_iter", "max_iter", "qp_iteration_limit", "iter_limit"])
    {
        let mut oracle = bridge(solver);
        for (key, value) in [("no_such", "1"), (key, "many"), (key, "1.5"), (key, "true"), ("verbose", "2")] {
            let result = oracle.set_option(key, value);
            assert!(matches!(result, Err(OracleError::BadOption(_))), "{solver}, {key}={value}: {result:?}");
        }
        assert_eq!(oracle.solve(&planted(), &Request::default()).unwrap().claim, Claim::Optimal);
        oracle.set_option(key, if solver == "highs" { "0" } else { "1" }).unwrap();
        assert_eq!(oracle.solve(&planted(), &Request::default()).unwrap().claim, Claim::Stopped, "{solver}");
    }
    let mut piqp = bridge("piqp");
    piqp.set_option("kkt_solver", "sparse_ldlt_cond").unwrap();
    assert_says(piqp.set_option("eps_abs", "-1"), "INVALID_SETTINGS");
    let mut highs = bridge("highs");
    assert_says(highs.set_option("solver", "ipm"), "highs.solver=ipm");
    highs.set_option("highs.solver", "ipm").unwrap();
    assert_says(unchosen().set_option("solver", "no-such"), "piqp");
    assert_says(unchosen().set_option("solver", "nppro"), "pip install nppro");
}

#[test]
#[ignore = "needs qpsolvers"]
fn floats_pass_bit_for_bit_after_any_misbehaviour() {
    if let Some(rerun) = Rerun::new() {
        return rerun.with_bad_solver().passes();
    }
    let mut oracle = bridge("quadprog");
    assert_says(oracle.set_option("anything", "1"), "might ignore it");
    oracle.set_option("verbose", "true").unwrap();
    let mut solve = |first: f64, request: &Request<'_>| {
        let cost = [0.1, -0.0, 5e-324, f64::MAX, 1.0 + f64::EPSILON];
        let result = oracle.solve(&unconstrained(&[first]), request).map(|answer| answer.claim);
        let echo = oracle.solve(&unconstrained(&cost), &Request::default()).unwrap().x;
        assert_eq!(echo.into_iter().map(f64::to_bits).collect::<Vec<_>>(), cost.map(f64::to_bits));
        result
    };
    let mut request = Request::default();
    assert_says(solve(RAISE, &request), "RuntimeError: out of luck");
    assert_says(solve(CRASH, &request), "exit status: 7");
    request.interrupt = Some(&|| Path::new("packages/hanging").exists());
    assert_eq!(solve(HANG, &request), Ok(Claim::Stopped));
    (request.interrupt, request.time_limit) = (None, Some(Duration::from_millis(50)));
    assert_eq!(solve(HANG, &request), Ok(Claim::Stopped));
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs qpsolvers"]
fn python_ends_with_its_oracle_or_its_parent_but_not_with_a_thread() {
    let pid = |folder: &Path| fs::read_to_string(folder.join("packages/pid")).unwrap();
    let is_alive =
        |pid: &str| fs::read_to_string(format!("/proc/{pid}/stat")).is_ok_and(|s| !s.contains(") Z "));
    let await_that = |condition: &dyn Fn() -> bool| {
        let mut polls = (0..6000).inspect(|_| thread::sleep(Duration::from_millis(10)));
        assert!(polls.any(|_| condition()));
    };
    if let Some(mut rerun) = Rerun::new().map(Rerun::with_bad_solver) {
        let mut parent = rerun.command.spawn().unwrap();
        await_that(&|| rerun.folder.path().join("packages/hanging").exists());
        parent.kill().and_then(|()| parent.wait()).unwrap();
        return await_that(&|| !is_alive(&pid(rerun.folder.path())));
    }
    let mut oracle = thread::spawn(|| bridge("quadprog")).join().unwrap();
    oracle.solve(&unconstrained(&[0.0]), &Request::default()).unwrap();
    let first = pid(Path::new("."));
    assert!(is_alive(&first));
    drop(oracle);
    assert!(!is_alive(&first));
    bridge("quadprog").solve(&unconstrained(&[HANG]), &Request::default()).unwrap();
}
