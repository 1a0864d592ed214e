//! The checks that every oracle must pass, each on a new oracle of the type `O`.

use std::time::Duration;

use qprefine::oracle::{Answer, Claim, Effort, Oracle, OracleError, Qp, Request};
use qprefine::scalar::Float;

use super::cases::{self, DEFINITE, LINEAR, SINGULAR};
use super::working_set::assert_optimal;
use super::{Plant, dense, kkt_error, planted};

pub(crate) fn solve<O: Oracle<f64> + Default>(qp: &Qp<f64>) -> Answer<f64> {
    O::default().solve(qp, &Request::default()).unwrap()
}

/// Planted problems with one oracle's answers, a quarter of them from its reliable mode.
pub(crate) fn planted_answers<F: Float>(
    mut oracle: impl Oracle<F>,
    plants: &[Plant],
    seeds: u64,
) -> impl Iterator<Item = (Qp<F>, Answer<F>)> {
    planted(plants, seeds).map(move |(seed, qp)| {
        let (qp, mut request) = (qp.convert::<F>(), Request::default());
        request.effort = if seed % 4 == 3 { Effort::Reliable } else { Effort::Fast };
        let answer = oracle.solve(&qp, &request).unwrap();
        (qp, answer)
    })
}

pub(crate) fn recognises_problems_without_solution<O: Oracle<f64> + Default>() {
    for (qp, claim) in cases::without_solution() {
        let answer = solve::<O>(&qp);
        assert!(answer.claim == claim && answer.iterations <= 20, "{qp:?}: {answer:?}");
    }
}

pub(crate) fn finds_distant_solutions<O: Oracle<f64> + Default>(tolerance: f64) {
    for (qp, expected) in cases::with_distant_solution() {
        let answer = solve::<O>(&qp);
        let error = (answer.x[0] / expected - 1.0).abs();
        assert!(answer.claim == Claim::Optimal && error < tolerance, "{qp:?}: {answer:?}");
    }
}

/// For an oracle with working sets. Dependent rows that disagree by `inconsistency` are infeasible.
pub(crate) fn tells_rounding_from<O: Oracle<f64> + Default>(inconsistency: f64) {
    for (_, qp) in planted(&[SINGULAR, LINEAR], 20) {
        let disagreeing_by = |error: f64| {
            let mut qp = qp.clone();
            qp.rhs[SINGULAR.rows] += error;
            qp
        };
        for error in [1e-15, 1e-12, 1e-10] {
            let qp = disagreeing_by(error);
            assert_optimal(&qp, &solve::<O>(&qp), 1e-11 + 100.0 * error);
        }
        assert_eq!(solve::<O>(&disagreeing_by(inconsistency)).claim, Claim::Infeasible);
    }
}

/// Returns the problem, and the answer at each limit.
pub(crate) fn stops_at_each_limit<O: Oracle<f64> + Default>() -> (Qp<f64>, [Answer<f64>; 4]) {
    let (qp, mut oracle) = (DEFINITE.grow(0), O::default());
    let mut requests = [Request::default(); 4];
    requests[0].iteration_limit = Some(2);
    requests[1].time_limit = Some(Duration::ZERO);
    requests[2].interrupt = Some(&|| true);
    oracle.set_option("max_iterations", "3").unwrap();
    let answers = requests.map(|request| oracle.solve(&qp, &request).unwrap());
    for (answer, iterations) in answers.iter().zip([2, 0, 0, 3]) {
        assert_eq!((answer.claim, answer.iterations), (Claim::Stopped, iterations));
        assert!(kkt_error(&qp, answer).is_finite());
    }
    (qp, answers)
}

/// The answer of a new oracle with one option set.
pub(crate) fn solve_with<O: Oracle<f64> + Default>(qp: &Qp<f64>, key: &str, value: &str) -> Answer<f64> {
    let mut oracle = O::default();
    oracle.set_option(key, value).unwrap();
    oracle.solve(qp, &Request::default()).unwrap()
}

/// The oracle has just these options, each with a value that it takes and one that it refuses.
pub(crate) fn has_options<O: Oracle<f64> + Default>(options: &[(&str, &str, &str)]) {
    let refusal = |key: &str, value: &str| match O::default().set_option(key, value) {
        Err(OracleError::BadOption(message)) => message,
        other => panic!("{key}={value} gave {other:?}"),
    };
    let keys: Vec<_> = options.iter().map(|option| option.0).collect();
    assert_eq!(
        refusal("tolerence", "1e-3"),
        format!("unknown option `tolerence`: choose from accuracy, {}", keys.join(", "))
    );
    for (key, good, bad) in options {
        O::default().set_option(key, good).unwrap();
        assert!(refusal(key, bad).contains(key));
    }
}

pub(crate) fn refuses_crossed_bounds<O: Oracle<f64> + Default>() {
    let crossed = dense(&[], &[1.0], &[], &[], &[(1.0, 0.0)]);
    assert!(O::default().solve(&crossed, &Request::default()).is_err());
}
