//! CPLEX LP files.
//!
//! [`tokens`] splits the text, [`parser`] records what it says in a [`draft`], and the draft
//! becomes a problem once everything is known.

mod draft;
mod header;
mod parser;
mod splits;
mod tokens;
pub(super) mod write;

use super::context::{Context, Topic};
use super::diagnostics::{Fault, ReadErrorKind, refuse};
use super::text::{after, header, lines};
use super::{Loaded, ReadOptions};
use crate::message::quoted;
use crate::scalar::{Rational, parse_rational};
use header::Writer;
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
    let writer = Writer::of(text);
    if writer == Writer::Gurobi {
        return read_as(Tokens::spaced(text), text, writer, Context::new(file, options));
    }
    let mut context = Context::new(file, options);
    splits::warn(text, &mut context);
    match read_as(Tokens::new(text), text, writer, context) {
        Err(fault) if fault.kind == ReadErrorKind::Syntax && writer != Writer::Unknown => {
            let mut context = Context::new(file, options);
            context.line = fault.line.unwrap_or(1);
            context.warn(Topic::SplitName, || {
                "this line breaks the rules for names, so only blanks are taken to end a name in this file".into()
            });
            read_as(Tokens::spaced(text), text, writer, context).or(Err(fault))
        }
        result => result,
    }
}

fn read_as(tokens: Tokens, text: &str, writer: Writer, mut context: Context) -> Result<Loaded, Fault> {
    let mut draft = parser::parse(tokens, &mut context).map_err(|fault| fault.or_at(context.line))?;
    add_commented_constant(text, &mut draft.constant, &mut context)
        .map_err(|fault| fault.or_at(context.line))?;
    if writer == Writer::OrTools {
        draft.lift_unstated_lower_bounds(&mut context);
    }
    let name = header(text, '\\').find_map(|(_, comment)| after(comment, NAME_COMMENT));
    let problem = draft.into_problem(name.unwrap_or_default(), &mut context)?;
    if tokens.is_spaced() {
        splits::warn_of_joined(text, problem.variable_names(), &mut context);
    }
    Ok(context.finish(problem))
}

/// Adds the objective's constant, which GLPK writes as `\* constant term = 100 *\`.
fn add_commented_constant(text: &str, constant: &mut Rational, context: &mut Context) -> Result<(), Fault> {
    let mut first = None;
    for (line, content) in (1..).zip(lines(text)) {
        let Some(number) = commented_constant(content) else { continue };
        if let Some(first) = first.replace(line) {
            return Err(Fault::repeated("the comment with the constant term", first, line));
        }
        context.line = line;
        draft::add(constant, context.coefficient(number)?, line)?;
        context.warn(Topic::ConstantInComment, || {
            format!(
                "the constant {} in this comment is added to the objective, as GLPK means it; other readers drop it",
                quoted(number)
            )
        });
    }
    Ok(())
}

fn commented_constant(line: &str) -> Option<&str> {
    let comment = after(line.trim_ascii(), "\\*")?.strip_suffix("*\\")?;
    let number = after(after(comment, "constant term")?, "=")?.trim_ascii_end();
    parse_rational(number).is_ok().then_some(number)
}
