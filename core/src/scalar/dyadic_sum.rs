//! The exact sum of products of binary fractions, formed in place.

use smallvec::SmallVec;

use super::Dyadic;
use super::limbs::{self, LONG_LIMBS};

/// A sum starts with this many columns on the stack, from this position on. They hold the residuals
/// of ordinary data down to about 1e-130.
const COLUMNS: usize = 12;
const FIRST_POSITION: i32 = -7;

/// A sum with one signed 128-bit column per limb, which takes 2⁶³ limbs before any carry must move.
pub(super) struct DyadicSum {
    columns: SmallVec<[i128; COLUMNS]>,
    /// The position of the first column.
    position: i32,
    /// All products so far lie from the first of these positions to just before the second.
    start: i32,
    end: i32,
}

impl DyadicSum {
    #[inline]
    pub(super) fn zero() -> Self {
        let columns = SmallVec::from_buf([0; COLUMNS]);
        Self { columns, position: FIRST_POSITION, start: i32::MAX, end: i32::MIN }
    }

    /// Adds `a·b`. Neither is zero.
    pub(super) fn add_product(&mut self, a: &Dyadic, b: &Dyadic) {
        let ((a, a_position, a_negative), (b, b_position, b_negative)) = (a.digits(), b.digits());
        let start = a_position + b_position;
        let end = start + (a.len() + b.len()) as i32;
        if start < self.position || end > self.position + self.columns.len() as i32 {
            self.make_room(start, end);
        }
        (self.start, self.end) = (self.start.min(start), self.end.max(end));
        let columns = &mut self.columns[(start - self.position) as usize..];
        let is_negative = a_negative != b_negative;
        match a {
            &[factor] => add_multiple(columns, factor, b, is_negative),
            _ => add_longer_product(columns, a, b, is_negative),
        }
    }

    /// Widens the columns to the positions from `start` to `end`.
    #[cold]
    fn make_room(&mut self, start: i32, end: i32) {
        if self.start > self.end {
            self.position = start;
        }
        let below = (self.position - start).max(0) as usize;
        let mut columns =
            vec![0; (below + self.columns.len()).max((end - start.min(self.position)) as usize)];
        columns[below..][..self.columns.len()].copy_from_slice(&self.columns);
        (self.columns, self.position) = (SmallVec::from_vec(columns), self.position - below as i32);
    }

    /// Moves the carries, and returns the sum.
    pub(super) fn total(&self) -> Dyadic {
        if self.start > self.end {
            return Dyadic::default();
        }
        let columns =
            &self.columns[(self.start - self.position) as usize..(self.end - self.position) as usize];
        let (mut short, mut long) = ([0; COLUMNS + 1], Vec::new());
        let limbs = short.get_mut(..=columns.len()).unwrap_or_else(|| {
            long.resize(columns.len() + 1, 0);
            &mut long
        });
        let mut carry = 0;
        for (limb, column) in limbs.iter_mut().zip(columns) {
            carry += column;
            (*limb, carry) = (carry as u64, carry >> 64);
        }
        limbs[columns.len()] = carry as u64;
        // The limbs are now the sum in two's complement.
        if carry < 0 {
            let mut carries = true;
            limbs.iter_mut().for_each(|limb| (*limb, carries) = (!*limb).overflowing_add(carries.into()));
        }
        Dyadic::from_limbs(limbs, self.start, carry < 0)
    }
}

/// Adds or subtracts `factor·limbs`, in one column more than there are limbs.
#[inline]
fn add_multiple(columns: &mut [i128], factor: u64, limbs: &[u64], is_negative: bool) {
    // With all bits set, `(x ^ sign) - sign` negates `x` without a branch.
    let sign = -i128::from(is_negative);
    let mut carry = 0;
    for (column, &limb) in columns.iter_mut().zip(limbs) {
        let product = u128::from(factor) * u128::from(limb) + u128::from(carry);
        *column += (i128::from(product as u64) ^ sign) - sign;
        carry = (product >> 64) as u64;
    }
    columns[limbs.len()] += (i128::from(carry) ^ sign) - sign;
}

#[inline(never)]
fn add_longer_product(columns: &mut [i128], a: &[u64], b: &[u64], is_negative: bool) {
    let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    if short.len() < LONG_LIMBS {
        for (shift, &factor) in short.iter().enumerate() {
            add_multiple(&mut columns[shift..], factor, long, is_negative);
        }
    } else {
        let product = limbs::of(&(limbs::to_integer(a) * limbs::to_integer(b)));
        for (column, limb) in columns.iter_mut().zip(product) {
            *column += if is_negative { -i128::from(limb) } else { i128::from(limb) };
        }
    }
}
