//! Holds the input of the JSON parser to limits on size.

use std::io::{self, Read};

/// Input that fails once it is too long, or goes on too long without opening or closing a string.
/// The JSON parser would buffer a string, and skip blanks or digits, without end.
pub(super) struct Bounded<R> {
    input: R,
    max_stretch: u64,
    max_length: u64,
    length: u64,
    /// The offset that follows the last quotation mark without a backslash before it.
    stretch_start: u64,
    last_byte: u8,
}

impl<R> Bounded<R> {
    pub(super) fn new(input: R, max_stretch: usize, max_length: u64) -> Self {
        Self { input, max_stretch: max_stretch as u64, max_length, length: 0, stretch_start: 0, last_byte: 0 }
    }
}

impl<R: Read> Read for Bounded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read(buffer)?;
        let piece = &buffer[..count];
        let before = |k: usize| piece[..k].last().copied().unwrap_or(self.last_byte);
        if let Some(k) = (0..count).rfind(|&k| piece[k] == b'"' && before(k) != b'\\') {
            self.stretch_start = self.length + k as u64 + 1;
        }
        (self.last_byte, self.length) = (before(count), self.length + count as u64);
        let refusal = if self.length - self.stretch_start > self.max_stretch {
            format!("a string, or the text between two, may have at most {} bytes", self.max_stretch)
        } else if self.length > self.max_length {
            format!("a solution file may have at most {} bytes", self.max_length)
        } else {
            return Ok(count);
        };
        Err(io::Error::new(io::ErrorKind::InvalidData, refusal))
    }
}

#[cfg(test)]
mod tests {
    use std::io::BufReader;

    use super::*;

    fn pass(input: impl Read) -> Result<u64, String> {
        let mut bytes = BufReader::with_capacity(1, Bounded::new(input, 4, 20)).bytes();
        bytes.try_fold(0, |count, byte| byte.map(|_| count + 1)).map_err(|error| error.to_string())
    }

    #[test]
    fn input_may_reach_its_limits_but_not_pass_them() {
        assert_eq!(pass(&br#""1234"    "1234"    "#[..]), Ok(20));
        for text in [r#""12345""#, r#""\"\"\"""#, r#"""     "#] {
            assert!(pass(text.as_bytes()).unwrap_err().contains("at most 4 bytes"), "{text}");
        }
        assert!(pass(io::repeat(b'"')).unwrap_err().contains("at most 20 bytes"));
    }
}
