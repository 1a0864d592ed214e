//! Malformed files get their line and their cause.

use qprefine::format::ReadErrorKind::{self, *};
use qprefine::format::{ReadOptions, read, read_path};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::read::FIXED;
use crate::{read_with, with};

#[track_caller]
pub(crate) fn assert_refused(text: &str, line: usize, kind: ReadErrorKind, cause: &str) {
    for end in ["\n", "\r\n", "\r"] {
        let error = read_with(&text.replace(['|', '\n'], end), &ReadOptions::default()).unwrap_err();
        let message = error.to_string();
        assert!(
            message.starts_with(&format!("test.qps:{line}: ")) && message.contains(cause),
            "{text}: {message}"
        );
        assert_eq!(error.kind, kind, "{message}");
    }
}

#[test]
fn faults_in_the_data() {
    for (rest, line, kind, cause) in [
        (" y obj nan", 7, Number, "\"nan\" is not a number"),
        (" y obj 1.5x", 7, Number, "\"1.5x\" is not a number"),
        (" y obj inf", 7, Number, "may be infinite"),
        (" y obj 1e999999999", 7, Limit, "exponent"),
        (" y obj", 7, Syntax, "but found \"y obj\""),
        (" y obj\0 1", 7, Encoding, "zero byte"),
        (" y s 1", 7, UnknownName, "unknown row \"s\""),
        (" x r 0", 7, Repeated, "column \"x\" in row \"r\" is given twice, first on line 5"),
        (" x obj 1", 7, Repeated, "the cost of column \"x\""),
        ("RHS| A r 1| A r 1", 9, Repeated, "the right-hand side of row \"r\""),
        ("RHS| obj 1 obj 2", 8, Repeated, "row \"obj\""),
        ("RHS| A r", 8, Syntax, "a number"),
        ("RHS| r -1e30", 8, Number, "at most -infinity"),
        ("RHS| r inf|RANGES| r 1", 8, Number, "at least +infinity"),
        ("RANGES| r 1| r 2", 9, Repeated, "the range of row \"r\""),
        ("BOUNDS| UP B x 1| FR B x", 9, Repeated, "the upper bound of column \"x\""),
        ("BOUNDS| UP B x", 8, Syntax, "a number"),
        ("BOUNDS| XX B x 1", 8, Syntax, "type of bound"),
        ("BOUNDS| FX B x 1e30", 8, Number, "at least +infinity"),
        ("QUADOBJ| x z 1", 8, UnknownName, "unknown column \"z\""),
        ("QUADOBJ| x y 1| y x 1| x y 1", 10, Repeated, "first on line 8"),
        ("QUADOBJ| y x 1| x y 1", 9, Ambiguous, "--both-triangles"),
        ("QMATRIX| x y 1| y x 2", 8, Ambiguous, "symmetric"),
        ("QMATRIX| x x 1| y x 2", 9, Ambiguous, "symmetric"),
    ] {
        assert_refused(&with(rest), line, kind, cause);
    }
}

#[test]
fn other_kinds_of_problem() {
    for (rest, line, cause) in [
        (" m 'MARKER' 'INTORG'", 7, "--relax-integrality"),
        ("BOUNDS| BV B x", 8, "--relax-integrality"),
        ("BOUNDS| UI B x 1", 8, "--relax-integrality"),
        ("BOUNDS| SC B x 1", 8, "semicontinuous"),
        ("SOS| S1 s", 7, "special ordered sets"),
        (" S1 m 'MARKER' 'SOSORG'", 7, "special ordered sets"),
        ("QCMATRIX r| x x 1", 7, "quadratic constraints"),
        ("QSECTION r| x x 1", 7, "quadratic constraints"),
    ] {
        assert_refused(&with(rest), line, Unsupported, cause);
    }
}

#[test]
fn faults_in_the_structure() {
    assert_refused("A title|ROWS|ENDATA", 1, Syntax, "such as NAME or ROWS");
    for other in ["|a,b|1,2", "|max: 2 x;|c: x < 1;", "|{}"] {
        assert_refused(other, 2, Syntax, "not an MPS, CPLEX LP or QPLIB file");
    }
    assert_refused("ROWS| L r| G r|ENDATA", 3, Repeated, "row \"r\"");
    assert_refused("ROWS| Q r|ENDATA", 2, Syntax, "type of row");
    assert_refused("ROWS| L r", 2, Truncated, "ENDATA");
    assert_refused("OBJSENSE UP|ENDATA", 1, Syntax, "MAXIMIZE");
    assert_refused("OBJSENSE|ROWS|ENDATA", 2, Syntax, "is empty");
    assert_refused(&format!("OBJNAME r|{}", with("")), 1, UnknownName, "type N");
    assert_refused(&with("OBJNAME obj"), 7, Syntax, "before COLUMNS");
    assert_refused(&with("BONDS"), 7, Syntax, "\"BONDS\" is not a section");
    assert_refused(&with("QUADOBJ|QMATRIX"), 8, Repeated, "a section with Q");
    assert_refused(&with("ENDATA|NAME next|ROWS"), 9, Syntax, "one problem");
    assert_refused(&format!("{}|NAME|QUADOBJ| x x 1", with("")), 11, Truncated, "ENDATA");
}

#[test]
fn the_reading_that_explains_the_file_is_reported() {
    assert_refused(&FIXED.replace("0.5", "0,5"), 11, Number, "\"0,5\"");
    assert_refused(&FIXED.replace("COL 2       ", "COL 3       "), 13, UnknownName, "\"COL 3\"");
    assert_refused(&FIXED.replace(" UP           COL", " UP         COL"), 11, Syntax, "strays");
    let stray_word = "ROWS| L  CAP oops|COLUMNS|    X         CAP                  1|ENDATA";
    assert_refused(stray_word, 2, Syntax, "\"L CAP oops\"");
    assert_refused("ROWS| L  CAP oops|COLUMNS| a_long_name CAP 1|ENDATA", 2, Syntax, "\"L CAP oops\"");
}

#[test]
fn faults_of_the_whole_file() {
    let kind = |bytes: &[u8]| read(bytes, "test", &ReadOptions::default()).unwrap_err().kind;
    assert_eq!([kind(b""), kind(b"BZh91AY"), kind(b"\xff\xfeN\0A")], [Truncated, Encoding, Encoding]);
    let directory = tempfile::tempdir().unwrap();
    let error = read_path(directory.path().join("absent.qps"), &ReadOptions::default()).unwrap_err();
    assert_eq!((error.kind, error.line), (Io(std::io::ErrorKind::NotFound), None));
    assert!(error.to_string().contains("absent.qps: cannot be read"));
}

#[test]
fn damaged_files_are_read_or_refused_on_one_of_their_lines() {
    let pieces = ["", " ", "\t", "\n", "$", "é", "-", "e9", "inf", "\nRANGES\n", "\nENDATA\n", "\nQMATRIX\n"];
    let originals = [FIXED.to_owned(), with("RHS| A r 1|BOUNDS| FR B x|QUADOBJ| x y 1").replace('|', "\n")];
    assert_damage_is_located(&originals, &pieces);
}

/// Splices `pieces` into the files at random: each result is read, or refused on one of its lines.
pub(crate) fn assert_damage_is_located(originals: &[String], pieces: &[&str]) {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for _ in 0..5000 {
        let mut text: Vec<char> = originals.choose(&mut rng).unwrap().chars().collect();
        for _ in 0..rng.random_range(1..4) {
            let start = rng.random_range(0..text.len() - 4);
            text.splice(start..start + rng.random_range(0..4), pieces.choose(&mut rng).unwrap().chars());
        }
        let text = String::from_iter(text);
        if let Err(error) = read_with(&text, &ReadOptions::default()) {
            assert!(
                error.line.is_some_and(|line| line >= 1 && line <= text.lines().count()),
                "{text}: {error}"
            );
        }
    }
}
