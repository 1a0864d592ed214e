//! What the readers of all formats share: the rules for numbers and infinity, and the warnings.

use std::sync::LazyLock;

use num_traits::{Signed, ToPrimitive};

use super::diagnostics::{Fault, ReadErrorKind, Warning, refuse};
use super::{Loaded, ReadOptions};
use crate::Problem;
use crate::message::quoted;
use crate::scalar::decimal::{MAX_LENGTH, NumberParser, from_f64, parse_infinity};
use crate::scalar::{Integer, NumberError, Rational};

/// The size from which a bound or side is infinite, as for most solvers.
static INFINITE: LazyLock<Integer> = LazyLock::new(|| Integer::from(10).pow(20));

/// The size from which it is so for all of them.
static SURELY_INFINITE: LazyLock<Integer> = LazyLock::new(|| Integer::from(10).pow(30));

/// Whether a bound or side of this value would be read as infinite.
pub(super) fn reads_as_infinite(value: &Rational) -> bool {
    reaches(value, &INFINITE)
}

fn reaches(value: &Rational, size: &Integer) -> bool {
    value.numer().bits() >= size.bits() && value.numer().abs() >= size * value.denom()
}

/// A bound or a row's side.
#[derive(Clone)]
pub(super) enum Side {
    Finite(Rational),
    Infinite { negative: bool },
}

impl Side {
    /// This side as the lower one of `owner`.
    pub(super) fn lower(self, owner: &str) -> Result<Option<Rational>, Fault> {
        self.finite_or_absent(true, owner)
    }

    /// This side as the upper one of `owner`.
    pub(super) fn upper(self, owner: &str) -> Result<Option<Rational>, Fault> {
        self.finite_or_absent(false, owner)
    }

    fn finite_or_absent(self, is_lower: bool, owner: &str) -> Result<Option<Rational>, Fault> {
        match self {
            Self::Finite(value) => Ok(Some(value)),
            Self::Infinite { negative } if negative == is_lower => Ok(None),
            Self::Infinite { .. } => refuse!(
                Number,
                "{} would have to be {}infinity (sizes from 1e20 are infinite); correct the value, or rescale",
                quoted(owner),
                if is_lower { "at least +" } else { "at most -" }
            ),
        }
    }
}

/// What a warning is about. A file gets one warning for each topic, with a count.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Topic {
    NearlyInfinite,
    Relaxed,
    NegativeUpper,
    OtherSet(&'static str),
    DroppedRow,
    ObjectiveRange,
    TrailingText,
    OffDiagonal,
}

/// The state of one reading of a file.
pub(super) struct Context<'a> {
    pub(super) options: &'a ReadOptions,
    /// The line being read, counted from 1.
    pub(super) line: usize,
    file: &'a str,
    number_parser: NumberParser,
    warnings: Vec<(Topic, Warning)>,
}

impl<'a> Context<'a> {
    pub(super) fn new(file: &'a str, options: &'a ReadOptions) -> Self {
        Self { options, line: 0, file, number_parser: NumberParser::new(MAX_LENGTH), warnings: Vec::new() }
    }

    /// Reads a number that must be finite.
    pub(super) fn coefficient(&self, text: &str) -> Result<Rational, Fault> {
        if !self.options.nearest_f64 {
            return self.exact(text);
        }
        match self.rounded(self.exact(text)?) {
            Ok(value) => Ok(value),
            Err(_) => refuse!(Number, "{} is beyond the range of f64; leave out --nearest-f64", quoted(text)),
        }
    }

    /// Reads a number that may be infinite.
    pub(super) fn side(&mut self, text: &str) -> Result<Side, Fault> {
        if let Some(negative) = parse_infinity(text) {
            return Ok(Side::Infinite { negative });
        }
        let (Ok(value) | Err(value)) = self.rounded(self.exact(text)?);
        if !reads_as_infinite(&value) {
            return Ok(Side::Finite(value));
        }
        if !reaches(&value, &SURELY_INFINITE) {
            self.warn(Topic::NearlyInfinite, || {
                format!("{} is read as infinite, like every bound or side from 1e20 in size", quoted(text))
            });
        }
        Ok(Side::Infinite { negative: value.is_negative() })
    }

    /// Reads a finite number as it is written, whatever the options.
    pub(super) fn exact(&self, text: &str) -> Result<Rational, Fault> {
        self.number_parser.parse(text).or_else(|cause| match cause {
            NumberError::TooLong { .. }
            | NumberError::ExponentTooLarge
            | NumberError::ExponentSumTooLarge => {
                refuse!(Limit, "{}: {cause}", quoted(text))
            }
            _ if parse_infinity(text).is_some() => {
                refuse!(Number, "only a bound or a row's side may be infinite")
            }
            _ => refuse!(Number, "{} is not a number: {cause}", quoted(text)),
        })
    }

    /// The value that the options ask for. If that overflows, the error holds the exact value.
    fn rounded(&self, value: Rational) -> Result<Rational, Rational> {
        if !self.options.nearest_f64 {
            return Ok(value);
        }
        value.to_f64().and_then(from_f64).ok_or(value)
    }

    /// Refuses integer variables, unless the options relax them.
    pub(super) fn integrality(&mut self) -> Result<(), Fault> {
        if !self.options.relax_integrality {
            refuse!(
                Unsupported,
                "integer variables are not supported; --relax-integrality reads them as continuous"
            );
        }
        self.warn(Topic::Relaxed, || "integer variables are read as continuous".into());
        Ok(())
    }

    /// Warns about the current line.
    pub(super) fn warn(&mut self, topic: Topic, message: impl FnOnce() -> String) {
        match self.warnings.iter_mut().find(|(other, _)| *other == topic) {
            Some((_, warning)) => warning.count += 1,
            None => {
                let warning =
                    Warning { file: self.file.into(), line: self.line, message: message(), count: 1 };
                self.warnings.push((topic, warning));
            }
        }
    }

    pub(super) fn finish(self, problem: Problem) -> Loaded {
        let mut warnings: Vec<_> = self.warnings.into_iter().map(|(_, warning)| warning).collect();
        warnings.sort_by_key(|warning| warning.line);
        Loaded { problem, warnings }
    }
}
