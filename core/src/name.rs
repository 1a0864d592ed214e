//! One name for each variant of a plain enum: serde's, in files, in flags and in print alike.

use serde::de::DeserializeOwned;
use serde::de::value::{Error, StrDeserializer};

/// Some text is not among the names that it could be. The message lists them.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct UnknownName(pub(crate) String);

pub(crate) fn parse<T: DeserializeOwned>(name: &str, kind: &str) -> Result<T, UnknownName> {
    T::deserialize(StrDeserializer::<Error>::new(name))
        .map_err(|error| UnknownName(error.to_string().replacen("variant", kind, 1)))
}

/// Implements `Display`, and also `FromStr` if given the word by which errors call the type.
macro_rules! named {
    ($type:ty $(, $kind:literal)?) => {
        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                serde::Serialize::serialize(self, f)
            }
        }

        $(impl std::str::FromStr for $type {
            type Err = $crate::UnknownName;

            fn from_str(name: &str) -> Result<Self, Self::Err> {
                $crate::name::parse(name, $kind)
            }
        })?
    };
}

pub(crate) use named;

#[cfg(test)]
mod tests {
    use crate::scalar::Precision;

    #[test]
    fn a_name_is_padded_and_parsed_and_a_wrong_one_gets_the_choices() {
        assert_eq!(format!("{:>6}", Precision::F64x2), " f64x2");
        assert_eq!("f64x2".parse(), Ok(Precision::F64x2));
        assert_eq!("p200".parse(), Ok(Precision::P200));
        assert!(["p", "p+9", "p09", "p4097"].iter().all(|name| name.parse::<Precision>().is_err()));
        let error = "p7".parse::<Precision>().unwrap_err().to_string();
        assert_eq!(
            error,
            "unknown precision `p7`, expected one of `f16`, `bf16`, `f32`, `f64`, `f64x2`, or `p8` to `p4096`"
        );
    }
}
