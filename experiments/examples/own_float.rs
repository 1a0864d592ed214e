//! The three oracles in a float of one's own: 30 bits, with results cut off instead of rounded.

use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Rem, Sub, SubAssign};

use num_traits::{Num, One, Zero};
use qprefine::oracle::AnyOracle;
use qprefine::scalar::{Dyadic, Float, Precision, Wide};
use qprefine::{Problem, Refiner, Settings};
use qprefine_oracles::{DenseActiveSet, InteriorPoint, OpenFloat, SparseActiveSet};

// ANCHOR: traits
/// An `f64` of which only the leading 30 bits are kept.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
struct Chopped(f64);

fn chop(value: f64) -> Chopped {
    Chopped(f64::from_bits(value.to_bits() & (u64::MAX << (53 - 30))))
}

impl Float for Chopped {
    const PRECISION: Precision = Precision::P30;
    const EPSILON: Self = Self(1.0 / (1 << 29) as f64);
    const INFINITY: Self = Self(f64::INFINITY);

    fn from_dyadic(value: &Dyadic) -> Self {
        chop(f64::from_dyadic(value))
    }

    fn to_dyadic(self) -> Dyadic {
        self.0.to_dyadic()
    }

    fn sqrt(self) -> Self {
        chop(self.0.sqrt())
    }
}

impl OpenFloat for Chopped {}
// ANCHOR_END: traits

macro_rules! operators {
    ($($name:ident $method:ident $(, $assign:ident $assign_method:ident)?;)*) => {$(
        impl $name for Chopped {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                chop(self.0.$method(other.0))
            }
        }

        $(impl $assign for Chopped {
            fn $assign_method(&mut self, other: Self) {
                *self = self.$method(other);
            }
        })?
    )*};
}

operators! {
    Add add, AddAssign add_assign;
    Sub sub, SubAssign sub_assign;
    Mul mul, MulAssign mul_assign;
    Div div, DivAssign div_assign;
    Rem rem;
}

impl Neg for Chopped {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Zero for Chopped {
    fn zero() -> Self {
        Self(0.0)
    }

    fn is_zero(&self) -> bool {
        self.0 == 0.0
    }
}

impl One for Chopped {
    fn one() -> Self {
        Self(1.0)
    }
}

impl Num for Chopped {
    type FromStrRadixErr = num_traits::ParseFloatError;

    fn from_str_radix(text: &str, radix: u32) -> Result<Self, Self::FromStrRadixErr> {
        f64::from_str_radix(text, radix).map(chop)
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let objective = Problem::builder(2).hessian([[4, 1], [1, 2]]).cost(["-0.1", "-1/3"]);
    let problem = objective.at_least([1, 1], 1).nonnegative().build()?;
    // ANCHOR: use
    for oracle in [
        AnyOracle::new(InteriorPoint::<Chopped>::default()),
        AnyOracle::new(DenseActiveSet::<Chopped>::default()),
        AnyOracle::new(SparseActiveSet::<Chopped>::default()),
    ] {
        print!("{oracle:?}: ");
        let refiner = Refiner::from(oracle).settings(Settings::to_tolerance(1e-100));
        let outcome = refiner.solve(&problem)?;
        let violation = Wide::from(outcome.solution.violations().ok_or("no point")?.max());
        println!("{} refinements, violation {violation:.0}", outcome.record.refinements());
    }
    // ANCHOR_END: use
    Ok(())
}
