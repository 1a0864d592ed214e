//! Integer columns `Z` that span the null space of `E`, kept so through exact elimination.
//!
//! Start from `Z = I`. For an equation `eᵀx = 0`, let `wₜ = eᵀzₜ`. Two steps keep every null vector
//! in the span of `Z`, in whatever order they come:
//!
//! - Replace `zₜ` by `wₛzₜ − wₜzₛ`, where `s ≠ t` and `wₛ ≠ 0`. The span stays as it was.
//! - Drop `zₜ` if no other column has `w ≠ 0`. A null vector has no part of it.
//!
//! Once no column violates an equation, `Z` is a basis of the null space.

use std::collections::BTreeSet;

use num_traits::{One, Zero};

use super::matrix::Matrix;
use super::witness::Construction;
use super::{MOST_ENTRIES, Reformulation, Restricted};
use crate::budget::Budget;
use crate::scalar::Integer;
use crate::scalar::gcd::make_primitive;
use crate::sorting::sort_by_indices;

/// A column lists the nonzero entries of `Ez`, and then those of `z`, by increasing index.
type Column = Vec<(usize, Integer)>;

/// The tableau of `EZ` above `Z`, in which a dropped column is empty.
pub(crate) struct NullBasis<'a, 'r> {
    restricted: &'r Restricted<'a>,
    columns: Vec<Column>,
    /// Each equation has the set of the columns that violate it.
    violators: Vec<BTreeSet<usize>>,
    words: usize,
    /// The steps so far, as a witness holds them. A column that is dropped is its own partner.
    steps: Vec<[usize; 3]>,
}

impl<'a, 'r> NullBasis<'a, 'r> {
    /// Starts from `Z = I`.
    pub(crate) fn new(restricted: &'r Restricted<'a>) -> Self {
        let equations = restricted.equations();
        let (count, size) = (equations.rows(), equations.columns());
        let (columns, violators) = (vec![Column::new(); size], vec![BTreeSet::new(); count]);
        let mut basis = Self { restricted, columns, violators, words: 0, steps: Vec::new() };
        for j in 0..size {
            let image = equations.column(j).filter(|(_, a)| !a.is_zero()).map(|(i, a)| (i, a.to_integer(0)));
            basis.replace(j, image.chain([(count + j, Integer::one())]).collect());
        }
        basis
    }

    /// Takes the steps of a witness. Fails if one does not apply, or if the tableau grows too large.
    pub(super) fn replay(
        restricted: &'r Restricted<'a>,
        steps: &[[usize; 3]],
        budget: &Budget,
    ) -> Option<Self> {
        let mut basis = Self::new(restricted);
        for (taken, &[row, column, partner]) in steps.iter().enumerate() {
            budget.check().ok()?;
            let equation = restricted.rows().binary_search(&row).ok()?;
            let place = |variable| restricted.free().binary_search(&variable).ok();
            if column == partner {
                basis.drop_last_violator(equation);
            } else {
                basis.combine(equation, place(column)?, place(partner)?);
            }
            if basis.steps.get(taken) != Some(&steps[taken])
                || (column != partner && basis.words > MOST_ENTRIES)
            {
                return None;
            }
        }
        Some(basis)
    }

    /// Returns the columns that violate an equation.
    pub(crate) fn violators(&self, equation: usize) -> &BTreeSet<usize> {
        &self.violators[equation]
    }

    /// Lists the equations that a column violates.
    pub(crate) fn violated_by(&self, column: usize) -> impl Iterator<Item = usize> {
        self.columns[column].iter().map(|&(i, _)| i).take_while(|&i| i < self.violators.len())
    }

    /// Counts the nonzero entries in a column of the tableau.
    pub(crate) fn entries(&self, column: usize) -> usize {
        self.columns[column].len()
    }

    /// Returns the memory of the tableau's entries, in words.
    pub(crate) fn words(&self) -> usize {
        self.words
    }

    /// Makes `column` satisfy the equation, if it and `partner` are two columns that violate it.
    pub(crate) fn combine(&mut self, equation: usize, column: usize, partner: usize) {
        let (first, second) = (&self.columns[column], &self.columns[partner]);
        if column != partner
            && let (Some(a), Some(b)) = (entry(first, equation), entry(second, equation))
        {
            self.replace(column, primitive_difference(first, b, second, a));
            self.record(equation, column, partner);
        }
    }

    /// Drops the column that violates the equation, if there is just one.
    pub(crate) fn drop_last_violator(&mut self, equation: usize) {
        let violators = &self.violators[equation];
        if violators.len() == 1
            && let Some(&column) = violators.first()
        {
            self.replace(column, Column::new());
            self.record(equation, column, column);
        }
    }

    /// Poses `ZᵀQZ`, or returns `None` if some equation is still violated.
    pub(crate) fn finish(self) -> Option<Reformulation<'a, 'r>> {
        if self.violators.iter().any(|columns| !columns.is_empty()) {
            return None;
        }
        let count = self.violators.len();
        let mut basis = Matrix::zeros(self.columns.len(), 0);
        let mut variables = Vec::new();
        for (column, &variable) in self.columns.iter().zip(self.restricted.free()) {
            if !column.is_empty() {
                basis.push_column(column.iter().map(|(i, value)| (i - count, value.into())));
                variables.push(variable);
            }
        }
        Some(self.restricted.on_basis(basis, variables, Construction::NullSpace { steps: self.steps }))
    }

    fn record(&mut self, equation: usize, column: usize, partner: usize) {
        let free = self.restricted.free();
        self.steps.push([self.restricted.rows()[equation], free[column], free[partner]]);
    }

    fn replace(&mut self, j: usize, column: Column) {
        let words = |column: &Column| column.iter().map(|(_, value)| 1 + value.bits() / 64).sum::<usize>();
        let old = std::mem::replace(&mut self.columns[j], column);
        let new = &self.columns[j];
        self.words = self.words + words(new) - words(&old);
        let count = self.violators.len();
        for &(i, _) in old.iter().chain(new).filter(|&&(i, _)| i < count) {
            if entry(new, i).is_some() {
                self.violators[i].insert(j);
            } else {
                self.violators[i].remove(&j);
            }
        }
    }
}

fn entry(column: &Column, row: usize) -> Option<&Integer> {
    column.binary_search_by_key(&row, |&(i, _)| i).ok().map(|k| &column[k].1)
}

/// Returns `b·first − a·second`, divided by the greatest common divisor of its entries.
fn primitive_difference(first: &Column, b: &Integer, second: &Column, a: &Integer) -> Column {
    let mut sum: Column = first.iter().map(|(i, value)| (*i, value * b)).collect();
    sum.extend(second.iter().map(|(i, value)| (*i, -(value * a))));
    sort_by_indices(&mut sum, |&(i, _)| [i]);
    sum.dedup_by(|next, kept| {
        let same = next.0 == kept.0;
        if same {
            kept.1 += &next.1;
        }
        same
    });
    sum.retain(|(_, value)| !value.is_zero());
    make_primitive(sum.iter_mut().map(|(_, value)| value));
    sum
}
