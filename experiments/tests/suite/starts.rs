//! Starts from another solver's answer, and sequences of solves.

use qprefine::refine::{Attempt, Phase};
use qprefine::scaling::ScalingKind;
use qprefine::{Candidate, Problem, Rational, Sense, Settings, Status};
use qprefine_experiments::generate::Planted;
use qprefine_oracles::{refiner, solve};

use crate::number;

fn rounded(values: &[Rational]) -> Vec<Rational> {
    values.iter().map(|value| number(&qprefine::scalar::to_decimal(value, 12))).collect()
}

#[test]
fn a_good_answer_saves_the_first_solve_with_or_without_multipliers_under_any_scaling() {
    let line = Problem::builder(2).sense(Sense::Maximize).hessian([[-3, 0], [0, -7]]).cost([5, 5]);
    let planted = (0..3).map(|seed| Planted::new(60).generate(seed).0);
    for problem in planted.chain([line.at_most([1, 1], 1).build().unwrap()]) {
        let exact = solve(&problem);
        for (&scaling, has_y) in ScalingKind::ALL.iter().flat_map(|kind| [(kind, true), (kind, false)]) {
            let answer = Candidate::new(rounded(&exact.x()), has_y.then(|| rounded(&exact.y())));
            let refiner = refiner().settings(Settings::default().with_scaling(scaling));
            let outcome = refiner.start(answer).solve(&problem).unwrap();
            assert_eq!(outcome.solution.objective(), exact.objective());
            assert!(outcome.record.rounds.iter().all(|round| round.attempt == Attempt::Polish));
        }
    }
}

#[test]
fn a_poor_start_is_refined_and_one_of_the_wrong_shape_is_refused() {
    let problem = Planted::new(60).generate(1).0;
    let far = |count: usize| Candidate::new(vec![number("-1234.5"); count], None);
    for settings in [Settings::default(), Settings::to_tolerance(1e-40)] {
        assert!(refiner().settings(settings).start(far(60)).solve(&problem).unwrap().is_reached());
    }
    assert!(refiner().start(far(59)).solve(&problem).unwrap_err().to_string().contains("start"));
}

#[test]
fn a_sequence_has_the_answers_of_separate_solves_and_keeps_its_work() {
    let builder = Problem::builder(3).hessian([[2, 2, 2], [2, 3, 3], [2, 3, 5]]).at_least([1, 2, 3], 0);
    let mut problem = builder.equal([1, 1, 1], 1).nonnegative().build().unwrap();
    let mut sequence = refiner().sequence().unwrap();
    for (step, least) in ["1.1", "1.2", "2.5", "4", "2.9"].into_iter().enumerate() {
        problem.set_row_sides(0, least, "inf").unwrap();
        let (outcome, alone) = (sequence.solve(&problem), solve(&problem));
        assert_eq!(
            (outcome.solution.status(), outcome.solution.objective()),
            (alone.status(), alone.objective())
        );
        if step == 1 {
            assert!(
                outcome.record.rounds.is_empty()
                    && !outcome.record.phase_seconds.contains_key(&Phase::Convexity)
            );
        }
    }
    problem.set_cost(0, -9).unwrap();
    problem.set_bounds(2, 0, "0.95").unwrap();
    assert_eq!(sequence.solve(&problem).solution.objective(), solve(&problem).objective());
    assert!(problem.set_cost(3, 0).is_err() && problem.set_bounds(0, f64::NAN, 1).is_err());

    // The proof of convexity must not be carried to another Hessian.
    let boxed = Problem::builder(3).hessian([[-1, 0, 0], [0, 1, 0], [0, 0, 1]]).bounds([1; 3], [2; 3]);
    assert_eq!(sequence.solve(&boxed.build().unwrap()).solution.status(), Status::Stationary);
}
