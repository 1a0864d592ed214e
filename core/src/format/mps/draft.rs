//! What an MPS file has said so far, and the problem that this amounts to.

use num_traits::{Signed, Zero};

use crate::format::BothTriangles;
use crate::format::context::{Context, Side, Topic};
use crate::format::diagnostics::{Fault, ReadErrorKind, refuse};
use crate::format::model::Relation;
use crate::message::quoted;
use crate::problem::coefficients::Coefficients;
use crate::problem::triangle::{Conflict, Entries, Listing, Position};
use crate::sparse::SparseMatrix;
use crate::{Bounds, Problem, Rational, Sense};

/// Something that a file may give once, with its line.
pub(super) struct Once<T>(Option<(T, usize)>);

impl<T> Default for Once<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T> Once<T> {
    pub(super) fn set(&mut self, value: T, line: usize, what: impl FnOnce() -> String) -> Result<(), Fault> {
        match self.0.replace((value, line)) {
            Some((_, first)) => Err(Fault::repeated(&what(), first, line)),
            None => Ok(()),
        }
    }

    pub(super) fn get(&self) -> Option<&(T, usize)> {
        self.0.as_ref()
    }

    fn or(self, default: T) -> T {
        self.0.map_or(default, |(value, _)| value)
    }
}

pub(super) struct Row<'a> {
    pub(super) name: &'a str,
    pub(super) relation: Relation,
    pub(super) rhs: Once<Side>,
    pub(super) range: Once<Side>,
}

impl Row<'_> {
    fn sides(self) -> Result<Bounds, Fault> {
        let line = self.rhs.get().map(|&(_, line)| line);
        let rhs = self.rhs.or(Side::Finite(Rational::zero()));
        // The row reaches from its right-hand side by `span`, downwards or upwards.
        let (downwards, span) = match (self.relation, self.range.0.map(|(range, _)| range)) {
            (Relation::Equal, None) => (false, Some(Rational::zero())),
            (Relation::Equal, Some(Side::Finite(range))) => (range.is_negative(), Some(range.abs())),
            (Relation::Equal, Some(Side::Infinite { negative })) => (negative, None),
            (relation, Some(Side::Finite(range))) => (relation == Relation::AtMost, Some(range.abs())),
            (relation, _) => (relation == Relation::AtMost, None),
        };
        let far = match (&rhs, span) {
            (_, None) => Side::Infinite { negative: downwards },
            (Side::Finite(rhs), Some(span)) if !span.is_zero() => {
                Side::Finite(if downwards { rhs - span } else { rhs + span })
            }
            _ => rhs.clone(),
        };
        let (lower, upper) = if downwards { (far, rhs) } else { (rhs, far) };
        let at_rhs = |fault| Fault { line, ..fault };
        Ok(Bounds {
            lower: lower.lower(self.name).map_err(at_rhs)?,
            upper: upper.upper(self.name).map_err(at_rhs)?,
        })
    }
}

#[derive(Default)]
pub(super) struct Column<'a> {
    pub(super) name: &'a str,
    pub(super) cost: Once<Rational>,
    pub(super) lower: Once<Option<Rational>>,
    pub(super) upper: Once<Option<Rational>>,
}

/// The kind of section that gives `Q`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quadratic {
    /// `QUADOBJ` and `QSECTION`.
    Triangle,
    /// `QMATRIX`.
    Whole,
    /// `DMATRIX`, the whole of `Q/2`.
    Halved,
}

#[derive(Default)]
pub(super) struct Draft<'a> {
    pub(super) name: Once<&'a str>,
    pub(super) sense: Once<Sense>,
    pub(super) constant: Once<Rational>,
    pub(super) rows: Vec<Row<'a>>,
    pub(super) columns: Vec<Column<'a>>,
    pub(super) matrix: Coefficients,
    pub(super) quadratic: Once<Quadratic>,
    pub(super) hessian: Vec<(Position, Rational)>,
}

impl Draft<'_> {
    pub(super) fn into_problem(self, context: &mut Context) -> Result<Problem, Fault> {
        let row_names: Vec<String> = self.rows.iter().map(|row| row.name.into()).collect();
        let variable_names: Vec<String> = self.columns.iter().map(|column| column.name.into()).collect();
        let matrix =
            self.matrix.into_matrix(row_names.len(), variable_names.len()).map_err(|[first, second]| {
                let (column, row) = (quoted(&variable_names[first.column]), quoted(&row_names[first.row]));
                Fault::repeated(
                    &format!("the entry of column {column} in row {row}"),
                    first.line,
                    second.line,
                )
            })?;
        let (mut cost, mut variable_bounds) =
            (Vec::with_capacity(self.columns.len()), Vec::with_capacity(self.columns.len()));
        for Column { name, cost: coefficient, lower, upper } in self.columns {
            cost.push(coefficient.or(Rational::zero()));
            variable_bounds.push(bounds(name, lower, upper, context));
        }
        let quadratic = self.quadratic.or(Quadratic::Triangle);
        let hessian = fold(self.hessian, variable_names.len(), quadratic, context.options.both_triangles);
        Ok(Problem {
            name: self.name.or("").into(),
            sense: self.sense.or(Sense::Minimize),
            row_bounds: self.rows.into_iter().map(Row::sides).collect::<Result<_, _>>()?,
            hessian: hessian.or_else(|conflict| explain(conflict, &variable_names))?,
            constant: self.constant.or(Rational::zero()),
            cost,
            matrix,
            variable_bounds,
            row_names,
            variable_names,
        })
    }
}

fn bounds(
    name: &str,
    lower: Once<Option<Rational>>,
    upper: Once<Option<Rational>>,
    context: &mut Context,
) -> Bounds {
    let default = match (lower.get(), upper.get()) {
        (None, Some((Some(value), line))) if value.is_negative() => {
            context.line = *line;
            context.warn(Topic::NegativeUpper, || {
                format!(
                    "column {} has a negative upper bound and no lower bound, which is read as -infinity; \
                     say so with MI, or give one with LO",
                    quoted(name)
                )
            });
            None
        }
        _ => Some(Rational::zero()),
    };
    Bounds { lower: lower.or(default), upper: upper.or(None) }
}

fn fold(
    mut entries: Vec<(Position, Rational)>,
    size: usize,
    quadratic: Quadratic,
    both_triangles: BothTriangles,
) -> Result<SparseMatrix<Rational>, Conflict> {
    if quadratic == Quadratic::Halved {
        entries.iter_mut().for_each(|(_, value)| *value = &*value + &*value);
    }
    let entries = Entries::new(entries)?;
    let listing = match (quadratic, both_triangles) {
        (Quadratic::Whole | Quadratic::Halved, _) => Listing::Whole,
        (_, BothTriangles::Whole) if entries.has_mirror_images() => Listing::Whole,
        (_, BothTriangles::Sum) => Listing::Summed,
        _ => Listing::Triangle,
    };
    entries.fold(size, listing)
}

fn explain<T>(conflict: Conflict, names: &[String]) -> Result<T, Fault> {
    let entry =
        |at: Position| format!("the entry ({}, {}) of Q", quoted(&names[at.row]), quoted(&names[at.column]));
    match conflict {
        Conflict::Repeated(first, second) => {
            Err(Fault::repeated(&entry(second), first.origin, second.origin))
        }
        Conflict::Mirrored(first, second) => refuse!(
            at second.origin,
            Ambiguous,
            "{} mirrors the one on line {}, but this section holds one triangle; --both-triangles sum adds \
             the two, as most readers do, and --both-triangles whole reads the section as QMATRIX",
            entry(second),
            first.origin
        ),
        Conflict::Asymmetric(at) => refuse!(
            at at.origin,
            Ambiguous,
            "{} has no equal mirror image; list the whole symmetric matrix, or one triangle under QUADOBJ",
            entry(at)
        ),
    }
}
