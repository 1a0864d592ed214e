//! What an LP file has said so far, and the problem that this amounts to.

use std::collections::HashMap;

use num_traits::{Signed, Zero};

use crate::format::context::{Context, Topic};
use crate::format::diagnostics::{Fault, ReadErrorKind, refuse};
use crate::format::model::{row_names, within_unit_interval};
use crate::format::side::Side;
use crate::message::quoted;
use crate::problem::triangle::Position;
use crate::sorting::sort_by_indices;
use crate::sparse::SparseMatrix;
use crate::{Bounds, Problem, Rational, Sense};

/// The most bits in a fraction that is added to another: enough for `1e400 + 1e-400`. Each addition
/// takes a gcd, so without a limit every two bytes of `+x+x+x` could cost milliseconds.
const SUM_BITS: usize = 1 << 13;

pub(super) struct Variable<'a> {
    pub(super) name: &'a str,
    pub(super) cost: Rational,
    pub(super) lower: Side,
    pub(super) upper: Side,
    /// Whether the file gives a lower bound.
    pub(super) has_lower: bool,
    /// The line that last gave an upper bound, or 0.
    pub(super) upper_line: usize,
    pub(super) is_binary: bool,
}

#[derive(Default)]
pub(super) struct Draft<'a> {
    pub(super) sense: Sense,
    pub(super) constant: Rational,
    pub(super) variables: Vec<Variable<'a>>,
    indices: HashMap<&'a str, usize>,
    /// The labels of the rows that have one, with their lines.
    pub(super) row_names: Vec<Option<(&'a str, usize)>>,
    pub(super) row_bounds: Vec<Bounds>,
    /// Terms of `A`, which may share a position.
    pub(super) matrix: Vec<(Position, Rational)>,
    /// Terms of the upper triangle of `Q`, likewise.
    pub(super) hessian: Vec<(Position, Rational)>,
}

impl<'a> Draft<'a> {
    /// The index of a variable, which its first mention creates.
    pub(super) fn variable(&mut self, name: &'a str) -> usize {
        *self.indices.entry(name).or_insert_with(|| {
            self.variables.push(Variable {
                name,
                cost: Rational::zero(),
                lower: Side::finite(Rational::zero()),
                upper: Side::infinite(false),
                has_lower: false,
                upper_line: 0,
                is_binary: false,
            });
            self.variables.len() - 1
        })
    }

    /// Reads `x <= 4` as OR-Tools means it: it writes every finite lower bound, even 0.
    pub(super) fn lift_unstated_lower_bounds(&mut self, context: &mut Context) {
        for variable in &mut self.variables {
            if !variable.has_lower && variable.upper_line > 0 {
                (variable.lower, variable.has_lower) = (Side::infinite(true), true);
                context.line = variable.upper_line;
                context.warn(Topic::UnstatedLower, || {
                    format!(
                        "variable {} is read without a lower bound, as OR-Tools, whose header the file has, \
                         means it; other readers keep the bound 0",
                        quoted(variable.name)
                    )
                });
            }
        }
    }

    pub(super) fn into_problem(self, name: &str, context: &mut Context) -> Result<Problem, Fault> {
        let (n, m) = (self.variables.len(), self.row_bounds.len());
        let (mut cost, mut variable_bounds, mut variable_names) = (Vec::new(), Vec::new(), Vec::new());
        for (j, variable) in self.variables.into_iter().enumerate() {
            let bounds = context.variable_bounds(j, variable.lower, variable.upper);
            if !variable.has_lower && bounds.upper.as_ref().is_some_and(Signed::is_negative) {
                context.line = variable.upper_line;
                context.warn(Topic::NegativeUpper, || {
                    format!(
                        "variable {} has a negative upper bound but keeps the lower bound 0, so the problem \
                         is infeasible; to lift that bound, put `-inf <=` before the name",
                        quoted(variable.name)
                    )
                });
            }
            variable_bounds.push(if variable.is_binary { within_unit_interval(bounds) } else { bounds });
            cost.push(variable.cost);
            variable_names.push(variable.name.into());
        }
        Ok(Problem {
            name: name.into(),
            sense: self.sense,
            hessian: summed(n, n, self.hessian)?,
            constant: self.constant,
            matrix: summed(m, n, self.matrix)?,
            row_bounds: self.row_bounds,
            row_names: row_names(&self.row_names, context)?,
            cost,
            variable_bounds,
            variable_names,
        })
    }
}

/// Adds a term that stands on `line` to a sum.
pub(super) fn add(sum: &mut Rational, term: Rational, line: usize) -> Result<(), Fault> {
    let is_long = |value: &Rational| value.numer().bits() + value.denom().bits() > SUM_BITS;
    if sum.is_zero() {
        *sum = term;
    } else if is_long(sum) || is_long(&term) {
        refuse!(at line, Limit, "repeated terms are added only up to {SUM_BITS} bits in numerator and denominator; write their sum");
    } else {
        *sum += term;
    }
    Ok(())
}

/// The matrix, without zeros, whose entries are the sums of the terms at their positions.
fn summed(
    rows: usize,
    columns: usize,
    mut terms: Vec<(Position, Rational)>,
) -> Result<SparseMatrix<Rational>, Fault> {
    sort_by_indices(&mut terms, |(at, _)| [at.column, at.row]);
    let mut terms = terms.into_iter().peekable();
    let (mut matrix, mut column) = (SparseMatrix::zeros(rows, 0), Vec::new());
    for j in 0..columns {
        while let Some((Position { row, .. }, mut sum)) = terms.next_if(|(at, _)| at.column == j) {
            while let Some((at, term)) = terms.next_if(|(at, _)| (at.row, at.column) == (row, j)) {
                add(&mut sum, term, at.origin)?;
            }
            column.push((row, sum));
        }
        matrix.push_column(column.drain(..).filter(|(_, value)| !value.is_zero()));
    }
    Ok(matrix)
}
