//! The accuracy that a solver is asked for.

use std::fmt::{self, Display};
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::Error;

/// A value of the option `accuracy`, which each oracle maps to its own tolerances.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase", expecting = "an accuracy is \"default\" or a number")]
#[non_exhaustive]
pub enum Accuracy {
    /// The solver's own defaults.
    Default,
    /// This tolerance, between 0 and 1.
    #[serde(untagged)]
    Tolerance(f64),
}

impl Accuracy {
    pub(crate) fn tolerance(self) -> Option<f64> {
        match self {
            Self::Default => None,
            Self::Tolerance(tolerance) => Some(tolerance),
        }
    }

    pub(crate) fn checked(self) -> Result<Self, Error> {
        match self.tolerance() {
            Some(tolerance) if !(tolerance > 0.0 && tolerance < 1.0) => Err(refusal(self)),
            _ => Ok(self),
        }
    }
}

fn refusal(given: impl Display) -> Error {
    Error::Grid(format!("an accuracy is `default` or a number between 0 and 1, not `{given}`"))
}

impl From<f64> for Accuracy {
    fn from(tolerance: f64) -> Self {
        Self::Tolerance(tolerance)
    }
}

impl FromStr for Accuracy {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text {
            "default" => Ok(Self::Default),
            _ => Self::Tolerance(text.parse().map_err(|_| refusal(text))?).checked(),
        }
    }
}

impl Display for Accuracy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Default => f.write_str("default"),
            Self::Tolerance(tolerance) => write!(f, "{tolerance:e}"),
        }
    }
}
