//! Splits a line of an MPS file into its fields.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::NAME_WIDTH;
use crate::format::diagnostics::{Fault, ReadErrorKind, refuse};
use crate::message::quoted;

/// One more field than a line may have, so that an excess shows.
const MAX_FIELDS: usize = 7;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    /// Blanks separate the fields.
    Free,
    /// The fields lie in columns 2–3, 5–12, 15–22, 25–36, 40–47 and 50–61, and names may hold blanks.
    Fixed,
}

/// The fields of a line that are not blank.
pub(super) struct Fields<'a> {
    fields: SmallVec<[&'a str; 8]>,
    /// The first field that strays from its columns.
    stray: Option<usize>,
}

impl<'a> Fields<'a> {
    pub(super) fn split(layout: Layout, line: &'a str) -> Self {
        let mut this = Self { fields: SmallVec::new(), stray: None };
        let mut rest = line;
        if layout == Layout::Fixed {
            for (gap, width) in [(1, 2), (1, NAME_WIDTH), (2, NAME_WIDTH)] {
                rest = this.take_columns(rest, gap, width);
            }
            // A number runs to the next blank, however long. What follows moves right with it.
            let start = rest.trim_ascii_start();
            let (number, after) = start.split_at(start.find(' ').unwrap_or(start.len()));
            this.push(number);
            rest = this.take_columns(after.trim_ascii_start(), 0, NAME_WIDTH);
        }
        for _ in 0..MAX_FIELDS {
            rest = rest.trim_ascii_start();
            if rest.is_empty() {
                break;
            }
            let (word, after) = rest.split_at(word_length(rest.as_bytes()));
            this.fields.push(word);
            rest = after;
        }
        this
    }

    /// Takes a field of `width` characters after `gap` blanks, and returns what follows.
    fn take_columns(&mut self, text: &'a str, gap: usize, width: usize) -> &'a str {
        let offset = |count| text.char_indices().nth(count).map_or(text.len(), |(at, _)| at);
        let (field, rest) = text.split_at(offset(gap + width));
        let overruns = !field.ends_with(' ') && rest.starts_with(|next: char| !next.is_ascii_whitespace());
        if overruns || !text[..offset(gap)].trim_ascii().is_empty() {
            self.stray.get_or_insert(self.fields.len());
        }
        self.push(field.trim_ascii());
        rest
    }

    fn push(&mut self, field: &'a str) {
        if !field.is_empty() {
            self.fields.push(field);
        }
    }

    /// Drops a comment: from the first field after the `kept` leading ones that starts with `$`
    /// and is not a name.
    pub(super) fn drop_comment(&mut self, kept: usize, is_name: impl Fn(&str) -> bool) {
        let opens_comment = |&k: &usize| self.fields[k].starts_with('$') && !is_name(self.fields[k]);
        if let Some(start) = (kept..self.fields.len()).find(opens_comment) {
            self.fields.truncate(start);
        }
    }

    /// The fields, if each lies within its columns.
    pub(super) fn aligned(&self) -> Result<&[&'a str], Fault> {
        if let Some(field) = self.stray.and_then(|k| self.fields.get(k)) {
            refuse!(
                Syntax,
                "{} strays from its columns; in a file whose names hold blanks, fields lie in columns \
                 2-3, 5-12, 15-22, 25-36, 40-47 and 50-61",
                quoted(field)
            );
        }
        Ok(&self.fields)
    }
}

/// The number of bytes before the first blank, which are passed over eight at a time.
fn word_length(text: &[u8]) -> usize {
    const ONES: u64 = u64::MAX / 255;
    let mut length = 0;
    while let Some(&bytes) = text[length..].first_chunk() {
        // The lowest bit that survives lies in the first byte below `!`, as every blank is.
        let bytes = u64::from_le_bytes(bytes);
        let low = bytes.wrapping_sub(ONES * u64::from(b'!')) & !bytes & (ONES << 7);
        length += low.trailing_zeros() as usize / 8;
        if low != 0 {
            break;
        }
    }
    length + text[length..].iter().take_while(|byte| !byte.is_ascii_whitespace()).count()
}

/// Whether a line is blank or a comment.
pub(super) fn is_skipped(line: &str) -> bool {
    line.starts_with('*') || line.trim_ascii_end().is_empty()
}

/// The text as it looks with a tab stop at every eighth column.
pub(super) fn expand_tabs(text: &str) -> Cow<'_, str> {
    const TAB_STOP: usize = 8;
    /// Beyond the last field one blank will do, so that a file of tabs does not grow eightfold.
    const LAST_COLUMN: usize = 61;

    if !text.contains('\t') {
        return text.into();
    }
    let (mut expanded, mut column) = (String::with_capacity(text.len()), 0);
    for character in text.chars() {
        let count = if character == '\t' && column < LAST_COLUMN { TAB_STOP - column % TAB_STOP } else { 1 };
        expanded.extend(std::iter::repeat_n(if character == '\t' { ' ' } else { character }, count));
        column = if character == '\n' { 0 } else { column + count };
    }
    expanded.into()
}
