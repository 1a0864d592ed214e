//! The three numbers that say how far a point is from optimal.

use serde::{Deserialize, Serialize};

/// The violations of the KKT conditions, on the user's problem and unscaled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Violations<T> {
    /// The largest excess over a row's side or a variable's bound.
    pub primal: T,
    /// The largest multiplier that belongs to an infinite side.
    pub dual: T,
    /// The sum of `|multiplier × distance to its side|`.
    pub complementarity: T,
}

impl<T> Violations<T> {
    /// Returns the largest of the three.
    pub fn max(&self) -> &T
    where
        T: Ord,
    {
        (&self.primal).max(&self.dual).max(&self.complementarity)
    }

    /// Returns the three with `f` applied.
    pub fn map<U>(&self, mut f: impl FnMut(&T) -> U) -> Violations<U> {
        Violations { primal: f(&self.primal), dual: f(&self.dual), complementarity: f(&self.complementarity) }
    }
}
