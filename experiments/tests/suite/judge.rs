//! `qprefine judge`. `data/answers/write.py` has had the solvers write the sample files.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use tempfile::tempdir;

use crate::command::{Run, run};

fn samples() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/suite/data/answers")
}

fn parsed(judged: &Run) -> Value {
    serde_json::from_str(&judged.out).expect(&judged.err)
}

fn size(value: &Value) -> f64 {
    value.as_str().unwrap().parse::<f64>().unwrap().abs()
}

/// Judges an answer to a problem in LP format, in which `|` ends a line.
fn judge(problem: &str, answer: &str, flags: &str) -> Run {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("p.lp"), format!("{problem}|End").replace('|', "\n")).unwrap();
    fs::write(folder.path().join("answer"), answer).unwrap();
    run(folder.path(), format!("judge p.lp answer {flags}").trim_end())
}

/// Its optimum is 1/4 at (1/2, 1/2), with the multiplier 1/2.
const BOWL: &str = "Minimize| [ a^2 + b^2 ] / 2|Subject To| r: a + b >= 1";

#[test]
fn the_solvers_own_files_are_near_the_optimum_in_both_senses() {
    let with_multipliers = ["highs0.sol", "cplex.sol", "gurobi.json"];
    let without = ["gurobi.sol", "scip.sol"];
    let mut files = vec![("min", "highs-1.sol", true), ("max", "highs-1.sol", true)];
    files.extend([("min", "highs4.sol", false), ("linear", "highs2.sol", true)]);
    for problem in ["min", "max", "linear"] {
        files.extend(with_multipliers.map(|file| (problem, file, true)));
        files.extend(without.map(|file| (problem, file, false)));
    }
    for (problem, file, has_multipliers) in files {
        let judged = run(&samples(), &format!("judge {problem}.mps {problem}.{file} --json"));
        let json = parsed(&judged);
        assert_eq!((judged.code, judged.err.as_str(), &json["unique"]), (0, "", &json!(true)), "{file}");
        assert!(size(&json["violation"]["primal"]) < 1e-5, "{problem}.{file}: {json}");
        assert!(
            size(&json["objective_error"]) < 1e-5 && size(&json["x_error"]) < 1e-3,
            "{problem}.{file}: {json}"
        );
        for violation in [&json["violation"]["dual"], &json["violation"]["complementarity"]] {
            let is_right = if has_multipliers { size(violation) < 1e-5 } else { violation.is_null() };
            assert!(is_right, "{problem}.{file}: {json}");
        }
    }
}

#[test]
fn files_without_a_usable_point_are_bad_input() {
    for (problem, file, cause) in [
        ("min", "highs1", "six digits"),
        ("linear", "highs3", "six digits"),
        ("infeasible", "highs0", "no point; it says \"Infeasible\""),
        ("infeasible", "highs2", "no point; it says \"INFEASIBLE"),
        ("infeasible", "scip", "no point"),
    ] {
        let judged = run(&samples(), &format!("judge {problem}.mps {problem}.{file}.sol"));
        assert!(
            judged.code == 2 && judged.err.contains(cause) && judged.err.contains(file),
            "{}",
            judged.err
        );
    }
}

#[test]
fn our_own_answer_has_no_error() {
    let folder = tempdir().unwrap();
    fs::copy(samples().join("max.mps"), folder.path().join("p.mps")).unwrap();
    assert_eq!(run(folder.path(), "solve p.mps --solution s.json").code, 0);
    let json = parsed(&run(folder.path(), "judge p.mps s.json --json"));
    assert_eq!(json["violation"], json!({"primal": "0", "dual": "0", "complementarity": "0"}));
    assert_eq!((&json["objective_error"], &json["x_error"]), (&json!("0"), &json!("0")));
}

#[test]
fn the_errors_are_those_computed_by_hand() {
    let json = parsed(&judge(BOWL, r#"{"x": [0.5, 0.25], "y": [0.5]}"#, "--json"));
    assert_eq!(size(&json["optimum"]), 0.25);
    assert_eq!(json["objective_error"], "-9.375e-2");
    assert_eq!((size(&json["x_error"]), size(&json["violation"]["primal"])), (0.25, 0.25));
    assert_eq!(size(&json["violation"]["dual"]), 0.25);
    let tiny = parsed(&judge(BOWL, "a,0.5\nb,0.5000000000000000000000000000001", "--json"));
    assert!((size(&tiny["x_error"]) / 1e-31 - 1.0).abs() < 1e-12);
}

#[test]
fn multipliers_of_the_other_sign_are_noticed() {
    assert!(judge(BOWL, r#"{"x": [0.5, 0.5], "y": [-0.5]}"#, "").err.contains("the other sign"));
    assert_eq!(judge(BOWL, r#"{"x": [0.5, 0.5], "y": [0.5]}"#, "").err, "");
}

#[test]
fn no_error_is_given_without_a_proof() {
    let answer = r#"{"x": [1, 0]}"#;
    let flat = "Minimize| a + b|Subject To| r: a + b >= 1";
    let json = parsed(&judge(flat, answer, "--json"));
    assert_eq!(
        [&json["unique"], &json["x_error"], &json["objective_error"]],
        [&json!(false), &Value::Null, &json!("0")]
    );
    assert!(judge(flat, answer, "").out.contains("other points are optimal too"));

    for (problem, code, verdict) in [
        ("Minimize| a + b|Subject To| r: a + b <= -1", 0, "is infeasible"),
        ("Maximize| a + b|Subject To| r: a + b >= 1", 0, "is unbounded"),
        ("Minimize| [ - a^2 - b^2 ] / 2|Subject To| r: a + b <= 1", 1, "is not proved convex"),
    ] {
        let judged = judge(problem, answer, "");
        assert!(judged.code == code && judged.out.contains(verdict), "{}", judged.out);
        let json = parsed(&judge(problem, answer, "--json"));
        assert!(
            ["optimum", "objective_error", "x_error", "unique"].iter().all(|key| json[key].is_null()),
            "{json}"
        );
    }
    let hurried = run(&samples(), "judge min.mps min.cplex.sol --time-limit 0");
    assert!(hurried.code == 1 && hurried.out.contains("nothing is proved"), "{}", hurried.out);
}

#[test]
fn rounding_that_decides_the_answer_is_named() {
    let problem = "Minimize| a + b|Subject To| r: a + b = 1| s: 3 a + 3 b = 3.0000000000000004";
    let judged = judge(problem, r#"{"x": [1, 0]}"#, "");
    assert!(
        judged.out.contains("is infeasible") && judged.err.contains("rounding may decide"),
        "{}",
        judged.err
    );
}

#[test]
fn a_folders_arrays_are_among_its_problems() {
    let folder = tempdir().unwrap();
    let arrays = Path::new(env!("CARGO_MANIFEST_DIR")).join("../core/tests/input/samples/arrays");
    for name in ["csc.npz", "sparse.mat"] {
        fs::copy(arrays.join(name), folder.path().join(name)).unwrap();
    }
    let solved = run(folder.path(), "reference .");
    assert!(solved.out.contains("csc\toptimal") && solved.out.contains("sparse\toptimal"), "{}", solved.err);
}
