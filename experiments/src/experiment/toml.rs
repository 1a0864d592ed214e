//! A grid as a TOML file.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use qprefine::Settings;
use qprefine::format::ReadOptions;
use qprefine::refine::Preset;
use qprefine::scalar::Precision;
use serde::Deserialize;
use serde_json::{Map, Value};

use super::{Experiment, Variant};
use crate::error::{Error, at};
use crate::generate::Family;

const FORMAT: u32 = 1;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Spec {
    format: u32,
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
    variants: BTreeMap<String, Map<String, Value>>,
    time_limit: Option<f64>,
    memory_limit_gib: Option<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Generated {
    family: Family,
    size: usize,
    seeds: Vec<u64>,
}

impl Experiment {
    /// The grid of a TOML file. Its problems' paths count from the file's own folder.
    pub fn from_toml(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let spec: Spec =
            ::toml::from_str(&std::fs::read_to_string(path).map_err(at(path))?).map_err(at(path))?;
        if spec.format != FORMAT {
            return Err(at(path)(format!(
                "format {} is unknown: this release reads format {FORMAT}",
                spec.format
            )));
        }
        let problems =
            spec.problems.iter().map(|problem| path.parent().unwrap_or(Path::new("")).join(problem));
        let mut grid = Self::new().paths(problems).reading(spec.reading).precisions(spec.precisions);
        grid = grid.oracles(spec.oracles.iter().map(String::as_str));
        grid.time_limit = spec.time_limit.unwrap_or(grid.time_limit);
        grid.memory_limit =
            spec.memory_limit_gib.map_or(grid.memory_limit, |gib| (gib * f64::from(1 << 30)) as u64);
        for Generated { family, size, seeds } in spec.generate {
            grid = grid.generated(family, size, seeds);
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
fn settings(mut changes: Map<String, Value>) -> serde_json::Result<Settings> {
    let preset: Option<Preset> = changes.remove("preset").map(serde_json::from_value).transpose()?;
    let mut all = serde_json::to_value(preset.map_or_else(Variant::measuring, Preset::settings))?;
    // JSON has no infinity, so TOML's `inf` arrives as null.
    changes
        .into_iter()
        .for_each(|(key, value)| all[key] = if value.is_null() { "inf".into() } else { value });
    serde_json::from_value(all)
}
