//! Declares an oracle's options and reads their values, with errors that say what was expected.

use std::str::FromStr;

use qprefine::oracle::OracleError;

/// Declares the struct `Options`, with a field for each key that `set` fills by the given reader.
///
/// The key `accuracy`, which every oracle has, sets `tolerance`, or with `default` unsets it.
macro_rules! options {
    ($($key:ident: $type:ty = $read:ident($($limit:expr)?),)*) => {
        #[derive(Clone, Copy, Debug, Default)]
        pub(super) struct Options {
            $($key: Option<$type>,)*
        }

        impl Options {
            pub(super) fn set(&mut self, key: &str, value: &str) -> Result<(), qprefine::oracle::OracleError> {
                match key {
                    $(stringify!($key) => self.$key = Some($read(key, value $(, $limit)?)?),)*
                    "accuracy" => self.tolerance = $crate::options::accuracy(key, value)?,
                    _ => return Err($crate::options::unknown(key, &["accuracy", $(stringify!($key)),*])),
                }
                Ok(())
            }

            /// The tolerance, and each other option that is set. The rest depend on the problem.
            pub(super) fn effective(mut self, precision: Precision) -> Vec<(String, String)> {
                self.tolerance = Some(self.settings(precision, Effort::Fast, Default::default()).tolerance);
                let all = [$(self.$key.map(|value| (stringify!($key).into(), format!("{value:?}")))),*];
                all.into_iter().flatten().collect()
            }
        }
    };
}

pub(crate) use options;

/// A number strictly between 0 and 1.
pub(crate) fn fraction(key: &str, value: &str) -> Result<f64, OracleError> {
    parse(key, value, "a number between 0 and 1", |&number| 0.0 < number && number < 1.0)
}

/// A number strictly between 0 and 1, or `None` for `default`.
pub(crate) fn accuracy(key: &str, value: &str) -> Result<Option<f64>, OracleError> {
    if value == "default" {
        return Ok(None);
    }
    parse(key, value, "`default` or a number between 0 and 1", |&number| 0.0 < number && number < 1.0)
        .map(Some)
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
