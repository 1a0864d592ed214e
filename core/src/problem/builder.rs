//! Builds a [`Problem`] from dense or sparse data, and checks it.

use std::collections::HashSet;
use std::fmt::Display;

use num_traits::Zero;

use super::coefficients::Coefficients;
use super::number::{Number, finite, sides};
use super::triangle::{Entries, Listing, Position};
use super::{Bounds, BuildError, Place, Problem, Sense};
use crate::scalar::Rational;
use crate::sparse::SparseMatrix;

/// Collects the parts of a [`Problem`]; see [`Problem::builder`].
///
/// Methods that add rows add to the earlier ones. All others replace what was set before. Indices
/// count from 0, and a number is anything that converts into a [`Number`].
///
/// ```
/// let problem = qprefine::Problem::builder(2).cost(["0.1", "1/3"]).equal([1, 1], 1).nonnegative().build()?;
/// assert_eq!(problem.cost()[0].to_string(), "1/10");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a builder does nothing until `build` is called"]
pub struct Builder {
    /// Everything but `A` and the names of the rows, whose sizes are known only at the end.
    problem: Problem,
    matrix: Coefficients,
    row_names: Option<Vec<String>>,
    /// The row and column of an entry of `Q` that differed from its mirror image by rounding.
    asymmetry: Option<(usize, usize)>,
    symmetrize: bool,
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
        Builder {
            problem,
            matrix: Coefficients::default(),
            row_names: None,
            asymmetry: None,
            symmetrize: false,
            fault: None,
        }
    }

    /// Returns a builder that holds this problem, to change it.
    ///
    /// ```
    /// let first = qprefine::Problem::builder(2).at_most([1, 2], 3).row_names(["cap"]).build()?;
    /// assert_eq!(first.clone().into_builder().build()?, first);
    /// let second = first.into_builder().bound(0, 0, 1).equal([0, 5], 1).build()?;
    /// assert_eq!(second.row_names(), ["cap", "r2"]);
    /// assert_eq!(second.matrix().values().len(), 3);
    /// # Ok::<(), qprefine::problem::BuildError>(())
    /// ```
    pub fn into_builder(self) -> Builder {
        let mut matrix = Coefficients::default();
        self.matrix.entries().for_each(|(i, j, value)| matrix.push(i, j, 0, value.clone()));
        Builder { problem: self, matrix, row_names: None, asymmetry: None, symmetrize: false, fault: None }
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

    /// Sets the `Q` of `½xᵀQx` from all its rows. It must be symmetric, but see [`Self::symmetrize`].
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
            this.set_hessian(entries, Listing::Whole)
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
            this.set_hessian(list, listing)
        })
    }

    /// Accepts a `Q` that is asymmetric in its last digits, as one computed in floats often is, and
    /// takes `(Q + Qᵀ)/2` exactly. It may be called before or after `Q` is set.
    ///
    /// Mirror images must agree to a relative 1e-6, or to 1e-12 of `√(QᵢᵢQⱼⱼ)`.
    ///
    /// ```
    /// let builder = qprefine::Problem::builder(2).hessian([[2.0, 0.1 + 0.2], [0.3, 2.0]]);
    /// assert!(builder.clone().build().is_err());
    /// assert!(builder.symmetrize().build().is_ok());
    /// ```
    pub fn symmetrize(mut self) -> Self {
        self.symmetrize = true;
        self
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
                        this.matrix.push(i, j, 0, value);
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
                this.matrix.push(first + i, j, 0, finite(value, place)?);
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
            let lower = sized(lower, n, "the list of lower bounds")?;
            let upper = sized(upper, n, "the list of upper bounds")?;
            for (j, (lower, upper)) in lower.zip(upper).enumerate() {
                this.problem.variable_bounds[j] = sides(lower, upper, Place::Bounds(j))?;
            }
            Ok(())
        })
    }

    /// Sets the bounds of one variable.
    pub fn bound(self, variable: usize, lower: impl Into<Number>, upper: impl Into<Number>) -> Self {
        self.step(|this| this.problem.set_bounds(variable, lower, upper))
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

    /// Returns the problem, or the first fault in its data. Sides or bounds that contradict each other are
    /// no fault: they make an infeasible problem.
    pub fn build(self) -> Result<Problem, BuildError> {
        let Self { mut problem, matrix, row_names, asymmetry, symmetrize, fault } = self;
        if let (Some((row, column)), false) = (asymmetry, symmetrize) {
            return Err(BuildError::Asymmetric(row, column));
        }
        fault.map_or(Ok(()), Err)?;
        let (m, n) = (problem.rows(), problem.variables());
        problem.matrix = matrix
            .into_matrix(m, n)
            .map_err(|[at, _]| BuildError::Repeated(Place::Matrix(at.row, at.column)))?;
        problem.row_names.extend(numbered('r', m).drain(problem.row_names.len()..));
        problem.row_names = row_names.unwrap_or(problem.row_names);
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

    fn set_hessian(
        &mut self,
        entries: Vec<(Position, Rational)>,
        listing: Listing,
    ) -> Result<(), BuildError> {
        let mut entries = Entries::new(entries)?;
        let averaged = if listing == Listing::Whole { entries.average_rounded_pairs() } else { Vec::new() };
        self.problem.hessian = entries.fold(self.problem.variables(), listing)?;
        self.asymmetry = averaged.first().map(|at| (at.row, at.column));
        Ok(())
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

fn numbered(prefix: char, count: usize) -> Vec<String> {
    (1..=count).map(|k| format!("{prefix}{k}")).collect()
}

/// Fails with the first name that is repeated.
fn distinct<'a>(mut names: impl Iterator<Item = &'a String>) -> Result<(), String> {
    let mut seen = HashSet::new();
    names.find(|&name| !seen.insert(name)).cloned().map_or(Ok(()), Err)
}

/// Returns the items, if there are `expected` of them.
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
