//! The `.sol` files of CPLEX: XML whose attributes hold all the data.

use std::borrow::Cow;

use super::source::{Missing, Owner, Source, no_point};
use crate::Candidate;
use crate::format::diagnostics::{Fault, ReadErrorKind, refuse};

/// The value of CPLEX's parameter `WriteLevel` that leaves out the variables at zero.
const NONZEROS_ONLY: &str = "3";

pub(super) fn read(source: &Source) -> Result<Candidate, Fault> {
    if !source.text.contains("<CPLEXSolution") {
        refuse!(Syntax, "the file is XML, but not a solution file of CPLEX");
    }
    let (mut x, mut y, mut missing) = (Vec::new(), Vec::new(), Missing::Refused);
    let (mut status, mut is_closed) = ("", false);
    // XML allows no `<` within a tag.
    for tag in source.text.split('<').skip(1) {
        let required = |key: &str| match attribute(tag, key) {
            Some(value) => Ok(value),
            None => refuse!(at source.line(tag), Syntax, "this tag lacks the attribute `{key}`"),
        };
        match tag.split(|c: char| c.is_whitespace() || c == '>').next().unwrap_or_default() {
            "CPLEXSolution" if is_closed => {
                refuse!(at source.line(tag), Repeated, "a second solution starts here; write only one");
            }
            "/CPLEXSolution" => is_closed = true,
            "header" => {
                status = attribute(tag, "solutionStatusString").unwrap_or_default();
                if attribute(tag, "writeLevel") == Some(NONZEROS_ONLY) {
                    missing = Missing::Zero;
                }
            }
            "variable" => x.push((unescaped(required("name")?), required("value")?)),
            "constraint" if attribute(tag, "dual").is_some() => {
                y.push((unescaped(required("name")?), required("dual")?))
            }
            _ => {}
        }
    }
    if !is_closed {
        refuse!(Truncated, "the file is cut short; write it again");
    }
    if x.is_empty() && missing == Missing::Refused {
        return Err(no_point(status));
    }
    Ok(Candidate::new(source.by_name(Owner::Variable, &x, missing)?, source.multipliers(&y)?))
}

fn attribute<'a>(mut tag: &'a str, key: &str) -> Option<&'a str> {
    loop {
        let (before, rest) = tag.split_once('=')?;
        let rest = rest.trim_start();
        let quote = rest.chars().next().filter(|quote| matches!(quote, '"' | '\''))?;
        let (value, rest) = rest[1..].split_once(quote)?;
        if before.split_whitespace().next_back() == Some(key) {
            return Some(value);
        }
        tag = rest;
    }
}

/// A name with XML's five entities replaced.
fn unescaped(name: &str) -> Cow<'_, str> {
    const ENTITIES: [(&str, &str); 5] =
        [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&apos;", "'"), ("&amp;", "&")];
    if !name.contains('&') {
        return name.into();
    }
    ENTITIES.iter().fold(name.to_owned(), |name, (entity, text)| name.replace(entity, text)).into()
}
