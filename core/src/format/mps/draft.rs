//! What an MPS file has said so far, and the problem that this amounts to.

use num_traits::{One, Signed, Zero};

use crate::format::BothTriangles;
use crate::format::context::{Context, Topic};
use crate::format::diagnostics::{Fault, ReadErrorKind, refuse};
use crate::format::model::Relation;
use crate::format::side::{Side, Value};
use crate::message::quoted;
use crate::problem::coefficients::Coefficients;
use crate::problem::triangle::{Conflict, Entries, Listing, Position};
use crate::sparse::SparseMatrix;
use crate::{Problem, Rational, Sense};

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
    /// The lower and the upper side.
    fn sides(self) -> Result<(Side, Side), Fault> {
        let line = self.rhs.get().map(|&(_, line)| line);
        let rhs = self.rhs.or(Side::finite(Rational::zero()));
        let range = self.range.or(match self.relation {
            Relation::Equal => Side::finite(Rational::zero()),
            _ => Side::infinite(false),
        });
        // The row reaches from its right-hand side by the size of the range, downwards or upwards.
        let downwards = match (self.relation, &range.value) {
            (Relation::Equal, Value::Finite(range)) => range.is_negative(),
            (Relation::Equal, Value::Infinite { negative }) => *negative,
            (relation, _) => relation == Relation::AtMost,
        };
        let mut far = match (rhs.number(), range.number()) {
            (_, Some(span)) if span.is_zero() => rhs.clone(),
            (Some(start), _) => {
                range.map(|span| if downwards { start - span.abs() } else { start + span.abs() })
            }
            (None, Some(_)) => rhs.clone(),
            (None, None) => Side::infinite(downwards),
        };
        if let (Some(_), Value::Infinite { negative }) = (rhs.number(), &mut far.value) {
            *negative = downwards;
        }
        let (lower, upper) = if downwards { (far, rhs) } else { (rhs, far) };
        let at_rhs = |fault| Fault { line, ..fault };
        Ok((lower.lower(self.name).map_err(at_rhs)?, upper.upper(self.name).map_err(at_rhs)?))
    }
}

#[derive(Default)]
pub(super) struct Column<'a> {
    pub(super) name: &'a str,
    pub(super) cost: Once<Rational>,
    pub(super) lower: Once<Side>,
    pub(super) upper: Once<Side>,
    /// The line that declares the column, if that lies between integer markers.
    pub(super) marked: Option<usize>,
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
        for (j, mut column) in self.columns.into_iter().enumerate() {
            cost.push(std::mem::take(&mut column.cost).or(Rational::zero()));
            let (lower, upper) = column.bounds(context);
            variable_bounds.push(context.variable_bounds(j, lower, upper));
        }
        let mut row_bounds = Vec::with_capacity(self.rows.len());
        for (i, row) in self.rows.into_iter().enumerate() {
            let (lower, upper) = row.sides()?;
            row_bounds.push(context.row_bounds(i, lower, upper));
        }
        let hessian = fold(self.hessian, &variable_names, self.quadratic.or(Quadratic::Triangle), context);
        Ok(Problem {
            name: self.name.or("").into(),
            sense: self.sense.or(Sense::Minimize),
            row_bounds,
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

impl Column<'_> {
    /// The lower and the upper bound.
    fn bounds(self, context: &mut Context) -> (Side, Side) {
        let (mut lower, mut upper) = (Side::finite(Rational::zero()), Side::infinite(false));
        match (self.lower.get(), self.upper.get(), self.marked) {
            (None, Some((side, line)), _) if side.number().is_some_and(Signed::is_negative) => {
                context.line = *line;
                context.warn(Topic::NegativeUpper, || {
                    format!(
                        "column {} has a negative upper bound and no lower bound, which is read as -infinity; \
                         say so with MI, or give one with LO",
                        quoted(self.name)
                    )
                });
                lower = Side::infinite(true);
            }
            (None, None, Some(line)) => {
                context.line = line;
                context.warn(Topic::MarkedWithoutBounds, || {
                    format!(
                        "integer column {} has no bounds, and is read as lying in [0, 1], as by CPLEX, Gurobi \
                         and HiGHS; to lift the upper bound, give PL",
                        quoted(self.name)
                    )
                });
                upper = Side::finite(Rational::one());
            }
            _ => {}
        }
        (self.lower.or(lower), self.upper.or(upper))
    }
}

fn fold(
    mut entries: Vec<(Position, Rational)>,
    names: &[String],
    quadratic: Quadratic,
    context: &mut Context,
) -> Result<SparseMatrix<Rational>, Conflict> {
    if quadratic == Quadratic::Halved {
        entries.iter_mut().for_each(|(_, value)| *value = &*value + &*value);
    }
    let mut entries = Entries::new(entries)?;
    let listing = match (quadratic, context.options.both_triangles) {
        (Quadratic::Whole | Quadratic::Halved, _) => Listing::Whole,
        (_, BothTriangles::Whole) if entries.has_mirror_images() => Listing::Whole,
        (_, BothTriangles::Sum) => Listing::Summed,
        _ => Listing::Triangle,
    };
    if listing == Listing::Whole {
        for at in entries.average_rounded_pairs() {
            context.line = at.origin;
            context.warn(Topic::Asymmetric, || {
                format!(
                    "{} differs from its mirror image in the last digits; both are read as their exact mean",
                    entry(at, names)
                )
            });
        }
    }
    entries.fold(names.len(), listing)
}

fn entry(at: Position, names: &[String]) -> String {
    format!("the entry ({}, {}) of Q", quoted(&names[at.row]), quoted(&names[at.column]))
}

fn explain<T>(conflict: Conflict, names: &[String]) -> Result<T, Fault> {
    match conflict {
        Conflict::Repeated(first, second) => {
            Err(Fault::repeated(&entry(second, names), first.origin, second.origin))
        }
        Conflict::Mirrored(first, second) => refuse!(
            at second.origin,
            Ambiguous,
            "{} mirrors the one on line {}, but this section holds one triangle; --both-triangles sum adds \
             the two, as most readers do, and --both-triangles whole reads the section as QMATRIX",
            entry(second, names),
            first.origin
        ),
        Conflict::Asymmetric(at) => refuse!(
            at at.origin,
            Ambiguous,
            "{} has no equal mirror image; list the whole symmetric matrix, or one triangle under QUADOBJ",
            entry(at, names)
        ),
    }
}
