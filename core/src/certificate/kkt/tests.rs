//! Compares the check with the definitions of the violations and the objective, in plain rationals.

use num_traits::{One, Signed, Zero};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

fn fraction(rng: &mut ChaCha8Rng) -> Rational {
    Rational::new(rng.random_range(-3..=3).into(), rng.random_range(1..=3).into())
}

fn sides(rng: &mut ChaCha8Rng) -> Bounds {
    let lower = rng.random_bool(0.7).then(|| fraction(rng));
    let upper =
        if rng.random_bool(0.3) { lower.clone() } else { rng.random_bool(0.6).then(|| fraction(rng)) };
    Bounds { lower, upper }
}

fn random_problem(rng: &mut ChaCha8Rng, n: usize, m: usize) -> Problem {
    let mut matrix = |rows: usize, is_upper: bool| {
        let places = (0..n).flat_map(|j| (0..if is_upper { j + 1 } else { rows }).map(move |i| (i, j)));
        let entries = places.map(|(i, j)| (i, j, fraction(rng))).filter(|entry| !entry.2.is_zero());
        SparseMatrix::from_triplets(rows, n, entries.collect()).unwrap()
    };
    Problem {
        hessian: matrix(n, true),
        matrix: matrix(m, false),
        sense: if rng.random() { Sense::Minimize } else { Sense::Maximize },
        cost: (0..n).map(|_| fraction(rng)).collect(),
        constant: fraction(rng),
        row_bounds: (0..m).map(|_| sides(rng)).collect(),
        variable_bounds: (0..n).map(|_| sides(rng)).collect(),
        ..Problem::builder(n).build().unwrap()
    }
}

/// The primal, dual and complementary violations, and the objective.
fn by_definition(problem: &Problem, point: &Point) -> [Rational; 4] {
    let [x, y] = [&point.x, &point.y].map(|values| -> Vec<Rational> {
        values.iter().map(|value| Rational::new(value.clone(), point.denominator.clone())).collect()
    });
    let (mut activities, mut z) = (vec![Rational::zero(); y.len()], problem.cost.clone());
    let mut objective = x.iter().zip(&problem.cost).fold(problem.constant.clone(), |sum, (x, c)| sum + x * c);
    for (i, j, entry) in problem.matrix.entries() {
        activities[i] = &activities[i] + entry * &x[j];
        z[j] = &z[j] - entry * &y[i];
    }
    for (i, j, &entry) in problem.hessian.mirrored().entries() {
        z[i] = &z[i] + entry * &x[j];
        objective = entry * &x[i] * &x[j] / Integer::from(2) + objective;
    }
    let larger = |a: Rational, b: Rational| if (&a - &b).is_positive() { a } else { b };
    let [mut primal, mut dual, mut complementarity] = [(); 3].map(|()| Rational::zero());
    let bounds = problem.row_bounds.iter().chain(&problem.variable_bounds);
    for ((value, w), bounds) in activities.iter().chain(&x).zip(y.iter().chain(&z)).zip(bounds) {
        primal = bounds.lower.iter().fold(primal, |most, side| larger(most, side - value));
        primal = bounds.upper.iter().fold(primal, |most, side| larger(most, value - side));
        match if w.is_positive() == (problem.sense == Sense::Minimize) {
            &bounds.lower
        } else {
            &bounds.upper
        } {
            Some(side) => complementarity = ((value - side) * w).abs() + complementarity,
            None => dual = larger(dual, w.abs()),
        }
    }
    [primal, dual, complementarity, objective]
}

#[test]
fn short_and_long_points_have_the_measures_of_their_definition() {
    let mut rng = ChaCha8Rng::seed_from_u64(11);
    for case in 0..600 {
        let (n, m) = (1 + case % 3, case % 4);
        let problem = random_problem(&mut rng, n, m);
        // Values lie on the sides, or so near them that no leading bits can tell.
        let scale =
            if case % 5 == 0 { Integer::from(7).pow(LONG_BITS / 2) } else { Integer::one() << (case % 130) };
        let mut entry = |_| {
            let nudge = if rng.random() { 0 } else { rng.random_range(-1..=1) };
            Integer::from(3 * rng.random_range(-2..=2)) * &scale + Integer::from(nudge)
        };
        let (x, y) = ((0..n).map(&mut entry).collect(), (0..m).map(&mut entry).collect());
        let point = Point { x, y, denominator: scale * Integer::from(6) };

        let budget = Budget::default();
        let check = Check::new(&problem, &point, &budget);
        let [first, second] = [0..n, n..n + m].map(|span| check.sum(span, None).unwrap());
        let expected = by_definition(&problem, &point);
        for (violations, objective) in [measure(&problem, &point), check.conclude(first.merged(&second))] {
            let found = [violations.primal, violations.dual, violations.complementarity, objective];
            assert!(found.iter().zip(&expected).all(|(a, b)| (a - b).is_zero()), "case {case}");
        }
    }
}
