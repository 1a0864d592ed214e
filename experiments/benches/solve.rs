//! Criterion benchmarks of the parts of a solve, and of the whole beside Clarabel.

use std::hint::black_box;
use std::time::Duration;

use criterion::{BenchmarkId, Criterion};
use qprefine::refine::Phase;
use qprefine::{Problem, Refiner, Settings};
use qprefine_experiments::__private::{Stated, Yardstick};
use qprefine_experiments::generate::Planted;
use qprefine_oracles::InteriorPoint;

/// The time that `runs` solves spend in one phase, by their own records.
fn time_in(phase: Phase, problem: &Problem, settings: &Settings, runs: u64) -> Duration {
    let once = |_| {
        let refiner = Refiner::new(InteriorPoint::<f64>::default()).settings(settings.clone());
        refiner.solve(problem).expect("valid settings").record.phase_seconds[&phase]
    };
    Duration::from_secs_f64((0..runs).map(once).sum())
}

/// A banded problem whose answer, unlike a planted one, has thousands of digits.
fn smoothing(n: usize) -> Problem {
    let diagonal = (0..n).map(|j| (j, j, 3 + j as i64 % 5));
    let builder = Problem::builder(n).sparse_hessian(diagonal.chain((1..n).map(|j| (j - 1, j, -1))));
    builder.cost((0..n).map(|j| j as i64 * 7 % 13 - 14)).nonnegative().build().expect("the parts fit")
}

/// The problem of the example `frontier`.
fn portfolio() -> Problem {
    let loading = |i: i64, k: i64| (i * i * (k + 3) + 7 * i * k + k) % 101 % 9;
    let common = |i, j| (0..5).map(|k| loading(i, k) * loading(j, k)).sum::<i64>();
    let covariance =
        (0..200).map(|i| (0..200).map(move |j| common(i, j) + i64::from(i == j) * (20 + i % 30)));
    let builder = Problem::builder(200).hessian(covariance).at_least((0..200).map(|i: i64| i * 37 % 100), 0);
    builder.equal([1; 200], 1).nonnegative().build().expect("the parts fit")
}

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let (exact, to_1e_100) = (Settings::default(), Settings::to_tolerance(1e-100));
    for size in [100, 1000] {
        let (planted, long) = (Planted::new(size).generate(1).0, smoothing(size));
        for (name, phase, problem, settings) in [
            ("residuals", Phase::Residuals, &planted, &to_1e_100),
            ("oracle", Phase::Oracle, &planted, &exact),
            ("elimination", Phase::Elimination, &planted, &exact),
            ("lifting", Phase::Lifting, &long, &exact),
        ] {
            criterion.bench_with_input(BenchmarkId::new(name, size), problem, |bencher, problem| {
                bencher.iter_custom(|runs| time_in(phase, problem, settings, runs));
            });
        }
        criterion.bench_with_input(BenchmarkId::new("exact solve", size), &planted, |bencher, problem| {
            bencher.iter(|| qprefine_oracles::solve(problem));
        });
        criterion.bench_with_input(
            BenchmarkId::new("clarabel", size),
            &Stated::new(&planted),
            |bencher, problem| {
                let mut clarabel = Yardstick::new(&"clarabel".into()).expect("it is linked in");
                let mut once = |_| clarabel.time(problem).expect("it is linked in").0;
                bencher.iter_custom(|runs| Duration::from_secs_f64((0..runs).map(&mut once).sum()));
            },
        );
    }
    let (mut problem, returns) = (portfolio(), 50..100);
    for (name, keeps_work) in [("frontier as a sequence", true), ("frontier by separate solves", false)] {
        criterion.bench_function(name, |bencher| {
            bencher.iter(|| {
                let mut sequence = qprefine_oracles::refiner().sequence().expect("valid settings");
                for least in returns.clone() {
                    problem.set_row_sides(0, least, "inf").expect("the row exists");
                    black_box(if keeps_work {
                        sequence.solve(&problem).solution
                    } else {
                        qprefine_oracles::solve(&problem)
                    });
                }
            });
        });
    }
    criterion.final_summary();
}
