//! What the readers of all formats share: the rules for numbers and infinity, and the warnings.

use std::sync::Arc;

use num_traits::{Signed, ToPrimitive};

use super::diagnostics::{Fault, ReadErrorKind, Warning, refuse};
use super::infinity::{LargeSides, is_large, is_large_for_all, spells_infinity};
use super::side::{Large, Side, Value};
use super::{Loaded, ReadOptions};
use crate::certificate::Limit;
use crate::message::quoted;
use crate::scalar::decimal::{MAX_LENGTH, NumberParser, from_f64, parse_infinity};
use crate::scalar::{NumberError, Rational};
use crate::sorting::sort_by_indices;
use crate::{Bounds, Problem};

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
    SenseInComment,
    ConstantInComment,
    ConstantSign,
    RowConstant,
    FreeAfterBound,
    UnstatedLower,
    ReplacedBound,
    SplitName,
    JoinedName,
    SharedRowName,
    NewColumn,
    Asymmetric,
    MarkedWithoutBounds,
}

/// The state of one reading of a file.
pub(super) struct Context<'a> {
    pub(super) options: &'a ReadOptions,
    /// The line being read, counted from 1.
    pub(super) line: usize,
    file: &'a str,
    number_parser: NumberParser,
    warnings: Vec<(Topic, Warning)>,
    large_sides: Vec<(Limit, Arc<Large>)>,
}

impl<'a> Context<'a> {
    pub(super) fn new(file: &'a str, options: &'a ReadOptions) -> Self {
        Self {
            options,
            line: 0,
            file,
            number_parser: NumberParser::new(MAX_LENGTH),
            warnings: Vec::new(),
            large_sides: Vec::new(),
        }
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
            return Ok(Side::infinite(negative));
        }
        let exact = self.exact(text)?;
        if let Some(infinity) = &self.options.infinity {
            // Rounding must not take a side that equals the threshold below it.
            if infinity.is_reached_by(&exact) {
                return Ok(Side::infinite(exact.is_negative()));
            }
            let value = if self.options.nearest_f64 { self.coefficient(text)? } else { exact };
            let is_infinite = infinity.is_reached_by(&value);
            return Ok(if is_infinite { Side::infinite(value.is_negative()) } else { Side::finite(value) });
        }
        let (Ok(value) | Err(value)) = self.rounded(exact);
        if !is_large(&value) {
            return Ok(Side::finite(value));
        }
        let large = Some(Arc::new(Large { value: value.clone(), line: self.line }));
        if !spells_infinity(&value) {
            return Ok(Side { value: Value::Finite(value), large });
        }
        if !is_large_for_all(&value) {
            self.warn(Topic::NearlyInfinite, || {
                format!(
                    "{} is read as infinite, like every power of ten from 1e20; --infinity none reads it as a number",
                    quoted(text)
                )
            });
        }
        Ok(Side { value: Value::Infinite { negative: value.is_negative() }, large })
    }

    /// The sides of row `i` in the problem. The large ones are remembered.
    pub(super) fn row_bounds(&mut self, i: usize, lower: Side, upper: Side) -> Bounds {
        Bounds {
            lower: self.settle(lower, Limit::RowLower(i)),
            upper: self.settle(upper, Limit::RowUpper(i)),
        }
    }

    /// The bounds of variable `j` in the problem. The large ones are remembered.
    pub(super) fn variable_bounds(&mut self, j: usize, lower: Side, upper: Side) -> Bounds {
        let lower = self.settle(lower, Limit::VariableLower(j));
        Bounds { lower, upper: self.settle(upper, Limit::VariableUpper(j)) }
    }

    fn settle(&mut self, side: Side, limit: Limit) -> Option<Rational> {
        self.large_sides.extend(side.large.map(|large| (limit, large)));
        if let Value::Finite(value) = side.value { Some(value) } else { None }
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
        sort_by_indices(&mut warnings, |warning| [warning.line]);
        let large_sides = LargeSides { file: self.file.into(), sides: self.large_sides };
        Loaded { problem, warnings, large_sides }
    }
}
