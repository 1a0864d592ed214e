//! What an answer will take: a forecast before lifting, and the memory limit during it.
//!
//! A denominator divides the determinant, but is often far shorter. So nothing is refused on the
//! forecast, only on a length that lifting has already shown to be needed.

use std::ops::Range;
use std::sync::OnceLock;

use num_traits::{ToPrimitive, Zero};

use super::field::PRIME_BITS;
use super::tearing::Block;
use super::{Elimination, Unsolved};
use crate::budget::Budget;
use crate::scalar::Integer;

/// The predicted size and cost of the solution for one right-hand side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Estimate {
    /// The length of the denominator in bits.
    pub(crate) bits: u64,
    /// The memory of the factors, the lifted digits and the answer.
    pub(crate) bytes: u64,
    /// The number of word multiplications that the solve takes.
    pub(crate) work: f64,
}

/// Returns the memory of so many integers of this length.
fn integer_bytes(count: usize, bits: u64) -> u64 {
    (count as u64).saturating_mul(bits.div_ceil(8) + size_of::<Integer>() as u64)
}

impl Elimination<'_> {
    /// Forecasts [`solve`](Self::solve), in time linear in the system's entries.
    pub(crate) fn estimate(&self, rhs: &[Integer]) -> Estimate {
        self.forecast(&self.subsystem_rhs(rhs))
    }

    /// Returns the memory of the factors.
    pub(crate) fn factor_bytes(&self) -> u64 {
        self.factors.bytes()
    }

    fn forecast(&self, rhs: &[&Integer]) -> Estimate {
        let (mut bits, mut digit_bytes, mut work) = (0.0, 0, 0.0);
        for block in self.nonzero_blocks(rhs) {
            let length = self.hadamard_bits(block.span.clone());
            // Reconstruction needs the digits of a numerator and a denominator.
            let steps = (2.0 * length + longest(&rhs[block.span.clone()]) as f64) / PRIME_BITS as f64;
            work += steps * self.step_work(block) as f64 + block.torn.len() as f64 * (steps / 2.0).powi(2);
            digit_bytes = digit_bytes.max(integer_bytes(block.torn.len(), 64 * steps as u64));
            bits += length;
        }
        let pivots = (0..self.trailing).flat_map(|k| self.subsystem.row(k).filter(move |entry| entry.0 == k));
        let bits =
            (bits + pivots.map(|(_, pivot)| log_norm([pivot].into_iter())).sum::<f64>()).ceil() as u64 + 1;
        let numerator_bits = bits + longest(rhs) as u64;
        Estimate {
            bits,
            bytes: self.factors.bytes() + digit_bytes + integer_bytes(self.rank(), numerator_bits),
            work: work + self.subsystem.count(0..self.rank()) as f64 * numerator_bits as f64 / 64.0,
        }
    }

    /// Returns Hadamard's bound on the binary logarithm of a block's determinant.
    fn hadamard_bits(&self, span: Range<usize>) -> f64 {
        span.map(|i| log_norm(self.subsystem.row(i).map(|entry| entry.1))).sum()
    }

    pub(super) fn step_work(&self, block: &Block) -> usize {
        self.factors.work(block.span.clone()) + self.subsystem.count(block.span.clone())
    }
}

/// Returns the length of the longest value.
pub(super) fn longest(values: &[&Integer]) -> usize {
    values.iter().map(|value| value.bits()).max().unwrap_or(0)
}

/// Returns the binary logarithm of the Euclidean norm.
fn log_norm<'a>(row: impl Iterator<Item = &'a Integer> + Clone) -> f64 {
    if let Some(squares) = row.clone().map(|a| Some((a.to_i64()? as f64).powi(2))).sum::<Option<f64>>() {
        return squares.max(1.0).log2() / 2.0;
    }
    let shift = row.clone().map(Integer::bits).max().unwrap_or(0).saturating_sub(62);
    let squares = row.map(|a| leading(a, shift).powi(2));
    shift as f64 + squares.sum::<f64>().max(1.0).log2() / 2.0
}

/// `value/2^shift`, which must fit a word, without its fraction.
fn leading(value: &Integer, shift: usize) -> f64 {
    i64::try_from(&value.0 >> shift).unwrap_or_default() as f64
}

/// Holds one solve to the memory limit.
pub(super) struct MemoryLimit<'a> {
    elimination: &'a Elimination<'a>,
    rhs: &'a [&'a Integer],
    limit: u64,
    /// The unknowns that are not zero, counted only when the limit is near.
    nonzeros: OnceLock<usize>,
}

impl<'a> MemoryLimit<'a> {
    pub(super) fn new(elimination: &'a Elimination<'a>, rhs: &'a [&'a Integer], budget: &Budget) -> Self {
        Self { elimination, rhs, limit: budget.memory.unwrap_or(u64::MAX), nonzeros: OnceLock::new() }
    }

    /// Returns the memory of the factors, `working` bytes and numerators of so many bits, if it is too much.
    fn shortfall(&self, bits: usize, working: u64) -> Option<u64> {
        let bytes = |count| self.elimination.factors.bytes() + working + integer_bytes(count, bits as u64);
        let count = || self.elimination.residues(self.rhs).iter().filter(|digit| !digit.is_zero()).count();
        if bytes(self.elimination.rank()) <= self.limit {
            return None;
        }
        let needed = bytes(*self.nonzeros.get_or_init(count));
        (needed > self.limit).then_some(needed)
    }

    /// Tells whether so many bytes fit beside the factors.
    pub(super) fn has_room(&self, bytes: u64) -> bool {
        self.elimination.factors.bytes().saturating_add(bytes) <= self.limit
    }

    /// Fails if the answer cannot fit, given that `bits` lifted bits have not sufficed for a block.
    pub(super) fn check_lifted(&self, block: &Block, bits: usize) -> Result<(), Unsolved> {
        let Some(least) = self.shortfall(bits / 2, integer_bytes(block.torn.len(), bits as u64)) else {
            return Ok(());
        };
        Err(Unsolved::TooLarge { bytes: least.max(self.elimination.forecast(self.rhs).bytes) })
    }

    /// Fails if the numerators over this denominator cannot fit.
    pub(super) fn check_denominator(&self, denominator: &Integer) -> Result<(), Unsolved> {
        self.shortfall(denominator.bits(), 0).map_or(Ok(()), |bytes| Err(Unsolved::TooLarge { bytes }))
    }
}
