//! The shared library, loaded by name.

use qprefine::refine::Stop;
use qprefine::scalar::Precision;
use qprefine::{Problem, Refiner, Settings};
use qprefine_plugin::{Plugin, conformance};

#[test]
fn conforms_and_refines_in_both_precisions() {
    let plugin = Plugin::find("clarabel").unwrap();
    assert_eq!(plugin.precisions(), [Precision::F32, Precision::F64]);
    let problem = Problem::builder(2).hessian([[4, 1], [1, 2]]).cost(["-0.1", "-1/3"]).at_least([1, 1], 1);
    let problem = problem.nonnegative().build().unwrap();
    for precision in plugin.precisions() {
        let checks = conformance::check(&mut plugin.oracle(precision).unwrap());
        assert!(checks.iter().all(|check| !check.has_failed()), "{checks:#?}");
        let refiner =
            Refiner::from(plugin.oracle(precision).unwrap()).settings(Settings::to_tolerance(1e-100));
        assert_eq!(refiner.solve(&problem).unwrap().record.stop, Stop::Tolerance);
    }
}

#[test]
fn options_are_clarabels_settings() {
    let mut oracle = Plugin::find("clarabel").unwrap().oracle(Precision::F64).unwrap();
    for (key, value) in [("max_itre", "1"), ("max_iter", "many"), ("direct_solve_method", "guess")] {
        assert!(oracle.set_option(key, value).unwrap_err().to_string().contains(key));
    }
    oracle.set_option("max_iter", "2").unwrap();
    let problem = Problem::builder(2).cost([1, 2]).at_least([1, 1], 1).nonnegative().build().unwrap();
    assert_eq!(Refiner::from(oracle).solve(&problem).unwrap().record.rounds[0].iterations, 2);
}
