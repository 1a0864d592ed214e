//! Arithmetic that keeps a few words of each number, and a dense LU factorisation in it.
//!
//! Exponents are unbounded, and a sum in which most digits cancel counts as zero. So the method's
//! tests of signs need no tolerance, and with enough words they come out as the exact ones do.
//!
//! Entries may differ by hundreds of orders of magnitude. Pivots are therefore chosen under the
//! scaling of Olschowka and Neumaier (1996), in which a matching of largest product has entries of
//! size 1 and no entry is larger. Small unknowns then keep their leading digits too.

use std::cmp::Ordering;

use num_traits::{One, Zero};

use super::arithmetic::{Arithmetic, Factors, Quotient};
use crate::budget::Budget;
use crate::linear::Unsolved;
use crate::scalar::{Dyadic, Integer, Ring};
use crate::sparse::SparseMatrix;

/// The matched entry stays the pivot unless another is larger by this many bits.
const PIVOT_MARGIN_BITS: i64 = 8;

#[derive(Clone, Copy)]
pub(super) struct Rounded {
    words: usize,
}

impl Rounded {
    pub(super) fn new(words: usize) -> Self {
        Self { words }
    }

    /// The cancellation beyond which a sum is all rounding error. The leading word may hold one bit.
    fn noise_bits(self) -> i64 {
        48 * (self.words as i64 - 1)
    }

    fn sum<'a>(self, pairs: impl Iterator<Item = (&'a Dyadic, &'a Dyadic)> + Clone) -> Dyadic {
        let terms = pairs.clone().filter_map(|(a, b)| Some(a.log2_floor()? + b.log2_floor()?));
        let (Some(largest), sum) = (terms.max(), Dyadic::dot(pairs)) else { return Dyadic::zero() };
        match sum.log2_floor() {
            Some(size) if size > largest - self.noise_bits() => sum.leading_words(self.words),
            _ => Dyadic::zero(),
        }
    }

    fn reciprocal(self, value: &Dyadic) -> Dyadic {
        let bits = 64 * self.words as i64;
        let shift = bits - value.log2_floor().unwrap_or(0);
        let quotient = (Integer::one() << (2 * bits) as usize) / value.to_integer(shift);
        Dyadic::from(&quotient).times_power_of_two(shift - 2 * bits)
    }

    /// Crout's method, in which each entry of the factors is one sum.
    fn decompose(self, equations: &SparseMatrix<Dyadic>, budget: &Budget) -> Result<Option<Lu>, Unsolved> {
        let size = equations.columns();
        let Some((mut order, scales)) = largest_matching(equations) else { return Ok(None) };
        // Row `i` holds equation `i`. Its entries become those of −L, and then those of U.
        let mut rows = vec![vec![Dyadic::zero(); size]; size];
        for (unknown, equation, entry) in equations.entries() {
            rows[equation][unknown] = entry.leading_words(self.words);
        }
        let (one, mut reciprocals) = (Dyadic::one(), Vec::with_capacity(size));
        for column in 0..size {
            budget.check()?;
            let mut upper: Vec<Dyadic> = Vec::with_capacity(column);
            for (step, &equation) in order.iter().enumerate() {
                let row = &rows[equation];
                let entry = self.sum(row.iter().zip(&upper).chain([(&row[column], &one)]));
                if step < column {
                    upper.push(entry.clone());
                }
                rows[equation][column] = entry;
            }
            let scaled = |step: usize| {
                let margin = if step == column { PIVOT_MARGIN_BITS } else { 0 };
                Some((rows[order[step]][column].log2_floor()? + scales[order[step]] + margin, step))
            };
            let Some((_, pivot)) = (column..size).filter_map(scaled).max() else { return Ok(None) };
            order.swap(column, pivot);
            reciprocals.push(self.reciprocal(&rows[order[column]][column]));
            for &equation in &order[column + 1..] {
                let entry = &mut rows[equation][column];
                *entry = -self.sum([(&*entry, &reciprocals[column])].into_iter());
            }
        }
        Ok(Some(Lu { arithmetic: self, rows, order, reciprocals }))
    }
}

struct Lu {
    arithmetic: Rounded,
    rows: Vec<Vec<Dyadic>>,
    /// The equation of each step.
    order: Vec<usize>,
    reciprocals: Vec<Dyadic>,
}

impl Lu {
    fn solve(&self, rhs: &[Dyadic]) -> Vec<Dyadic> {
        let (one, minus_one) = (Dyadic::one(), -Dyadic::one());
        let mut values: Vec<Dyadic> = Vec::with_capacity(rhs.len());
        for &equation in &self.order {
            values.push(
                self.arithmetic.sum(self.rows[equation].iter().zip(&values).chain([(&rhs[equation], &one)])),
            );
        }
        for (step, &equation) in self.order.iter().enumerate().rev() {
            let later = self.rows[equation][step + 1..].iter().zip(&values[step + 1..]);
            let excess = self.arithmetic.sum(later.chain([(&values[step], &minus_one)]));
            values[step] = -self.arithmetic.sum([(&excess, &self.reciprocals[step])].into_iter());
        }
        values
    }
}

impl Arithmetic for Rounded {
    fn factorise<'a>(
        &self,
        equations: &'a SparseMatrix<Dyadic>,
        budget: &'a Budget,
    ) -> Result<Option<Factors<'a>>, Unsolved> {
        let Some(lu) = self.decompose(equations, budget)? else { return Ok(None) };
        Ok(Some(Box::new(move |rhs| Ok(Quotient { values: lu.solve(rhs), weight: Dyadic::one() }))))
    }

    fn dot(&self, pairs: &[(&Dyadic, &Dyadic)]) -> Dyadic {
        self.sum(pairs.iter().copied())
    }

    fn compare_products(&self, ab: (&Dyadic, &Dyadic), (c, d): (&Dyadic, &Dyadic)) -> Ordering {
        self.sum([ab, (&-c.clone(), d)].into_iter()).sign()
    }
}

/// Matches an equation to each unknown so that the product of the matched entries is largest, by the
/// Hungarian method. Returns the equation of each unknown, and the binary logarithm of each
/// equation's scale; or `None` if there is no matching, so that the system is singular.
fn largest_matching(equations: &SparseMatrix<Dyadic>) -> Option<(Vec<usize>, Vec<i64>)> {
    let size = equations.columns();
    // Throughout, log₂|entry| + scale + unknown_scale ≤ 0, with equality on matched entries.
    let (mut scales, mut unknown_scales) = (vec![0_i64; size], vec![0_i64; size]);
    let mut matched: Vec<Option<usize>> = vec![None; size];
    for root in 0..size {
        // Dijkstra's search for a free unknown. Each unknown notes the one before it on its path.
        let (mut distances, mut previous, mut is_reached) =
            (vec![i64::MAX; size], vec![None; size], vec![false; size]);
        let (mut equation, mut last, mut distance) = (root, None, 0);
        loop {
            for (unknown, entry) in equations.column(equation).filter(|&(unknown, _)| !is_reached[unknown]) {
                let Some(bits) = entry.log2_floor() else { continue };
                let through = distance - bits - scales[equation] - unknown_scales[unknown];
                if through < distances[unknown] {
                    (distances[unknown], previous[unknown]) = (through, last);
                }
            }
            let open = (0..size).filter(|&unknown| !is_reached[unknown] && distances[unknown] < i64::MAX);
            let nearest = open.min_by_key(|&unknown| distances[unknown])?;
            (is_reached[nearest], last, distance) = (true, Some(nearest), distances[nearest]);
            let Some(next) = matched[nearest] else { break };
            equation = next;
        }
        scales[root] += distance;
        for unknown in (0..size).filter(|&unknown| is_reached[unknown]) {
            unknown_scales[unknown] -= distance - distances[unknown];
            if let Some(equation) = matched[unknown] {
                scales[equation] += distance - distances[unknown];
            }
        }
        while let Some(unknown) = last {
            last = previous[unknown];
            matched[unknown] = last.map_or(Some(root), |before| matched[before]);
        }
    }
    Some((matched.into_iter().collect::<Option<_>>()?, scales))
}
