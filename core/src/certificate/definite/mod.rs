//! Proves an exact symmetric matrix `M` positive definite, by a Cholesky factorisation in integers.
//!
//! Rows and columns are scaled by powers of two until the diagonal is just under `2²ᵇ`, and the
//! entries are truncated to integers. Each entry of the factor is then an integer quotient,
//!
//! ```text
//! Lᵢⱼ = (Mᵢⱼ − Σₖ LᵢₖLⱼₖ) / Lⱼⱼ,     with 0 < Lⱼⱼ < 2ᵇ,
//! ```
//!
//! whose sum is exact. So an entry of `M − LLᵀ` off the diagonal is a remainder plus a truncation,
//! and is less than `2ᵇ` in size. Each pivot `Lⱼⱼ²` leaves `2ᵇ` on the diagonal for every such entry
//! in its row, and once more. Then `M − LLᵀ − 2⁻ᵇ·diag(M)` is diagonally dominant, which proves
//!
//! ```text
//! M ⪰ 2⁻ᵇ·diag(M).
//! ```
//!
//! Computing the factor costs no more than checking a stored one would, so a witness holds only the
//! order of the pivots and the number of bits `b`. Both affect the cost and the success, not the truth.

mod arithmetic;
mod fronts;
#[cfg(test)]
mod tests;

use num_traits::ToPrimitive;
use serde::{Deserialize, Serialize};

use self::arithmetic::{Long, TwoWords, Word};
use crate::budget::{Budget, Halt};
use crate::scalar::{Dyadic, Integer, Rational, Ring, Wide, limbs};
use crate::sparse::SparseMatrix;

/// The most bits for which the factorisation runs in machine words.
pub(crate) const WORD_BITS: usize = 62;

/// The most bits for which it runs in pairs of words, at a few times the cost.
pub(crate) const TWO_WORD_BITS: usize = 118;

/// The most bits that a witness may ask for.
pub(crate) const MOST_BITS: usize = 1 << 16;

/// How to factorise a matrix.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Pivots {
    /// The rows in the order of their elimination. The proof is of the submatrix in these.
    pub(crate) order: Vec<usize>,
    /// The length `b` of the factor's entries.
    pub(crate) bits: usize,
}

/// An exact number in a matrix.
pub(crate) trait Entry {
    /// The value, rounded. It only guides the scaling.
    fn estimate(&self) -> Wide;

    /// The value times `2^shift`, rounded towards zero.
    fn truncated(&self, shift: i64) -> Integer;

    /// The same, if it is quickly found in machine words.
    fn truncated_in_words(&self, _shift: i64) -> Option<i128> {
        None
    }
}

impl<T: Entry> Entry for &T {
    fn estimate(&self) -> Wide {
        T::estimate(self)
    }

    fn truncated(&self, shift: i64) -> Integer {
        T::truncated(self, shift)
    }

    fn truncated_in_words(&self, shift: i64) -> Option<i128> {
        T::truncated_in_words(self, shift)
    }
}

impl Entry for Dyadic {
    fn estimate(&self) -> Wide {
        self.to_wide()
    }

    fn truncated(&self, shift: i64) -> Integer {
        self.to_integer(shift)
    }
}

impl Entry for Rational {
    fn estimate(&self) -> Wide {
        Wide::from(self)
    }

    fn truncated(&self, shift: i64) -> Integer {
        match usize::try_from(shift) {
            Ok(shift) => (self.numer() << shift) / self.denom(),
            Err(_) => self.numer() / (self.denom() << shift.unsigned_abs() as usize),
        }
    }

    fn truncated_in_words(&self, shift: i64) -> Option<i128> {
        let (numerator, denominator) = (self.numer().to_i64()?, u128::from(self.denom().to_u64()?));
        // Long division, by at most 64 bits at a time. Each remainder is less than 2⁶⁴.
        let size = u128::from(numerator.unsigned_abs());
        let (mut quotient, mut remainder, mut left) = (0_u128, size, u32::try_from(shift).ok()?);
        loop {
            let bits = left.min(64);
            let digit = limbs::quotient(remainder << bits, denominator);
            quotient = quotient.checked_mul(1 << bits)?.checked_add(digit)?;
            (remainder, left) = ((remainder << bits) - digit * denominator, left - bits);
            if left == 0 {
                return Some(i128::try_from(quotient).ok()? * i128::from(numerator.signum()));
            }
        }
    }
}

/// The entry times `2^shift`, rounded towards zero.
fn truncated(entry: &impl Entry, shift: i64) -> Dyadic {
    entry.truncated_in_words(shift).map_or_else(|| Dyadic::from(&entry.truncated(shift)), Dyadic::from_i128)
}

/// Tells whether the submatrix of `matrix`, or of its negative, in the rows of `pivots` is at least
/// `2^−bits` times its own diagonal, which is positive. `false` proves nothing.
///
/// `matrix` is symmetric, and holds both triangles.
pub(crate) fn proves_definite<T: Entry>(
    matrix: &SparseMatrix<T>,
    negated: bool,
    pivots: &Pivots,
    budget: &Budget,
) -> Result<bool, Halt> {
    let Some(scaled) = Scaled::new(matrix, negated, pivots) else { return Ok(false) };
    if pivots.bits <= WORD_BITS {
        fronts::factorise::<Word>(scaled, pivots.bits, budget)
    } else if pivots.bits <= TWO_WORD_BITS {
        fronts::factorise::<TwoWords>(scaled, pivots.bits, budget)
    } else {
        fronts::factorise::<Long>(scaled, pivots.bits, budget)
    }
}

/// A matrix in the order of its pivots, scaled and truncated. Each entry is less than `2²ᵇ` in size.
struct Scaled {
    diagonal: Vec<Dyadic>,
    /// Where each column begins among the entries below the diagonal, and where the last one ends.
    starts: Vec<usize>,
    /// The rows and values of those entries.
    below: Vec<(usize, Dyadic)>,
}

impl Scaled {
    fn below(&self, column: usize) -> &[(usize, Dyadic)] {
        &self.below[self.starts[column]..self.starts[column + 1]]
    }

    /// Fails if the pivots are not distinct rows, or if the matrix is plainly not definite.
    fn new<T: Entry>(matrix: &SparseMatrix<T>, negated: bool, pivots: &Pivots) -> Option<Self> {
        let Pivots { order, bits } = pivots;
        if *bits > MOST_BITS {
            return None;
        }
        let mut step_of = vec![None; matrix.columns()];
        let mut exponents = Vec::with_capacity(order.len());
        for (step, &j) in order.iter().enumerate() {
            if step_of.get_mut(j)?.replace(step).is_some() {
                return None;
            }
            let diagonal = matrix.column(j).find(|&(i, _)| i == j)?.1;
            exponents.push(*bits as i64 - 1 - binary_exponent(diagonal)?.div_euclid(2));
        }
        let mut scaled = Self {
            diagonal: vec![Dyadic::default(); order.len()],
            starts: vec![0; order.len() + 1],
            below: Vec::with_capacity(matrix.values().len() / 2),
        };
        for (step, &j) in order.iter().enumerate() {
            for (i, entry) in matrix.column(j) {
                let Some(row) = step_of[i].filter(|&row| row >= step) else { continue };
                let value = truncated(entry, exponents[row] + exponents[step]);
                let value = if negated { -value } else { value };
                let is_too_long = value.log2_floor().is_some_and(|exponent| exponent >= 2 * *bits as i64);
                if is_too_long || (row == step && value.sign().is_le()) {
                    return None;
                }
                if row == step {
                    scaled.diagonal[step] = value;
                } else {
                    scaled.below.push((row, value));
                }
            }
            scaled.starts[step + 1] = scaled.below.len();
        }
        Some(scaled)
    }
}

/// Returns `⌊log₂|value|⌋` exactly, so that every checker scales alike, or `None` for zero.
fn binary_exponent(value: &impl Entry) -> Option<i64> {
    let estimate = value.estimate();
    if estimate.is_zero() {
        return None;
    }
    let shift = 4 - estimate.exponent();
    Some(truncated(value, shift).log2_floor()? - shift)
}
