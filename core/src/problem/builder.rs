//! Builds a [`Problem`] from dense or sparse data, and checks it.

use std::collections::HashSet;
use std::fmt::{self, Display};

use num_traits::Zero;

use super::number::{Number, Value};
use super::triangle::{Conflict, Entries, Listing, Position};
use super::{Bounds, Problem, Sense};
use crate::scalar::decimal::quoted;
use crate::scalar::{NumberError, Rational};
use crate::sparse::{SparseError, SparseMatrix};

/// A place in a problem's data. Indices count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// The entry of `Q` at this row and column.
    Hessian(usize, usize),
    /// The entry of `A` at this row and column.
    Matrix(usize, usize),
    /// This entry of `c`.
    Cost(usize),
    /// The constant `c₀`.
    Constant,
    /// The sides of this row.
    Sides(usize),
    /// The bounds of this variable.
    Bounds(usize),
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Hessian(i, j) => write!(f, "Q[{i}, {j}]"),
            Self::Matrix(i, j) => write!(f, "A[{i}, {j}]"),
            Self::Cost(j) => write!(f, "c[{j}]"),
            Self::Constant => write!(f, "the constant"),
            Self::Sides(i) => write!(f, "a side of row {i}"),
            Self::Bounds(j) => write!(f, "a bound of variable {j}"),
        }
    }
}

/// The first fault in the data given to a [`Builder`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BuildError {
    /// A float is NaN.
    #[error("{0} is NaN")]
    NaN(Place),
    /// A coefficient is infinite, a lower side is +∞, or an upper side is −∞.
    #[error("{0} is infinite; only a lower side or bound may be -inf, and only an upper one +inf")]
    Infinite(Place),
    /// Some text is not a number.
    #[error("{place} is {}: {cause}", quoted(text))]
    Text {
        /// Where the text was given.
        place: Place,
        /// The text.
        text: String,
        /// What is wrong with it.
        cause: NumberError,
    },
    /// A list is too long or too short.
    #[error("{list} has length {found}, but must have length {expected}")]
    Length {
        /// Which list, in words.
        list: String,
        /// The length that it must have.
        expected: usize,
        /// The length that it has.
        found: usize,
    },
    /// An index is too large.
    #[error("{0} lies outside the problem; indices count from 0")]
    OutOfRange(Place),
    /// An entry is given twice.
    #[error("{0} is given twice")]
    Repeated(Place),
    /// The entry of `Q` at this row and column differs from its mirror image.
    #[error("Q is not symmetric: Q[{0}, {1}] differs from Q[{1}, {0}]")]
    Asymmetric(usize, usize),
    /// Two variables share this name.
    #[error("two variables are named {}", quoted(.0))]
    RepeatedVariableName(String),
    /// Two rows share this name.
    #[error("two rows are named {}", quoted(.0))]
    RepeatedRowName(String),
}

/// Collects the parts of a [`Problem`]; see [`Problem::builder`].
///
/// Methods that add rows add to the earlier ones. All others replace what was set before. Indices
/// count from 0, and a number is anything that converts into a [`Number`].
#[derive(Clone, Debug)]
#[must_use = "a builder does nothing until `build` is called"]
pub struct Builder {
    /// Everything but `A` and the names of the rows, whose sizes are known only at the end.
    problem: Problem,
    matrix: Vec<(usize, usize, Rational)>,
    row_names: Option<Vec<String>>,
    fault: Option<BuildError>,
}

impl Problem {
    /// Starts a problem in `variables` unknowns.
    ///
    /// Until told otherwise it minimises zero, has no rows, and **its variables are free**, unlike
    /// those of an MPS file. Variables are named `x1`, `x2`, … and rows `r1`, `r2`, ….
    ///
    /// ```
    /// // Minimise 2x² + xy + y² − x/10 − y/3 over x + y ≤ 1 and x, y ≥ 0.
    /// let problem = qprefine::Problem::builder(2)
    ///     .hessian([[4, 1], [1, 2]])
    ///     .cost(["-0.1", "-1/3"])
    ///     .at_most([1, 1], 1)
    ///     .nonnegative()
    ///     .build()?;
    /// assert_eq!(problem.cost()[0].to_string(), "-1/10");
    /// # Ok::<(), qprefine::problem::BuildError>(())
    /// ```
    pub fn builder(variables: usize) -> Builder {
        let problem = Self {
            name: String::new(),
            sense: Sense::Minimize,
            hessian: SparseMatrix::zeros(variables, variables),
            cost: vec![Rational::zero(); variables],
            constant: Rational::zero(),
            matrix: SparseMatrix::zeros(0, variables),
            row_bounds: Vec::new(),
            variable_bounds: vec![Bounds { lower: None, upper: None }; variables],
            row_names: Vec::new(),
            variable_names: numbered('x', variables),
        };
        Builder { problem, matrix: Vec::new(), row_names: None, fault: None }
    }
}

impl Builder {
    /// Names the problem.
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.problem.name = name.into();
        self
    }

    /// Sets whether the objective is minimised or maximised.
    pub fn sense(mut self, sense: Sense) -> Self {
        self.problem.sense = sense;
        self
    }

    /// Sets the `Q` of `½xᵀQx` from all its rows. It must be symmetric.
    pub fn hessian(self, rows: impl IntoIterator<Item: IntoIterator<Item: Into<Number>>>) -> Self {
        self.step(|this| {
            let n = this.problem.variables();
            let mut entries = Vec::new();
            for (row, values) in sized(rows, n, "Q")?.enumerate() {
                for (column, value) in sized(values, n, format_args!("row {row} of Q"))?.enumerate() {
                    let value = finite(value, Place::Hessian(row, column))?;
                    if !value.is_zero() {
                        entries.push((Position { row, column, origin: 0 }, value));
                    }
                }
            }
            this.problem.hessian = Entries::new(entries)?.fold(n, Listing::Whole)?;
            Ok(())
        })
    }

    /// Sets the `Q` of `½xᵀQx` from `(row, column, value)` entries: those of either triangle, or
    /// those of the whole symmetric matrix.
    pub fn sparse_hessian(
        self,
        entries: impl IntoIterator<Item = (usize, usize, impl Into<Number>)>,
    ) -> Self {
        self.step(|this| {
            let n = this.problem.variables();
            let (mut list, mut above, mut below) = (Vec::new(), false, false);
            for (row, column, value) in entries {
                let place = Place::Hessian(row, column);
                within(row.max(column), n, place)?;
                (above, below) = (above || row < column, below || row > column);
                list.push((Position { row, column, origin: 0 }, finite(value, place)?));
            }
            let listing = if above && below { Listing::Whole } else { Listing::Triangle };
            this.problem.hessian = Entries::new(list)?.fold(n, listing)?;
            Ok(())
        })
    }

    /// Sets the linear objective `c`.
    pub fn cost(self, cost: impl IntoIterator<Item: Into<Number>>) -> Self {
        self.step(|this| {
            let cost = sized(cost, this.problem.variables(), "c")?.enumerate();
            this.problem.cost =
                cost.map(|(j, value)| finite(value, Place::Cost(j))).collect::<Result<_, _>>()?;
            Ok(())
        })
    }

    /// Sets the objective's constant `c₀`.
    pub fn constant(self, constant: impl Into<Number>) -> Self {
        self.step(|this| finite(constant, Place::Constant).map(|constant| this.problem.constant = constant))
    }

    /// Adds the row `aᵀx = value`.
    pub fn equal(self, a: impl IntoIterator<Item: Into<Number>>, value: impl Into<Number>) -> Self {
        let value = value.into();
        self.row(a, value.clone(), value)
    }

    /// Adds the row `aᵀx ≤ upper`.
    pub fn at_most(self, a: impl IntoIterator<Item: Into<Number>>, upper: impl Into<Number>) -> Self {
        self.row(a, f64::NEG_INFINITY, upper)
    }

    /// Adds the row `aᵀx ≥ lower`.
    pub fn at_least(self, a: impl IntoIterator<Item: Into<Number>>, lower: impl Into<Number>) -> Self {
        self.row(a, lower, f64::INFINITY)
    }

    /// Adds the row `lower ≤ aᵀx ≤ upper`.
    pub fn row(
        self,
        a: impl IntoIterator<Item: Into<Number>>,
        lower: impl Into<Number>,
        upper: impl Into<Number>,
    ) -> Self {
        self.rows([a], [lower], [upper])
    }

    /// Adds the row `lower ≤ aᵀx ≤ upper`, from the `(variable, value)` entries of `a`.
    pub fn sparse_row(
        self,
        a: impl IntoIterator<Item = (usize, impl Into<Number>)>,
        lower: impl Into<Number>,
        upper: impl Into<Number>,
    ) -> Self {
        self.sparse_rows(a.into_iter().map(|(j, value)| (0, j, value)), [lower], [upper])
    }

    /// Adds the rows `lower ≤ Ax ≤ upper`.
    pub fn rows(
        self,
        a: impl IntoIterator<Item: IntoIterator<Item: Into<Number>>>,
        lower: impl IntoIterator<Item: Into<Number>>,
        upper: impl IntoIterator<Item: Into<Number>>,
    ) -> Self {
        self.step(|this| {
            let (first, count) = this.add_sides(lower, upper)?;
            for (i, row) in (first..).zip(sized(a, count, "the list of rows")?) {
                for (j, value) in
                    sized(row, this.problem.variables(), format_args!("row {i} of A"))?.enumerate()
                {
                    let value = finite(value, Place::Matrix(i, j))?;
                    if !value.is_zero() {
                        this.matrix.push((i, j, value));
                    }
                }
            }
            Ok(())
        })
    }

    /// Adds the rows `lower ≤ Ax ≤ upper`, from the `(row, variable, value)` entries of `A`. Row 0
    /// is the first that this call adds.
    pub fn sparse_rows(
        self,
        a: impl IntoIterator<Item = (usize, usize, impl Into<Number>)>,
        lower: impl IntoIterator<Item: Into<Number>>,
        upper: impl IntoIterator<Item: Into<Number>>,
    ) -> Self {
        self.step(|this| {
            let (first, count) = this.add_sides(lower, upper)?;
            for (i, j, value) in a {
                let place = Place::Matrix(first.saturating_add(i), j);
                within(i, count, place)?;
                within(j, this.problem.variables(), place)?;
                this.matrix.push((first + i, j, finite(value, place)?));
            }
            Ok(())
        })
    }

    /// Sets the bounds of all variables: `lower ≤ x ≤ upper`.
    pub fn bounds(
        self,
        lower: impl IntoIterator<Item: Into<Number>>,
        upper: impl IntoIterator<Item: Into<Number>>,
    ) -> Self {
        self.step(|this| {
            let n = this.problem.variables();
            let pairs = sized(lower, n, "the list of lower bounds")?.zip(sized(
                upper,
                n,
                "the list of upper bounds",
            )?);
            for (j, (lower, upper)) in pairs.enumerate() {
                this.problem.variable_bounds[j] = sides(lower, upper, Place::Bounds(j))?;
            }
            Ok(())
        })
    }

    /// Sets the bounds of one variable.
    pub fn bound(self, variable: usize, lower: impl Into<Number>, upper: impl Into<Number>) -> Self {
        self.step(|this| {
            within(variable, this.problem.variables(), Place::Bounds(variable))?;
            this.problem.variable_bounds[variable] = sides(lower, upper, Place::Bounds(variable))?;
            Ok(())
        })
    }

    /// Sets every variable's lower bound to zero.
    pub fn nonnegative(mut self) -> Self {
        self.problem.variable_bounds.iter_mut().for_each(|bounds| bounds.lower = Some(Rational::zero()));
        self
    }

    /// Names all variables.
    pub fn variable_names(mut self, names: impl IntoIterator<Item: AsRef<str>>) -> Self {
        self.problem.variable_names = names.into_iter().map(|name| name.as_ref().to_owned()).collect();
        self
    }

    /// Names all rows, including those that are added later.
    pub fn row_names(mut self, names: impl IntoIterator<Item: AsRef<str>>) -> Self {
        self.row_names = Some(names.into_iter().map(|name| name.as_ref().to_owned()).collect());
        self
    }

    /// The problem, or the first fault in its data. Sides or bounds that contradict each other are
    /// no fault: they make an infeasible problem.
    pub fn build(self) -> Result<Problem, BuildError> {
        let Self { mut problem, matrix, row_names, fault } = self;
        fault.map_or(Ok(()), Err)?;
        let (m, n) = (problem.rows(), problem.variables());
        let matrix = SparseMatrix::from_triplets(m, n, matrix).map_err(|error| match error {
            SparseError::Repeated { row, column } => BuildError::Repeated(Place::Matrix(row, column)),
            _ => unreachable!("indices are checked as entries are added"),
        })?;
        problem.matrix = SparseMatrix::zeros(m, 0);
        for j in 0..n {
            let nonzeros = matrix.column(j).filter(|(_, value)| !value.is_zero());
            problem.matrix.push_column(nonzeros.map(|(i, value)| (i, value.clone())));
        }
        problem.row_names = row_names.unwrap_or_else(|| numbered('r', m));
        distinct(sized(&problem.variable_names, n, "the list of variable names")?)
            .map_err(BuildError::RepeatedVariableName)?;
        distinct(sized(&problem.row_names, m, "the list of row names")?)
            .map_err(BuildError::RepeatedRowName)?;
        Ok(problem)
    }

    /// Makes a change that may fail, and keeps the first fault for `build`.
    fn step(mut self, change: impl FnOnce(&mut Self) -> Result<(), BuildError>) -> Self {
        if self.fault.is_none() {
            self.fault = change(&mut self).err();
        }
        self
    }

    /// Adds empty rows, and returns the index of the first and their number.
    fn add_sides(
        &mut self,
        lower: impl IntoIterator<Item: Into<Number>>,
        upper: impl IntoIterator<Item: Into<Number>>,
    ) -> Result<(usize, usize), BuildError> {
        let lower: Vec<_> = lower.into_iter().collect();
        let (first, count) = (self.problem.rows(), lower.len());
        let upper = sized(upper, count, "the list of upper sides")?;
        for (i, (lower, upper)) in (first..).zip(lower.into_iter().zip(upper)) {
            self.problem.row_bounds.push(sides(lower, upper, Place::Sides(i))?);
        }
        Ok((first, count))
    }
}

impl From<Conflict> for BuildError {
    fn from(conflict: Conflict) -> Self {
        match conflict {
            Conflict::Repeated(_, at) | Conflict::Mirrored(_, at) => {
                Self::Repeated(Place::Hessian(at.row, at.column))
            }
            Conflict::Asymmetric(at) => Self::Asymmetric(at.row, at.column),
        }
    }
}

fn numbered(prefix: char, count: usize) -> Vec<String> {
    (1..=count).map(|k| format!("{prefix}{k}")).collect()
}

/// Fails with the first name that is repeated.
fn distinct<'a>(mut names: impl Iterator<Item = &'a String>) -> Result<(), String> {
    let mut seen = HashSet::new();
    names.find(|&name| !seen.insert(name)).cloned().map_or(Ok(()), Err)
}

/// The items, if there are `expected` of them.
fn sized<T>(
    items: impl IntoIterator<Item = T>,
    expected: usize,
    list: impl Display,
) -> Result<std::vec::IntoIter<T>, BuildError> {
    let items: Vec<T> = items.into_iter().collect();
    if items.len() != expected {
        return Err(BuildError::Length { list: list.to_string(), expected, found: items.len() });
    }
    Ok(items.into_iter())
}

fn within(index: usize, count: usize, place: Place) -> Result<(), BuildError> {
    if index < count { Ok(()) } else { Err(BuildError::OutOfRange(place)) }
}

fn finite(number: impl Into<Number>, place: Place) -> Result<Rational, BuildError> {
    match number.into().0 {
        Value::Finite(value) => Ok(value),
        Value::Infinite { .. } => Err(BuildError::Infinite(place)),
        Value::NaN => Err(BuildError::NaN(place)),
        Value::BadText(text, cause) => Err(BuildError::Text { place, text, cause }),
    }
}

fn sides(lower: impl Into<Number>, upper: impl Into<Number>, place: Place) -> Result<Bounds, BuildError> {
    let side = |number: Number, is_lower| match number.0 {
        Value::Infinite { negative } if negative == is_lower => Ok(None),
        _ => finite(number, place).map(Some),
    };
    Ok(Bounds { lower: side(lower.into(), true)?, upper: side(upper.into(), false)? })
}
