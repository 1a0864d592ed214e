//! Clarabel's settings: its defaults, then the accuracy, then the user's options, then the limits.

use clarabel::solver::DefaultSettings;
use clarabel::solver::traits::Settings;
use qprefine::oracle::{Effort, OracleError, Request};
use serde_json::{Map, Value};

use super::Shared;
use crate::accuracy::{self, ACCURACY};

/// The user's options.
#[derive(Clone, Debug, Default)]
pub(super) struct Options {
    /// The option `accuracy`, if it was set. The inner `None` stands for Clarabel's own defaults.
    accuracy: Option<Option<f64>>,
    /// They pass through serde, so that each of Clarabel's fields is an option.
    fields: Map<String, Value>,
}

impl Options {
    pub(super) fn keeps_defaults(&self) -> bool {
        self.accuracy == Some(None)
    }

    /// The accuracy to ask for. Unless the user names one, a short float is asked for half of its digits.
    fn accuracy<F: Shared>(&self) -> Option<f64> {
        let is_short = F::PRECISION.epsilon() > f64::EPSILON;
        self.accuracy.unwrap_or(Some(if is_short { F::PRECISION.epsilon().sqrt() } else { ACCURACY }))
    }

    /// The accuracy, and each field that it or the user has set.
    pub(super) fn effective<F: Shared>(&self) -> Vec<(String, String)> {
        let mut set = self.ours::<F>(Effort::Fast);
        set.extend(self.fields.clone());
        let shown = |value: Value| value.as_str().map_or_else(|| value.to_string(), String::from);
        let set = set.into_iter().map(|(key, value)| (key, shown(value)));
        std::iter::once(accuracy::shown(self.accuracy::<F>())).chain(set).collect()
    }

    /// The fields that follow from the accuracy and the effort.
    fn ours<F: Shared>(&self, effort: Effort) -> Map<String, Value> {
        let Some(accuracy) = self.accuracy::<F>() else { return Map::new() };
        let (epsilon, is_reliable) = (F::PRECISION.epsilon(), effort == Effort::Reliable);
        let tolerance = if is_reliable { accuracy.min(epsilon.powf(0.75)) } else { accuracy };
        let mut set = vec![("tol_feas", tolerance), ("tol_gap_abs", tolerance), ("tol_gap_rel", tolerance)];
        // The defaults of these are near the root of f64's epsilon, whatever the float.
        if is_reliable || epsilon > f64::EPSILON {
            set.extend([("tol_infeas_abs", tolerance), ("tol_infeas_rel", tolerance)]);
            set.push(("static_regularization_constant", epsilon.sqrt()));
        }
        set.into_iter().map(|(key, value)| (key.into(), value.into())).collect()
    }

    pub(super) fn set<F: Shared>(&mut self, key: &str, value: &str) -> Result<(), OracleError> {
        if key == "accuracy" {
            self.accuracy = Some(accuracy::parse(value)?);
            return Ok(());
        }
        let known = fields(&DefaultSettings::<F>::default());
        if !known.contains_key(key) {
            let keys: Vec<&str> = known.keys().map(String::as_str).collect();
            return Err(OracleError::BadOption(format!(
                "unknown option `{key}`: choose from accuracy, {}",
                keys.join(", ")
            )));
        }
        let mut changed = self.clone();
        changed.fields.insert(key.into(), value.parse().unwrap_or_else(|_| value.into()));
        let fault = |error| OracleError::BadOption(format!("option `{key}` cannot be `{value}`: {error}"));
        changed.settings::<F>(&Request::default()).map_err(fault)?;
        *self = changed;
        Ok(())
    }

    pub(super) fn settings<F: Shared>(
        &self,
        request: &Request<'_>,
    ) -> Result<DefaultSettings<F>, OracleError> {
        // An infinite field becomes null, and gets its default back by being left out.
        let mut all = fields(&DefaultSettings::<F> { verbose: false, ..DefaultSettings::default() });
        all.retain(|_, value| !value.is_null());
        all.extend(self.ours::<F>(request.effort));
        all.extend(self.fields.clone());
        let bad = |error: &dyn std::error::Error| OracleError::BadOption(error.to_string());
        let mut settings: DefaultSettings<F> =
            serde_json::from_value(all.into()).map_err(|error| bad(&error))?;
        settings.validate().map_err(|error| bad(&error))?;
        if let Some(limit) = request.iteration_limit {
            settings.max_iter = settings.max_iter.min(limit.try_into().unwrap_or(u32::MAX));
        }
        if let Some(limit) = request.time_limit {
            settings.time_limit = settings.time_limit.min(limit.as_secs_f64());
        }
        Ok(settings)
    }
}

fn fields<F: Shared>(settings: &DefaultSettings<F>) -> Map<String, Value> {
    match serde_json::to_value(settings) {
        Ok(Value::Object(fields)) => fields,
        _ => Map::new(),
    }
}
