//! The linear system of a face, solved exactly.
//!
//! The system may be rectangular and singular. Elimination modulo a prime picks a largest
//! nonsingular part, and the unknowns outside it keep the iterate's values, cut short.

use std::borrow::Cow;

use num_traits::{One, Zero};

use crate::budget::Budget;
use crate::certificate::Point;
use crate::kkt::Kkt;
use crate::linear::{Elimination, Estimate, Mirror, Unsolved};
use crate::refine::face::{Face, Side};
use crate::refine::recorder::Recorder;
use crate::refine::{Event, Phase};
use crate::scalar::gcd::make_primitive;
use crate::scalar::{Dyadic, Integer, Ring};
use crate::sparse::SparseMatrix;

/// An answer that is forecast to take this much memory may take seconds or more.
const LONG_BYTES: u64 = 50_000_000;

/// Forecasts are often far too high, so an answer counts as long only once it has passed its
/// forecast divided by this. The lifting up to there is lost.
const PROBE_DIVISOR: u64 = 32;

/// Nor does it count as long up to this many bits, which cost only a few enclosures, unless its
/// forecast is over the second number of bits.
const PROBE_BITS: u64 = 16_000;
const SURELY_LONG_BITS: u64 = 120_000;

/// The equations of a face.
pub(super) struct System<'a> {
    kkt: &'a Kkt<Dyadic>,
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
    pub(super) fn new(kkt: &'a Kkt<Dyadic>, face: &Face) -> Self {
        let mut known = vec![Dyadic::zero(); kkt.constraints()];
        let (mut unknowns, mut conditions) =
            (Vec::with_capacity(known.len()), Vec::with_capacity(known.len()));
        for (k, condition) in face.0.iter().enumerate() {
            let side = condition.side.and_then(|side| match side {
                Side::Lower => kkt.sides[k].lower.clone(),
                Side::Upper => kkt.sides[k].upper.clone(),
            });
            // A variable's value is an entry of (x, y) and its multiplier a form; a row's, the reverse.
            let (entry, constant) = if k < kkt.variables() {
                (side, condition.zero_multiplier.then(|| kkt.costs[k].clone()))
            } else {
                (condition.zero_multiplier.then(Dyadic::zero), side.map(|side| -side))
            };
            conditions.extend(constant.map(|constant| (k, constant)));
            if let Some(value) = entry {
                known[k] = value;
            } else {
                unknowns.push(k);
            }
        }
        let forms: Vec<usize> = conditions.iter().map(|condition| condition.0).collect();
        let equations = kkt.subsystem(&forms, &unknowns, true);
        Self { kkt, known, unknowns, conditions, equations }
    }

    /// Hadamard's bound on the length of the answer's denominator, which takes no elimination.
    pub(super) fn hadamard_bits(&self) -> f64 {
        let bits = |k: usize| {
            let sizes = self.equations.column(k).map(|(_, entry)| entry.to_wide().log2());
            sizes.fold(0.0, f64::max) + (self.equations.column(k).len().max(1) as f64).log2() / 2.0
        };
        (0..self.equations.columns()).map(bits).sum()
    }

    /// Pairs each unknown with the equation of its own constraint, if all have one. These are
    /// symmetric but for the factors that made them integers, and for the sign of the rows.
    fn mirrors(&self) -> Option<Vec<Mirror>> {
        let mut equations = self.conditions.iter().enumerate();
        let mirror = |&k: &usize| {
            let (equation, _) = equations.find(|(_, condition)| condition.0 == k)?;
            let factor = self.kkt.exact_factors[k].clone();
            Some(Mirror { equation, divisor: if k < self.kkt.variables() { factor } else { -factor } })
        };
        self.unknowns.iter().map(mirror).collect()
    }

    /// Factorises the equations modulo the prime of this `attempt`.
    pub(super) fn factorise(self, attempt: usize, budget: &Budget) -> Result<Factorised<'a>, Unsolved> {
        let mirrors = self.mirrors().unwrap_or_default();
        let Self { kkt, known, unknowns, conditions, equations } = self;
        let elimination = Elimination::of(Cow::Owned(equations), attempt, budget)?.with_mirrors(mirrors);
        Ok(Factorised { kkt, known, unknowns, conditions, elimination })
    }
}

/// A [`System`] whose equations have been factorised.
pub(super) struct Factorised<'a> {
    kkt: &'a Kkt<Dyadic>,
    known: Vec<Dyadic>,
    unknowns: Vec<usize>,
    conditions: Vec<(usize, Dyadic)>,
    elimination: Elimination<'a>,
}

impl Factorised<'_> {
    /// Solves the system. An unknown `k` left undetermined takes `near(k)`; if that is `None`, the
    /// system counts as having no solution.
    ///
    /// With `may_defer`, an answer that is forecast to be long is given only a small share of that memory.
    pub(super) fn solve(
        &mut self,
        near: impl Fn(usize) -> Option<Dyadic>,
        budget: &Budget,
        recorder: &mut Recorder<'_>,
        estimate: &mut Option<Estimate>,
        may_defer: bool,
    ) -> Result<Point, Unsolved> {
        let elimination = &self.elimination;
        for (unknown, &k) in self.unknowns.iter().enumerate() {
            if !elimination.is_pivot(unknown) {
                self.known[k] = near(k).ok_or(Unsolved::Inconsistent)?;
            }
        }
        let shift = self.known.iter().map(Dyadic::fraction_bits).max().unwrap_or(0);
        let one = Dyadic::one();
        let excess = |(k, constant): &(usize, Dyadic)| self.kkt.evaluate(*k, &self.known, constant, &one);
        let mut rhs: Vec<Integer> =
            self.conditions.iter().map(|condition| -excess(condition).to_integer(shift as i64)).collect();
        let mut known: Vec<Integer> = self.known.iter().map(|value| value.to_integer(shift as i64)).collect();
        // What the data shares with its scale is cancelled while the numbers are short.
        let mut scale = self.kkt.unit.to_integer(0) << shift;
        make_primitive([&mut scale].into_iter().chain(&mut rhs).chain(&mut known));

        recorder.enter(Phase::Lifting);
        let Estimate { bits, bytes, .. } = *estimate.insert(elimination.estimate(&rhs));
        recorder.notify(Event::Lifting { unknowns: elimination.rank(), bits, bytes });
        let mut budget = budget.clone();
        if may_defer && bytes >= LONG_BYTES {
            let probe_bits = if bits > SURELY_LONG_BITS { 0 } else { PROBE_BITS };
            let probe = (bytes / PROBE_DIVISOR).max(elimination.rank() as u64 * probe_bits / 8);
            let share = elimination.factor_bytes() + probe;
            budget.memory = Some(budget.memory.map_or(share, |limit| limit.min(share)));
        }
        let solved = elimination.solve(&rhs, &budget)?;
        let mut numerators = known;
        numerators.iter_mut().for_each(|value| *value *= &solved.denominator);
        for (unknown, (&k, numerator)) in self.unknowns.iter().zip(solved.numerators).enumerate() {
            if elimination.is_pivot(unknown) {
                numerators[k] = numerator;
            }
        }
        let (x, y) = self.kkt.split(numerators);
        Ok(Point { x, y, denominator: solved.denominator * scale })
    }
}
