//! Finds the oracle that a user names.

use std::fmt::{self, Display};
use std::path::Path;

use qprefine::oracle::AnyOracle;
use qprefine::scalar::Precision;
use qprefine_plugin::{Plugin, PluginError};

/// An oracle as users write it: `NAME`, `BRIDGE:SOLVER` or a plugin's path, then any `,key=value`.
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
    /// A fresh oracle with its options set. Without a `precision` it takes `f64` if it has that.
    pub fn create(&self, precision: Option<Precision>) -> Result<AnyOracle, SpecError> {
        let (source, options) = self.parts();
        let asked = precision.unwrap_or(Precision::F64);
        let linked =
            qprefine_oracles::builtin(source, asked).or_else(|| qprefine_peers::linked(source, asked));
        let peer = qprefine_peers::LINKED.iter().find(|(name, _)| *name == source);
        let mut oracle = match (linked, peer) {
            (Some(oracle), _) => oracle,
            (None, Some((_, offered))) => {
                let offered: Vec<String> = offered.iter().map(Precision::to_string).collect();
                return Err(self
                    .error(format_args!("it does not compute in {asked}, only in {}", offered.join(", "))));
            }
            (None, None) => {
                let plugin = self.plugin(source)?;
                let usual = plugin.precisions().into_iter().max_by_key(|&offered| offered == Precision::F64);
                plugin
                    .oracle(precision.or(usual).unwrap_or(Precision::F64))
                    .map_err(|cause| self.error(cause))?
            }
        };
        options
            .into_iter()
            .try_for_each(|(key, value)| oracle.set_option(key, value))
            .map_err(|cause| self.error(cause))?;
        Ok(oracle)
    }

    /// A fresh oracle at the solver's own defaults, but for the options that are specified.
    pub(crate) fn create_at_defaults(&self) -> Result<AnyOracle, SpecError> {
        let mut oracle = self.create(None)?;
        if !self.parts().1.iter().any(|(key, _)| matches!(*key, "accuracy" | "tolerance")) {
            // A plugin that does not know this option has no other accuracy than its own.
            let _ = oracle.set_option("accuracy", "default");
        }
        Ok(oracle)
    }

    /// The name or path, and the options. A comma starts an option only if `key=` follows it.
    fn parts(&self) -> (&str, Vec<(&str, &str)>) {
        let (mut source, mut options) = (self.0.as_str(), Vec::new());
        let is_key = |key: &str| !key.is_empty() && !key.contains([',', '/', '\\']);
        for (comma, _) in self.0.rmatch_indices(',') {
            if let Some(option) = source[comma + 1..].split_once('=').filter(|(key, _)| is_key(key)) {
                options.insert(0, option);
                source = &source[..comma];
            }
        }
        if let Some((bridge, solver)) = source.split_once(':').filter(|_| !is_path(source)) {
            options.insert(0, ("solver", solver));
            source = bridge;
        }
        (source, options)
    }

    fn plugin(&self, source: &str) -> Result<Plugin, SpecError> {
        let plugin = if is_path(source) { Plugin::load(source) } else { Plugin::find(source) };
        plugin.map_err(|cause| match cause {
            PluginError::NotFound { .. } if source == "clarabel" => self.error(format_args!(
                "{cause}; the feature `clarabel` of the crate qprefine-peers links it in"
            )),
            PluginError::NotFound { .. } => {
                self.error(format_args!("{cause}; `qprefine oracles` lists what there is"))
            }
            PluginError::BadName(_) if source.contains(',') => {
                self.error("an option is written `,key=value`")
            }
            _ => self.error(cause),
        })
    }

    fn error(&self, cause: impl Display) -> SpecError {
        SpecError { spec: self.0.clone(), cause: cause.to_string() }
    }
}

fn is_path(source: &str) -> bool {
    Path::new(source).components().count() > 1 || source.ends_with(std::env::consts::DLL_SUFFIX)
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn splits_into_a_source_and_options() {
        for (spec, source, options) in [
            ("clarabel", "clarabel", &[][..]),
            (
                "python:piqp,eps_abs=1e-9,b=1,2",
                "python",
                &[("solver", "piqp"), ("eps_abs", "1e-9"), ("b", "1,2")],
            ),
            ("./a,b:c/lib.so,log=/tmp/x=y", "./a,b:c/lib.so", &[("log", "/tmp/x=y")]),
        ] {
            assert_eq!(OracleSpec::from(spec).parts(), (source, options.to_vec()));
        }
    }
}
