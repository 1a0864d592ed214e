//! What a solve does when its oracle stops gaining on a problem whose calls are costly.

use qprefine::oracle::{AnyOracle, OracleError};
use qprefine::refine::{Boost, Event};
use qprefine::scalar::{DoubleDouble, Precision};
use qprefine::{Outcome, Problem, Refiner, Settings, Status};
use qprefine_oracles::InteriorPoint;

use crate::mock::tampered;
use crate::number;

/// Minimises the sum of `3xⱼ²/2 − xⱼ` over `x ≥ 0`.
fn thirds(variables: usize) -> Problem {
    let builder = Problem::builder(variables).sparse_hessian((0..variables).map(|j| (j, j, 3)));
    builder.cost(vec![-1; variables]).nonnegative().build().unwrap()
}

fn afresh(largest: usize) -> Boost {
    Boost::Afresh { oracle: AnyOracle::new(InteriorPoint::<DoubleDouble>::default()), largest }
}

/// Refines with an oracle that answers only once, and counts the boosts that are made.
fn refine(problem: &Problem, boosts: Vec<Boost>) -> (Outcome, usize) {
    let (tiring, _) = tampered(InteriorPoint::<f64>::default(), |call, answer| {
        if call == 0 { Ok(answer) } else { Err(OracleError::Failed("tired".into())) }
    });
    let mut made = 0;
    let observer = |event: Event<'_>| made += usize::from(matches!(event, Event::Boost(_)));
    let refiner = Refiner::new(tiring).settings(Settings::to_tolerance(1e-100)).observer(observer);
    let outcome = boosts.into_iter().fold(refiner, Refiner::boost).solve(problem).unwrap();
    (outcome, made)
}

#[test]
fn a_fresh_start_begins_at_the_origin_and_is_skipped_on_a_larger_problem() {
    let (outcome, made) = refine(&thirds(300), vec![afresh(299), afresh(300)]);
    assert!(outcome.is_reached() && made == 1);
    let rounds = &outcome.record.rounds;
    let fresh = rounds.iter().find(|round| round.precision == Precision::F64x2).unwrap();
    assert_eq!(fresh.scale, rounds[0].scale);

    let (outcome, made) = refine(&thirds(300), vec![afresh(299)]);
    assert!(!outcome.is_reached() && made == 0);
}

#[test]
fn a_solve_that_only_refines_tries_the_exact_answer_before_a_costly_fresh_start() {
    let (outcome, made) = refine(&thirds(300), vec![afresh(usize::MAX), Boost::ExactPivoting]);
    assert_eq!((outcome.solution.status(), made, outcome.record.pivots), (Status::Optimal, 0, 0));
    assert_eq!(outcome.solution.x()[0], number("1/3"));

    let (outcome, made) = refine(&thirds(100), vec![afresh(usize::MAX), Boost::ExactPivoting]);
    assert_eq!((outcome.solution.status(), made), (Status::Approximate, 1));
}
