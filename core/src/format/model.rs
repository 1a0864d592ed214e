//! The parts of a problem that several formats state alike: relations, senses, names and binaries.

use std::collections::{HashMap, HashSet};

use num_traits::{One, Zero};

use super::context::{Context, Topic};
use super::diagnostics::{Fault, ReadErrorKind, refuse};
use crate::message::quoted;
use crate::{Bounds, Rational, Sense};

/// How a row or a variable compares with a side.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

impl Relation {
    /// The relation with its two sides swapped.
    pub(super) fn reversed(self) -> Self {
        match self {
            Self::AtMost => Self::AtLeast,
            Self::AtLeast => Self::AtMost,
            Self::Equal => Self::Equal,
        }
    }
}

/// The sense that a word names, in any case.
pub(super) fn sense(word: &str) -> Option<Sense> {
    match word.to_ascii_lowercase().as_str() {
        "minimize" | "minimise" | "min" => Some(Sense::Minimize),
        "maximize" | "maximise" | "max" => Some(Sense::Maximize),
        _ => None,
    }
}

/// Distinct names, from those that a file gives with their lines. A missing one is `prefix` and
/// its position from 1, and then as many `_` as make it new.
pub(super) fn complete_names(given: &[Option<(&str, usize)>], prefix: char) -> Result<Vec<String>, Fault> {
    let mut taken = HashMap::new();
    for &(name, line) in given.iter().flatten() {
        if let Some(other) = taken.insert(name, line) {
            let (first, second) = (line.min(other), line.max(other));
            refuse!(at second, Repeated, "the name {} is given twice, first on line {first}; change one", quoted(name));
        }
    }
    let fresh = |position: usize| {
        let mut name = format!("{prefix}{position}");
        while taken.contains_key(name.as_str()) {
            name.push('_');
        }
        name
    };
    Ok((1..).zip(given).map(|(k, name)| name.map_or_else(|| fresh(k), |(name, _)| name.into())).collect())
}

/// Distinct names of rows, as by [`complete_names`]. Nothing refers to these names, so rows may share
/// one: the later rows get `_2`, `_3` and so on, passing over names that are taken.
pub(super) fn row_names(
    given: &[Option<(&str, usize)>],
    context: &mut Context,
) -> Result<Vec<String>, Fault> {
    let taken: HashSet<&str> = given.iter().flatten().map(|&(name, _)| name).collect();
    let (mut last_suffix, mut renamed) = (HashMap::new(), Vec::new());
    for (i, entry) in given.iter().enumerate() {
        let Some((name, line)) = *entry else { continue };
        let suffix = last_suffix.entry(name).or_insert(0_usize);
        *suffix += 1;
        if *suffix == 1 {
            continue;
        }
        while taken.contains(format!("{name}_{suffix}").as_str()) {
            *suffix += 1;
        }
        let fresh = format!("{name}_{suffix}");
        context.line = line;
        context.warn(Topic::SharedRowName, || {
            format!("an earlier row is named {}, so this one is called {}", quoted(name), quoted(&fresh))
        });
        renamed.push((i, fresh, line));
    }
    let mut distinct = given.to_vec();
    for (i, name, line) in &renamed {
        distinct[*i] = Some((name, *line));
    }
    complete_names(&distinct, 'c')
}

/// The bounds of a relaxed binary variable: those given, cut to `[0, 1]`.
pub(super) fn within_unit_interval(Bounds { lower, upper }: Bounds) -> Bounds {
    Bounds {
        lower: lower.into_iter().chain([Rational::zero()]).max(),
        upper: upper.into_iter().chain([Rational::one()]).min(),
    }
}
