//! Reads the values of oracles' options, with errors that say what was expected.

use std::str::FromStr;

use qprefine::oracle::OracleError;

/// A number strictly between 0 and 1.
pub(crate) fn fraction(key: &str, value: &str) -> Result<f64, OracleError> {
    parse(key, value, "a number between 0 and 1", |&number| 0.0 < number && number < 1.0)
}

/// A whole number from 0 to `most`.
pub(crate) fn count(key: &str, value: &str, most: u64) -> Result<u64, OracleError> {
    parse(key, value, &format!("a whole number from 0 to {most}"), |&number| number <= most)
}

/// The error for a key that is none of `known`.
pub(crate) fn unknown(key: &str, known: &[&str]) -> OracleError {
    OracleError::BadOption(format!("unknown option `{key}`: choose from {}", known.join(", ")))
}

fn parse<T: FromStr>(
    key: &str,
    value: &str,
    expected: &str,
    is_valid: impl Fn(&T) -> bool,
) -> Result<T, OracleError> {
    let error = || OracleError::BadOption(format!("option `{key}` takes {expected}, not `{value}`"));
    value.parse().ok().filter(is_valid).ok_or_else(error)
}
