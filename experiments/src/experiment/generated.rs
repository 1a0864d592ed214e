//! A spec's table `generate`: a problem for each seed and each combination of the options.

use serde::Deserialize;

use super::Experiment;
use crate::generate::{Family, Planted};

/// An option of a generator, or the values to sweep it over.
#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a number in the option's range, or a list of them")]
enum Values<T> {
    One(T),
    Many(Vec<T>),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Generated {
    family: Family,
    size: Values<u32>,
    seeds: Vec<u64>,
    rescale: Option<Values<u8>>,
    rows: Option<Values<u32>>,
    dependent_rows: Option<Values<u32>>,
    singularity: Option<Values<f64>>,
    condition_digits: Option<Values<u8>>,
    degeneracy: Option<Values<f64>>,
    unit_digits: Option<Values<u8>>,
}

fn listed<T: Copy + Into<f64>>(values: &Values<T>) -> Vec<f64> {
    match values {
        Values::One(value) => vec![(*value).into()],
        Values::Many(values) => values.iter().map(|&value| value.into()).collect(),
    }
}

impl Generated {
    pub(super) fn add_to(&self, mut grid: Experiment) -> Result<Experiment, String> {
        let (sizes, rescalings) = (listed(&self.size), self.rescale.as_ref().map_or(vec![0.0], listed));
        if sizes.is_empty() || rescalings.is_empty() {
            return Err("`size` and `rescale` cannot be empty lists".into());
        }
        for recipe in self.recipes(&sizes)? {
            for &digits in &rescalings {
                for &seed in &self.seeds {
                    grid = grid.generated_from(self.family, &recipe, digits as u8, seed);
                }
            }
        }
        Ok(grid)
    }

    /// Every combination of a size and the options. For a family without options, only the size counts.
    fn recipes(&self, sizes: &[f64]) -> Result<Vec<Planted>, String> {
        type Set = fn(&mut Planted, f64);
        let options: [(&str, Option<Vec<f64>>, Set); 6] = [
            ("rows", self.rows.as_ref().map(listed), |recipe, value| recipe.rows = value as usize),
            ("dependent_rows", self.dependent_rows.as_ref().map(listed), |recipe, value| {
                recipe.dependent_rows = value as usize
            }),
            ("singularity", self.singularity.as_ref().map(listed), |recipe, value| {
                recipe.singularity = value
            }),
            ("condition_digits", self.condition_digits.as_ref().map(listed), |recipe, value| {
                recipe.condition_digits = value as u32
            }),
            ("degeneracy", self.degeneracy.as_ref().map(listed), |recipe, value| recipe.degeneracy = value),
            ("unit_digits", self.unit_digits.as_ref().map(listed), |recipe, value| {
                recipe.unit_digits = value as u32
            }),
        ];
        let mut recipes: Vec<Planted> = sizes.iter().map(|&size| Planted::new(size as usize)).collect();
        for (name, values, set) in options {
            let Some(values) = values else { continue };
            let is_share = matches!(name, "singularity" | "degeneracy");
            if self.family != Family::Planted {
                return Err(format!("`{name}` is for the family `planted`"));
            } else if values.is_empty() {
                return Err(format!("`{name}` cannot be an empty list"));
            } else if is_share && !values.iter().all(|share| (0.0..=1.0).contains(share)) {
                return Err(format!("`{name}` is a share, from 0 to 1"));
            }
            for recipe in std::mem::take(&mut recipes) {
                for &value in &values {
                    let mut recipe = recipe.clone();
                    set(&mut recipe, value);
                    recipes.push(recipe);
                }
            }
        }
        Ok(recipes)
    }
}

impl Experiment {
    /// Adds one generated problem with its parameters. Its name has the options that are not the usual ones.
    pub(super) fn generated_from(self, family: Family, recipe: &Planted, rescale: u8, seed: u64) -> Self {
        let size = recipe.variables;
        let mut name = format!("{family}-{size}");
        let mut parameters = vec![("size", size as f64), ("seed", seed as f64), ("rescale", rescale.into())];
        if family == Family::Planted {
            for (option, usual) in recipe.options().into_iter().zip(Planted::new(size).options()) {
                if option != usual {
                    name += &format!("-{}={}", option.0, option.1);
                }
                parameters.push(option);
            }
        }
        if rescale > 0 {
            name += &format!("-rescale={rescale}");
        }
        name += &format!("-{seed}");
        let mut recipe = recipe.clone();
        recipe.variables = size.max(1);
        let make = move || {
            let problem =
                if family == Family::Planted { recipe.generate(seed).0 } else { family.generate(size, seed) };
            if rescale > 0 { crate::generate::rescaled(&problem, rescale, seed) } else { problem }
        };
        self.parameters(&name, parameters).problem(name, make)
    }
}
