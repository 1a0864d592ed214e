//! The changes that lead from a stated problem to a nearby one, and the check that they are small.

use num_traits::{One, Signed, Zero};

use super::Point;
use super::kkt::Sum;
use crate::message::quoted;
use crate::problem::{Bounds, Problem, Sense};
use crate::scalar::{Rational, compare};
use crate::sparse::SparseMatrix;

/// How the problem that a [`Status::NearbyOptimal`](super::Status) solves differs from the stated one.
///
/// No amount is negative, and each is at most `size` times the scale that its field names.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Nearby {
    /// The relative size of the changes.
    pub size: Rational,
    /// What is added to each `Qⱼⱼ`, or subtracted when maximising. Its scale is the largest entry of `Q`.
    pub diagonal: Vec<Rational>,
    /// How far both sides of each row move outwards. Its scale is the largest of 1, the row's
    /// sides, its entries, and `Σ |aᵢⱼxⱼ|` at the solution.
    pub rows: Vec<Rational>,
    /// How far both bounds of each variable move outwards. Its scale is the largest of 1 and the bounds.
    pub bounds: Vec<Rational>,
}

impl Nearby {
    /// No change to `problem`, with room for changes of this size.
    pub fn new(problem: &Problem, size: Rational) -> Self {
        let zeros = |count| vec![Rational::zero(); count];
        let (n, m) = (problem.variables(), problem.rows());
        Self { size, diagonal: zeros(n), rows: zeros(m), bounds: zeros(n) }
    }

    /// The changed problem. An amount that is missing counts as zero.
    pub fn apply(&self, problem: &Problem) -> Problem {
        let mut changed = problem.clone();
        changed.hessian = self.raised_diagonal(problem);
        changed.row_bounds.iter_mut().zip(&self.rows).for_each(widen);
        changed.variable_bounds.iter_mut().zip(&self.bounds).for_each(widen);
        changed
    }

    fn raised_diagonal(&self, problem: &Problem) -> SparseMatrix<Rational> {
        let mut hessian = SparseMatrix::zeros(problem.variables(), 0);
        for j in 0..problem.variables() {
            let mut column: Vec<_> = problem.hessian.column(j).map(|(i, q)| (i, q.clone())).collect();
            if let Some(amount) = self.diagonal.get(j).filter(|amount| !amount.is_zero()) {
                // In an upper triangle, the diagonal entry is the last of its column.
                let old = column.pop_if(|(i, _)| *i == j).map_or_else(Rational::zero, |(_, q)| q);
                let new = if problem.sense == Sense::Maximize { old - amount } else { old + amount };
                if !new.is_zero() {
                    column.push((j, new));
                }
            }
            hessian.push_column(column);
        }
        hessian
    }

    /// Checks that each amount is within its range at `point`, which must have the problem's shape.
    /// The error names the first that is not.
    pub(crate) fn check(&self, problem: &Problem, point: &Point) -> Result<(), String> {
        let (n, m) = (problem.variables(), problem.rows());
        if (self.diagonal.len(), self.rows.len(), self.bounds.len()) != (n, m, n) {
            return Err("there must be one amount for each variable and row".into());
        }
        // `Ratio::new_raw` allows any denominator, but the checks read signs from numerators.
        let mut all = self.diagonal.iter().chain(&self.rows).chain(&self.bounds).chain([&self.size]);
        if all.any(|value| value.numer().is_negative() || !value.denom().is_positive()) {
            return Err("neither the size nor an amount may be negative".into());
        }
        let excess = |key: &str, name: &str| Err(format!("`{key}` changes {} by too much", quoted(name)));
        let (one, zero) = (Rational::one(), Rational::zero());

        let largest = problem.hessian.values().iter().map(Signed::abs).max_by(compare).unwrap_or(zero);
        for j in 0..n {
            if !self.allows(&self.diagonal[j], &largest) {
                return excess("diagonal", &problem.variable_names[j]);
            }
            let mut scales = problem.variable_bounds[j].finite().chain([&one]);
            if !scales.any(|scale| self.allows(&self.bounds[j], scale)) {
                return excess("bounds", &problem.variable_names[j]);
            }
        }
        let rows = problem.matrix.transposed();
        for (i, amount) in self.rows.iter().enumerate() {
            let entries = rows.column(i).map(|(_, &entry)| entry);
            if problem.row_bounds[i]
                .finite()
                .chain([&one])
                .chain(entries)
                .any(|scale| self.allows(amount, scale))
            {
                continue;
            }
            let mut terms = Sum::zero();
            for (j, entry) in rows.column(i) {
                terms.add(&entry.numer().abs(), entry.denom(), &point.x[j].abs());
            }
            if !self
                .allows(amount, &Rational::new_raw(terms.numerator, terms.denominator * &point.denominator))
            {
                return excess("rows", &problem.row_names[i]);
            }
        }
        Ok(())
    }

    /// Whether `amount ≤ size · |scale|`.
    fn allows(&self, amount: &Rational, scale: &Rational) -> bool {
        amount.is_zero()
            || amount.numer() * self.size.denom() * scale.denom()
                <= self.size.numer() * scale.numer().abs() * amount.denom()
    }
}

fn widen((sides, amount): (&mut Bounds, &Rational)) {
    if !amount.is_zero() {
        sides.lower = sides.lower.take().map(|lower| lower - amount);
        sides.upper = sides.upper.take().map(|upper| upper + amount);
    }
}
