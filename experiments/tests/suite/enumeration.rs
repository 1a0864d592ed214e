//! Tiny problems of all three outcomes, against enumeration of every active set in rationals.

use std::collections::HashMap;

use num_rational::Rational64;
use num_traits::Zero;
use qprefine::scalar::Precision;
use qprefine::{Problem, Refiner, Sense, Status};
use qprefine_oracles::{BUILTIN, builtin};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

type Vector = Vec<Rational64>;

/// `lower ≤ aᵀx ≤ upper`.
#[derive(Clone, Debug)]
struct Constraint {
    a: Vec<i64>,
    sides: [Option<i64>; 2],
}

fn dot(a: &[i64], x: &[Rational64]) -> Rational64 {
    a.iter().zip(x).map(|(&a, x)| x * a).sum()
}

/// Any solution of the equations, whose last entries are their right-hand sides.
fn any_solution(mut rows: Vec<Vector>, unknowns: usize) -> Option<Vector> {
    let mut pivots = Vec::new();
    for column in 0..unknowns {
        let Some(found) = (pivots.len()..rows.len()).find(|&i| !rows[i][column].is_zero()) else { continue };
        rows.swap(pivots.len(), found);
        let pivot: Vector =
            rows[pivots.len()].iter().map(|entry| entry / rows[pivots.len()][column]).collect();
        for row in rows.iter_mut().filter(|row| !row[column].is_zero()) {
            let factor = row[column];
            row.iter_mut().zip(&pivot).for_each(|(entry, pivot)| *entry -= factor * pivot);
        }
        rows[pivots.len()] = pivot;
        pivots.push(column);
    }
    let mut solution = vec![Rational64::zero(); unknowns];
    pivots.iter().zip(&rows).for_each(|(&column, row)| solution[column] = row[unknowns]);
    rows[pivots.len()..].iter().all(|row| row[unknowns].is_zero()).then_some(solution)
}

/// The least objective over the feasible stationary points of all faces. That is the minimum of a
/// convex problem that has one, because a smallest optimal face consists of such points.
fn least(q: &[Vec<i64>], c: &[i64], constraints: &[Constraint]) -> Option<Rational64> {
    let n = c.len();
    let faces =
        constraints.iter().fold(vec![vec![]], |faces: Vec<Vec<(&[i64], i64)>>, Constraint { a, sides }| {
            let with = |side: i64| {
                faces
                    .iter()
                    .filter(|face| face.len() < n)
                    .map(move |face| [&face[..], &[(&a[..], side)]].concat())
            };
            sides.iter().flatten().flat_map(|&side| with(side)).chain(faces.clone()).collect()
        });
    let value = |face: Vec<(&[i64], i64)>| {
        let stationarity =
            (0..n).map(|j| [q[j].clone(), face.iter().map(|(a, _)| a[j]).collect(), vec![-c[j]]].concat());
        let tight = face.iter().map(|&(a, side)| [a, &vec![0; face.len()], &[side]].concat());
        let rows =
            stationarity.chain(tight).map(|row| row.into_iter().map(Rational64::from).collect()).collect();
        let x = &any_solution(rows, n + face.len())?[..n];
        let holds = |Constraint { a, sides: [lower, upper] }: &Constraint| {
            lower.is_none_or(|side| dot(a, x) >= side.into())
                && upper.is_none_or(|side| dot(a, x) <= side.into())
        };
        constraints.iter().all(holds).then(|| (0..n).map(|j| (dot(&q[j], x) / 2 + c[j]) * x[j]).sum())
    };
    faces.into_iter().filter_map(value).min()
}

fn verdict(q: &[Vec<i64>], c: &[i64], constraints: &[Constraint]) -> (Status, Option<Rational64>) {
    let (n, zero) = (c.len(), vec![vec![0; c.len()]; c.len()]);
    if least(&zero, &vec![0; n], constraints).is_none() {
        return (Status::Infeasible, None);
    }
    // A ray exists just when the slope can be −1, which is again a question of feasibility.
    let cone = constraints.iter().map(|constraint| Constraint {
        a: constraint.a.clone(),
        sides: constraint.sides.map(|side| side.map(|_| 0)),
    });
    let equations = q
        .iter()
        .map(|row| (&row[..], 0))
        .chain([(c, -1)])
        .map(|(a, side)| Constraint { a: a.to_vec(), sides: [Some(side); 2] });
    match least(&zero, &vec![0; n], &cone.chain(equations).collect::<Vec<_>>()) {
        Some(_) => (Status::Unbounded, None),
        None => (Status::Optimal, least(q, c, constraints)),
    }
}

#[test]
fn every_oracle_agrees_with_enumeration() {
    let (mut rng, mut seen) = (ChaCha8Rng::seed_from_u64(5), HashMap::<Status, usize>::new());
    for _ in 0..2000 {
        let (n, m, rank) = (rng.random_range(1..=3), rng.random_range(0..=3), rng.random_range(0..=2));
        let mut vector = || (0..n).map(|_| rng.random_range(-2..=2)).collect::<Vec<i64>>();
        let (c, factor, rows) = (
            vector(),
            (0..rank).map(|_| vector()).collect::<Vec<_>>(),
            (0..m).map(|_| vector()).collect::<Vec<_>>(),
        );
        let q: Vec<Vec<i64>> = (0..n)
            .map(|i| (0..n).map(|j| factor.iter().map(|row| row[i] * row[j]).sum()).collect())
            .collect();
        let units = (0..n).map(|j| (0..n).map(|k| i64::from(j == k)).collect());
        let mut constrain = |a| {
            let lower = rng.random_range(-2..=2);
            Constraint {
                a,
                sides: [lower, lower + rng.random_range(0..=3)]
                    .map(|side| rng.random_bool(0.55).then_some(side)),
            }
        };
        let constraints: Vec<Constraint> = units.chain(rows).map(&mut constrain).collect();
        let (status, value) = verdict(&q, &c, &constraints);
        *seen.entry(status).or_default() += 1;

        let (sense, sign) = if rng.random() { (Sense::Minimize, 1) } else { (Sense::Maximize, -1) };
        let signed = |row: &Vec<i64>| row.iter().map(|entry| sign * entry).collect::<Vec<_>>();
        let mut builder = Problem::builder(n).sense(sense).hessian(q.iter().map(signed)).cost(signed(&c));
        for (k, Constraint { a, sides: [lower, upper] }) in constraints.iter().enumerate() {
            let (lower, upper) = (
                lower.map_or(f64::NEG_INFINITY, |side| side as f64),
                upper.map_or(f64::INFINITY, |side| side as f64),
            );
            builder = if k < n { builder.bound(k, lower, upper) } else { builder.row(a, lower, upper) };
        }
        let problem = builder.build().unwrap();
        for name in BUILTIN {
            let outcome = Refiner::from(builtin(name, Precision::F64).unwrap()).solve(&problem).unwrap();
            let found = (outcome.solution.status(), outcome.solution.objective().map(ToString::to_string));
            assert_eq!(
                found,
                (status, value.map(|value| (value * sign).to_string())),
                "{name}: {q:?} {c:?} {constraints:?}"
            );
            assert!(outcome.record.rounds.len() <= 12, "{name} noticed late: {:?}", outcome.record);
        }
    }
    assert!(seen.len() == 3 && seen.values().all(|&count| count >= 200), "{seen:?}");
}
