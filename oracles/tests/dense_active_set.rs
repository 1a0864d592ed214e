//! The dense active-set oracle, judged by residuals that the tests compute.

mod common;

use std::time::Duration;

use common::cases::{self, DEFINITE, LINEAR, SINGULAR};
use common::working_set::{assert_optimal, hot};
use common::{INF, Plant, dense, kkt_error, planted};
use qprefine::oracle::{Activity, Answer, Claim, Effort, Oracle, OracleError, Qp, Request};
use qprefine::scalar::{DoubleDouble, Float};
use qprefine::sparse::SparseMatrix;
use qprefine_oracles::DenseActiveSet;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const PLANTS: [Plant; 3] = [DEFINITE, SINGULAR, LINEAR];

fn solve(qp: &Qp<f64>) -> Answer<f64> {
    DenseActiveSet::<f64>::default().solve(qp, &Request::default()).unwrap()
}

fn finds_planted_optima<F: Float>(mut oracle: impl Oracle<F>, plants: &[Plant], seeds: u64, tolerance: f64) {
    for (seed, qp) in planted(plants, seeds) {
        let (qp, mut request) = (qp.convert::<F>(), Request::default());
        request.effort = if seed % 4 == 3 { Effort::Reliable } else { Effort::Fast };
        let answer = oracle.solve(&qp, &request).unwrap();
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
        // A zoom: the solution changes, and inactive bounds and the costs of active ones become huge.
        for vector in [&mut qp.cost, &mut qp.rhs, &mut qp.lower, &mut qp.upper] {
            vector.iter_mut().for_each(|value| *value *= 3.0);
        }
        for (j, activity) in working_set.iter().enumerate() {
            match activity {
                Activity::Lower => qp.cost[j] += 1e100,
                Activity::Upper => qp.cost[j] -= 1e100,
                _ => (qp.lower[j], qp.upper[j]) = (-1e100, 1e100),
            }
        }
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
    for (_, qp) in planted(&[SINGULAR, LINEAR], 20) {
        for error in [1e-15, 1e-12, 1e-10, 1e-3] {
            let mut qp = qp.clone();
            qp.rhs[SINGULAR.rows] += error;
            if error < 1e-6 {
                assert_optimal(&qp, &solve(&qp), 1e-11 + 100.0 * error);
            } else {
                assert_eq!(solve(&qp).claim, Claim::Infeasible);
            }
        }
    }
}

#[test]
fn finds_a_stationary_point_of_an_indefinite_problem() {
    for qp in (0..100).map(cases::mildly_indefinite) {
        assert_optimal(&qp, &solve(&qp), 1e-10);
    }
}

#[test]
fn recognises_infeasible_and_unbounded_problems() {
    let ray_but_no_point = dense(&[], &[-1e6, 0.0], &[vec![0.0, 1.0]], &[-1.0], &[(0.0, INF); 2]);
    for (qp, claim) in cases::without_solution().into_iter().chain([(ray_but_no_point, Claim::Infeasible)]) {
        assert_eq!(solve(&qp).claim, claim, "{qp:?}");
    }
}

#[test]
fn does_not_mistake_a_distant_solution_for_none() {
    for (qp, expected) in cases::with_distant_solution() {
        let answer = solve(&qp);
        assert!(answer.claim == Claim::Optimal && (answer.x[0] / expected - 1.0).abs() < 1e-9, "{answer:?}");
    }
}

#[test]
fn stops_at_each_limit_and_can_resume() {
    let (qp, mut oracle) = (DEFINITE.grow(0), DenseActiveSet::<f64>::default());
    let mut requests = [Request::default(); 4];
    requests[0].iteration_limit = Some(2);
    requests[1].time_limit = Some(Duration::ZERO);
    requests[2].interrupt = Some(&|| true);
    oracle.set_option("max_iterations", "3").unwrap();
    for (request, iterations) in requests.iter().zip([2, 0, 0, 3]) {
        let answer = oracle.solve(&qp, request).unwrap();
        assert_eq!((answer.claim, answer.iterations), (Claim::Stopped, iterations));
        assert!(kkt_error(&qp, &answer).is_finite());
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
    let (qp, mut oracle) = (DEFINITE.grow(0), DenseActiveSet::<f64>::default());
    for (key, value) in [("tolerence", "1e-3"), ("pivot_tolerance", "1"), ("refresh_interval", "-1")] {
        let error = oracle.set_option(key, value).unwrap_err();
        assert!(matches!(&error, OracleError::BadOption(message) if message.contains(key)), "{error}");
    }
    assert!(oracle.solve(&dense(&[], &[1.0], &[], &[], &[(1.0, 0.0)]), &Request::default()).is_err());
    assert!(oracle.solve(&qp, &hot(&[Activity::Free])).is_err());
    oracle.set_option("tolerance", "0.5").unwrap();
    assert!(oracle.solve(&qp, &Request::default()).unwrap().iterations < solve(&qp).iterations);
}
