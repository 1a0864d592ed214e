//! Iterative refinement: call an oracle, measure its error exactly, zoom in, and repeat.
//!
//! [`Refiner`](crate::Refiner) sets up a solve. The loop itself, Algorithm 1 of the paper, is in `algorithm.rs`.

pub(crate) mod algorithm;
pub(crate) mod consult;
pub(crate) mod crew;
pub(crate) mod face;
pub(crate) mod forms;
pub(crate) mod journal;
mod judge;
pub(crate) mod measured;
mod polish;
mod preset;
mod record;
pub(crate) mod residuals;
mod settings;
pub(crate) mod standard;
#[cfg(test)]
mod tests;
mod window;

pub use crew::Boost;
pub use preset::Preset;
pub use record::{Attempt, Event, Observer, Phase, Record, Round, Stop, Task};
pub use residuals::Residual;
pub use settings::{Acceptance, Finish, Measure, Settings, SettingsError};
