//! The factorisation itself, by the multifrontal method (Duff and Reid, 1983).
//!
//! A *front* is a dense lower triangle on the rows that a few consecutive pivots touch. It gathers
//! their columns of `M` and the fronts that wait for them, eliminates those pivots, and then waits
//! for the first of its other rows. The factor is never kept.

use std::mem::take;
use std::slice::from_ref;

use num_traits::One;
use rayon::prelude::*;

use super::Scaled;
use super::arithmetic::Arithmetic;
use crate::budget::{Budget, Halt};
use crate::scalar::Dyadic;

/// So many columns are eliminated at a time, which keeps their rows in the cache.
pub(super) const PANEL: usize = 64;

/// Threads share the update of a front with this many rows.
const SHARED_ROWS: usize = 128;

struct Front<A: Arithmetic> {
    /// The rows, in increasing order. The first `pivots` are eliminated here.
    rows: Vec<usize>,
    pivots: usize,
    /// The entries left of the diagonal, row by row.
    sums: Vec<A::Sum>,
}

/// Where row `r` of a front begins among its sums.
fn start(r: usize) -> usize {
    r * r.saturating_sub(1) / 2
}

struct Factorisation<A: Arithmetic> {
    matrix: Scaled,
    /// What is left of each diagonal entry, after the squares in its row of `L` and their reserves.
    diagonal: Vec<A::Sum>,
    /// The number `−2ᵇ`, which reserves room on the diagonal for one remainder.
    reserve: A::Sum,
    /// For each row, the fronts whose next row it is.
    waiting: Vec<Vec<Front<A>>>,
    /// The place of each row in the front that is being gathered, where it is in that front.
    places: Vec<usize>,
}

/// Tells whether every pivot is positive.
pub(super) fn factorise<A: Arithmetic>(matrix: Scaled, bits: usize, budget: &Budget) -> Result<bool, Halt> {
    let size = matrix.diagonal.len();
    let mut state = Factorisation::<A> {
        diagonal: matrix.diagonal.iter().map(A::sum).collect(),
        reserve: A::sum(&-Dyadic::one().times_power_of_two(bits as i64)),
        matrix,
        waiting: (0..size).map(|_| Vec::new()).collect(),
        places: vec![0; size],
    };
    let mut next = 0;
    while next < size {
        let Some(mut front) = state.gather(next, budget) else { return Ok(false) };
        for first in (0..front.pivots).step_by(PANEL) {
            budget.check()?;
            let width = PANEL.min(front.pivots - first);
            let Some(panel) = state.factorise_panel(&front, first, width) else { return Ok(false) };
            front.update(&panel[width * width..], first + width, width);
        }
        next += front.pivots;
        if let Some(&row) = front.rows.get(front.pivots) {
            state.waiting[row].push(front);
        }
    }
    Ok(true)
}

impl<A: Arithmetic> Factorisation<A> {
    /// The rows that pivot `k` touches, some of them more than once.
    fn touched(&self, k: usize) -> impl Iterator<Item = usize> {
        let waiting = self.waiting[k].iter().flat_map(|front| &front.rows[front.pivots..]).copied();
        self.matrix.below(k).iter().map(|&(row, _)| row).chain(waiting).chain([k])
    }

    /// Chooses the rows of the front that begins with pivot `first`, and how many pivots it has.
    /// Any number would be right. It takes the next pivot as long as that brings few new rows.
    fn choose_rows(&mut self, first: usize) -> (Vec<usize>, usize) {
        let (mut rows, mut new, mut pivots) = (Vec::new(), Vec::new(), 0);
        while first + pivots < self.places.len() {
            let k = first + pivots;
            let is_in = |row: usize| rows.get(self.places[row]) == Some(&row);
            self.touched(k).filter(|&row| !is_in(row)).for_each(|row| new.push(row));
            new.sort_unstable();
            new.dedup();
            // Each new row pads the pivots so far with zeros, and a longer front only pays if it is dense.
            if pivots > 0 && (!is_in(k) || new.len() * pivots * 4 > rows.len() - pivots) {
                break;
            }
            for row in new.drain(..) {
                self.places[row] = rows.len();
                rows.push(row);
            }
            pivots += 1;
        }
        rows.sort_unstable();
        rows.iter().enumerate().for_each(|(place, &row)| self.places[row] = place);
        (rows, pivots)
    }

    /// Adds up the front that begins with pivot `first`, if there is the memory.
    fn gather(&mut self, first: usize, budget: &Budget) -> Option<Front<A>> {
        let (rows, pivots) = self.choose_rows(first);
        let (mut sums, count) = (Vec::new(), start(rows.len()));
        if budget.memory.is_some_and(|limit| (count * size_of::<A::Sum>()) as u64 > limit) {
            return None;
        }
        sums.try_reserve_exact(count).ok()?;
        sums.resize(count, A::Sum::default());
        for column in 0..pivots {
            for (row, value) in self.matrix.below(first + column) {
                A::add(&mut sums[start(self.places[*row]) + column], &A::sum(value));
            }
            for child in take(&mut self.waiting[first + column]) {
                let places: Vec<usize> =
                    child.rows[child.pivots..].iter().map(|&row| self.places[row]).collect();
                for (r, &place) in places.iter().enumerate() {
                    let terms = &child.sums[start(child.pivots + r) + child.pivots..][..r];
                    for (term, &target) in terms.iter().zip(&places) {
                        A::add(&mut sums[start(place) + target], term);
                    }
                }
            }
        }
        Some(Front { rows, pivots, sums })
    }

    /// Computes `width` columns of `L` from column `first` of the front on, row by row from the
    /// diagonal down. Fails as soon as a diagonal entry is used up.
    fn factorise_panel(&mut self, front: &Front<A>, first: usize, width: usize) -> Option<Vec<A::Entry>> {
        let height = front.rows.len() - first;
        let mut panel = vec![A::Entry::default(); height * width];
        for r in 0..height {
            let (above, row) = panel.split_at_mut(r * width);
            let diagonal = &mut self.diagonal[front.rows[first + r]];
            for c in 0..r.min(width) {
                let pivot_row = &above[c * width..][..=c];
                let mut sum = front.sums[start(first + r) + first + c].clone();
                A::subtract_dot(&mut sum, &row[..c], &pivot_row[..c]);
                row[c] = A::quotient(&sum, &pivot_row[c])?;
                A::subtract_dot(diagonal, from_ref(&row[c]), from_ref(&row[c]));
                A::add(diagonal, &self.reserve);
                if !A::is_positive(diagonal) {
                    return None;
                }
            }
            if r < width {
                // One reserve is for each entry below the pivot, and one for the margin 2⁻ᵇ·diag(M).
                (r..height).for_each(|_| A::add(diagonal, &self.reserve));
                if !A::is_positive(diagonal) {
                    return None;
                }
                row[r] = A::root(diagonal);
            }
        }
        Some(panel)
    }
}

impl<A: Arithmetic> Front<A> {
    /// Subtracts the products of the `panel`'s rows, which are the front's from row `first` on.
    fn update(&mut self, panel: &[A::Entry], first: usize, width: usize) {
        if first == self.rows.len() {
            return;
        }
        let mut rest = &mut self.sums[start(first)..];
        let mut targets = Vec::with_capacity(self.rows.len() - first);
        for r in first..self.rows.len() {
            let (row, later) = rest.split_at_mut(r);
            targets.push(&mut row[first..]);
            rest = later;
        }
        let subtract = |(r, target): (usize, &mut &mut [A::Sum])| {
            let row = &panel[r * width..][..width];
            for (sum, other) in target.iter_mut().zip(panel.chunks_exact(width)) {
                A::subtract_dot(sum, row, other);
            }
        };
        if targets.len() < SHARED_ROWS {
            targets.iter_mut().enumerate().for_each(subtract);
        } else {
            targets.par_iter_mut().enumerate().for_each(subtract);
        }
    }
}
