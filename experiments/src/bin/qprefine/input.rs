//! Loading a problem, with the flags that settle how to read a doubtful file.

use std::path::Path;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use qprefine::Solution;
use qprefine::format::{
    BareBracket, BothTriangles, Infinity, Loaded, OffDiagonal, ReadOptions, read, read_path,
};

use crate::output::note;

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub(crate) struct Reading {
    /// Read each number as its nearest f64, for files that a floating-point program wrote
    #[arg(long)]
    nearest_f64: bool,
    /// Read integer and binary variables as continuous ones
    #[arg(long)]
    relax_integrality: bool,
    /// If QUADOBJ lists both (i, j) and (j, i): add the two, or take the section as the whole of Q
    #[arg(long, value_name = "READING", value_parser = either(("sum", BothTriangles::Sum), ("whole", BothTriangles::Whole)))]
    both_triangles: Option<BothTriangles>,
    /// If a bracket in an LP objective lacks `/ 2`: halve it anyway (CPLEX), or not (Gurobi, Mosek, HiGHS)
    #[arg(long, value_name = "READING", value_parser = either(("halved", BareBracket::Halved), ("literal", BareBracket::Literal)))]
    bare_bracket: Option<BareBracket>,
    /// What a QPLIB entry v off the diagonal of Q adds: v/2 x_i x_j (the library), or v x_i x_j (CUTEst)
    #[arg(long, value_name = "READING", value_parser = either(("library", OffDiagonal::Library), ("cutest", OffDiagonal::Cutest)))]
    qplib_off_diagonal: Option<OffDiagonal>,
    /// The size from which a bound or side is infinite [default: powers of ten from 1e20, and sizes from 1e308]
    #[arg(long, value_name = "VALUE|none")]
    infinity: Option<Infinity>,
}

/// The parser of a flag that chooses between two readings.
fn either<T: Copy + Send + Sync + 'static>(
    first: (&'static str, T),
    second: (&'static str, T),
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new([first.0, second.0])
        .map(move |name| if name == first.0 { first.1 } else { second.1 })
}

impl Reading {
    pub(crate) fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.nearest_f64 = self.nearest_f64;
        options.relax_integrality = self.relax_integrality;
        options.both_triangles = self.both_triangles.unwrap_or_default();
        options.bare_bracket = self.bare_bracket.unwrap_or_default();
        options.qplib_off_diagonal = self.qplib_off_diagonal;
        options.infinity = self.infinity.clone();
        options
    }

    /// Reads a file, or standard input for `-`, and shows the reader's warnings.
    pub(crate) fn load(&self, path: &Path) -> Result<Loaded> {
        let loaded = if path == Path::new("-") {
            read(std::io::stdin().lock(), "standard input", &self.options())?
        } else {
            read_path(path, &self.options())?
        };
        loaded.warnings.iter().for_each(|warning| note(format_args!("warning: {warning}")));
        Ok(loaded)
    }
}

/// Warns if a result hangs on whether a large side is a number or infinite.
pub(crate) fn warn_of_infinity(loaded: &Loaded, solution: &Solution) {
    if let Some(warning) = loaded.infinity_warning(solution) {
        note(format_args!("warning: {warning}"));
    }
}
