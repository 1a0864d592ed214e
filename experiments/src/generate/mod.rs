//! Seeded problem generators. The same arguments always give the same problem.

mod applications;
mod planted;
mod rescale;

use std::fmt::{self, Display};
use std::str::FromStr;

use qprefine::{Integer, Problem, Rational};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde::de::value;
use serde::{Deserialize, Serialize};

use crate::Error;
pub use planted::Planted;
pub use rescale::rescaled;

/// A family of problems with one size. All are feasible, bounded and convex.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Family {
    /// A banded problem around a known optimum, with `size` variables: see [`Planted`].
    Planted,
    /// A long-only portfolio of `size` assets under a factor model of risk.
    Portfolio,
    /// Model predictive control of three masses on springs, over `size` steps.
    Mpc,
    /// A soft-margin support vector machine on `size` samples.
    Svm,
    /// A portfolio in units of up to 1e±6: see [`rescaled`].
    Rescaled,
}

impl Family {
    /// All families.
    pub const ALL: &[Self] = &[Self::Planted, Self::Portfolio, Self::Mpc, Self::Svm, Self::Rescaled];

    /// The problem of this size, at least 1, and seed.
    pub fn generate(self, size: usize, seed: u64) -> Problem {
        let (size, rng) = (size.max(1), &mut ChaCha8Rng::seed_from_u64(seed));
        let builder = match self {
            Self::Planted => return Planted::new(size).generate(seed).0,
            Self::Rescaled => return rescaled(&Self::Portfolio.generate(size, seed), 6, seed),
            Self::Portfolio => applications::portfolio(size, rng),
            Self::Mpc => applications::mpc(size, rng),
            Self::Svm => applications::svm(size, rng),
        };
        builder.name(format!("{self}-{size}-{seed}")).build().expect("the parts are made to fit")
    }
}

impl Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl FromStr for Family {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::deserialize(value::StrDeserializer::<value::Error>::new(name))
            .map_err(|error| Error::Grid(error.to_string().replacen("variant", "family", 1)))
    }
}

fn power_of_ten(exponent: i32) -> Rational {
    Rational::from(Integer::from(10)).pow(exponent)
}
