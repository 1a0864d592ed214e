//! The interior-point oracle, judged by residuals that the tests compute.

mod common;

use common::cases::{self, DEFINITE, LINEAR, SINGULAR};
use common::{INF, Plant, contract, kkt_error, planted};
use qprefine::oracle::{Answer, Claim, Oracle, Qp, Request, Reuse};
use qprefine::scalar::{DoubleDouble, Float, Precision};
use qprefine_oracles::{BUILTIN, InteriorPoint, builtin};

fn solve(qp: &Qp<f64>) -> Answer<f64> {
    contract::solve::<InteriorPoint<f64>>(qp)
}

#[track_caller]
fn assert_solves(qp: &Qp<f64>) {
    let answer = solve(qp);
    assert_eq!(answer.claim, Claim::Optimal);
    assert!(kkt_error(qp, &answer) < 1e-9, "{answer:?}");
}

fn finds_planted_optima<F: Float>(oracle: impl Oracle<F>, plants: &[Plant], seeds: u64, tolerance: f64) {
    for (qp, answer) in contract::planted_answers(oracle, plants, seeds) {
        let (error, claim, iterations) = (kkt_error(&qp, &answer), answer.claim, answer.iterations);
        assert!(
            error < tolerance && claim == Claim::Optimal && iterations <= 40,
            "{claim:?} with error {error:e} after {iterations} iterations"
        );
    }
}

#[test]
fn solves_nearly_all_in_f32() {
    // About one in 500 is beyond this float, and which one changes with any rounding.
    let answers =
        contract::planted_answers(InteriorPoint::<f32>::default(), &[DEFINITE, SINGULAR, LINEAR], 400);
    let is_solved = |(qp, answer): (Qp<f32>, Answer<f32>)| {
        kkt_error(&qp, &answer) < 1e-2 && answer.claim == Claim::Optimal && answer.iterations <= 40
    };
    let solved = answers.into_iter().map(is_solved).filter(|&is_solved| is_solved).count();
    assert!(solved >= 1194, "{solved} of 1200");
}

#[test]
fn solves_in_f64() {
    finds_planted_optima(InteriorPoint::<f64>::default(), &[DEFINITE, SINGULAR, LINEAR], 100, 1e-8);
}

#[test]
fn solves_in_double_double() {
    finds_planted_optima(InteriorPoint::<DoubleDouble>::default(), &[DEFINITE, SINGULAR, LINEAR], 20, 1e-18);
}

#[test]
fn accuracy_does_not_depend_on_the_window() {
    for window in [Some(1e3), Some(1e6), Some(1e9)] {
        let plants = [DEFINITE, SINGULAR, LINEAR].map(|plant| Plant { window, ..plant });
        finds_planted_optima(InteriorPoint::<f64>::default(), &plants, 30, 1e-8);
    }
}

#[test]
fn solves_problems_dense_enough_for_supernodes() {
    let plant = Plant { variables: 160, rows: 60, rank: 100, density: 0.3, ..SINGULAR };
    finds_planted_optima(InteriorPoint::<f64>::default(), &[plant], 2, 1e-8);
    finds_planted_optima(InteriorPoint::<DoubleDouble>::default(), &[plant], 1, 1e-18);
}

#[test]
fn solves_problems_with_parts_missing() {
    cases::with_parts_missing().iter().for_each(assert_solves);
}

#[test]
fn finds_a_stationary_point_of_an_indefinite_problem() {
    for seed in 0..20 {
        let qp = cases::mildly_indefinite(seed);
        assert!(kkt_error(&qp, &solve(&qp)) < 1e-6, "seed {seed}");
    }
}

#[test]
fn recognises_infeasible_and_unbounded_problems() {
    contract::recognises_problems_without_solution::<InteriorPoint<f64>>();
}

#[test]
fn does_not_mistake_a_distant_solution_for_none() {
    contract::finds_distant_solutions::<InteriorPoint<f64>>(1e-5);
}

#[test]
fn answers_do_not_depend_on_earlier_calls_or_on_the_hint() {
    let first = SINGULAR.grow(1);
    let mut new_bounds = first.clone();
    (new_bounds.lower[0], new_bounds.upper[0]) = (-INF, INF);
    (new_bounds.lower[1], new_bounds.upper[1]) = (0.1, 0.1);
    let new_values = Qp { hessian: first.hessian.map(|_, _, value| 3.0 * value), ..first.clone() };
    let new_size = Plant { variables: 12, ..LINEAR }.grow(2);
    for reuse in [Reuse::Nothing, Reuse::Pattern, Reuse::Matrices] {
        let (mut oracle, mut request) = (InteriorPoint::<f64>::default(), Request::default());
        request.reuse = reuse;
        for qp in [&first, &new_bounds, &new_values, &LINEAR.grow(3), &new_size] {
            assert_eq!(oracle.solve(qp, &request).unwrap(), solve(qp));
        }
    }
}

#[test]
fn stops_at_each_limit() {
    contract::stops_at_each_limit::<InteriorPoint<f64>>();
}

#[test]
fn obeys_good_options_and_refuses_bad_ones() {
    contract::has_options::<InteriorPoint<f64>>(&[
        ("tolerance", "1e-9", "NaN"),
        ("max_iterations", "0", "1.5"),
        ("regularisation", "1e-6", "0"),
        ("correctors", "50", "-1"),
        ("refinement_steps", "50", "51"),
    ]);
    for (_, qp) in planted(&[DEFINITE], 5) {
        let with = |key, value| contract::solve_with::<InteriorPoint<f64>>(&qp, key, value);
        let usual = solve(&qp);

        let loose = with("tolerance", "1e-2");
        assert!(loose.claim == Claim::Optimal && loose.iterations < usual.iterations);
        let cut_short = with("max_iterations", "3");
        assert_eq!((cut_short.claim, cut_short.iterations), (Claim::Stopped, 3));
    }

    let answers = |key, value| -> Vec<_> {
        let problems = planted(&[DEFINITE, SINGULAR, LINEAR], 8);
        problems.map(|(_, qp)| contract::solve_with::<InteriorPoint<f64>>(&qp, key, value)).collect()
    };
    let iterations = |key, value| answers(key, value).iter().map(|answer| answer.iterations).sum::<u64>();
    // Heavy proximal terms shorten the steps, and correctors lengthen them.
    assert!(iterations("regularisation", "0.5") > iterations("regularisation", "1e-6"));
    assert!(iterations("correctors", "5") < iterations("correctors", "0"));
    // Refining the linear solves alters the last digits.
    let points = |steps| answers("refinement_steps", steps).into_iter().map(|answer| answer.x);
    assert!(points("5").ne(points("0")));
}

#[test]
fn refuses_a_malformed_problem() {
    contract::refuses_crossed_bounds::<InteriorPoint<f64>>();
}

#[test]
fn builtin_oracles_are_found_by_name() {
    for name in BUILTIN {
        for precision in [Precision::F32, Precision::F64, Precision::F64x2] {
            let oracle = builtin(name, precision).unwrap();
            assert_eq!((oracle.info().name.as_str(), oracle.precision()), (*name, precision));
        }
    }
    assert!(builtin("simplex", Precision::F64).is_none());
}
