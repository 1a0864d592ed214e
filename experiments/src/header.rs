//! The version of a stored file. It is read first, since a later format may have other keys.

use serde::Deserialize;

#[derive(Deserialize)]
pub(crate) struct Header {
    format: u32,
}

impl Header {
    /// Refuses any version but the `known` one.
    pub(crate) fn require(self, known: u32) -> Result<(), String> {
        if self.format == known {
            return Ok(());
        }
        Err(format!("format {} is unknown: this release reads format {known}", self.format))
    }
}
