//! From named arrays to the problem: minimise `½xᵀPx + qᵀx + r` subject to `Gx ≤ h`, `lb ≤ x ≤ ub`,
//! and either `Ax = b`, as in qpsolvers, or `l ≤ Ax ≤ u`, as in OSQP.

use super::Arrays;
use super::array::Array;
use crate::format::context::{Context, Topic};
use crate::format::diagnostics::{Fault, ReadErrorKind, refuse};
use crate::format::side::Side;
use crate::format::{Loaded, ReadOptions};
use crate::problem::coefficients::Coefficients;
use crate::problem::triangle::{Conflict, Entries, Listing, Position};
use crate::scalar::decimal::from_f64;
use crate::sparse::SparseMatrix;
use crate::{Problem, Rational, Sense};

/// The test sets in OSQP's form write 1e20 for infinity, and qpbenchmark allows this much rounding of it.
const OSQP_INFINITY: &str = "9e19";

/// The lower and upper sides of some rows or variables, with the names of their arrays.
struct Sides {
    keys: [&'static str; 2],
    values: Vec<(f64, f64)>,
}

/// Some rows of the problem.
struct Block {
    key: &'static str,
    matrix: Array,
    sides: Sides,
}

pub(super) fn assemble(mut arrays: Arrays, file: &str, options: &ReadOptions) -> Result<Loaded, Fault> {
    let (true, Some(cost)) = (arrays.0.contains_key("P"), arrays.take("q")) else {
        refuse!(Syntax, "a problem needs the arrays `P` and `q`; for a linear program, `P` is None or []");
    };
    let n = cost.rows.max(cost.columns);
    let cost = vector(cost, "q", n)?;
    let constant = optional_vector(&mut arrays, "r", 1)?.map_or(0.0, |values| values[0]);
    let has = |key| arrays.0.get(key).is_some_and(Option::is_some);
    let (is_two_sided, has_bounds) = (has("l") || has("u"), has("lb") || has("ub"));
    if is_two_sided && arrays.take("b").is_some() {
        refuse!(Ambiguous, "`b` says Ax = b, but `l` and `u` say l <= Ax <= u; keep one of the two forms");
    }
    let inequalities = block(&mut arrays, "G", ["", "h"], n)?;
    let mut others = block(&mut arrays, "A", if is_two_sided { ["l", "u"] } else { ["b", "b"] }, n)?;
    for (key, actual) in [("n", n), ("m", others.matrix.rows)] {
        if optional_vector(&mut arrays, key, 1)?.is_some_and(|stated| stated[0] != actual as f64) {
            refuse!(Syntax, "`{key}` should be {actual}, to fit the other arrays");
        }
    }
    let mut bounds = sides(&mut arrays, ["lb", "ub"], n)?;
    if is_two_sided && !has_bounds {
        bounds = others.split_off_identity().unwrap_or(bounds);
    }

    // A side goes through its shortest decimal, so that it is infinite just when it would be in a text file.
    let mut options = ReadOptions { nearest_f64: true, ..options.clone() };
    if is_two_sided && options.infinity.is_none() {
        options.infinity = OSQP_INFINITY.parse().ok();
    }
    let mut context = Context::new(file, &options);
    let (mut matrix, mut row_bounds) = (Coefficients::default(), Vec::new());
    for block in [inequalities, others] {
        for (i, j, value) in block.matrix.entries {
            matrix.push(row_bounds.len() + i, j, 0, finite(value, block.key)?);
        }
        for k in 0..block.matrix.rows {
            let (lower, upper) = block.sides.pair(k, &mut context)?;
            row_bounds.push(context.row_bounds(row_bounds.len(), lower, upper));
        }
    }
    let mut variable_bounds = Vec::new();
    for j in 0..n {
        let (lower, upper) = bounds.pair(j, &mut context)?;
        variable_bounds.push(context.variable_bounds(j, lower, upper));
    }
    let m = row_bounds.len();
    let names = |prefix: char, count: usize| (1..=count).map(|k| format!("{prefix}{k}")).collect();
    let problem = Problem {
        name: String::new(),
        sense: Sense::Minimize,
        hessian: hessian(arrays.take("P"), n, &mut context)?,
        cost: cost.into_iter().map(|value| finite(value, "q")).collect::<Result<_, _>>()?,
        constant: finite(constant, "r")?,
        matrix: matrix.into_matrix(m, n).expect("an array has each place once"),
        row_bounds,
        variable_bounds,
        row_names: names('c', m),
        variable_names: names('x', n),
    };
    Ok(context.finish(problem))
}

fn finite(value: f64, key: &str) -> Result<Rational, Fault> {
    match from_f64(value) {
        Some(value) => Ok(value),
        None => refuse!(Number, "`{key}` holds {value}, but only a bound or a row's side may be infinite"),
    }
}

fn vector(array: Array, key: &str, length: usize) -> Result<Vec<f64>, Fault> {
    let Array { rows, columns, entries } = array;
    if (rows, columns) != (1, length) && (rows, columns) != (length, 1) {
        refuse!(Syntax, "`{key}` is {rows} by {columns}, but should be a vector of length {length}");
    }
    let mut values = vec![0.0; length];
    entries.into_iter().for_each(|(i, j, value)| values[i + j] = value);
    Ok(values)
}

fn optional_vector(arrays: &mut Arrays, key: &str, length: usize) -> Result<Option<Vec<f64>>, Fault> {
    arrays.take(key).map(|array| vector(array, key, length)).transpose()
}

/// Takes two vectors of sides, which may be one and the same. An absent one is infinite.
fn sides(arrays: &mut Arrays, keys: [&'static str; 2], length: usize) -> Result<Sides, Fault> {
    let lower = optional_vector(arrays, keys[0], length)?;
    let upper = if keys[0] == keys[1] { lower.clone() } else { optional_vector(arrays, keys[1], length)? };
    let lower = lower.unwrap_or_else(|| vec![f64::NEG_INFINITY; length]);
    let upper = upper.unwrap_or_else(|| vec![f64::INFINITY; length]);
    Ok(Sides { keys, values: lower.into_iter().zip(upper).collect() })
}

fn block(arrays: &mut Arrays, key: &'static str, keys: [&'static str; 2], n: usize) -> Result<Block, Fault> {
    let is_filled =
        |side: &&str| matches!(arrays.0.get(side), Some(Some(array)) if array.rows.min(array.columns) > 0);
    let given = keys.into_iter().find(is_filled);
    let matrix = match (arrays.take(key), given) {
        (Some(matrix), Some(_)) => matrix,
        (None, None) => Array { rows: 0, columns: n, entries: Vec::new() },
        (Some(_), None) => refuse!(Syntax, "`{key}` is given without `{}`", keys[1]),
        (None, Some(side)) => refuse!(Syntax, "`{side}` is given without `{key}`"),
    };
    if matrix.columns != n {
        refuse!(Syntax, "`{key}` has {} columns, but `q` has length {n}", matrix.columns);
    }
    Ok(Block { key, sides: sides(arrays, keys, matrix.rows)?, matrix })
}

impl Sides {
    fn pair(&self, k: usize, context: &mut Context) -> Result<(Side, Side), Fault> {
        let (lower, upper) = self.values[k];
        let owner = |end: usize| format!("{}[{k}]", self.keys[end]);
        let lower = context.side(&format!("{lower:e}"))?.lower(&owner(0))?;
        Ok((lower, context.side(&format!("{upper:e}"))?.upper(&owner(1))?))
    }
}

impl Block {
    /// Removes the last rows if they are the identity, which is how OSQP's form states bounds.
    fn split_off_identity(&mut self) -> Option<Sides> {
        let first = self.matrix.rows.checked_sub(self.matrix.columns)?;
        let last = || self.matrix.entries.iter().filter(|&&(i, ..)| i >= first);
        if last().count() != self.matrix.columns
            || last().any(|&(i, j, value)| i != first + j || value != 1.0)
        {
            return None;
        }
        self.matrix.entries.retain(|&(i, ..)| i < first);
        self.matrix.rows = first;
        Some(Sides { keys: self.sides.keys, values: self.sides.values.split_off(first) })
    }
}

fn hessian(array: Option<Array>, n: usize, context: &mut Context) -> Result<SparseMatrix<Rational>, Fault> {
    let Some(Array { rows, columns, entries }) = array else { return Ok(SparseMatrix::zeros(n, n)) };
    if (rows, columns) != (n, n) {
        refuse!(Syntax, "`P` is {rows} by {columns}, but `q` has length {n}");
    }
    let is_triangle = entries.iter().any(|(i, j, _)| i < j) != entries.iter().any(|(i, j, _)| i > j);
    if is_triangle {
        context.warn(Topic::OffDiagonal, || {
            "`P` is triangular, and is read as one triangle of a symmetric matrix, as OSQP stores it".into()
        });
    }
    let exact = |(row, column, value)| Ok((Position { row, column, origin: 0 }, finite(value, "P")?));
    let entries = entries.into_iter().map(exact).collect::<Result<_, Fault>>()?;
    let folded = Entries::new(entries).and_then(|mut entries| {
        for at in entries.average_rounded_pairs() {
            context.warn(Topic::Asymmetric, || {
                format!(
                    "P[{}, {}] differs from its mirror image in the last digits; both are read as their exact mean",
                    at.row, at.column
                )
            });
        }
        entries.fold(n, if is_triangle { Listing::Triangle } else { Listing::Whole })
    });
    folded.or_else(|(Conflict::Repeated(at, _) | Conflict::Mirrored(at, _) | Conflict::Asymmetric(at))| {
        refuse!(Ambiguous, "P[{}, {}] has no equal mirror image; store (P + P')/2", at.row, at.column)
    })
}
