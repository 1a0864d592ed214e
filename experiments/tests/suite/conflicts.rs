//! Minimal conflicts, checked by dropping each member in turn.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use qprefine::certificate::Limit;
use qprefine::oracle::OracleError;
use qprefine::refine::{Event, Phase};
use qprefine::{Problem, Refiner, Status};
use qprefine_oracles::InteriorPoint;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::command::{folder_with, run};
use crate::example;
use crate::mock::tampered;

/// Whether some point satisfies these sides and bounds of a problem.
fn can_hold(problem: &Problem, limits: &[Limit]) -> bool {
    let rows = problem.matrix().transposed();
    let mut builder = Problem::builder(problem.variables());
    for &limit in limits {
        let (terms, bounds): (Vec<_>, _) = match limit {
            Limit::RowLower(i) | Limit::RowUpper(i) => {
                (rows.column(i).map(|(j, &a)| (j, a.clone())).collect(), &problem.row_bounds()[i])
            }
            Limit::VariableLower(j) | Limit::VariableUpper(j) => {
                (vec![(j, crate::number("1"))], &problem.variable_bounds()[j])
            }
        };
        builder = if matches!(limit, Limit::RowLower(_) | Limit::VariableLower(_)) {
            builder.sparse_row(terms, bounds.lower.as_ref().unwrap(), f64::INFINITY)
        } else {
            builder.sparse_row(terms, f64::NEG_INFINITY, bounds.upper.as_ref().unwrap())
        };
    }
    let status = qprefine_oracles::solve(&builder.build().unwrap()).status();
    assert!(matches!(status, Status::Optimal | Status::Infeasible));
    status == Status::Optimal
}

/// The minimal conflict that a refiner finds, once it is checked. Empty for a feasible problem.
fn checked_conflict(refiner: Refiner<'_>, problem: &Problem) -> Vec<Limit> {
    let outcome = refiner.minimal_conflict().solve(problem).unwrap();
    assert_eq!(outcome.is_conflict_minimal, outcome.solution.status() == Status::Infeasible);
    let conflict = outcome.solution.conflict().unwrap_or_default().to_vec();
    assert_eq!(can_hold(problem, &conflict), conflict.is_empty());
    for k in 0..conflict.len() {
        assert!(can_hold(problem, &[&conflict[..k], &conflict[k + 1..]].concat()), "{conflict:?}");
    }
    conflict
}

fn crowded(seed: u64) -> Problem {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut builder = Problem::builder(6).bound(0, 0, 1).bound(1, -1, 3).bound(2, 2, 2);
    for _ in 0..14 {
        let row: Vec<String> = (0..6).map(|_| format!("{}/3", rng.random_range(-2..=2))).collect();
        let side = rng.random_range(-2..=2);
        builder = builder.row(&row, side, side + rng.random_range(0..9));
    }
    builder.build().unwrap()
}

#[test]
fn no_member_of_a_minimal_conflict_can_be_spared() {
    let mut shrunk = 0;
    for problem in (0..30).map(crowded) {
        let first = qprefine_oracles::solve(&problem).conflict().map_or(0, <[Limit]>::len);
        let minimal = checked_conflict(qprefine_oracles::refiner(), &problem).len();
        assert!(minimal <= first);
        shrunk += usize::from(minimal < first);
        checked_conflict(Refiner::exact_active_set(), &problem);
    }
    assert!(shrunk >= 10, "{shrunk}");
}

#[test]
fn a_conflict_becomes_minimal_even_if_the_oracle_fails_the_search() {
    let mut shrunk = 0;
    for problem in (0..20).map(crowded) {
        let is_searching = Arc::new(AtomicBool::new(false));
        let seen = is_searching.clone();
        let (oracle, _) = tampered(InteriorPoint::<f64>::default(), move |_, answer| {
            if seen.load(Ordering::Relaxed) { Err(OracleError::Unsupported("no".into())) } else { Ok(answer) }
        });
        let watch = |event: Event<'_>| {
            is_searching.fetch_or(matches!(event, Event::Phase(Phase::Conflict)), Ordering::Relaxed);
        };
        let first = Refiner::new(InteriorPoint::<f64>::default()).solve(&problem).unwrap().solution;
        let minimal = checked_conflict(Refiner::new(oracle).observer(watch), &problem);
        assert!(minimal.iter().all(|limit| first.conflict().unwrap().contains(limit)));
        shrunk += usize::from(minimal.len() < first.conflict().map_or(0, <[Limit]>::len));
    }
    assert!(shrunk >= 5, "{shrunk}");
}

#[test]
fn sides_that_cross_and_empty_rows_are_minimal_too() {
    let conflict = |builder: qprefine::problem::Builder| {
        checked_conflict(qprefine_oracles::refiner(), &builder.build().unwrap())
    };
    let line = || Problem::builder(1);
    assert_eq!(conflict(line().bound(0, 2, 1)), [Limit::VariableLower(0), Limit::VariableUpper(0)]);
    assert_eq!(conflict(line().row([0], 2, 1)), [Limit::RowLower(0)]);
    assert_eq!(conflict(line().row([0], 0, -1)), [Limit::RowUpper(0)]);
    assert_eq!(conflict(line().at_least([0], 1).at_most([0], -1)).len(), 1);
    assert_eq!(conflict(line().at_least([1], 1)), []);
}

#[test]
fn an_interrupted_conflict_still_holds_but_is_not_called_minimal() {
    let (problem, flag) = (crowded(0), Arc::new(AtomicBool::new(false)));
    let interrupt = |event: Event<'_>| {
        flag.fetch_or(matches!(event, Event::Phase(Phase::Conflict)), Ordering::Relaxed);
    };
    let refiner = qprefine_oracles::refiner().minimal_conflict().interrupt(flag.clone()).observer(interrupt);
    let outcome = refiner.solve(&problem).unwrap();
    assert!(!outcome.is_conflict_minimal && !can_hold(&problem, outcome.solution.conflict().unwrap()));
}

#[test]
fn the_command_lists_a_minimal_conflict_in_each_output() {
    let size = checked_conflict(qprefine_oracles::refiner(), &example("overbooked.lp")).len();
    let folder = folder_with("overbooked.lp");
    std::fs::rename(folder.path().join("p.qps"), folder.path().join("p.lp")).unwrap();
    let solved = run(folder.path(), "solve p.lp --minimal-conflict --solution s.json --values -");
    assert!(solved.code == 0 && solved.err.contains("conflict   minimal"), "{}", solved.err);
    assert_eq!(solved.out.lines().skip(1).filter(|line| !line.ends_with(",no")).count(), size);
    assert_eq!(run(folder.path(), "verify p.lp s.json").code, 0);
    let json = run(folder.path(), "solve p.lp --minimal-conflict --json").out;
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    assert!(json["conflict_is_minimal"] == true && json["conflict"].as_array().unwrap().len() == size);
}
