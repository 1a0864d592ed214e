//! Problem files: reads MPS and QPS, and writes QPS.
//!
//! A decimal means exactly what is written. Where the established readers silently disagree about
//! a file, this one does not guess: it warns, or refuses and names the way out.
//!
//! ```
//! use qprefine::format::{ReadOptions, read};
//!
//! let text = "ROWS\n N cost\nCOLUMNS\n x cost -0.1\nQUADOBJ\n x x 3\nENDATA";
//! let loaded = read(text.as_bytes(), "example", &ReadOptions::default())?;
//! assert_eq!(loaded.problem.cost()[0].to_string(), "-1/10");
//! # Ok::<(), qprefine::format::ReadError>(())
//! ```

mod context;
mod diagnostics;
mod mps;
mod solution;
mod text;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::Problem;
use diagnostics::Fault;
pub use diagnostics::{ReadError, ReadErrorKind, Warning};
pub use mps::write::{WriteError, write_qps};
pub use solution::{SolutionFileError, read_solution, write_solution};

/// Choices that a file cannot make for itself. The default refuses whatever is in doubt.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Reads each number as its nearest `f64`, for files that a floating-point program wrote.
    pub nearest_f64: bool,
    /// Reads integer and binary variables as continuous ones.
    pub relax_integrality: bool,
    /// How to read a `QUADOBJ` or `QSECTION` that lists both `(i, j)` and `(j, i)`.
    pub both_triangles: BothTriangles,
}

/// The readings of a section that should hold one triangle of `Q`, but holds both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum BothTriangles {
    /// Refuses the file.
    #[default]
    Refuse,
    /// Adds the two entries, as most readers do.
    Sum,
    /// Reads the section as the whole of `Q`, like `QMATRIX`, which is what most writers mean.
    Whole,
}

/// A problem that was read, and what its user should know about the reading.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The problem.
    pub problem: Problem,
    /// The warnings, in the order of their lines.
    pub warnings: Vec<Warning>,
}

/// Reads a problem from a file, whatever its extension. See [`read`].
pub fn read_path(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Loaded, ReadError> {
    let label = path.as_ref().display().to_string();
    let file = File::open(path).map_err(|error| Fault::from(error).in_file(&label))?;
    read(file, &label, options)
}

/// Reads a problem in MPS or QPS format, fixed or free, which messages will call `label`.
///
/// Compression with gzip, the encoding and the line ends are told from the content.
pub fn read(input: impl Read, label: &str, options: &ReadOptions) -> Result<Loaded, ReadError> {
    text::load(input, text::LIMITS)
        .and_then(|text| mps::read(&text, label, options))
        .map_err(|fault| fault.in_file(label))
}
