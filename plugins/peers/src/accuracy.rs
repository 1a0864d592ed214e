//! The option `accuracy`, which gives every solver like settings.

use qprefine::oracle::OracleError;

/// The accuracy that is asked of every solver in `f64`, unless the user names another.
pub const ACCURACY: f64 = 1e-9;

/// The accuracy that `value` states, or `None` for the solver's own defaults.
pub(crate) fn parse(value: &str) -> Result<Option<f64>, OracleError> {
    match value.parse::<f64>() {
        Ok(accuracy) if 0.0 < accuracy && accuracy < 1.0 => Ok(Some(accuracy)),
        _ if value == "default" => Ok(None),
        _ => Err(OracleError::BadOption(format!(
            "option `accuracy` takes `default` or a number between 0 and 1, not `{value}`"
        ))),
    }
}

/// The option as [`Info::options`](qprefine::oracle::Info::options) shows it.
pub(crate) fn shown(accuracy: Option<f64>) -> (String, String) {
    ("accuracy".into(), accuracy.map_or("default".into(), |accuracy| format!("{accuracy:e}")))
}
