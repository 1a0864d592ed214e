//! What the refusals of all kinds of input have in common.

/// A user's text for a message: quoted, with control characters escaped, and cut if long.
pub(crate) fn quoted(text: &str) -> String {
    const SHOWN: usize = 60;
    match text.char_indices().nth(SHOWN) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// Refuses a stored file whose version is not the `known` one.
pub(crate) fn check_format<E: serde::de::Error>(found: u32, known: u32) -> Result<u32, E> {
    if found == known {
        return Ok(found);
    }
    Err(E::custom(format_args!("format {found} is unknown: this release reads format {known}")))
}
