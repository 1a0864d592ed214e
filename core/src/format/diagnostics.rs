//! What a reader tells its user: refusals and warnings.

use std::fmt::{self, Display};
use std::io;

/// The kind of reason for which a file is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReadErrorKind {
    /// The file cannot be opened, read or decompressed.
    Io(io::ErrorKind),
    /// The file is not text.
    Encoding,
    /// The file, a line or a number is past a limit on size.
    Limit,
    /// The file is cut short.
    Truncated,
    /// A line does not follow the format.
    Syntax,
    /// A field holds no number, or one that makes no sense there.
    Number,
    /// A row or column was not declared.
    UnknownName,
    /// Something is given twice.
    Repeated,
    /// Readers disagree about what the file means.
    Ambiguous,
    /// The problem is not a continuous quadratic program with linear constraints.
    Unsupported,
}

/// Why a file is refused. It prints as `file:line: message`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{file}{}: {message}", line.map(|line| format!(":{line}")).unwrap_or_default())]
#[non_exhaustive]
pub struct ReadError {
    /// The file's path or label.
    pub file: String,
    /// The line at fault, counted from 1, if there is one.
    pub line: Option<usize>,
    /// The kind of cause.
    pub kind: ReadErrorKind,
    /// The cause, and the way out.
    pub message: String,
}

/// A reading that the file's author may not have meant. It prints as `file:line: message`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    /// The file's path or label.
    pub file: String,
    /// The line of the first case, counted from 1. It is 0, and is not printed, for a file of arrays.
    pub line: usize,
    /// What was found there, and how it was read.
    pub message: String,
    /// How many cases of this kind the file holds.
    pub count: usize,
}

impl Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            0 => write!(f, "{}: {}", self.file, self.message)?,
            line => write!(f, "{}:{line}: {}", self.file, self.message)?,
        }
        if self.count > 1 {
            write!(f, " (and {} more like it)", self.count - 1)?;
        }
        Ok(())
    }
}

/// A [`ReadError`] that does not know its file yet.
#[derive(Debug)]
pub(super) struct Fault {
    pub(super) line: Option<usize>,
    pub(super) kind: ReadErrorKind,
    pub(super) message: String,
}

/// Returns a [`Fault`] of the given kind, with a formatted message, and optionally `at` a line.
macro_rules! refuse {
    (at $line:expr, $kind:ident, $($message:tt)*) => {
        return Err(Fault::new(ReadErrorKind::$kind, format!($($message)*)).or_at($line))
    };
    ($kind:ident, $($message:tt)*) => {
        return Err(Fault::new(ReadErrorKind::$kind, format!($($message)*)))
    };
}
pub(super) use refuse;

impl Fault {
    pub(super) fn new(kind: ReadErrorKind, message: String) -> Self {
        Self { line: None, kind, message }
    }

    /// Readers keep the first of two values, the last or their sum, so a repetition is refused.
    pub(super) fn repeated(what: &str, first: usize, second: usize) -> Self {
        let message = format!("{what} is given twice, first on line {first}; keep only one");
        Self::new(ReadErrorKind::Repeated, message).or_at(second)
    }

    /// `what`, in the plural, is no part of a quadratic program.
    pub(super) fn unsupported(what: &str) -> Self {
        let message =
            format!("{what} are not supported; state the problem with linear rows and bounds alone");
        Self::new(ReadErrorKind::Unsupported, message)
    }

    /// Places the fault on `line`, unless it has a line already.
    pub(super) fn or_at(self, line: usize) -> Self {
        Self { line: self.line.or(Some(line)), ..self }
    }

    /// Names the part of a file without lines in which the fault lies.
    pub(super) fn within(self, place: &str) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
    }

    pub(super) fn in_file(self, file: &str) -> ReadError {
        ReadError { file: file.into(), line: self.line, kind: self.kind, message: self.message }
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => {
                Self::new(ReadErrorKind::Truncated, "the file is cut short; fetch or write it again".into())
            }
            kind => Self::new(ReadErrorKind::Io(kind), format!("cannot be read: {error}")),
        }
    }
}
