//! Reads the key `nearby` of a solution file.

use std::fmt;

use serde::Deserializer;
use serde::de::{DeserializeSeed, Error, MapAccess, Visitor};

use super::read::{Reader, Vector};
use crate::certificate::Nearby;
use crate::scalar::Rational;

const KEYS: &[&str] = &["size", "diagonal", "rows", "bounds"];

pub(super) struct NearbyReader<'a>(pub(super) &'a Reader<'a>);

impl<'de> DeserializeSeed<'de> for NearbyReader<'_> {
    type Value = Option<Nearby>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for NearbyReader<'_> {
    type Value = Option<Nearby>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("for `nearby`, an object with `size`, `diagonal`, `rows` and `bounds`")
    }

    fn visit_unit<E>(self) -> Result<Self::Value, E> {
        Ok(None)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let (reader, problem) = (self.0, self.0.problem);
        let (mut nearby, mut seen) = (Nearby::new(problem, Rational::default()), Vec::new());
        while let Some(key) = map.next_key::<String>()? {
            // A change of a kind that we do not know cannot be skipped: it would be another problem.
            let key =
                *KEYS.iter().find(|&&known| known == key).ok_or_else(|| Error::unknown_field(&key, KEYS))?;
            if seen.contains(&key) {
                return Err(Error::duplicate_field(key));
            }
            seen.push(key);
            let (amounts, names) = match key {
                "diagonal" => (&mut nearby.diagonal, problem.variable_names()),
                "rows" => (&mut nearby.rows, problem.row_names()),
                "bounds" => (&mut nearby.bounds, problem.variable_names()),
                _ => {
                    nearby.size = reader.number(map.next_value()?)?;
                    continue;
                }
            };
            if let Some(entries) = map.next_value_seed(Vector { reader, key, names })? {
                *amounts = entries.into_iter().map(Option::unwrap_or_default).collect();
            }
        }
        if seen.contains(&"size") { Ok(Some(nearby)) } else { Err(Error::missing_field("size")) }
    }
}
