//! Short input that stands for more than memory holds, and input without end.

use std::io::{Read, repeat};

use qprefine::format::{ReadErrorKind, ReadOptions, SolutionFileError, read_solution, write_lp, write_qps};
use qprefine::{Integer, Problem, verify};
use serde_json::json;

use crate::{read_with, with};

const EXPONENT_SUM: &str = "may add up to at most 50000000";

/// A solution file whose `vector` has these entries, and a problem that it fits.
fn solution(vector: &str, entries: impl Iterator<Item = String>, rest: &str) -> (Problem, String) {
    let entries: Vec<_> = (1..).zip(entries).map(|(j, value)| format!(r#""x{j}": "{value}""#)).collect();
    let text =
        format!(r#"{{"format": 1, "status": "optimal", {rest} "{vector}": {{{}}}}}"#, entries.join(","));
    (Problem::builder(entries.len()).build().unwrap(), text)
}

#[test]
fn large_exponents_count_together_in_every_kind_of_file() {
    let mps = |count, value| {
        let columns: String = (0..count).map(|j| format!(" c{j} r {value}|")).collect();
        read_with(&with(&columns), &ReadOptions::default())
    };
    assert!(mps(5000, "0e10000").is_ok() && mps(130_000, "0e400").is_ok());
    let error = mps(6000, "0e10000").unwrap_err();
    assert_eq!((error.kind, error.line), (ReadErrorKind::Limit, Some(5007)));
    assert!(error.message.contains(EXPONENT_SUM));

    let (problem, text) = solution("x", (0..6000).map(|_| "0e-9999".into()), "");
    assert!(read_solution(&problem, text.as_bytes()).unwrap_err().to_string().contains(EXPONENT_SUM));

    let mut stored = json!(problem);
    stored["hessian"] = (0..6000).map(|j| json!([j, j, "0e9999"])).collect();
    assert!(serde_json::from_value::<Problem>(stored).unwrap_err().to_string().contains(EXPONENT_SUM));
}

#[test]
fn what_is_written_has_no_exponent_that_counts() {
    let mut bytes = Vec::new();
    write_qps(&Problem::builder(2).cost(["1e400", "1e401"]).build().unwrap(), &mut bytes).unwrap();
    let text = String::from_utf8(bytes).unwrap();
    assert!(text.contains("1e+400") && text.contains(&"0".repeat(401)), "{text}");
}

#[test]
fn denominators_may_not_multiply_a_solution() {
    let fractions = |count| (1..=count).map(|k: u64| format!("1/{}", 1_000_000_000_000 + k));
    let ones = || (0..40_000).map(|_| "1".to_owned());
    for (problem, text) in [
        solution("x", fractions(40_000), ""),
        solution("ray", fractions(40_000), ""),
        solution("direction", ones().chain(["1e-9999".into()]), ""),
        solution("x", ones(), r#""denominator": "1e-9999","#),
    ] {
        assert!(matches!(read_solution(&problem, text.as_bytes()), Err(SolutionFileError::Denominators)));
    }
    let (problem, text) = solution("x", fractions(300), "");
    let point = read_solution(&problem, text.as_bytes()).unwrap().point;
    assert_eq!(&point.x[0] * Integer::from(1_000_000_000_001_u64), point.denominator);
}

#[test]
fn a_solution_may_have_longer_numbers_than_a_problem() {
    let long = Integer::from(7).pow(150_000);
    let (problem, text) = solution("x", [long.to_string()].into_iter(), "");
    assert_eq!(read_solution(&problem, text.as_bytes()).unwrap().point.x, [long]);
}

#[test]
fn an_endless_solution_is_refused() {
    let problem = Problem::builder(1).build().unwrap();
    let refusal = |start: &str, byte| {
        read_solution(&problem, start.as_bytes().chain(repeat(byte))).unwrap_err().to_string()
    };
    assert!(refusal(r#"{"x": {"x1": ""#, b'1').contains("at most 50000000 bytes"));
    // A wrong name is refused as it arrives, so that entries cannot pile up.
    assert!(refusal(r#"{"x": {"x1": "1", "x1": "1","#, b' ').contains("two entries"));
    assert!(refusal(r#"{"x": {}, "x""#, b' ').contains("`x` is given twice"));
}

#[test]
fn long_numbers_that_nearly_agree_are_told_apart() {
    let digits = Integer::from(7).pow(50_000);
    let (low, high) = (format!("0.{digits}1"), format!("0.{digits}2"));
    let problem = Problem::builder(1).bound(0, &low, &high).row([1], &low, &high).build().unwrap();
    assert!(!problem.variable_bounds()[0].is_equality());
    write_qps(&problem, Vec::new()).unwrap();
    write_lp(&problem, Vec::new()).unwrap();
    let refusal = |problem: &Problem, claim: &str| {
        let text = format!(r#"{{"format": 1, {claim}}}"#);
        verify(problem, read_solution(problem, text.as_bytes()).unwrap()).unwrap_err().to_string()
    };
    assert!(refusal(&problem, r#""status": "infeasible""#).contains("no two bounds cross"));
    let constant = Problem::builder(1).constant(&low).build().unwrap();
    assert!(
        refusal(&constant, &format!(r#""status": "optimal", "objective": "{high}""#)).contains("differs")
    );
    let asymmetric = Problem::builder(2).sparse_hessian([(0, 1, low), (1, 0, high)]).build();
    assert!(asymmetric.unwrap_err().to_string().contains("not symmetric"));
}

#[test]
fn a_solution_is_plain_utf8_with_or_without_a_mark() {
    let (problem, text) = solution("x", ["3".to_owned()].into_iter(), "");
    let read = |bytes: &[u8]| read_solution(&problem, bytes).map_err(|error| error.to_string());
    assert_eq!(read(format!("\u{feff}{text}").as_bytes()).unwrap().point.x, [Integer::from(3)]);
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert!(read(&utf16).unwrap_err().contains("UTF-16"));
    assert!(read(b"\x1f\x8b\x08\0").unwrap_err().contains("compressed with gzip"));
}
