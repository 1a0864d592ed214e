//! Reads a solution file.
//!
//! Real files reach gigabytes, so they are streamed: each name is looked up and each number is
//! converted as it arrives, and neither the text nor more entries than the problem has are kept.

use std::cell::Cell;
use std::collections::HashMap;
use std::fmt;
use std::io::{BufReader, Read};
use std::sync::Arc;

use num_integer::Integer as _;
use num_traits::{One, Signed, Zero};
use serde::Deserializer;
use serde::de::{DeserializeSeed, Error, IgnoredAny, MapAccess, Visitor};

use super::bounded::Bounded;
use super::nearby::NearbyReader;
use super::{FORMAT, SolutionFileError, WrittenEnclosure};
use crate::certificate::convexity::ConvexityWitness;
use crate::certificate::enclosure::{Enclosure, EnclosureWitness};
use crate::certificate::{Certificate, Convexity, Nearby, Point, Status, Violations};
use crate::format::text;
use crate::message::{check_format, quoted};
use crate::problem::Problem;
use crate::scalar::decimal::NumberParser;
use crate::scalar::{Integer, Rational};

/// The most characters in one number: some hundred times the longest answer that has been lifted.
const MAX_NUMBER_LENGTH: usize = 50_000_000;

/// The most bytes in a file.
const MAX_FILE: u64 = 1 << 36;

/// Over one denominator, `n` fractions with coprime ones take `n` times the room. Entries may grow
/// to this multiple of their size, and by [`SPARE_BITS`] more.
const MAX_GROWTH: u64 = 16;
const SPARE_BITS: u64 = 1 << 30;

const NUMBER: &str = "a number in quotes, such as \"1/3\"";
const BY_VARIABLE: &str = "an object from names of variables to numbers in quotes";
const WITNESS: &str = "an object as `solve` writes it";

/// Each key that is read, and what it takes.
const KEYS: &[(&str, &str)] = &[
    ("format", "the number 1, without quotes"),
    ("status", "a word in quotes, such as \"optimal\""),
    ("convexity", "a word in quotes, such as \"proved\""),
    ("objective", NUMBER),
    ("denominator", NUMBER),
    ("violation", "an object with the numbers `primal`, `dual` and `complementarity` in quotes"),
    ("x", BY_VARIABLE),
    ("y", "an object from names of rows to numbers in quotes"),
    ("ray", BY_VARIABLE),
    ("direction", BY_VARIABLE),
    ("enclosure", "an object with the numbers `lower` and `upper` in quotes"),
    ("convexity_witness", WITNESS),
    ("enclosure_witness", WITNESS),
    ("nearby", "an object with the number `size` in quotes, and amounts by name"),
];

/// Reads what a solution file claims of `problem`. Pass it to [`verify`](crate::verify()) to check it.
pub fn read_solution(problem: &Problem, mut input: impl Read) -> Result<Certificate, SolutionFileError> {
    read_from(problem, &mut input)
}

/// The part of [`read_solution`] that is compiled once, and not for each type of input.
fn read_from(problem: &Problem, input: &mut dyn Read) -> Result<Certificate, SolutionFileError> {
    let reader = Reader {
        problem,
        number_parser: NumberParser::new(MAX_NUMBER_LENGTH),
        fault: Cell::new(None),
        key: Cell::new(None),
    };
    let input = text::plain_utf8(input).map_err(|fault| SolutionFileError::Syntax(fault.message))?;
    let input = Bounded::new(input, MAX_NUMBER_LENGTH, MAX_FILE);
    let mut json = serde_json::Deserializer::from_reader(BufReader::new(input));
    let content = json.deserialize_map(&reader).and_then(|content| json.end().map(|()| content));
    let (status, stored) = content.map_err(|error| reader.explain(&error))?;

    let (divisor, multiplier) = stored.denominator.unwrap_or_else(Rational::one).into_raw();
    if !divisor.is_positive() {
        return Err(SolutionFileError::Syntax("`denominator` must be positive".into()));
    }
    let x = stored.x.unwrap_or_else(|| vec![None; problem.variables()]);
    let y = stored.y.unwrap_or_else(|| vec![None; problem.rows()]);
    let common = common_denominator(x.iter().chain(&y).flatten(), &multiplier)?;
    let factor = &common * multiplier;
    let point = Point { x: times(x, &factor), y: times(y, &factor), denominator: common * divisor };
    // The length of a direction means nothing, so it need not share the point's denominator.
    let integral = |vector: Entries| {
        common_denominator(vector.iter().flatten(), &Integer::one()).map(|common| times(vector, &common))
    };
    Ok(Certificate {
        ray: stored.ray.map(integral).transpose()?,
        direction: stored.direction.map(integral).transpose()?,
        nearby: stored.nearby,
        enclosure: stored.enclosure,
        convexity_witness: stored.convexity_witness.map(Arc::new),
        enclosure_witness: stored.enclosure_witness,
        objective: stored.objective,
        violations: stored.violation,
        convexity: stored.convexity.unwrap_or(Convexity::Unproved),
        ..Certificate::new(status, point)
    })
}

/// A vector in the problem's order, with `None` for an entry that the file leaves out.
pub(super) type Entries = Vec<Option<Rational>>;

/// Whether the entries have room to be brought over their common denominator.
pub(in crate::format) fn have_room<'a>(entries: impl Iterator<Item = &'a Rational>) -> bool {
    common_denominator(entries, &Integer::one()).is_ok()
}

/// The least common denominator, if the entries have room to be multiplied by it and `multiplier`.
fn common_denominator<'a>(
    entries: impl Iterator<Item = &'a Rational>,
    multiplier: &Integer,
) -> Result<Integer, SolutionFileError> {
    let nonzeros: Vec<_> = entries.filter(|value| !value.is_zero()).collect();
    let size: u64 = nonzeros.iter().map(|value| (value.numer().bits() + value.denom().bits()) as u64).sum();
    let room = (SPARE_BITS + MAX_GROWTH * size) / nonzeros.len().max(1) as u64;
    let (mut common, extra) = (Integer::one(), multiplier.bits());
    for value in nonzeros {
        if !common.is_multiple_of(value.denom()) {
            common = common.lcm(value.denom());
        }
        if (common.bits() + extra) as u64 > room {
            return Err(SolutionFileError::Denominators);
        }
    }
    Ok(common)
}

/// The entries times `factor`, which clears their denominators.
fn times(entries: Entries, factor: &Integer) -> Vec<Integer> {
    let scale = |(numerator, denominator): (Integer, Integer)| numerator * (factor / denominator);
    let nonzeros = entries.into_iter().map(|entry| entry.filter(|value| !value.is_zero()));
    nonzeros.map(|entry| entry.map(Rational::into_raw).map(scale).unwrap_or_default()).collect()
}

/// The optional parts of a file.
#[derive(Default)]
pub(super) struct Stored {
    convexity: Option<Convexity>,
    objective: Option<Rational>,
    violation: Option<Violations<Rational>>,
    denominator: Option<Rational>,
    x: Option<Entries>,
    y: Option<Entries>,
    ray: Option<Entries>,
    direction: Option<Entries>,
    nearby: Option<Nearby>,
    enclosure: Option<Enclosure>,
    convexity_witness: Option<ConvexityWitness>,
    enclosure_witness: Option<EnclosureWitness>,
}

pub(super) struct Reader<'a> {
    pub(super) problem: &'a Problem,
    number_parser: NumberParser,
    /// The cause of a failure, where serde's text would lose its type.
    fault: Cell<Option<SolutionFileError>>,
    /// The entry of [`KEYS`] whose value is being read.
    key: Cell<Option<(&'static str, &'static str)>>,
}

impl Reader<'_> {
    pub(super) fn number<E: Error>(&self, text: String) -> Result<Rational, E> {
        self.number_parser.parse(&text).map_err(E::custom)
    }

    fn violations<E: Error>(&self, texts: Violations<String>) -> Result<Violations<Rational>, E> {
        Ok(Violations {
            primal: self.number(texts.primal)?,
            dual: self.number(texts.dual)?,
            complementarity: self.number(texts.complementarity)?,
        })
    }

    fn enclosure<E: Error>(&self, texts: WrittenEnclosure) -> Result<Enclosure, E> {
        Ok(Enclosure {
            lower: self.number(texts.lower)?,
            upper: self.number(texts.upper)?,
            radius: texts.radius.map(|text| self.number(text)).transpose()?,
        })
    }

    /// Adds to an error the key at which it arose, and what that takes.
    fn explain(&self, error: &serde_json::Error) -> SolutionFileError {
        self.fault.take().unwrap_or_else(|| {
            SolutionFileError::Syntax(match self.key.get() {
                Some((key, expected)) => format!("in `{key}`, which takes {expected}: {error}"),
                None => error.to_string(),
            })
        })
    }

    fn fail<E: Error>(&self, fault: SolutionFileError) -> E {
        let error = E::custom(&fault);
        self.fault.set(Some(fault));
        error
    }
}

impl<'de> Visitor<'de> for &Reader<'_> {
    type Value = (Status, Stored);

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object with `format` and `status`")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let (mut format, mut status, mut stored, mut seen) = (None, None, Stored::default(), Vec::new());
        let number = |text: Option<String>| text.map(|text| self.number(text)).transpose();
        let vector = |key, names| Vector { reader: self, key, names };
        let (variables, rows) = (self.problem.variable_names(), self.problem.row_names());
        while let Some(key) = map.next_key::<String>()? {
            if seen.contains(&key) {
                return Err(Error::custom(format_args!("`{key}` is given twice")));
            }
            self.key.set(KEYS.iter().copied().find(|&(known, _)| known == key));
            match key.as_str() {
                "format" => format = Some(check_format(map.next_value()?, FORMAT)?),
                "status" => status = Some(map.next_value()?),
                "convexity" => stored.convexity = map.next_value()?,
                "objective" => stored.objective = number(map.next_value()?)?,
                "denominator" => stored.denominator = number(map.next_value()?)?,
                "violation" => {
                    let texts: Option<_> = map.next_value()?;
                    stored.violation = texts.map(|texts| self.violations(texts)).transpose()?;
                }
                "x" => stored.x = map.next_value_seed(vector("x", variables))?,
                "y" => stored.y = map.next_value_seed(vector("y", rows))?,
                "ray" => stored.ray = map.next_value_seed(vector("ray", variables))?,
                "direction" => stored.direction = map.next_value_seed(vector("direction", variables))?,
                "enclosure" => {
                    let texts: Option<_> = map.next_value()?;
                    stored.enclosure = texts.map(|texts| self.enclosure(texts)).transpose()?;
                }
                "convexity_witness" => stored.convexity_witness = map.next_value()?,
                "enclosure_witness" => stored.enclosure_witness = map.next_value()?,
                "nearby" => stored.nearby = map.next_value_seed(NearbyReader(self))?,
                _ => {
                    map.next_value::<IgnoredAny>()?;
                    continue;
                }
            }
            self.key.set(None);
            seen.push(key);
        }
        let missing = |key, example| {
            Error::custom(format_args!("the key `{key}` is missing, as in \"{key}\": {example}"))
        };
        format.ok_or_else(|| missing("format", "1"))?;
        Ok((status.ok_or_else(|| missing("status", "\"optimal\""))?, stored))
    }
}

/// Reads the vector under `key`, whose entries have these names.
pub(super) struct Vector<'a> {
    pub(super) reader: &'a Reader<'a>,
    pub(super) key: &'static str,
    pub(super) names: &'a [String],
}

impl<'de> DeserializeSeed<'de> for Vector<'_> {
    type Value = Option<Entries>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Vector<'_> {
    type Value = Option<Entries>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object from names to numbers in quotes")
    }

    fn visit_unit<E>(self) -> Result<Self::Value, E> {
        Ok(None)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let Self { reader, key: vector, names } = self;
        let places: HashMap<&str, usize> = names.iter().map(String::as_str).zip(0..).collect();
        let mut entries = vec![None; names.len()];
        while let Some(name) = map.next_key::<String>()? {
            let Some(&place) = places.get(name.as_str()) else {
                return Err(reader.fail(SolutionFileError::UnknownName { vector, name }));
            };
            let value = map.next_value().and_then(|text| reader.number(text));
            let value =
                value.map_err(|error| Error::custom(format_args!("entry {}: {error}", quoted(&name))))?;
            if entries[place].replace(value).is_some() {
                return Err(reader.fail(SolutionFileError::RepeatedName { vector, name }));
            }
        }
        Ok(Some(entries))
    }
}
