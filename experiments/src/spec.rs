//! Finds the oracle that a user names.

use std::fmt::{self, Display};
use std::path::Path;

use qprefine::oracle::AnyOracle;
use qprefine::scalar::Precision;
use qprefine_plugin::Plugin;

/// The name of a linked oracle, the name of a plugin, or the path of a plugin.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OracleSpec(String);

/// Why a specification gives no oracle.
#[derive(Debug, thiserror::Error)]
#[error("oracle `{spec}`: {cause}")]
pub struct SpecError {
    spec: String,
    cause: String,
}

impl OracleSpec {
    /// A fresh oracle that computes in `precision`.
    pub fn create(&self, precision: Precision) -> Result<AnyOracle, SpecError> {
        if let Some(oracle) = qprefine_oracles::builtin(&self.0, precision) {
            return Ok(oracle);
        }
        let path = Path::new(&self.0);
        let is_path = path.components().count() > 1 || path.extension().is_some();
        let plugin = if is_path { Plugin::load(path) } else { Plugin::find(&self.0) };
        plugin
            .and_then(|plugin| plugin.oracle(precision))
            .map_err(|cause| SpecError { spec: self.0.clone(), cause: cause.to_string() })
    }
}

impl From<&str> for OracleSpec {
    fn from(spec: &str) -> Self {
        Self(spec.into())
    }
}

impl Display for OracleSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}
