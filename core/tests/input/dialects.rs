//! The habits of the programs that write problem files.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use qprefine::format::{ReadErrorKind, ReadOptions, read};
use qprefine::{Problem, Sense};

use crate::read::load;
use crate::refusals::assert_refused;
use crate::{entries, q, read_with, spans, with};

/// A file with Gurobi's header, in which `rest` starts on line 3.
fn gurobi(rest: &str) -> String {
    format!(
        "\\ Model m|\\ LP format - for model browsing. Use MPS format to capture full model detail.|{rest}|End"
    )
}

#[test]
fn pulp_gives_the_sense_in_a_comment() {
    assert_eq!(load(&format!("*SENSE:Maximize|{}", with("")), &[1]).sense(), Sense::Maximize);
    for top in ["*SENSE:Minimize", "*SENSE:Maximize|OBJSENSE MIN", "* sense: max is not meant"] {
        assert_eq!(load(&format!("{top}|{}", with("")), &[]).sense(), Sense::Minimize);
    }
}

#[test]
fn free_keeps_an_upper_bound() {
    assert_eq!(spans(load("min| x|bounds| x <= -4| x Free|end", &[5]).variable_bounds()), "..-4");
}

#[test]
fn only_blanks_end_gurobis_names() {
    let text = "Maximize|  max + 3 2x4 - a+b + [ 2 a+b ^2 - 4 2x4 * max ] / 2|Subject To| st-1: 2x4 >= -1e+06|\
        Bounds| -infinity <= a+b <= -1| 2x4 free";
    let problem = load(&gurobi(text), &[]);
    assert_eq!(load(&gurobi(text).replace("format - for", "FORMAT\u{a0}– for"), &[]), problem);
    assert_eq!(problem.variable_names(), ["max", "2x4", "a+b"]);
    assert_eq!((problem.cost(), &problem.row_names()[0][..]), (&["1", "3", "-1"].map(q)[..], "st-1"));
    assert_eq!(
        [entries(problem.hessian()), spans(problem.variable_bounds())],
        ["0,1=-2 2,2=2", "0.. .. ..-1"]
    );
}

#[test]
fn elsewhere_a_name_that_may_be_split_gets_a_warning() {
    assert_eq!(load("min| 2 wind-north|end", &[2]).variable_names(), ["wind", "north"]);
    assert_eq!(load("min| 2x4|st| 2x4 >= 1|end", &[2]).variable_names(), ["x4"]);
    assert_eq!(
        load("min| 2x + y|st| max-a: x-y >= 1e-3| 2x + 3z >= 1|bounds| x <= 1|end", &[]).row_names()[0],
        "max-a"
    );
}

#[test]
fn lazy_rows_are_rows() {
    let problem = load("min| x|st|Lazy Constraints 2| x <= 4|Lazy Constraints| 3| x <= 5|end", &[]);
    assert_eq!(entries(problem.matrix()), "0,0=1 1,0=3");
    for header in ["LAZYCONS", "LAZYCONS 2"] {
        assert_eq!(load(&with("").replace(" L r", &format!("{header}| L r")), &[]), load(&with(""), &[]));
    }
}

#[test]
fn rows_may_share_a_name() {
    let problem = load("min| x|st| a: x <= 1| a: x <= 2| a_2: x <= 3| a: x <= 4|end", &[5]);
    assert_eq!(problem.row_names(), ["a", "a_3", "a_2", "a_4"]);
}

#[test]
fn glpk_has_its_own_constants() {
    let comment = "\\* constant term = -2.5 *\\";
    assert_eq!(load(&format!("min| x|{comment}|end"), &[3]).constant(), &q("-2.5"));
    assert_eq!(load("min| x|\\* constant term = unknown *\\|end", &[]).constant(), &q("0"));
    assert_refused(&format!("min| x|{comment}|{comment}|end"), 4, ReadErrorKind::Repeated, "constant");
    let header = "* Problem:|* Class: LP|* Non-zeros: 2|* Format: Free MPS";
    assert_eq!(load(&format!("{header}|{}", with("RHS| obj 7")), &[12]).constant(), &q("-7"));
}

#[test]
fn bounds_may_be_the_first_to_name_a_column() {
    let problem = load(&with("BOUNDS| UP B z 3| LO B z 1| FR B w"), &[8]);
    assert_eq!(spans(problem.variable_bounds()), "0.. 0.. 1..3 ..");
}

#[test]
fn a_marked_column_with_any_bound_is_not_binary() {
    let mut options = ReadOptions::default();
    options.relax_integrality = true;
    let text = with(
        " m 'MARKER' 'INTORG'| a r 1| b r 1| c r 1| m 'MARKER' 'INTEND'| d r 1|BOUNDS| LO B a 0| PL B b",
    );
    assert_eq!(
        spans(&read_with(&text, &options).unwrap().problem.variable_bounds()[2..]),
        "0.. 0.. 0..1 0.."
    );
}

#[test]
fn an_objective_may_be_left_out() {
    assert_eq!(load("Subject To| x >= 1|End", &[]), load("min|st| x >= 1|end", &[]));
}

#[test]
fn q_may_be_asymmetric_by_rounding() {
    for (section, hessian) in [
        ("QMATRIX| x y 0.30000000000000004| y x 0.3", "0,1=0.30000000000000002"),
        ("DMATRIX| x y 0.30000000000000004| y x 0.3", "0,1=0.60000000000000004"),
        ("QMATRIX| x y 3e-17| y x -1e-17| x x 1| y y 1", "0,0=1 0,1=1e-17 1,1=1"),
    ] {
        assert_eq!(entries(load(&with(section), &[8]).hessian()), hessian);
    }
    assert_refused(&with("QMATRIX| x y 3e-17| x x 1| y y 1"), 8, ReadErrorKind::Ambiguous, "symmetric");

    let dense =
        |mirror| Problem::builder(3).hessian([["1", "1", "2e-17"], [mirror, "1", "0"], ["0", "0", "1"]]);
    assert!(dense("1").build().unwrap_err().to_string().contains("symmetrize"));
    let problem = dense("1.0000000002").symmetrize().build().unwrap();
    assert_eq!(entries(problem.hessian()), "0,0=1 0,1=1.0000000001 1,1=1 0,2=1e-17 2,2=1");
    assert!(dense("1.1").symmetrize().build().is_err());
}

#[test]
fn other_files_are_named() {
    let files: [(&[u8], &str); 10] = [
        (b"PK\x03\x04\x14\0\0\0P.npy", ".npz"),
        (b"PK\x03\x04\x14\0\0\0p.mps", "zip"),
        (b"MATLAB 5.0 MAT-file\0", "MATLAB"),
        (b"\x89HDF\r\n\x1a\n", "HDF5"),
        (b"\xfd7zXZ\0", "xz"),
        (b"g3 1 1 0\t# problem p\n 2 1 1 0 0\n", ".nl"),
        (b"{\n\"P\": [[1]]\n}", "JSON"),
        (b"<?xml version=\"1.0\"?>\n<osil>", "XML"),
        (b"/* model */\nmax: 2 x;\nc: x < 1;", "lp_solve"),
        (b"# diet\nvar x >= 0;\nminimize cost: x;", "AMPL"),
    ];
    for (bytes, kind) in files {
        let mut gzip = GzEncoder::new(Vec::new(), Compression::default());
        gzip.write_all(bytes).unwrap();
        for bytes in [bytes, &gzip.finish().unwrap()] {
            let error = read(bytes, "file", &ReadOptions::default()).unwrap_err();
            assert!(error.message.contains(kind), "{kind}: {error}");
        }
    }
}

#[test]
fn gurobis_names_may_start_with_an_operator() {
    let problem = load(&gurobi("Minimize|  - -x + [k]|Subject To| -r: -x >= -1|Generals"), &[]);
    assert_eq!(problem.variable_names(), ["-x", "[k]"]);
    assert_eq!(problem.cost(), ["-1", "1"].map(q));
}

#[test]
fn other_programs_let_names_through_that_break_the_rules() {
    let text = "min| obj: +2.5 2x4 -1 (a,b)|st| a:b: +1 2x4 >= +1|end";
    for header in ["\\ File written by HiGHS .lp file handler", "\\ SCIP STATISTICS", "\\* model *\\"] {
        assert_eq!(load(&format!("{header}|{text}"), &[3]).variable_names(), ["2x4", "(a,b)"]);
    }
    assert_refused(text, 2, ReadErrorKind::Syntax, "between terms");
}

#[test]
fn or_tools_leaves_out_an_infinite_lower_bound() {
    let text = "\\ Generated by MPModelProtoExporter|Minimize| x + y + z|Bounds| x <= 4| 0 <= y <= 4|End";
    assert_eq!(spans(load(text, &[5]).variable_bounds()), "..4 0..4 0..");
}

#[test]
fn a_bound_may_be_stated_again() {
    assert_eq!(spans(load(&with("BOUNDS| FX B x 1| UP B x 1| LO B x 1"), &[]).variable_bounds()), "1..1 0..");
    assert_eq!(spans(load("min| x|bounds| x = 1| x <= 1| x <= 4|end", &[6]).variable_bounds()), "1..4");
}

#[test]
fn terms_added_to_gurobis_file_without_blanks_get_a_warning() {
    assert_eq!(
        load(&gurobi("Minimize|  x + y|Subject To| c: 2x + y >= 1"), &[6]).variable_names(),
        ["x", "y", "2x"]
    );
}
