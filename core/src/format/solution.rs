//! Solution files: JSON in which every number is a string, so that none passes through a float.

use std::collections::HashMap;
use std::fmt;
use std::io::{self, BufReader, BufWriter, Read, Write};

use num_traits::{One, Signed, Zero};
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::certificate::{Certificate, Convexity, Point, Solution, Status};
use crate::problem::Problem;
use crate::refine::Violations;
use crate::scalar::decimal::{Allowance, to_decimal_above};
use crate::scalar::{Integer, Rational, common_denominator};

/// The version of the format that this release writes.
const FORMAT: u32 = 1;

/// The most characters in one number: some hundred times the longest answer that has been lifted.
const MAX_NUMBER_LENGTH: usize = 50_000_000;

/// Why a solution file cannot be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SolutionFileError {
    /// The file is not JSON of the right shape, or cannot be read. The text gives the line.
    #[error("{0}")]
    Syntax(String),
    /// The file names a variable or row that the problem does not have.
    #[error("`{vector}` has an entry for `{name}`, which the problem does not have")]
    UnknownName {
        /// The key of the vector.
        vector: &'static str,
        /// The name.
        name: String,
    },
    /// The file gives an entry twice.
    #[error("`{vector}` has two entries for `{name}`")]
    RepeatedName {
        /// The key of the vector.
        vector: &'static str,
        /// The name.
        name: String,
    },
}

#[derive(Serialize)]
struct Written<'a> {
    format: u32,
    status: Status,
    convexity: Convexity,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    objective: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    violation: Option<Violations<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    denominator: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    x: Option<Named<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    y: Option<Named<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    ray: Option<Named<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    direction: Option<Named<'a>>,
}

/// The nonzero entries of a vector by name, turned into text one at a time.
struct Named<'a>(&'a [String], &'a [Integer]);

impl Serialize for Named<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let entries = self.0.iter().zip(self.1).filter(|(_, value)| !value.is_zero());
        serializer.collect_map(entries.map(|(name, value)| (name, value.to_string())))
    }
}

/// Writes a solution of `problem`, streaming its vectors.
pub fn write_solution(problem: &Problem, solution: &Solution, out: impl Write) -> io::Result<()> {
    let point = solution.point();
    if point.is_some_and(|point| (point.x.len(), point.y.len()) != (problem.variables(), problem.rows())) {
        return Err(io::Error::new(io::ErrorKind::InvalidInput, "the solution belongs to another problem"));
    }
    let file = Written {
        format: FORMAT,
        status: solution.status(),
        convexity: solution.convexity(),
        reason: solution.reason(),
        objective: solution.objective().map(Rational::to_string),
        violation: solution.violations().map(|all| all.map(|violation| to_decimal_above(violation, 4))),
        denominator: point.map(|point| point.denominator.to_string()),
        x: point.map(|point| Named(problem.variable_names(), &point.x)),
        y: point.map(|point| Named(problem.row_names(), &point.y)),
        ray: solution.ray().map(|ray| Named(problem.variable_names(), ray)),
        direction: solution.direction().map(|direction| Named(problem.variable_names(), direction)),
    };
    let mut out = BufWriter::new(out);
    serde_json::to_writer_pretty(&mut out, &file)?;
    writeln!(out)?;
    out.flush()
}

#[derive(Deserialize)]
struct Stored {
    #[serde(rename = "format")]
    _format: Version,
    status: Status,
    convexity: Option<Convexity>,
    objective: Option<Number>,
    violation: Option<Violations<Number>>,
    denominator: Option<Number>,
    #[serde(default)]
    x: Entries,
    #[serde(default)]
    y: Entries,
    ray: Option<Entries>,
    direction: Option<Entries>,
}

#[derive(Deserialize)]
#[serde(try_from = "u32")]
struct Version;

impl TryFrom<u32> for Version {
    type Error = String;

    fn try_from(version: u32) -> Result<Self, String> {
        (version == FORMAT)
            .then_some(Self)
            .ok_or_else(|| format!("format {version} is unknown: this release reads format {FORMAT}"))
    }
}

#[derive(Deserialize)]
#[serde(try_from = "String")]
struct Number(Rational);

impl TryFrom<String> for Number {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        Allowance::new(MAX_NUMBER_LENGTH).parse(&text).map(Self).map_err(|error| error.to_string())
    }
}

/// A JSON object as a list, because a map would hide a repeated key.
#[derive(Default)]
struct Entries(Vec<(String, Number)>);

impl<'de> Deserialize<'de> for Entries {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Entries {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object from names to numbers in quotes")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}

impl Entries {
    fn values(&self) -> impl Iterator<Item = &Rational> {
        self.0.iter().map(|(_, number)| &number.0)
    }

    /// The entries in the order of `names`, each times `factor`, which clears its denominator.
    fn arrange(
        self,
        vector: &'static str,
        names: &[String],
        factor: &Integer,
    ) -> Result<Vec<Integer>, SolutionFileError> {
        let places: HashMap<&str, usize> = names.iter().map(String::as_str).zip(0..).collect();
        let mut values = vec![None; names.len()];
        for (name, Number(value)) in self.0 {
            let Some(&place) = places.get(name.as_str()) else {
                return Err(SolutionFileError::UnknownName { vector, name });
            };
            if values[place].replace(value.numer() * (factor / value.denom())).is_some() {
                return Err(SolutionFileError::RepeatedName { vector, name });
            }
        }
        Ok(values.into_iter().map(Option::unwrap_or_default).collect())
    }
}

/// Reads what a solution file claims of `problem`. Pass it to [`verify`](crate::verify) to check it.
pub fn read_solution(problem: &Problem, input: impl Read) -> Result<Certificate, SolutionFileError> {
    let stored: Stored = serde_json::from_reader(BufReader::new(input))
        .map_err(|error| SolutionFileError::Syntax(error.to_string()))?;
    let divisor = stored.denominator.map_or_else(Rational::one, |number| number.0);
    if !divisor.is_positive() {
        return Err(SolutionFileError::Syntax("`denominator` must be positive".into()));
    }
    let common = common_denominator(stored.x.values().chain(stored.y.values()));
    let factor = &common * divisor.denom();
    let point = Point {
        x: stored.x.arrange("x", problem.variable_names(), &factor)?,
        y: stored.y.arrange("y", problem.row_names(), &factor)?,
        denominator: common * divisor.numer(),
    };
    // The length of a direction means nothing, so it need not share the point's denominator.
    let integral = |vector: &'static str, entries: Entries| {
        let factor = common_denominator(entries.values());
        entries.arrange(vector, problem.variable_names(), &factor)
    };
    Ok(Certificate {
        ray: stored.ray.map(|ray| integral("ray", ray)).transpose()?,
        direction: stored.direction.map(|direction| integral("direction", direction)).transpose()?,
        objective: stored.objective.map(|number| number.0),
        violations: stored.violation.map(|all| all.map(|number| number.0.clone())),
        convexity: stored.convexity.unwrap_or(Convexity::Unproved),
        ..Certificate::new(stored.status, point)
    })
}
