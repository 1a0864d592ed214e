//! Names the kinds of file that are mistaken for problem files, and what to do with each.

use super::arrays::Container;

/// The number of bytes at the start of a file that hold any of the signatures.
pub(super) const HEAD: u64 = 512;

const UNPACK: &str = "unpack it";
const EXPORT: &str = "export the problem as an MPS or LP file";

/// The signatures of binary files, each with its offset, the kind of file, and the way out.
const SIGNATURES: [(usize, &[u8], &str, &str); 17] = [
    (0, b"BZh", "compressed with bzip2", UNPACK),
    (0, b"\xfd7zXZ", "compressed with xz", UNPACK),
    (0, b"\x28\xb5\x2f\xfd", "compressed with zstd", UNPACK),
    (0, b"\x04\x22\x4d\x18", "compressed with lz4", UNPACK),
    (0, b"\x1f\x9d", "compressed with compress (.Z)", UNPACK),
    (0, b"PK\x03\x04", "compressed with zip", UNPACK),
    (0, b"7z\xbc\xaf", "a 7z archive", UNPACK),
    (0, b"Rar!\x1a", "a RAR archive", UNPACK),
    (257, b"ustar\0", "a tar archive", UNPACK),
    (257, b"ustar  \0", "a tar archive", UNPACK),
    (0, b"\x93NUMPY", "a NumPy array (.npy)", EXPORT),
    (0, b"MATLAB 7.3 MAT", "a MATLAB file (.mat) of version 7.3", "save it with -v7"),
    (0, b"\x89HDF\r\n", "an HDF5 file", EXPORT),
    (0, b"\x80\x04\x95", "a Python pickle", EXPORT),
    (0, b"\x80\x05\x95", "a Python pickle", EXPORT),
    (0, b"\xd0\xcf\x11\xe0", "an Office document, such as .xls", EXPORT),
    (0, b"%PDF-", "a PDF document", EXPORT),
];

/// What a file that is not text is, and the way out, from its first bytes.
pub(super) fn binary(head: &[u8]) -> Option<(&'static str, &'static str)> {
    let holds = |part: &[u8]| head.windows(part.len()).any(|window| window == part);
    if let Some(container) = Container::of(head) {
        return Some((container.name(), EXPORT));
    }
    if head.starts_with(b"PK\x03\x04") && (holds(b"[Content_Types].xml") || holds(b"docProps/")) {
        return Some(("an Office document, such as .xlsx", EXPORT));
    }
    if head.starts_with(b"b3 ") && holds(b"# problem") {
        return Some(("a binary AMPL .nl file", EXPORT));
    }
    let matches =
        |offset: usize, signature| head.get(offset..).is_some_and(|rest| rest.starts_with(signature));
    let found = SIGNATURES.iter().find(|(offset, signature, ..)| matches(*offset, signature));
    found.map(|&(_, _, kind, way_out)| (kind, way_out))
}

/// What a text in none of our formats seems to be, and the way out.
pub(super) fn text(text: &str) -> Option<(&'static str, &'static str)> {
    let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    let first = lines.clone().next()?.to_ascii_lowercase();
    let code = lines.find(|line| !line.starts_with(['#', '*'])).unwrap_or_default().to_ascii_lowercase();
    let opens = |line: &str, starts: &[&str]| starts.iter().any(|start| line.starts_with(start));
    Some(if opens(&first, &["{", "["]) {
        ("JSON", EXPORT)
    } else if opens(&first, &["<!doctype html", "<html"]) {
        ("a web page", "download the raw file")
    } else if first.starts_with('<') {
        ("XML, such as OSiL", EXPORT)
    } else if first.starts_with("version ") && first.contains("git-lfs") {
        ("a Git LFS pointer", "fetch the file with `git lfs pull`")
    } else if opens(&first, &["g3 ", "b3 "]) {
        ("an AMPL .nl file", EXPORT)
    } else if first.starts_with("%%matrixmarket") {
        ("a Matrix Market file", EXPORT)
    } else if code == "ver" {
        ("a CBF file", EXPORT)
    } else if opens(&code, &["/*", "//", "max:", "min:"]) && text.contains(';') {
        ("in the LP format of lp_solve, or a modelling language", EXPORT)
    } else if opens(&code, &["var ", "param ", "set ", "sets", "variables", "equations", "$title"]) {
        ("an AMPL, MathProg or GAMS model", EXPORT)
    } else {
        return None;
    })
}
