//! From bytes to text, for every format: compression, encodings, line ends and limits on size.

use std::io::{Cursor, Read};

use flate2::read::MultiGzDecoder;
use memchr::{memchr, memchr_iter};

use super::diagnostics::{Fault, ReadErrorKind, refuse};
use super::foreign;

/// The most bytes in a decompressed file, and in one of its lines.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub(super) file: usize,
    line: usize,
}

/// Thirty times the largest Maros–Mészáros file, and room for a whole objective on one line.
pub(super) const LIMITS: Limits = Limits { file: 1 << 30, line: 1 << 26 };

const GZIP: &[u8] = b"\x1f\x8b";
const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

/// Input after any decompression, of which only the start has been read.
pub(super) struct Opened<'a> {
    /// Enough bytes to hold any signature.
    pub(super) head: Vec<u8>,
    rest: Box<dyn Read + 'a>,
}

pub(super) fn open<'a>(mut input: impl Read + 'a) -> Result<Opened<'a>, Fault> {
    let plain = Opened { head: head(&mut input)?, rest: Box::new(input) };
    if !plain.head.starts_with(GZIP) {
        return Ok(plain);
    }
    let mut unpacked = MultiGzDecoder::new(plain.content());
    let head = head(&mut unpacked)?;
    if head.starts_with(GZIP) {
        refuse!(Encoding, "the file is compressed with gzip twice; unpack it");
    }
    Ok(Opened { head, rest: Box::new(unpacked) })
}

impl Opened<'_> {
    pub(super) fn content(self) -> impl Read {
        Cursor::new(self.head).chain(self.rest)
    }

    /// The whole input as text whose lines end in LF or CRLF.
    pub(super) fn text(self, limits: Limits) -> Result<String, Fault> {
        refuse_binary(&self.head)?;
        let mut text = decode(read_within(self.content(), limits)?)?;
        if memchr_iter(b'\r', text.as_bytes()).any(|at| text.as_bytes().get(at + 1) != Some(&b'\n')) {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        if let Some(at) = memchr(0, text.as_bytes()) {
            let line = text[..at].matches('\n').count() + 1;
            refuse!(at line, Encoding, "a zero byte: this is not a text file; save it as UTF-8");
        }
        Ok(text)
    }
}

/// Input that is too long to be loaded, and so must be UTF-8 as it stands, less any byte-order mark.
pub(super) fn plain_utf8(mut input: impl Read) -> Result<impl Read, Fault> {
    let head = head(&mut input)?;
    if let Some((kind, _)) = foreign::binary(&head) {
        refuse!(Encoding, "the file is {kind}; unpack it, or give a text file");
    }
    if head.starts_with(GZIP) {
        refuse!(Encoding, "the file is compressed with gzip; unpack it");
    }
    if head.iter().take(8).any(|&byte| byte == 0) {
        refuse!(Encoding, "the file is UTF-16, or not text; save it as UTF-8");
    }
    Ok(Cursor::new(head.strip_prefix(UTF8_MARK).unwrap_or(&head).to_vec()).chain(input))
}

/// Takes enough bytes to hold any signature.
fn head(input: &mut impl Read) -> Result<Vec<u8>, Fault> {
    let mut head = Vec::new();
    input.take(foreign::HEAD).read_to_end(&mut head)?;
    Ok(head)
}

fn refuse_binary(head: &[u8]) -> Result<(), Fault> {
    match foreign::binary(head) {
        Some((kind, way_out)) => refuse!(Encoding, "the file is {kind}, which cannot be read; {way_out}"),
        None => Ok(()),
    }
}

/// The comments before the first line of data, without their `mark`, each with its line.
pub(super) fn header(text: &str, mark: char) -> impl Iterator<Item = (usize, &str)> {
    let filled = (1..).zip(lines(text).map(str::trim_ascii)).filter(|(_, line)| !line.is_empty());
    filled.map_while(move |(number, line)| Some((number, line.strip_prefix(mark)?.trim_ascii_start())))
}

/// What follows `prefix`, which may be in any case, and any blanks.
pub(super) fn after<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    let (head, rest) = text.split_at_checked(prefix.len())?;
    head.eq_ignore_ascii_case(prefix).then(|| rest.trim_ascii_start())
}

/// The same lines as `str::lines` gives for loaded text, found with vector instructions.
pub(super) fn lines(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let end = memchr(b'\n', text.as_bytes()).or((!text.is_empty()).then_some(text.len()))?;
        let line = &text[..end];
        text = text.get(end + 1..).unwrap_or_default();
        Some(line.strip_suffix('\r').unwrap_or(line))
    })
}

/// Reads in pieces, so that input without end is refused as soon as it passes a limit.
fn read_within(mut input: impl Read, limits: Limits) -> Result<Vec<u8>, Fault> {
    let ends_line = |byte: &u8| matches!(byte, b'\n' | b'\r');
    let (mut bytes, mut line_start) = (Vec::new(), 0);
    loop {
        // No piece is longer than a line may be, so only a line that spans pieces can be too long.
        let start = bytes.len();
        if input.by_ref().take(limits.line.min(1 << 20) as u64).read_to_end(&mut bytes)? == 0 {
            return Ok(bytes);
        }
        let piece = &bytes[start..];
        if start + piece.iter().position(ends_line).unwrap_or(piece.len()) - line_start > limits.line {
            let count = |end| bytes[..line_start].iter().filter(|&&byte| byte == end).count();
            let line = count(b'\n').max(count(b'\r')) + 1;
            refuse!(at line, Limit, "a line may have at most {} bytes; break it up", limits.line);
        }
        if bytes.len() > limits.file {
            refuse!(Limit, "a file may have at most {} bytes once decompressed", limits.file);
        }
        line_start = piece.iter().rposition(ends_line).map_or(line_start, |end| start + end + 1);
    }
}

/// Decodes UTF-16, UTF-8 or, failing that, Latin-1, and drops a byte-order mark.
fn decode(mut bytes: Vec<u8>) -> Result<String, Fault> {
    // Without a mark, UTF-16 shows in the zero half of the first character, which is ASCII.
    match bytes.as_slice() {
        [0xff, 0xfe, rest @ ..] | rest @ [1..=0x7f, 0, ..] => return decode_utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] | rest @ [0, 1..=0x7f, ..] => return decode_utf16(rest, u16::from_be_bytes),
        text if text.starts_with(UTF8_MARK) => drop(bytes.drain(..UTF8_MARK.len())),
        _ => {}
    }
    Ok(String::from_utf8(bytes)
        .unwrap_or_else(|error| error.as_bytes().iter().copied().map(char::from).collect()))
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Fault> {
    let (pairs, rest) = bytes.as_chunks();
    match char::decode_utf16(pairs.iter().copied().map(unit)).collect() {
        Ok(text) if rest.is_empty() => Ok(text),
        _ => refuse!(Encoding, "the file starts as UTF-16, but is not valid UTF-16; save it as UTF-8"),
    }
}

#[cfg(test)]
mod tests {
    use std::io::{Write, repeat};

    use flate2::{Compression, write::GzEncoder};

    use super::*;

    const SMALL: Limits = Limits { file: 1000, line: 10 };

    fn load(input: impl Read, limits: Limits) -> Result<String, Fault> {
        open(input)?.text(limits)
    }

    #[test]
    fn a_line_may_reach_its_limit_but_not_pass_it() {
        assert!(load(&b"a\r\n0123456789\r\nb"[..], SMALL).is_ok());
        for text in ["a\r\n0123456789x\r\nb", "a\r0123456789x", "a\n0123456789x\n"] {
            let fault = load(text.as_bytes(), SMALL).unwrap_err();
            assert_eq!((fault.kind, fault.line), (ReadErrorKind::Limit, Some(2)));
        }
    }

    #[test]
    fn endless_input_is_refused() {
        assert_eq!(load(repeat(b'x'), SMALL).unwrap_err().kind, ReadErrorKind::Limit);
        assert_eq!(load(repeat(b'\n'), SMALL).unwrap_err().kind, ReadErrorKind::Limit);
    }

    #[test]
    fn the_limit_counts_decompressed_bytes() {
        let mut gzip = GzEncoder::new(Vec::new(), Compression::default());
        gzip.write_all(&[b'\n'; 1001]).unwrap();
        assert_eq!(load(&gzip.finish().unwrap()[..], SMALL).unwrap_err().kind, ReadErrorKind::Limit);
    }
}
