//! The linear system of a face, solved exactly.
//!
//! The system may be rectangular and singular. Elimination modulo a prime picks a largest
//! nonsingular part, and the unknowns outside it keep the iterate's values, cut short.

use num_traits::{One, Zero};

use super::point::Vertex;
use crate::budget::Budget;
use crate::linear::{Elimination, Estimate, Unsolved};
use crate::refine::face::{Face, Side};
use crate::refine::forms::Forms;
use crate::refine::journal::Journal;
use crate::refine::{Event, Phase};
use crate::scalar::{Dyadic, Integer, Ring};
use crate::sparse::SparseMatrix;

/// The equations of a face.
pub(super) struct System<'a> {
    forms: &'a Forms<Dyadic>,
    /// The entries of `(x, y)` that the face fixes, and zero for the others.
    known: Vec<Dyadic>,
    /// The index in `(x, y)` of each unknown.
    unknowns: Vec<usize>,
    /// For each equation, the form that it sets and the constant that is added to make it zero.
    conditions: Vec<(usize, Dyadic)>,
    /// Each column holds an equation's coefficients of the unknowns.
    equations: SparseMatrix<Dyadic>,
}

impl<'a> System<'a> {
    pub(super) fn new(forms: &'a Forms<Dyadic>, face: &Face) -> Self {
        let mut known = vec![Dyadic::zero(); forms.constraints()];
        let mut place = vec![None; forms.constraints()];
        let (mut unknowns, mut conditions) = (Vec::new(), Vec::new());
        for (k, condition) in face.0.iter().enumerate() {
            let side = condition.side.and_then(|side| match side {
                Side::Lower => forms.sides[k].lower.clone(),
                Side::Upper => forms.sides[k].upper.clone(),
            });
            // A variable's value is an entry of (x, y) and its multiplier a form; a row's, the reverse.
            let (entry, constant) = if k < forms.variables() {
                (side, condition.zero_multiplier.then(|| forms.costs[k].clone()))
            } else {
                (condition.zero_multiplier.then(Dyadic::zero), side.map(|side| -side))
            };
            conditions.extend(constant.map(|constant| (k, constant)));
            if let Some(value) = entry {
                known[k] = value;
            } else {
                place[k] = Some(unknowns.len());
                unknowns.push(k);
            }
        }
        let mut equations = SparseMatrix::zeros(unknowns.len(), 0);
        for &(k, _) in &conditions {
            equations.push_column(
                forms.coefficients.column(k).filter_map(|(i, value)| Some((place[i]?, value.clone()))),
            );
        }
        Self { forms, known, unknowns, conditions, equations }
    }

    /// Solves modulo the prime of this `attempt`. An unknown `k` left undetermined takes `near(k)`;
    /// if that is `None`, the system counts as having no solution.
    pub(super) fn solve(
        mut self,
        near: impl Fn(usize) -> Option<Dyadic>,
        attempt: usize,
        budget: &Budget,
        journal: &mut Journal<'_>,
        estimate: &mut Option<Estimate>,
    ) -> Result<Vertex, Unsolved> {
        journal.enter(Phase::Elimination);
        let elimination = Elimination::new(&self.equations, attempt, budget)?;
        for (_, &k) in self.unknowns.iter().enumerate().filter(|&(unknown, _)| !elimination.is_pivot(unknown))
        {
            self.known[k] = near(k).ok_or(Unsolved::Inconsistent)?;
        }
        let shift = self.known.iter().map(Dyadic::fraction_bits).max().unwrap_or(0);
        let one = Dyadic::one();
        let excess = |(k, constant): &(usize, Dyadic)| self.forms.evaluate(*k, &self.known, constant, &one);
        let rhs: Vec<Integer> =
            self.conditions.iter().map(|condition| -excess(condition).to_integer(shift as i64)).collect();

        journal.enter(Phase::Lifting);
        let Estimate { bits, bytes, .. } = *estimate.insert(elimination.estimate(&rhs));
        journal.tell(Event::Lifting { unknowns: elimination.rank(), bits, bytes });
        let solved = elimination.solve(&rhs, budget)?;
        let mut numerators: Vec<Integer> =
            self.known.iter().map(|value| value.to_integer(shift as i64) * &solved.denominator).collect();
        for (unknown, (&k, numerator)) in self.unknowns.iter().zip(solved.numerators).enumerate() {
            if elimination.is_pivot(unknown) {
                numerators[k] = numerator;
            }
        }
        Ok(Vertex { numerators, denominator: solved.denominator << shift })
    }
}

/// `value` rounded to a multiple of `2^exponent`.
pub(super) fn cut(value: &Dyadic, exponent: i64) -> Dyadic {
    let multiple = (value.to_integer(1 - exponent) + Integer::one()) >> 1;
    Dyadic::from(&multiple) * Dyadic::from_wide(crate::scalar::Wide::power_of_two(exponent))
}
