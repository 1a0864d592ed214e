//! Euclid's algorithm, for greatest common divisors and for rational reconstruction.
//!
//! The first quotients of a pair depend on its leading bits alone. Lehmer's method finds a word's
//! worth of them in machine arithmetic and applies them in one pass. The half-gcd does the same
//! recursively with long leading parts, so that its cost follows that of multiplication.

mod lehmer;
#[cfg(test)]
mod tests;

use std::convert::Infallible;

use ibig::ops::{DivRem, UnsignedAbs};
use ibig::{IBig, UBig};
use num_traits::{One, Signed, Zero};

use self::lehmer::leading_steps;
use super::{Integer, limbs};

/// Up to this length Lehmer's passes beat the half-gcd's products.
const LEHMER_BITS: usize = 1 << 15;

/// A quotient this long marks a fraction: a random one is so with probability `2^-GAP_BITS`.
/// It exceeds every quotient that [`leading_steps`] takes, so none is overlooked.
const GAP_BITS: usize = 33;

/// Returns the greatest common divisor, which is zero for two zeros.
pub(super) fn gcd(a: &Integer, b: &Integer) -> Integer {
    if let (Ok(a), Ok(b)) = (i64::try_from(&a.0), i64::try_from(&b.0)) {
        return word_gcd(a.unsigned_abs(), b.unsigned_abs()).into();
    }
    let mut pair = Pair::new(a.magnitude(), b.magnitude(), Vec::new());
    while pair.b.bit_len() > 64 {
        let half = pair.a.bit_len() / 2;
        let Ok(()) = pair.reduce(if 2 * half > LEHMER_BITS { half } else { 64 }, &|| Ok::<_, Infallible>(()));
        if pair.b.bit_len() > 64 {
            pair.divide();
        }
    }
    match u64::try_from(&pair.b) {
        Ok(0) | Err(_) => pair.a.into(),
        Ok(b) => word_gcd(b, &pair.a % b).into(),
    }
}

/// Divides the entries of a vector by their greatest common divisor, unless all are zero.
pub(crate) fn make_primitive<'a>(entries: impl IntoIterator<Item = &'a mut Integer>) {
    let nonzeros: Vec<_> = entries.into_iter().filter(|entry| !entry.is_zero()).collect();
    let mut common = Integer::zero();
    for entry in &nonzeros {
        common = gcd(&common, entry);
        if common.is_one() {
            return;
        }
    }
    nonzeros.into_iter().for_each(|entry| *entry /= &common);
}

/// Returns the same direction in the smallest integers.
pub(crate) fn primitive(mut vector: Vec<Integer>) -> Vec<Integer> {
    make_primitive(&mut vector);
    vector
}

fn word_gcd(a: u64, b: u64) -> u64 {
    let (mut a, mut b) = (a.max(b), a.min(b));
    if b == 0 {
        return a;
    }
    // One division evens out the lengths, which the binary method does a bit at a time.
    a %= b;
    let twos = (a | b).trailing_zeros();
    b >>= b.trailing_zeros();
    while a != 0 {
        a >>= a.trailing_zeros();
        (a, b) = (a.abs_diff(b), a.min(b));
    }
    b << twos
}

/// Looks for `(n, d)` with `n ≡ d·residue`, `d > 0`, and `|n|·d` far below the modulus.
///
/// Such a pair shows as a very long quotient (Monagan 2004), so neither length need be known: `n`
/// may be longer than `d` by up to `skew` bits. The answer is a guess for the caller to check.
/// `poll` is called now and then, and may end the search.
pub(crate) fn reconstruct<E>(
    residue: &Integer,
    modulus: &Integer,
    skew: usize,
    poll: &impl Fn() -> Result<(), E>,
) -> Result<Option<(Integer, Integer)>, E> {
    let residue = num_integer::Integer::mod_floor(residue, modulus);
    // Each remainder is congruent to its cofactor times the residue.
    let mut pair = Pair::new(modulus.magnitude(), residue.magnitude(), vec![[IBig::zero(), IBig::one()]]);
    let half = pair.a.bit_len() / 2;
    if 2 * half > LEHMER_BITS {
        pair.reduce(half + skew / 2 + GAP_BITS, poll)?;
    }
    let floor = half.saturating_sub(64);
    while pair.a.bit_len() < pair.b.bit_len() + GAP_BITS {
        if pair.b.bit_len() <= floor {
            return Ok(None);
        }
        poll()?;
        if !pair.lehmer(floor.max(pair.b.bit_len().saturating_sub(LEHMER_BITS))) {
            pair.divide();
        }
    }
    let (numerator, cofactor) = (Integer::from(pair.b), Integer(pair.cofactors[0][1].clone()));
    Ok(Some(if cofactor.is_negative() { (-numerator, -cofactor) } else { (numerator, cofactor) }))
}

/// Two remainders `a ≥ b`, and vectors that undergo the same unimodular maps.
struct Pair {
    a: UBig,
    b: UBig,
    cofactors: Vec<[IBig; 2]>,
}

impl Pair {
    fn new(a: UBig, b: UBig, cofactors: Vec<[IBig; 2]>) -> Self {
        let mut pair = Self { a, b, cofactors };
        pair.order();
        pair
    }

    fn order(&mut self) {
        if self.a < self.b {
            std::mem::swap(&mut self.a, &mut self.b);
            self.cofactors.iter_mut().for_each(|cofactor| cofactor.swap(0, 1));
        }
    }

    /// One step of Euclid's algorithm.
    fn divide(&mut self) {
        let (quotient, remainder) = (&self.a).div_rem(&self.b);
        self.a = std::mem::replace(&mut self.b, remainder);
        let quotient = IBig::from(quotient);
        for [s, t] in &mut self.cofactors {
            *s -= &quotient * &*t;
            std::mem::swap(s, t);
        }
    }

    /// Takes steps until `b` has at most `floor` bits. Subquadratic if that is half of `a` or more.
    fn reduce<E>(&mut self, floor: usize, poll: &impl Fn() -> Result<(), E>) -> Result<(), E> {
        let stride = self.a.bit_len() / 4 + 32;
        while self.b.bit_len() > floor {
            poll()?;
            let length = self.a.bit_len();
            let gain = stride.min(length - floor);
            if length <= LEHMER_BITS {
                self.lehmer(floor);
            } else if self.b.bit_len() > length - gain {
                // To shorten a pair by some bits takes its leading twice as many.
                let shift = length.saturating_sub(2 * gain + 8);
                let identity = vec![[IBig::one(), IBig::zero()], [IBig::zero(), IBig::one()]];
                let mut head = Self::new(&self.a >> shift, &self.b >> shift, identity);
                head.reduce(length - shift - gain, poll)?;
                self.follow(head, shift);
            }
            if self.b.bit_len() > floor {
                self.divide();
            }
        }
        Ok(())
    }

    /// Takes the steps that `head`, the bits from `shift` up, has taken.
    fn follow(&mut self, head: Self, shift: usize) {
        let map = |[s, t]: &[IBig; 2]| [0, 1].map(|i| &head.cofactors[0][i] * s + &head.cofactors[1][i] * t);
        let mask = (UBig::one() << shift) - UBig::one();
        let [a, b] = map(&[&self.a, &self.b].map(|value| IBig::from(value & &mask)));
        let values = [a + IBig::from(&head.a << shift), b + IBig::from(&head.b << shift)];
        // The last quotient may be off by one. Mending signs and order keeps the map unimodular.
        for cofactor in &mut self.cofactors {
            *cofactor = map(cofactor);
            (0..2).filter(|&i| values[i].is_negative()).for_each(|i| cofactor[i] = -&cofactor[i]);
        }
        [self.a, self.b] = values.map(UnsignedAbs::unsigned_abs);
        self.order();
    }

    /// Takes steps while `b` has over `floor` bits and leading words decide them. Says if any did.
    fn lehmer(&mut self, floor: usize) -> bool {
        let mut remainders = [&self.a, &self.b].map(|value| limbs::of_magnitude(value).into_vec());
        let length = remainders[0].len();
        remainders[1].resize(length, 0);
        // Cofactors that start with opposite signs keep them, so their magnitudes only add up.
        // Any other vector is mapped through the two columns of the identity.
        let opposite = |[s, t]: &[IBig; 2]| s.signum() * t.signum() <= IBig::zero();
        let direct = self.cofactors.iter().all(opposite);
        let mut sizes: Vec<[Vec<u64>; 2]> = if direct {
            self.cofactors
                .iter()
                .map(|pair| pair.each_ref().map(|s| limbs::of_magnitude(&s.unsigned_abs()).into_vec()))
                .collect()
        } else {
            vec![[vec![1], vec![0]], [vec![0], vec![1]]]
        };
        let (mut moved, mut odd) = (false, false);
        while let Some(steps) = leading_steps(&remainders, floor) {
            steps.shorten(&mut remainders);
            sizes.iter_mut().for_each(|pair| steps.lengthen(pair));
            (moved, odd) = (true, odd != steps.odd);
        }
        if !moved {
            return false;
        }
        [self.a, self.b] = remainders.map(|size| limbs::to_magnitude(&size));
        let signed = |pair: &[Vec<u64>; 2], first_negative: bool| {
            let [s, t] = pair.each_ref().map(|size| IBig::from(limbs::to_magnitude(size)));
            if first_negative != odd { [-s, t] } else { [s, -t] }
        };
        if direct {
            for (cofactor, pair) in self.cofactors.iter_mut().zip(&sizes) {
                *cofactor = signed(pair, cofactor[0] < cofactor[1]);
            }
        } else {
            let columns = [signed(&sizes[0], false), signed(&sizes[1], true)];
            for cofactor in &mut self.cofactors {
                *cofactor = [0, 1].map(|i| &columns[0][i] * &cofactor[0] + &columns[1][i] * &cofactor[1]);
            }
        }
        true
    }
}
