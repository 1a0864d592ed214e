//! The paper's five parameter sets, as settings of the one refinement loop.

use serde::{Deserialize, Serialize};

use super::{Acceptance, Finish, Measure, Settings};
use crate::name::named;
use crate::scalar::Wide;
use crate::scaling::ScalingKind;

/// A parameter set of the paper's first table, with none of our additions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Preset {
    /// The paper's default: dense, with an exact solve once the basis has stalled twice.
    S1,
    /// Dense, with an exact solve of every basis.
    S2,
    /// Sparse, with an exact solve of every basis.
    S3,
    /// Sparse, to 1e-100, in effect without exact solves.
    S4,
    /// Dense, to 1e-10, in effect without exact solves.
    S5,
}

impl Preset {
    /// Whether the paper ran this set on its sparse solver.
    pub fn is_sparse(self) -> bool {
        matches!(self, Self::S3 | Self::S4)
    }

    /// The settings.
    pub fn settings(self) -> Settings {
        let (tolerance, max_backsteps, max_refinements, min_stalls) = match self {
            Self::S1 => (1e-100, 10, 300, 2),
            Self::S2 | Self::S3 => (1e-100, 10, 50, 0),
            Self::S4 => (1e-100, 10, 50, 51),
            Self::S5 => (1e-10, 1, 10, 30),
        };
        Settings {
            tolerance: tolerance.into(),
            finish: Finish::Basis { min_stalls },
            scaling: ScalingKind::Common,
            measure: Measure::Basis,
            acceptance: Acceptance::Claim,
            max_refinements,
            max_backsteps,
            max_scale_growth: Wide::from(1e12),
            window: Wide::INFINITY,
            resolve: !self.is_sparse(),
            ..Settings::default()
        }
    }
}

named!(Preset, "preset");
