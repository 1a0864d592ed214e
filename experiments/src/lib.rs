//! Experiments with qprefine, and the code behind the `qprefine` command.

pub mod benchmark;
pub mod generate;
mod spec;
mod statistics;

pub use spec::{OracleSpec, SpecError};
pub use statistics::shifted_geometric_mean;
