//! Splits an LP file into tokens. Line breaks matter only in that a keyword must open its line.

use crate::Sense;
use crate::format::model::Relation;
use crate::scalar::decimal::parse_infinity;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Section {
    Objective(Sense),
    Rows,
    /// Rows that a solver may hold back, but which bind like any other.
    LazyRows,
    Bounds,
    Integers,
    Binaries,
    /// A section that states something other than a quadratic program, unless it is empty.
    Unsupported(&'static str),
    End,
}

/// The spellings of each keyword. Of two that start alike, the longer comes first.
const KEYWORDS: [(&[&str], Section); 14] = [
    (&["minimize multi-objectives", "maximize multi-objectives"], Section::Unsupported("several objectives")),
    (&["minimize", "minimise", "minimum", "min"], Section::Objective(Sense::Minimize)),
    (&["maximize", "maximise", "maximum", "max"], Section::Objective(Sense::Maximize)),
    (&["subject to", "such that", "st", "s.t.", "st."], Section::Rows),
    (&["lazy constraints"], Section::LazyRows),
    (&["bounds", "bound"], Section::Bounds),
    (&["general constraints", "gencons"], Section::Unsupported("general constraints")),
    (&["generals", "general", "gen", "integers", "integer"], Section::Integers),
    (&["binaries", "binary", "bin"], Section::Binaries),
    (&["semi-continuous", "semis", "semi"], Section::Unsupported("semicontinuous variables")),
    (&["sos"], Section::Unsupported("special ordered sets")),
    (&["user cuts"], Section::Unsupported("user cuts")),
    (&["pwlobj", "pwl"], Section::Unsupported("piecewise linear functions")),
    (&["end"], Section::End),
];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Keyword(Section),
    Name,
    /// A number without its sign. `inf` and `nan` count, so that neither becomes a variable.
    Number,
    Relation(Relation),
    /// The `->` of an indicator constraint.
    Implies,
    /// Any other character.
    Symbol(char),
    EndOfFile,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind,
    pub(super) text: &'a str,
    pub(super) line: usize,
    pub(super) opens_line: bool,
}

/// A place in the text. Copying it is the way to look ahead.
#[derive(Clone, Copy)]
pub(super) struct Tokens<'a> {
    /// The token that is to be read next.
    pub(super) next: Token<'a>,
    rest: &'a str,
    dialect: Dialect,
}

/// The rule for where a name ends.
#[derive(Clone, Copy, PartialEq)]
enum Dialect {
    /// An operator ends a name, and a digit starts a number.
    Cplex,
    /// Only a blank ends a name. If keywords stand at the margin, as programs write them, an
    /// indented word is never one.
    Spaced { keywords_at_margin: bool },
}

impl<'a> Tokens<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self::at(text, 1, true, Dialect::Cplex)
    }

    /// The tokens of a file whose writer puts blanks around every name.
    pub(super) fn spaced(text: &'a str) -> Self {
        let strict = Self::at(text, 1, true, Dialect::Spaced { keywords_at_margin: true });
        if matches!(strict.next.kind, Kind::Keyword(_)) {
            return strict;
        }
        Self::at(text, 1, true, Dialect::Spaced { keywords_at_margin: false })
    }

    /// The tokens of a piece of text that does not open a line.
    pub(super) fn within_line(text: &'a str) -> Self {
        Self::at(text, 1, false, Dialect::Cplex)
    }

    fn at(mut text: &'a str, mut line: usize, mut opens_line: bool, dialect: Dialect) -> Self {
        let mut is_indented;
        let end = loop {
            is_indented = text.starts_with(is_blank);
            text = text.trim_start_matches(is_blank);
            if !text.starts_with(['\n', '\\']) {
                break text.is_empty();
            }
            text = text.split_once('\n').map_or("", |(_, rest)| rest);
            (line, opens_line) = (line + usize::from(!text.is_empty()), true);
        };
        let (kind, length) = match dialect {
            Dialect::Cplex if opens_line => {
                label(text).or_else(|| keyword(text)).unwrap_or_else(|| token(text))
            }
            Dialect::Cplex => token(text),
            Dialect::Spaced { keywords_at_margin } => {
                let word = whole_word(text);
                let may_be_keyword = opens_line && !(keywords_at_margin && is_indented);
                let keyword = if may_be_keyword { keyword(text) } else { None };
                keyword.filter(|&(_, length)| length >= word.1).unwrap_or(word)
            }
        };
        let (text, rest) = text.split_at(length);
        Self { next: Token { kind, text, line, opens_line: opens_line || end }, rest, dialect }
    }

    /// Whether only a blank ends a name.
    pub(super) fn is_spaced(&self) -> bool {
        self.dialect != Dialect::Cplex
    }

    /// The place after the next token.
    pub(super) fn after(&self) -> Self {
        Self::at(self.rest, self.next.line, false, self.dialect)
    }

    pub(super) fn take(&mut self) -> Token<'a> {
        std::mem::replace(self, self.after()).next
    }

    pub(super) fn take_if(&mut self, kind: Kind) -> Option<Token<'a>> {
        (self.next.kind == kind).then(|| self.take())
    }

    /// Takes a run of signs, if there is one, and tells whether their product is negative.
    pub(super) fn signs(&mut self) -> Option<bool> {
        let mut negative = None;
        while let Kind::Symbol(sign @ ('+' | '-')) = self.next.kind {
            negative = Some(negative.unwrap_or(false) ^ (sign == '-'));
            self.take();
        }
        negative
    }

    /// Takes `name:`, if it comes next.
    pub(super) fn label(&mut self) -> Option<&'a str> {
        let mut ahead = *self;
        let name = ahead.take_if(Kind::Name).or_else(|| ahead.take_if(Kind::Number))?;
        ahead.take_if(Kind::Symbol(':'))?;
        *self = ahead;
        Some(name.text)
    }

    /// The text after the next token.
    pub(super) fn rest(&self) -> &'a str {
        self.rest
    }
}

/// Whether all of `text` is read as one name.
pub(super) fn is_name(text: &str) -> bool {
    token(text) == (Kind::Name, text.len())
}

/// Ctrl-Z counts, since DOS ends a text file with it.
fn is_blank(c: char) -> bool {
    (c.is_whitespace() && c != '\n') || c == '\x1a'
}

fn is_in_name(c: char) -> bool {
    match c {
        '+' | '-' | '*' | '^' | '<' | '>' | '=' | ':' | '[' | ']' | '\\' => false,
        // Typeset mathematics, as in `x²−y`, must not pass for one name.
        '²' | '³' | '·' | '×' | '÷' | '\u{2000}'..='\u{22ff}' => c.is_alphabetic(),
        _ => !c.is_whitespace() && !c.is_control(),
    }
}

/// The kind and the length of the token that starts `text`.
fn token(text: &str) -> (Kind, usize) {
    let Some(first) = text.chars().next() else { return (Kind::EndOfFile, 0) };
    match text.as_bytes() {
        [b'<', b'=', ..] | [b'=', b'<', ..] => (Kind::Relation(Relation::AtMost), 2),
        [b'>', b'=', ..] | [b'=', b'>', ..] => (Kind::Relation(Relation::AtLeast), 2),
        [b'=', b'=', ..] => (Kind::Relation(Relation::Equal), 2),
        [b'<', ..] => (Kind::Relation(Relation::AtMost), 1),
        [b'>', ..] => (Kind::Relation(Relation::AtLeast), 1),
        [b'=', ..] => (Kind::Relation(Relation::Equal), 1),
        [b'-', b'>', ..] => (Kind::Implies, 2),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (Kind::Number, number_length(text.as_bytes())),
        // These open no name, lest `1,5` or `2 (x + y)` be read as terms in strange variables.
        [b'.' | b',' | b';' | b'/' | b'(' | b')', ..] => (Kind::Symbol(first), 1),
        _ => match &text[..name_length(text)] {
            "" => (Kind::Symbol(first), first.len_utf8()),
            word if parse_infinity(word).is_some() || word.eq_ignore_ascii_case("nan") => {
                (Kind::Number, word.len())
            }
            word => (Kind::Name, word.len()),
        },
    }
}

/// The text before the first blank.
fn first_word(text: &str) -> &str {
    &text[..text.find(|c: char| c.is_whitespace() || c.is_control()).unwrap_or(text.len())]
}

/// The name of a row, if a word such as `max-a:` or `2nd:` starts `text`. The colon leaves no other reading.
fn label(text: &str) -> Option<(Kind, usize)> {
    let name = first_word(text).strip_suffix(':')?;
    let is_label = name.starts_with(char::is_alphanumeric) && !name.contains([':', '\\', '<', '>', '=']);
    is_label.then_some((Kind::Name, name.len()))
}

/// The token that starts `text`, where a word is a name unless it is a number or an operator.
fn whole_word(text: &str) -> (Kind, usize) {
    let ordinary = token(text);
    let word = first_word(text);
    let is_operator = match ordinary.0 {
        Kind::Relation(_) | Kind::Implies | Kind::Symbol(']' | ':') => true,
        // As in `-5`, `^2` and `+[`.
        Kind::Symbol('+' | '-' | '^' | '/') => {
            &word[1..] == "[" || token(&word[1..]) == (Kind::Number, word.len() - 1)
        }
        _ => false,
    };
    if is_operator {
        return ordinary;
    }
    let name = word.strip_suffix(':').unwrap_or(word);
    if name.len() > ordinary.1 { (Kind::Name, name.len()) } else { ordinary }
}

/// The length of the longest decimal or fraction that starts `text`.
fn number_length(text: &[u8]) -> usize {
    let digits = |from: usize| from + text[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let whole = digits(0);
    let end = match text[whole..] {
        [b'/', b'0'..=b'9', ..] => return digits(whole + 1),
        [b'.', ..] => digits(whole + 1),
        _ => whole,
    };
    match text[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(end + 2),
        _ => end,
    }
}

/// The length of the name that starts `text`, with any subscripts such as `[1,-2]`.
fn name_length(text: &str) -> usize {
    let mut rest = text.trim_start_matches(is_in_name);
    while rest.len() < text.len() {
        let inside = |c| is_in_name(c) || matches!(c, '+' | '-' | ':');
        match rest.strip_prefix('[').and_then(|rest| rest.trim_start_matches(inside).strip_prefix(']')) {
            Some(after) => rest = after.trim_start_matches(is_in_name),
            None => break,
        }
    }
    text.len() - rest.len()
}

/// The keyword that starts `text`, and its length, unless what follows shows it to be a name.
fn keyword(text: &str) -> Option<(Kind, usize)> {
    let first = name_length(text);
    let after = |spelling: &str| {
        let mut rest = text;
        for word in spelling.split(' ') {
            let (head, tail) = rest.trim_start_matches(is_blank).split_at_checked(word.len())?;
            rest = head.eq_ignore_ascii_case(word).then_some(tail)?;
        }
        (text.len() - rest.len() >= first && !rest.starts_with(is_in_name)).then_some(rest)
    };
    let initial = text.as_bytes().first()?.to_ascii_lowercase();
    let (section, rest) = KEYWORDS.iter().find_map(|(spellings, section)| {
        let mut candidates = spellings.iter().filter(|spelling| spelling.as_bytes()[0] == initial);
        Some((*section, candidates.find_map(|spelling| after(spelling))?))
    })?;
    let (length, follower) = (text.len() - rest.len(), rest.trim_start_matches(is_blank));
    match token(follower) {
        // No row's name has two words, so this colon is the keyword's.
        (Kind::Symbol(':'), _) if length > first => {
            Some((Kind::Keyword(section), text.len() - follower.len() + 1))
        }
        (Kind::Symbol(':' | '*' | '^') | Kind::Relation(_), _) => None,
        (Kind::Name, end) if follower[..end].eq_ignore_ascii_case("free") && length == first => None,
        _ => Some((Kind::Keyword(section), length)),
    }
}
