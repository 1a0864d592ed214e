//! Rationals to and from text.

use num_traits::ToPrimitive;
use qprefine::scalar::{NumberError, parse_rational, to_decimal, to_exact_text};
use qprefine::{Integer, Problem, Rational};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::q;

#[test]
fn every_spelling_gives_lowest_terms() {
    for (text, fraction) in [
        ("0.1", "1/10"),
        ("1.5D+01", "15"),
        ("+40d-1", "4"),
        (".5", "1/2"),
        ("5.", "5"),
        ("-.8e+01", "-8"),
        ("-0.000", "0"),
        ("0e-400", "0"),
        ("-6/4", "-3/2"),
        ("1e0000000000000000000002", "100"),
        ("9999999999999999999e1", "99999999999999999990"),
        ("0.500000000000000000000000", "1/2"),
    ] {
        assert_eq!(q(text).to_string(), fraction, "{text}");
    }
}

#[test]
fn refuses_what_is_no_number() {
    let malformed = "|-|.|e5|1e|1e+|nan|inf|1.5x| 1|1 |--1|1_0|0x1|1,5|1..2|1/|/2|1/-2|1.5/2|1/2/3|١";
    for text in malformed.split('|') {
        assert_eq!(parse_rational(text), Err(NumberError::Malformed), "{text}");
    }
    assert_eq!(parse_rational("1/00"), Err(NumberError::ZeroDenominator));
    for text in ["1e10001", "1e-999999999", "1e99999999999999999999999"] {
        assert_eq!(parse_rational(text), Err(NumberError::ExponentTooLarge));
    }
    assert_eq!(q("1e-10000").denom(), &Integer::from(10).pow(10_000));
    assert!(matches!(parse_rational(&"1".repeat(100_001)), Err(NumberError::TooLong { limit: 100_000, .. })));
}

#[test]
fn decimals_agree_with_plain_arithmetic_and_survive_exact_text() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..3000 {
        let digits = (rng.random::<i128>() >> rng.random_range(0..127)).to_string();
        let (whole, tail) = digits.split_at(rng.random_range(1..=digits.len()));
        let exponent = rng.random_range(-40..40);
        let power = |k: i32| Integer::from(10).pow(k.max(0) as usize);
        let scale = Rational::new(power(exponent), power(-exponent) * power(tail.len() as i32));
        let expected = Rational::from(digits.parse::<Integer>().unwrap()) * scale;
        assert_eq!(q(&format!("{whole}.{tail}e{exponent}")).into_raw(), expected.clone().into_raw());
        let text = to_exact_text(&expected);
        assert!(!text.contains('/'));
        assert_eq!(q(&text), expected);
    }
}

#[test]
fn exact_text_is_short() {
    for text in ["0", "-12", "1000", "0.001", "-2.5", "1e+30", "-1.25e-400", "1/3", "-7/30"] {
        assert_eq!(to_exact_text(&q(text)), text);
    }
    let beyond_exponents = q("1e-10000") * q("1e-5");
    assert_eq!(q(&to_exact_text(&beyond_exponents)), beyond_exponents);
}

#[test]
fn rounds_to_nearest_with_ties_to_even() {
    for (value, digits, text) in [
        ("1/9", 4, "1.111e-01"),
        ("-2/3", 1, "-7e-01"),
        ("0", 3, "0.00e+00"),
        ("0.125", 2, "1.2e-01"),
        ("0.135", 2, "1.4e-01"),
        ("9.995", 3, "1.00e+01"),
        ("1000", 2, "1.0e+03"),
        ("1e-400", 0, "1e-400"),
    ] {
        assert_eq!(to_decimal(&q(value), digits), text);
    }
}

#[test]
fn rounding_agrees_with_the_formatting_of_floats() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for float in (0..1000).map(|_| f64::from_bits(rng.random())).filter(|float| float.is_finite()) {
        let problem = Problem::builder(0).constant(float).build().unwrap();
        let ours = to_decimal(problem.constant(), 25);
        let (mantissa, exponent) = ours.split_once('e').unwrap();
        assert_eq!(format!("{mantissa}e{}", exponent.parse::<i32>().unwrap()), format!("{float:.24e}"));
    }
}

#[test]
fn exact_numbers_convert_to_machine_ones() {
    for text in ["0.1", "-1e-320", "9007199254740993.0000000000000000000001"] {
        assert_eq!(q(text).to_f64(), text.parse().ok(), "{text}");
    }
    assert_eq!(Integer::from(i128::MIN).to_i128(), Some(i128::MIN));
    let sum: Integer = [Integer::from(i128::MAX), Integer::from(1)].iter().sum();
    assert_eq!((sum.to_i128(), sum.to_u128()), (None, Some(1 << 127)));
}
