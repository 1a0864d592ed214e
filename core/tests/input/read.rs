//! The rules by which an MPS file is read.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use qprefine::format::{BothTriangles, ReadErrorKind, ReadOptions, read, read_path};
use qprefine::{Problem, Sense};

use crate::{entries, q, read_with, spans, with};

pub(crate) const FIXED: &str = "\
NAME          two words
ROWS
 N  NET COST
 L  CAPÉ 1    $ a comment, out of line with every column
COLUMNS
    COL 1     NET COST            -5   CAPÉ 1               1
    COL 2     NET COST  0.12345678901234567890 CAPÉ 1   2
RHS
              CAPÉ 1               2   $ another one
BOUNDS
 UP           COL 1              0.5
QUADOBJ
    COL 1     COL 2                1
ENDATA
";

/// The problem, after checking that the warnings start on the given lines.
#[track_caller]
pub(crate) fn load(text: &str, warned: &[usize]) -> Problem {
    let loaded = read_with(text, &ReadOptions::default()).unwrap();
    assert_eq!(loaded.warnings.iter().map(|warning| warning.line).collect::<Vec<_>>(), warned, "{text}");
    loaded.problem
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn defaults_are_minimise_zero_sides_and_nonnegative() {
    let expected = Problem::builder(2).cost([1, 0]).at_most([2, 3], 0).nonnegative();
    assert_eq!(load(&with(""), &[]), expected.variable_names(["x", "y"]).row_names(["r"]).build().unwrap());
    assert_eq!(load("NAME|ENDATA", &[]), Problem::builder(0).build().unwrap());
}

#[test]
fn fixed_names_hold_blanks_and_long_numbers_are_not_cut() {
    let expected = Problem::builder(2)
        .name("two words")
        .sparse_hessian([(0, 1, 1)])
        .cost(["-5", "0.1234567890123456789"])
        .at_most([1, 2], 2)
        .bounds([0, 0], ["0.5", "inf"])
        .variable_names(["COL 1", "COL 2"])
        .row_names(["CAPÉ 1"]);
    assert_eq!(load(FIXED, &[]), expected.build().unwrap());
}

#[test]
fn the_way_a_file_is_saved_does_not_matter() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{FIXED}");
    let (head, tail) = FIXED.as_bytes().split_at(20);
    let versions: [Vec<u8>; 15] = [
        gzip(FIXED.as_bytes()),
        [gzip(head), gzip(tail)].concat(),
        FIXED.replace('\n', "\r\n").into(),
        FIXED.replace('\n', "\r").into(),
        FIXED.replace('\n', " \t\n\n  \n* remark\n").into(),
        FIXED.replace(" UP           COL", " up\t      COL").into(),
        FIXED.replace("ROWS", "Rows").replace(" L ", " l ").replace("ENDATA\n", "endata").into(),
        format!("{FIXED}\x1a").into(),
        FIXED.chars().map(|character| character as u8).collect(),
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(FIXED, u16::to_le_bytes),
        utf16(FIXED, u16::to_be_bytes),
        gzip(&utf16(&marked, u16::to_le_bytes)),
    ];
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("problem.SIF");
    for (k, bytes) in versions.iter().enumerate() {
        std::fs::write(&path, bytes).unwrap();
        let loaded = read_path(&path, &ReadOptions::default()).unwrap();
        assert_eq!((loaded.problem, loaded.warnings), (load(FIXED, &[]), vec![]), "version {k}");
    }
    let free = with("RHS|RHS r 1|BOUNDS| UP B x 1");
    for version in [free.replace(' ', "\t"), free.replace("| ", "|")] {
        assert_eq!(load(&version, &[]), load(&free, &[]));
    }
}

#[test]
fn every_proper_prefix_is_cut_short() {
    let text = FIXED.replace('É', "E");
    for bytes in [text.trim_end().into(), gzip(text.as_bytes())] {
        for end in 4..bytes.len() {
            let error = read(&bytes[..end], "cut", &ReadOptions::default()).unwrap_err();
            assert_eq!(error.kind, ReadErrorKind::Truncated, "{end}: {error}");
        }
    }
}

#[test]
fn only_zeros_are_dropped_and_a_column_may_be_scattered() {
    let problem = load("ROWS| E a| G b|COLUMNS| x b 1e-400| y a 0 b 1/3| x a 1e400|ENDATA", &[]);
    assert_eq!(entries(problem.matrix()), "0,0=1e+400 1,0=1e-400 1,1=1/3");
}

#[test]
fn numbers_can_be_read_as_floats() {
    let options: ReadOptions = serde_json::from_str(r#"{ "nearest_f64": true }"#).unwrap();
    let problem = read_with(&with(" y obj 0.1|RHS| r 1/3|BOUNDS| UP x 1e400"), &options).unwrap().problem;
    let expected = Problem::builder(2).cost([1.0, 0.1]).at_most([2, 3], 1.0 / 3.0).nonnegative();
    assert_eq!(problem, expected.variable_names(["x", "y"]).row_names(["r"]).build().unwrap());
    assert_eq!(read_with(&with(" y obj 1e400"), &options).unwrap_err().kind, ReadErrorKind::Number);
}

#[test]
fn only_the_first_set_is_used() {
    let sets = "RHS| A r 1| B r 2|RANGES| r 4| B r 5|BOUNDS| UP A x 1| UP y 2| UP B x 3| FR y| LO A x -1";
    let problem = load(&with(sets), &[9, 12, 16]);
    assert_eq!(spans(problem.row_bounds()), "-3..1");
    assert_eq!(spans(problem.variable_bounds()), "-1..1 0..2");
}

#[test]
fn the_objective_is_the_first_or_the_named_free_row() {
    let (rows, rest) = ("ROWS| N a| N b", "COLUMNS| x a 1 b 2|RHS| a 3 b 4|QSECTION b| x x 5|ENDATA");
    let first = load(&format!("{rows}|{rest}"), &[3]);
    assert_eq!((first.rows(), first.cost(), first.constant()), (0, &[q("1")][..], &q("-3")));
    assert_eq!(entries(first.hessian()), "");
    for (text, line) in [(format!("OBJNAME| b|{rows}|{rest}"), 4), (format!("{rows}|OBJNAME b|{rest}"), 2)] {
        let named = load(&text, &[line]);
        assert_eq!((named.cost(), named.constant()), (&[q("2")][..], &q("-4")));
        assert_eq!(entries(named.hessian()), "0,0=5");
    }
}

#[test]
fn the_sense_leaves_the_data_alone() {
    for (header, sense) in [
        ("OBJSENSE MAX", Sense::Maximize),
        ("OBJSENSE|    maximize", Sense::Maximize),
        ("OBJSENSE|MAX", Sense::Maximize),
        ("OBJSENSE MINIMIZE", Sense::Minimize),
        ("OBJSENSE| MIN", Sense::Minimize),
    ] {
        let problem = load(&format!("{header}|{}", with("RHS| obj -7")), &[]);
        assert_eq!((problem.sense(), &problem.cost()[0], problem.constant()), (sense, &q("1"), &q("7")));
    }
}

#[test]
fn ranges_follow_the_type_of_row() {
    for (kind, range, sides) in [
        ("L", "2", "3..5"),
        ("L", "-2", "3..5"),
        ("G", "2", "5..7"),
        ("G", "-2", "5..7"),
        ("E", "2", "5..7"),
        ("E", "-2", "3..5"),
        ("L", "0", "5..5"),
        ("E", "1e30", "5.."),
        ("E", "-inf", "..5"),
        ("G", "-inf", "5.."),
    ] {
        let problem = load(&format!("ROWS| {kind} r|RANGES| r {range}|RHS| r 5|ENDATA"), &[]);
        assert_eq!(spans(problem.row_bounds()), sides, "{kind} {range}");
    }
    assert_eq!(load(&with("RANGES| obj 1"), &[8]), load(&with(""), &[]));
}

#[test]
fn bounds_and_their_warnings() {
    for (lines, bounds, warned) in [
        ("UP B x -3", "..-3", &[8][..]),
        ("UP B x 0", "0..0", &[]),
        ("LO B x 0| UP B x -3", "0..-3", &[]),
        ("UP B x -3| LO B x -4", "-4..-3", &[]),
        ("MI B x", "..", &[]),
        ("UP B x 2| MI B x", "..2", &[]),
        ("PL x| LO x 1", "1..", &[]),
        ("FR x 0", "..", &[]),
        ("FR B x 0", "..", &[]),
        ("FX B x 2", "2..2", &[]),
        ("LO B x -Infinity| UP B x +INF", "..", &[]),
        ("LO B x -1e30| UP B x 1e20", "..", &[9]),
        ("UP B x 99999999999999999999.5", "0..99999999999999999999.5", &[]),
    ] {
        assert_eq!(spans(&load(&with(&format!("BOUNDS| {lines}")), warned).variable_bounds()[..1]), bounds);
    }
    assert_eq!(spans(load(&with("RHS| r 1e25"), &[8]).row_bounds()), "..");
}

#[test]
fn like_warnings_are_counted() {
    let loaded = read_with(&with("BOUNDS| UP x -1| UP y -1"), &ReadOptions::default()).unwrap();
    let text = loaded.warnings[0].to_string();
    assert!(text.starts_with("test.qps:8: column \"x\"") && text.ends_with("(and 1 more like it)"), "{text}");
}

#[test]
fn integrality_can_be_relaxed() {
    let mut options = ReadOptions::default();
    options.relax_integrality = true;
    let text = with(" m 'MARKER' 'INTORG'| z r 1| m 'MARKER' 'INTEND'|BOUNDS| BV B x| LI B y 2| UI B y 5");
    let loaded = read_with(&text, &options).unwrap();
    assert_eq!(spans(loaded.problem.variable_bounds()), "0..1 2..5 0..1");
    assert_eq!(loaded.warnings.len(), 2);
}

#[test]
fn a_dollar_opens_a_comment_unless_it_starts_a_name() {
    let problem = load(&with("* x r 9| $z r 4 $ r 5|BOUNDS| UP B $z 6 $why|QUADOBJ| x $z 7 $x 8"), &[]);
    assert_eq!(entries(problem.matrix()), "0,0=2 0,1=3 0,2=4");
    assert_eq!(spans(problem.variable_bounds()), "0.. 0.. 0..6");
    assert_eq!(entries(problem.hessian()), "0,2=7");
}

#[test]
fn every_section_for_q_gives_one_matrix() {
    for section in [
        "QUADOBJ| x x 4| x y 1",
        "QUADOBJ| y x 1| x x 4| y y 0",
        "QSECTION| x x 4 y 1",
        "QSECTION obj| x x 4 y 1",
        "QMATRIX| y x 1| x x 4| x y 1",
        "DMATRIX| x x 2 y 0.5| y x 1/2",
        "ENDATA|NAME again|QUADOBJ| x x 4 y 1",
    ] {
        assert_eq!(entries(load(&with(section), &[]).hessian()), "0,0=4 0,1=1", "{section}");
    }
}

#[test]
fn both_triangles_are_read_as_the_option_says() {
    for (reading, lines, hessian) in [
        (BothTriangles::Sum, "x x 4 y 1| y x 2", "0,0=4 0,1=3"),
        (BothTriangles::Whole, "x x 4 y 1| y x 1", "0,0=4 0,1=1"),
        (BothTriangles::Whole, "x x 4 y 1", "0,0=4 0,1=1"),
    ] {
        let mut options = ReadOptions::default();
        options.both_triangles = reading;
        let loaded = read_with(&with(&format!("QUADOBJ| {lines}")), &options).unwrap();
        assert_eq!(entries(loaded.problem.hessian()), hessian);
    }
}

#[test]
fn other_text_after_the_end_is_ignored_with_a_warning() {
    assert_eq!(load(&format!("{}|regards| x r 1", with("")), &[9]), load(&with(""), &[]));
}
