//! Files as people and their tools write them, through the command.
//!
//! Each row of `expected.tsv` gives a file, flags, the status (`a|b` allows either), the objective
//! (`~` asks for nine digits) and a word that standard error must hold. A `-` asks for nothing.

use std::fs;
use std::path::{Path, PathBuf};

use num_traits::{One, Signed, Zero};
use qprefine::Rational;
use serde_json::Value;

use crate::command::run;
use crate::number;

/// The flags that choose how a file is read, which `verify` needs too, each with its number of values.
const READING_FLAGS: [(&str, usize); 2] = [("--relax-integrality", 0), ("--infinity", 1)];

#[test]
fn files_are_read_as_their_writers_meant_them() {
    check_rows("pulp-maximize.mps", "rhs-1e30-dropped.qps");
}

#[test]
fn verify_names_the_reading_under_which_a_claim_holds() {
    let folder = folder_with("huge-side-silent.lp");
    let command = |line: &str| run(folder.path(), &line.replace("FILE", "huge-side-silent.lp"));
    assert!(command("solve FILE --infinity 1e20 --solution s.json").out.contains("unbounded"));
    let rejected = command("verify FILE s.json");
    assert!(rejected.code == 1 && rejected.out.contains("--infinity 1e20"), "{}", rejected.out);
    assert_eq!(command("verify FILE s.json --infinity 1e20").code, 0);

    assert!(command("solve FILE --solution s.json").err.contains("hangs on"));
    assert!(command("verify FILE s.json").err.contains("hangs on"));
    assert_eq!(command("solve FILE --infinity 0").code, 2);
}

fn cases() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/suite/data/field-cases")
}

fn folder_with(file: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::copy(cases().join(file), folder.path().join(file)).unwrap();
    folder
}

#[test]
fn rounded_data_gets_a_warning_and_a_nearby_answer() {
    check_rows("rounded-covariance.qps", "rounded-dependent-row.qps");
}

#[test]
fn problems_that_stall_every_float_oracle_have_their_verdict() {
    check_rows("empty-row-3e-11.qps", "code-bound-64-4.lp");
}

#[test]
#[ignore = "needs qpsolvers and quadprog"]
fn python_solvers_that_need_a_definite_hessian_get_no_slack() {
    check_rows("one-inequality.lp", "one-inequality.lp");
}

/// Checks the table from the first row of the file `first` to the last row of the file `last`.
fn check_rows(first: &str, last: &str) {
    let table = fs::read_to_string(cases().join("expected.tsv")).unwrap();
    let rows: Vec<Vec<&str>> = table.lines().map(|line| line.split('\t').collect()).collect();
    let start = rows.iter().position(|row| row[0] == first).unwrap();
    let end = rows.iter().rposition(|row| row[0] == last).unwrap();
    assert!(start <= end, "{first} comes after {last}");
    for row in &rows[start..=end] {
        check_row(row);
    }
}

fn check_row(row: &[&str]) {
    let &[file, flags, statuses, objective, says, _] = row else { panic!("{row:?} needs six fields") };
    let flags: Vec<&str> = flags.split(' ').filter(|&flag| flag != "-").collect();
    let folder = folder_with(file);
    let solved =
        run(folder.path(), &[&["solve", file, "--solution", "s.json"], &flags[..]].concat().join(" "));
    assert!(solved.code < 2, "{row:?}: {}", solved.err);
    assert!(says == "-" || solved.err.contains(says), "{row:?}: {}", solved.err);

    let solution: Value =
        serde_json::from_str(&fs::read_to_string(folder.path().join("s.json")).unwrap()).unwrap();
    assert!(
        statuses.split('|').any(|status| solution["status"] == status),
        "{row:?}: {}",
        solution["status"]
    );
    assert!(solved.code == 0 || solution["status"] == "stationary", "{row:?}: {}", solved.err);
    if objective != "-" {
        let found = number(solution["objective"].as_str().unwrap());
        assert!(agrees(&found, objective), "{row:?}: {found}");
    }

    let mut verify = vec!["verify", file, "s.json"];
    for (flag, values) in READING_FLAGS {
        if let Some(at) = flags.iter().position(|&given| given == flag) {
            verify.extend(&flags[at..=at + values]);
        }
    }
    let verified = run(folder.path(), &verify.join(" "));
    assert_eq!(verified.code, 0, "{row:?}: {}{}", verified.out, verified.err);
}

/// Whether a value is the expected one: exactly, or after `~` to nine digits, or decimals for `~0`.
fn agrees(found: &Rational, expected: &str) -> bool {
    let Some(rough) = expected.strip_prefix('~').map(number) else { return *found == number(expected) };
    let size = if rough.is_zero() { Rational::one() } else { rough.abs() };
    (found - rough).abs() <= size * number("1e-9")
}
