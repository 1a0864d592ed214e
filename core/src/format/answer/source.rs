//! What the readers of answers share: numbers, names, and the lines on which they stand.

use std::borrow::Cow;
use std::collections::HashMap;

use num_traits::Zero;

use crate::format::diagnostics::{Fault, ReadErrorKind, refuse};
use crate::format::text;
use crate::message::quoted;
use crate::scalar::decimal::{MAX_LENGTH, NumberParser};
use crate::{Problem, Rational};

/// A name and its number. The number is a part of the file's text, and so tells its line.
pub(super) type Entry<'a> = (Cow<'a, str>, &'a str);

/// What the entries of a vector belong to.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Owner {
    Variable,
    Row,
}

/// What it means that a file leaves a name out.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Missing {
    Refused,
    Zero,
}

/// The text of an answer, and the problem that it answers.
pub(super) struct Source<'a> {
    pub(super) problem: &'a Problem,
    pub(super) text: &'a str,
    number_parser: NumberParser,
}

impl<'a> Source<'a> {
    pub(super) fn new(problem: &'a Problem, text: &'a str) -> Self {
        Self { problem, text, number_parser: NumberParser::new(MAX_LENGTH) }
    }

    /// The lines that are not blank, trimmed.
    pub(super) fn lines(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        text::lines(self.text).map(str::trim).filter(|line| !line.is_empty())
    }

    /// The line on which a part of the text starts.
    pub(super) fn line(&self, part: &str) -> usize {
        let offset = part.as_ptr().addr().saturating_sub(self.text.as_ptr().addr());
        1 + self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
    }

    /// Splits a line into a name, which may hold blanks, and the number at its end.
    pub(super) fn entry(&self, line: &'a str) -> Result<Entry<'a>, Fault> {
        match line.trim_end().rsplit_once([' ', '\t']) {
            Some((name, number)) => Ok((name.trim().into(), number)),
            None => {
                refuse!(at self.line(line), Syntax, "expected a name and a number, but found {}", quoted(line))
            }
        }
    }

    fn names(&self, owner: Owner) -> (&'static str, &'a [String]) {
        match owner {
            Owner::Variable => ("variable", self.problem.variable_names()),
            Owner::Row => ("row", self.problem.row_names()),
        }
    }

    fn number(&self, text: &str, noun: &str, name: &str) -> Result<Rational, Fault> {
        self.number_parser.parse(text).or_else(|cause| {
            let (text, line, name) = (quoted(text), self.line(text), quoted(name));
            refuse!(at line, Number, "the {noun} {name} has {text}, which is not a finite number: {cause}")
        })
    }

    /// The vector whose entries are given in the problem's order.
    pub(super) fn by_position(&self, owner: Owner, numbers: &[&str]) -> Result<Vec<Rational>, Fault> {
        let (noun, names) = self.names(owner);
        if numbers.len() != names.len() {
            refuse!(
                Syntax,
                "the problem's {noun}s number {}, but the answer's {}",
                names.len(),
                numbers.len()
            );
        }
        numbers.iter().zip(names).map(|(text, name)| self.number(text, noun, name)).collect()
    }

    /// The vector whose entries are given by name.
    pub(super) fn by_name(
        &self,
        owner: Owner,
        entries: &[Entry],
        missing: Missing,
    ) -> Result<Vec<Rational>, Fault> {
        let (noun, names) = self.names(owner);
        let places: HashMap<&str, usize> = names.iter().map(String::as_str).zip(0..).collect();
        let mut texts: Vec<Option<&str>> = vec![None; names.len()];
        for (name, text) in entries {
            let Some(&place) = places.get(name.as_ref()) else {
                refuse!(at self.line(text), UnknownName, "the problem has no {noun} {}", quoted(name));
            };
            if let Some(first) = texts[place].replace(text) {
                return Err(Fault::repeated(
                    &format!("the {noun} {}", quoted(name)),
                    self.line(first),
                    self.line(text),
                ));
            }
        }
        let value = |(text, name): (&Option<&str>, &String)| match text {
            Some(text) => self.number(text, noun, name),
            None if missing == Missing::Zero => Ok(Rational::zero()),
            None => refuse!(
                Truncated,
                "the answer leaves out the {noun} {}; list them all, zeros too",
                quoted(name)
            ),
        };
        texts.iter().zip(names).map(value).collect()
    }

    /// The rows' multipliers, unless the file gives none.
    pub(super) fn multipliers(&self, entries: &[Entry]) -> Result<Option<Vec<Rational>>, Fault> {
        if entries.is_empty() {
            return Ok(None);
        }
        self.by_name(Owner::Row, entries, Missing::Refused).map(Some)
    }

    /// Leaves out the variables that a solver has added for itself, which `is_auxiliary` knows by name.
    pub(super) fn drop_auxiliary(&self, entries: &mut Vec<Entry>, is_auxiliary: impl Fn(&str) -> bool) {
        let own: foldhash::HashSet<&str> = self.problem.variable_names().iter().map(String::as_str).collect();
        entries.retain(|(name, _)| own.contains(name.as_ref()) || !is_auxiliary(name));
    }
}

/// The refusal of a file that has only a status.
pub(super) fn no_point(status: &str) -> Fault {
    Fault::new(ReadErrorKind::Unsupported, format!("the file holds no point; it says {}", quoted(status)))
}
