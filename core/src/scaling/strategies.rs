//! The built-in scaling strategies.

use serde::{Deserialize, Serialize};

use super::adaptive::Adaptive;
use super::equilibration::equilibrate;
use super::{Scaling, ScalingStrategy, Situation};
use crate::name::named;
use crate::scalar::Wide;

/// Names a built-in scaling strategy.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ScalingKind {
    /// The paper's one factor `Δ`.
    Common,
    /// A primal factor `Δ_P` and a dual factor `Δ_D`, as in the paper's refinement theorem.
    Separate,
    /// One factor, on top of a fixed equilibration of the rows and variables.
    Equilibrated,
    /// The same at first; after a poor round, each factor is set anew.
    #[default]
    Adaptive,
}

impl ScalingKind {
    /// All built-in strategies.
    pub const ALL: &[Self] = &[Self::Common, Self::Separate, Self::Equilibrated, Self::Adaptive];

    /// A fresh strategy of this kind.
    pub fn strategy(self) -> Box<dyn ScalingStrategy> {
        match self {
            Self::Common => Box::new(Common),
            Self::Separate => Box::new(Separate),
            Self::Equilibrated => Box::new(Equilibrated(None)),
            Self::Adaptive => Box::new(Adaptive::default()),
        }
    }
}

named!(ScalingKind, "scaling");

struct Common;

impl ScalingStrategy for Common {
    fn choose(&mut self, situation: &Situation<'_>) -> Scaling {
        situation.zoom(&situation.identity())
    }
}

struct Separate;

impl Separate {
    /// `Q` and `A` turn an error of one kind into a correction of the other, so one factor may
    /// outrun the other only so far, even while its own error is zero.
    const MAX_LEAD_BITS: i64 = 20;
}

impl ScalingStrategy for Separate {
    fn choose(&mut self, situation: &Situation<'_>) -> Scaling {
        let Some(previous) = situation.previous() else { return situation.identity() };
        let (primal, dual) = situation.errors(previous);
        let growth = |error: Wide| (-error.log2()).min(situation.growth_bits()).floor() as i64;
        let (primal, dual) = (previous.primal(0) + growth(primal), previous.dual(0) + growth(dual));
        situation
            .identity()
            .zoomed_apart(primal.min(dual + Self::MAX_LEAD_BITS), dual.min(primal + Self::MAX_LEAD_BITS))
    }
}

struct Equilibrated(Option<Scaling>);

impl ScalingStrategy for Equilibrated {
    fn choose(&mut self, situation: &Situation<'_>) -> Scaling {
        situation.zoom(self.0.get_or_insert_with(|| equilibrate(situation)))
    }
}
