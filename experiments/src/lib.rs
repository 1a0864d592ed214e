//! Compares floating-point QP solvers by their true errors, and by the refinements that they need.
//!
//! An [`Experiment`] is a grid of problems × oracles × precisions × accuracies × variants of the settings.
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
//!
//! The default feature `command` builds the `qprefine` command. This API does not need it.

#![forbid(unsafe_code)]

mod accuracy;
mod claims;
mod error;
mod experiment;
pub mod generate;
mod header;
mod judge;
mod measures;
mod report;
mod results;
mod run;
mod spec;
mod statistics;
mod text;
mod yardstick;

pub use accuracy::Accuracy;
pub use claims::Truth;
pub use error::Error;
pub use experiment::{Experiment, Variant};
pub use judge::{Judgement, Reference, WrongShape};
pub use results::Results;
pub use run::{Failure, Run};
pub use spec::{OracleSpec, SpecError};
pub use statistics::shifted_geometric_mean;

/// What the command shares with this library. No part of the API.
#[doc(hidden)]
pub mod __private {
    pub use crate::experiment::{EXACT_ACTIVE_SET, gibibytes};
    pub use crate::text::{printable, spreadsheet_text};
    pub use crate::yardstick::{Stated, Yardstick};
}
