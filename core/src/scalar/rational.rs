//! The exact scalars: our [`Rational`], and num-rational's `BigRational`.

use num_integer::Integer as _;
use num_rational::{BigRational, Ratio};
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::{Dyadic, Exact, Integer, Ring, Scalar, Wide, limbs};

/// A fraction of two [`Integer`]s, in lowest terms.
///
/// **Take care with `==` and `<` on long fractions.** They recurse, and overflow the stack on two
/// that agree in some ten thousand digits, as exact answers can. Test their difference instead:
///
/// ```
/// use num_traits::Zero;
/// use qprefine::scalar::parse_rational;
///
/// let (a, b) = (parse_rational("0.25")?, parse_rational("1/4")?);
/// assert!((a - b).is_zero());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub type Rational = Ratio<Integer>;

impl Scalar for Rational {
    type Ring = Dyadic;

    fn clear_denominators(values: &[&Self]) -> (Vec<Dyadic>, Dyadic) {
        let mut numerators = Vec::with_capacity(values.len());
        let denominator = Self::append_numerators(values, &mut numerators);
        (numerators, denominator)
    }

    fn append_numerators(values: &[&Self], numerators: &mut Vec<Dyadic>) -> Dyadic {
        let Some(common) = short_common_denominator(values) else {
            let common = common_denominator(values.iter().copied());
            numerators.extend(values.iter().map(|value| long_numerator(value, &common)));
            return Dyadic::from(&common);
        };
        numerators.extend(values.iter().map(|value| match short_numerator(value, common) {
            Some(numerator) => Dyadic::from_u128(numerator, 0, value.numer().is_negative()),
            None => long_numerator(value, &common.into()),
        }));
        Dyadic::from_u128(common, 0, false)
    }

    fn from_quotient(numerator: &Dyadic, denominator: &Dyadic) -> Self {
        let shift = numerator.fraction_bits().max(denominator.fraction_bits()) as i64;
        Self::new(numerator.to_integer(shift), denominator.to_integer(shift))
    }

    fn from_rational(value: &Rational) -> Self {
        value.clone()
    }
}

/// Returns the least common multiple of the denominators.
pub(crate) fn common_denominator<'a>(values: impl IntoIterator<Item = &'a Rational>) -> Integer {
    values.into_iter().map(Ratio::denom).fold(Integer::one(), |common, denominator| {
        let remainder = &common % denominator;
        if remainder.is_zero() { common } else { common * (denominator / remainder.gcd(denominator)) }
    })
}

/// Returns the same multiple if it fits two machine words, as it does for nearly all data.
fn short_common_denominator(values: &[&Rational]) -> Option<u128> {
    let mut common = 1_u128;
    for value in values {
        let denominator = value.denom().to_u128()?;
        if denominator != 1 && denominator != common {
            let (mut divisor, mut rest) =
                (denominator, common - limbs::quotient(common, denominator) * denominator);
            if rest != 0 {
                while rest != 0 {
                    (divisor, rest) = (rest, divisor % rest);
                }
                common = common.checked_mul(denominator / divisor)?;
            }
        }
    }
    Some(common)
}

/// Returns `|value|·common`, which is an integer, if it fits two machine words.
#[inline]
fn short_numerator(value: &Rational, common: u128) -> Option<u128> {
    limbs::quotient(common, value.denom().to_u128()?).checked_mul(value.numer().to_i128()?.unsigned_abs())
}

/// Returns `value·common`, which is an integer.
#[inline(never)]
fn long_numerator(value: &Rational, common: &Integer) -> Dyadic {
    Dyadic::from(&(value.numer() * (common / value.denom())))
}

impl Exact for Rational {
    fn to_rational(&self) -> Rational {
        self.clone()
    }
}

/// `BigRational` is its own ring: the plain reading of the paper, with a gcd in every operation.
impl Scalar for BigRational {
    type Ring = Self;

    fn clear_denominators(values: &[&Self]) -> (Vec<Self>, Self) {
        (values.iter().map(|&value| value.clone()).collect(), Self::one())
    }

    fn from_quotient(numerator: &Self, denominator: &Self) -> Self {
        numerator / denominator
    }

    fn from_rational(value: &Rational) -> Self {
        Self::new_raw(value.numer().into(), value.denom().into())
    }
}

impl Exact for BigRational {
    fn to_rational(&self) -> Rational {
        Rational::new(self.numer().into(), self.denom().into())
    }
}

impl Ring for BigRational {
    fn from_wide(value: Wide) -> Self {
        Self::from_rational(&Rational::from_quotient(&Dyadic::from_wide(value), &Dyadic::one()))
    }

    fn to_wide(&self) -> Wide {
        Wide::from(&self.to_rational())
    }
}
