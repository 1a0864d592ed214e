//! Scaling: how each round zooms in on the error.
//!
//! A [`Scaling`] is a factor `Sⱼ` per variable, a factor `Rᵢ` per row and a factor `σ` for the
//! objective. An oracle's error `ε` in the refined problem becomes `ε/Rᵢ` in row `i`, `εSⱼ` in the
//! bounds of variable `j`, `ε/(σSⱼ)` in its reduced cost, and `ε/σ` in complementarity. The paper
//! is the case `S = I/Δ`, `R = Δ·I`, `σ = Δ²`. A [`ScalingStrategy`] chooses the factors.

mod adaptive;
mod equilibration;
mod factors;
mod situation;
mod strategies;

pub use factors::Scaling;
pub use situation::{Call, Situation};
pub use strategies::ScalingKind;

/// Chooses the scaling of each round.
///
/// Most strategies decide how the variables and rows should weigh against each other, and leave
/// the common factor to [`Situation::zoom`]. No choice can make an answer wrong.
///
/// ```
/// use qprefine::scaling::{Scaling, ScalingStrategy, Situation};
///
/// /// The paper's strategy: one factor for everything.
/// struct OneFactor;
///
/// impl ScalingStrategy for OneFactor {
///     fn choose(&mut self, situation: &Situation<'_>) -> Scaling {
///         situation.zoom(&situation.identity())
///     }
/// }
/// ```
pub trait ScalingStrategy {
    /// The scaling of the next refined problem. This is asked again after a rejected call.
    fn choose(&mut self, situation: &Situation<'_>) -> Scaling;
}

impl<T: ScalingStrategy + ?Sized> ScalingStrategy for Box<T> {
    fn choose(&mut self, situation: &Situation<'_>) -> Scaling {
        (**self).choose(situation)
    }
}
