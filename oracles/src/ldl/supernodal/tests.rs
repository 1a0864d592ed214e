use qprefine::scalar::DoubleDouble;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::ldl::{Ldl, Real, Structure};
use crate::linear::norm;
use crate::simd::IS_SCALAR;

/// Solves `[I Aᵀ; A −I] x = b` for a random `A` and a planted `x`. Returns the error of each entry.
fn errors<F: Real>(threads: usize, is_scalar: bool) -> Vec<F> {
    let (n, m, mut random) = (1500 + 50 * 200, 700 + 50 * 60, ChaCha8Rng::seed_from_u64(1));
    // One large block makes wide supernodes, and fifty small ones make subtrees.
    let rows = |j: usize| j.checked_sub(1500).map_or(0..700, |j| 700 + j / 200 * 60..760 + j / 200 * 60);
    let mut entries: Vec<_> = (0..4 * n).map(|k| (k / 4, n + random.random_range(rows(k / 4)))).collect();
    entries.sort_unstable();
    entries.dedup();
    let mut numbers =
        |count| (0..count).map(|_| F::from_f64(random.random_range(-1.0..1.0))).collect::<Vec<_>>();
    let (values, planted) = (numbers(entries.len()), numbers(n + m));
    let shift: Vec<_> = (0..n + m).map(|k| if k < n { F::one() } else { -F::one() }).collect();
    let mut x: Vec<_> = shift.iter().zip(&planted).map(|(&shift, &x)| shift * x).collect();
    for (&(i, j), &value) in entries.iter().zip(&values) {
        x[i] += value * planted[j];
        x[j] += value * planted[i];
    }
    let pool =
        rayon::ThreadPoolBuilder::new().num_threads(threads).start_handler(move |_| IS_SCALAR.set(is_scalar));
    pool.build().unwrap().install(|| {
        let mut ldl = Ldl::analyse(n + m, n, &entries).unwrap();
        let Structure::Supernodal(nodes, plan) = &ldl.analysis.structure else {
            panic!("the factors are simplicial")
        };
        assert!(nodes.iter().any(|node| node.width > super::PANEL));
        assert!(plan.batches.len() > 1 && plan.is_top.contains(&true));
        ldl.load(&values);
        ldl.factorise(&shift, 1.0).unwrap();
        ldl.solve(&mut x);
    });
    x.iter().zip(&planted).map(|(&x, &planted)| x - planted).collect()
}

#[test]
fn solves_accurately_and_alike_on_any_threads_and_vectors() {
    fn check<F: Real>() {
        let plain = errors::<F>(1, true);
        assert!(norm(&plain) < 1e3 * F::EPSILON.to_f64(), "{}", norm(&plain));
        for threads in [1, 2, 5] {
            assert!(errors::<F>(threads, false) == plain, "{threads} threads");
        }
    }
    check::<f32>();
    check::<f64>();
    check::<DoubleDouble>();
}
