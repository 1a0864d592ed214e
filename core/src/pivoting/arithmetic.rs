//! What the method needs of its numbers, and the exact way to give it.

use std::cmp::Ordering;

use num_traits::{One, Zero};

use crate::budget::Budget;
use crate::linear::{Elimination, Unsolved};
use crate::scalar::{Dyadic, Integer, Ring};
use crate::sparse::SparseMatrix;

/// A system counts as singular if it is so modulo this many primes.
const PRIMES: usize = 3;

/// The vector `values / weight`, with a positive weight.
#[derive(Clone)]
pub(super) struct Quotient {
    pub(super) values: Vec<Dyadic>,
    pub(super) weight: Dyadic,
}

/// Solves a nonsingular system for one right-hand side.
pub(super) type Factors<'a> = Box<dyn Fn(&[Dyadic]) -> Result<Quotient, Unsolved> + 'a>;

/// Exact or rounded arithmetic.
pub(super) trait Arithmetic {
    /// Factorises a square system whose columns are its equations, unless it is singular.
    fn factorise<'a>(
        &self,
        equations: &'a SparseMatrix<Dyadic>,
        budget: &'a Budget,
    ) -> Result<Option<Factors<'a>>, Unsolved>;

    /// The sum of the products. A sum that should be zero must come out as zero.
    fn dot(&self, pairs: &[(&Dyadic, &Dyadic)]) -> Dyadic;

    /// Compares `a·b` with `c·d`.
    fn compare_products(&self, ab: (&Dyadic, &Dyadic), cd: (&Dyadic, &Dyadic)) -> Ordering;
}

/// Exact arithmetic, on [`linear`](crate::linear)'s solves.
pub(super) struct Exact;

impl Arithmetic for Exact {
    fn factorise<'a>(
        &self,
        equations: &'a SparseMatrix<Dyadic>,
        budget: &'a Budget,
    ) -> Result<Option<Factors<'a>>, Unsolved> {
        // One prime may divide the determinant by chance, or by being among the data.
        for prime in 0..PRIMES {
            let elimination = Elimination::new(equations, prime, budget)?;
            if elimination.rank() == equations.columns() {
                return Ok(Some(Box::new(move |rhs| solve(&elimination, rhs, budget))));
            }
        }
        Ok(None)
    }

    fn dot(&self, pairs: &[(&Dyadic, &Dyadic)]) -> Dyadic {
        Dyadic::dot(pairs.iter().copied())
    }

    fn compare_products(&self, (a, b): (&Dyadic, &Dyadic), (c, d): (&Dyadic, &Dyadic)) -> Ordering {
        // Long numbers multiply faster as integers. The common power of two does not change the order.
        let shift = [a, b, c, d].map(Dyadic::fraction_bits).into_iter().max().unwrap_or(0) as i64;
        (a.to_integer(shift) * b.to_integer(shift)).cmp(&(c.to_integer(shift) * d.to_integer(shift)))
    }
}

fn solve(elimination: &Elimination<'_>, rhs: &[Dyadic], budget: &Budget) -> Result<Quotient, Unsolved> {
    if rhs.iter().all(Zero::is_zero) {
        return Ok(Quotient { values: rhs.to_vec(), weight: Dyadic::one() });
    }
    let shift = rhs.iter().map(Dyadic::fraction_bits).max().unwrap_or(0);
    let integers: Vec<Integer> = rhs.iter().map(|value| value.to_integer(shift as i64)).collect();
    let solved = elimination.solve(&integers, budget)?;
    let weight = Dyadic::from(&(solved.denominator << shift));
    Ok(Quotient { values: solved.numerators.iter().map(Dyadic::from).collect(), weight })
}
