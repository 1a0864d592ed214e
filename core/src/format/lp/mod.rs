//! CPLEX LP files.
//!
//! [`tokens`] splits the text, [`parser`] records what it says in a [`draft`], and the draft
//! becomes a problem once everything is known.

mod draft;
mod parser;
mod tokens;
pub(super) mod write;

use super::context::Context;
use super::diagnostics::{Fault, ReadErrorKind, refuse};
use super::{Loaded, ReadOptions};
use tokens::{Kind, Section, Tokens};

/// The comment in which CPLEX keeps the name of the problem.
const NAME_COMMENT: &str = "Problem name:";

/// Whether the first thing after any comments is a keyword.
pub(super) fn recognises(text: &str) -> bool {
    matches!(Tokens::new(text).next.kind, Kind::Keyword(_))
}

pub(super) fn read(text: &str, file: &str, options: &ReadOptions) -> Result<Loaded, Fault> {
    // Checked first, since it explains whatever else is wrong with the last line.
    if !text.lines().rev().any(|line| Tokens::new(line).next.kind == Kind::Keyword(Section::End)) {
        refuse!(
            at text.lines().count(),
            Truncated,
            "the file has no line `End`, so it may be cut short; if it is whole, add that line"
        );
    }
    let mut context = Context::new(file, options);
    let draft = parser::parse(Tokens::new(text), &mut context).map_err(|fault| fault.or_at(context.line))?;
    let problem = draft.into_problem(name(text).unwrap_or_default(), &mut context)?;
    Ok(context.finish(problem))
}

fn name(text: &str) -> Option<&str> {
    let lines = text.lines().map(str::trim_ascii).filter(|line| !line.is_empty());
    lines.map_while(|line| line.strip_prefix('\\')).find_map(|comment| {
        let (head, name) = comment.trim_ascii_start().split_at_checked(NAME_COMMENT.len())?;
        head.eq_ignore_ascii_case(NAME_COMMENT).then(|| name.trim_ascii())
    })
}
