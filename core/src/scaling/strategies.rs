//! The built-in scaling strategies.

use std::fmt::{self, Display};
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::equilibration::equilibrate;
use super::{Scaling, ScalingStrategy, Situation};

/// Names a built-in scaling strategy.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ScalingKind {
    /// The paper's one factor `Δ`.
    Common,
    /// One factor, on top of a fixed equilibration of the rows and variables.
    #[default]
    Equilibrated,
}

impl ScalingKind {
    /// All built-in strategies.
    pub const ALL: &[Self] = &[Self::Common, Self::Equilibrated];

    /// A fresh strategy of this kind.
    pub fn strategy(self) -> Box<dyn ScalingStrategy> {
        match self {
            Self::Common => Box::new(Common),
            Self::Equilibrated => Box::new(Equilibrated(None)),
        }
    }
}

impl Display for ScalingKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

impl FromStr for ScalingKind {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        Self::ALL.iter().copied().find(|kind| kind.to_string() == name).ok_or_else(|| {
            let names: Vec<String> = Self::ALL.iter().map(Self::to_string).collect();
            format!("unknown scaling `{name}`: choose one of {}", names.join(", "))
        })
    }
}

struct Common;

impl ScalingStrategy for Common {
    fn choose(&mut self, situation: &Situation<'_>) -> Scaling {
        situation.zoom(&situation.identity())
    }
}

struct Equilibrated(Option<Scaling>);

impl ScalingStrategy for Equilibrated {
    fn choose(&mut self, situation: &Situation<'_>) -> Scaling {
        situation.zoom(self.0.get_or_insert_with(|| equilibrate(situation)))
    }
}
