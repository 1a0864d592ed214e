//! What the writers of all formats share: text that reads back unchanged, and the reasons to refuse.

use std::io;

use super::infinity::spells_infinity;
use super::mps::NAME_WIDTH;
use crate::Rational;
use crate::message::quoted;
use crate::scalar::decimal::{MAX_LENGTH, to_file_text};

/// Why a problem was not written. The text in a variant is the name of the row or variable.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    /// The output failed.
    #[error("cannot write the problem: {0}")]
    Io(#[from] io::Error),
    /// A name is empty, holds a control character, or starts or ends with a blank.
    #[error("a file cannot hold the name {}: it is empty, holds a control character, or has a blank at an end", quoted(.0))]
    Name(String),
    /// A name would be read as something else in an LP file.
    #[error(
        "LP cannot hold the name {}: it reads as a number, starts with a digit or one of . , ; / ( ), or holds a blank or an operator",
        quoted(.0)
    )]
    LpName(String),
    /// A name holds a blank, which needs fixed columns, and a name is too long for those.
    #[error(
        "the blank in {} needs fixed columns, but {} is longer than their {NAME_WIDTH} characters; rename either",
        quoted(blank),
        quoted(long)
    )]
    #[non_exhaustive]
    BlankAndLongName {
        /// A name with a blank.
        blank: String,
        /// A name of more than eight characters.
        long: String,
    },
    /// A finite bound, side or range spells infinity: it is a power of ten from 1e20, or 1e308 or more in size.
    #[error("a bound, side or range of {} is a power of ten from 1e20, or reaches 1e308, and would be read as infinite; rescale it", quoted(.0))]
    ReadsAsInfinite(String),
    /// A row's lower side exceeds its upper side.
    #[error("the sides of row {} are crossed, which a range cannot express; make it two rows", quoted(.0))]
    CrossedSides(String),
    /// A number is longer than a reader accepts.
    #[error("a number of {} has more than {MAX_LENGTH} characters, and could not be read back", quoted(.0))]
    NumberTooLong(String),
}

/// Checks that a name survives as the rest of a line.
pub(super) fn check_name(name: &str) -> Result<(), WriteError> {
    let is_spoilt = name.contains(char::is_control) || name.trim_ascii() != name;
    if is_spoilt { Err(WriteError::Name(name.into())) } else { Ok(()) }
}

/// The text of a coefficient of `owner`.
pub(super) fn number(value: &Rational, owner: &str) -> Result<String, WriteError> {
    let text = to_file_text(value);
    if text.len() > MAX_LENGTH { Err(WriteError::NumberTooLong(owner.into())) } else { Ok(text) }
}

/// The text of a finite bound, side or range of `owner`.
pub(super) fn side(value: &Rational, owner: &str) -> Result<String, WriteError> {
    if spells_infinity(value) { Err(WriteError::ReadsAsInfinite(owner.into())) } else { number(value, owner) }
}
