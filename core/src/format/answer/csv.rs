//! Answers as CSV: `name,value`, or any columns under a header that names those two.

use std::borrow::Cow;

use super::source::{Missing, Owner, Source};
use crate::Candidate;
use crate::format::diagnostics::{Fault, ReadErrorKind, refuse};
use crate::message::quoted;

/// Whether a file's first line is CSV. In `x[1,2] 0.5`, the comma belongs to a name.
pub(super) fn recognises(first_line: &str) -> bool {
    let last_field = first_line.rsplit_once(',').map(|(_, field)| field.trim());
    !first_line.starts_with("# ") && last_field.is_some_and(|field| !field.contains([' ', '\t']))
}

pub(super) fn read(source: &Source) -> Result<Candidate, Fault> {
    let mut lines = source.lines().peekable();
    let first = fields(source, lines.peek().unwrap_or(&""))?;
    let column = |title: &str| first.iter().position(|field| field.eq_ignore_ascii_case(title));
    let (width, name, value, kind, multiplier) = match column("name").zip(column("value")) {
        Some((name, value)) => {
            lines.next();
            (first.len(), name, value, column("kind"), column("multiplier"))
        }
        None => (2, 0, 1, None, None),
    };
    let names = source.problem.variable_names().iter().chain(source.problem.row_names());
    let known: foldhash::HashSet<&str> = names.map(String::as_str).collect();
    let (mut x, mut y) = (Vec::new(), Vec::new());
    for line in lines {
        let fields = fields(source, line)?;
        if fields.len() != width {
            let count = fields.len();
            refuse!(at source.line(line), Syntax, "expected {width} fields, as in name,value or the header, but found {count}");
        }
        let mut name = fields[name].replace("\"\"", "\"");
        // An apostrophe keeps a spreadsheet from taking a name for a formula.
        if name.starts_with('\'') && !known.contains(name.as_str()) {
            name.remove(0);
        }
        match kind.map_or("variable", |kind| fields[kind]) {
            "variable" => x.push((Cow::from(name), fields[value])),
            "row" => y.extend(
                multiplier.map(|k| (Cow::from(name), fields[k])).filter(|(_, text)| !text.is_empty()),
            ),
            other => {
                refuse!(at source.line(line), Syntax, "the kind {} is neither `variable` nor `row`", quoted(other))
            }
        }
    }
    Ok(Candidate::new(source.by_name(Owner::Variable, &x, Missing::Refused)?, source.multipliers(&y)?))
}

/// The fields of a line, without the quotation marks around them.
fn fields<'a>(source: &Source, line: &'a str) -> Result<Vec<&'a str>, Fault> {
    let mut is_quoted = false;
    let ends_field = |character: char| {
        is_quoted ^= character == '"';
        character == ',' && !is_quoted
    };
    let bare =
        |field: &'a str| field.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(field);
    let fields = line.split(ends_field).map(str::trim).map(bare).collect();
    if is_quoted {
        refuse!(at source.line(line), Syntax, "a quotation mark is not closed");
    }
    Ok(fields)
}
