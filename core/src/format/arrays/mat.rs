//! MATLAB's files of level 5, which `save -v6`, `save -v7` and SciPy's `savemat` write.
//!
//! After a header, the file is a list of elements, each with a type and a length. A variable is an
//! element, compressed or not, that holds further ones: its class, shape, name and numbers.

use flate2::read::ZlibDecoder;

use super::Arrays;
use super::array::{Array, Kind, Numbers, Order};
use super::bytes::{Bytes, Unpacker, unsigned};
use crate::format::diagnostics::{Fault, ReadErrorKind, refuse};

/// The types of the elements that hold a variable.
const MATRIX: usize = 14;
const COMPRESSED: usize = 15;

/// The classes of variables that hold numbers. The dense ones run from doubles to 64-bit integers.
const SPARSE: usize = 5;
const DENSE: std::ops::RangeInclusive<usize> = 6..=15;

/// The bit beside a variable's class that marks complex numbers.
const COMPLEX: usize = 0x800;

pub(super) fn read(file: &[u8]) -> Result<Arrays, Fault> {
    let mut bytes = Bytes(file);
    let is_big_endian = match &bytes.take(128)?[126..] {
        b"IM" => false,
        b"MI" => true,
        _ => refuse!(Syntax, "the header is damaged; fetch or write the file again"),
    };
    let mut elements = Elements { bytes, is_big_endian };
    let (mut arrays, mut unpacker) = (Arrays::default(), Unpacker::new());
    while !elements.bytes.0.is_empty() {
        let unpacked;
        let mut element = elements.next()?;
        if element.0 == COMPRESSED {
            unpacked = unpacker.take(ZlibDecoder::new(element.1))?;
            element = Elements { bytes: Bytes(&unpacked), is_big_endian }.next()?;
        }
        let (MATRIX, content) = element else {
            refuse!(Syntax, "an element is not a variable; fetch or write the file again");
        };
        let mut parts = Elements { bytes: Bytes(content), is_big_endian };
        let (flags, shape, (_, name)) = (parts.numbers()?.index(0)?, parts.numbers()?, parts.next()?);
        arrays.insert(&String::from_utf8_lossy(name), || parts.array(flags, shape).map(Some))?;
    }
    Ok(arrays)
}

struct Elements<'a> {
    bytes: Bytes<'a>,
    is_big_endian: bool,
}

impl<'a> Elements<'a> {
    fn word(&mut self) -> Result<usize, Fault> {
        Ok(unsigned(self.bytes.take(4)?, self.is_big_endian) as usize)
    }

    /// Takes an element's type and content.
    fn next(&mut self) -> Result<(usize, &'a [u8]), Fault> {
        let first = self.word()?;
        // A short element has its length in the upper half of its type, and its content in the next word.
        if first >> 16 != 0 {
            return Ok((first & 0xffff, Bytes(self.bytes.take(4)?).take(first >> 16)?));
        }
        let length = self.word()?;
        let content = self.bytes.take(length)?;
        if first != COMPRESSED {
            self.bytes.take((length.next_multiple_of(8) - length).min(self.bytes.0.len()))?;
        }
        Ok((first, content))
    }

    /// Takes an element of numbers. MATLAB stores doubles in a narrower type where that loses nothing.
    fn numbers(&mut self) -> Result<Numbers<'a>, Fault> {
        let (code, content) = self.next()?;
        let (kind, width) = match code {
            1 => (Kind::Signed, 1),
            2 => (Kind::Unsigned, 1),
            3 => (Kind::Signed, 2),
            4 => (Kind::Unsigned, 2),
            5 => (Kind::Signed, 4),
            6 => (Kind::Unsigned, 4),
            7 => (Kind::Float, 4),
            9 => (Kind::Float, 8),
            12 => (Kind::Signed, 8),
            13 => (Kind::Unsigned, 8),
            _ => refuse!(Syntax, "an element of type {code} stands where numbers should"),
        };
        Numbers::new(kind, width, self.is_big_endian, content)
    }

    /// Takes the numbers of a variable.
    fn array(&mut self, flags: usize, shape: Numbers) -> Result<Array, Fault> {
        // A third size is enough to refuse the array.
        let shape = (0..shape.len().min(3)).map(|k| shape.index(k)).collect::<Result<Vec<_>, _>>()?;
        match flags & 0xff {
            _ if flags & COMPLEX != 0 => refuse!(Unsupported, "its numbers are complex"),
            SPARSE => {
                let (indices, starts, values) = (self.numbers()?, self.numbers()?, self.numbers()?);
                Array::compressed(&shape, Order::Columns, [starts, indices, values])
            }
            class if DENSE.contains(&class) => Array::dense(&shape, Order::Columns, self.numbers()?),
            _ => refuse!(Unsupported, "it is a cell, a structure, text or an object, not a matrix"),
        }
    }
}
