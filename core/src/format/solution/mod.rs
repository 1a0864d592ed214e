//! Solution files: JSON in which every number is a string, so that none passes through a float.

mod bounded;
mod nearby;
mod read;
mod values;

use std::io::{self, BufWriter, Write};

use num_traits::Zero;
use rayon::prelude::*;
use serde::{Deserialize, Serialize, Serializer};
use serde_json::value::{RawValue, to_raw_value};

use crate::certificate::{Convexity, Solution, Status, Violations};
use crate::message::quoted;
use crate::problem::Problem;
use crate::scalar::decimal::to_file_text;
use crate::scalar::{Integer, Rational, parse_rational, to_decimal_above};
pub(super) use read::have_room;
pub use read::read_solution;
pub use values::{spreadsheet_text, write_values};

/// The version of the format that this release writes.
const FORMAT: u32 = 1;

/// Why a solution file cannot be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SolutionFileError {
    /// The file is not UTF-8 JSON of the right shape, passes a limit on size, or cannot be read.
    #[error("{0}")]
    Syntax(String),
    /// The file names a variable or row that the problem does not have.
    #[error("`{vector}` has an entry for {}, which the problem does not have", quoted(name))]
    #[non_exhaustive]
    UnknownName {
        /// The key of the vector.
        vector: &'static str,
        /// The name.
        name: String,
    },
    /// The file gives an entry twice.
    #[error("`{vector}` has two entries for {}", quoted(name))]
    #[non_exhaustive]
    RepeatedName {
        /// The key of the vector.
        vector: &'static str,
        /// The name.
        name: String,
    },
    /// Over their common denominator the entries would be far larger than the file.
    #[error(
        "over their common denominator the entries would take 128 MiB more than 16 times their size; \
         write them as integers with one `denominator`"
    )]
    Denominators,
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
    enclosure: Option<WrittenEnclosure>,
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
    #[serde(skip_serializing_if = "Option::is_none")]
    nearby: Option<WrittenNearby<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    convexity_witness: Option<Box<RawValue>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    enclosure_witness: Option<Box<RawValue>>,
}

/// The key `enclosure`, which is also read.
#[derive(Serialize, Deserialize)]
#[serde(expecting = "for `enclosure`, an object with `lower` and `upper` in quotes")]
struct WrittenEnclosure {
    lower: String,
    upper: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    radius: Option<String>,
}

#[derive(Serialize)]
struct WrittenNearby<'a> {
    size: String,
    diagonal: Amounts<'a>,
    rows: Amounts<'a>,
    bounds: Amounts<'a>,
}

/// The nonzero amounts of one kind of change, by name.
struct Amounts<'a>(&'a [String], &'a [Rational]);

impl Serialize for Amounts<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let entries = self.0.iter().zip(self.1).filter(|(_, value)| !value.is_zero());
        serializer.collect_map(entries.map(|(name, value)| (name, to_file_text(value))))
    }
}

/// About so many bits of a vector are turned into text at a time: enough for all threads, in little memory.
const BATCH_BITS: usize = 1 << 26;

/// Fewer bits than this are converted sooner than other threads would wake.
const SHARED_BITS: usize = 1 << 18;

/// The nonzero entries of a vector by name, turned into text a batch at a time.
struct Named<'a>(&'a [String], &'a [Integer]);

impl Serialize for Named<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let entries = self.0.iter().zip(self.1).filter(|(_, value)| !value.is_zero());
        let mut entries = entries.peekable();
        let batches = std::iter::from_fn(|| {
            entries.peek()?;
            let (mut batch, mut bits) = (Vec::new(), 0);
            while bits < BATCH_BITS
                && let Some(entry) = entries.next()
            {
                bits += entry.1.bits().max(64);
                batch.push(entry);
            }
            let text = |&(name, value): &(_, &Integer)| (name, value.to_string());
            let texts: Vec<(&String, String)> = if bits < SHARED_BITS {
                batch.iter().map(text).collect()
            } else {
                batch.par_iter().map(text).collect()
            };
            Some(texts)
        });
        serializer.collect_map(batches.flatten())
    }
}

fn check_shape(problem: &Problem, solution: &Solution) -> io::Result<()> {
    let shape = (problem.variables(), problem.rows());
    if solution.point().is_some_and(|point| (point.x.len(), point.y.len()) != shape) {
        return Err(io::Error::new(io::ErrorKind::InvalidInput, "the solution belongs to another problem"));
    }
    Ok(())
}

/// Writes a solution of `problem`, streaming its vectors.
pub fn write_solution(problem: &Problem, solution: &Solution, out: impl Write) -> io::Result<()> {
    check_shape(problem, solution)?;
    let point = solution.point();
    let file = Written {
        format: FORMAT,
        status: solution.status(),
        convexity: solution.convexity(),
        reason: solution.reason(),
        objective: solution.objective().map(Rational::to_string),
        violation: solution.violations().map(|all| all.map(upper_bound)),
        enclosure: solution.enclosure().map(|enclosure| WrittenEnclosure {
            lower: to_file_text(&enclosure.lower),
            upper: to_file_text(&enclosure.upper),
            radius: enclosure.radius.as_ref().map(to_file_text),
        }),
        // A witness is for programs, and takes one line.
        convexity_witness: solution.convexity_witness().map(to_raw_value).transpose()?,
        enclosure_witness: solution.enclosure_witness().map(to_raw_value).transpose()?,
        denominator: point.map(|point| point.denominator.to_string()),
        x: point.map(|point| Named(problem.variable_names(), &point.x)),
        y: point.map(|point| Named(problem.row_names(), &point.y)),
        ray: solution.ray().map(|ray| Named(problem.variable_names(), ray)),
        direction: solution.direction().map(|direction| Named(problem.variable_names(), direction)),
        nearby: solution.nearby().map(|nearby| WrittenNearby {
            size: to_file_text(&nearby.size),
            diagonal: Amounts(problem.variable_names(), &nearby.diagonal),
            rows: Amounts(problem.row_names(), &nearby.rows),
            bounds: Amounts(problem.variable_names(), &nearby.bounds),
        }),
    };
    let mut out = BufWriter::new(out);
    serde_json::to_writer_pretty(&mut out, &file)?;
    writeln!(out)?;
    out.flush()
}

/// A short upper bound on a violation, or the exact value if the exponent could not be read back.
fn upper_bound(violation: &Rational) -> String {
    let text = to_decimal_above(violation, 4);
    if parse_rational(&text).is_ok() { text } else { violation.to_string() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_vector_of_several_batches_is_written_in_order() {
        let count = 3 * BATCH_BITS / 2 / 1000;
        let names: Vec<String> = (0..count).map(|k| format!("x{k}")).collect();
        let values: Vec<Integer> = (0..count).map(|k| Integer::from(k as i64 - 9) << 1000).collect();
        let entries = names.iter().zip(&values).filter(|entry| !entry.1.is_zero());
        let entries: Vec<String> = entries.map(|(name, value)| format!("\"{name}\":\"{value}\"")).collect();
        assert!(
            serde_json::to_string(&Named(&names, &values)).unwrap() == format!("{{{}}}", entries.join(","))
        );
    }

    #[test]
    fn a_violation_of_any_size_reads_back() {
        let power = |exponent| Rational::new(1.into(), Integer::from(10).pow(exponent));
        assert_eq!(upper_bound(&power(30)), "1.000e-30");
        assert_eq!(parse_rational(&upper_bound(&power(12_000))), Ok(power(12_000)));
    }
}
