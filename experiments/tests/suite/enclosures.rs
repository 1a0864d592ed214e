//! Enclosures: that they hold the optimum, that none is given without one, and that forgeries fail.

use std::fs;

use num_traits::{Signed, Zero};
use qprefine::certificate::{Certificate, Rejection};
use qprefine::format::{read_solution, write_solution};
use qprefine::refine::{Event, Finish, Stop};
use qprefine::{Integer, Outcome, Problem, Rational, Sense, Settings, Solution, Status, verify};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::command::{folder_with, run};
use crate::{example, number};

fn enclose(problem: &Problem) -> Outcome {
    let mut settings = Settings::default();
    settings.finish = Finish::Enclosure;
    qprefine_oracles::refiner().settings(settings).solve(problem).unwrap()
}

fn file(problem: &Problem, solution: &Solution) -> Value {
    let mut text = Vec::new();
    write_solution(problem, solution, &mut text).unwrap();
    serde_json::from_slice(&text).unwrap()
}

fn claim(problem: &Problem, file: &Value) -> Option<Certificate> {
    read_solution(problem, file.to_string().as_bytes()).ok()
}

/// A convex problem around a planted optimum, with that point and its objective.
///
/// The seed's low bits choose: maximising, bad units, and a `Q` that is convex only on the null
/// space. Rows repeat, `Q` is singular, and multipliers vanish on tight sides, all at random.
fn planted(seed: u64) -> (Problem, Vec<Rational>, Rational) {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let (sign, is_rescaled, is_indefinite) = (1 - 2 * (seed & 1) as i32, seed & 2 != 0, seed & 4 != 0);
    let (n, m) = (rng.random_range(1..9), rng.random_range(0..8));
    let small = |rng: &mut ChaCha8Rng| {
        Rational::new(rng.random_range(-6..7).into(), [1, 3, 7][rng.random_range(0..3)].into())
    };
    let vector = |rng: &mut ChaCha8Rng| -> Vec<Rational> {
        (0..n).map(|_| if rng.random_bool(0.7) { small(rng) } else { Rational::zero() }).collect()
    };
    let dot = |a: &[Rational], b: &[Rational]| a.iter().zip(b).map(|(a, b)| a * b).sum::<Rational>();
    let mut rows: Vec<Vec<Rational>> = Vec::new();
    for i in 0..m {
        let blend = |k: usize| rows[k].iter().zip(&rows[i - 1]).map(|(a, b)| a + b).collect();
        rows.push(if i > 0 && rng.random_bool(0.2) {
            blend(rng.random_range(0..i))
        } else {
            vector(&mut rng)
        });
    }
    let x = vector(&mut rng);
    // The sides of a constraint with this value, and a multiplier that suits them.
    let place = |rng: &mut ChaCha8Rng, value: &Rational, kind: usize| {
        let (room, push) = (small(rng).abs() + Integer::from(1), small(rng).abs());
        match kind {
            0 => (Some(value.clone()), Some(value.clone()), small(rng)),
            1 => (Some(value.clone()), None, push),
            2 => (Some(value - &room), Some(value.clone()), -push),
            3 => (Some(value - &room), Some(value + &room), Rational::zero()),
            4 => (None, Some(value + &room), Rational::zero()),
            _ => (None, None, Rational::zero()),
        }
    };
    let row_kinds: Vec<usize> =
        (0..m).map(|i| if i == 0 && is_indefinite { 0 } else { rng.random_range(0..5) }).collect();
    let sides: Vec<_> =
        rows.iter().zip(row_kinds).map(|(row, kind)| place(&mut rng, &dot(row, &x), kind)).collect();
    let bounds: Vec<_> = x
        .iter()
        .map(|value| {
            let kind = rng.random_range(0..8);
            place(&mut rng, value, kind)
        })
        .collect();
    let factors: Vec<Vec<Rational>> = (0..rng.random_range(0..=n + 1)).map(|_| vector(&mut rng)).collect();
    let entry = |i: usize, j: usize| {
        let gram: Rational = factors.iter().map(|factor| &factor[i] * &factor[j]).sum();
        if is_indefinite && m > 0 { gram - &rows[0][i] * &rows[0][j] * Integer::from(5) } else { gram }
    };
    let q: Vec<Vec<Rational>> = (0..n).map(|i| (0..n).map(|j| entry(i, j)).collect()).collect();
    let pull = |j: usize| rows.iter().zip(&sides).map(|(row, side)| &row[j] * &side.2).sum::<Rational>();
    let cost: Vec<Rational> = (0..n).map(|j| &bounds[j].2 + pull(j) - dot(&q[j], &x)).collect();
    let value: Rational = (0..n).map(|j| &x[j] * (dot(&q[j], &x) / Integer::from(2) + &cost[j])).sum();

    let mut unit = || number(&format!("1e{}", if is_rescaled { rng.random_range(-9..10) } else { 0 }));
    let (units, sense) = ((0..n).map(|_| unit()).collect::<Vec<_>>(), Integer::from(sign));
    let side = |side: &Option<Rational>, factor: &Rational, absent: &str| {
        side.as_ref().map_or(absent.to_owned(), |side| (side * factor).to_string())
    };
    let scaled = |row: &[Rational], factor: &Rational| -> Vec<Rational> {
        row.iter().zip(&units).map(|(entry, unit)| entry * unit * factor).collect()
    };
    let mut builder = Problem::builder(n)
        .sense(if sign < 0 { Sense::Maximize } else { Sense::Minimize })
        .hessian((0..n).map(|i| scaled(&q[i], &(&units[i] * &sense))))
        .cost(scaled(&cost, &sense.clone().into()));
    for (row, (lower, upper, _)) in rows.iter().zip(&sides) {
        let factor = unit();
        builder =
            builder.row(scaled(row, &factor), side(lower, &factor, "-inf"), side(upper, &factor, "inf"));
    }
    for (j, (lower, upper, _)) in bounds.iter().enumerate() {
        builder =
            builder.bound(j, side(lower, &units[j].recip(), "-inf"), side(upper, &units[j].recip(), "inf"));
    }
    (builder.build().unwrap(), x.iter().zip(&units).map(|(x, unit)| x / unit).collect(), value * sense)
}

#[test]
fn every_enclosure_holds_the_planted_optimum_and_survives_its_file() {
    let (mut enclosed, mut radii) = ([0; 8], 0);
    for seed in 0..4000 {
        let (problem, optimum, value) = planted(seed);
        let outcome = enclose(&problem);
        let Some(enclosure) = outcome.solution.enclosure() else {
            let is_optimal = outcome.solution.status() == Status::Optimal;
            assert!(!is_optimal || outcome.solution.objective() == Some(&value), "seed {seed}");
            continue;
        };
        assert!(enclosure.lower <= value && value <= enclosure.upper, "seed {seed}");
        assert_eq!(outcome.is_reached(), enclosure.has_digits(30), "seed {seed}");
        // The proof of a radius holds for every optimal point, and so for the planted one.
        if let Some(radius) = &enclosure.radius {
            assert!(
                outcome.solution.x().iter().zip(&optimum).all(|(x, best)| (x - best).abs() <= *radius),
                "seed {seed}"
            );
            radii += 1;
        }
        let verified = verify(&problem, claim(&problem, &file(&problem, &outcome.solution)).unwrap());
        assert_eq!(verified.unwrap().enclosure(), Some(enclosure), "seed {seed}");
        enclosed[seed as usize % 8] += 1;
    }
    assert!(enclosed.iter().all(|&count| count > 150) && radii > 1500, "{enclosed:?} {radii}");
}

#[test]
fn a_problem_without_an_optimum_by_1e_80_has_no_enclosure_and_takes_none_from_its_neighbour() {
    let third = |excess: &str| number("1/3") + number(excess);
    let rows = |excess: &str| {
        let builder = Problem::builder(2).hessian([[1, 0], [0, 1]]).cost([1, -1]);
        builder.at_most([1, 2], "1/3").at_least([1, 2], third(excess)).build().unwrap()
    };
    let equations = |excess: &str| {
        Problem::builder(2)
            .hessian([[1, 0], [0, 1]])
            .equal([1, 2], "1/3")
            .equal([1, 2], third(excess))
            .build()
            .unwrap()
    };
    let valley = |excess: &str| {
        Problem::builder(2).hessian([[7, 7], [7, 7]]).cost([third("0"), third(excess)]).build().unwrap()
    };
    for family in [&rows as &dyn Fn(&str) -> Problem, &equations, &valley] {
        let (sound, broken) = (family("0"), family("1e-80"));
        assert_eq!(enclose(&broken).solution.enclosure(), None);
        let mut borrowed = claim(&broken, &file(&sound, &enclose(&sound).solution)).unwrap();
        (borrowed.objective, borrowed.violations) = (None, None);
        let enclosure = borrowed.enclosure.as_mut().unwrap();
        (enclosure.lower, enclosure.upper, enclosure.radius) = (number("-1e9"), number("1e9"), None);
        assert!(matches!(verify(&broken, borrowed), Err(Rejection::NotEnclosed(_))));
    }
}

#[test]
fn rows_that_depend_on_each_other_in_thousands_of_ways_have_an_enclosure() {
    // The rows say that x is (t, t + 1, …, t + 200), where the objective is 201t²/2 + (20100 + 1/3)t + 1343350.
    let (n, mut rng) = (201, ChaCha8Rng::seed_from_u64(1));
    let pairs = (0..12_000).map(|_| rng.random_range(1..n)).collect::<Vec<_>>().into_iter();
    let pairs: Vec<_> = pairs.map(|j| (rng.random_range(0..j), j)).collect();
    let entries = pairs.iter().enumerate().flat_map(|(row, &(i, j))| [(row, i, -1), (row, j, 1)]);
    let sides: Vec<_> = pairs.iter().map(|&(i, j)| (j - i) as i32).collect();
    let builder = Problem::builder(n).sparse_hessian((0..n).map(|j| (j, j, 1)));
    let builder = builder.cost((0..n).map(|j| if j == 0 { "1/3" } else { "0" }));
    let problem = builder.sparse_rows(entries, sides.clone(), sides).build().unwrap();

    let solution = enclose(&problem).solution;
    let (enclosure, slope) = (solution.enclosure().unwrap(), number("60301/3"));
    let value = number("1343350") - &slope * &slope / number("402");
    assert!(enclosure.has_digits(30) && enclosure.lower <= value && value <= enclosure.upper);
    assert!(solution.violations().unwrap().primal.is_zero());
    let verified = verify(&problem, claim(&problem, &file(&problem, &solution)).unwrap());
    assert_eq!(verified.unwrap().enclosure(), Some(enclosure));
}

#[test]
fn a_nonconvex_problem_has_no_enclosure() {
    let problem = Problem::builder(2).hessian([[3, 0], [0, -1]]).cost([1, 1]).bound(1, 0, 5).build().unwrap();
    assert_eq!(enclose(&problem).solution.status(), Status::Stationary);
}

#[test]
fn an_enclosure_that_misses_the_optimum_is_rejected_whatever_its_witness() {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let mut forgeries = 0;
    for seed in 0..150 {
        let (problem, _, value) = planted(seed);
        let honest = file(&problem, &enclose(&problem).solution);
        if honest["enclosure"].is_null() {
            continue;
        }
        for change in 0..12 {
            let mut forged = honest.clone();
            let (key, miss) = if change % 2 == 0 { ("lower", "1e-300") } else { ("upper", "-1e-300") };
            forged["enclosure"] = json!({ "lower": "-1e90", "upper": "1e90" });
            forged["enclosure"][key] = (&value + number(miss)).to_string().into();
            if change >= 2 {
                mutate(&mut forged["enclosure_witness"], &mut rng);
            }
            assert!(
                claim(&problem, &forged).is_none_or(|claim| verify(&problem, claim).is_err()),
                "{forged}"
            );
            forgeries += 1;
        }
    }
    assert!(forgeries > 1000);
}

/// Changes one number or list somewhere within `value`.
fn mutate(value: &mut Value, rng: &mut ChaCha8Rng) {
    match value {
        Value::Object(map) => {
            let place = rng.random_range(0..map.len());
            mutate(map.values_mut().nth(place).unwrap(), rng);
        }
        Value::Array(items) if !items.is_empty() => {
            let place = rng.random_range(0..items.len());
            match rng.random_range(0..4) {
                0 => drop(items.remove(place)),
                1 => items.push(items[place].clone()),
                _ => mutate(&mut items[place], rng),
            }
        }
        Value::String(_) => *value = rng.random_range(-2..3).to_string().into(),
        _ => {
            *value = [json!(0), json!(1), json!(-500), json!(7), json!(i32::MIN), Value::Null]
                [rng.random_range(0..6)]
            .clone()
        }
    }
}

#[test]
fn a_claim_needs_its_witness_and_may_not_shrink_the_radius() {
    let problem = example("portfolio.qps");
    let honest = file(&problem, &enclose(&problem).solution);
    for (pointer, value) in [("/enclosure/radius", json!("1e-200")), ("/enclosure_witness", Value::Null)] {
        let mut forged = honest.clone();
        *forged.pointer_mut(pointer).unwrap() = value;
        assert!(matches!(
            verify(&problem, claim(&problem, &forged).unwrap()),
            Err(Rejection::NotEnclosed(_))
        ));
    }
    // An exact optimum bears out any enclosure that holds its value.
    let mut exact = file(&problem, &qprefine_oracles::solve(&problem));
    for (upper, holds) in [("0.01", true), ("0.009", false)] {
        exact["enclosure"] = json!({ "lower": "0", "upper": upper });
        assert_eq!(verify(&problem, claim(&problem, &exact).unwrap()).is_ok(), holds);
    }
}

#[test]
fn digits_take_the_cheaper_proof_and_a_long_finish_has_an_enclosure_in_hand() {
    let solve =
        |problem: &Problem, settings| qprefine_oracles::refiner().settings(settings).solve(problem).unwrap();
    assert_eq!(solve(&example("portfolio.qps"), Settings::to_digits(30)).record.stop, Stop::Exact);

    // A chain with coefficients of 17 digits has an answer of some 100 bits for each link.
    let n = 3500;
    let entries =
        (0..n).flat_map(|j| [(j, j, 2.0 + 1.0 / (j + 3) as f64), (j, (j + 1) % n, -0.1 / (j + 1) as f64)]);
    let chain = Problem::builder(n)
        .sparse_hessian(entries.filter(|(i, j, _)| i <= j))
        .cost(vec![1; n])
        .build()
        .unwrap();
    for digits in [5, 200] {
        let outcome = solve(&chain, Settings::to_digits(digits));
        assert!(outcome.is_reached() && outcome.solution.enclosure().unwrap().has_digits(digits));
    }

    let flag = std::sync::Arc::new(std::sync::atomic::AtomicBool::new(false));
    let interrupt = |event: Event<'_>| {
        if matches!(event, Event::Enclosed { .. }) {
            flag.store(true, std::sync::atomic::Ordering::Relaxed);
        }
    };
    let outcome =
        qprefine_oracles::refiner().interrupt(flag.clone()).observer(interrupt).solve(&chain).unwrap();
    assert_eq!((&outcome.record.stop, outcome.is_reached()), (&Stop::Interrupted, false));
    assert!(outcome.solution.enclosure().unwrap().has_digits(25));

    let mut settings = Settings::default();
    settings.memory_limit = 1 << 20;
    let outcome = solve(&chain, settings);
    assert!(
        matches!(outcome.record.stop, Stop::OverBudget(_))
            && outcome.solution.enclosure().unwrap().has_digits(80)
    );
}

#[test]
fn the_command_prints_only_proved_digits() {
    let folder = folder_with("portfolio.qps");
    let solved = run(folder.path(), "solve p.qps --finish enclosure --digits 12 --solution s.json");
    let line = solved.out.lines().find(|line| line.starts_with("optimum")).unwrap();
    let shown = line.split_whitespace().nth(1).unwrap();
    let digits = shown.split('e').next().unwrap().len() - 1;
    assert!(solved.code == 0 && digits >= 12 && line.contains(&format!("all {digits} digits are proved")));
    assert_eq!(shown, qprefine::scalar::to_decimal(&number("6882/749075"), digits));
    assert!(run(folder.path(), "verify p.qps s.json").out.contains(line));

    let json: Value =
        serde_json::from_str(&run(folder.path(), "solve p.qps --finish enclosure --json").out).unwrap();
    assert!(
        json["status"] == "approximate"
            && number(json["enclosure"]["lower"].as_str().unwrap()) < number("6882/749075")
    );
    assert!(
        run(folder.path(), "solve p.qps --tolerance 1e-20").out.contains("nothing is proved of the optimum")
    );
    assert_eq!(run(folder.path(), "solve p.qps --digits 5 --tolerance 1e-20").code, 2);

    fs::write(folder.path().join("m.qps"), run(folder.path(), "generate mpc --size 60").out).unwrap();
    let table = run(folder.path(), "reference m.qps --digits 20").out;
    let exact = run(folder.path(), "reference m.qps").out;
    let field = |table: &str, k: usize| table.lines().nth(1).unwrap().split('\t').nth(k).unwrap().to_owned();
    assert_eq!((field(&table, 1), field(&exact, 1)), ("enclosure".into(), "optimal".into()));
    assert_eq!(field(&table, 2)[..18], field(&exact, 2)[..18]);
}
