//! Refinement in a scalar type of one's own: fixed-point numbers of any length.

use std::ops::{Add, Div, Mul, Neg, Rem, Sub};

use num_traits::{Num, One, Zero};
use qprefine::certificate::{Certificate, Point};
use qprefine::scalar::{Dyadic, NumberError, Ring, Scalar, Wide, parse_rational};
use qprefine::{Integer, Problem, Rational, Refiner, Settings, Status, verify};
use qprefine_oracles::InteriorPoint;

// ANCHOR: traits
/// An integer multiple of `2^-BITS`.
#[derive(Clone, Debug, PartialEq, PartialOrd)]
struct Fixed<const BITS: usize>(Integer);

impl<const BITS: usize> Scalar for Fixed<BITS> {
    type Ring = Self;

    fn clear_denominators(values: &[&Self]) -> (Vec<Self>, Self) {
        (values.iter().map(|&value| value.clone()).collect(), Self::one())
    }

    fn from_quotient(numerator: &Self, denominator: &Self) -> Self {
        numerator.clone() / denominator.clone()
    }

    fn from_rational(value: &Rational) -> Self {
        Self((value * Self::one().0).round().to_integer())
    }
}

impl<const BITS: usize> Ring for Fixed<BITS> {
    fn from_wide(value: Wide) -> Self {
        Self::from_rational(&Rational::from_quotient(&Dyadic::from_wide(value), &Dyadic::one()))
    }

    fn to_wide(&self) -> Wide {
        Wide::from(&self.0).shifted(-(BITS as i64))
    }
}
// ANCHOR_END: traits

macro_rules! operators {
    ($($name:ident $method:ident |$a:ident, $b:ident| $result:expr;)*) => {$(
        impl<const BITS: usize> $name for Fixed<BITS> {
            type Output = Self;

            fn $method(self, Self($b): Self) -> Self {
                let Self($a) = self;
                Self($result)
            }
        }
    )*};
}

operators! {
    Add add |a, b| a + b;
    Sub sub |a, b| a - b;
    Mul mul |a, b| (a * b) >> BITS;
    Div div |a, b| (a << BITS) / b;
    Rem rem |a, b| a % b;
}

impl<const BITS: usize> Neg for Fixed<BITS> {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl<const BITS: usize> Zero for Fixed<BITS> {
    fn zero() -> Self {
        Self(Integer::zero())
    }

    fn is_zero(&self) -> bool {
        self.0.is_zero()
    }
}

impl<const BITS: usize> One for Fixed<BITS> {
    fn one() -> Self {
        Self(Integer::one() << BITS)
    }
}

impl<const BITS: usize> Num for Fixed<BITS> {
    type FromStrRadixErr = NumberError;

    fn from_str_radix(text: &str, radix: u32) -> Result<Self, NumberError> {
        assert_eq!(radix, 10, "only decimals are read");
        Ok(Self::from_rational(&parse_rational(text)?))
    }
}

// ANCHOR: use
fn refine_in<const BITS: usize>(problem: &Problem) -> Result<(), Box<dyn std::error::Error>> {
    let settings = Settings::to_tolerance(Wide::power_of_two(8 - BITS as i64));
    let refiner = Refiner::new(InteriorPoint::<f64>::default()).settings(settings);
    let found = refiner.approximate(&problem.convert::<Fixed<BITS>>())?;

    // That proves nothing. The exact check measures the point against the unrounded problem.
    let [x, y] = [found.x, found.y].map(|values| values.into_iter().map(|value| value.0).collect());
    let point = Point { x, y, denominator: Fixed::<BITS>::one().0 };
    let checked = verify(problem, Certificate::new(Status::Approximate, point))?;
    let violation = Wide::from(checked.violations().ok_or("no point")?.max());
    println!("{BITS} bits: {} refinements, violation {violation:.0}", found.record.refinements());
    Ok(())
}
// ANCHOR_END: use

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let objective = Problem::builder(2).hessian([[4, 1], [1, 2]]).cost(["-0.1", "-1/3"]);
    let problem = objective.at_least([1, 1], 1).nonnegative().build()?;
    refine_in::<100>(&problem)?;
    refine_in::<200>(&problem)?;
    refine_in::<400>(&problem)
}
