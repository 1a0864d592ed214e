//! Reads the answer that any solver wrote to a file.
//!
//! HiGHS, CPLEX and Gurobi sign their multipliers as we do, whether they minimise or maximise: the
//! reduced costs are `Qx + c − Aᵀy`. So no reader changes a sign.

mod cplex;
mod csv;
mod highs;
mod json;
mod listed;
mod source;

use std::io::Read;

use super::diagnostics::{Fault, ReadErrorKind, refuse};
use super::{foreign, solution, text};
use crate::problem::{Candidate, Problem};
use source::Source;

/// Why an answer is refused. It prints as `line 3: message`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{message}", line.map(|line| format!("line {line}: ")).unwrap_or_default())]
#[non_exhaustive]
pub struct AnswerError {
    /// The line at fault, counted from 1, if there is one.
    pub line: Option<usize>,
    /// The kind of cause.
    pub kind: ReadErrorKind,
    /// The cause, and the way out.
    pub message: String,
}

/// Reads any solver's answer to `problem`. A decimal means exactly what is written.
///
/// The format is told from the content, which may be gzipped: a solution file of ours; one of Gurobi,
/// HiGHS, CPLEX or SCIP; a CSV of `name,value`; or a JSON object whose `x`, and perhaps `y`, are lists
/// or maps of numbers.
///
/// ```
/// let problem = qprefine::Problem::builder(2).variable_names(["a", "b"]).build()?;
/// let answer = qprefine::format::read_answer(&problem, "b,0.1\na,2".as_bytes())?;
/// assert_eq!(answer.x[1].to_string(), "1/10");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read_answer(problem: &Problem, input: impl Read) -> Result<Candidate, AnswerError> {
    let answer = text::open(input).and_then(|input| read(problem, input));
    answer.map_err(|Fault { line, kind, message }| AnswerError { line, kind, message })
}

fn read(problem: &Problem, input: text::Opened) -> Result<Candidate, Fault> {
    if let Some((kind, _)) = foreign::binary(&input.head) {
        refuse!(Encoding, "the file is {kind}; write the answer as text, such as CSV or JSON");
    }
    let text = input.text(text::LIMITS)?;
    let source = Source::new(problem, &text);
    let Some(first) = source.lines().next() else {
        refuse!(Truncated, "the file is empty");
    };
    let answer = if first.starts_with('{') {
        json::read(&source)?
    } else if first.starts_with('<') {
        cplex::read(&source)?
    } else if let Some(style) = highs::Style::of(&source) {
        style.read(&source)?
    } else if listed::is_from_scip(first) {
        listed::read_scip(&source)?
    } else if csv::recognises(first) {
        csv::read(&source)?
    } else {
        listed::read_gurobi(&source)?
    };
    if !solution::have_room(answer.x.iter().chain(answer.y.iter().flatten())) {
        refuse!(
            Limit,
            "over their common denominator the numbers would be far longer than the file; write decimals"
        );
    }
    Ok(answer)
}
