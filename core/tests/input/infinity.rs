//! Which sides are infinite, and the warning for a result that hangs on that.

use qprefine::certificate::{Certificate, Point};
use qprefine::format::{ReadOptions, read, write_lp, write_qps};
use qprefine::{Problem, Status, verify};

use crate::{q, read_with, spans, with};

fn options(json: &str) -> ReadOptions {
    serde_json::from_str(json).unwrap()
}

#[test]
fn every_format_follows_one_rule() {
    for (json, side, is_finite) in [
        ("{}", "1.989e30", true),
        ("{}", "2e20", true),
        ("{}", "1.000000000000002e30", true),
        ("{}", "9e307", true),
        ("{}", "1e20", false),
        ("{}", "1000000000000000019884624838656", false),
        ("{}", "9.9999999999999992e22", false),
        ("{}", "1.7976931348623157e308", false),
        (r#"{"nearest_f64": true}"#, "1e30", false),
        (r#"{"infinity": "none"}"#, "1e400", true),
        (r#"{"infinity": "none"}"#, "inf", false),
        (r#"{"infinity": "1e20"}"#, "1.989e30", false),
        (r#"{"infinity": 1e30}"#, "1e30", false),
        (r#"{"infinity": 1e30}"#, "1e29", true),
        (r#"{"infinity": 1000}"#, "1000", false),
        (r#"{"infinity": 1e23, "nearest_f64": true}"#, "1e23", false),
    ] {
        for text in [
            with(&format!("BOUNDS| UP B x {side}")),
            format!("min| x|bounds| x <= {side}|end"),
            format!("p|LCB|minimize|1|0|0|0|inf|0|0|{side}|0|0|0|0|0|0"),
        ] {
            let problem = read_with(&text, &options(json)).unwrap().problem;
            assert_eq!(problem.variable_bounds()[0].upper, is_finite.then(|| q(side)), "{json} {text}");
        }
    }
    assert_eq!(
        spans(read_with(&with("RANGES| r -2e20"), &options("{}")).unwrap().problem.row_bounds()),
        "-2e+20..0"
    );
}

#[test]
fn the_option_is_stored_only_if_it_is_set() {
    assert!(!serde_json::to_string(&ReadOptions::default()).unwrap().contains("infinity"));
    for json in [r#"{"infinity": "none"}"#, r#"{"infinity": 1e30}"#] {
        assert_eq!(options(&serde_json::to_string(&options(json)).unwrap()), options(json));
    }
    for value in ["-1e20", "1", "true", "\"big\""] {
        assert!(serde_json::from_str::<ReadOptions>(&format!("{{\"infinity\": {value}}}")).is_err());
    }
}

#[test]
fn large_numbers_are_written() {
    let problem =
        Problem::builder(1).row([1], "-6e19", "6e19").bound(0, "-6.02e23", "1.989e30").build().unwrap();
    let (mut qps, mut lp) = (Vec::new(), Vec::new());
    write_qps(&problem, &mut qps).unwrap();
    write_lp(&problem, &mut lp).unwrap();
    for text in [qps, lp] {
        assert_eq!(read(&text[..], "copy", &ReadOptions::default()).unwrap().problem, problem);
    }
}

#[test]
fn a_warning_comes_only_if_the_result_hangs_on_a_large_side() {
    use Status::{Approximate, Infeasible, Unbounded};
    let (dropped, kept) = (Some("--infinity none"), Some("--infinity 1e20"));
    let ranged = |range| format!("ROWS| G r|COLUMNS| x r 1|RHS| r -5|RANGES| r {range}|ENDATA");
    for (text, status, x, y, flag) in [
        ("max| x|bounds| x <= 1e30|end".into(), Unbounded, "0", None, dropped),
        ("max| x|bounds| x >= -1e30|end".into(), Unbounded, "0", None, None),
        ("max| x|bounds| x >= 2e30|end".into(), Unbounded, "2e30", None, None),
        ("max| x|bounds| x <= inf|end".into(), Unbounded, "0", None, None),
        ("max| x|st| -1/3 x >= -1e30|end".into(), Approximate, "4e30", Some("0"), dropped),
        ("max| x|st| -1/3 x >= -1e30|end".into(), Approximate, "3e30", Some("0"), None),
        ("max| x|st| x + 1 <= 1e30|end".into(), Approximate, "1e30", Some("0"), dropped),
        ("max| x|bounds| x <= 2e30|end".into(), Approximate, "2e30", None, kept),
        ("max| x|bounds| x <= 2e30|end".into(), Approximate, "1e30", None, None),
        ("min| x|st| x >= 2e30|bounds| x <= 1|end".into(), Infeasible, "0", Some("1"), kept),
        ("min| x|st| x >= 2|bounds| -2e30 <= x <= 1|end".into(), Infeasible, "0", Some("1"), None),
        (ranged("-1e30"), Approximate, "1e30", Some("0"), dropped),
        (ranged("2e20"), Approximate, "199999999999999999995", Some("0"), kept),
    ] {
        let warning = |json| {
            let loaded = read_with(&text, &options(json)).unwrap();
            let mut claim = Certificate::new(status, Point::from_rationals(&[q(x)], y.map(q).as_slice()));
            claim.ray = (status == Unbounded).then(|| vec![1.into()]);
            loaded.infinity_warning(&verify(&loaded.problem, claim).unwrap()).map(|warning| warning.message)
        };
        match (warning("{}"), flag) {
            (Some(message), Some(flag)) => assert!(message.contains(flag), "{text}: {message}"),
            (message, flag) => assert_eq!(message.as_deref(), flag, "{text}"),
        }
        if flag == kept {
            assert_eq!(warning(r#"{"infinity": "none"}"#), None);
        }
    }
}
