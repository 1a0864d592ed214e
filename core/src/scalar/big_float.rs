//! One float for every precision that the hardware lacks.
//!
//! Each operation is carried out exactly on binary fractions, and then rounded to nearest, ties to
//! even. So `f16` and `bf16` give the results of IEEE arithmetic, with overflow and subnormal numbers.

use std::cell::Cell;
use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Rem, Sub, SubAssign};

use num_traits::{Num, One, Zero};

use super::{Dyadic, Float, Integer, NumberError, Precision, Ring, parse_rational};

const MAX_BITS: u32 = *Precision::BITS.end();

/// The digits need not begin at the boundary of a limb, which takes one limb more.
const LIMBS: usize = MAX_BITS as usize / 64 + 1;

/// Even `pBITS` ends somewhere, so that a diverging oracle meets infinity. No problem's data comes near.
const MAX_EXPONENT: i64 = 1 << 28;

thread_local! {
    static PRECISION: Cell<Precision> = const { Cell::new(BigFloat::PRECISION) };
}

/// A float in software, whose precision is chosen at run time by [`with_precision`](Self::with_precision).
///
/// A [`Float`] is `Copy`, so each number has room for the most bits, and takes about half a kilobyte.
/// Zero has no sign.
#[derive(Clone, Copy)]
pub struct BigFloat {
    /// The value if that is zero, infinite or NaN, and otherwise its sign, ±1.
    class: f64,
    length: u32,
    position: i32,
    limbs: [u64; LIMBS],
}

impl BigFloat {
    /// Runs `work` with this thread's arithmetic in `precision`.
    ///
    /// An [`AnyOracle`](crate::oracle::AnyOracle) that is made meanwhile keeps that precision.
    pub fn with_precision<T>(precision: Precision, work: impl FnOnce() -> T) -> T {
        struct Restore(Precision);
        impl Drop for Restore {
            fn drop(&mut self) {
                PRECISION.set(self.0);
            }
        }
        let _restore = Restore(PRECISION.replace(precision));
        work()
    }

    const fn special(class: f64) -> Self {
        Self { class, length: 0, position: 0, limbs: [0; LIMBS] }
    }

    const fn power_of_two(exponent: i32) -> Self {
        let mut limbs = [0; LIMBS];
        limbs[0] = 1 << exponent.rem_euclid(64);
        Self { class: 1.0, length: 1, position: exponent.div_euclid(64), limbs }
    }

    fn digits(&self) -> &[u64] {
        &self.limbs[..self.length as usize]
    }

    fn exact(&self) -> Dyadic {
        Dyadic::from_limbs(self.digits(), self.position, self.class < 0.0)
    }

    /// Whether the number is neither zero, infinite nor NaN.
    fn is_ordinary(&self) -> bool {
        self.length > 0
    }

    fn end(&self) -> i32 {
        self.position + self.length as i32
    }

    #[inline(never)]
    fn nearest_f64(&self) -> f64 {
        let (leading, has_more) = match *self.digits() {
            [] => return self.class,
            [top] => (u128::from(top) << 64, false),
            [ref rest @ .., next, top] => (u128::from(top) << 64 | u128::from(next), !rest.is_empty()),
        };
        // Two factors, since one could leave the range of `f64` although the product does not.
        let half = 2_f64.powi(32 * (self.end() - 2).clamp(-31, 31));
        self.class * (leading | u128::from(has_more)) as f64 * half * half
    }

    #[inline(never)]
    fn sum(&self, other: &Self) -> Self {
        if !self.class.is_finite() || !other.class.is_finite() {
            return Self::special(self.class + other.class);
        }
        // A term far below the last digit of the other cannot change it.
        let reach = PRECISION.get().bits() as i32 / 64 + 3;
        if other.class == 0.0 || (self.is_ordinary() && self.end() - other.end() > reach) {
            *self
        } else if self.class == 0.0 || other.end() - self.end() > reach {
            *other
        } else {
            Self::from_dyadic(&(self.exact() + other.exact()))
        }
    }

    #[inline(never)]
    fn product(&self, other: &Self) -> Self {
        if self.is_ordinary() && other.is_ordinary() {
            Self::from_dyadic(&(self.exact() * other.exact()))
        } else {
            Self::special(self.class * other.class + 0.0)
        }
    }

    #[inline(never)]
    fn quotient(&self, other: &Self) -> Self {
        if self.is_ordinary() && other.is_ordinary() {
            Self::from_dyadic(&self.exact().divided(&other.exact(), PRECISION.get().bits()))
        } else {
            Self::special(self.class / other.class + 0.0)
        }
    }
}

impl Float for BigFloat {
    /// The most that it holds. [`Float::precision`] gives the present precision.
    const PRECISION: Precision = Precision::P4096;
    const EPSILON: Self = Self::power_of_two(1 - MAX_BITS as i32);
    const INFINITY: Self = Self::special(f64::INFINITY);

    fn precision() -> Precision {
        PRECISION.get()
    }

    #[inline(never)]
    fn from_dyadic(value: &Dyadic) -> Self {
        let precision = PRECISION.get();
        let max_exponent = precision.max_exponent().unwrap_or(MAX_EXPONENT);
        let last_bit = value.exponent().max(1 - max_exponent) + 1 - i64::from(precision.bits());
        let rounded = value.rounded_to_even(last_bit);
        let (digits, position, is_negative) = rounded.digits();
        let sign = if is_negative { -1.0 } else { 1.0 };
        if digits.is_empty() {
            return Self::zero();
        }
        if rounded.exponent() > max_exponent {
            return Self::special(sign * f64::INFINITY);
        }
        let mut number = Self { class: sign, length: digits.len() as u32, position, limbs: [0; LIMBS] };
        number.limbs[..digits.len()].copy_from_slice(digits);
        number
    }

    #[inline]
    fn to_dyadic(self) -> Dyadic {
        self.exact()
    }

    #[inline]
    fn to_f64(self) -> f64 {
        self.nearest_f64()
    }

    fn sqrt(self) -> Self {
        if !self.is_ordinary() || self.class < 0.0 {
            return Self::special(self.class.sqrt());
        }
        // The integer root of `value·4^shift` has more bits than are kept. Newton's method falls to it.
        let value = self.exact();
        let shift = i64::from(PRECISION.get().bits()) + 2 - value.exponent() / 2;
        let square = value.to_integer(2 * shift);
        let mut root = Integer::one() << square.bits().div_ceil(2);
        loop {
            let next = (&root + &square / &root) >> 1;
            if next >= root {
                break;
            }
            root = next;
        }
        let is_inexact = &root * &root != square;
        Self::from_dyadic(&Dyadic::new(&((root << 1) + Integer::from(u32::from(is_inexact))), -shift - 1))
    }

    #[inline]
    fn is_finite(self) -> bool {
        self.class.is_finite()
    }
}

macro_rules! operator {
    ($operator:ident, $method:ident, $assign:ident, $assign_method:ident, |$a:ident, $b:ident| $result:expr) => {
        impl $operator for BigFloat {
            type Output = Self;

            #[inline]
            fn $method(self, $b: Self) -> Self {
                let $a = &self;
                $result
            }
        }

        impl $assign for BigFloat {
            #[inline]
            fn $assign_method(&mut self, $b: Self) {
                let $a = &*self;
                *self = $result;
            }
        }
    };
}

operator!(Add, add, AddAssign, add_assign, |a, b| a.sum(&b));
operator!(Sub, sub, SubAssign, sub_assign, |a, b| a.sum(&b.neg()));
operator!(Mul, mul, MulAssign, mul_assign, |a, b| a.product(&b));
operator!(Div, div, DivAssign, div_assign, |a, b| a.quotient(&b));

impl Rem for BigFloat {
    type Output = Self;

    fn rem(self, other: Self) -> Self {
        if !self.is_finite() || other.is_zero() || other.class.is_nan() {
            return Self::special(f64::NAN);
        }
        if !other.is_finite() {
            return self;
        }
        let shift = -64 * i64::from(self.position.min(other.position));
        let remainder = self.exact().to_integer(shift) % other.exact().to_integer(shift);
        Self::from_dyadic(&Dyadic::new(&remainder, -shift))
    }
}

impl Neg for BigFloat {
    type Output = Self;

    #[inline]
    fn neg(mut self) -> Self {
        self.class = 0.0 - self.class;
        self
    }
}

impl PartialEq for BigFloat {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl PartialOrd for BigFloat {
    #[inline(never)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        if self.class != other.class || !self.is_ordinary() {
            return self.class.partial_cmp(&other.class);
        }
        let by_digits = || self.digits().iter().rev().cmp(other.digits().iter().rev());
        let by_size = self.end().cmp(&other.end()).then_with(by_digits);
        Some(if self.class < 0.0 { by_size.reverse() } else { by_size })
    }
}

impl Zero for BigFloat {
    #[inline]
    fn zero() -> Self {
        Self::special(0.0)
    }

    #[inline]
    fn is_zero(&self) -> bool {
        self.class == 0.0
    }
}

impl One for BigFloat {
    fn one() -> Self {
        Self::power_of_two(0)
    }
}

impl Num for BigFloat {
    type FromStrRadixErr = NumberError;

    /// Reads a decimal or a fraction. Any radix but 10 is an error.
    fn from_str_radix(text: &str, radix: u32) -> Result<Self, NumberError> {
        if radix != 10 {
            return Err(NumberError::Malformed);
        }
        let value = parse_rational(text)?;
        let (numerator, denominator) = (Dyadic::from(value.numer()), Dyadic::from(value.denom()));
        Ok(Self::from_dyadic(&numerator.divided(&denominator, PRECISION.get().bits())))
    }
}

impl fmt::Debug for BigFloat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_ordinary() { write!(f, "{:.15}", self.exact().to_wide()) } else { self.class.fmt(f) }
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn in_the_format_of_f32_it_agrees_with_the_hardware() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let big = |value: f32| BigFloat::from_f64(value.into());
        BigFloat::with_precision(Precision::F32, || {
            for case in 0..50_000 {
                // Every other pair is close in size, so that sums cancel and tie.
                let bits: u32 = rng.random();
                let other =
                    if case % 2 == 0 { rng.random() } else { bits ^ (rng.random::<u32>() & 0x81ff_ffff) };
                let (a, b) = (f32::from_bits(bits), f32::from_bits(other));
                let (x, y) = (big(a), big(b));
                let found = [x + y, x - y, x * y, x / y, x % y, x.sqrt()].map(Float::to_f64);
                for (found, expected) in found.into_iter().zip([a + b, a - b, a * b, a / b, a % b, a.sqrt()])
                {
                    assert!(
                        found == f64::from(expected) || (found.is_nan() && expected.is_nan()),
                        "{a:e} {b:e}"
                    );
                }
                assert_eq!(x.partial_cmp(&y), a.partial_cmp(&b));
            }
        });
    }

    #[test]
    fn each_format_has_its_digits_and_its_range() {
        let rounded =
            |precision, value| BigFloat::with_precision(precision, || BigFloat::from_f64(value).to_f64());
        let half = [65519.0, 65520.0, 2049.0, 4e-8, 2e-8].map(|value| rounded(Precision::F16, value));
        assert_eq!(half, [65504.0, f64::INFINITY, 2048.0, 2_f64.powi(-24), 0.0]);
        assert_eq!([259.0, 1e39].map(|value| rounded(Precision::Bf16, value)), [260.0, f64::INFINITY]);
        let (one, epsilon) = (BigFloat::one(), BigFloat::EPSILON);
        assert_eq!((one + epsilon - one, one + epsilon / (one + one)), (epsilon, one));
    }
}
