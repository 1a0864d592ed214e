//! The C plugin ABI of qprefine: a macro that exports an [`Oracle`](qprefine::oracle::Oracle) from
//! a shared library, and a host that loads one.
//!
//! A plugin in Rust is a `cdylib` with one call of [`export!`]. One in C includes
//! `include/qprefine.h`, which defines the ABI. [`Plugin`] loads either:
//!
//! ```no_run
//! use qprefine::scalar::Precision;
//! use qprefine_plugin::Plugin;
//!
//! let oracle = Plugin::find("interior-point")?.oracle(Precision::F64)?;
//! println!("{}", oracle.info().version);
//! # Ok::<(), qprefine_plugin::PluginError>(())
//! ```

mod abi;
mod codes;
pub mod conformance;
mod export;
mod instance;
#[cfg(unix)]
pub mod isolation;
mod plugin;
#[cfg(test)]
mod tests;

pub use plugin::{Plugin, PluginError};

/// What [`export!`] expands to. No part of the API.
#[doc(hidden)]
pub mod __private {
    pub use crate::abi::Entry;
    pub use crate::export::{Constructed, Constructors, Exports, entry};
}
