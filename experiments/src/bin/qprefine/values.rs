//! Parsers for the values of flags.

use std::error::Error;
use std::ffi::OsStr;
use std::fmt::Display;
use std::str::FromStr;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, Command};
use num_traits::Signed;
use qprefine::Rational;
use qprefine::refine::Finish;
use qprefine::scalar::{Precision, Wide, parse_rational};

/// Parses any precision, and shows the usual ones to completion.
#[derive(Clone)]
pub(crate) struct PrecisionParser;

impl TypedValueParser for PrecisionParser {
    type Value = Precision;

    fn parse_ref(
        &self,
        command: &Command,
        arg: Option<&Arg>,
        value: &OsStr,
    ) -> Result<Precision, clap::Error> {
        Precision::from_str.parse_ref(command, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(
            ["f16", "bf16", "f32", "f64", "f64x2", "p128", "p256"].into_iter().map(PossibleValue::new),
        ))
    }
}

/// Parses one of `choices` by its name, and shows them to the help and to completion.
pub(crate) fn one_of<T>(choices: &[T]) -> impl TypedValueParser<Value = T> + use<T>
where
    T: Display + FromStr<Err: Error + Send + Sync> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(choices.iter().map(T::to_string)).try_map(|name| name.parse::<T>())
}

pub(crate) fn parse_option(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(key, value)| (key.into(), value.into())).ok_or("expected KEY=VALUE")
}

pub(crate) fn parse_tolerance(text: &str) -> Result<Rational, String> {
    let tolerance = parse_rational(text).map_err(|error| error.to_string())?;
    if tolerance.is_negative() { Err("a tolerance cannot be negative".into()) } else { Ok(tolerance) }
}

pub(crate) fn parse_amount(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|amount| *amount >= 0.0).ok_or("expected a number, not negative")
}

pub(crate) fn parse_size(text: &str) -> Result<Wide, String> {
    let size = Wide::from(&parse_rational(text).map_err(|error| error.to_string())?);
    let mut settings = qprefine::Settings::default();
    settings.nearby = Some(size);
    settings.validate().map(|()| size).map_err(|error| error.to_string())
}

pub(crate) fn parse_finish() -> impl TypedValueParser<Value = Finish> {
    PossibleValuesParser::new(["auto", "exact", "enclosure"]).map(|name| match name.as_str() {
        "exact" => Finish::Exact,
        "enclosure" => Finish::Enclosure,
        _ => Finish::Face,
    })
}
