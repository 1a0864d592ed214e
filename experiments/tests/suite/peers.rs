//! A fair treatment of every solver: the problem as stated, like settings, and cold starts.

use std::process::Command;
use std::sync::{Arc, Mutex};

use qprefine::oracle::{Answer, AnyOracle, Info, Oracle, OracleError, Qp, Request, Reuse, Rows};
use qprefine::refine::Stop;
use qprefine::scalar::{BigFloat, Float, Precision};
use qprefine::{Problem, Refiner};
use qprefine_experiments::{OracleSpec, Variant};
use qprefine_oracles::{DenseActiveSet, InteriorPoint};
use qprefine_plugin::{conformance, isolation};

use crate::command::folder_with;
use crate::example;

/// What an oracle that takes rows was given, and whether that included a working set.
type Seen = Arc<Mutex<Vec<(Qp<f64>, Rows<f64>, Reuse, bool)>>>;

/// Makes any oracle one that takes rows, and notes each call.
struct Stated<O>(O, Seen);

impl<F: Float, O: Oracle<F>> Oracle<F> for Stated<O> {
    fn info(&self) -> Info {
        let mut info = self.0.info();
        info.takes_rows = true;
        info
    }

    fn solve(&mut self, _: &Qp<F>, _: &Request<'_>) -> Result<Answer<F>, OracleError> {
        Err(OracleError::Unsupported("it was given slacks".into()))
    }

    fn solve_rows(
        &mut self,
        qp: &Qp<F>,
        rows: &Rows<F>,
        request: &Request<'_>,
    ) -> Result<Answer<F>, OracleError> {
        self.1.lock().unwrap().push((
            qp.convert(),
            rows.convert(),
            request.reuse,
            request.working_set.is_some(),
        ));
        self.0.solve_rows(qp, rows, request)
    }
}

/// Two inequalities, of which the first is active, and an equation.
fn mixed() -> Problem {
    let problem = Problem::builder(3).hessian([[3, 1, 0], [1, 7, 0], [0, 0, 11]]).cost([1, -1, 2]);
    problem.at_least([1, 3, 0], 5).at_most([1, 0, 1], 9).equal([1, -1, 7], 2).build().unwrap()
}

#[test]
fn the_first_solve_is_the_problem_as_stated_in_any_float() {
    let seen = Seen::default();
    let oracles = [
        AnyOracle::new(Stated(InteriorPoint::<f64>::default(), seen.clone())),
        AnyOracle::new(Stated(DenseActiveSet::<f64>::default(), seen.clone())),
        BigFloat::with_precision(Precision::P80, || {
            AnyOracle::new(Stated(InteriorPoint::<BigFloat>::default(), seen.clone()))
        }),
    ];
    for oracle in oracles {
        let record = Refiner::from(oracle).settings(Variant::measuring()).solve(&mixed()).unwrap().record;
        assert!(record.stop == Stop::Tolerance && record.rounds.len() < 15, "{record:?}");
        let calls = std::mem::take(&mut *seen.lock().unwrap());
        let (qp, rows, ..) = &calls[0];
        assert_eq!((&qp.cost[..], qp.hessian.values()), (&[1.0, -1.0, 2.0][..], &[3.0, 1.0, 7.0, 11.0][..]));
        assert_eq!(qp.matrix.values(), [1.0, 1.0, 1.0, 3.0, -1.0, 1.0, 7.0]);
        assert_eq!(*rows, Rows::new(vec![5.0, f64::NEG_INFINITY, 2.0], vec![f64::INFINITY, 9.0, 2.0]));
        assert!(calls.iter().all(|call| call.0.variables() == 3));
    }
}

#[test]
fn a_cold_oracle_is_given_nothing_to_start_from() {
    for hot_start in [true, false] {
        let (seen, mut settings) = (Seen::default(), Variant::measuring());
        settings.hot_start = hot_start;
        assert_eq!(serde_json::to_string(&settings).unwrap().contains("hot_start"), !hot_start);
        let oracle = Stated(DenseActiveSet::<f64>::default(), seen.clone());
        assert_eq!(
            Refiner::new(oracle).settings(settings).solve(&mixed()).unwrap().record.stop,
            Stop::Tolerance
        );
        for (_, rows, reuse, has_set) in &seen.lock().unwrap()[1..] {
            assert_eq!([rows.start.is_some(), *reuse != Reuse::Nothing, *has_set], [hot_start; 3]);
        }
    }
}

fn options(oracle: &AnyOracle) -> String {
    oracle.info().options.iter().map(|(key, value)| format!("{key}={value}")).collect::<Vec<_>>().join(" ")
}

fn create(spec: &str) -> AnyOracle {
    OracleSpec::from(spec).create(None).unwrap()
}

#[test]
fn every_oracle_takes_an_accuracy_and_tells_its_options() {
    for name in qprefine_oracles::BUILTIN {
        assert_eq!(
            options(&create(&format!("{name},accuracy=1e-7,max_iterations=9"))),
            "tolerance=1e-7 max_iterations=9"
        );
        assert_eq!(create(&format!("{name},accuracy=1e-7,accuracy=default")).info(), create(name).info());
    }
    assert_eq!(options(&create("clarabel")), "accuracy=1e-9 tol_feas=1e-9 tol_gap_abs=1e-9 tol_gap_rel=1e-9");
    let plain = create("clarabel,accuracy=default");
    assert!(options(&plain) == "accuracy=default" && !plain.info().reliable_mode);
    for spec in ["clarabel,accuracy=0", "clarabel,accuracy=nan", "interior-point,accuracy=high"] {
        assert!(
            OracleSpec::from(spec)
                .create(None)
                .unwrap_err()
                .to_string()
                .contains("takes `default` or a number")
        );
    }
}

#[test]
fn clarabel_works_to_the_accuracy_that_is_asked() {
    let iterations = |spec: &str| {
        let outcome = Refiner::from(create(spec))
            .settings(Variant::measuring())
            .solve(&example("portfolio.qps"))
            .unwrap();
        assert_eq!(outcome.record.stop, Stop::Tolerance);
        outcome.record.rounds[0].iterations
    };
    assert!(iterations("clarabel,accuracy=1e-5") < iterations("clarabel,accuracy=default"));
    assert!(iterations("clarabel,accuracy=default") < iterations("clarabel,accuracy=1e-12"));
}

#[test]
fn rows_and_options_reach_an_isolated_oracle() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_qprefine"));
    command.args(["oracles", "serve", "clarabel"]);
    let mut oracle = isolation::spawn(command).unwrap();
    oracle.set_option("accuracy", "1e-8").unwrap();
    assert_eq!(oracle.info(), create("clarabel,accuracy=1e-8").info());
    let checks = conformance::check(&mut oracle);
    assert!(
        checks
            .iter()
            .any(|check| check.name == "inequality rows" && check.verdict == conformance::Verdict::Passed)
    );
}

#[test]
fn the_command_needs_no_library_beside_it() {
    let folder = folder_with("portfolio.qps");
    let alone = folder.path().join("qprefine");
    // A copy by this process would leave a descriptor for other tests' children to inherit, and so be busy.
    assert!(Command::new("cp").arg(env!("CARGO_BIN_EXE_qprefine")).arg(&alone).status().unwrap().success());
    let solve = |oracle: &str| {
        let mut command = Command::new(&alone);
        command
            .current_dir(&folder)
            .env_remove("QPREFINE_PLUGIN_PATH")
            .env("QPREFINE_PYTHON", folder.path().join("none"));
        command.args(["solve", "p.qps", "--cold", "--oracle", oracle]).output().unwrap()
    };
    assert!(solve("clarabel").status.success());
    assert!(String::from_utf8_lossy(&solve("python:piqp").stderr).contains("install Python"));
}
