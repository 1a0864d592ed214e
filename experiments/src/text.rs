//! Keeps a user's text from being run by what displays it.

pub use qprefine::format::spreadsheet_text;

/// Text with its control characters escaped, so that it can neither steer a terminal nor break a row.
pub fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() { c.escape_default().to_string() } else { c.into() }).collect()
}
