//! Compares floating-point QP solvers by the refinements that they need.
//!
//! An [`Experiment`] is a grid of problems × oracles × precisions × variants of the settings.
//! Running it gives [`Results`]: one [`Run`] per cell, each measured by exact residuals.
//!
//! ```no_run
//! use qprefine_experiments::{Experiment, generate::Family};
//!
//! let experiment = Experiment::new().generated(Family::Svm, 50, 0..5).oracles(["interior-point", "clarabel"]);
//! for run in experiment.run("out")?.runs() {
//!     println!("{} {} {:?}", run.problem, run.oracle, run.refinements_to(1e-30));
//! }
//! # Ok::<(), qprefine_experiments::Error>(())
//! ```

#![forbid(unsafe_code)]

pub mod benchmark;
mod error;
mod experiment;
pub mod generate;
mod report;
mod results;
mod spec;
mod statistics;

pub use error::Error;
pub use experiment::{Experiment, Variant};
pub use results::{Results, Run};
pub use spec::{OracleSpec, SpecError};
pub use statistics::shifted_geometric_mean;
