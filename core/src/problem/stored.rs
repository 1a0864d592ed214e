//! The form in which serde stores a [`Problem`].
//!
//! A stored problem comes back through the [`Builder`](super::Builder), which checks it. The form
//! declares no sizes, so the memory that it takes follows its length.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use super::number::{Number, Value};
use super::{Bounds, BuildError, Problem, Sense};
use crate::message::check_format;
use crate::scalar::decimal::{MAX_LENGTH, NumberParser};
use crate::scalar::{NumberError, Rational};
use crate::sparse::SparseMatrix;

/// The version of the form that this release writes.
const FORMAT: u32 = 1;

/// No field is optional, so that formats that do not describe themselves can hold it too.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Problem", deny_unknown_fields)]
struct Stored {
    #[serde(deserialize_with = "known_format")]
    format: u32,
    name: String,
    sense: Sense,
    constant: String,
    variables: Vec<Variable>,
    rows: Vec<Row>,
    hessian: Vec<Entry>,
    matrix: Vec<Entry>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Variable {
    name: String,
    cost: String,
    lower: String,
    upper: String,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Row {
    name: String,
    lower: String,
    upper: String,
}

/// A matrix entry is stored as its row, its column and its value.
type Entry = (usize, usize, String);

/// Refuses another version at once, before its other fields can cause a less helpful error.
fn known_format<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u32, D::Error> {
    check_format(u32::deserialize(deserializer)?, FORMAT)
}

/// Writes format 1, in which every number is an exact string. In JSON:
///
/// ```
/// let text = r#"{
///     "format": 1, "name": "example", "sense": "minimize", "constant": "0",
///     "variables": [
///         { "name": "x", "cost": "-1/10", "lower": "0", "upper": "inf" },
///         { "name": "y", "cost": "-1/3", "lower": "-inf", "upper": "2" }
///     ],
///     "rows": [{ "name": "budget", "lower": "-inf", "upper": "1" }],
///     "hessian": [[0, 0, "4"], [0, 1, "1"], [1, 1, "2"]],
///     "matrix": [[0, 0, "1"], [0, 1, "1"]]
/// }"#;
/// let problem: qprefine::Problem = serde_json::from_str(text)?;
/// assert_eq!(serde_json::to_value(&problem)?, text.parse::<serde_json::Value>()?);
/// # Ok::<(), serde_json::Error>(())
/// ```
///
/// `hessian` is the upper triangle of `Q` and `matrix` is `A`, as `[row, column, value]` with
/// indices from 0. No finite number counts as infinite. A number of more than 100,000 characters
/// is an error, since it could not be read back.
impl Serialize for Problem {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Stored::new(self).map_err(ser::Error::custom)?.serialize(serializer)
    }
}

/// Reads what `Serialize` writes. Every field is required and no other is allowed. The data is
/// read and checked as by a [`Builder`](super::Builder), so numbers may be decimals too.
impl<'de> Deserialize<'de> for Problem {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Stored::deserialize(deserializer)?.build().map_err(de::Error::custom)
    }
}

impl Stored {
    fn new(problem: &Problem) -> Result<Self, NumberError> {
        let mut variables = Vec::new();
        for (j, name) in problem.variable_names.iter().cloned().enumerate() {
            let (lower, upper) = sides(&problem.variable_bounds[j])?;
            variables.push(Variable { name, cost: text(&problem.cost[j])?, lower, upper });
        }
        let mut rows = Vec::new();
        for (name, bounds) in problem.row_names.iter().cloned().zip(&problem.row_bounds) {
            let (lower, upper) = sides(bounds)?;
            rows.push(Row { name, lower, upper });
        }
        Ok(Self {
            format: FORMAT,
            name: problem.name.clone(),
            sense: problem.sense,
            constant: text(&problem.constant)?,
            variables,
            rows,
            hessian: entries(&problem.hessian)?,
            matrix: entries(&problem.matrix)?,
        })
    }

    fn build(self) -> Result<Problem, BuildError> {
        let number_parser = NumberParser::new(MAX_LENGTH);
        let number = |text: &str| Number(Value::from_text(text, &number_parser));
        let entry = |(i, j, value): Entry| (i, j, number(&value));
        let (variables, rows) = (self.variables.iter(), self.rows.iter());
        Problem::builder(variables.len())
            .name(self.name)
            .sense(self.sense)
            .constant(number(&self.constant))
            .variable_names(variables.clone().map(|variable| &variable.name))
            .cost(variables.clone().map(|variable| number(&variable.cost)))
            .bounds(
                variables.clone().map(|variable| number(&variable.lower)),
                variables.map(|variable| number(&variable.upper)),
            )
            .sparse_hessian(self.hessian.into_iter().map(entry))
            .row_names(rows.clone().map(|row| &row.name))
            .sparse_rows(
                self.matrix.into_iter().map(entry),
                rows.clone().map(|row| number(&row.lower)),
                rows.map(|row| number(&row.upper)),
            )
            .build()
    }
}

fn text(value: &Rational) -> Result<String, NumberError> {
    let text = value.to_string();
    if text.len() > MAX_LENGTH { Err(NumberError::TooLong { limit: MAX_LENGTH }) } else { Ok(text) }
}

fn sides(bounds: &Bounds) -> Result<(String, String), NumberError> {
    let side = |side: &Option<Rational>, absent: &str| side.as_ref().map_or_else(|| Ok(absent.into()), text);
    Ok((side(&bounds.lower, "-inf")?, side(&bounds.upper, "inf")?))
}

fn entries(matrix: &SparseMatrix<Rational>) -> Result<Vec<Entry>, NumberError> {
    matrix.entries().map(|(i, j, value)| Ok((i, j, text(value)?))).collect()
}
