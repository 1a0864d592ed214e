//! Takes binary input apart, without trusting any length that it states.

use std::io::Read;

use crate::format::diagnostics::{Fault, ReadErrorKind, refuse};
use crate::format::text::LIMITS;

/// The bytes that are still to be read.
pub(super) struct Bytes<'a>(pub(super) &'a [u8]);

impl<'a> Bytes<'a> {
    pub(super) fn take(&mut self, count: usize) -> Result<&'a [u8], Fault> {
        let Some((taken, rest)) = self.0.split_at_checked(count) else {
            refuse!(Truncated, "the data is cut short; fetch or write the file again");
        };
        self.0 = rest;
        Ok(taken)
    }

    /// Takes an unsigned integer of `width` bytes, the lowest first.
    pub(super) fn number(&mut self, width: usize) -> Result<usize, Fault> {
        Ok(usize::try_from(unsigned(self.take(width)?, false)).unwrap_or(usize::MAX))
    }

    /// Takes a length of `width` bytes, and then that many.
    pub(super) fn counted(&mut self, width: usize) -> Result<&'a [u8], Fault> {
        let count = self.number(width)?;
        self.take(count)
    }
}

/// The value of up to eight bytes.
pub(super) fn unsigned(bytes: &[u8], is_big_endian: bool) -> u64 {
    let append = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
    if is_big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) }
}

/// Holds the parts of a file, decompressed and taken together, to the limit on a file's size.
pub(super) struct Unpacker {
    room: usize,
}

impl Unpacker {
    pub(super) fn new() -> Self {
        Self { room: LIMITS.file }
    }

    /// Refuses a part of this size if there is no room for it.
    pub(super) fn admit(&self, size: usize) -> Result<(), Fault> {
        if size > self.room {
            refuse!(Limit, "a file may have at most {} bytes once decompressed", LIMITS.file);
        }
        Ok(())
    }

    pub(super) fn take(&mut self, input: impl Read) -> Result<Vec<u8>, Fault> {
        let mut bytes = Vec::new();
        input.take(self.room as u64 + 1).read_to_end(&mut bytes)?;
        self.admit(bytes.len())?;
        self.room -= bytes.len();
        Ok(bytes)
    }
}

#[cfg(test)]
mod tests {
    use std::io::repeat;

    use super::*;

    #[test]
    fn the_parts_share_one_limit() {
        let mut unpacker = Unpacker { room: 10 };
        assert_eq!(unpacker.take(&[7; 6][..]).unwrap(), [7; 6]);
        assert_eq!(unpacker.take(&[7; 5][..]).unwrap_err().kind, ReadErrorKind::Limit);
        assert_eq!(unpacker.take(repeat(0)).unwrap_err().kind, ReadErrorKind::Limit);
    }
}
