//! Answers from elsewhere. The files that solvers really write are tested with `qprefine judge`.

use qprefine::format::{AnswerError, ReadErrorKind, read_answer};
use qprefine::{Candidate, Problem};

use crate::q;

/// Reads an answer for the variables `a` and `x[1,2]` and the row `r`, in which `|` ends a line.
fn read(text: &str) -> Result<Candidate, AnswerError> {
    let builder = Problem::builder(2).at_most([1, 1], 1).variable_names(["a", "x[1,2]"]).row_names(["r"]);
    read_answer(&builder.build().unwrap(), text.replace('|', "\r\n").as_bytes())
}

#[test]
fn decimals_are_read_exactly() {
    let answer = |y: Option<&str>| Candidate::new(vec![q("1/10"), q("0")], y.map(|y| vec![q(y)]));
    for text in [
        "x[1,2] 0|a 1e-1",
        "# Objective value = 1, or so|a 0.1|x[1,2] -0",
        "solution status: optimal solution found|objective value: 1|a 0.1 \t(obj:1)|quadobjvar 3 \t(obj:1)",
        "\"x[1,2]\",0|a, 0.1",
        "\u{feff}Name,Value|a,1/10|\"x[1,2]\",\"0\"",
        "kind,name,value,multiplier,active|variable,a,0.1,,|variable,\"x[1,2]\",0,,|row,r,0.1,,",
        r#"{"x": [0.1, 0], "y": null, "status": "solved"}"#,
        r#"{"SolutionInfo": {}, "Vars": [{"VarName": "a", "X": "0.1"}]}"#,
        r#"<CPLEXSolution><header writeLevel="3"/><variable name="a" value="0.1"/></CPLEXSolution>"#,
    ] {
        assert_eq!(read(text), Ok(answer(None)), "{text}");
    }
    for text in [
        "kind,name,value,multiplier,active|variable,a,0.1,5,|variable,\"x[1,2]\",0,0,lower|row,r,0.1,-0.3,upper",
        r#"{"y": [-3e-1], "x": {"x[1,2]": 0, "a": 0.1}}"#,
        r#"{"format": 1, "status": "approximate", "denominator": "10", "x": {"a": "1"}, "y": {"r": "-3"}}"#,
    ] {
        assert_eq!(read(text), Ok(answer(Some("-3/10"))), "{text}");
    }
}

#[test]
fn refusals_name_the_line_and_the_cause() {
    use ReadErrorKind::*;
    for (text, line, kind, cause) in [
        (" |", None, Truncated, "empty"),
        ("Dear reader", Some(1), Syntax, "starts no solution file"),
        ("a 1||b 2", Some(3), UnknownName, "no variable \"b\""),
        ("a 1|a 1", Some(2), Repeated, "first on line 1"),
        ("a 1", None, Truncated, "leaves out the variable \"x[1,2]\""),
        ("a nan|x[1,2] 1", Some(1), Number, "\"a\" has \"nan\""),
        ("a,1|x[1,2],1", Some(2), Syntax, "expected 2 fields"),
        ("a,1|\"x,1", Some(2), Syntax, "not closed"),
        ("kind,name,value|slack,a,1", Some(2), Syntax, "\"slack\""),
        ("objective value: 1|a +infinity (obj:1)", Some(2), Number, "not a finite number"),
        ("objective value: 1|b 1 (obj:1)", Some(2), UnknownName, "\"b\""),
        ("solution status: infeasible|no solution available", None, Unsupported, "infeasible"),
        (
            "Model status|Optimal|# Primal solution values|Feasible|# Columns 2|a 1",
            None,
            Truncated,
            "cut short",
        ),
        ("<CPLEXSolution>|<variable name=\"a\" value=\"1\"/>", None, Truncated, "cut short"),
        ("<CPLEXSolution>|<variable name=\"a\"/>", Some(2), Syntax, "`value`"),
        ("<osrl/>", None, Syntax, "not a solution file of CPLEX"),
        ("{\"x\": [1,|NaN]}", Some(2), Number, "NaN"),
        ("{\"x\": [1, -Infinity]}", Some(1), Number, "Infinity"),
        ("{\"x\": [1,|null]}", Some(2), Number, "\"null\""),
        ("{\"x\": [1, 2], \"y\": [1, 2]}", None, Syntax, "rows number 1, but the answer's 2"),
        ("{\"x\": {\"a\": 1,|\"a\": 2}}", Some(2), Repeated, "\"a\""),
        ("{\"x\": [1, 2],|\"x\": [1, 2]}", Some(2), Repeated, "`x`"),
        ("{\"x\": 1}", Some(1), Syntax, "lists"),
        ("{\"x\": null, \"status\": \"primal infeasible\"}", None, Unsupported, "primal infeasible"),
        ("{\"format\": 1, \"status\": \"infeasible\"}", None, Unsupported, "no point"),
        ("%PDF-1.4", None, Encoding, "PDF"),
    ] {
        let error = read(text).unwrap_err();
        assert!(
            (error.line, error.kind) == (line, kind) && error.message.contains(cause),
            "{text}: {error:?}"
        );
    }
}
