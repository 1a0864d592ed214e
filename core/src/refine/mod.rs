//! Iterative refinement: call an oracle, measure its error exactly, zoom in, and repeat.
//!
//! [`Refiner`](crate::Refiner) sets up a solve. The loop itself, Algorithm 1 of the paper, is in
//! `algorithm.rs`, and what it does about an oracle that fails is in `safeguards.rs`.

mod acceptance;
pub(crate) mod algorithm;
mod boost;
pub(crate) mod call;
pub(crate) mod context;
pub(crate) mod face;
mod full;
pub(crate) mod iterate;
mod polish;
mod preset;
pub(crate) mod progress;
mod record;
pub(crate) mod recorder;
mod safeguards;
mod settings;
mod standard;
pub(crate) mod start;
#[cfg(test)]
mod tests;
mod window;

pub use boost::Boost;
pub use preset::Preset;
pub use record::{Attempt, Event, Observer, Phase, Record, Round, Stop, Task};
pub use settings::{Acceptance, Finish, Measure, Settings, SettingsError};

pub use crate::kkt::Residual;
