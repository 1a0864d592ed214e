//! Problems through serde.

use qprefine::{Integer, Problem, Sense};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::write::random_problem;

/// Every later release must go on reading this file.
const FORMAT_1: &str = include_str!("samples/problem-1.json");

#[test]
fn format_1_keeps_its_meaning() {
    let expected = Problem::builder(2)
        .name("sample")
        .sense(Sense::Maximize)
        .hessian([[-4, 1], [1, -2]])
        .cost(["-0.1", "1/3"])
        .constant("3.5")
        .at_most([1, 3], 1)
        .equal([5, 0], 2)
        .bounds(["0", "-inf"], ["inf", "1e30"])
        .variable_names(["x", "y"])
        .row_names(["budget", "balance"]);
    assert_eq!(serde_json::from_str::<Problem>(FORMAT_1).unwrap(), expected.build().unwrap());
}

#[test]
fn what_is_stored_comes_back_equal() {
    let mut rng = ChaCha8Rng::seed_from_u64(6);
    for _ in 0..500 {
        let problem = random_problem(&mut rng);
        let text = serde_json::to_string(&problem).unwrap();
        assert_eq!(serde_json::from_str::<Problem>(&text).unwrap(), problem, "{text}");
    }
}

#[test]
fn what_could_not_come_back_is_not_stored() {
    let problem = Problem::builder(0).constant(Integer::from(3).pow(220_000)).build().unwrap();
    assert!(serde_json::to_string(&problem).unwrap_err().to_string().contains("100000 characters"));
}

#[test]
fn zeros_are_dropped() {
    let problem: Problem = serde_json::from_str(&FORMAT_1.replace(r#""1"]"#, r#""0"]"#)).unwrap();
    assert_eq!((problem.hessian().values().len(), problem.matrix().values().len()), (2, 2));
}

#[test]
fn faults_are_named() {
    for (old, new, cause) in [
        (r#""format": 1"#, r#""format": 2, "new": 0"#, "format 2 is unknown"),
        (r#""format": 1,"#, "", "missing field `format`"),
        (r#""cost": "1/3""#, r#""costs": "1/3""#, "unknown field `costs`"),
        (r#""7/2""#, "3.5", "expected a string"),
        ("7/2", "7/0", "the denominator is zero"),
        ("1/3", "inf", "c[1] is infinite"),
        ("1/3", "1e999999999", "an exponent may be at most"),
        (r#""lower": "0""#, r#""lower": "inf""#, "a bound of variable 0 is infinite"),
        (r#""y""#, r#""x""#, "two variables are named"),
        ("balance", "budget", "two rows are named"),
        ("[1, 0,", "[4000000000, 0,", "A[4000000000, 0] lies outside"),
        ("[1, 0,", "[0, 0,", "A[0, 0] is given twice"),
        ("[1, 1,", "[1, 2,", "Q[1, 2] lies outside"),
        ("[1, 1,", "[1, 0,", "Q is not symmetric"),
    ] {
        let error = serde_json::from_str::<Problem>(&FORMAT_1.replace(old, new)).unwrap_err().to_string();
        assert!(error.contains(cause), "{new}: {error}");
    }
}
