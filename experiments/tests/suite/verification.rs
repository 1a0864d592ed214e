//! `verify` must accept what is true and nothing else.

use num_traits::{One, Zero};
use proptest::prelude::*;
use qprefine::certificate::{Certificate, Convexity, Point, Rejection};
use qprefine::format::{read_solution, write_solution};
use qprefine::{Integer, Problem, Rational, Sense, Status, verify};
use qprefine_experiments::generate::Planted;

use crate::planted::recipes;
use crate::{number, seeded};

/// The violations and the objective, straight from their definitions in rational arithmetic.
fn by_definition(problem: &Problem, x: &[Rational], y: &[Rational]) -> [Rational; 4] {
    let (mut qx, mut ax) = (vec![Rational::zero(); x.len()], vec![Rational::zero(); y.len()]);
    problem.hessian().mirrored().entries().for_each(|(i, j, &q)| qx[i] += q * &x[j]);
    let mut z: Vec<Rational> = qx.iter().zip(problem.cost()).map(|(qx, c)| qx + c).collect();
    for (i, j, a) in problem.matrix().entries() {
        ax[i] += a * &x[j];
        z[j] -= a * &y[i];
    }
    let [mut primal, mut dual, mut complementarity] = [(); 3].map(|()| Rational::zero());
    let bounds = problem.variable_bounds().iter().chain(problem.row_bounds());
    for ((value, multiplier), bounds) in x.iter().chain(&ax).zip(z.iter().chain(y)).zip(bounds) {
        let excesses =
            bounds.lower.iter().map(|side| side - value).chain(bounds.upper.iter().map(|side| value - side));
        primal = excesses.fold(primal, Ord::max);
        let size = num_traits::abs(multiplier.clone());
        match if *multiplier > Rational::zero() { &bounds.lower } else { &bounds.upper } {
            Some(side) => complementarity += size * num_traits::abs(value - side),
            None => dual = dual.max(size),
        }
    }
    let terms = (0..x.len()).map(|j| (&qx[j] / Integer::from(2) + &problem.cost()[j]) * &x[j]);
    [primal, dual, complementarity, terms.sum::<Rational>() + problem.constant()]
}

proptest! {
    #![proptest_config(seeded(100))]

    /// A strictly convex problem has one minimiser, so any move of `x` must be caught.
    #[test]
    fn a_solution_moved_by_1e_200_is_rejected(variables in 1..15_usize, seed in any::<u64>(), up in any::<bool>()) {
        let (problem, _) = Planted::new(variables).generate(seed);
        let point = qprefine_oracles::solve(&problem).point().unwrap().clone();
        prop_assert!(verify(&problem, Certificate::new(Status::Optimal, point.clone())).is_ok());

        let huge = Integer::from(10).pow(200);
        let widened = |values: &[Integer]| values.iter().map(|value| value * &huge).collect();
        let mut moved = Point { x: widened(&point.x), y: widened(&point.y), denominator: &point.denominator * &huge };
        moved.x[seed as usize % variables] += if up { point.denominator } else { -point.denominator };
        let verdict = verify(&problem, Certificate::new(Status::Optimal, moved));
        prop_assert!(matches!(verdict, Err(Rejection::Violated(_))), "{verdict:?}");
    }

    #[test]
    fn any_point_is_measured_as_the_definitions_say(recipe in recipes(), seed in any::<u64>(), entries in prop::collection::vec(-3..=3, 50)) {
        let (problem, _) = recipe.generate(seed);
        let take = |from: usize, count: usize| entries[from..from + count].iter().map(|&entry| Integer::from(entry)).collect();
        let point = Point { x: take(0, problem.variables()), y: take(25, problem.rows()), denominator: 3.into() };
        let solution = verify(&problem, Certificate::new(Status::Approximate, point)).unwrap();
        let found = solution.violations().unwrap().clone();
        let found = [found.primal, found.dual, found.complementarity, solution.objective().unwrap().clone()];
        prop_assert_eq!(found, by_definition(&problem, &solution.x(), &solution.y()));
    }

    #[test]
    fn a_solution_file_keeps_its_point(recipe in recipes(), seed in any::<u64>()) {
        let (problem, value) = recipe.generate(seed);
        let solution = qprefine_oracles::solve(&problem);
        let mut file = Vec::new();
        write_solution(&problem, &solution, &mut file).unwrap();
        let certificate = read_solution(&problem, &file[..]).unwrap();
        prop_assert_eq!(Some(&certificate.point), solution.point());
        prop_assert_eq!(certificate.objective, Some(value));
    }
}

fn check(problem: &Problem, file: &str) -> Result<Status, String> {
    let certificate = read_solution(problem, file.as_bytes()).map_err(|error| error.to_string())?;
    verify(problem, certificate).map(|solution| solution.status()).map_err(|error| error.to_string())
}

#[test]
fn files_are_read_in_every_spelling_and_refused_with_a_cause() {
    let problem = Problem::builder(2).hessian([[1, 0], [0, 1]]).equal([1, 1], "1/2").build().unwrap();
    let file = |rest: &str| format!(r#"{{"format": 1, "status": "optimal", {rest}}}"#);
    for rest in [
        r#""x": {"x1": "0.25", "x2": "1/4"}, "y": {"r1": "25e-2"}, "objective": "1/16""#,
        r#""denominator": "2/3", "x": {"x1": "1/6", "x2": "1/6"}, "y": {"r1": "1/6"}"#,
    ] {
        assert_eq!(check(&problem, &file(rest)), Ok(Status::Optimal));
    }
    for (rest, cause) in [
        (
            r#""denominator": "4", "x": {"x1": "1", "x2": "1"}, "y": {"r1": "1"}, "objective": "1/15""#,
            "objective",
        ),
        (r#""x": {"x1": "1/2"}"#, "violations are larger"),
        (r#""x": {"x3": "1"}"#, "entry for \"x3\""),
        (r#""x": {"x1": "1", "x1": "1"}"#, "two entries for \"x1\""),
        (r#""x": {"x1": 0.25}"#, "line 1"),
        (r#""x": {"x1": "1e999999999"}"#, "exponent"),
        (r#""denominator": "0""#, "must be positive"),
    ] {
        let error = check(&problem, &file(rest)).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
    assert!(
        check(&problem, r#"{"format": 2, "status": "optimal"}"#).unwrap_err().contains("format 2 is unknown")
    );
    let understated = r#"{"format": 1, "status": "approximate", "violation": {"primal": "0.49", "dual": "0", "complementarity": "0"}}"#;
    assert!(check(&problem, understated).is_err());
    assert_eq!(check(&problem, &understated.replace("0.49", "0.5")), Ok(Status::Approximate));
}

#[test]
fn a_saddle_point_is_not_optimal() {
    let problem = Problem::builder(2).hessian([[1, 0], [0, -1]]).build().unwrap();
    let origin = Point { x: vec![Integer::zero(); 2], y: vec![], denominator: Integer::one() };
    let claim = |status| verify(&problem, Certificate::new(status, origin.clone()));
    assert_eq!(claim(Status::Optimal).unwrap_err(), Rejection::Convexity(Convexity::Refuted));
    assert_eq!(claim(Status::Stationary).unwrap().status(), Status::Stationary);
}

#[test]
fn maximising_reverses_the_signs_of_multipliers() {
    let builder = Problem::builder(1).sense(Sense::Maximize).hessian([[-2]]).cost([4]).constant(7);
    let solution = qprefine_oracles::solve(&builder.at_most([3], 1).build().unwrap());
    assert_eq!(solution.status(), Status::Optimal);
    assert_eq!((solution.x(), solution.y()), (vec![number("1/3")], vec![number("10/9")]));
    assert_eq!(solution.objective(), Some(&number("74/9")));
}
