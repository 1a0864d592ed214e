//! The rules by which a QPLIB file is read, or refused.

use qprefine::format::ReadErrorKind::*;
use qprefine::format::{OffDiagonal, ReadOptions};
use qprefine::{Problem, Sense};

use crate::read::load;
use crate::refusals::{assert_damage_is_located, assert_refused};
use crate::{entries, read_with, spans};

const SAMPLE: &str = "QPLIB_1|QCL|maximize|2 # variables|1 rows|3|1 1 4|2 1 2|2 2 3|-5|1|2 -4|0.5|2|1 2 2|1 1 1|\
    1.79769313486232E+308|-1.79769313486232E+308|0|2|0|0|0|1.79769313486232E+308|1|2 7|0|1|1 0.5|0|0|0|0|1|2 b|1|1 cap";

/// The sample with the given lines, counted from 1, replaced.
fn with(changes: &[(usize, &str)]) -> String {
    let mut lines: Vec<_> = SAMPLE.split('|').collect();
    changes.iter().for_each(|&(line, text)| lines[line - 1] = text);
    lines.join("|")
}

#[test]
fn a_whole_file() {
    let expected = Problem::builder(2).name("QPLIB_1").sense(Sense::Maximize).hessian([[4, 1], [1, 3]]);
    let expected = expected.cost([-5, -4]).constant("0.5").at_most([1, 2], 2).bounds([0, 0], ["inf", "7"]);
    let expected = expected.variable_names(["x1", "b"]).row_names(["cap"]).build().unwrap();
    assert_eq!(load(SAMPLE, &[]), expected);
    assert_eq!(load(&format!("! about||{}|# done|", with(&[(2, "\tqcl"), (3, "MAXIMIZE")])), &[]), expected);
    let mut options = ReadOptions::default();
    options.nearest_f64 = true;
    assert_eq!(read_with(SAMPLE, &options).unwrap().problem, expected);
}

#[test]
fn entries_off_the_diagonal_have_two_readings() {
    let text = with(&[(1, "HS35")]);
    assert_eq!(entries(load(&text, &[8]).hessian()), "0,0=4 0,1=1 1,1=3");
    for (reading, entry) in [(OffDiagonal::Library, 1), (OffDiagonal::Cutest, 2)] {
        let mut options = ReadOptions::default();
        options.qplib_off_diagonal = Some(reading);
        let loaded = read_with(&text, &options).unwrap();
        assert_eq!(entries(loaded.problem.hessian()), format!("0,0=4 0,1={entry} 1,1=3"));
        assert_eq!(loaded.warnings, []);
    }
}

#[test]
fn the_type_leaves_records_out() {
    let expected = Problem::builder(1).name("p").cost([3]).bound(0, -1, 1).build().unwrap();
    for rest in
        ["1e30|-1|0|1|0|0|0|0|0|0|0", "1e30|-1|0|1|0|0|0|0|0|0", "0|1e30|0|0|0|0|-1|0|1|0|0|0|0|0|0|0|0|0"]
    {
        assert_eq!(load(&format!("p|LCB|minimize|1|3|0|0|{rest}"), &[]), expected);
    }
}

#[test]
fn the_file_may_lower_infinity() {
    assert_eq!(spans(load(&with(&[(17, "7")]), &[]).variable_bounds()), "0.. 0..");
    assert_eq!(spans(load(&with(&[(26, "2 1e25")]), &[26]).variable_bounds()), "0.. 0..");
}

#[test]
fn integrality_is_refused_or_relaxed() {
    let mut options = ReadOptions::default();
    options.relax_integrality = true;
    for (text, bounds) in [
        (with(&[(2, "QIL")]), "0.. 0..7"),
        (with(&[(2, "QGL"), (26, "2 7|1|1|1 2")]), "0..1 0..7"),
        (with(&[(2, "QBL"), (22, ""), (23, ""), (24, ""), (25, ""), (26, "")]), "0..1 0..1"),
    ] {
        assert_refused(&text, 2, Unsupported, "--relax-integrality");
        assert_eq!(spans(read_with(&text, &options).unwrap().problem.variable_bounds()), bounds);
    }
}

#[test]
fn malformed_files() {
    for (line, text, kind, cause) in [
        (2, "QXL", Syntax, "a type such as"),
        (3, "up", Syntax, "minimize or maximize"),
        (4, "-2", Syntax, "the number of variables"),
        (4, "1000001", Limit, "at most 1000000"),
        (5, "99999999999999999999999", Limit, "the number of rows"),
        (8, "2 1 # value", Syntax, "`i j value` of Q"),
        (8, "3 1 2", UnknownName, "between 1 and 2"),
        (8, "2 1 nan", Number, "not a number"),
        (9, "2 1 2", Repeated, "first on line 8"),
        (9, "1 2 2", Ambiguous, "one triangle"),
        (12, "0 1", UnknownName, "between 1 and 2"),
        (16, "1 2 0", Repeated, "first on line 15"),
        (17, "0", Number, "must be positive"),
        (22, "inf", Number, "at least +infinity"),
    ] {
        assert_refused(&with(&[(line, text)]), line, kind, cause);
    }
    assert_refused(&with(&[(11, "2|2 1")]), 13, Repeated, "entry 2 of the linear objective");
    assert_refused(&with(&[(34, "2|1 b")]), 36, Repeated, "the name \"b\"");
    assert_refused(&with(&[(2, "QCQ")]), 14, Unsupported, "quadratic constraints");
    assert_refused(&with(&[(36, "0")]), 37, Syntax, "follows the last record");
    assert_refused(&with(&[(36, "99999999999999999999999")]), 37, Truncated, "count is too large");
    assert_refused(&with(&[(4, "1000000"), (10, "1e9999")]), 10, Limit, "too long to be copied");
}

#[test]
fn a_file_cut_at_any_line_is_refused() {
    for (line, (end, _)) in (1..).zip(SAMPLE.match_indices('|')).skip(1) {
        assert_refused(&SAMPLE[..end], line, Truncated, "cut short");
    }
}

#[test]
fn damaged_files_are_read_or_refused_on_one_of_their_lines() {
    assert_damage_is_located(
        &[SAMPLE.replace('|', "\n")],
        &["", " ", "\n", "#", "é", "-", "e9", "inf", "0", "\n1\n"],
    );
}
