//! Problems of the kinds that users solve, with random data of three decimals.

use std::ops::RangeInclusive;

use qprefine::problem::Builder;
use qprefine::{Problem, Rational};
use rand::Rng;
use rand_chacha::ChaCha8Rng;

fn thousandths(count: i64) -> Rational {
    Rational::new(count.into(), 1000.into())
}

fn random(rng: &mut ChaCha8Rng, range: RangeInclusive<i64>) -> Rational {
    thousandths(rng.random_range(range))
}

/// `min xᵀDx + fᵀf − μᵀx` over `f = Fᵀx`, `Σx = 1`, `x ≥ 0`. The exposures `f` come last.
pub(super) fn portfolio(assets: usize, rng: &mut ChaCha8Rng) -> Builder {
    let (factors, one) = (assets.isqrt(), thousandths(1000));
    let risk = |j: usize| (j, j, if j < assets { random(rng, 200..=2000) } else { thousandths(2000) });
    let mut builder = Problem::builder(assets + factors).sparse_hessian((0..assets + factors).map(risk));
    builder = builder
        .cost((0..assets + factors).map(|j| if j < assets { random(rng, -150..=0) } else { thousandths(0) }));
    for factor in 0..factors {
        let exposed: Vec<usize> = (0..assets).filter(|_| rng.random_bool(0.3)).collect();
        let loadings = exposed.into_iter().map(|j| (j, random(rng, -1000..=1000)));
        builder = builder.sparse_row(loadings.chain([(assets + factor, -&one)]), 0, 0);
    }
    (0..assets)
        .fold(builder.sparse_row((0..assets).map(|j| (j, 1)), 1, 1), |builder, j| builder.bound(j, 0, "inf"))
}

/// Brings a chain of masses to rest with a bounded force on the first. Each step has that force,
/// then the positions and velocities that follow.
pub(super) fn mpc(steps: usize, rng: &mut ChaCha8Rng) -> Builder {
    const MASSES: usize = 3;
    const WIDTH: usize = 1 + 2 * MASSES;
    let (one, dt) = (thousandths(1000), thousandths(200));
    let stiffness: Vec<Rational> = (0..MASSES).map(|_| random(rng, 500..=1500) * &dt).collect();
    let weight = |j: usize| (j, j, thousandths(if j.is_multiple_of(WIDTH) { 100 } else { 1000 }));
    let mut builder =
        Problem::builder(WIDTH * (steps + 1)).sparse_hessian((0..WIDTH * (steps + 1)).map(weight));
    for (j, start) in (0..WIDTH).map(|j| (j, random(rng, -1000..=1000))) {
        builder = builder.bound(j, &start, &start);
    }
    for step in 1..=steps {
        let (force, position, velocity) =
            (WIDTH * step, |i| WIDTH * step + 1 + i, |i| WIDTH * step + 1 + MASSES + i);
        builder = builder.bound(force, "-0.5", "0.5");
        for i in 0..MASSES {
            // Symplectic Euler: the springs change the velocity, and that moves the mass.
            let mut pull = vec![(velocity(i), one.clone()), (velocity(i) - WIDTH, -&one)];
            let next = stiffness.get(i + 1);
            pull.push((position(i) - WIDTH, next.map_or(stiffness[i].clone(), |next| next + &stiffness[i])));
            pull.extend(next.map(|next| (position(i + 1) - WIDTH, -next)));
            pull.push(if i == 0 { (force, -&dt) } else { (position(i - 1) - WIDTH, -&stiffness[i]) });
            let drift = [(position(i), one.clone()), (position(i) - WIDTH, -&one), (velocity(i), -&dt)];
            builder = builder.sparse_row(pull, 0, 0).sparse_row(drift, 0, 0);
        }
    }
    builder
}

/// `min ½‖w‖² + Σξ` over `label·(wᵀa + b) + ξ ≥ 1`, `ξ ≥ 0`, for two overlapping clouds.
pub(super) fn svm(samples: usize, rng: &mut ChaCha8Rng) -> Builder {
    let (features, one) = (samples.isqrt(), thousandths(1000));
    let n = features + 1 + samples;
    let mut builder = Problem::builder(n)
        .sparse_hessian((0..features).map(|j| (j, j, 1)))
        .cost((0..n).map(|j| i32::from(j > features)));
    for sample in 0..samples {
        let (label, slack) = (thousandths(if sample % 2 == 0 { 1000 } else { -1000 }), features + 1 + sample);
        let point = (0..features).map(|j| (j, random(rng, -1000..=1000) + thousandths(250)));
        builder = builder
            .sparse_row(point.chain([(features, label), (slack, one.clone())]), 1, "inf")
            .bound(slack, 0, "inf");
    }
    builder
}
