//! The dense active-set oracle, judged by residuals that the tests compute.

mod common;

use common::cases::{self, DEFINITE, LINEAR, SINGULAR};
use common::working_set::{assert_optimal, hot, zoom};
use common::{INF, Plant, contract, dense, planted};
use qprefine::oracle::{Activity, Answer, Claim, Oracle, OracleError, Qp, Request};
use qprefine::scalar::{DoubleDouble, Float};
use qprefine::sparse::SparseMatrix;
use qprefine_oracles::DenseActiveSet;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const PLANTS: [Plant; 3] = [DEFINITE, SINGULAR, LINEAR];

fn solve(qp: &Qp<f64>) -> Answer<f64> {
    contract::solve::<DenseActiveSet<f64>>(qp)
}

fn finds_planted_optima<F: Float>(oracle: impl Oracle<F>, plants: &[Plant], seeds: u64, tolerance: f64) {
    for (qp, answer) in contract::planted_answers(oracle, plants, seeds) {
        assert_optimal(&qp, &answer, tolerance);
        assert!(answer.iterations <= 4 * (qp.variables() + qp.rows()) as u64, "{}", answer.iterations);
    }
}

#[test]
fn solves_in_each_precision() {
    finds_planted_optima(DenseActiveSet::<f32>::default(), &PLANTS, 100, 2e-3);
    finds_planted_optima(DenseActiveSet::<f64>::default(), &PLANTS, 200, 1e-11);
    finds_planted_optima(DenseActiveSet::<DoubleDouble>::default(), &PLANTS, 20, 1e-26);
}

#[test]
fn huge_bounds_and_costs_cost_no_accuracy() {
    let within = |window| PLANTS.map(|plant| Plant { window: Some(window), ..plant });
    for window in [1e3, 1e9, 1e100, 1e300] {
        finds_planted_optima(DenseActiveSet::<f64>::default(), &within(window), 50, 1e-11);
    }
    finds_planted_optima(DenseActiveSet::<f32>::default(), &within(1e34), 20, 2e-3);
    finds_planted_optima(DenseActiveSet::<DoubleDouble>::default(), &within(1e300), 5, 1e-26);
}

#[test]
fn updates_keep_the_factors_accurate() {
    let plants = [0, 40, 200].map(|rank| Plant { variables: 160, rows: 60, rank, density: 0.3, ..SINGULAR });
    for (_, qp) in planted(&plants, 2) {
        let mut oracle = DenseActiveSet::<f64>::default();
        let answer = oracle.solve(&qp, &Request::default()).unwrap();
        assert_optimal(&qp, &answer, 1e-10);
        assert!(answer.iterations > 20 && oracle.factorisations() == 1, "{}", oracle.factorisations());
    }
}

#[test]
fn an_unchanged_active_set_takes_no_pivot_and_no_factorisation() {
    for (_, mut qp) in planted(&PLANTS, 30) {
        let mut oracle = DenseActiveSet::<f64>::default();
        let working_set = oracle.solve(&qp, &Request::default()).unwrap().working_set.unwrap();
        let factorisations = oracle.factorisations();
        zoom(&mut qp, &working_set);
        let answer = oracle.solve(&qp, &hot(&working_set)).unwrap();
        assert_optimal(&qp, &answer, 1e-11);
        assert_eq!((answer.iterations, oracle.factorisations()), (0, factorisations));
        assert_eq!(answer.working_set, Some(working_set));
    }
}

#[test]
fn a_nearby_problem_takes_few_pivots_and_no_factorisation() {
    let (mut hot_pivots, mut cold_pivots) = (0, 0);
    for (seed, mut qp) in planted(&[DEFINITE], 30) {
        let (mut oracle, mut rng) = (DenseActiveSet::<f64>::default(), ChaCha8Rng::seed_from_u64(seed));
        let working_set = oracle.solve(&qp, &Request::default()).unwrap().working_set.unwrap();
        qp.cost.iter_mut().for_each(|cost| *cost += rng.random_range(-2.0..2.0));
        let answer = oracle.solve(&qp, &hot(&working_set)).unwrap();
        assert_optimal(&qp, &answer, 1e-11);
        assert_eq!(oracle.factorisations(), 1);
        (hot_pivots, cold_pivots) = (hot_pivots + answer.iterations, cold_pivots + solve(&qp).iterations);
    }
    assert!(0 < hot_pivots && 4 * hot_pivots < cold_pivots, "{hot_pivots} against {cold_pivots}");
}

#[test]
fn repairs_any_working_set_and_ignores_a_wrong_hint() {
    let activities = [Activity::Free, Activity::Lower, Activity::Upper, Activity::Held];
    let mut oracle = DenseActiveSet::<f64>::default();
    for window in [None, Some(1e100)] {
        for (seed, qp) in planted(&PLANTS.map(|plant| Plant { window, ..plant }), 50) {
            let mut rng = ChaCha8Rng::seed_from_u64(seed);
            let mut pick = || activities[rng.random_range(0..=seed as usize % 4)];
            let working_set: Vec<_> = (0..qp.variables()).map(|_| pick()).collect();
            assert_optimal(&qp, &oracle.solve(&qp, &hot(&working_set)).unwrap(), 1e-10);
        }
    }
}

#[test]
fn solves_problems_with_parts_missing() {
    cases::with_parts_missing().iter().for_each(|qp| assert_optimal(qp, &solve(qp), 1e-14));
}

#[test]
fn does_not_cycle_at_degenerate_vertices() {
    let (qp, vertex) = cases::beale();
    assert_optimal(&qp, &DenseActiveSet::<f64>::default().solve(&qp, &hot(&vertex)).unwrap(), 1e-14);

    // An assignment problem with many equal costs: its vertices are degenerate and its rows dependent.
    let (side, n) = (12, 144);
    let row = |i: usize| (0..n).map(|j| f64::from(j / side == i || side + j % side == i)).collect();
    let cost: Vec<f64> = (0..n).map(|j| (j * j % 7 % 3) as f64).collect();
    let qp = dense(&[], &cost, &(0..2 * side).map(row).collect::<Vec<_>>(), &[1.0; 24], &vec![(0.0, INF); n]);
    assert_optimal(&qp, &solve(&qp), 1e-14);
}

#[test]
fn a_degenerate_optimum_has_a_full_basis() {
    // The second row holds at the start, so the path never needs a variable for it.
    let rows = [vec![1.0, 0.0, 0.0], vec![0.0, 1.0, -1.0]];
    let qp = dense(&[], &[2.0, 1.0, 1.0], &rows, &[1.0, 0.0], &[(0.0, INF); 3]);
    let answer = solve(&qp);
    assert_optimal(&qp, &answer, 1e-14);
    assert_eq!(answer.working_set.unwrap().iter().filter(|&&place| place == Activity::Free).count(), 2);
}

#[test]
fn tells_rounding_from_inconsistency_in_dependent_rows() {
    contract::tells_rounding_from::<DenseActiveSet<f64>>(1e-3);
}

#[test]
fn finds_a_stationary_point_of_an_indefinite_problem() {
    for qp in (0..100).map(cases::mildly_indefinite) {
        assert_optimal(&qp, &solve(&qp), 1e-10);
    }
}

#[test]
fn recognises_infeasible_and_unbounded_problems() {
    contract::recognises_problems_without_solution::<DenseActiveSet<f64>>();
    let ray_but_no_point = dense(&[], &[-1e6, 0.0], &[vec![0.0, 1.0]], &[-1.0], &[(0.0, INF); 2]);
    assert_eq!(solve(&ray_but_no_point).claim, Claim::Infeasible);
}

#[test]
fn does_not_mistake_a_distant_solution_for_none() {
    contract::finds_distant_solutions::<DenseActiveSet<f64>>(1e-9);
}

#[test]
fn stops_at_each_limit_and_can_resume() {
    let (qp, answers) = contract::stops_at_each_limit::<DenseActiveSet<f64>>();
    for answer in answers {
        let resumed = DenseActiveSet::<f64>::default().solve(&qp, &hot(&answer.working_set.unwrap()));
        assert_optimal(&qp, &resumed.unwrap(), 1e-11);
    }
}

/// Minimises `½‖x‖²` with `x₀ + … ≥ i` for each row `i`. Every row has a slack variable.
fn inequalities(variables: usize, rows: usize) -> Qp<f64> {
    let n = variables + rows;
    let row = |i: usize| (0..variables).map(move |j| (i, j, 1.0)).chain([(i, variables + i, -1.0)]);
    Qp {
        hessian: SparseMatrix::from_triplets(n, n, (0..variables).map(|j| (j, j, 1.0)).collect()).unwrap(),
        cost: vec![0.0; n],
        matrix: SparseMatrix::from_triplets(rows, n, (0..rows).flat_map(row).collect()).unwrap(),
        rhs: (0..rows).map(|i| i as f64).collect(),
        lower: vec![0.0; n],
        upper: vec![INF; n],
    }
}

#[test]
fn refuses_what_does_not_fit_in_memory_but_stores_nothing_for_slacks() {
    let mut oracle = DenseActiveSet::<f64>::default();
    let error = oracle.solve(&inequalities(100_000, 1), &Request::default()).unwrap_err();
    assert!(matches!(&error, OracleError::Unsupported(text) if text.contains("memory_limit")), "{error}");

    oracle.set_option("memory_limit", "1").unwrap();
    assert!(oracle.solve(&inequalities(1_000, 1), &Request::default()).is_err());
    let tall = inequalities(4, 10_000);
    assert_optimal(&tall, &oracle.solve(&tall, &Request::default()).unwrap(), 1e-10);
}

#[test]
fn obeys_good_options_and_refuses_bad_input() {
    contract::has_options::<DenseActiveSet<f64>>(&[
        ("tolerance", "1e-9", "NaN"),
        ("pivot_tolerance", "1e-9", "1"),
        ("max_iterations", "0", "1.5"),
        ("refresh_interval", "0", "-1"),
        ("memory_limit", "64", "1GiB"),
    ]);
    contract::refuses_crossed_bounds::<DenseActiveSet<f64>>();
    assert!(DenseActiveSet::<f64>::default().solve(&DEFINITE.grow(0), &hot(&[Activity::Free])).is_err());

    for (_, qp) in planted(&[DEFINITE], 5) {
        let with = |key, value| contract::solve_with::<DenseActiveSet<f64>>(&qp, key, value);
        let usual = solve(&qp);

        assert!(with("tolerance", "0.5").iterations < usual.iterations);
        // Sound pivots count as zero, so the path is another.
        assert_ne!(with("pivot_tolerance", "0.9").iterations, usual.iterations);
        let cut_short = with("max_iterations", "3");
        assert_eq!((cut_short.claim, cut_short.iterations), (Claim::Stopped, 3));
    }

    // No answer shows `refresh_interval`, so the homotopy has its own test of that.
    let (wide, mut oracle) = (inequalities(400, 1), DenseActiveSet::<f64>::default());
    oracle.set_option("memory_limit", "1").unwrap();
    assert!(matches!(oracle.solve(&wide, &Request::default()), Err(OracleError::Unsupported(_))));
    oracle.set_option("memory_limit", "64").unwrap();
    assert_eq!(oracle.solve(&wide, &Request::default()).unwrap().claim, Claim::Optimal);
}
