//! A sparse integer basis `Z` of the null space of `E`, by exact elimination.
//!
//! Start from `Z = I` and take the equations `eᵀx = 0` one by one. Let `z₀, …, zₖ` be the columns with
//! `wₜ = eᵀzₜ ≠ 0`. Replace each `zₜ`, `t ≥ 1`, by `wₛzₜ − wₜzₛ` for some `s < t`, and drop `z₀`. The
//! new columns satisfy the equation and are independent, and there is one fewer: they are a basis
//! again. The order of the equations and the choice of `s` affect only the cost.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use num_traits::{One, Zero};

use super::witness::Matrix;
use crate::budget::{Budget, Halt};
use crate::scalar::Integer;
use crate::scalar::gcd::make_primitive;

/// With `s = 0`, a long equation links all its columns and makes `ZᵀQZ` dense; `s = t − 1` keeps a
/// band. But that can double the length of the entries, so only this many last equations use it.
const CHAINED: usize = 3;
/// An equation in at most this many columns makes too little fill to be worth a chain.
const SHORT: usize = 8;

/// The nonzero entries of `Ez`, and then those of `z`, by increasing index.
type Column = Vec<(usize, Integer)>;

/// The basis, or none if it outgrows `limit` words. `equations` is `E`, with integer entries.
pub(super) fn null_basis(equations: &Matrix, limit: usize, budget: &Budget) -> Result<Option<Matrix>, Halt> {
    let (count, size) = (equations.rows(), equations.columns());
    let mut tableau = Tableau {
        columns: vec![Column::new(); size],
        holders: vec![BTreeSet::new(); count],
        queue: BinaryHeap::new(),
        unmet: 0,
        words: 0,
    };
    for j in 0..size {
        let image = equations.column(j).filter(|(_, a)| !a.is_zero()).map(|(i, a)| (i, a.to_integer(0)));
        tableau.replace(j, image.chain([(count + j, Integer::one())]).collect());
    }
    while let Some(equation) = tableau.shortest_unmet() {
        let mut members: Vec<usize> = tableau.holders[equation].iter().copied().collect();
        let chained = tableau.unmet <= CHAINED && members.len() > SHORT;
        if !chained {
            members.sort_by_key(|&j| tableau.columns[j].len());
        }
        for t in (1..members.len()).rev() {
            budget.check()?;
            let partner = members[if chained { t - 1 } else { 0 }];
            let column = cancel(&tableau.columns[members[t]], &tableau.columns[partner], equation);
            tableau.replace(members[t], column);
            if tableau.words > limit {
                return Ok(None);
            }
        }
        tableau.replace(members[0], Column::new());
    }
    let mut basis = Matrix::zeros(size, 0);
    for column in tableau.columns.iter().filter(|column| !column.is_empty()) {
        basis.push_column(column.iter().map(|(i, value)| (i - count, value.into())));
    }
    Ok(Some(basis))
}

/// `EZ` above `Z`. A dropped column is empty.
struct Tableau {
    columns: Vec<Column>,
    /// For each equation, the columns that violate it.
    holders: Vec<BTreeSet<usize>>,
    /// Each equation by its number of holders, among entries that are out of date.
    queue: BinaryHeap<Reverse<(usize, usize)>>,
    /// The number of equations with a holder.
    unmet: usize,
    words: usize,
}

impl Tableau {
    fn replace(&mut self, j: usize, column: Column) {
        let words = |column: &Column| column.iter().map(|(_, value)| 1 + value.bits() / 64).sum::<usize>();
        let old = std::mem::replace(&mut self.columns[j], column);
        let new = &self.columns[j];
        self.words = self.words + words(new) - words(&old);
        let count = self.holders.len();
        for &(i, _) in old.iter().chain(new).filter(|&&(i, _)| i < count) {
            let holders = &mut self.holders[i];
            let was_unmet = !holders.is_empty();
            if if entry(new, i).is_some() { holders.insert(j) } else { holders.remove(&j) } {
                self.unmet = self.unmet + usize::from(!holders.is_empty()) - usize::from(was_unmet);
                self.queue.push(Reverse((holders.len(), i)));
            }
        }
    }

    fn shortest_unmet(&mut self) -> Option<usize> {
        let mut entries = std::iter::from_fn(|| self.queue.pop());
        entries.find_map(|Reverse((length, i))| (length > 0 && length == self.holders[i].len()).then_some(i))
    }
}

fn entry(column: &Column, row: usize) -> Option<&Integer> {
    column.binary_search_by_key(&row, |&(i, _)| i).ok().map(|k| &column[k].1)
}

/// The least integer combination of two columns that is zero in `row`, where neither is.
fn cancel(first: &Column, second: &Column, row: usize) -> Column {
    let [a, b] = [first, second].map(|column| entry(column, row).cloned().unwrap_or_else(Integer::zero));
    let mut sum: Column = first.iter().map(|(i, value)| (*i, value * &b)).collect();
    sum.extend(second.iter().map(|(i, value)| (*i, -(value * &a))));
    sum.sort_by_key(|&(i, _)| i);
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
