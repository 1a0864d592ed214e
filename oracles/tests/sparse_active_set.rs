//! The sparse active-set oracle, judged by residuals that the tests compute.

mod common;

use common::cases::{self, DEFINITE, LINEAR, SINGULAR};
use common::working_set::{assert_optimal, hot, zoom};
use common::{INF, Plant, contract, planted};
use qprefine::oracle::{Activity, Answer, Oracle, Qp, Request};
use qprefine::scalar::{DoubleDouble, Float};
use qprefine::sparse::SparseMatrix;
use qprefine_oracles::SparseActiveSet;

const SUPERNODAL: Plant = Plant { variables: 160, rows: 60, rank: 100, density: 0.3, ..SINGULAR };

fn solve(qp: &Qp<f64>) -> Answer<f64> {
    contract::solve::<SparseActiveSet<f64>>(qp)
}

fn finds_planted_optima<F: Float>(oracle: impl Oracle<F>, plants: &[Plant], seeds: u64, tolerance: f64) {
    for (qp, answer) in contract::planted_answers(oracle, plants, seeds) {
        assert_optimal(&qp, &answer, tolerance);
    }
}

#[test]
fn solves_in_f32() {
    finds_planted_optima(SparseActiveSet::<f32>::default(), &[DEFINITE, SINGULAR, LINEAR], 40, 2e-3);
}

#[test]
fn solves_in_f64() {
    finds_planted_optima(SparseActiveSet::<f64>::default(), &[DEFINITE, SINGULAR, LINEAR], 100, 1e-11);
    finds_planted_optima(SparseActiveSet::<f64>::default(), &[SUPERNODAL], 2, 1e-10);
}

#[test]
fn solves_in_double_double() {
    finds_planted_optima(
        SparseActiveSet::<DoubleDouble>::default(),
        &[DEFINITE, SINGULAR, LINEAR],
        20,
        1e-24,
    );
}

#[test]
fn huge_bounds_and_costs_spoil_nothing() {
    for window in [1e3, 1e30, 1e100, 1e300] {
        let plants = [DEFINITE, SINGULAR, LINEAR].map(|plant| Plant { window: Some(window), ..plant });
        finds_planted_optima(SparseActiveSet::<f64>::default(), &plants, 30, 1e-11);
    }
}

#[test]
fn an_unchanged_active_set_nearly_always_takes_no_pivot_and_no_factorisation() {
    let mut with_work = 0;
    for (_, mut qp) in planted(&[DEFINITE, SINGULAR, LINEAR], 300) {
        let mut oracle = SparseActiveSet::<f64>::default();
        let first = oracle.solve(&qp, &Request::default()).unwrap();
        let (set, work) = (first.working_set.unwrap(), (oracle.factorisations(), oracle.updates()));
        assert!(first.iterations > 0 && work.0 > 0);
        zoom(&mut qp, &set);
        let second = oracle.solve(&qp, &hot(&set)).unwrap();
        assert_optimal(&qp, &second, 1e-11);
        with_work += usize::from(
            (second.iterations, oracle.factorisations(), oracle.updates()) != (0, work.0, work.1),
        );
        assert_eq!(second.working_set, Some(set));
    }
    // The tolerance is near the rounding error, which now and then calls for fresh factors.
    assert!(with_work < 9, "{with_work} of 900");
}

#[test]
fn starts_from_any_working_set() {
    let places = [Activity::Lower, Activity::Upper, Activity::Held, Activity::Free];
    for (seed, qp) in planted(&[DEFINITE, LINEAR].map(|plant| Plant { window: Some(1e100), ..plant }), 50) {
        let set: Vec<_> = (0..qp.variables()).map(|j| places[(j / 7 * j + seed as usize) % 4]).collect();
        assert_optimal(&qp, &SparseActiveSet::<f64>::default().solve(&qp, &hot(&set)).unwrap(), 1e-10);
    }
}

/// The nearest increasing sequence to a wave, with a slack variable for each rise.
fn isotonic(length: usize) -> Qp<f64> {
    let n = 2 * length - 1;
    let rows = (0..length - 1).flat_map(|i| [(i, i, -1.0), (i, i + 1, 1.0), (i, length + i, -1.0)]);
    let wave = |j: usize| j as f64 / 100.0 + (j as f64 / 9.0).sin();
    Qp {
        hessian: SparseMatrix::from_triplets(n, n, (0..length).map(|j| (j, j, 1.0)).collect()).unwrap(),
        cost: (0..n).map(|j| if j < length { -wave(j) } else { 0.0 }).collect(),
        matrix: SparseMatrix::from_triplets(length - 1, n, rows.collect()).unwrap(),
        rhs: vec![0.0; length - 1],
        lower: (0..n).map(|j| if j < length { -INF } else { 0.0 }).collect(),
        upper: vec![INF; n],
    }
}

#[test]
fn changes_thousands_of_bounds_in_a_few_steps() {
    let qp = isotonic(10_000);
    let answer = solve(&qp);
    assert_optimal(&qp, &answer, 1e-11);
    let active = answer.working_set.unwrap().iter().filter(|&&place| place == Activity::Lower).count();
    assert!(active > 5_000 && answer.iterations < 100, "{active} bounds in {} steps", answer.iterations);
}

#[test]
fn updates_replace_factorisations_and_need_no_refinement() {
    for qp in [isotonic(100), SUPERNODAL.grow(0)] {
        let [fresh, updated] = ["0", "500"].map(|limit| {
            let mut oracle = SparseActiveSet::<f64>::default();
            oracle.set_option("max_updates", limit).unwrap();
            oracle.set_option("refinement_steps", "0").unwrap();
            let answer = oracle.solve(&qp, &Request::default()).unwrap();
            assert_optimal(&qp, &answer, 1e-10);
            (answer.iterations, oracle.factorisations(), oracle.updates())
        });
        assert!(fresh.2 == 0 && updated.2 > 0 && updated.1 < fresh.1, "{fresh:?}, {updated:?}");
        assert_eq!(fresh.0, updated.0);
    }
}

#[test]
fn solves_problems_with_parts_missing() {
    cases::with_parts_missing().iter().for_each(|qp| assert_optimal(qp, &solve(qp), 1e-12));
}

#[test]
fn does_not_cycle_on_beales_example() {
    let (qp, vertex) = cases::beale();
    assert_optimal(&qp, &SparseActiveSet::<f64>::default().solve(&qp, &hot(&vertex)).unwrap(), 1e-12);
}

#[test]
fn tells_rounding_from_inconsistency_in_dependent_rows() {
    contract::tells_rounding_from::<SparseActiveSet<f64>>(1e-2);
}

#[test]
fn finds_a_stationary_point_of_an_indefinite_problem() {
    (0..100).map(cases::mildly_indefinite).for_each(|qp| assert_optimal(&qp, &solve(&qp), 1e-10));
}

#[test]
fn recognises_infeasible_and_unbounded_problems() {
    contract::recognises_problems_without_solution::<SparseActiveSet<f64>>();
}

#[test]
fn does_not_mistake_a_distant_solution_for_none() {
    contract::finds_distant_solutions::<SparseActiveSet<f64>>(1e-5);
}

#[test]
fn stops_at_each_limit() {
    contract::stops_at_each_limit::<SparseActiveSet<f64>>();
}

#[test]
fn refuses_bad_options_and_malformed_input() {
    contract::has_options::<SparseActiveSet<f64>>(&[
        ("tolerance", "1e-9", "NaN"),
        ("max_iterations", "0", "1.5"),
        ("regularisation", "1e-6", "0"),
        ("max_updates", "0", "-1"),
        ("refinement_steps", "200", "201"),
    ]);
    contract::refuses_crossed_bounds::<SparseActiveSet<f64>>();
    assert!(SparseActiveSet::<f64>::default().solve(&DEFINITE.grow(0), &hot(&[Activity::Free])).is_err());
}
