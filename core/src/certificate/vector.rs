//! The sparse integer vectors that witnesses hold.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::scalar::Integer;
use crate::scalar::decimal::NumberParser;

/// The most digits in an entry.
const MAX_LENGTH: usize = 10_000_000;

/// Pairs of an index and a value. A file holds them as `[index, "value"]`.
///
/// One that was read may repeat an index or name one out of range, which its check must allow for.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct SparseVector(pub(crate) Vec<(usize, Integer)>);

impl Serialize for SparseVector {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(|(index, value)| (index, value.to_string())))
    }
}

impl<'de> Deserialize<'de> for SparseVector {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let parser = NumberParser::new(MAX_LENGTH);
        let integer = |(index, text): (usize, String)| {
            if !text.strip_prefix('-').unwrap_or(&text).bytes().all(|byte| byte.is_ascii_digit()) {
                return Err(Error::custom("an entry of a witness must be an integer in quotes"));
            }
            Ok((index, parser.parse(&text).map_err(Error::custom)?.into_raw().0))
        };
        Vec::deserialize(deserializer)?.into_iter().map(integer).collect::<Result<_, _>>().map(Self)
    }
}
