//! NumPy's arrays: a header in the form of a Python dictionary, and then numbers or a pickle.

use super::array::{Array, Kind, Numbers, Order};
use super::bytes::{Bytes, Unpacker};
use super::{Arrays, pickle, zip};
use crate::format::diagnostics::{Fault, ReadErrorKind, refuse};
use crate::message::quoted;

/// Reads an `.npz` file, which is a zip archive of `.npy` files.
pub(super) fn read_archive(archive: &[u8]) -> Result<Arrays, Fault> {
    let (mut arrays, mut unpacker) = (Arrays::default(), Unpacker::new());
    for member in zip::members(archive)? {
        let name = member.name.strip_suffix(".npy").unwrap_or(&member.name);
        arrays.insert(name, || read(&member.unpack(&mut unpacker)?))?;
    }
    Ok(arrays)
}

fn read(file: &[u8]) -> Result<Option<Array>, Fault> {
    let mut bytes = Bytes(file);
    let header = match bytes.take(8)?.strip_prefix(b"\x93NUMPY") {
        Some([1, _]) => bytes.counted(2)?,
        Some([2 | 3, _]) => bytes.counted(4)?,
        _ => refuse!(Syntax, "it is not in NumPy's format, version 1 to 3"),
    };
    let Some((dtype, order, shape)) = str::from_utf8(header).ok().and_then(parse_header) else {
        refuse!(Syntax, "its header does not describe a plain array");
    };
    match dtype {
        "|O" if shape.is_empty() => pickle::read(bytes.0),
        "|O" => refuse!(Unsupported, "its entries are Python objects; store them as doubles"),
        _ => Array::dense(&shape, order, numbers(dtype, bytes.0)?).map(Some),
    }
}

/// Reads `{'descr': '<f8', 'fortran_order': False, 'shape': (2, 3), }`.
fn parse_header(header: &str) -> Option<(&str, Order, Vec<usize>)> {
    let value = |key: &str| Some(header.split_once(key)?.1.trim_start().strip_prefix(':')?.trim_start());
    let (dtype, _) = value("'descr'")?.strip_prefix('\'')?.split_once('\'')?;
    let order = match value("'fortran_order'")? {
        rest if rest.starts_with("True") => Order::Columns,
        rest if rest.starts_with("False") => Order::Rows,
        _ => return None,
    };
    let (sizes, _) = value("'shape'")?.strip_prefix('(')?.split_once(')')?;
    // A third size is enough to refuse the array.
    let sizes = sizes.split(',').map(str::trim).filter(|size| !size.is_empty()).take(3);
    Some((dtype, order, sizes.map(|size| size.parse().ok()).collect::<Option<_>>()?))
}

/// The bytes as numbers of a type such as `<f8`.
pub(super) fn numbers<'a>(dtype: &str, bytes: &'a [u8]) -> Result<Numbers<'a>, Fault> {
    let (kind, width) = match dtype.as_bytes() {
        [b'<' | b'>', b'f', width @ b'1'..=b'8'] => (Kind::Float, width),
        [b'<' | b'>' | b'|', b'i', width @ b'1'..=b'8'] => (Kind::Signed, width),
        [b'<' | b'>' | b'|', b'u' | b'b', width @ b'1'..=b'8'] => (Kind::Unsigned, width),
        _ => refuse!(Unsupported, "its type is {}; store it as doubles", quoted(dtype)),
    };
    Numbers::new(kind, usize::from(width - b'0'), dtype.starts_with('>'), bytes)
}
