//! Whether an optimum is unique, and whether it is degenerate.

use num_traits::Zero;
use qprefine::problem::Builder;
use qprefine::{Problem, Sense, Status};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn traits(builder: Builder) -> (Option<bool>, Option<bool>) {
    let outcome = qprefine_oracles::refiner().traits(60.0).solve(&builder.build().unwrap()).unwrap();
    (outcome.traits.unique, outcome.traits.degenerate)
}

#[test]
fn each_kind_of_optimum_is_told_apart() {
    let plane = || Problem::builder(2).nonnegative();
    let (yes, no) = (Some(true), Some(false));
    assert_eq!(traits(plane().hessian([[1, 0], [0, 1]]).cost([-1, 1])), (yes, no));
    assert_eq!(traits(plane().hessian([[1, 0], [0, 1]]).cost([-1, 0])), (yes, yes));
    assert_eq!(traits(plane().cost([1, 1]).at_least([1, 1], 1)).0, no);
    assert_eq!(traits(plane().hessian([[1, 1], [1, 1]]).cost([-1, -1])).0, no);
    // The flat direction (1, −1) is stopped both ways by bounds without a multiplier.
    assert_eq!(traits(plane().hessian([[1, 1], [1, 1]])), (yes, yes));
    assert_eq!(traits(plane().cost([1, 2]).row([1, 1], 1, 1).row([2, 2], 2, 2)), (yes, yes));
    assert_eq!(traits(plane().sense(Sense::Maximize).cost([1, 2]).at_most([1, 1], 1)), (yes, no));
    assert_eq!(traits(plane().at_most([1, 1], -1)), (None, None));
}

#[test]
fn convexity_on_the_equalities_alone_is_minded() {
    // On x = y the objective x² − y² is flat, although Q is nonsingular.
    let flat = Problem::builder(2).hessian([[1, 0], [0, -1]]).row([1, -1], 0, 0);
    assert_eq!(traits(flat).0, Some(false));
    let curved = Problem::builder(2).hessian([[2, 0], [0, -1]]).row([1, -1], 0, 0);
    assert_eq!(traits(curved).0, Some(true));
}

#[test]
fn a_linear_program_is_unique_just_if_no_variable_can_move_at_the_optimal_value() {
    let mut counts = [0, 0];
    for seed in 0..60 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut vector = || -> Vec<i32> { (0..4).map(|_| rng.random_range(-1..=1)).collect() };
        let (cost, rows) = (vector(), [vector(), vector(), vector()]);
        let feasible = || {
            let boxed = (0..4).fold(Problem::builder(4), |builder, j| builder.bound(j, 0, 1));
            rows.iter().fold(boxed, |builder, row| builder.at_most(row, 0))
        };
        let value = |builder: Builder| {
            let solution = qprefine_oracles::solve(&builder.build().unwrap());
            assert_eq!(solution.status(), Status::Optimal);
            solution.objective().unwrap().clone()
        };
        let optimum = value(feasible().cost(&cost));
        let is_pinned = |j: usize| {
            let unit: Vec<i32> = (0..4).map(|k| i32::from(k == j)).collect();
            let optimal = || feasible().at_most(&cost, &optimum).cost(&unit);
            (value(optimal()) - value(optimal().sense(Sense::Maximize))).is_zero()
        };
        let is_unique = (0..4).all(is_pinned);
        counts[usize::from(is_unique)] += 1;
        assert_eq!(traits(feasible().cost(&cost)).0, Some(is_unique), "seed {seed}");
    }
    assert!(counts.iter().all(|&count| count >= 10), "{counts:?}");
}
