//! Parsers for the values of flags.

use num_traits::Signed;
use qprefine::Rational;
use qprefine::scalar::parse_rational;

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
