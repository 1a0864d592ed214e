//! The sparse active-set oracle, judged by residuals that the tests compute.

mod common;

use std::time::Duration;

use common::{INF, Plant, dense, kkt_error};
use qprefine::oracle::{Activity, Answer, Claim, Effort, Oracle, OracleError, Qp, Request, Reuse};
use qprefine::scalar::{DoubleDouble, Float};
use qprefine::sparse::SparseMatrix;
use qprefine_oracles::SparseActiveSet;

const DEFINITE: Plant =
    Plant { variables: 30, rows: 10, dependent_rows: 0, rank: 60, density: 0.2, window: None };
const SINGULAR: Plant = Plant { rank: 6, dependent_rows: 4, ..DEFINITE };
const LINEAR: Plant = Plant { rank: 0, ..SINGULAR };
const SUPERNODAL: Plant = Plant { variables: 160, rows: 60, rank: 100, density: 0.3, ..SINGULAR };

fn solve(qp: &Qp<f64>) -> Answer<f64> {
    SparseActiveSet::<f64>::default().solve(qp, &Request::default()).unwrap()
}

fn hot(working_set: &[Activity]) -> Request<'_> {
    let mut request = Request::default();
    (request.reuse, request.working_set) = (Reuse::Matrices, Some(working_set));
    request
}

/// The answer must solve the problem, and also the one whose only bounds are its working set.
#[track_caller]
fn assert_optimal<F: Float>(qp: &Qp<F>, answer: &Answer<F>, tolerance: f64) {
    let mut relaxed = qp.clone();
    for (j, place) in answer.working_set.as_ref().unwrap().iter().enumerate() {
        match place {
            Activity::Lower => assert_eq!(answer.x[j], qp.lower[j]),
            _ => relaxed.lower[j] = -F::INFINITY,
        }
        match place {
            Activity::Upper => assert_eq!(answer.x[j], qp.upper[j]),
            _ => relaxed.upper[j] = F::INFINITY,
        }
    }
    let error = kkt_error(qp, answer).max(kkt_error(&relaxed, answer));
    assert!(answer.claim == Claim::Optimal && error < tolerance, "{:?} with error {error:e}", answer.claim);
}

fn finds_planted_optima<F: Float>(mut oracle: impl Oracle<F>, plants: &[Plant], seeds: u64, tolerance: f64) {
    for (plant, seed) in plants.iter().flat_map(|plant| (0..seeds).map(move |seed| (plant, seed))) {
        println!("{plant:?}, seed {seed}");
        let mut request = Request::default();
        request.effort = if seed % 4 == 3 { Effort::Reliable } else { Effort::Fast };
        let qp = plant.grow(seed).convert::<F>();
        assert_optimal(&qp, &oracle.solve(&qp, &request).unwrap(), tolerance);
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
fn an_unchanged_active_set_takes_no_pivot_and_no_factorisation() {
    for (plant, seed) in [DEFINITE, SINGULAR, LINEAR].into_iter().flat_map(|p| (0..20).map(move |s| (p, s))) {
        let (mut qp, mut oracle) = (plant.grow(seed), SparseActiveSet::<f64>::default());
        let first = oracle.solve(&qp, &Request::default()).unwrap();
        let (set, work) = (first.working_set.unwrap(), (oracle.factorisations(), oracle.updates()));
        assert!(first.iterations > 0 && work.0 > 0);
        // The next problem is a zoom on the solution: slack bounds and active costs become huge.
        for vector in [&mut qp.cost, &mut qp.rhs, &mut qp.lower, &mut qp.upper] {
            vector.iter_mut().for_each(|value| *value *= 3.0);
        }
        for (j, place) in set.iter().enumerate() {
            match place {
                Activity::Lower => qp.cost[j] += 1e100,
                Activity::Upper => qp.cost[j] -= 1e100,
                _ => (qp.lower[j], qp.upper[j]) = (-1e100, 1e100),
            }
        }
        let second = oracle.solve(&qp, &hot(&set)).unwrap();
        assert_optimal(&qp, &second, 1e-11);
        assert_eq!((second.iterations, oracle.factorisations(), oracle.updates()), (0, work.0, work.1));
        assert_eq!(second.working_set, Some(set));
    }
}

#[test]
fn starts_from_any_working_set() {
    let places = [Activity::Lower, Activity::Upper, Activity::Held, Activity::Free];
    for (plant, seed) in [DEFINITE, LINEAR].into_iter().flat_map(|p| (0..20).map(move |s| (p, s))) {
        let qp = Plant { window: Some(1e100), ..plant }.grow(seed);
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
    for qp in [
        dense(&[], &[], &[], &[], &[]),
        dense(&[], &[], &[vec![]], &[0.0], &[]),
        dense(&[], &[0.0], &[], &[], &[(-INF, INF)]),
        dense(&[], &[1.0, -1.0], &[], &[], &[(2.0, INF), (-1.0, 7.0)]),
        dense(&[vec![2.0]], &[1.0], &[], &[], &[(-INF, INF)]),
        dense(&[], &[1.0], &[vec![10.0]], &[1.0], &[(0.1, 0.1)]),
        dense(&[], &[0.0, 0.0], &[vec![1.0, 1.0]], &[1.0], &[(0.0, INF); 2]),
    ] {
        assert_optimal(&qp, &solve(&qp), 1e-12);
    }
}

#[test]
fn does_not_cycle_on_beales_example() {
    let rows = [
        vec![1.0, 0.0, 0.0, 0.25, -8.0, -1.0, 9.0],
        vec![0.0, 1.0, 0.0, 0.5, -12.0, -0.5, 3.0],
        vec![0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0],
    ];
    let qp = dense(&[], &[0.0, 0.0, 0.0, -0.75, 20.0, -0.5, 6.0], &rows, &[0.0, 0.0, 1.0], &[(0.0, INF); 7]);
    let vertex: Vec<_> = (0..7).map(|j| if j < 3 { Activity::Free } else { Activity::Lower }).collect();
    assert_optimal(&qp, &SparseActiveSet::<f64>::default().solve(&qp, &hot(&vertex)).unwrap(), 1e-12);
}

#[test]
fn forgives_rounding_in_dependent_rows() {
    for (seed, error) in (0..20).zip([1e-15, 1e-12, 1e-10].into_iter().cycle()) {
        let mut qp = SINGULAR.grow(seed);
        qp.rhs[SINGULAR.rows] += error;
        assert_optimal(&qp, &solve(&qp), 1e-11 + 10.0 * error);
    }
}

#[test]
fn finds_a_stationary_point_of_an_indefinite_problem() {
    for seed in 0..20 {
        let mut qp = SINGULAR.grow(seed);
        qp.hessian = qp.hessian.map(|i, j, &value| if i == j { value - 1e-3 } else { value });
        qp.lower.iter_mut().chain(&mut qp.upper).for_each(|bound| *bound = bound.clamp(-10.0, 10.0));
        assert_optimal(&qp, &solve(&qp), 1e-10);
    }
}

#[test]
fn recognises_infeasible_and_unbounded_problems() {
    let (row, positive, free) = (vec![1.0, 1.0], [(0.0, INF); 2], [(-INF, INF); 2]);
    let flat = [vec![1.0, -1.0], vec![-1.0, 1.0]];
    for (qp, claim) in [
        (dense(&[], &[], &[vec![]], &[1.0], &[]), Claim::Infeasible),
        (dense(&[], &[1.0, 2.0], &[vec![1.0, 3.0]], &[-1.0], &positive), Claim::Infeasible),
        (dense(&flat, &[0.0, 0.0], &[row.clone(), row], &[1.0, 2.0], &free), Claim::Infeasible),
        (dense(&[], &[-1.0, 0.0], &[vec![1.0, -1.0]], &[1.0], &positive), Claim::Unbounded),
        (dense(&flat, &[-1.0, 0.0], &[], &[], &positive), Claim::Unbounded),
    ] {
        let answer = solve(&qp);
        assert!(answer.claim == claim && answer.iterations <= 20, "{qp:?}: {answer:?}");
    }
}

#[test]
fn does_not_mistake_a_distant_solution_for_none() {
    let positive = [(0.0, INF); 2];
    for (qp, expected) in [
        (dense(&[], &[1.0, 1.0], &[vec![1e-9, -1.0]], &[1e3], &positive), 1e12),
        (dense(&[vec![1e-12, 0.0]], &[-1.0, 1.0], &[], &[], &positive), 1e12),
        (dense(&[], &[-1.0, 0.0], &[vec![1.0, -1.0]], &[0.0], &[(0.0, INF), (0.0, 1e12)]), 1e12),
        (dense(&[], &[1.0, 0.0], &[vec![1.0, -1.0], vec![1.0, -1.00001]], &[1.0, 0.0], &positive), 100_001.0),
    ] {
        let answer = solve(&qp);
        assert!(answer.claim == Claim::Optimal && (answer.x[0] / expected - 1.0).abs() < 1e-5, "{answer:?}");
    }
}

#[test]
fn a_wrong_hint_does_no_harm() {
    let (first, mut oracle) = (SINGULAR.grow(1), SparseActiveSet::<f64>::default());
    let new_values = Qp { hessian: first.hessian.map(|_, _, value| 3.0 * value), ..first.clone() };
    for qp in [first, new_values, LINEAR.grow(3), Plant { variables: 12, ..LINEAR }.grow(2)] {
        let set = vec![Activity::Free; qp.variables()];
        assert_optimal(&qp, &oracle.solve(&qp, &hot(&set)).unwrap(), 1e-11);
    }
}

#[test]
fn stops_at_each_limit() {
    let (qp, mut oracle) = (DEFINITE.grow(0), SparseActiveSet::<f64>::default());
    let mut requests = [Request::default(); 4];
    requests[0].iteration_limit = Some(2);
    requests[1].time_limit = Some(Duration::ZERO);
    requests[2].interrupt = Some(&|| true);
    oracle.set_option("max_iterations", "3").unwrap();
    for (request, iterations) in requests.iter().zip([2, 0, 0, 3]) {
        let answer = oracle.solve(&qp, request).unwrap();
        assert_eq!((answer.claim, answer.iterations), (Claim::Stopped, iterations));
        assert!(kkt_error(&qp, &answer).is_finite());
    }
}

#[test]
fn refuses_bad_options_and_malformed_input() {
    let mut oracle = SparseActiveSet::<f64>::default();
    for (key, value) in [("tolerence", "1e-3"), ("regularisation", "0"), ("max_updates", "-1")] {
        let error = oracle.set_option(key, value).unwrap_err();
        assert!(matches!(&error, OracleError::BadOption(message) if message.contains(key)), "{error}");
    }
    assert!(oracle.solve(&dense(&[], &[1.0], &[], &[], &[(1.0, 0.0)]), &Request::default()).is_err());
    assert!(oracle.solve(&DEFINITE.grow(0), &hot(&[Activity::Free])).is_err());
}
