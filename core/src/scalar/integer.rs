//! Big integers that `num_rational::Ratio` accepts.

use std::fmt::{self, Debug, Display};
use std::iter::Sum;
use std::ops::{
    Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Rem, RemAssign, Shl, Shr, Sub, SubAssign,
};
use std::str::FromStr;

use ibig::ops::{DivRem, UnsignedAbs};
use ibig::{IBig, UBig};
use num_bigint::{BigInt, Sign, ToBigInt};
use num_traits::{Num, One, Signed, ToPrimitive, Zero};

/// An integer of any size: ibig's `IBig`, with `num_integer::Integer` and a fast gcd.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Integer(pub(crate) IBig);

impl Integer {
    /// Returns the number of bits of the absolute value.
    pub fn bits(&self) -> usize {
        match self.to_i128() {
            Some(short) => (i128::BITS - short.unsigned_abs().leading_zeros()) as usize,
            None => self.magnitude().bit_len(),
        }
    }

    /// Returns the value raised to a power.
    #[must_use]
    pub fn pow(&self, exponent: usize) -> Self {
        Self(self.0.pow(exponent))
    }

    pub(crate) fn magnitude(&self) -> UBig {
        (&self.0).unsigned_abs()
    }
}

macro_rules! from {
    ($($source:ty),*) => {$(
        impl From<$source> for Integer {
            fn from(value: $source) -> Self {
                Self(value.into())
            }
        }
    )*};
}

from!(i32, i64, i128, u32, u64, u128, usize, IBig, UBig);

impl From<Integer> for IBig {
    fn from(value: Integer) -> Self {
        value.0
    }
}

impl From<&BigInt> for Integer {
    fn from(value: &BigInt) -> Self {
        let (sign, bytes) = value.to_bytes_le();
        let size = Self::from(UBig::from_le_bytes(&bytes));
        if sign == Sign::Minus { -size } else { size }
    }
}

impl From<&Integer> for BigInt {
    fn from(value: &Integer) -> Self {
        let sign = if value.is_negative() { Sign::Minus } else { Sign::Plus };
        Self::from_bytes_le(sign, &value.magnitude().to_le_bytes())
    }
}

/// This gives [`Rational`](super::Rational) its `ToPrimitive`, with a correctly rounded `to_f64`.
impl ToBigInt for Integer {
    fn to_bigint(&self) -> Option<BigInt> {
        Some(self.into())
    }
}

macro_rules! operator {
    ($Op:ident $op:ident, $OpAssign:ident $op_assign:ident) => {
        operator!(@one $Op $op, Integer, Integer, |a, b| a.0.$op(b.0));
        operator!(@one $Op $op, Integer, &Integer, |a, b| a.0.$op(&b.0));
        operator!(@one $Op $op, &Integer, Integer, |a, b| (&a.0).$op(b.0));
        operator!(@one $Op $op, &Integer, &Integer, |a, b| (&a.0).$op(&b.0));

        impl $OpAssign for Integer {
            #[inline]
            fn $op_assign(&mut self, other: Self) {
                self.0.$op_assign(other.0);
            }
        }

        impl $OpAssign<&Integer> for Integer {
            #[inline]
            fn $op_assign(&mut self, other: &Self) {
                self.0.$op_assign(&other.0);
            }
        }
    };
    (@one $Op:ident $op:ident, $Left:ty, $Right:ty, |$a:ident, $b:ident| $value:expr) => {
        impl $Op<$Right> for $Left {
            type Output = Integer;

            #[inline]
            fn $op(self, $b: $Right) -> Integer {
                let $a = self;
                Integer($value)
            }
        }
    };
}

operator!(Add add, AddAssign add_assign);
operator!(Sub sub, SubAssign sub_assign);
operator!(Mul mul, MulAssign mul_assign);
operator!(Div div, DivAssign div_assign);
operator!(Rem rem, RemAssign rem_assign);
operator!(@one Shl shl, Integer, usize, |a, bits| a.0 << bits);
operator!(@one Shl shl, &Integer, usize, |a, bits| &a.0 << bits);
operator!(@one Shr shr, Integer, usize, |a, bits| a.0 >> bits);
operator!(@one Shr shr, &Integer, usize, |a, bits| &a.0 >> bits);

impl Neg for Integer {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Neg for &Integer {
    type Output = Integer;

    fn neg(self) -> Integer {
        Integer(-&self.0)
    }
}

macro_rules! power {
    ($($Base:ty),*) => {$(
        impl num_traits::Pow<u32> for $Base {
            type Output = Integer;

            fn pow(self, exponent: u32) -> Integer {
                Integer(IBig::pow(&self.0, exponent as usize))
            }
        }
    )*};
}

power!(Integer, &Integer);

impl<T> Sum<T> for Integer
where
    Self: Add<T, Output = Self>,
{
    fn sum<I: Iterator<Item = T>>(terms: I) -> Self {
        terms.fold(Self::zero(), Add::add)
    }
}

impl Zero for Integer {
    fn zero() -> Self {
        Self(IBig::zero())
    }

    #[inline]
    fn is_zero(&self) -> bool {
        self.0.is_zero()
    }
}

impl One for Integer {
    fn one() -> Self {
        Self(IBig::one())
    }
}

impl Num for Integer {
    type FromStrRadixErr = ibig::error::ParseError;

    fn from_str_radix(text: &str, radix: u32) -> Result<Self, Self::FromStrRadixErr> {
        IBig::from_str_radix(text, radix).map(Self)
    }
}

impl FromStr for Integer {
    type Err = ibig::error::ParseError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.parse().map(Self)
    }
}

impl Signed for Integer {
    fn abs(&self) -> Self {
        Self(Signed::abs(&self.0))
    }

    fn abs_sub(&self, other: &Self) -> Self {
        (self - other).max(Self::zero())
    }

    fn signum(&self) -> Self {
        Self(self.0.signum())
    }

    #[inline]
    fn is_positive(&self) -> bool {
        self.0.is_positive()
    }

    #[inline]
    fn is_negative(&self) -> bool {
        self.0.is_negative()
    }
}

impl ToPrimitive for Integer {
    #[inline]
    fn to_i64(&self) -> Option<i64> {
        i64::try_from(&self.0).ok()
    }

    #[inline]
    fn to_u64(&self) -> Option<u64> {
        u64::try_from(&self.0).ok()
    }

    #[inline]
    fn to_i128(&self) -> Option<i128> {
        i128::try_from(&self.0).ok()
    }

    #[inline]
    fn to_u128(&self) -> Option<u128> {
        u128::try_from(&self.0).ok()
    }

    fn to_f64(&self) -> Option<f64> {
        Some(self.0.to_f64())
    }
}

impl num_integer::Integer for Integer {
    fn div_floor(&self, other: &Self) -> Self {
        self.div_mod_floor(other).0
    }

    fn mod_floor(&self, other: &Self) -> Self {
        self.div_mod_floor(other).1
    }

    fn div_mod_floor(&self, other: &Self) -> (Self, Self) {
        let (quotient, remainder) = num_integer::Integer::div_rem(self, other);
        if !remainder.is_zero() && remainder.is_negative() != other.is_negative() {
            (quotient - Self::one(), remainder + other)
        } else {
            (quotient, remainder)
        }
    }

    fn gcd(&self, other: &Self) -> Self {
        super::gcd::gcd(self, other)
    }

    fn lcm(&self, other: &Self) -> Self {
        if self.is_zero() { Self::zero() } else { (self * (other / self.gcd(other))).abs() }
    }

    fn is_multiple_of(&self, other: &Self) -> bool {
        if other.is_zero() { self.is_zero() } else { (self % other).is_zero() }
    }

    fn is_even(&self) -> bool {
        self.0.trailing_zeros() != Some(0)
    }

    fn is_odd(&self) -> bool {
        !self.is_even()
    }

    fn div_rem(&self, other: &Self) -> (Self, Self) {
        let (quotient, remainder) = DivRem::div_rem(&self.0, &other.0);
        (Self(quotient), Self(remainder))
    }
}

impl Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(&self.0, f)
    }
}

impl Debug for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(&self.0, f)
    }
}
