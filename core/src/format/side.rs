//! A bound or a row's side, on its way from a file into a problem.

use std::sync::Arc;

use super::diagnostics::{Fault, ReadErrorKind, refuse};
use crate::Rational;
use crate::message::quoted;
use crate::scalar::compare;

/// What a side is read as.
#[derive(Clone)]
pub(super) enum Value {
    Finite(Rational),
    Infinite { negative: bool },
}

/// A side that some would read as a number and others as infinite.
#[derive(Debug)]
pub(super) struct Large {
    /// The side, if it is read as a number.
    pub(super) value: Rational,
    pub(super) line: usize,
}

/// A bound or a row's side.
#[derive(Clone)]
pub(super) struct Side {
    pub(super) value: Value,
    pub(super) large: Option<Arc<Large>>,
}

impl Side {
    pub(super) fn finite(value: Rational) -> Self {
        Self { value: Value::Finite(value), large: None }
    }

    pub(super) fn infinite(negative: bool) -> Self {
        Self { value: Value::Infinite { negative }, large: None }
    }

    /// The number that this side is read as, unless it is infinite.
    pub(super) fn number(&self) -> Option<&Rational> {
        if let Value::Finite(value) = &self.value { Some(value) } else { None }
    }

    /// Whether this side is a number, and `other` is not the same one.
    pub(super) fn differs_from(&self, other: &Self) -> bool {
        self.number().is_some() && !self.is_same_number(other)
    }

    /// Whether both sides are one finite number.
    pub(super) fn is_same_number(&self, other: &Self) -> bool {
        self.number().zip(other.number()).is_some_and(|(a, b)| compare(a, b).is_eq())
    }

    /// The side with `change` applied to its number, under either reading.
    pub(super) fn map(self, change: impl Fn(&Rational) -> Rational) -> Self {
        let large = self.large.map(|large| Arc::new(Large { value: change(&large.value), line: large.line }));
        match self.value {
            Value::Finite(value) => Self { value: Value::Finite(change(&value)), large },
            value => Self { value, large },
        }
    }

    /// Checks that this side can be the lower one of `owner`.
    pub(super) fn lower(self, owner: &str) -> Result<Self, Fault> {
        self.finite_or_absent(true, owner)
    }

    /// Checks that this side can be the upper one of `owner`.
    pub(super) fn upper(self, owner: &str) -> Result<Self, Fault> {
        self.finite_or_absent(false, owner)
    }

    fn finite_or_absent(self, is_lower: bool, owner: &str) -> Result<Self, Fault> {
        match self.value {
            Value::Infinite { negative } if negative != is_lower => refuse!(
                Number,
                "{} would have to be {}infinity; correct the value, or if it is a large number, give --infinity none",
                quoted(owner),
                if is_lower { "at least +" } else { "at most -" }
            ),
            _ => Ok(self),
        }
    }
}
