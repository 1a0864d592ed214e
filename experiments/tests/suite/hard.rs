//! Small problems that defeat floats, each built around a known verdict.

use std::time::Instant;

use num_traits::{Signed, Zero};
use qprefine::problem::Builder;
use qprefine::{Integer, Problem, Rational, Refiner, Sense, Solution, Status};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::number;

type Vector = Vec<Rational>;

/// The orders of magnitude by which entries spread, or by which a verdict is narrow.
const SPREADS: [i32; 7] = [6, 12, 20, 40, 80, 200, 400];

/// What is known of a problem.
enum Truth {
    Optimal(Rational),
    Infeasible,
    Unbounded,
    /// It is feasible and may not be convex.
    StationaryOrUnbounded,
}

struct Maker {
    rng: ChaCha8Rng,
    n: usize,
}

fn dot(a: &[Rational], b: &[Rational]) -> Rational {
    a.iter().zip(b).filter(|(a, _)| !a.is_zero()).map(|(a, b)| a * b).sum()
}

fn power(exponent: i32) -> Rational {
    number(&format!("1e{exponent}"))
}

impl Maker {
    fn digit(&mut self) -> Rational {
        Integer::from(self.rng.random_range(-9..10)).into()
    }

    /// Digits, each with its own power of ten within `spread`, and more zeros the longer it is.
    fn vector(&mut self, spread: i32) -> Vector {
        let n = self.n;
        let density = (4.0 / n as f64).clamp(0.3, 0.9);
        let mut entry = || match self.rng.random_bool(density) {
            true => self.digit() * power(self.rng.random_range(-spread..=spread)),
            false => Rational::zero(),
        };
        (0..n).map(|_| entry()).collect()
    }

    /// Rows that spread widely, or are a Hilbert matrix, or are nearly parallel. Some are empty.
    fn rows(&mut self, family: u64, spread: i32) -> Vec<Vector> {
        let (count, base) = (self.rng.random_range(1..=self.n + 2), self.vector(0));
        let mut row = |i: usize| match family {
            _ if self.rng.random_bool(0.05) => vec![Rational::zero(); self.n],
            0 | 1 => self.vector(spread),
            2 => (0..self.n).map(|j| Rational::new(1.into(), (i + j + 1).into())).collect(),
            3 => self.vector(0).iter().zip(&base).map(|(tilt, base)| base + tilt * power(-spread)).collect(),
            _ => self.vector(0),
        };
        (0..count).map(&mut row).collect()
    }

    /// Sides around `value`, and a multiplier that suits them. A tight side often has none.
    fn sides(&mut self, value: &Rational) -> (String, String, Rational) {
        let (room, push) = (
            self.digit().abs() + Integer::from(1),
            (self.digit().abs() - Integer::from(2)).max(Rational::zero()),
        );
        let (at, below, above) =
            (value.to_string(), (value - &room).to_string(), (value + &room).to_string());
        match self.rng.random_range(0..7) {
            0 => (at.clone(), at, self.digit()),
            1 | 2 => (at, "inf".into(), push),
            3 => (below, at, -push),
            4 => (below, above, Rational::zero()),
            5 => ("-inf".into(), above, Rational::zero()),
            _ => ("-inf".into(), "inf".into(), Rational::zero()),
        }
    }
}

fn hard_problem(seed: u64) -> (Problem, Truth) {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let (n, spread) = (rng.random_range(1..=30), SPREADS[rng.random_range(0..SPREADS.len())]);
    let (outcome, is_maximised) = (rng.random_range(0..8), rng.random_bool(0.3));
    let mut maker = Maker { rng, n };
    let mut rows = maker.rows(seed % 5, spread);
    let mut factors: Vec<Vector> =
        (0..maker.rng.random_range(0..=n) * maker.rng.random_range(0..2)).map(|_| maker.vector(0)).collect();

    // In a valley, neither the rows nor Q change along (1, 1, 0, …), and only a tiny slope is left.
    let is_valley = n >= 2 && matches!(outcome, 2 | 3);
    if is_valley {
        rows.iter_mut().chain(&mut factors).for_each(|vector| vector[1] = -vector[0].clone());
    }
    let x = maker.vector(0);
    let row_sides: Vec<_> = rows.iter().map(|row| maker.sides(&dot(row, &x))).collect();
    let mut bounds: Vec<_> = x.iter().map(|value| maker.sides(value)).collect();
    if is_valley {
        bounds[1] = ("-inf".into(), "inf".into(), Rational::zero());
        bounds[0] =
            (x[0].to_string(), "inf".into(), if outcome == 2 { power(-spread) } else { -power(-spread) });
    }
    let curvature = |k: usize| Integer::from(if outcome == 4 && k.is_multiple_of(3) { -1 } else { 1 });
    let entry =
        |i: usize, j: usize| factors.iter().enumerate().map(|(k, f)| &f[i] * &f[j] * curvature(k)).sum();
    let q: Vec<Vector> = (0..n).map(|i| (0..n).map(|j| entry(i, j)).collect()).collect();
    let pull =
        |j: usize| rows.iter().zip(&row_sides).map(|(row, sides)| &row[j] * &sides.2).sum::<Rational>();
    let cost: Vector = (0..n).map(|j| &bounds[j].2 + pull(j) - dot(&q[j], &x)).collect();
    let value: Rational = (0..n).map(|j| &x[j] * (dot(&q[j], &x) / Integer::from(2) + &cost[j])).sum();

    let sign = Integer::from(if is_maximised { -1 } else { 1 });
    let signed = |vector: &Vector| -> Vector { vector.iter().map(|entry| entry * &sign).collect() };
    let mut builder: Builder = Problem::builder(n)
        .sense(if is_maximised { Sense::Maximize } else { Sense::Minimize })
        .hessian(q.iter().map(signed))
        .cost(signed(&cost));
    for (row, (lower, upper, _)) in rows.iter().zip(row_sides) {
        builder = builder.row(row, lower, upper);
    }
    for (j, (lower, upper, _)) in bounds.into_iter().enumerate() {
        builder = builder.bound(j, lower, upper);
    }
    let truth = match outcome {
        0 | 1 => {
            // Two rows cap a sum that a third one asks a hair more of.
            let (a, b) = (rows[0].clone(), maker.vector(0));
            let sum: Vector = a.iter().zip(&b).map(|(a, b)| a + b).collect();
            builder = builder.at_most(&a, dot(&a, &x)).at_most(&b, dot(&b, &x));
            builder = builder.at_least(&sum, dot(&sum, &x) + power(-spread));
            Truth::Infeasible
        }
        3 if is_valley => Truth::Unbounded,
        4 => Truth::StationaryOrUnbounded,
        _ => Truth::Optimal(value * &sign),
    };
    (builder.build().unwrap(), truth)
}

fn assert_true(solution: &Solution, truth: &Truth, seed: u64) {
    let (status, objective) = (solution.status(), solution.objective());
    let holds = match truth {
        Truth::Optimal(value) => {
            status == Status::Optimal && objective.is_some_and(|found| (found - value).is_zero())
        }
        Truth::Infeasible => status == Status::Infeasible,
        Truth::Unbounded => status == Status::Unbounded,
        Truth::StationaryOrUnbounded => {
            matches!(status, Status::Optimal | Status::Stationary | Status::Unbounded)
        }
    };
    assert!(holds, "seed {seed}: {status}");
}

#[test]
fn the_default_solve_has_the_right_verdict() {
    for seed in 0..120 {
        let (problem, truth) = hard_problem(seed);
        assert_true(&qprefine_oracles::solve(&problem), &truth, seed);
    }
}

#[test]
fn the_exact_active_set_method_has_it_alone() {
    for seed in 0..400 {
        let (problem, truth) = hard_problem(seed);
        if problem.variables() <= 9 {
            let outcome = Refiner::exact_active_set().solve(&problem).unwrap();
            assert_true(&outcome.solution, &truth, seed);
            assert!(outcome.record.rounds.is_empty());
        }
    }
}

#[test]
fn pivoting_does_not_cycle_on_the_example_of_beale() {
    let problem = Problem::builder(4)
        .cost(["-3/4", "150", "-1/50", "6"])
        .at_most(["1/4", "-60", "-1/25", "9"], 0)
        .at_most(["1/2", "-90", "-1/50", "3"], 0)
        .at_most([0, 0, 1, 0], 1)
        .nonnegative();
    let outcome = Refiner::exact_active_set().solve(&problem.build().unwrap()).unwrap();
    assert_eq!(outcome.solution.objective(), Some(&number("-1/20")));
    assert!(outcome.record.pivots > 0);
}

#[test]
fn a_ray_may_curve_down_or_be_straight_with_a_slope_that_depends_on_the_point() {
    let curved = Problem::builder(1).hessian([[-1]]).cost([1]).bound(0, 2, "inf");
    let straight = Problem::builder(2).hessian([[0, -1], [-1, 0]]).bound(0, 1, 1).bound(1, 0, "inf");
    for (builder, ray) in [(curved, vec![1]), (straight, vec![0, 1])] {
        let solution = qprefine_oracles::solve(&builder.build().unwrap());
        assert_eq!(solution.ray(), Some(&ray.into_iter().map(Integer::from).collect::<Vec<_>>()[..]));
    }
}

/// The measurement of the book's results. Run it with `--ignored --nocapture`.
#[test]
#[ignore = "it takes minutes"]
fn all_of_3000_have_the_right_verdict() {
    let mut times = Vec::new();
    for seed in 0..3000 {
        let ((problem, truth), start) = (hard_problem(seed), Instant::now());
        let solution = qprefine_oracles::solve(&problem);
        times.push(start.elapsed().as_secs_f64());
        assert_true(&solution, &truth, seed);
        if times[seed as usize] > 1.0 {
            println!("seed {seed}: {:.1} s", times[seed as usize]);
        }
    }
    times.sort_by(f64::total_cmp);
    println!("median {:.3} s, 95% within {:.3} s, slowest {:.1} s", times[1500], times[2849], times[2999]);
}

#[test]
fn long_coefficients_of_either_sign_are_lifted_exactly() {
    let mut maker = Maker { rng: ChaCha8Rng::seed_from_u64(0), n: 4 };
    for spread in [20, 60, 300] {
        // The only feasible point of four independent equations is planted.
        let x: Vector = maker.vector(spread).iter().map(|entry| entry / Integer::from(7)).collect();
        let mut builder = Problem::builder(4);
        for i in 0..4 {
            let mut row = maker.vector(spread);
            row[i] = power(spread + 2) * Integer::from(if i % 2 == 0 { 1 } else { -1 });
            builder = builder.row(&row, dot(&row, &x), dot(&row, &x));
        }
        assert_eq!(Refiner::exact_active_set().solve(&builder.build().unwrap()).unwrap().solution.x(), x);
    }
}
