//! Tests of every way in which a problem gets in: numbers, the builder and files.

mod answers;
mod arrays;
mod builder;
mod decimal;
mod dialects;
mod infinity;
mod limits;
mod lp;
mod qplib;
mod read;
mod refusals;
mod stored;
mod write;

use qprefine::format::{Loaded, ReadError, ReadOptions};
use qprefine::scalar::to_exact_text;
use qprefine::sparse::SparseMatrix;
use qprefine::{Bounds, Rational};

fn q(text: &str) -> Rational {
    qprefine::scalar::parse_rational(text).unwrap()
}

/// Reads a file in which `|` ends a line.
fn read_with(text: &str, options: &ReadOptions) -> Result<Loaded, ReadError> {
    qprefine::format::read(text.replace('|', "\n").as_bytes(), "test.qps", options)
}

/// A file with the rows `obj` and `r` and the columns `x` and `y`, in which `rest` starts on line 7.
fn with(rest: &str) -> String {
    format!("ROWS| N obj| L r|COLUMNS| x obj 1 r 2| y r 3|{rest}|ENDATA")
}

/// The entries as `row,column=value`.
fn entries(matrix: &SparseMatrix<Rational>) -> String {
    matrix.entries().map(|(i, j, v)| format!("{i},{j}={}", to_exact_text(v))).collect::<Vec<_>>().join(" ")
}

/// The bounds as `lower..upper`.
fn spans(all: &[Bounds]) -> String {
    let text = |side: &Option<Rational>| side.as_ref().map(to_exact_text).unwrap_or_default();
    all.iter().map(|b| format!("{}..{}", text(&b.lower), text(&b.upper))).collect::<Vec<_>>().join(" ")
}
