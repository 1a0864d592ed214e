//! Answers as JSON: our solution files, Gurobi's, and objects with `x` and `y`.
//!
//! Numbers stay text until they are read exactly, so that none passes through a float.

use std::borrow::Cow;
use std::fmt;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::listed::drop_gurobis_slacks;
use super::source::{Entry, Missing, Owner, Source, no_point};
use crate::certificate::Status;
use crate::format::diagnostics::{Fault, ReadErrorKind, refuse};
use crate::format::read_solution;
use crate::{Candidate, Integer, Rational};

/// An object's keys, with the text of their values. Unlike a map, it keeps a repeated key.
struct Members<'a>(Vec<Entry<'a>>);

impl<'de> Deserialize<'de> for Members<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Members(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Members<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some((key, value)) = map.next_entry::<String, &RawValue>()? {
            self.0.push((key.into(), value.get()));
        }
        Ok(self)
    }
}

impl<'a> Members<'a> {
    /// The value under a key, unless that is absent or `null`.
    fn get(&self, source: &Source, key: &str) -> Result<Option<&'a str>, Fault> {
        let mut values = self.0.iter().filter(|(name, _)| name == key).map(|&(_, value)| value);
        match (values.next(), values.next()) {
            (Some(first), Some(second)) => {
                Err(Fault::repeated(&format!("`{key}`"), source.line(first), source.line(second)))
            }
            (value, _) => Ok(value.filter(|&value| value != "null")),
        }
    }
}

pub(super) fn read(source: &Source) -> Result<Candidate, Fault> {
    let file: Members = parse(source, source.text)?;
    let status = file.get(source, "status")?;
    let has_version = file.get(source, "format")?.is_some_and(|format| format.parse::<u64>().is_ok());
    if has_version && status.is_some() {
        return ours(source);
    }
    if file.get(source, "SolutionInfo")?.is_some() {
        return gurobis(source, &file);
    }
    let Some(x) = file.get(source, "x")? else {
        return Err(match status {
            Some(status) => no_point(unquoted(status)),
            None => Fault::new(ReadErrorKind::Syntax, "the JSON object has no `x`".into()),
        });
    };
    if file.get(source, "denominator")?.is_some() {
        refuse!(
            Ambiguous,
            "`denominator` belongs to a solution file of qprefine, which needs `format` and `status`"
        );
    }
    let x = vector(source, Owner::Variable, x)?;
    Ok(Candidate::new(x, file.get(source, "y")?.map(|y| vector(source, Owner::Row, y)).transpose()?))
}

/// Parses a part of the text.
fn parse<'a, T: Deserialize<'a>>(source: &Source, part: &'a str) -> Result<T, Fault> {
    serde_json::from_str(part).or_else(|error| {
        let (line, message) = (source.line(part) + error.line().saturating_sub(1), error.to_string());
        let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
        let text = part.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
        let rest = text.get(error.column().saturating_sub(1)..).unwrap_or_default();
        // Python writes these words, although JSON does not have them.
        if let Some(word) = ["NaN", "Infinity"].iter().find(|&word| rest.starts_with(word)) {
            refuse!(at line, Number, "{word} in column {} is not a finite number", error.column());
        }
        refuse!(at line, Syntax, "the JSON cannot be read: {cause}")
    })
}

fn unquoted(value: &str) -> &str {
    value.trim_matches('"')
}

fn vector(source: &Source, owner: Owner, value: &str) -> Result<Vec<Rational>, Fault> {
    if value.starts_with('[') {
        let items: Vec<&RawValue> = parse(source, value)?;
        return source.by_position(owner, &items.iter().map(|item| unquoted(item.get())).collect::<Vec<_>>());
    }
    if !value.starts_with('{') {
        refuse!(at source.line(value), Syntax, "`x` and `y` must be lists of numbers, or maps from names to numbers");
    }
    let Members(mut entries) = parse(source, value)?;
    entries.iter_mut().for_each(|(_, number)| *number = unquoted(number));
    source.by_name(owner, &entries, Missing::Refused)
}

fn ours(source: &Source) -> Result<Candidate, Fault> {
    let certificate = read_solution(source.problem, source.text.as_bytes())
        .map_err(|error| Fault::new(ReadErrorKind::Syntax, error.to_string()))?;
    let (status, point) = (certificate.status, certificate.point);
    if matches!(status, Status::Infeasible | Status::Undecided) {
        return Err(no_point(&status.to_string()));
    }
    let divided = |numerators: Vec<Integer>| -> Vec<Rational> {
        numerators.into_iter().map(|numerator| Rational::new(numerator, point.denominator.clone())).collect()
    };
    Ok(Candidate::new(divided(point.x), (status != Status::Unbounded).then(|| divided(point.y))))
}

/// Gurobi leaves out the variables at zero, and the multipliers, unless `JSONSolDetail` is 1.
fn gurobis<'a>(source: &Source, file: &Members<'a>) -> Result<Candidate, Fault> {
    let entries = |list: &str, name: &str, number: &str| -> Result<Vec<Entry<'a>>, Fault> {
        let Some(items) = file.get(source, list)? else { return Ok(Vec::new()) };
        let mut entries = Vec::new();
        for item in parse::<Vec<&RawValue>>(source, items)? {
            let members: Members = parse(source, item.get())?;
            let Some(name) = members.get(source, name)? else {
                refuse!(at source.line(item.get()), Syntax, "an item of `{list}` has no `{name}`; write the file without tags");
            };
            let name = Cow::from(parse::<String>(source, name)?);
            entries.extend(members.get(source, number)?.map(|number| (name, unquoted(number))));
        }
        Ok(entries)
    };
    if file.get(source, "Vars")?.is_none() {
        refuse!(Unsupported, "the file holds no point: it has no `Vars`");
    }
    let mut x = entries("Vars", "VarName", "X")?;
    drop_gurobis_slacks(source, &mut x);
    let y = source.multipliers(&entries("Constrs", "ConstrName", "Pi")?)?;
    Ok(Candidate::new(source.by_name(Owner::Variable, &x, Missing::Zero)?, y))
}
