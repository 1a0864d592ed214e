//! Finds words of an LP file, such as `wind-north` or `2x4`, that are read as several tokens but may be one name.
//!
//! `x-y` and `2x` are common ways to write terms. So a word is in doubt only if it holds a variable
//! that the file never names outside such words. A word like `2x` must also recur, as a name would.

use foldhash::{HashMap, HashSet};

use super::tokens::{Kind, Token, Tokens};
use crate::format::context::{Context, Topic};
use crate::format::text::lines;
use crate::message::quoted;

pub(super) fn warn(text: &str, context: &mut Context) {
    let mut counts: HashMap<&str, usize> = HashMap::default();
    for (_, word) in words(text).filter(|(_, word)| could_be_one_name(word)) {
        *counts.entry(word).or_default() += 1;
    }
    if counts.is_empty() {
        return;
    }
    let plain_words = words(text).filter(|(_, word)| !counts.contains_key(word));
    let named_plainly: HashSet<&str> = plain_words.flat_map(|(_, word)| names(word)).collect();
    for (line, word) in words(text) {
        let Some(count) = counts.remove(word) else { continue };
        let has_hyphen = tokens(word).any(|token| token.kind == Kind::Symbol('-'));
        if (count > 1 || has_hyphen) && names(word).any(|name| !named_plainly.contains(name)) {
            context.line = line;
            context.warn(Topic::SplitName, || {
                let pieces: Vec<_> = tokens(word).map(|token| token.text).collect();
                format!(
                    "{} is read as {}; if it is one name, rename it, and if not, write the blanks",
                    quoted(word),
                    quoted(&pieces.join(" "))
                )
            });
        }
    }
}

/// The reverse, where only blanks end a name: warns of a variable such as `2x` or `x-y` whose pieces
/// are variables too, since someone may have added terms to the file by hand.
pub(super) fn warn_of_joined(text: &str, variables: &[String], context: &mut Context) {
    let all: HashSet<&str> = variables.iter().map(String::as_str).collect();
    let is_terms = |name: &&str| {
        tokens(name).count() > 1 && names(name).count() > 0 && names(name).all(|piece| all.contains(piece))
    };
    let mut joined: HashSet<&str> = all.iter().copied().filter(is_terms).collect();
    if joined.is_empty() {
        return;
    }
    for (line, word) in words(text).filter(|(_, word)| joined.remove(word)) {
        context.line = line;
        context.warn(Topic::JoinedName, || {
            format!(
                "{} is read as the name of one variable; if it means terms, write the blanks",
                quoted(word)
            )
        });
    }
}

/// The runs of characters between blanks, outside comments, with their lines.
fn words(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(lines(text)).flat_map(|(number, line)| {
        let code = line.split_once('\\').map_or(line, |(code, _)| code);
        code.split_ascii_whitespace().map(move |word| (number, word))
    })
}

fn could_be_one_name(word: &str) -> bool {
    let is_joined = word.starts_with(|first: char| first.is_ascii_digit()) || word.contains('-');
    is_joined
        && !word.starts_with('-')
        && word.contains(char::is_alphabetic)
        && !word.eq_ignore_ascii_case("semi-continuous")
        && tokens(word).all(|token| matches!(token.kind, Kind::Name | Kind::Number | Kind::Symbol('-')))
        && tokens(word).count() > 1
}

fn tokens(word: &str) -> impl Iterator<Item = Token<'_>> {
    let mut tokens = Tokens::within_line(word);
    std::iter::from_fn(move || (tokens.next.kind != Kind::EndOfFile).then(|| tokens.take()))
}

fn names(word: &str) -> impl Iterator<Item = &str> {
    tokens(word).filter(|token| token.kind == Kind::Name).map(|token| token.text)
}
