//! The public items of `qprefine::scalar`.

use ibig::{IBig, UBig};
use ibig::error::ParseError;
use num_bigint::{BigInt, ToBigInt};
use num_rational::{BigRational, Ratio};
use num_traits::{Num, One, Pow, Signed, ToPrimitive, Zero};
use qprefine::{Rational, UnknownName};
use qprefine::scalar::{DoubleDouble, Dyadic, Exact, Float, NumberError, Precision, Ring, Scalar, Wide};
use serde::{Deserialize, Serialize};
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Rem, RemAssign, Shl, Shr, Sub, SubAssign};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;

use qprefine::scalar::DoubleDouble as _;
fn double_double(this: DoubleDouble) -> faer::fx128 { this }

use qprefine::scalar::Dyadic as _;
fn dyadic_implements(this: Dyadic) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Default + PartialEq + Eq + Ring + Zero + One + Neg<Output = Dyadic> + Add<Output = Dyadic> + Mul<Output = Dyadic> { this }
fn dyadic_implements_2<'i>(this: Dyadic) -> impl From<&'i qprefine::Integer> { this }

use qprefine::scalar::Exact as _;
fn exact_implies<This: Exact>(this: This) -> impl Scalar { this }
fn exact_to_rational<This: Exact>(this: &This) -> Rational { <This as Exact>::to_rational(this) }
struct LeastExact<T>(T);
impl<T> Exact for LeastExact<T> where Self: Scalar {
    fn to_rational(&self) -> Rational { unreachable!() }
}
fn exact_implements(this: Rational) -> impl Exact { this }
fn exact_implements_2(this: BigRational) -> impl Exact { this }

use qprefine::scalar::Float as _;
fn float_implies<This: Float>(this: This) -> impl Copy + Debug + PartialOrd + Num + Neg<Output = This> + AddAssign + SubAssign + MulAssign + DivAssign + Send + Sync + 'static { this }
const fn float_precision<This: Float>() -> Precision { This::PRECISION }
const fn float_epsilon<This: Float>() -> This { This::EPSILON }
const fn float_infinity<This: Float>() -> This { This::INFINITY }
fn float_from_double_double<This: Float>(value: DoubleDouble) -> This { <This as Float>::from_double_double(value) }
fn float_to_double_double<This: Float>(this: This) -> DoubleDouble { <This as Float>::to_double_double(this) }
fn float_sqrt<This: Float>(this: This) -> This { <This as Float>::sqrt(this) }
fn float_from_f64<This: Float>(value: f64) -> This { <This as Float>::from_f64(value) }
fn float_to_f64<This: Float>(this: This) -> f64 { <This as Float>::to_f64(this) }
fn float_is_finite<This: Float>(this: This) -> bool { <This as Float>::is_finite(this) }
fn float_abs<This: Float>(this: This) -> This { <This as Float>::abs(this) }
fn float_max<This: Float>(this: This, other: This) -> This { <This as Float>::max(this, other) }
fn float_min<This: Float>(this: This, other: This) -> This { <This as Float>::min(this, other) }
fn float_implements(this: f32) -> impl Float { this }
fn float_implements_2(this: f64) -> impl Float { this }
fn float_implements_3(this: DoubleDouble) -> impl Float { this }

use qprefine::scalar::Integer as _;
use qprefine::Integer as _;
fn integer_bits(this: &qprefine::Integer) -> usize { <qprefine::Integer>::bits(this) }
fn integer_pow(this: &qprefine::Integer, exponent: usize) -> qprefine::Integer { <qprefine::Integer>::pow(this, exponent) }
fn integer_implements(this: qprefine::Integer) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Default + PartialEq + Eq + PartialOrd + Ord + Hash + From<i32> + From<i64> + From<i128> + From<u32> + From<u64> + From<u128> + From<usize> + From<IBig> + From<UBig> + ToBigInt + Add<Output = qprefine::Integer> + AddAssign + Sub<Output = qprefine::Integer> + SubAssign + Mul<Output = qprefine::Integer> + MulAssign + Div<Output = qprefine::Integer> + DivAssign + Rem<Output = qprefine::Integer> + RemAssign + Shl<usize, Output = qprefine::Integer> + Shr<usize, Output = qprefine::Integer> + Neg<Output = qprefine::Integer> + Pow<u32, Output = qprefine::Integer> + Zero + One + Num<FromStrRadixErr = ParseError> + FromStr<Err = ParseError> + Signed + ToPrimitive + num_integer::Integer + Display + Debug { this }
fn integer_implements_2(this: IBig) -> impl From<qprefine::Integer> { this }
fn integer_implements_3<'i>(this: qprefine::Integer) -> impl From<&'i BigInt> + Add<&'i qprefine::Integer, Output = qprefine::Integer> + AddAssign<&'i qprefine::Integer> + Sub<&'i qprefine::Integer, Output = qprefine::Integer> + SubAssign<&'i qprefine::Integer> + Mul<&'i qprefine::Integer, Output = qprefine::Integer> + MulAssign<&'i qprefine::Integer> + Div<&'i qprefine::Integer, Output = qprefine::Integer> + DivAssign<&'i qprefine::Integer> + Rem<&'i qprefine::Integer, Output = qprefine::Integer> + RemAssign<&'i qprefine::Integer> { this }
fn integer_implements_4<'i>(this: BigInt) -> impl From<&'i qprefine::Integer> { this }
fn integer_implements_5<'i>(this: &'i qprefine::Integer) -> impl Add<qprefine::Integer, Output = qprefine::Integer> + Add<&'i qprefine::Integer, Output = qprefine::Integer> + Sub<qprefine::Integer, Output = qprefine::Integer> + Sub<&'i qprefine::Integer, Output = qprefine::Integer> + Mul<qprefine::Integer, Output = qprefine::Integer> + Mul<&'i qprefine::Integer, Output = qprefine::Integer> + Div<qprefine::Integer, Output = qprefine::Integer> + Div<&'i qprefine::Integer, Output = qprefine::Integer> + Rem<qprefine::Integer, Output = qprefine::Integer> + Rem<&'i qprefine::Integer, Output = qprefine::Integer> + Shl<usize, Output = qprefine::Integer> + Shr<usize, Output = qprefine::Integer> + Neg<Output = qprefine::Integer> + Pow<u32, Output = qprefine::Integer> { this }
fn integer_implements_6<T>(this: qprefine::Integer) -> impl Sum<T> where qprefine::Integer: Add<T, Output = qprefine::Integer> { this }
fn integer_implements_7<'i>(this: Wide) -> impl From<&'i qprefine::Integer> { this }

use qprefine::scalar::NumberError as _;
fn number_error_variants(this: NumberError) {
    match this {
        NumberError::Malformed => {}
        NumberError::ZeroDenominator => {}
        NumberError::TooLong { limit, .. } => { let _: usize = limit; }
        NumberError::ExponentTooLarge => {}
        NumberError::ExponentSumTooLarge => {}
        _ => {}
    }
}
fn number_error_implements(this: NumberError) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Eq + std::error::Error + Display { this }

use qprefine::scalar::Precision as _;
fn precision_variants(this: Precision) {
    match this {
        Precision::F32 => {}
        Precision::F64 => {}
        Precision::F64x2 => {}
        _ => {}
    }
}
fn precision_epsilon(this: Precision) -> f64 { <Precision>::epsilon(this) }
fn precision_implements(this: Precision) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + Serialize + Display + FromStr<Err = UnknownName> { this }
fn precision_implements_2<'de>(this: Precision) -> impl Deserialize<'de> { this }

use qprefine::scalar::Rational as _;
use qprefine::Rational as _;
fn rational(this: Rational) -> Ratio<qprefine::Integer> { this }

use qprefine::scalar::Ring as _;
fn ring_implies<This: Ring>(this: This) -> impl Clone + Debug + Zero + One + Neg<Output = This> + Send + Sync + 'static { this }
fn ring_from_wide<This: Ring>(value: Wide) -> This { <This as Ring>::from_wide(value) }
fn ring_to_wide<This: Ring>(this: &This) -> Wide { <This as Ring>::to_wide(this) }
fn ring_dot<'a, This: Ring>(pairs: impl Iterator<Item = (&'a This, &'a This)> + Clone) -> This { <This as Ring>::dot(pairs) }
struct LeastRing<T>(T);
impl<T> Ring for LeastRing<T> where Self: Clone + Debug + Zero + One + Neg<Output = Self> + Send + Sync + 'static {
    fn from_wide(_: Wide) -> Self { unreachable!() }
    fn to_wide(&self) -> Wide { unreachable!() }
}
struct FullRing<T>(T);
impl<T> Ring for FullRing<T> where Self: Clone + Debug + Zero + One + Neg<Output = Self> + Send + Sync + 'static {
    fn from_wide(_: Wide) -> Self { unreachable!() }
    fn to_wide(&self) -> Wide { unreachable!() }
    fn dot<'a>(_: impl Iterator<Item = (&'a Self, &'a Self)> + Clone) -> Self { unreachable!() }
}
fn ring_implements(this: f64) -> impl Ring { this }
fn ring_implements_2(this: DoubleDouble) -> impl Ring { this }
fn ring_implements_3(this: BigRational) -> impl Ring { this }

use qprefine::scalar::Scalar as _;
fn scalar_implies<This: Scalar>(this: This) -> impl Clone + Debug + PartialOrd + Num + Neg<Output = This> + Send + Sync + 'static { this }
fn scalar_ring<This: Scalar>(this: This::Ring) -> impl Ring { this }
fn scalar_clear_denominators<This: Scalar>(values: &[&This]) -> (Vec<This::Ring>, This::Ring) { <This as Scalar>::clear_denominators(values) }
fn scalar_from_quotient<This: Scalar>(numerator: &This::Ring, denominator: &This::Ring) -> This { <This as Scalar>::from_quotient(numerator, denominator) }
fn scalar_from_rational<This: Scalar>(value: &Rational) -> This { <This as Scalar>::from_rational(value) }
struct LeastScalar<T>(T);
impl<T> Scalar for LeastScalar<T> where Self: Clone + Debug + PartialOrd + Num + Neg<Output = Self> + Send + Sync + 'static {
    type Ring = f64;
    fn clear_denominators(_: &[&Self]) -> (Vec<Self::Ring>, Self::Ring) { unreachable!() }
    fn from_quotient(_: &Self::Ring, _: &Self::Ring) -> Self { unreachable!() }
    fn from_rational(_: &Rational) -> Self { unreachable!() }
}
fn scalar_implements(this: f64) -> impl Scalar<Ring = f64> { this }
fn scalar_implements_2(this: DoubleDouble) -> impl Scalar<Ring = DoubleDouble> { this }
fn scalar_implements_3(this: Rational) -> impl Scalar<Ring = Dyadic> { this }
fn scalar_implements_4(this: BigRational) -> impl Scalar<Ring = Ratio<BigInt>> { this }

use qprefine::scalar::Wide as _;
const fn wide_zero() -> Wide { <Wide>::ZERO }
const fn wide_one() -> Wide { <Wide>::ONE }
const fn wide_infinity() -> Wide { <Wide>::INFINITY }
const fn wide_power_of_two(exponent: i64) -> Wide { <Wide>::power_of_two(exponent) }
fn wide_from_float<F: Float>(value: F) -> Wide { <Wide>::from_float::<F>(value) }
fn wide_to_float<F: Float>(this: Wide) -> F { <Wide>::to_float::<F>(this) }
fn wide_parts(this: Wide) -> (DoubleDouble, i64) { <Wide>::parts(this) }
fn wide_shifted(this: Wide, shift: i64) -> Wide { <Wide>::shifted(this, shift) }
fn wide_log2(this: Wide) -> f64 { <Wide>::log2(this) }
fn wide_log10(this: Wide) -> f64 { <Wide>::log10(this) }
fn wide_is_zero(this: Wide) -> bool { <Wide>::is_zero(this) }
fn wide_is_finite(this: Wide) -> bool { <Wide>::is_finite(this) }
fn wide_abs(this: Wide) -> Wide { <Wide>::abs(this) }
fn wide_implements(this: Wide) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + From<f64> + Neg<Output = Wide> + Add<Output = Wide> + Sub<Output = Wide> + Mul<Output = Wide> + Div<Output = Wide> + Sum + Eq + Ord + PartialOrd + Display + Serialize { this }
fn wide_implements_2<'i>(this: Wide) -> impl From<&'i Ratio<qprefine::Integer>> { this }
fn wide_implements_3<'de>(this: Wide) -> impl Deserialize<'de> { this }

use qprefine::scalar::parse_rational as _;
fn parse_rational(text: &str) -> Result<Rational, NumberError> { qprefine::scalar::parse_rational(text) }

use qprefine::scalar::to_decimal as _;
fn to_decimal(value: &Rational, significant_digits: usize) -> String { qprefine::scalar::to_decimal(value, significant_digits) }

use qprefine::scalar::to_decimal_above as _;
fn to_decimal_above(value: &Rational, significant_digits: usize) -> String { qprefine::scalar::to_decimal_above(value, significant_digits) }

use qprefine::scalar::to_exact_text as _;
fn to_exact_text(value: &Rational) -> String { qprefine::scalar::to_exact_text(value) }
