//! Keeps a user's text from being run by what displays it.

/// Text with its control characters escaped, so that it can neither steer a terminal nor break a row.
pub fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() { c.escape_default().to_string() } else { c.into() }).collect()
}

/// A spreadsheet runs a cell that begins like a formula, unless an apostrophe comes first. In a
/// table without quoting, an opening quote could hide such a beginning.
pub fn spreadsheet_text(text: &str) -> String {
    let is_formula =
        text.trim_start().starts_with(['=', '+', '-', '@', '"']) || text.starts_with(['\t', '\r']);
    if is_formula { format!("'{text}") } else { text.into() }
}
