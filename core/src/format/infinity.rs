//! Which numbers spell infinity, and the warning for a result that hangs on that choice.

use std::fmt::{self, Display};
use std::str::FromStr;
use std::sync::{Arc, LazyLock};

use num_traits::{One, Signed, ToPrimitive, Zero};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::Warning;
use super::side::Large;
use crate::certificate::Limit;
use crate::message::quoted;
use crate::scalar::{
    Integer, Rational, common_denominator, compare, parse_rational, to_decimal, to_exact_text,
};
use crate::sparse::SparseMatrix;
use crate::{Problem, Solution};

/// The size from which most solvers take a bound or side as infinite.
static LARGE: LazyLock<Integer> = LazyLock::new(|| Integer::from(10).pow(20));

/// The size from which all of them do.
static LARGE_FOR_ALL: LazyLock<Integer> = LazyLock::new(|| Integer::from(10).pow(30));

/// The size of the largest `f64`, however many of its digits are printed.
static LARGEST_FLOAT: LazyLock<Integer> = LazyLock::new(|| Integer::from(10).pow(308));

/// The `f64` nearest to a power of ten differs from it by less than one part in this many.
const FLOAT_PARTS: u64 = 1_000_000_000_000_000;

/// The size from which a bound, side or range is infinite, for [`ReadOptions::infinity`](super::ReadOptions::infinity).
///
/// It is parsed from a number above 1, or from `none`, with which every number is finite.
///
/// ```
/// let mut options = qprefine::format::ReadOptions::default();
/// options.infinity = Some("1e20".parse()?);
/// # Ok::<(), qprefine::format::ParseInfinityError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Infinity(Option<Rational>);

/// Why some text is not an [`Infinity`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("infinity must be a number above 1, such as 1e20, or `none`")]
#[non_exhaustive]
pub struct ParseInfinityError;

impl Infinity {
    pub(super) fn is_reached_by(&self, value: &Rational) -> bool {
        self.0.as_ref().is_some_and(|size| compare(&value.abs(), size).is_ge())
    }
}

impl FromStr for Infinity {
    type Err = ParseInfinityError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if text.eq_ignore_ascii_case("none") {
            return Ok(Self(None));
        }
        match parse_rational(text) {
            Ok(size) if compare(&size, &Rational::one()).is_gt() => Ok(Self(Some(size))),
            _ => Err(ParseInfinityError),
        }
    }
}

impl Display for Infinity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(size) => f.write_str(&to_exact_text(size)),
            None => f.write_str("none"),
        }
    }
}

impl Serialize for Infinity {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Infinity {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged, expecting = "infinity must be a number, or \"none\"")]
        enum Written {
            Text(String),
            Number(f64),
        }
        let text = match Written::deserialize(deserializer)? {
            Written::Text(text) => text,
            // The shortest decimal is the one that was typed. The float 1e30 itself exceeds 10³⁰.
            Written::Number(number) => format!("{number:e}"),
        };
        text.parse().map_err(de::Error::custom)
    }
}

/// Whether most solvers would take a bound or side of this value as infinite.
pub(super) fn is_large(value: &Rational) -> bool {
    reaches(value, &LARGE)
}

/// Whether all of them would.
pub(super) fn is_large_for_all(value: &Rational) -> bool {
    reaches(value, &LARGE_FOR_ALL)
}

/// Whether a value is one that programs write for infinity: a power of ten from 1e20, or the largest float.
pub(super) fn spells_infinity(value: &Rational) -> bool {
    if !is_large(value) {
        return false;
    }
    if reaches(value, &LARGEST_FLOAT) {
        return true;
    }
    let exponent = value.to_f64().map_or(0.0, |float| float.abs().log10().round());
    let power = Integer::from(10).pow(exponent as usize) * value.denom();
    (value.numer().abs() - &power).abs() * Integer::from(FLOAT_PARTS) <= power
}

fn reaches(value: &Rational, size: &Integer) -> bool {
    value.numer().bits() >= size.bits() && value.numer().abs() >= size * value.denom()
}

/// The sides and bounds that a file gave as numbers from 1e20 in size, with no option to say what those mean.
#[derive(Clone, Debug)]
pub(super) struct LargeSides {
    pub(super) file: String,
    pub(super) sides: Vec<(Limit, Arc<Large>)>,
}

impl LargeSides {
    /// Names the first of the sides that were read as numbers.
    pub(super) fn kept(&self, problem: &Problem) -> Option<Warning> {
        let kept = self.places(problem).filter(|place| place.is_kept);
        self.warning(kept, |place| {
            format!("{place} is read as a number; --infinity 1e20 reads it as infinite")
        })
    }

    /// Names the first of the sides whose other reading may change the result.
    pub(super) fn deciding(&self, problem: &Problem, solution: &Solution) -> Option<Warning> {
        let point = solution.point().filter(|point| point.x.len() == problem.variables())?;
        let has_rows = self.places(problem).any(|place| place.is_row);
        let rows = if has_rows { problem.matrix().transposed() } else { SparseMatrix::zeros(0, 0) };
        let conflict: Option<foldhash::HashSet<_>> =
            solution.conflict().map(|limits| limits.iter().copied().map(parts).collect());
        let decides = |place: &Place| {
            if let Some(conflict) = &conflict {
                return conflict.contains(&(place.is_row, place.is_upper, place.index));
            }
            let excess = place.excess(&rows, &point.x, &point.denominator);
            match (place.is_kept, solution.ray()) {
                // Dropping a side leaves an unbounded problem unbounded.
                (true, Some(_)) => false,
                (true, None) => !excess.is_negative(),
                (false, Some(ray)) => {
                    excess.is_positive() || place.excess(&rows, ray, &Integer::zero()).is_positive()
                }
                (false, None) => excess.is_positive(),
            }
        };
        self.warning(self.places(problem).filter(decides), |place| {
            if place.is_kept {
                format!(
                    "the result hangs on reading {place} as a number; --infinity 1e20 reads it as infinite, \
                     like most solvers"
                )
            } else {
                format!(
                    "the result hangs on reading {place} as infinite; --infinity none reads it as a number"
                )
            }
        })
    }

    fn places<'a>(&'a self, problem: &'a Problem) -> impl Iterator<Item = Place<'a>> {
        self.sides.iter().filter_map(|(limit, large)| {
            let (is_row, is_upper, index) = parts(*limit);
            let (names, bounds) = if is_row {
                (problem.row_names(), problem.row_bounds())
            } else {
                (problem.variable_names(), problem.variable_bounds())
            };
            let (name, bounds) = (names.get(index)?, bounds.get(index)?);
            let is_kept = if is_upper { bounds.upper.is_some() } else { bounds.lower.is_some() };
            Some(Place { is_row, is_upper, index, name, is_kept, large })
        })
    }

    fn warning<'a>(
        &self,
        places: impl Iterator<Item = Place<'a>>,
        message: impl Fn(&Place) -> String,
    ) -> Option<Warning> {
        let places: Vec<_> = places.collect();
        let first = places.iter().min_by_key(|place| place.large.line)?;
        let (line, count) = (first.large.line, places.len());
        Some(Warning { file: self.file.clone(), line, message: message(first), count })
    }
}

/// Whether a limit belongs to a row, whether it is an upper one, and its index.
fn parts(limit: Limit) -> (bool, bool, usize) {
    match limit {
        Limit::RowLower(i) => (true, false, i),
        Limit::RowUpper(i) => (true, true, i),
        Limit::VariableLower(j) => (false, false, j),
        Limit::VariableUpper(j) => (false, true, j),
    }
}

/// A large side, and where it stands in the problem.
struct Place<'a> {
    is_row: bool,
    is_upper: bool,
    index: usize,
    name: &'a str,
    is_kept: bool,
    large: &'a Large,
}

impl Place<'_> {
    /// A positive multiple of how far `x / denominator` lies beyond this side. With a denominator of
    /// zero, it is a multiple of how fast the direction `x` approaches the side.
    fn excess(&self, rows: &SparseMatrix<&Rational>, x: &[Integer], denominator: &Integer) -> Integer {
        let (mut activity, mut scale) = (Integer::zero(), Integer::one());
        if self.is_row {
            scale = common_denominator(rows.column(self.index).map(|(_, &entry)| entry));
            for (j, entry) in rows.column(self.index) {
                activity += entry.numer() * (&scale / entry.denom()) * &x[j];
            }
        } else {
            activity += &x[self.index];
        }
        let side = &self.large.value;
        let above = activity * side.denom() - side.numer() * scale * denominator;
        if self.is_upper { above } else { -above }
    }
}

impl Display for Place<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const DIGITS: usize = 4;
        let end = if self.is_upper { "upper" } else { "lower" };
        let (kind, owner) = if self.is_row { ("side", "row") } else { ("bound", "variable") };
        let value = to_decimal(&self.large.value, DIGITS);
        write!(f, "the {end} {kind} {value} of {owner} {}", quoted(self.name))
    }
}
