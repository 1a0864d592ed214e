//! What the comments at the top of an MPS file say about its meaning.

use crate::Sense;
use crate::format::model::sense;
use crate::format::text::{after, header};

pub(super) struct Header {
    /// The line of `*SENSE:Maximize`, which PuLP writes in place of `OBJSENSE`.
    pub(super) maximize_line: Option<usize>,
    /// Whether the comments are those with which GLPK starts a file.
    pub(super) is_glpk: bool,
}

impl Header {
    pub(super) fn of(text: &str) -> Self {
        let field = |key| header(text, '*').find_map(|(line, comment)| Some((line, after(comment, key)?)));
        let maximize = field("SENSE:").filter(|(_, word)| sense(word) == Some(Sense::Maximize));
        Self {
            maximize_line: maximize.map(|(line, _)| line),
            is_glpk: ["Problem:", "Class:", "Non-zeros:", "Format:"]
                .into_iter()
                .all(|key| field(key).is_some()),
        }
    }
}
