//! MPS and QPS files.
//!
//! Nothing in a file says whether blanks or fixed columns separate its fields, so both readings
//! are tried, the free one first. [`fields`] splits a line, [`parser`] records what the lines say
//! in a [`draft`], and the draft becomes a problem once everything is known.

mod draft;
mod fields;
mod header;
mod parser;
pub(super) mod write;

use super::context::Context;
use super::diagnostics::{Fault, ReadErrorKind};
use super::{Loaded, ReadOptions};
use fields::{Fields, Layout};
use header::Header;
use parser::Parser;

/// The number of characters in a name's field in the fixed layout.
pub(super) const NAME_WIDTH: usize = 8;

/// A failed reading, and the number of lines that it took in first.
struct Failure {
    fault: Fault,
    progress: usize,
}

pub(super) fn read(text: &str, file: &str, options: &ReadOptions) -> Result<Loaded, Fault> {
    let free = match read_as(Layout::Free, text, Context::new(file, options)) {
        Ok(loaded) => return Ok(loaded),
        Err(failure) => failure,
    };
    let text = fields::expand_tabs(text);
    let fixed = match read_as(Layout::Fixed, &text, Context::new(file, options)) {
        Ok(loaded) => return Ok(loaded),
        Err(failure) => failure,
    };
    // Getting further is not enough: the fixed reading takes a stray word for part of a name, and
    // stumbles only where the real name is used. That one line is no evidence for fixed columns.
    let doubt = isize::from(fixed.fault.kind == ReadErrorKind::UnknownName);
    let is_fixed = fixed.progress > free.progress && evidence_for_fixed(&text) > doubt;
    Err(if is_fixed { fixed.fault } else { free.fault })
}

fn read_as<'a>(layout: Layout, text: &'a str, context: Context<'a>) -> Result<Loaded, Failure> {
    let mut parser = Parser::new(layout, Header::of(text), context);
    let mut lines = (1..).zip(super::text::lines(text)).filter(|(_, line)| !fields::is_skipped(line));
    while let Some((number, line)) = lines.next() {
        if let Err(mut fault) = parser.read_line(number, line) {
            // A file that ends here lacks its end, whatever else is wrong with its last line.
            if parser.is_inside_block() && lines.next().is_none() {
                fault = parser::cut_short();
            }
            return Err(Failure { fault: fault.or_at(number), progress: number });
        }
    }
    parser.finish().map_err(|fault| Failure { fault, progress: usize::MAX })
}

/// The number of lines that only fixed columns explain, less the number that they do not fit.
fn evidence_for_fixed(text: &str) -> isize {
    let vote = |line| {
        let fields = Fields::split(Layout::Fixed, line);
        match fields.aligned() {
            Ok([_]) if !line.trim_ascii().contains(' ') => 0,
            Ok([_]) | Err(_) => -1,
            Ok(fields) => isize::from(fields.iter().any(|field| field.contains(' '))),
        }
    };
    let data = text.lines().filter(|line| line.starts_with(' '));
    data.map(|line| line.split_once(" $").map_or(line, |(before, _)| before)).map(vote).sum()
}
