//! The one refinement loop: over every scalar and float, and at its limits.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use num_rational::BigRational;
use qprefine::refine::{Event, Stop};
use qprefine::scalar::{DoubleDouble, Exact, Precision, Ring, Scalar, Wide};
use qprefine::scaling::{Scaling, ScalingStrategy, Situation};
use qprefine::{Rational, Refiner, Settings, Status};
use qprefine_oracles::{InteriorPoint, builtin};

use crate::{example, number};

fn refiner<'a>(settings: Settings) -> Refiner<'a> {
    Refiner::new(InteriorPoint::<f64>::default()).settings(settings)
}

/// Refines the portfolio in `S` with an `f32` oracle, so that even `f64` has digits to gain.
fn refines_in<S: Scalar>(tolerance: f64) {
    let problem = example("portfolio.qps");
    let exact = qprefine_oracles::solve(&problem).x();
    let refiner = Refiner::new(InteriorPoint::<f32>::default()).settings(Settings::to_tolerance(tolerance));
    let found = refiner.approximate(&problem.convert::<S>()).unwrap();
    assert!(matches!(found.record.stop, Stop::Tolerance | Stop::Exact), "{:?}", found.record);
    assert!(found.record.refinements() > 0);
    for (found, exact) in found.x.into_iter().zip(&exact) {
        let (error, denominator) = S::clear_denominators(&[&(found - S::from_rational(exact))]);
        assert!((error[0].to_wide() / denominator.to_wide()).abs() < Wide::from(1e3 * tolerance));
    }
}

#[test]
fn the_same_loop_runs_over_every_scalar() {
    refines_in::<Rational>(1e-100);
    refines_in::<BigRational>(1e-100);
    refines_in::<DoubleDouble>(1e-28);
    refines_in::<f64>(1e-14);
}

/// The proved optimum of the portfolio stated in `S`, and its iterate at 1e-60 when refined in `S`.
///
/// `solve` converts to `Rational` at once, so only `approximate` computes in `S` itself.
fn answers_in<S: Exact>(precision: Precision) -> [Vec<Rational>; 2] {
    let problem = example("portfolio.qps").convert::<S>();
    let refiner = || Refiner::from(builtin("interior-point", precision).unwrap());
    let solution = refiner().solve(&problem).unwrap().solution;
    assert_eq!(solution.status(), Status::Optimal);
    let found = refiner().settings(Settings::to_tolerance(1e-60)).approximate(&problem).unwrap();
    assert!(found.record.refinements() > 0);
    [solution.x(), found.x.iter().map(S::to_rational).collect()]
}

#[test]
fn every_precision_and_exact_scalar_gives_the_same_answer() {
    let expected = ["8030/29963", "11860/29963", "4328/29963", "5745/29963"].map(number);
    for precision in [Precision::F32, Precision::F64, Precision::F64x2] {
        for [optimum, iterate] in [answers_in::<Rational>(precision), answers_in::<BigRational>(precision)] {
            assert_eq!(optimum, expected);
            for (found, exact) in iterate.iter().zip(&expected) {
                assert!(Wide::from(&(found - exact)).abs() < Wide::from(1e-57));
            }
        }
    }
}

#[test]
fn a_tolerance_far_below_the_range_of_floats_is_reached() {
    let tolerance = number("1e-1000");
    let outcome = refiner(Settings::to_tolerance(&tolerance)).solve(&example("portfolio.qps")).unwrap();
    assert_eq!((outcome.solution.status(), outcome.record.stop), (Status::Approximate, Stop::Tolerance));
    assert!(outcome.solution.violations().unwrap().max() <= &tolerance);
}

#[test]
fn an_interrupt_returns_the_best_iterate() {
    let flag = Arc::new(AtomicBool::new(false));
    let observer = |event: Event<'_>| {
        if matches!(event, Event::Round(round) if round.number == 2) {
            flag.store(true, Ordering::Relaxed);
        }
    };
    let refiner = refiner(Settings::to_tolerance(0.0)).observer(observer).interrupt(flag.clone());
    let outcome = refiner.solve(&example("portfolio.qps")).unwrap();
    assert_eq!((&outcome.record.stop, outcome.record.refinements()), (&Stop::Interrupted, 2));
    let recorded = *outcome.record.rounds[2].violations.unwrap().max();
    let proved = Wide::from(outcome.solution.violations().unwrap().max());
    assert!(proved < Wide::from(1e-20) && (proved / recorded).log2().abs() < 1e-9);
}

#[test]
fn without_time_nothing_is_claimed() {
    let mut settings = Settings::default();
    settings.time_limit = Some(0.0);
    let outcome = refiner(settings).solve(&example("portfolio.qps")).unwrap();
    assert_eq!((outcome.solution.status(), outcome.record.stop), (Status::Undecided, Stop::TimeLimit));
}

#[test]
fn a_strategy_that_does_not_fit_the_problem_stops_the_solve() {
    struct Careless;
    impl ScalingStrategy for Careless {
        fn choose(&mut self, _: &Situation<'_>) -> Scaling {
            Scaling { variables: vec![0], rows: vec![], objective: 0 }
        }
    }
    let outcome = refiner(Settings::default()).scaling(Careless).solve(&example("portfolio.qps")).unwrap();
    assert!(outcome.solution.reason().unwrap().contains("scaling strategy"));
}

#[test]
fn settings_are_stored_and_checked() {
    let settings = Settings::to_tolerance(Wide::power_of_two(-3));
    let text = serde_json::to_string(&settings).unwrap();
    assert_eq!(serde_json::from_str::<Settings>(&text).unwrap(), settings);
    assert!(serde_json::from_str::<Settings>(r#"{"tolerence": "1"}"#).is_err());
    let narrow: Settings = serde_json::from_str(r#"{"window": 0.5}"#).unwrap();
    assert!(refiner(narrow).solve(&example("paper.qps")).unwrap_err().to_string().contains("`window`"));
}
