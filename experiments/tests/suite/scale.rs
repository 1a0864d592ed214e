//! Scaling strategies, back-solves on a settled face, and budgets.

use qprefine::oracle::OracleError;
use qprefine::refine::{Attempt, Boost, Stop};
use qprefine::scaling::{Scaling, ScalingKind, ScalingStrategy, Situation};
use qprefine::{Problem, Refiner, Settings, Status};
use qprefine_experiments::generate::Planted;
use qprefine_oracles::{InteriorPoint, refiner};

use crate::mock::tampered;
use crate::{example, number};

fn is_solved(problem: &Problem, scaling: ScalingKind) -> bool {
    let mut settings = Settings::default();
    settings.scaling = scaling;
    Refiner::new(InteriorPoint::<f32>::default()).settings(settings).solve(problem).unwrap().is_reached()
}

#[test]
fn adaptive_scaling_solves_rescaled_problems_that_defeat_the_common_factor() {
    let mut recipe = Planted::new(24);
    (recipe.unit_digits, recipe.singularity, recipe.degeneracy) = (16, 0.5, 0.3);
    let problems: Vec<Problem> = (0..40).map(|seed| recipe.generate(seed).0).collect();
    let solved = |scaling| problems.iter().filter(|problem| is_solved(problem, scaling)).count();
    assert_eq!(solved(ScalingKind::Adaptive), 40);
    assert_eq!(solved(ScalingKind::Common), 0);
}

#[test]
fn adaptive_scaling_lets_a_tiny_cost_cross_a_long_distance() {
    // Both costs are in the same row, so no fixed scaling brings them near each other.
    let problem = Problem::builder(3)
        .cost(["-1e-90", "1", "0"])
        .equal([1, 1, 1], 1)
        .bounds([0; 3], [1; 3])
        .build()
        .unwrap();
    let calls = |scaling| {
        let mut settings = Settings::to_tolerance(1e-100);
        settings.scaling = scaling;
        let outcome =
            Refiner::new(InteriorPoint::<f64>::default()).settings(settings).solve(&problem).unwrap();
        if outcome.is_reached() { outcome.record.rounds.len() } else { usize::MAX }
    };
    assert!(calls(ScalingKind::Adaptive) < calls(ScalingKind::Equilibrated));
}

#[test]
fn a_settled_face_needs_no_further_oracle_solve() {
    let outcome =
        refiner().settings(Settings::to_tolerance(1e-100)).solve(&Planted::new(200).generate(3).0).unwrap();
    assert!(outcome.is_reached());
    let later = &outcome.record.rounds[1..];
    assert!(
        later.len() >= 5
            && later.iter().all(|round| round.attempt == Attempt::Polish && round.iterations == 0),
        "{later:?}"
    );
}

#[test]
fn an_answer_over_the_memory_limit_gives_way_to_1e_100() {
    let mut settings = Settings::default();
    settings.memory_limit = 16;
    let outcome = refiner().settings(settings).solve(&example("portfolio.qps")).unwrap();
    assert!(
        matches!(&outcome.record.stop, Stop::OverBudget(cause) if cause.contains("memory limit")),
        "{:?}",
        outcome.record
    );
    assert_eq!((outcome.solution.status(), outcome.is_reached()), (Status::Approximate, false));
    assert!(outcome.solution.violations().unwrap().max() <= &number("1e-100"));
}

#[test]
fn the_thread_count_does_not_change_the_answer() {
    let mut recipe = Planted::new(1500);
    (recipe.singularity, recipe.degeneracy) = (0.5, 0.3);
    let problem = recipe.generate(1).0;
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| qprefine_oracles::solve(&problem))
    });
    assert!(one.status() == Status::Optimal && one.point() == three.point());
}

#[test]
fn boosts_keep_the_strategy_that_was_chosen() {
    struct Unscaled;
    impl ScalingStrategy for Unscaled {
        fn choose(&mut self, situation: &Situation<'_>) -> Scaling {
            situation.identity()
        }
    }
    // The portfolio's equilibration has a scale of 2.
    let scales = |refiner: Refiner<'_>, scaling| {
        let mut settings = Settings::default();
        (settings.scaling, settings.diagnose, settings.resolve) = (scaling, false, false);
        let record = refiner.settings(settings).solve(&example("portfolio.qps")).unwrap().record;
        record.rounds.iter().map(|round| round.scale.to_float::<f64>()).collect::<Vec<_>>()
    };
    let failing = || {
        let (oracle, _) =
            tampered(InteriorPoint::<f64>::default(), |_, _| Err(OracleError::Unsupported("no".into())));
        Refiner::new(oracle).boost(Boost::Scaling(ScalingKind::Equilibrated)).boost(Boost::Restart)
    };
    assert_eq!(scales(failing(), ScalingKind::Common), [1.0, 2.0, 1.0]);
    assert_eq!(scales(failing().scaling(Unscaled), ScalingKind::Adaptive), [1.0, 1.0]);
}
