//! Infeasible, unbounded, nonconvex and oddly shaped problems, and boosting.

use qprefine::certificate::{Certificate, Convexity, Limit, Point, Rejection};
use qprefine::oracle::{AnyOracle, Claim, OracleError};
use qprefine::problem::Builder;
use qprefine::refine::{Boost, Event};
use qprefine::scalar::Precision;
use qprefine::{Integer, Problem, Refiner, Settings, Status, verify};
use qprefine_oracles::{BUILTIN, InteriorPoint, builtin, solve};

use crate::mock::tampered;
use crate::{example, number};

/// `x₁ + x₂ ≥ 3` against `x₁ ≤ 1` and `x₂ ≤ 1`. `x₃` has a ray, and the second row is idle.
fn infeasible() -> Problem {
    let builder = Problem::builder(3).cost([0, 0, -1]).at_least([1, 1, 0], 3).at_most([1, 0, -1], 9);
    builder.bounds([0; 3], ["1", "1", "inf"]).build().unwrap()
}

fn unbounded() -> Problem {
    Problem::builder(2).hessian([[1, -2], [-2, 4]]).cost([-1, 0]).at_least([1, 1], 1).build().unwrap()
}

fn integers(values: &[i32]) -> Vec<Integer> {
    values.iter().map(|&value| value.into()).collect()
}

#[test]
fn a_conflict_is_named_and_a_ray_alone_proves_nothing() {
    let solution = solve(&infeasible());
    let conflict = [Limit::RowLower(0), Limit::VariableUpper(0), Limit::VariableUpper(1)];
    assert_eq!((solution.status(), solution.conflict()), (Status::Infeasible, Some(&conflict[..])));
    assert_eq!(solve(&unbounded()).ray(), Some(&integers(&[2, 1])[..]));
}

#[test]
fn the_verdict_does_not_depend_on_the_oracles_claim() {
    for claim in [Claim::Optimal, Claim::Infeasible, Claim::Unbounded, Claim::Inaccurate] {
        for (problem, status) in [
            (infeasible(), Status::Infeasible),
            (unbounded(), Status::Unbounded),
            (example("portfolio.qps"), Status::Optimal),
        ] {
            let (oracle, _) = tampered(InteriorPoint::<f64>::default(), move |_, mut answer| {
                answer.claim = claim;
                Ok(answer)
            });
            let outcome = Refiner::new(oracle).solve(&problem).unwrap();
            assert_eq!(outcome.solution.status(), status, "{claim:?}");
            assert!(outcome.record.rounds.len() <= 12, "{:?}", outcome.record);
        }
    }
}

#[test]
fn false_certificates_are_rejected() {
    let claim = |problem: &Problem, status, x: &[i32], y: &[i32], ray: &[i32]| {
        let mut certificate =
            Certificate::new(status, Point { x: integers(x), y: integers(y), denominator: 1.into() });
        certificate.ray = Some(integers(ray));
        verify(problem, certificate).map(|solution| solution.status())
    };
    let farkas = |y: &[i32]| claim(&infeasible(), Status::Infeasible, &[0; 3], y, &[0; 3]);
    assert_eq!(farkas(&[5, 0]), Ok(Status::Infeasible));
    for y in [[0, 0], [-1, 0], [9, 1], [9, -1]] {
        assert_eq!(farkas(&y), Err(Rejection::NotFarkas), "{y:?}");
    }
    let ray = |x: &[i32], ray: &[i32]| claim(&unbounded(), Status::Unbounded, x, &[0], ray);
    assert_eq!(ray(&[1, 0], &[4, 2]), Ok(Status::Unbounded));
    for (x, direction) in [([0, 0], [2, 1]), ([1, 0], [1, 0]), ([1, 0], [-2, -1]), ([1, 0], [0, 0])] {
        assert_eq!(ray(&x, &direction), Err(Rejection::NotUnbounded), "{x:?} {direction:?}");
    }
    let mut valued = Certificate::new(Status::Infeasible, solve(&infeasible()).point().unwrap().clone());
    valued.objective = Some(number("42"));
    assert_eq!(verify(&infeasible(), valued).unwrap_err(), Rejection::NoValue);
    let stopped = Problem::builder(1).cost([-1]).at_most([2], 7).build().unwrap();
    assert_eq!(claim(&stopped, Status::Unbounded, &[0], &[0], &[1]), Err(Rejection::NotUnbounded));
}

#[test]
fn a_nonconvex_problem_has_a_direction_unless_its_equalities_forbid_it() {
    let saddle = || Problem::builder(2).hessian([[4, 0], [0, -1]]).cost([1, 1]).bounds([-1, -1], [1, 1]);
    let problem = saddle().build().unwrap();
    let solution = solve(&problem);
    assert_eq!((solution.status(), solution.convexity()), (Status::Stationary, Convexity::Refuted));
    let d = solution.direction().unwrap();
    assert!(Integer::from(4) * &d[0] * &d[0] < &d[1] * &d[1]);
    let mut forged = Certificate::new(Status::Stationary, solution.point().unwrap().clone());
    forged.direction = Some(integers(&[1, 2]));
    assert_eq!(verify(&problem, forged).unwrap_err(), Rejection::NotCurved);

    let solution = solve(&saddle().equal([1, -1], 0).build().unwrap());
    assert_eq!((solution.status(), solution.objective()), (Status::Optimal, Some(&number("-2/3"))));
}

#[test]
fn edge_shapes_get_their_verdicts_from_every_oracle() {
    let (none, one, two): ([i32; 0], _, _) = ([], || Problem::builder(1), || Problem::builder(2));
    let shapes: Vec<(Builder, Result<&str, Status>)> = vec![
        (Problem::builder(0).constant(7), Ok("7")),
        (Problem::builder(0).at_most(none, 1), Ok("0")),
        (Problem::builder(0).at_least(none, 1), Err(Status::Infeasible)),
        (two().hessian([[2, 0], [0, 0]]).cost([-2, 0]).equal([0, 0], 0), Ok("-1")),
        (two().equal([0, 0], "1e-400"), Err(Status::Infeasible)),
        (two().hessian([[2, 0], [0, 0]]).cost([0, 1]), Err(Status::Unbounded)),
        (two().cost([1, 3]).bounds(["1/3", "2"], ["1/3", "2"]).equal([3, 1], 3), Ok("19/3")),
        (two().bounds([1, 2], [1, 2]).equal([1, 1], 4), Err(Status::Infeasible)),
        (one().bound(0, 2, 1), Err(Status::Infeasible)),
        (one().row([1], 2, 1), Err(Status::Infeasible)),
        (two().at_least([1, 3], 5).row([1, 1], "-inf", "inf"), Ok("0")),
    ];
    for (index, (builder, expected)) in shapes.into_iter().enumerate() {
        let problem = builder.build().unwrap();
        for name in BUILTIN {
            let outcome = Refiner::from(builtin(name, Precision::F64).unwrap()).solve(&problem).unwrap();
            let found = (outcome.solution.status(), outcome.solution.objective().cloned());
            let expected =
                expected.map_or_else(|status| (status, None), |value| (Status::Optimal, Some(number(value))));
            assert!(found == expected, "shape {index} with {name}: {:?}", outcome.record);
        }
    }
}

#[test]
fn coefficients_beyond_the_range_of_floats_get_their_verdicts() {
    let (one, two) = (|| Problem::builder(1), || Problem::builder(2));
    for (builder, expected) in [
        (one().hessian([["2e400"]]).cost(["-2"]), Ok("-1e-400")),
        (one().hessian([["2e-400"]]).cost(["-2"]), Ok("-1e400")),
        (two().cost(["1e400", "1e-400"]).at_least(["1e-400", "1e400"], 1).nonnegative(), Ok("1e-800")),
        (
            two()
                .hessian([[2, 0], [0, 2]])
                .cost(["-2", "-2e-400"])
                .at_most([1, 1], 1)
                .at_least(["1", "1e-400"], 0)
                .bound(0, 1, 1),
            Ok("-1"),
        ),
        (two().cost(["-1e-400", "1"]).at_most(["0", "1e400"], 1).nonnegative(), Err(Status::Unbounded)),
    ] {
        let solution = solve(&builder.build().unwrap());
        let wanted =
            expected.map_or_else(|status| (status, None), |value| (Status::Optimal, Some(number(value))));
        assert!(
            (solution.status(), solution.objective().cloned()) == wanted,
            "{expected:?}: {}",
            solution.status()
        );
    }
}

#[test]
fn a_singular_problem_that_misleads_f64_is_solved_by_boosting() {
    let objective =
        Problem::builder(2).hessian([["8e-14", "-8e-3"], ["-8e-3", "8e8"]]).cost(["2e-3", "2e-4"]);
    let rows = objective
        .at_least(["0", "-3e6"], "-1e-8")
        .at_least(["-1e11", "3e-9"], "-2e-9")
        .at_least(["-1e-4", "2e-2"], 0);
    assert_eq!(solve(&rows.bounds(["-inf", "-1"], [1, 2]).build().unwrap()).status(), Status::Optimal);
}

#[test]
fn a_boost_goes_on_from_the_same_iterate() {
    let (tiring, _) = tampered(InteriorPoint::<f64>::default(), |call, answer| {
        if call < 2 { Ok(answer) } else { Err(OracleError::Failed("tired".into())) }
    });
    let mut changes = Vec::new();
    let observer = |event: Event<'_>| {
        if let Event::Boost(boost) = event {
            changes.push(format!("{boost:?}"));
        }
    };
    let fresh = Boost::Oracle(AnyOracle::new(InteriorPoint::<qprefine::scalar::DoubleDouble>::default()));
    let refiner =
        Refiner::new(tiring).settings(Settings::to_tolerance(1e-100)).boost(fresh).observer(observer);
    let outcome = refiner.solve(&example("portfolio.qps")).unwrap();
    assert!(outcome.is_reached());
    assert_eq!(changes, ["Oracle(interior-point in f64x2)"]);
    let first = outcome.record.rounds.iter().find(|round| round.precision == Precision::F64x2).unwrap();
    assert!(first.number == 2 && first.scale.log10() > 20.0, "{first:?}");
}
