//! The rules by which an LP file is read, or refused.

use qprefine::format::ReadErrorKind::*;
use qprefine::format::{BareBracket, ReadOptions};
use qprefine::{Problem, Sense};

use crate::read::load;
use crate::refusals::{assert_damage_is_located, assert_refused};
use crate::{entries, q, read_with, spans};

const SAMPLE: &str = "\\Problem name: two words|MAXIMIZE| gain: 2 a + 4 inflow + 3 a - [ 4 a ^2 + 0.5 a * inflow \\ why|\
    + 1.5 inflow * a + 3 inflow * inflow ] / 2 + 1.5|subject  to| cap: a + 2 inflow <= 2|Bounds| -inf <= inflow <= +Infinity|End";

fn objective(text: &str) -> Problem {
    load(&format!("Minimize| {text}|End"), &[])
}

/// A file with the variables `x` and `y`, in which `rest` starts on line 4.
fn rows(rest: &str) -> String {
    format!("min| x + y|st|{rest}|end")
}

/// The same, in the section of bounds.
fn bounds(rest: &str) -> String {
    format!("min| x + y|bounds|{rest}|end")
}

#[test]
fn a_whole_file() {
    let expected = Problem::builder(2).name("two words").sense(Sense::Maximize).hessian([[-4, -1], [-1, -3]]);
    let expected = expected.cost([5, 4]).constant("1.5").at_most([1, 2], 2).bound(0, 0, "inf");
    assert_eq!(
        load(SAMPLE, &[]),
        expected.variable_names(["a", "inflow"]).row_names(["cap"]).build().unwrap()
    );
    assert_eq!(load("Minimize|End\x1a", &[]), Problem::builder(0).build().unwrap());
}

#[test]
fn brackets_are_literal() {
    for text in [
        "[ 3 x^2 + 4 x * y ] / 2",
        "[3x ^ 2+4x*y]/2",
        "- [ - 3 x * x - 4 y * x ] / 2",
        "[ x^2 ] / 2 + [ ] / 2 + [ 2 * x^2 + x * y + 3 y * x + y^2 - y^2 ] / 2.0",
        "obj|:|[|3|x|^|2|+|4|x|*|y|]|/|2",
    ] {
        assert_eq!(entries(objective(text).hessian()), "0,0=3 0,1=2", "{text}");
    }
}

#[test]
fn a_bracket_without_its_half_needs_an_option() {
    let text = "min| [ x^2 ] / 2 + [ 2 x^2|+ 4 x * y ]|end";
    assert_refused(text, 3, Ambiguous, "--bare-bracket halved");
    for (reading, hessian) in [(BareBracket::Halved, "0,0=3 0,1=2"), (BareBracket::Literal, "0,0=5 0,1=4")] {
        let mut options = ReadOptions::default();
        options.bare_bracket = reading;
        assert_eq!(entries(read_with(text, &options).unwrap().problem.hessian()), hessian);
    }
}

#[test]
fn repeated_terms_are_summed() {
    let problem = objective("1 + x - 0.25 + 2 x + -1 y");
    assert_eq!((problem.cost(), problem.constant()), (&[q("3"), q("-1")][..], &q("3/4")));
    let problem = load(&rows("x + 1 + y + x - y + 2 <= 5"), &[4]);
    assert_eq!([entries(problem.matrix()), spans(problem.row_bounds())], ["0,0=2", "..2"]);
}

#[test]
fn relations_ranges_and_empty_rows() {
    let text = "x < 1|x =< 2|x > 3|x => -4|x = 5|-1 <= x + 1 <= 6|7 >= 2 x >= -inf|0 >= 8|e: <= 9|x <= 1e30";
    assert_eq!(spans(load(&rows(text), &[9]).row_bounds()), "..1 ..2 3.. -4.. 5..5 -2..5 ..7 8.. ..9 ..");
    assert_eq!(spans(load(&rows("x >= -1e20"), &[4]).row_bounds()), "..");
}

#[test]
fn the_longest_number_is_taken() {
    assert_eq!(entries(load(&rows("2x+4y<=5|2e1x-1/3y>=.5"), &[]).matrix()), "0,0=2 1,0=20 0,1=4 1,1=-1/3");
    let problem = objective("2e + 3 e1 + 1e-1e2 + 5.d1");
    assert_eq!(problem.variable_names(), ["e", "e1", "e2", "d1"]);
    assert_eq!(problem.cost(), ["2", "3", "0.1", "5"].map(q));
}

#[test]
fn forms_of_bounds() {
    for (text, expected) in [
        ("3 >= x|y = 1", "0..3 1..1"),
        ("-1 <= x <= 2|y FREE", "-1..2 .."),
        ("x >= 1|x free|x >= 2|y >= 1|y <= 4", "2.. 1..4"),
        ("x <= -2|x >= -Inf|new <= 1", "..-2 0.. 0..1"),
    ] {
        assert_eq!(spans(load(&bounds(text), &[]).variable_bounds()), expected);
    }
    assert_eq!(spans(load(&bounds("x <= -2"), &[4]).variable_bounds()), "0..-2 0..");
}

#[test]
fn names() {
    let problem = objective("inflow + z[1] + [z[1,2]^2 + z[1]*été(a)]/2 + end");
    assert_eq!(problem.variable_names(), ["inflow", "z[1]", "z[1,2]", "été(a)", "end"]);
    let problem = load(&rows("x <= 1|c1: y <= 1 end: x >= 0|bin >= 1|Lazy Constraints|7: y >= 0"), &[]);
    assert_eq!(problem.row_names(), ["c1_", "c1", "end", "c4", "7"]);
}

#[test]
fn integrality_is_refused_or_relaxed() {
    let text = bounds("x <= 5|y <= 5|Generals| x|Binaries| y");
    assert_refused(&text, 7, Unsupported, "--relax-integrality");
    let mut options = ReadOptions::default();
    options.relax_integrality = true;
    let loaded = read_with(&text, &options).unwrap();
    assert_eq!((spans(loaded.problem.variable_bounds()).as_str(), loaded.warnings.len()), ("0..5 0..1", 1));
    assert_eq!(load(&bounds("bin|gen|semi-continuous|sos"), &[]), objective("x + y"));
}

#[test]
fn text_after_the_end_is_not_lost_in_silence() {
    assert_eq!(load("min x|end|thanks", &[3]), objective("x"));
    assert_refused("min x|end|Bounds| x <= 1|End", 2, Syntax, "follows End");
}

#[test]
fn malformed_files() {
    for (text, kind, cause) in [
        ("2 x 4 y", Syntax, "between terms"),
        ("x + 1,5", Syntax, "found \",\""),
        ("2 (x + y)", Syntax, "found \"(\""),
        ("x² + y", Syntax, "found \"²\""),
        ("x + nan", Number, "not a number"),
        ("inf x", Number, "may be infinite"),
        ("1e999999999 x", Limit, "exponent"),
        ("x ^ 2", Syntax, "[ ... ] / 2"),
        ("[ x ] / 2", Syntax, "only quadratic"),
        ("[ x^4/2 ] / 2", Syntax, "exponent 2"),
        ("[ x^2 ] / 4", Syntax, "divisor 2"),
        ("[ [ x^2 ] ] / 2", Syntax, "a quadratic term"),
    ] {
        assert_refused(&format!("min|{text}|end"), 2, kind, cause);
    }
    for (text, line, kind, cause) in [
        (rows("2 x 4 y <= 1"), 4, Syntax, "found \"4\""),
        (rows("x <= 2 y|- x <= 1"), 4, Syntax, "one number"),
        (rows("x +|<= 1"), 5, Syntax, "found \"<=\""),
        (rows("1 <= x >= 0"), 4, Syntax, "both be"),
        (rows("1 <= x"), 5, Syntax, "second side"),
        (rows("x >= 1e30"), 4, Number, "at least +infinity"),
        (rows("x + [ x^2 ] <= 1"), 4, Unsupported, "quadratic constraints"),
        (rows("x = 1 -> y <= 1"), 4, Unsupported, "indicator"),
        (rows("SOS| s: S1:: x:1"), 4, Unsupported, "special ordered sets"),
        (rows("Semi-Continuous| x"), 4, Unsupported, "semicontinuous"),
        (rows("st + x <= 1"), 4, Syntax, "out of place"),
        (bounds("2 x <= 1"), 4, Syntax, "no coefficient"),
        (bounds("x <= y"), 4, Syntax, "a number"),
        (bounds("x fre"), 4, Syntax, "`free`"),
        ("Generals| x|End".into(), 1, Syntax, "Minimize or Maximize"),
        ("st| x <= 1|min| x|End".into(), 3, Syntax, "out of place"),
        ("min| x|st| x <".into(), 4, Truncated, "`End`"),
    ] {
        assert_refused(&text, line, kind, cause);
    }
}

#[test]
fn a_sum_cannot_grow_without_end() {
    assert_refused(&format!("min|1e-10000 x|+ 1/{} x|end", "3".repeat(11_000)), 3, Limit, "denominator");
    assert_refused("min|1e-9999 x|+ x|end", 3, Limit, "8192 bits");
}

#[test]
fn damaged_files_are_read_or_refused_on_one_of_their_lines() {
    let pieces =
        ["", " ", "\n", "\\", "é", "-", "e9", "inf", "[", "]", ":", "<=", ".", "/", "\nend\n", "\nst\n"];
    assert_damage_is_located(&[SAMPLE.replace('|', "\n")], &pieces);
}
