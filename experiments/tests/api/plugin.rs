//! The public items of `qprefine-plugin`.

use qprefine::oracle::{AnyOracle, OracleError};
use qprefine::scalar::{DoubleDouble, Precision};
use qprefine_oracles::InteriorPoint;
use qprefine_plugin::{Plugin, PluginError};
use qprefine_plugin::conformance::{Check, Verdict};
use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::process::Command;

use qprefine_plugin::Plugin as _;
fn plugin_load(path: impl AsRef<Path>) -> Result<Plugin, PluginError> { <Plugin>::load(path) }
fn plugin_find(name: &str) -> Result<Plugin, PluginError> { <Plugin>::find(name) }
fn plugin_discover() -> BTreeMap<String, PathBuf> { <Plugin>::discover() }
fn plugin_path<'s>(this: &'s Plugin) -> &'s Path { <Plugin>::path(this) }
fn plugin_precisions(this: &Plugin) -> Vec<Precision> { <Plugin>::precisions(this) }
fn plugin_oracle(this: &Plugin, precision: Precision) -> Result<AnyOracle, PluginError> { <Plugin>::oracle(this, precision) }
fn plugin_implements(this: Plugin) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug { this }

use qprefine_plugin::PluginError as _;
fn plugin_error_variants(this: PluginError) {
    match this {
        PluginError::BadName(field_0) => { let _: String = field_0; }
        PluginError::NotFound { name, searched, .. } => { let _: String = name; let _: Vec<PathBuf> = searched; }
        PluginError::Unloadable { path, cause, .. } => { let _: PathBuf = path; let _: String = cause; }
        PluginError::Malformed { path, cause, .. } => { let _: PathBuf = path; let _: String = cause; }
        PluginError::Version { path, found, .. } => { let _: PathBuf = path; let _: u32 = found; }
        PluginError::Precision { path, asked, offered, .. } => { let _: PathBuf = path; let _: Precision = asked; let _: Vec<Precision> = offered; }
        PluginError::Create { path, cause, .. } => { let _: PathBuf = path; let _: OracleError = cause; }
        _ => {}
    }
}
fn plugin_error_implements(this: PluginError) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Eq + std::error::Error + Display { this }

use qprefine_plugin::conformance::Check as _;
fn check_fields(this: Check) {
    let Check { name, verdict, .. } = this;
    let _: &'static str = name;
    let _: Verdict = verdict;
}
fn check_has_failed(this: &Check) -> bool { <Check>::has_failed(this) }
fn check_implements(this: Check) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Eq { this }

use qprefine_plugin::conformance::Verdict as _;
fn verdict_variants(this: Verdict) {
    match this {
        Verdict::Passed => {}
        Verdict::Skipped => {}
        Verdict::Failed(field_0) => { let _: String = field_0; }
        _ => {}
    }
}
fn verdict_implements(this: Verdict) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Eq { this }

use qprefine_plugin::conformance::check as _;
fn check(oracle: &mut AnyOracle) -> Vec<Check> { qprefine_plugin::conformance::check(oracle) }

use qprefine_plugin::export as _;
qprefine_plugin::export! { f32: InteriorPoint::<f32>::default, f64: || Ok::<_, OracleError>(InteriorPoint::<f64>::default()), f64x2: InteriorPoint::<DoubleDouble>::default, }

use qprefine_plugin::isolation::serve as _;
fn serve(oracle: Result<AnyOracle, OracleError>) -> std::io::Result<()> { qprefine_plugin::isolation::serve(oracle) }

use qprefine_plugin::isolation::spawn as _;
fn spawn(command: Command) -> Result<AnyOracle, OracleError> { qprefine_plugin::isolation::spawn(command) }
