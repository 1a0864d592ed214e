//! Problem files: reads MPS, QPS, CPLEX LP, QPLIB, `.npz` and `.mat`, and writes QPS and LP.
//!
//! A decimal means exactly what is written. A file is read as its writer meant it. Where the
//! established readers disagree, a warning says which reading was taken. What has no one meaning
//! is refused, with the way out.
//!
//! ```
//! use qprefine::format::{ReadOptions, read};
//!
//! let text = "ROWS\n N cost\nCOLUMNS\n x cost -0.1\nQUADOBJ\n x x 3\nENDATA";
//! let loaded = read(text.as_bytes(), "example", &ReadOptions::default())?;
//! assert_eq!(loaded.problem.cost()[0].to_string(), "-1/10");
//! # Ok::<(), qprefine::format::ReadError>(())
//! ```

mod answer;
mod arrays;
mod context;
mod detect;
mod diagnostics;
mod foreign;
mod infinity;
mod lp;
mod model;
mod mps;
mod qplib;
mod side;
mod solution;
mod text;
mod writing;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::{Problem, Solution};
pub use answer::{AnswerError, read_answer};
use arrays::Container;
use detect::{Format, detect};
use diagnostics::Fault;
pub use diagnostics::{ReadError, ReadErrorKind, Warning};
use infinity::LargeSides;
pub use infinity::{Infinity, ParseInfinityError};
pub use lp::write::write_lp;
pub use mps::write::write_qps;
#[doc(hidden)]
pub use solution::spreadsheet_text;
pub use solution::{SolutionFileError, read_solution, write_solution, write_values};
pub use writing::WriteError;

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
    /// How to read a bracket in the objective of an LP file that `/ 2` does not follow.
    pub bare_bracket: BareBracket,
    /// How to read a QPLIB file's entries off the diagonal of `Q`. Without a choice they are read
    /// as the library's, with a warning unless the problem is named `QPLIB_<digits>`.
    pub qplib_off_diagonal: Option<OffDiagonal>,
    /// The size from which a bound, side or range is infinite. Without a choice, only a power of ten
    /// from 1e20 and sizes from 1e308 are.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub infinity: Option<Infinity>,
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

/// The readings of `[ ... ]` without `/ 2` in the objective of an LP file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum BareBracket {
    /// Refuses the file.
    #[default]
    Refuse,
    /// Halves the bracket anyway, as CPLEX does.
    Halved,
    /// Takes the bracket as it stands, as Gurobi, Mosek and HiGHS do.
    Literal,
}

/// The readings of an entry `i j v` off the diagonal of `Q` in a QPLIB file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum OffDiagonal {
    /// It adds `v/2·xᵢxⱼ` to the objective, as in the library's own files.
    Library,
    /// It adds `v·xᵢxⱼ`, as in CUTEst's exports.
    Cutest,
}

/// A problem that was read, and what its user should know about the reading.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The problem.
    pub problem: Problem,
    /// The warnings, in the order of their lines.
    pub warnings: Vec<Warning>,
    large_sides: LargeSides,
}

impl Loaded {
    /// Warns if a solution of the problem hangs on a side or bound from 1e20 in size: one that was
    /// read as infinite and that the point or ray crosses, or one that was read as a number and is
    /// active or in the conflict. There is no warning if [`ReadOptions::infinity`] was chosen.
    pub fn infinity_warning(&self, solution: &Solution) -> Option<Warning> {
        self.large_sides.deciding(&self.problem, solution)
    }

    /// Names a side or bound that was read as a number, but is infinite for most solvers. It may be
    /// why an answer from elsewhere does not hold. There is none if [`ReadOptions::infinity`] was chosen.
    pub fn large_finite_side(&self) -> Option<Warning> {
        self.large_sides.kept(&self.problem)
    }
}

/// Reads a problem from a file, whatever its extension. See [`read`].
pub fn read_path(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Loaded, ReadError> {
    let label = path.as_ref().display().to_string();
    let file = File::open(path).map_err(|error| Fault::from(error).in_file(&label))?;
    read(file, &label, options)
}

/// Reads a problem in MPS, QPS, CPLEX LP or QPLIB format, or from qpbenchmark's `.npz` or `.mat`.
/// Messages will call it `label`.
///
/// The format, compression with gzip, the encoding and the line ends are told from the content.
pub fn read(input: impl Read, label: &str, options: &ReadOptions) -> Result<Loaded, ReadError> {
    text::open(input)
        .and_then(|input| read_opened(input, label, options))
        .map_err(|fault| fault.in_file(label))
}

fn read_opened(input: text::Opened, label: &str, options: &ReadOptions) -> Result<Loaded, Fault> {
    if let Some(container) = Container::of(&input.head) {
        return container.read(input.content(), label, options);
    }
    let text = input.text(text::LIMITS)?;
    match detect(&text)? {
        Format::Mps => mps::read(&text, label, options),
        Format::Lp => lp::read(&text, label, options),
        Format::Qplib => qplib::read(&text, label, options),
    }
}
