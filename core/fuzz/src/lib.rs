//! What the fuzz targets ask of a parser, beyond no panic, no hang and no runaway memory.

use qprefine::Problem;
use qprefine::format::{BareBracket, BothTriangles, ReadOptions, read, write_lp, write_qps};

/// A few bytes of QPLIB can declare a million variables. Writing those out would stall the search.
const LARGEST_REWRITTEN: usize = 1000;

/// Reads a problem file. A refusal must be one line of text, and a problem must survive rewriting.
pub fn check_file(bytes: &[u8]) {
    // The length chooses the options, so that every input stays a plain file.
    let (mut options, choice) = (ReadOptions::default(), bytes.len());
    options.relax_integrality = choice % 2 == 1;
    options.nearest_f64 = choice % 5 == 1;
    options.infinity = match choice % 7 {
        1 => "none".parse().ok(),
        2 => "1e3".parse().ok(),
        _ => None,
    };
    (options.both_triangles, options.bare_bracket) = match choice % 3 {
        0 => (BothTriangles::Refuse, BareBracket::Refuse),
        1 => (BothTriangles::Sum, BareBracket::Halved),
        _ => (BothTriangles::Whole, BareBracket::Literal),
    };
    match read(bytes, "input", &options) {
        Ok(loaded) => check_problem(&loaded.problem),
        Err(error) => {
            assert!(error.line != Some(0) && !error.message.contains(char::is_control), "{error:?}")
        }
    }
}

/// Every writer must refuse the problem, or write what reads back equal. Reading with serde checks
/// the invariants of a problem, so this also shows that the parser kept them.
pub fn check_problem(problem: &Problem) {
    if problem.variables() + problem.rows() > LARGEST_REWRITTEN {
        return;
    }
    if let Ok(text) = serde_json::to_string(problem) {
        assert_eq!(&serde_json::from_str::<Problem>(&text).unwrap(), problem);
    }
    let (mut qps, mut lp) = (Vec::new(), Vec::new());
    for (written, text) in [(write_qps(problem, &mut qps), qps), (write_lp(problem, &mut lp), lp)] {
        if written.is_ok() {
            assert_eq!(&read(&text[..], "copy", &ReadOptions::default()).unwrap().problem, problem);
        }
    }
}
