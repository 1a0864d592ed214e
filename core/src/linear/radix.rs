//! Conversion from base `p` to binary: Horner's rule for short numbers, halving for long ones.

use super::field::wide;
use super::transform::Multiplier;
use crate::scalar::Integer;
use crate::scalar::limbs::to_integer;

/// Up to this many digits Horner's rule beats the products of halves.
const HORNER_DIGITS: usize = 128;

/// A base, and those of its powers that conversions have needed.
pub(super) struct Radix {
    base: u64,
    /// The base to the powers `HORNER_DIGITS·2^k`.
    powers: Vec<Multiplier>,
}

impl Radix {
    pub(super) fn new(base: u64) -> Self {
        Self { base, powers: Vec::new() }
    }

    pub(super) fn power(&self, exponent: usize) -> Integer {
        Integer::from(self.base).pow(exponent)
    }

    /// Computes the powers that numbers of so many digits need.
    pub(super) fn prepare(&mut self, digits: usize) {
        while HORNER_DIGITS << self.powers.len() < digits {
            let power =
                self.powers.last().map_or_else(|| self.power(HORNER_DIGITS), |last| last.times(last.value()));
            let bits = 2 * power.bits();
            self.powers.push(Multiplier::new(power, bits));
        }
    }

    /// Returns the number with these digits, lowest first, for whose count the base has been prepared.
    pub(super) fn value(&self, digits: &[u64]) -> Integer {
        if digits.len() <= HORNER_DIGITS {
            return self.horner(digits);
        }
        let level = ((digits.len() - 1) / HORNER_DIGITS).ilog2() as usize;
        let (low, high) = digits.split_at(HORNER_DIGITS << level);
        self.powers[level].times(&self.value(high)) + self.value(low)
    }

    fn horner(&self, digits: &[u64]) -> Integer {
        let mut limbs = Vec::with_capacity(digits.len());
        for &digit in digits.iter().rev() {
            let mut carry = digit;
            for limb in &mut limbs {
                let sum = wide(*limb, self.base) + u128::from(carry);
                (*limb, carry) = (sum as u64, (sum >> 64) as u64);
            }
            limbs.extend((carry != 0).then_some(carry));
        }
        to_integer(&limbs)
    }
}
