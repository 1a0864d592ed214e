//! A grid as a TOML file.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use qprefine::Settings;
use qprefine::format::ReadOptions;
use qprefine::refine::{Finish, Preset};
use qprefine::scalar::{Precision, Wide};
use serde::Deserialize;
use serde_json::Value;
use toml::Table;

use super::generated::Generated;
use super::{Experiment, Variant, gibibytes};
use crate::Accuracy;
use crate::error::{Error, at};
use crate::header::Header;

const FORMAT: u32 = 1;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Spec {
    #[serde(rename = "format")]
    _format: u32,
    #[serde(default)]
    problems: Vec<PathBuf>,
    #[serde(default)]
    generate: Vec<Generated>,
    #[serde(default)]
    reading: ReadOptions,
    #[serde(default)]
    oracles: Vec<String>,
    #[serde(default)]
    precisions: Vec<Precision>,
    #[serde(default)]
    accuracies: Vec<Accuracy>,
    #[serde(default)]
    parameters: BTreeMap<String, BTreeMap<String, f64>>,
    #[serde(default)]
    variants: BTreeMap<String, Table>,
    nearby: Option<Wide>,
    time_limit: Option<f64>,
    memory_limit_gib: Option<f64>,
}

impl Experiment {
    /// The grid of a TOML file. Its problems' paths count from the file's own folder.
    pub fn from_toml(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let text = std::fs::read_to_string(path).map_err(at(path))?;
        toml::from_str::<Header>(&text).map_err(at(path))?.require(FORMAT).map_err(at(path))?;
        let spec: Spec = toml::from_str(&text).map_err(at(path))?;
        let problems =
            spec.problems.iter().map(|problem| path.parent().unwrap_or(Path::new("")).join(problem));
        let mut grid = Self::new().paths(problems).reading(spec.reading).precisions(spec.precisions);
        grid = grid.oracles(spec.oracles.iter().map(String::as_str));
        (grid.nearby, grid.accuracies, grid.parameters) = (spec.nearby, spec.accuracies, spec.parameters);
        grid.time_limit = spec.time_limit.unwrap_or(grid.time_limit);
        if spec.memory_limit_gib.is_some_and(|gib| gib.is_nan() || gib < 0.0) {
            return Err(at(path)("`memory_limit_gib` must be a number, not negative"));
        }
        grid.memory_limit = spec.memory_limit_gib.map_or(grid.memory_limit, gibibytes);
        for (table, number) in spec.generate.iter().zip(1..) {
            grid = table
                .add_to(grid)
                .map_err(|cause| at(path)(format!("table {number} of `generate`: {cause}")))?;
        }
        for (name, changes) in spec.variants {
            let settings =
                settings(changes).map_err(|cause| at(path)(format!("variant `{name}`: {cause}")))?;
            grid = grid.variant(Variant::new(name, settings));
        }
        Ok(grid)
    }
}

/// The measuring settings, or those of `preset`, with the other keys changed.
fn settings(mut changes: Table) -> Result<Settings, Box<dyn std::error::Error>> {
    let preset: Option<Preset> = changes.remove("preset").map(toml::Value::try_into).transpose()?;
    let mut all = serde_json::to_value(preset.map_or_else(Variant::measuring, Preset::settings))?;
    let names_finish = changes.contains_key("finish");
    // Digits are a goal of their own, in place of the measuring tolerance.
    if changes.contains_key("digits")
        || changes.get("finish").and_then(toml::Value::as_str) == Some("enclosure")
    {
        all["tolerance"] = 0.into();
    }
    for (key, value) in changes {
        all[&key] = match value.as_float() {
            // JSON has no such numbers, and would take them all for null.
            Some(number) if !number.is_finite() => Value::from(number.to_string()),
            _ => serde_json::to_value(value)?,
        };
        Settings::deserialize(&all).map_err(|error| format!("`{key}`: {error}"))?;
    }
    let mut settings = Settings::deserialize(all)?;
    if settings.tolerance.is_zero() && settings.finish == Finish::Never && !names_finish {
        settings.finish = Finish::Face;
    }
    Ok(settings)
}
