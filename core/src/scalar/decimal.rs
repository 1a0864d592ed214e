//! Rationals to and from text. No number passes through a float: `0.1` is 1/10.

use std::cell::Cell;

use ibig::UBig;
use ibig::ops::DivRem;
use num_traits::{One, Signed, Zero};

use super::{Integer, Rational};

/// The most characters in a number of a problem.
pub(crate) const MAX_LENGTH: usize = 100_000;

/// The largest written exponent, twice that of a 128-bit float. Without a limit, the eleven
/// characters of `1e999999999` would cost hours and gigabytes.
const MAX_EXPONENT: i64 = 10_000;

/// Exponents up to this size, which covers `f64`, make a number little larger than its text.
const ORDINARY_EXPONENT: u64 = 400;

/// The most that the sizes of a file's other exponents may add up to: 20 MB of digits.
const MAX_EXPONENT_SUM: u64 = 50_000_000;

/// Every integer of this many digits fits a `u64`.
const WORD_DIGITS: usize = 19;

/// Why some text is not a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NumberError {
    /// The text is neither a decimal nor a fraction.
    #[error("expected an integer, a decimal or a fraction p/q")]
    Malformed,
    /// The text is a fraction with denominator zero.
    #[error("the denominator is zero")]
    ZeroDenominator,
    /// The text is too long.
    #[error("a number may have at most {limit} characters")]
    #[non_exhaustive]
    TooLong {
        /// The most characters allowed.
        limit: usize,
    },
    /// The exponent is too large in size.
    #[error("an exponent may be at most {MAX_EXPONENT} in size")]
    ExponentTooLarge,
    /// The large exponents of a file are too large together.
    #[error(
        "the exponents beyond {ORDINARY_EXPONENT} in size may add up to at most {MAX_EXPONENT_SUM} in a file"
    )]
    ExponentSumTooLarge,
}

/// Returns the exact value of an integer, a decimal or a fraction `p/q` of two integers.
///
/// An exponent starts with `e` or Fortran's `d`, in either case, and is at most 10,000 in size.
/// The text has at most 100,000 characters, and no blanks.
///
/// ```
/// use qprefine::scalar::parse_rational;
///
/// assert_eq!(parse_rational("-.125D+01"), parse_rational("-5/4"));
/// assert!(parse_rational("nan").is_err());
/// ```
pub fn parse_rational(text: &str) -> Result<Rational, NumberError> {
    NumberParser::new(MAX_LENGTH).parse(text)
}

/// Reads the numbers of one file, and keeps a short text from standing for gigabytes of digits.
pub(crate) struct NumberParser {
    /// The most characters in a number.
    length: usize,
    /// What is left of [`MAX_EXPONENT_SUM`].
    exponents: Cell<u64>,
}

impl NumberParser {
    pub(crate) fn new(length: usize) -> Self {
        Self { length, exponents: Cell::new(MAX_EXPONENT_SUM) }
    }

    /// Counts an exponent of this size against the file's sum.
    fn spend(&self, size: u64) -> Result<(), NumberError> {
        if size > ORDINARY_EXPONENT {
            self.exponents
                .set(self.exponents.get().checked_sub(size).ok_or(NumberError::ExponentSumTooLarge)?);
        }
        Ok(())
    }

    /// Parses a number as [`parse_rational`] does, within the limits that remain.
    #[inline]
    pub(crate) fn parse(&self, text: &str) -> Result<Rational, NumberError> {
        if text.len() > self.length {
            return Err(NumberError::TooLong { limit: self.length });
        }
        match short_decimal(text.as_bytes()) {
            Some((numerator, denominator)) => Ok(Rational::new_raw(numerator.into(), denominator.into())),
            None => self.parse_any(text.as_bytes()),
        }
    }

    fn parse_any(&self, text: &[u8]) -> Result<Rational, NumberError> {
        let (negative, rest) = split_sign(text);
        let (whole, rest) = split_digits(rest);
        let size = if let [b'/', rest @ ..] = rest {
            let denominator = natural(only_digits(rest)?);
            if denominator.is_zero() {
                return Err(NumberError::ZeroDenominator);
            }
            Rational::new(natural(only_digits(whole)?).into(), denominator.into())
        } else {
            let (tail, rest) = rest.strip_prefix(b".").map_or((&[][..], rest), split_digits);
            if whole.is_empty() && tail.is_empty() {
                return Err(NumberError::Malformed);
            }
            let written = exponent(rest)?;
            self.spend(written.unsigned_abs())?;
            long_decimal(whole, tail, written - tail.len() as i64)
        };
        Ok(if negative { -size } else { size })
    }
}

fn split_sign(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [sign @ (b'-' | b'+'), rest @ ..] => (*sign == b'-', rest),
        _ => (false, text),
    }
}

fn split_digits(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count())
}

fn only_digits(text: &[u8]) -> Result<&[u8], NumberError> {
    match split_digits(text) {
        (digits @ [_, ..], []) => Ok(digits),
        _ => Err(NumberError::Malformed),
    }
}

/// Returns the value of what follows a decimal's digits: an exponent, or nothing.
fn exponent(text: &[u8]) -> Result<i64, NumberError> {
    let (negative, digits) = match text {
        [] => return Ok(0),
        [b'e' | b'E' | b'd' | b'D', rest @ ..] => split_sign(rest),
        _ => return Err(NumberError::Malformed),
    };
    let append = |size, digit: &u8| Some(size * 10 + i64::from(digit - b'0')).filter(|&e| e <= MAX_EXPONENT);
    let size = only_digits(digits)?.iter().try_fold(0, append).ok_or(NumberError::ExponentTooLarge)?;
    Ok(if negative { -size } else { size })
}

/// Returns the numerator and denominator of a decimal, if it is well formed and machine words can hold it.
fn short_decimal(text: &[u8]) -> Option<(i64, u64)> {
    let (negative, mut rest) = split_sign(text);
    let (mut digits, mut count, mut point) = (0_u64, 0, None);
    while let [byte, after @ ..] = rest {
        match byte {
            b'0'..=b'9' if count < WORD_DIGITS => {
                (digits, count) = (digits * 10 + u64::from(byte - b'0'), count + 1)
            }
            b'.' if point.is_none() => point = Some(count),
            _ => break,
        }
        rest = after;
    }
    if count == 0 {
        return None;
    }
    let fraction_digits = point.map_or(0, |point| count - point);
    let exponent = exponent(rest).ok()? - fraction_digits as i64;
    let places = exponent.unsigned_abs() as u32;
    let (mut denominator, power) = (1, 10_u64.checked_pow(places)?);
    if exponent >= 0 {
        digits = digits.checked_mul(power)?;
    } else {
        // Only twos and fives can cancel against a power of ten, so no gcd is needed.
        let twos = digits.trailing_zeros().min(places);
        (digits, denominator) = (digits >> twos, power >> twos);
        while digits.is_multiple_of(5) && denominator.is_multiple_of(5) {
            (digits, denominator) = (digits / 5, denominator / 5);
        }
    }
    let size = i64::try_from(digits).ok()?;
    Some((if negative { -size } else { size }, denominator))
}

/// Returns the digits `whole` and `tail` times `10^exponent`.
fn long_decimal(whole: &[u8], tail: &[u8], exponent: i64) -> Rational {
    let digits = natural(&[whole, tail].concat());
    let power = power_of_ten(exponent.unsigned_abs() as usize);
    if exponent >= 0 {
        Rational::from_integer((digits * power).into())
    } else {
        Rational::new(digits.into(), power.into())
    }
}

/// Returns the value of some ASCII digits.
fn natural(digits: &[u8]) -> UBig {
    String::from_utf8_lossy(digits).parse().expect("the caller has checked that these are digits")
}

fn power_of_ten(exponent: usize) -> UBig {
    UBig::from(5_u8).pow(exponent) << exponent
}

/// Returns the value in scientific notation, correctly rounded (ties to even) to at least one digit.
///
/// ```
/// use qprefine::scalar::{parse_rational, to_decimal};
///
/// assert_eq!(to_decimal(&parse_rational("1/9")?, 4), "1.111e-01");
/// # Ok::<(), qprefine::scalar::NumberError>(())
/// ```
pub fn to_decimal(value: &Rational, significant_digits: usize) -> String {
    rounded(value, significant_digits, false)
}

/// Like [`to_decimal`], but rounded away from zero, so that it bounds the size of `value`.
/// Zero is `0`.
pub fn to_decimal_above(value: &Rational, significant_digits: usize) -> String {
    if value.is_zero() { "0".into() } else { rounded(value, significant_digits, true) }
}

fn rounded(value: &Rational, significant_digits: usize, away_from_zero: bool) -> String {
    let count = significant_digits.max(1);
    if value.is_zero() {
        return scientific("", &"0".repeat(count), 0);
    }
    // The bit lengths give the exponent to within one. The quotient has only `count` digits, so
    // each division takes time linear in the length of the fraction.
    let bits = value.numer().bits() as f64 - value.denom().bits() as f64;
    let mut exponent = (bits * std::f64::consts::LOG10_2).floor() as i64;
    let (mut numerator, mut denominator) = (value.numer().magnitude(), value.denom().magnitude());
    let shift = count as i64 - 1 - exponent;
    *(if shift >= 0 { &mut numerator } else { &mut denominator }) *=
        power_of_ten(shift.unsigned_abs() as usize);
    let (least, beyond) = (power_of_ten(count - 1), power_of_ten(count));
    let (mut digits, remainder) = loop {
        let (quotient, remainder) = (&numerator).div_rem(&denominator);
        if quotient < least {
            (numerator, exponent) = (numerator * 10_u8, exponent - 1);
        } else if quotient >= beyond {
            (denominator, exponent) = (denominator * 10_u8, exponent + 1);
        } else {
            break (quotient, remainder);
        }
    };
    let twice = remainder << 1;
    let nearest_is_above = twice > denominator || (twice == denominator && digits.bit(0));
    if nearest_is_above || (away_from_zero && !twice.is_zero()) {
        digits += 1_u8;
    }
    if digits == beyond {
        (digits, exponent) = (least, exponent + 1);
    }
    scientific(sign(value), &digits.to_string(), exponent)
}

/// Text that means exactly `value`: a decimal where a finite one exists, else `p/q`.
///
/// ```
/// use qprefine::scalar::{parse_rational, to_exact_text};
///
/// assert_eq!(to_exact_text(&parse_rational("3/8")?), "0.375");
/// assert_eq!(to_exact_text(&parse_rational("2/6")?), "1/3");
/// # Ok::<(), qprefine::scalar::NumberError>(())
/// ```
pub fn to_exact_text(value: &Rational) -> String {
    exact_text(value, MAX_EXPONENT as u64)
}

/// Like [`to_exact_text`], but with zeros in place of an exponent that a [`NumberParser`] would
/// count, so that a file may hold any number of these.
pub(crate) fn to_file_text(value: &Rational) -> String {
    exact_text(value, ORDINARY_EXPONENT)
}

fn exact_text(value: &Rational, max_exponent: u64) -> String {
    /// A run of more zeros than this is easier to read as an exponent.
    const PADDING: i64 = 6;

    let Some((twos, fives)) = twos_and_fives(value.denom()) else {
        return format!("{}/{}", value.numer(), value.denom());
    };
    let places = twos.max(fives);
    let digits =
        ((value.numer().magnitude() * UBig::from(5_u8).pow(places - fives)) << (places - twos)).to_string();
    let significant = digits.trim_end_matches('0');
    let exponent = digits.len() as i64 - 1 - places as i64;
    let zeros = if exponent < 0 { -exponent } else { (digits.len() - significant.len()) as i64 };
    if zeros > PADDING && exponent.unsigned_abs() <= max_exponent {
        return scientific(sign(value), significant, exponent);
    }
    let padded = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
    let (whole, tail) = padded.split_at(padded.len() - places);
    format!("{}{whole}{}{tail}", sign(value), if places > 0 { "." } else { "" })
}

/// Returns the `(a, b)` with `value = 2^a·5^b`, if there are such.
fn twos_and_fives(value: &Integer) -> Option<(usize, usize)> {
    let value = value.magnitude();
    let twos = value.trailing_zeros()?;
    let odd = value >> twos;
    if !odd.is_one() && &odd % 5_u8 != 0 {
        return None;
    }
    // 5^b has ⌊b·log₂5⌋ + 1 bits, so the length leaves one candidate.
    let fives = ((odd.bit_len() as f64 - 0.5) / 5_f64.log2()).round() as usize;
    (UBig::from(5_u8).pow(fives) == odd).then_some((twos, fives))
}

fn sign(value: &Rational) -> &'static str {
    if value.is_negative() { "-" } else { "" }
}

fn scientific(sign: &str, digits: &str, exponent: i64) -> String {
    let (first, rest) = digits.split_at(1);
    format!("{sign}{first}{}{rest}e{exponent:+03}", if rest.is_empty() { "" } else { "." })
}

/// Returns the exact value of a float, if it is finite.
pub(crate) fn from_f64(value: f64) -> Option<Rational> {
    if value == 0.0 || !value.is_finite() {
        return value.is_finite().then(Rational::zero);
    }
    let (mantissa, exponent, sign) = num_traits::Float::integer_decode(value);
    let twos = mantissa.trailing_zeros();
    let odd = Integer::from(i64::from(sign) * (mantissa >> twos) as i64);
    let exponent = i32::from(exponent) + twos as i32;
    let shift = |by: i32| by.max(0) as usize;
    Some(Rational::new_raw(odd << shift(exponent), Integer::one() << shift(-exponent)))
}

/// Parses `inf` or `infinity`, in any case and with any sign, and returns whether it is negative.
pub(crate) fn parse_infinity(text: &str) -> Option<bool> {
    let (negative, word) = split_sign(text.as_bytes());
    (word.eq_ignore_ascii_case(b"inf") || word.eq_ignore_ascii_case(b"infinity")).then_some(negative)
}
