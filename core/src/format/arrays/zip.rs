//! The members of a zip archive, stored or deflated, as its central directory lists them.

use std::io::Read;

use flate2::Crc;
use flate2::read::DeflateDecoder;

use super::bytes::{Bytes, Unpacker};
use crate::format::diagnostics::{Fault, ReadErrorKind, refuse};

const STORED: usize = 0;
const DEFLATED: usize = 8;

/// A file in an archive, not yet unpacked.
pub(super) struct Member<'a> {
    pub(super) name: String,
    is_encrypted: bool,
    method: usize,
    checksum: usize,
    size: usize,
    packed: &'a [u8],
}

impl Member<'_> {
    pub(super) fn unpack(&self, unpacker: &mut Unpacker) -> Result<Vec<u8>, Fault> {
        unpacker.admit(self.size)?;
        let bytes = match (self.method, self.is_encrypted) {
            (STORED, false) => unpacker.take(self.packed)?,
            (DEFLATED, false) => unpacker.take(DeflateDecoder::new(self.packed).take(self.size as u64))?,
            _ => refuse!(
                Unsupported,
                "it is encrypted, or compressed otherwise than by numpy.savez_compressed"
            ),
        };
        let mut checksum = Crc::new();
        checksum.update(&bytes);
        if checksum.sum() as usize != self.checksum {
            refuse!(Syntax, "its checksum is wrong; fetch or write the file again");
        }
        Ok(bytes)
    }
}

/// Lists the members. An archive within the limit on size needs none of the 64-bit fields.
pub(super) fn members(archive: &[u8]) -> Result<Vec<Member<'_>>, Fault> {
    const END: &[u8] = b"PK\x05\x06";
    let Some(end) = memchr::memmem::rfind(archive, END) else {
        refuse!(Truncated, "the archive is cut short; fetch or write it again");
    };
    let mut end = record(archive, end, END)?;
    end.take(6)?;
    let (count, _directory_size, mut offset) = (end.number(2)?, end.number(4)?, end.number(4)?);
    let mut members = Vec::new();
    for _ in 0..count {
        let mut entry = record(archive, offset, b"PK\x01\x02")?;
        entry.take(4)?;
        let (flags, method, _time) = (entry.number(2)?, entry.number(2)?, entry.take(4)?);
        let (checksum, packed_size, size) = (entry.number(4)?, entry.number(4)?, entry.number(4)?);
        let (name_length, remarks_length) = (entry.number(2)?, entry.number(2)? + entry.number(2)?);
        entry.take(8)?;
        let mut local = record(archive, entry.number(4)?, b"PK\x03\x04")?;
        let name = String::from_utf8_lossy(entry.take(name_length)?).into_owned();
        entry.take(remarks_length)?;
        offset = archive.len() - entry.0.len();

        local.take(22)?;
        let header_rest = local.number(2)? + local.number(2)?;
        local.take(header_rest)?;
        let packed = local.take(packed_size)?;
        members.push(Member { name, is_encrypted: flags & 1 == 1, method, checksum, size, packed });
    }
    Ok(members)
}

/// What follows the signature that must stand at `offset`.
fn record<'a>(archive: &'a [u8], offset: usize, signature: &[u8]) -> Result<Bytes<'a>, Fault> {
    match archive.get(offset..).and_then(|rest| rest.strip_prefix(signature)) {
        Some(rest) => Ok(Bytes(rest)),
        None => refuse!(Syntax, "the archive's directory is damaged; fetch or write the file again"),
    }
}
