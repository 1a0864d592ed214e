//! Problems whose data was rounded: the warning, the nearby answer, and its verification.

use std::fs;

use num_traits::{Signed, ToPrimitive, Zero};
use qprefine::certificate::{Certificate, Rejection};
use qprefine::format::{read_solution, write_solution};
use qprefine::problem::Builder;
use qprefine::{Outcome, Problem, Rounding, Sense, Settings, Status, verify};
use qprefine_experiments::Experiment;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;
use tempfile::tempdir;

use crate::command::{folder_with, run};
use crate::{example, example_path, number};

fn solve(problem: &Problem, nearby: Option<f64>) -> Outcome {
    let mut settings = Settings::default();
    settings.nearby = nearby.map(Into::into);
    qprefine_oracles::refiner().settings(settings).solve(problem).unwrap()
}

fn value(outcome: &Outcome) -> f64 {
    outcome.solution.objective().unwrap().to_f64().unwrap()
}

/// The claim of a solution, as it comes back from its file.
fn stored(problem: &Problem, outcome: &Outcome) -> Certificate {
    let mut file = Vec::new();
    write_solution(problem, &outcome.solution, &mut file).unwrap();
    read_solution(problem, &file[..]).unwrap()
}

/// Checks the warning and the nearby answer against the problem that was meant.
fn assert_recovers(rounded: &Problem, meant: &Problem) -> bool {
    let (plain, nearby, meant) = (solve(rounded, None), solve(rounded, Some(1e-12)), solve(meant, None));
    assert_eq!((meant.solution.status(), meant.rounding), (Status::Optimal, None));
    let is_meant = |outcome: &Outcome| (value(outcome) - value(&meant)).abs() <= 1e-9 * value(&meant).abs();
    assert!(is_meant(&nearby), "{} for {}", value(&nearby), value(&meant));
    let expected = if plain.rounding.is_some() { Status::NearbyOptimal } else { Status::Optimal };
    assert_eq!(verify(rounded, stored(rounded, &nearby)).unwrap().status(), expected);
    assert!(plain.rounding.is_some() || is_meant(&plain));
    plain.rounding.is_some()
}

#[test]
fn a_gram_matrix_in_floats_is_solved_as_it_was_meant_in_either_sense() {
    let mut warnings = 0;
    for seed in 0..20 {
        let (mut rng, n) = (ChaCha8Rng::seed_from_u64(seed), 4 + seed as usize);
        let (sense, sign) = if seed % 2 == 0 { (Sense::Minimize, 1) } else { (Sense::Maximize, -1) };
        let data: Vec<Vec<i32>> =
            (0..n).map(|_| (0..n / 2).map(|_| rng.random_range(-99..99)).collect()).collect();
        let cost: Vec<i32> = (0..n).map(|_| rng.random_range(-9..9)).collect();
        let finish = |builder: Builder| {
            builder.sense(sense).cost(&cost).equal(vec![1; n], 1).nonnegative().build().unwrap()
        };
        let pairs = |i: usize, j: usize| data[i].iter().zip(&data[j]);
        let float = |i, j| {
            f64::from(sign) * pairs(i, j).map(|(&a, &b)| (a as f64 / 7.0) * (b as f64 / 7.0)).sum::<f64>()
        };
        let exact = |i, j| format!("{}/49", sign * pairs(i, j).map(|(a, b)| a * b).sum::<i32>());
        let rounded = Problem::builder(n).hessian((0..n).map(|i| (0..n).map(move |j| float(i, j))));
        let meant = Problem::builder(n).hessian((0..n).map(|i| (0..n).map(move |j| exact(i, j))));
        warnings += usize::from(assert_recovers(&finish(rounded), &finish(meant)));
    }
    assert!(warnings >= 15, "{warnings}");
}

#[test]
fn a_row_that_blends_others_is_solved_as_it_was_meant_as_an_equation_or_a_pair_of_inequalities() {
    let mut warnings = 0;
    for seed in 0..20 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        // The last entry of each is the side. Every third problem is homogeneous.
        let mut plane = || -> Vec<i32> {
            (0..5).map(|j| if j == 4 && seed % 3 == 0 { 0 } else { rng.random_range(-30..30) }).collect()
        };
        let (a, b) = (plane(), plane());
        let base = Problem::builder(4)
            .hessian([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])
            .cost([1, -2, 3, 5])
            .equal(&a[..4], a[4])
            .equal(&b[..4], b[4]);
        let blend: Vec<f64> = a.iter().zip(&b).map(|(&a, &b)| 0.1 * a as f64 + 0.7 * b as f64).collect();
        let rounded = match seed % 2 {
            0 => base.clone().equal(&blend[..4], blend[4]),
            _ => base.clone().at_least(&blend[..4], blend[4]).at_most(&blend[..4], blend[4]),
        };
        warnings += usize::from(assert_recovers(&rounded.build().unwrap(), &base.build().unwrap()));
    }
    assert!(warnings >= 15, "{warnings}");
}

#[test]
fn sides_that_miss_by_rounding_are_widened() {
    let base = || Problem::builder(2).hessian([[1, 0], [0, 1]]).cost([1, 1]);
    for (rounded, meant) in [
        (base().bound(0, 0.1 + 0.2, "0.3"), base().bound(0, "0.3", "0.3")),
        (base().at_most([0, 0], "-3e-17"), base()),
        (base().at_most([1, 0], "-3e-17").bound(0, 0, 1), base().bound(0, 0, 0)),
        (
            base().equal([1, 1], 1).bound(0, 0, 1.0 / 3.0).bound(1, 0, 2.0 / 3.0),
            base().bound(0, "1/3", 1).bound(1, "2/3", 1),
        ),
    ] {
        assert!(assert_recovers(&rounded.build().unwrap(), &meant.build().unwrap()));
    }
}

#[test]
fn a_real_fault_stays_and_is_not_blamed_on_rounding() {
    let two = || Problem::builder(2);
    for (builder, status) in [
        (two().at_least([1, 1], "1.000000001").at_most([1, 1], 1), Status::Infeasible),
        (two().at_most(["1", "-1e14"], 0).bound(0, 1, 2).bound(1, 0, 0), Status::Infeasible),
        (two().at_least([1, 0], "2e-15").at_most([1, 0], "1e-15"), Status::Infeasible),
        // A narrow conflict beside a wide one.
        (two().bound(0, 0.1 + 0.2, "0.3").at_least([0, 1], 2).at_most([0, 1], 1), Status::Infeasible),
        (two().hessian([[1, 1], [1, 1]]).cost(["1", "1.000000001"]), Status::Unbounded),
        (two().hessian([["1", "0"], ["0", "-1e-9"]]).cost([1, 1]).bound(1, 0, 1), Status::Stationary),
    ] {
        let problem = builder.build().unwrap();
        for outcome in [solve(&problem, None), solve(&problem, Some(1e-12))] {
            assert_eq!((outcome.solution.status(), outcome.rounding), (status, None), "{problem:?}");
        }
    }
}

#[test]
fn a_raised_diagonal_does_not_bound_a_problem_that_is_really_unbounded() {
    for corner in ["0.9999999999999999", "1.0000000000000002"] {
        let problem = Problem::builder(2).hessian([["1", "1"], ["1", corner]]).cost([1, 2]).build().unwrap();
        let outcome = solve(&problem, Some(1e-12));
        assert_ne!(outcome.solution.status(), Status::NearbyOptimal, "{corner}");
        assert!(outcome.rounding.is_some(), "{corner}");
    }
}

#[test]
fn a_larger_size_reaches_coarser_data() {
    let thirds = Problem::builder(3).cost([1, 2, 3]).equal([1, 1, 1], 1);
    let problem = (0..3).fold(thirds, |builder, j| builder.bound(j, 0, "0.333333")).build().unwrap();
    assert_eq!(solve(&problem, Some(1e-12)).solution.status(), Status::Infeasible);
    let outcome = solve(&problem, Some(1e-5));
    assert_eq!(outcome.solution.nearby().unwrap().size, number("1e-5"));
    assert!((value(&outcome) - 2.0).abs() < 1e-4);
}

#[test]
fn a_solve_that_runs_out_of_time_still_warns() {
    let mut settings = Settings::default();
    settings.time_limit = Some(0.0);
    let outcome = qprefine_oracles::refiner().settings(settings).solve(&example("covariance.qps")).unwrap();
    assert_eq!(outcome.solution.status(), Status::Undecided);
    assert!(matches!(outcome.rounding, Some(Rounding::Nonconvex(size)) if size < 1e-15.into()));
}

#[test]
fn verification_holds_a_nearby_claim_to_its_size_and_its_status() {
    let problem = example("covariance.qps");
    let claim = stored(&problem, &solve(&problem, Some(1e-12)));
    let forged = |change: &dyn Fn(&mut Certificate)| {
        let mut forged = claim.clone();
        change(&mut forged);
        verify(&problem, forged).unwrap_err()
    };
    let changes = claim.nearby.as_ref().unwrap();
    assert!(changes.diagonal.iter().all(Signed::is_positive) && changes.rows.iter().all(Zero::is_zero));
    let too_large: [&dyn Fn(&mut Certificate); 6] = [
        &|claim| claim.nearby = None,
        &|claim| claim.nearby.as_mut().unwrap().size = number("1e-20"),
        &|claim| claim.nearby.as_mut().unwrap().rows[0] = number("1.1e-12"),
        &|claim| claim.nearby.as_mut().unwrap().bounds[0] = number("1.1e-12"),
        &|claim| claim.nearby.as_mut().unwrap().bounds[0] = number("-1e-30"),
        &|claim| claim.nearby.as_mut().unwrap().rows.clear(),
    ];
    for change in too_large {
        assert!(matches!(forged(change), Rejection::NotNearby(_)));
    }
    assert!(matches!(forged(&|claim| claim.status = Status::Optimal), Rejection::Violated(_)));
    assert!(matches!(forged(&|claim| claim.objective = Some(number("0"))), Rejection::Objective(_)));

    // A KKT point of the stated problem is no nearby optimum, since that problem is not convex.
    let stationary = stored(&problem, &solve(&problem, None)).point;
    let unchanged = |claim: &mut Certificate| {
        claim.point = stationary.clone();
        claim.nearby.as_mut().unwrap().diagonal.fill(number("0"));
    };
    assert_eq!(forged(&unchanged), Rejection::ConvexityWitness);
}

#[test]
fn the_command_reports_the_flag_and_the_changes() {
    let folder = folder_with("covariance.qps");
    let json = |line| serde_json::from_str::<Value>(&run(folder.path(), line).out).unwrap();
    assert_eq!(json("solve p.qps --json")["rounding_matters"], true);
    assert_eq!(json("solve --nearby p.qps --json --solution s.json")["status"], "nearby-optimal");
    let file: Value =
        serde_json::from_str(&fs::read_to_string(folder.path().join("s.json")).unwrap()).unwrap();
    assert_eq!(file["nearby"]["size"], "1e-12");
    assert!(run(folder.path(), "verify p.qps s.json").out.contains("changed    5 of 5 diagonal"));
    assert_eq!(run(folder.path(), "solve p.qps --nearby=0").code, 2);

    let folder = folder_with("portfolio.qps");
    let ordinary: Value =
        serde_json::from_str(&run(folder.path(), "solve p.qps --json --nearby").out).unwrap();
    assert_eq!((&ordinary["status"], &ordinary["rounding_matters"]), (&"optimal".into(), &false.into()));
}

#[test]
fn an_experiment_measures_every_solver_on_the_same_nearby_problem() {
    let grid =
        Experiment::new().paths([example_path("covariance.qps")]).nearby(Settings::NEARBY).in_process();
    let results = grid.run(tempdir().unwrap().path()).unwrap();
    let expected = solve(&example("covariance.qps"), Some(1e-12));
    let expected = qprefine::scalar::to_decimal(expected.solution.objective().unwrap(), 50);
    assert_eq!(results.runs().len(), 3);
    for run in results.runs() {
        assert!(run.reached && run.is_nearby && run.status != Some(Status::Optimal));
        assert_eq!(run.exact_objective.as_ref(), Some(&expected));
    }
}
