//! The paper's algorithm, its bound on rounds, its safeguards and its example.

use proptest::prelude::*;
use qprefine::oracle::{Activity, Answer, Claim, Effort, OracleError, Reuse};
use qprefine::refine::{Attempt, Finish, Preset, Stop};
use qprefine::scalar::{Precision, Wide};
use qprefine::scaling::ScalingKind;
use qprefine::{Problem, Refiner, Settings, Status};
use qprefine_experiments::generate::Planted;
use qprefine_oracles::{BUILTIN, DenseActiveSet, builtin};

use crate::mock::tampered;
use crate::planted::recipes;
use crate::{example, number, seeded};

fn dense() -> DenseActiveSet<f64> {
    DenseActiveSet::default()
}

fn without_finish(preset: Preset) -> Settings {
    let mut settings = preset.settings();
    (settings.finish, settings.diagnose) = (Finish::Never, false);
    settings
}

fn failed() -> Result<Answer<f64>, OracleError> {
    Err(OracleError::Failed("as told".into()))
}

#[test]
fn the_two_variable_example_gives_the_numbers_of_the_paper() {
    // The first solve is the paper's: x = (0, 0) and y = 1 are optimal to within 1e-6.
    let (oracle, calls) = tampered(dense(), |call, mut answer| {
        if call == 0 {
            (answer.x, answer.y, answer.working_set) =
                (vec![0.0; 2], vec![1.0], Some(vec![Activity::Lower; 2]));
        }
        Ok(answer)
    });
    let mut settings = Preset::S1.settings();
    settings.finish = Finish::Basis { min_stalls: 0 };
    let outcome = Refiner::new(oracle).settings(settings).solve(&example("paper.qps")).unwrap();

    // Δ is 2¹⁹, the power of two below 10⁶; over Δ/10⁶, the refined problem is the paper's.
    let (refined, unit) = (&calls.lock().unwrap()[1].qp, 524288e-6);
    assert_eq!(outcome.record.rounds[1].scale, Wide::power_of_two(19));
    assert_eq!((&refined.rhs, &refined.cost, &refined.lower), (&vec![unit], &vec![0.0, unit], &vec![0.0; 2]));
    assert_eq!((refined.hessian.values(), refined.matrix.values()), (&[1.0; 2][..], &[1.0; 2][..]));
    assert_eq!(outcome.solution.x(), [number("1e-6"), number("0")]);
    // Both variables have no reduced cost there, as in the paper's figure.
    assert_eq!(
        (outcome.solution.y(), outcome.solution.status()),
        (vec![number("1.000001")], Status::Optimal)
    );
}

/// The paper's form `Ax = b`, `x ≥ l`, with rows and columns whose absolute sums are at most 4.
fn standard_problem() -> Problem {
    let objective =
        Problem::builder(3).hessian([[2, 1, 0], [1, 2, 0], [0, 0, 1]]).cost(["-1/3", "-1/7", "5"]);
    objective.equal([1, 1, 1], "10/11").nonnegative().build().unwrap()
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn an_oracle_of_accuracy_epsilon_converges_within_the_bound(digits in 1..14_i32, noise in prop::collection::vec(-1.0..1.0_f64, 7)) {
        let epsilon = 10_f64.powi(-digits);
        let (oracle, _) = tampered(dense(), move |call, mut answer| {
            let entries = answer.x.iter_mut().chain(&mut answer.y).enumerate();
            entries.for_each(|(k, value)| *value += noise[(call + k) % 7] * epsilon / 8.0);
            Ok(answer)
        });
        let outcome = Refiner::new(oracle).settings(without_finish(Preset::S1)).solve(&standard_problem()).unwrap();
        prop_assert!(outcome.is_reached());
        // The lemma's k_max, with ε̃ = max{1/α, ε} and α rounded down to a power of two.
        let rate = epsilon.max(2_f64.powi(-39));
        prop_assert!(outcome.record.rounds.len() as f64 <= (-100.0 / rate.log10()).ceil());
        for (k, round) in outcome.record.rounds.iter().enumerate() {
            prop_assert!(round.violations.unwrap().primal.log10() <= (k + 1) as f64 * rate.log10());
        }
    }

    #[test]
    fn every_preset_reaches_its_tolerance(variables in 2..15_usize, seed in any::<u64>()) {
        let (problem, value) = Planted::new(variables).generate(seed);
        for preset in [Preset::S1, Preset::S2, Preset::S3, Preset::S4, Preset::S5] {
            let oracle = builtin(if preset.is_sparse() { "sparse-active-set" } else { "dense-active-set" }, Precision::F64);
            let outcome = Refiner::from(oracle.unwrap()).settings(preset.settings()).solve(&problem).unwrap();
            prop_assert!(outcome.is_reached(), "{preset}: {:?}", outcome.record);
            let error = Wide::from(&(outcome.solution.objective().unwrap() - &value)).abs();
            prop_assert!(error <= preset.settings().tolerance.shifted(20));
        }
    }

    #[test]
    fn every_oracle_and_scaling_finds_the_planted_value(mut recipe in recipes(), seed in any::<u64>()) {
        recipe.unit_digits = recipe.unit_digits.min(1);
        let (problem, value) = recipe.generate(seed);
        for (name, &scaling) in BUILTIN.iter().flat_map(|name| ScalingKind::ALL.iter().map(move |kind| (name, kind))) {
            let mut settings = Settings::default();
            settings.scaling = scaling;
            let outcome = Refiner::from(builtin(name, Precision::F64).unwrap()).settings(settings).solve(&problem).unwrap();
            prop_assert_eq!(outcome.solution.status(), Status::Optimal, "{} {}: {:?}", name, scaling, outcome.record);
            prop_assert_eq!(outcome.solution.objective(), Some(&value));
        }
    }
}

#[test]
fn a_failure_causes_a_resolve_and_then_backsteps() {
    let (oracle, calls) = tampered(dense(), |call, mut answer| match call {
        1 | 2 => failed(),
        3..=5 => {
            answer.claim = Claim::Inaccurate;
            Ok(answer)
        }
        _ => Ok(answer),
    });
    let outcome =
        Refiner::new(oracle).settings(without_finish(Preset::S2)).solve(&standard_problem()).unwrap();
    let rounds = &outcome.record.rounds[1..7];
    use Attempt::{Backstep, First, Resolve};
    let steps: Vec<_> = rounds.iter().map(|round| (round.attempt, round.scale.log2())).collect();
    assert_eq!(
        steps,
        [
            (First, 39.0),
            (Resolve, 39.0),
            (Backstep, 32.0),
            (Resolve, 32.0),
            (Backstep, 25.0),
            (Resolve, 25.0)
        ]
    );
    let efforts: Vec<_> = calls.lock().unwrap()[1..4].iter().map(|call| call.effort).collect();
    assert_eq!(efforts, [Effort::Fast, Effort::Reliable, Effort::Fast]);
    assert_eq!((outcome.record.backsteps(), outcome.record.resolves(), outcome.is_reached()), (2, 3, true));
}

#[test]
fn backsteps_end_at_the_previous_scale_or_at_their_limit() {
    for (preset, scales) in
        [(Preset::S3, &[78.0, 71.0, 64.0, 57.0, 50.0, 43.0][..]), (Preset::S5, &[78.0, 78.0, 71.0, 71.0])]
    {
        let (oracle, _) = tampered(dense(), |call, answer| if call < 2 { Ok(answer) } else { failed() });
        let mut settings = without_finish(preset);
        settings.tolerance = Wide::from(1e-100);
        let outcome = Refiner::new(oracle).settings(settings).solve(&standard_problem()).unwrap();
        let tried: Vec<f64> = outcome.record.rounds[2..].iter().map(|round| round.scale.log2()).collect();
        assert_eq!((&tried[..], &outcome.record.stop), (scales, &Stop::Stalled("as told".into())));
        assert!(outcome.solution.violations().unwrap().max() < &number("1e-25"));
    }
}

#[test]
fn the_basis_is_solved_after_the_set_number_of_stalls() {
    for (preset, refinements, status) in [
        (Preset::S2, 0, Status::Optimal),
        (Preset::S1, 2, Status::Optimal),
        (Preset::S5, 0, Status::Approximate),
    ] {
        let outcome = Refiner::new(dense()).settings(preset.settings()).solve(&standard_problem()).unwrap();
        assert_eq!((outcome.record.refinements(), outcome.solution.status()), (refinements, status));
    }
}

#[test]
fn a_singular_basis_defeats_the_paper_but_not_face_rounding() {
    let problem = example("transport.qps");
    let status =
        |settings| Refiner::new(dense()).settings(settings).solve(&problem).unwrap().solution.status();
    assert_eq!(status(Preset::S2.settings()), Status::Approximate);
    assert_eq!(status(Settings::default()), Status::Optimal);
}

#[test]
fn later_rounds_hot_start_without_a_pivot() {
    let (oracle, calls) = tampered(dense(), |_, answer| Ok(answer));
    let outcome =
        Refiner::new(oracle).settings(without_finish(Preset::S2)).solve(&example("portfolio.qps")).unwrap();
    assert!(outcome.record.refinements() >= 5);
    assert!(outcome.record.rounds[1..].iter().all(|round| round.iterations == 0));
    assert!(calls.lock().unwrap()[1..].iter().all(|call| call.reuse == Reuse::Matrices));
}
