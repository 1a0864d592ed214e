use qprefine::scalar::DoubleDouble;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Ldl, Real, Structure};
use crate::linear::norm;
use crate::simd::IS_SCALAR;

/// The pattern of `[H Aᵀ; A −G]`, with `n` rows in `H` and `m` in `G`.
struct Shape {
    n: usize,
    m: usize,
    entries: Vec<(usize, usize)>,
}

impl Shape {
    /// Column `j` of `A` has up to `length` entries, in `rows(j)`.
    fn random(n: usize, m: usize, length: usize, rows: impl Fn(usize) -> std::ops::Range<usize>) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        let mut entries: Vec<_> =
            (0..length * n).map(|k| (k / length, n + random.random_range(rows(k / length)))).collect();
        entries.sort_unstable();
        entries.dedup();
        Self { n, m, entries }
    }

    /// Solves `[I Aᵀ; A −I] x = b` for a random `A` and a planted `x`. Returns the error of each entry.
    fn errors<F: Real>(&self, threads: usize, is_scalar: bool, inspect: fn(&Structure)) -> Vec<F> {
        let (&Self { n, m, ref entries }, mut random) = (self, ChaCha8Rng::seed_from_u64(2));
        let mut numbers =
            |count| (0..count).map(|_| F::from_f64(random.random_range(-1.0..1.0))).collect::<Vec<_>>();
        let (values, planted) = (numbers(entries.len()), numbers(n + m));
        let shift: Vec<_> = (0..n + m).map(|k| if k < n { F::one() } else { -F::one() }).collect();
        let mut x: Vec<_> = shift.iter().zip(&planted).map(|(&shift, &x)| shift * x).collect();
        for (&(i, j), &value) in entries.iter().zip(&values) {
            x[i] += value * planted[j];
            x[j] += value * planted[i];
        }
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .start_handler(move |_| IS_SCALAR.set(is_scalar));
        pool.build().unwrap().install(|| {
            let mut ldl = Ldl::analyse(n + m, n, entries).unwrap();
            inspect(&ldl.analysis.structure);
            ldl.load(&values);
            ldl.factorise(&shift, 1.0).unwrap();
            ldl.solve(&mut x);
        });
        x.iter().zip(&planted).map(|(&x, &planted)| x - planted).collect()
    }

    /// Checks that the solution is accurate, and the same on these threads with and without wide vectors.
    fn check<F: Real>(&self, threads: &[usize], inspect: fn(&Structure)) {
        let plain = self.errors::<F>(1, true, inspect);
        assert!(norm(&plain) < 1e3 * F::EPSILON.to_f64(), "{} in {} × {}", norm(&plain), self.m, self.n);
        for &threads in threads {
            assert!(self.errors::<F>(threads, false, inspect) == plain, "{threads} threads");
        }
    }
}

#[test]
fn supernodes_solve_accurately_and_alike_on_any_threads_and_vectors() {
    // One large block makes wide supernodes, and fifty small ones make subtrees.
    let rows = |j: usize| j.checked_sub(1500).map_or(0..700, |j| 700 + j / 200 * 60..760 + j / 200 * 60);
    let shape = Shape::random(1500 + 50 * 200, 700 + 50 * 60, 4, rows);
    let inspect = |structure: &Structure| {
        let Structure::Supernodal(_, plan) = structure else { panic!("the factors are simplicial") };
        assert!(plan.panels.iter().any(|panel| panel.is_top && panel.first > 0));
        assert!(plan.tasks.iter().filter(|task| task.len() > 1).count() > 1);
    };
    shape.check::<f32>(&[1, 2, 5], inspect);
    shape.check::<f64>(&[1, 2, 5], inspect);
    shape.check::<DoubleDouble>(&[1, 2, 5], inspect);
}

#[test]
fn a_breakdown_in_any_panel_ends_all_threads() {
    let Shape { n, m, entries } = Shape::random(1500, 700, 4, |_| 0..700);
    let shift: Vec<_> = (0..n + m).map(|k| if k < n { 1.0 } else { -1.0 }).collect();
    rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap().install(|| {
        let mut ldl = Ldl::<f64>::analyse(n + m, n, &entries).unwrap();
        ldl.load(&vec![1.0; entries.len()]);
        for step in (0..n + m).rev().step_by(150) {
            let mut spoilt = shift.clone();
            spoilt[ldl.analysis.order[step] as usize] = f64::NAN;
            assert!(ldl.factorise(&spoilt, 1.0).is_err());
        }
        assert!(ldl.factorise(&shift, 1.0).is_ok());
        ldl.deadline = Some(std::time::Instant::now());
        assert!(ldl.factorise(&shift, 1.0).is_err());
    });
}

#[test]
fn sparse_factors_solve_accurately_and_alike_on_any_vectors() {
    let is_simplicial = |structure: &Structure| assert!(matches!(structure, Structure::Simplicial(_)));
    // These have no rows, slacks, short columns, chains of every width, and columns with the same rows.
    for (n, length) in [(0, 0), (5, 0), (20, 1), (20, 2), (60, 3), (60, 6), (30, 100)] {
        for m in (1..12).chain([37, 50]) {
            let shape = Shape::random(n, m, length, |_| 0..m);
            shape.check::<f32>(&[], is_simplicial);
            shape.check::<f64>(&[1], is_simplicial);
            shape.check::<DoubleDouble>(&[], |_| {});
        }
    }
    Shape::random(0, 0, 0, |_| 0..0).check::<f64>(&[1], is_simplicial);
}

#[test]
fn many_long_columns_take_supernodes_rather_than_long_lists() {
    let shape = Shape::random(9000, 90, 120, |_| 0..90);
    let ldl = Ldl::<f64>::analyse(shape.n + shape.m, shape.n, &shape.entries).unwrap();
    assert!(matches!(ldl.analysis.structure, Structure::Supernodal(..)));
}
