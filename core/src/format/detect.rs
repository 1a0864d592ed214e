//! Tells the format of a problem file from its content.

use super::diagnostics::{Fault, ReadErrorKind, refuse};
use super::{foreign, lp, qplib};
use crate::message::quoted;

pub(super) enum Format {
    Mps,
    Lp,
    Qplib,
}

/// Sure signs come first. The weaker ones after them let a damaged file get its own reader's message.
pub(super) fn detect(text: &str) -> Result<Format, Fault> {
    let is_content = |line: &str| !line.is_empty() && !line.starts_with(['*', '\\']);
    let mut lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| is_content(line));
    let Some((number, first)) = lines.clone().next() else {
        refuse!(Truncated, "the file holds no problem: it is empty, or all comments");
    };
    let opens_with = |line: &str, words: &[&str]| {
        let opening = line.split([' ', '\t', '\x1a']).next().unwrap_or_default();
        words.iter().any(|word| word.eq_ignore_ascii_case(opening))
    };
    if qplib::recognises(text) {
        Ok(Format::Qplib)
    } else if lp::recognises(text) {
        Ok(Format::Lp)
    } else if opens_with(first, &["NAME", "OBJSENSE", "OBJNAME"])
        || lines.any(|(_, line)| opens_with(line, &["ROWS", "COLUMNS", "ENDATA"]))
    {
        Ok(Format::Mps)
    } else if let Some((kind, way_out)) = foreign::text(text) {
        refuse!(at number, Syntax, "this is not an MPS, CPLEX LP or QPLIB file: it seems to be {kind}; {way_out}")
    } else if qplib::has_type(text) {
        Ok(Format::Qplib)
    } else {
        refuse!(
            at number,
            Syntax,
            "this is not an MPS, CPLEX LP or QPLIB file: it starts with {}, but MPS starts with NAME or ROWS, \
             LP with Minimize or Maximize (without a colon), and QPLIB with a name and a type such as QCL",
            quoted(first)
        )
    }
}
