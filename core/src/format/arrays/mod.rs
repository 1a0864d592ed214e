//! Problems stored as named arrays of floats, as in qpbenchmark's test sets: NumPy's `.npz` and MATLAB's `.mat`.

mod array;
mod bytes;
mod mat;
mod npy;
mod pickle;
mod problem;
mod zip;

use std::collections::BTreeMap;
use std::io::Read;

use super::diagnostics::{Fault, ReadErrorKind, refuse};
use super::{Loaded, ReadOptions};
use crate::message::quoted;
use array::Array;
use bytes::Unpacker;

/// The arrays that can state a problem. Any other might hold constraints, so it is not passed over.
const KEYS: [&str; 13] = ["P", "q", "r", "G", "h", "A", "b", "l", "u", "lb", "ub", "n", "m"];

/// A kind of file that holds named arrays.
#[derive(Clone, Copy)]
pub(super) enum Container {
    Npz,
    Mat,
}

impl Container {
    /// The kind of a file that starts with these bytes.
    pub(super) fn of(head: &[u8]) -> Option<Self> {
        // A zip archive starts with the name of its first member.
        if head.starts_with(b"PK\x03\x04") && head.windows(4).any(|window| window == b".npy") {
            Some(Self::Npz)
        } else {
            head.starts_with(b"MATLAB 5.0 MAT").then_some(Self::Mat)
        }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Npz => "a zip of NumPy arrays (.npz)",
            Self::Mat => "a MATLAB file (.mat)",
        }
    }

    pub(super) fn read(self, input: impl Read, file: &str, options: &ReadOptions) -> Result<Loaded, Fault> {
        let arrays = Unpacker::new().take(input).and_then(|bytes| match self {
            Self::Npz => npy::read_archive(&bytes),
            Self::Mat => mat::read(&bytes),
        });
        let loaded = arrays.and_then(|arrays| problem::assemble(arrays, file, options));
        loaded.map_err(|fault| fault.within(&format!("in {}", self.name())))
    }
}

/// A file's arrays by name. Python's `None` stands for a part that the problem does not have.
#[derive(Default)]
struct Arrays(BTreeMap<&'static str, Option<Array>>);

impl Arrays {
    /// Decodes an array, unless its name is unknown or taken.
    fn insert(
        &mut self,
        name: &str,
        decode: impl FnOnce() -> Result<Option<Array>, Fault>,
    ) -> Result<(), Fault> {
        let Some(&key) = KEYS.iter().find(|&&key| key == name) else {
            refuse!(
                Unsupported,
                "the array {} is none of {}; rename or remove it, or export the problem as an MPS or LP file",
                quoted(name),
                KEYS.join(", ")
            );
        };
        if self.0.contains_key(key) {
            refuse!(Repeated, "the array `{key}` is given twice");
        }
        self.0.insert(key, decode().map_err(|fault| fault.within(&format!("the array `{key}`")))?);
        Ok(())
    }

    /// Removes an array. MATLAB's `[]` is as absent as `None`.
    fn take(&mut self, key: &str) -> Option<Array> {
        self.0.remove(key).flatten().filter(|array| array.rows > 0 && array.columns > 0)
    }
}
