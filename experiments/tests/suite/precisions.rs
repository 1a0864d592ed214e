//! The oracles in floats of few bits and of many.

use qprefine::oracle::AnyOracle;
use qprefine::refine::{Boost, Record};
use qprefine::scalar::{Precision, Wide};
use qprefine::{Problem, Rational, Refiner, Settings};
use qprefine_experiments::generate::Planted;
use qprefine_oracles::{BUILTIN, boosts, builtin};

use crate::number;

/// Problem 76 of Hock and Schittkowski.
fn hs76() -> Problem {
    hs76_with_cost(["-1", "-3", "1", "-1"].map(number))
}

fn hs76_with_cost(cost: [Rational; 4]) -> Problem {
    let hessian = [[2, 0, -1, 0], [0, 1, 0, 0], [-1, 0, 2, 1], [0, 0, 1, 1]];
    let objective = Problem::builder(4).hessian(hessian).cost(cost).nonnegative();
    objective
        .at_most([1, 2, 1, 1], 5)
        .at_most([3, 1, 2, -1], 4)
        .at_least([0, 1, 4, 0], "1.5")
        .build()
        .unwrap()
}

/// The record of a solve by this oracle alone, which must reach 1e-100.
fn refine(oracle: AnyOracle, problem: &Problem) -> Record {
    let (name, precision) = (format!("{oracle:?}"), oracle.precision());
    let outcome = Refiner::from(oracle).settings(Settings::to_tolerance(1e-100)).solve(problem).unwrap();
    let violation = outcome.solution.violations().map(|violations| Wide::from(violations.max()));
    assert!(
        violation.is_some_and(|violation| violation <= Wide::from(1e-100)),
        "{name}: {:?}",
        outcome.record.stop
    );
    assert!(outcome.record.rounds.iter().all(|round| round.precision == precision));
    outcome.record
}

#[test]
fn hs76_takes_ever_fewer_rounds_with_more_bits() {
    let rounds = [Precision::F16, Precision::P40, Precision::P200, Precision::P1000]
        .map(|precision| refine(builtin("dense-active-set", precision).unwrap(), &hs76()).rounds.len());
    assert!(rounds.is_sorted_by(|more, fewer| more > fewer), "{rounds:?}");
}

#[test]
fn every_oracle_refines_in_few_bits_and_in_many() {
    for name in BUILTIN {
        // Eight bits are too few for the interior-point method.
        let fewest: &[&str] = if *name == "interior-point" { &[] } else { &["bf16", "p8"] };
        for precision in fewest.iter().chain(&["f16", "p16", "p64", "p200", "p1100", "p4096"]) {
            refine(builtin(name, precision.parse().unwrap()).unwrap(), &hs76());
        }
    }
}

#[test]
fn the_small_gains_of_a_short_float_do_not_unsettle_the_scaling() {
    let oracle = || builtin("interior-point", Precision::F16).unwrap();
    for k in 1..=12 {
        let cost = [-100 + k, -300 - k, 100 + 2 * k, -100 - k].map(|cents| number(&format!("{cents}/100")));
        let rounds = refine(oracle(), &hs76_with_cost(cost)).rounds.len();
        assert!(rounds < 50, "cost {k} takes {rounds} rounds");
    }
}

#[test]
fn all_digits_pass_to_the_oracle_and_back() {
    // No float holds this problem's data or its answer, so a rounding on either way would show.
    let problem = Planted::new(8).generate(1).0;
    for (precision, bits) in [(Precision::P200, 180), (Precision::P1000, 980), (Precision::P4096, 4076)] {
        let record = refine(builtin("dense-active-set", precision).unwrap(), &problem);
        let first = *record.rounds[0].violations.unwrap().max();
        assert!(first < Wide::power_of_two(-bits), "{precision}: {first}");
    }
}

#[test]
fn the_last_oracle_among_the_boosts_refines_where_double_double_has_no_digit() {
    // Hilbert's matrix of this size has a condition number above 1e40. The optimum is 1/3, −1/3, 1/3, ….
    let entry = |i: usize, j: usize| number(&format!("1/{}", i + j + 1));
    let cost = |i: usize| (0..30).map(|j| entry(i, j) * number(["-1/3", "1/3"][j % 2])).sum::<Rational>();
    let objective = Problem::builder(30).hessian((0..30).map(|i| (0..30).map(move |j| entry(i, j))));
    let problem = objective.cost((0..30).map(cost)).build().unwrap();
    let narrow = Refiner::from(builtin("interior-point", Precision::F64x2).unwrap());
    assert!(!narrow.settings(Settings::to_tolerance(1e-100)).solve(&problem).unwrap().is_reached());
    let mut oracles = boosts().into_iter().filter_map(|boost| match boost {
        Boost::Oracle(oracle) => Some(oracle),
        _ => None,
    });
    refine(oracles.next_back().unwrap(), &problem);
}
