//! The public items of `qprefine::format`.

use qprefine::{Problem, Solution};
use qprefine::certificate::Certificate;
use qprefine::format::{BareBracket, BothTriangles, Loaded, OffDiagonal, ReadError, ReadErrorKind, ReadOptions, SolutionFileError, Warning, WriteError};
use serde::{Deserialize, Serialize};
use std::fmt::{Debug, Display};
use std::io::{ErrorKind, Read, Write};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;

use qprefine::format::BareBracket as _;
fn bare_bracket_variants(this: BareBracket) {
    match this {
        BareBracket::Refuse => {}
        BareBracket::Halved => {}
        BareBracket::Literal => {}
        _ => {}
    }
}
fn bare_bracket_implements(this: BareBracket) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + Default + PartialEq + Eq + Serialize { this }
fn bare_bracket_implements_2<'de>(this: BareBracket) -> impl Deserialize<'de> { this }

use qprefine::format::BothTriangles as _;
fn both_triangles_variants(this: BothTriangles) {
    match this {
        BothTriangles::Refuse => {}
        BothTriangles::Sum => {}
        BothTriangles::Whole => {}
        _ => {}
    }
}
fn both_triangles_implements(this: BothTriangles) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + Default + PartialEq + Eq + Serialize { this }
fn both_triangles_implements_2<'de>(this: BothTriangles) -> impl Deserialize<'de> { this }

use qprefine::format::Loaded as _;
fn loaded_fields(this: Loaded) {
    let Loaded { problem, warnings, .. } = this;
    let _: Problem = problem;
    let _: Vec<Warning> = warnings;
}
fn loaded_implements(this: Loaded) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug { this }

use qprefine::format::OffDiagonal as _;
fn off_diagonal_variants(this: OffDiagonal) {
    match this {
        OffDiagonal::Library => {}
        OffDiagonal::Cutest => {}
        _ => {}
    }
}
fn off_diagonal_implements(this: OffDiagonal) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Eq + Serialize { this }
fn off_diagonal_implements_2<'de>(this: OffDiagonal) -> impl Deserialize<'de> { this }

use qprefine::format::ReadError as _;
fn read_error_fields(this: ReadError) {
    let ReadError { file, line, kind, message, .. } = this;
    let _: String = file;
    let _: Option<usize> = line;
    let _: ReadErrorKind = kind;
    let _: String = message;
}
fn read_error_implements(this: ReadError) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Eq + std::error::Error + Display { this }

use qprefine::format::ReadErrorKind as _;
fn read_error_kind_variants(this: ReadErrorKind) {
    match this {
        ReadErrorKind::Io(field_0) => { let _: ErrorKind = field_0; }
        ReadErrorKind::Encoding => {}
        ReadErrorKind::Limit => {}
        ReadErrorKind::Truncated => {}
        ReadErrorKind::Syntax => {}
        ReadErrorKind::Number => {}
        ReadErrorKind::UnknownName => {}
        ReadErrorKind::Repeated => {}
        ReadErrorKind::Ambiguous => {}
        ReadErrorKind::Unsupported => {}
        _ => {}
    }
}
fn read_error_kind_implements(this: ReadErrorKind) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Eq { this }

use qprefine::format::ReadOptions as _;
fn read_options_fields(this: ReadOptions) {
    let ReadOptions { nearest_f64, relax_integrality, both_triangles, bare_bracket, qplib_off_diagonal, .. } = this;
    let _: bool = nearest_f64;
    let _: bool = relax_integrality;
    let _: BothTriangles = both_triangles;
    let _: BareBracket = bare_bracket;
    let _: Option<OffDiagonal> = qplib_off_diagonal;
}
fn read_options_implements(this: ReadOptions) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Default + PartialEq + Eq + Serialize { this }
fn read_options_implements_2<'de>(this: ReadOptions) -> impl Deserialize<'de> where ReadOptions: Default { this }

use qprefine::format::SolutionFileError as _;
fn solution_file_error_variants(this: SolutionFileError) {
    match this {
        SolutionFileError::Syntax(field_0) => { let _: String = field_0; }
        SolutionFileError::UnknownName { vector, name, .. } => { let _: &'static str = vector; let _: String = name; }
        SolutionFileError::RepeatedName { vector, name, .. } => { let _: &'static str = vector; let _: String = name; }
        SolutionFileError::Denominators => {}
        _ => {}
    }
}
fn solution_file_error_implements(this: SolutionFileError) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Debug + std::error::Error + Display { this }

use qprefine::format::Warning as _;
fn warning_fields(this: Warning) {
    let Warning { file, line, message, count, .. } = this;
    let _: String = file;
    let _: usize = line;
    let _: String = message;
    let _: usize = count;
}
fn warning_implements(this: Warning) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Eq + Display { this }

use qprefine::format::WriteError as _;
fn write_error_variants(this: WriteError) {
    match this {
        WriteError::Io(field_0) => { let _: std::io::Error = field_0; }
        WriteError::Name(field_0) => { let _: String = field_0; }
        WriteError::LpName(field_0) => { let _: String = field_0; }
        WriteError::BlankAndLongName { blank, long, .. } => { let _: String = blank; let _: String = long; }
        WriteError::ReadsAsInfinite(field_0) => { let _: String = field_0; }
        WriteError::CrossedSides(field_0) => { let _: String = field_0; }
        WriteError::NumberTooLong(field_0) => { let _: String = field_0; }
        _ => {}
    }
}
fn write_error_implements(this: WriteError) -> impl Send + Sync + Unpin + Debug + std::error::Error + Display + From<std::io::Error> { this }

use qprefine::format::read as _;
fn read(input: impl Read, label: &str, options: &ReadOptions) -> Result<Loaded, ReadError> { qprefine::format::read(input, label, options) }

use qprefine::format::read_path as _;
fn read_path(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Loaded, ReadError> { qprefine::format::read_path(path, options) }

use qprefine::format::read_solution as _;
fn read_solution(problem: &Problem, input: impl Read) -> Result<Certificate, SolutionFileError> { qprefine::format::read_solution(problem, input) }

use qprefine::format::write_lp as _;
fn write_lp(problem: &Problem, output: impl Write) -> Result<(), WriteError> { qprefine::format::write_lp(problem, output) }

use qprefine::format::write_qps as _;
fn write_qps(problem: &Problem, output: impl Write) -> Result<(), WriteError> { qprefine::format::write_qps(problem, output) }

use qprefine::format::write_solution as _;
fn write_solution(problem: &Problem, solution: &Solution, out: impl Write) -> std::io::Result<()> { qprefine::format::write_solution(problem, solution, out) }
