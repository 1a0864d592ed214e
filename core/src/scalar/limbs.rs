//! Magnitudes as slices of *limbs*, which are their digits in base 2⁶⁴, lowest first.
//!
//! ibig allocates for each product, and then adds it in a second pass. Here a product with a short
//! factor goes into its sum in one pass, in place.

use std::cmp::Ordering;
use std::mem::take;

use ibig::UBig;
use smallvec::SmallVec;

use super::Integer;

/// From this many limbs in both factors, ibig's fast products beat the schoolbook's.
pub(super) const LONG_LIMBS: usize = 24;

/// Limbs that need no allocation while they are few.
pub(crate) type Limbs = SmallVec<[u64; 16]>;

/// Appends the limbs of `|value|`, of which zero has none.
pub(crate) fn append(limbs: &mut Limbs, value: &Integer) {
    if let Ok(short) = i128::try_from(&value.0) {
        let size = short.unsigned_abs();
        return trimmed(&[size as u64, (size >> 64) as u64]).iter().for_each(|&limb| limbs.push(limb));
    }
    append_magnitude(limbs, &value.magnitude());
}

fn append_magnitude(limbs: &mut Limbs, value: &UBig) {
    let bytes = value.to_le_bytes();
    let (whole, rest) = bytes.as_chunks();
    limbs.reserve(whole.len() + 1);
    limbs.extend(whole.iter().map(|&limb| u64::from_le_bytes(limb)));
    if !rest.is_empty() {
        limbs.push(rest.iter().rfold(0, |limb, &byte| limb << 8 | u64::from(byte)));
    }
}

/// Returns the limbs of `|value|`.
pub(crate) fn of(value: &Integer) -> Limbs {
    let mut limbs = Limbs::new();
    append(&mut limbs, value);
    limbs
}

/// Returns the limbs of an unsigned value.
pub(super) fn of_magnitude(value: &UBig) -> Limbs {
    let mut limbs = Limbs::new();
    append_magnitude(&mut limbs, value);
    limbs
}

/// Returns the number with these limbs.
pub(crate) fn to_integer(limbs: &[u64]) -> Integer {
    match trimmed(limbs) {
        [] => Integer::default(),
        &[limb] => limb.into(),
        limbs => to_magnitude(limbs).into(),
    }
}

/// Returns the unsigned number with these limbs.
pub(super) fn to_magnitude(limbs: &[u64]) -> UBig {
    let mut bytes: SmallVec<[[u8; 8]; 32]> = SmallVec::from_elem([0; 8], limbs.len());
    bytes.iter_mut().zip(limbs).for_each(|(bytes, limb)| *bytes = limb.to_le_bytes());
    UBig::from_le_bytes(bytes.as_flattened())
}

/// Returns the limbs without the zeros at their top.
#[inline]
pub(crate) fn trimmed(mut limbs: &[u64]) -> &[u64] {
    while let [rest @ .., 0] = limbs {
        limbs = rest;
    }
    limbs
}

/// Compares two magnitudes.
pub(crate) fn compare(a: &[u64], b: &[u64]) -> Ordering {
    let (a, b) = (trimmed(a), trimmed(b));
    a.len().cmp(&b.len()).then_with(|| a.iter().rev().cmp(b.iter().rev()))
}

/// Divides two-limb numbers. That takes a call, unless it is known that both have only one.
#[inline]
pub(crate) fn quotient(a: u128, b: u128) -> u128 {
    match (u64::try_from(a), u64::try_from(b)) {
        (_, Ok(1)) => a,
        (Ok(a), Ok(b)) => (a / b).into(),
        _ => a / b,
    }
}

/// Adds `a·b` to `sum`, which grows as it must.
#[inline]
pub(crate) fn add_product(sum: &mut Limbs, a: &[u64], b: &[u64]) {
    match *a {
        [factor] => add_multiple(sum, 0, factor, b),
        _ => add_longer_product(sum, a, b),
    }
}

fn add_longer_product(sum: &mut Limbs, a: &[u64], b: &[u64]) {
    let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    if short.len() < LONG_LIMBS {
        short.iter().enumerate().for_each(|(shift, &factor)| add_multiple(sum, shift, factor, long));
    } else {
        add_multiple(sum, 0, 1, &of(&(to_integer(a) * to_integer(b))));
    }
}

/// Adds `factor·limbs` to `sum`, from the limb at `shift` on.
fn add_multiple(sum: &mut Limbs, shift: usize, factor: u64, limbs: &[u64]) {
    if sum.len() <= shift + limbs.len() {
        lengthen(sum, shift + limbs.len() + 1);
    }
    let (under, above) = sum[shift..].split_at_mut(limbs.len());
    let mut carry = 0;
    for (target, &limb) in under.iter_mut().zip(limbs) {
        // The carry comes in last, so that the next limb's product need not wait for it.
        let product = u128::from(factor) * u128::from(limb) + u128::from(*target);
        let (low, overflows) = (product as u64).overflowing_add(carry);
        (*target, carry) = (low, (product >> 64) as u64 + u64::from(overflows));
    }
    for target in above {
        let overflows;
        (*target, overflows) = target.overflowing_add(carry);
        if !overflows {
            return;
        }
        carry = 1;
    }
    sum.push(carry);
}

#[inline(never)]
fn lengthen(limbs: &mut Limbs, length: usize) {
    limbs.resize(length, 0);
}

/// Multiplies a magnitude in place.
pub(crate) fn multiply(limbs: &mut Limbs, factor: &Integer) {
    let Ok(factor) = u64::try_from(&factor.0) else {
        let old = take(limbs);
        return add_product(limbs, &of(factor), trimmed(&old));
    };
    let mut carry = 0;
    for limb in limbs.iter_mut() {
        let product = u128::from(factor) * u128::from(*limb) + u128::from(carry);
        (*limb, carry) = (product as u64, (product >> 64) as u64);
    }
    if carry != 0 {
        limbs.push(carry);
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn products_agree_with_big_integers() {
        let mut rng = ChaCha8Rng::seed_from_u64(3);
        let mut random = || -> Limbs {
            (0..[0, 1, 2, 3, LONG_LIMBS + 1, 40][rng.random_range(0..6)])
                .map(|_| [0, 1, u64::MAX, u64::MAX, rng.random()][rng.random_range(0..5)])
                .collect()
        };
        for _ in 0..5000 {
            let (mut sum, a, b) = (random(), random(), random());
            let expected = to_integer(&sum) + to_integer(&a) * to_integer(&b);
            add_product(&mut sum, &a, &b);
            assert_eq!(to_integer(&sum), expected);
            assert_eq!(&of(&-expected)[..], trimmed(&sum));
            let expected = to_integer(&sum) * to_integer(&a);
            multiply(&mut sum, &to_integer(&a));
            assert_eq!(to_integer(&sum), expected);
            assert_eq!(compare(&a, &b), to_integer(&a).cmp(&to_integer(&b)));
        }
    }
}
