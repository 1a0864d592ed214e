//! The sizes beside which a number counts as a rounding error.

use num_traits::{ToPrimitive, Zero};

use crate::certificate::kkt::Sum;
use crate::certificate::{Limit, Point};
use crate::problem::{Bounds, Problem};
use crate::scalar::{Integer, Rational, Wide};

/// The absolute value, to about the digits of an `f64`.
pub(super) fn size_of(value: &Rational) -> Wide {
    short_size(value).map_or_else(|| Wide::from(value).abs(), Wide::from)
}

/// The sum of the absolute values, to about the digits of an `f64`.
pub(super) fn total_size<'a>(values: impl Iterator<Item = &'a Rational>) -> Wide {
    let (mut short, mut long) = (0.0, Wide::ZERO);
    for value in values {
        match short_size(value) {
            Some(size) => short += size,
            None => long = long + size_of(value),
        }
    }
    long + Wide::from(short)
}

/// The absolute value of a fraction of machine words.
#[inline]
fn short_size(value: &Rational) -> Option<f64> {
    Some((value.numer().to_i64()? as f64 / value.denom().to_i64()? as f64).abs())
}

/// The value of an exact sum, rounded.
pub(super) fn rounded(sum: &Sum) -> Wide {
    Wide::from(&sum.numerator) / Wide::from(&sum.denominator)
}

/// The largest absolute value, or zero.
pub(super) fn largest<'a>(values: impl IntoIterator<Item = &'a Rational>) -> Wide {
    values.into_iter().map(size_of).max().unwrap_or(Wide::ZERO)
}

/// The absolute values of `numerators` over the point's denominator.
pub(super) fn sizes(numerators: &[Integer], point: &Point) -> Vec<Wide> {
    let inverse = Wide::ONE / Wide::from(&point.denominator);
    numerators.iter().map(|numerator| Wide::from(numerator).abs() * inverse).collect()
}

/// The size of each `Qⱼⱼ`.
pub(super) fn diagonal(problem: &Problem) -> impl Iterator<Item = Wide> {
    (0..problem.variables()).map(|j| match problem.hessian.column(j).last() {
        Some((i, entry)) if i == j => size_of(entry),
        _ => Wide::ZERO,
    })
}

/// The size of an ordinary value of a variable: 1, unless all sides and bounds are smaller.
pub(super) fn unit(problem: &Problem) -> Wide {
    let sides = problem.row_bounds.iter().chain(&problem.variable_bounds).flat_map(Bounds::finite);
    let mut largest = Wide::ZERO;
    for side in sides.filter(|side| !side.is_zero()) {
        largest = largest.max(size_of(side));
        if largest >= Wide::ONE {
            return Wide::ONE;
        }
    }
    if largest.is_zero() { Wide::ONE } else { largest }
}

/// For each row, the least size that it is taken to have: a side that should be zero is often 1e-17.
///
/// That is its smallest entry times the unit. Its largest would let a big-M row swallow a real conflict.
pub(super) fn row_floors(problem: &Problem) -> Vec<Wide> {
    let mut smallest: Vec<Option<Wide>> = vec![None; problem.rows()];
    for (i, _, entry) in problem.matrix.entries() {
        smallest[i] = Some(smallest[i].unwrap_or(Wide::ONE).min(size_of(entry)));
    }
    let unit = unit(problem);
    smallest.into_iter().map(|entry| entry.map_or(Wide::ONE, |entry| entry * unit)).collect()
}

/// `Σⱼ |aᵢⱼxⱼ|` for each row `i` that is `wanted`, and zero for the others.
pub(super) fn row_terms(problem: &Problem, x: &[Wide], wanted: impl Fn(usize) -> bool) -> Vec<Wide> {
    let mut terms = vec![Wide::ZERO; problem.rows()];
    for j in (0..problem.variables()).filter(|&j| !x[j].is_zero()) {
        for (i, entry) in problem.matrix.column(j).filter(|&(i, _)| wanted(i)) {
            terms[i] = terms[i] + size_of(entry) * x[j];
        }
    }
    terms
}

/// By how much `point` exceeds the sides of each row. Zero is exact.
pub(super) fn row_violations(problem: &Problem, point: &Point) -> Vec<Wide> {
    let (rows, denominator) = (problem.matrix.transposed(), Wide::from(&point.denominator));
    let violation = |(i, sides): (usize, &Bounds)| {
        let activity = Sum::zero().plus(rows.column(i).map(|(j, &entry)| (j, entry)), &point.x);
        let beyond = sides.map(|side| rounded(&activity.minus_side(side, &point.denominator)) / denominator);
        let (below, above) = (-beyond.lower.unwrap_or(Wide::ZERO), beyond.upper.unwrap_or(Wide::ZERO));
        below.max(above).max(Wide::ZERO)
    };
    problem.row_bounds.iter().enumerate().map(violation).collect()
}

/// The value of the side or bound that `limit` names.
pub(super) fn side(problem: &Problem, limit: Limit) -> Option<&Rational> {
    match limit {
        Limit::RowLower(i) => problem.row_bounds[i].lower.as_ref(),
        Limit::RowUpper(i) => problem.row_bounds[i].upper.as_ref(),
        Limit::VariableLower(j) => problem.variable_bounds[j].lower.as_ref(),
        Limit::VariableUpper(j) => problem.variable_bounds[j].upper.as_ref(),
    }
}

/// The size against which the rounding of the side or bound `limit` is measured.
pub(super) fn side_scale(problem: &Problem, limit: Limit, row_floors: &[Wide]) -> Wide {
    let size = largest(side(problem, limit));
    match limit {
        Limit::RowLower(i) | Limit::RowUpper(i) => size.max(row_floors[i]),
        Limit::VariableLower(_) | Limit::VariableUpper(_) => size,
    }
}
