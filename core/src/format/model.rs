//! The parts of a problem that LP and QPLIB files leave implied: names, and the bounds of binaries.

use std::collections::HashMap;

use num_traits::{One, Zero};

use super::diagnostics::{Fault, ReadErrorKind, refuse};
use crate::scalar::decimal::quoted;
use crate::{Bounds, Rational};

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

/// The bounds of a relaxed binary variable: those given, cut to `[0, 1]`.
pub(super) fn within_unit_interval(Bounds { lower, upper }: Bounds) -> Bounds {
    Bounds {
        lower: lower.into_iter().chain([Rational::zero()]).max(),
        upper: upper.into_iter().chain([Rational::one()]).min(),
    }
}
