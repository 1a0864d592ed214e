//! Clarabel's settings: its defaults, then the effort, then the user's options, then the limits.

use clarabel::solver::DefaultSettings;
use clarabel::solver::traits::Settings;
use qprefine::oracle::{Effort, OracleError, Request};
use serde_json::{Map, Value};

use crate::Shared;

/// The user's options. They pass through serde, so that each of Clarabel's fields is one.
#[derive(Clone, Default)]
pub(crate) struct Options(Map<String, Value>);

impl Options {
    pub(crate) fn set<F: Shared>(&mut self, key: &str, value: &str) -> Result<(), OracleError> {
        let known = fields(&DefaultSettings::<F>::default());
        if !known.contains_key(key) {
            let keys: Vec<&str> = known.keys().map(String::as_str).collect();
            return Err(OracleError::BadOption(format!(
                "unknown option `{key}`: choose from {}",
                keys.join(", ")
            )));
        }
        let mut changed = self.clone();
        changed.0.insert(key.into(), value.parse().unwrap_or_else(|_| value.into()));
        let fault = |error| OracleError::BadOption(format!("option `{key}` cannot be `{value}`: {error}"));
        changed.settings::<F>(&Request::default()).map_err(fault)?;
        *self = changed;
        Ok(())
    }

    pub(crate) fn settings<F: Shared>(
        &self,
        request: &Request<'_>,
    ) -> Result<DefaultSettings<F>, OracleError> {
        let mut settings = DefaultSettings::<F> { verbose: false, ..DefaultSettings::default() };
        // Clarabel's tolerances are the root of f64's epsilon, whatever the float.
        let power = if request.effort == Effort::Reliable { 0.75 } else { 0.5 };
        if power > 0.5 || F::PRECISION.epsilon() > f64::EPSILON {
            let tolerance = <F as qprefine::scalar::Float>::from_f64(F::PRECISION.epsilon().powf(power));
            (settings.tol_feas, settings.tol_gap_abs, settings.tol_gap_rel) =
                (tolerance, tolerance, tolerance);
            (settings.tol_infeas_abs, settings.tol_infeas_rel) = (tolerance, tolerance);
            let regularisation = F::PRECISION.epsilon().sqrt();
            settings.static_regularization_constant =
                <F as qprefine::scalar::Float>::from_f64(regularisation);
        }
        if !self.0.is_empty() {
            // An infinite field becomes null, and gets its default back by being left out.
            let mut all = fields(&settings);
            all.retain(|_, value| !value.is_null());
            all.extend(self.0.clone());
            let bad = |error: &dyn std::error::Error| OracleError::BadOption(error.to_string());
            settings = serde_json::from_value(all.into()).map_err(|error| bad(&error))?;
            settings.validate().map_err(|error| bad(&error))?;
        }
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
