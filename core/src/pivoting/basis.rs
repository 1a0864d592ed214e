//! The solves with a working set's KKT system, and the values that are read from their solutions.
//!
//! A value is returned times the weight of the solution that it is read from.

use num_traits::{One, Zero};

use super::arithmetic::{Arithmetic, Factors, Quotient};
use super::ratio::Ratio;
use super::working_set::{System, WorkingSet, side_of};
use crate::budget::Budget;
use crate::kkt::Kkt;
use crate::linear::Unsolved;
use crate::refine::face::Side;
use crate::scalar::{Dyadic, Ring};

/// A constraint of the working set whose value is to move, and the side towards which it moves.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub(super) constraint: usize,
    pub(super) towards: Side,
}

/// The number 1 or −1, by which a value moves towards this side.
pub(super) fn unit_towards(side: Side) -> Dyadic {
    match side {
        Side::Lower => -Dyadic::one(),
        Side::Upper => Dyadic::one(),
    }
}

/// A factorised working set.
pub(super) struct Basis<'a> {
    pub(super) kkt: &'a Kkt<Dyadic>,
    pub(super) arithmetic: &'a dyn Arithmetic,
    system: &'a System,
    factors: Factors<'a>,
    budget: &'a Budget,
}

impl<'a> Basis<'a> {
    /// Factorises the system, unless it is singular.
    pub(super) fn new(
        kkt: &'a Kkt<Dyadic>,
        system: &'a System,
        arithmetic: &'a dyn Arithmetic,
        budget: &'a Budget,
    ) -> Result<Option<Self>, Unsolved> {
        let factors = arithmetic.factorise(&system.equations, budget)?;
        Ok(factors.map(|factors| Self { kkt, arithmetic, system, factors, budget }))
    }

    /// The point at which the set's constraints have their values, and which is stationary for `costs`.
    pub(super) fn point(&self, set: &WorkingSet, costs: &[Dyadic]) -> Result<Quotient, Unsolved> {
        let values: Vec<Dyadic> = (0..self.kkt.constraints()).map(|k| set.value(self.kkt, k)).collect();
        self.solve_for_values(values, costs)
    }

    /// How that point changes as one value moves by 1.
    pub(super) fn direction(&self, moving: Move) -> Result<Quotient, Unsolved> {
        let mut values = vec![Dyadic::zero(); self.kkt.constraints()];
        values[moving.constraint] = unit_towards(moving.towards);
        self.solve_for_values(values, &vec![Dyadic::zero(); self.kkt.variables()])
    }

    /// The multipliers for `costs`, where the rows outside the set have those in `known`.
    pub(super) fn multipliers(&self, known: Vec<Dyadic>, costs: &[Dyadic]) -> Result<Quotient, Unsolved> {
        let mut constants = costs.to_vec();
        constants.resize(self.kkt.constraints(), Dyadic::zero());
        self.solve(known, &constants)
    }

    fn solve_for_values(&self, mut values: Vec<Dyadic>, costs: &[Dyadic]) -> Result<Quotient, Unsolved> {
        let activities = values.split_off(self.kkt.variables());
        let constants: Vec<Dyadic> =
            costs.iter().cloned().chain(activities.into_iter().map(|value| -value)).collect();
        values.resize(self.kkt.constraints(), Dyadic::zero());
        self.solve(values, &constants)
    }

    /// Completes `known`, which is zero at the unknowns, so that each equation plus its constant is zero.
    fn solve(&self, mut known: Vec<Dyadic>, constants: &[Dyadic]) -> Result<Quotient, Unsolved> {
        let one = Dyadic::one();
        let mut rhs = Vec::with_capacity(self.system.members.len());
        for &k in &self.system.members {
            self.budget.check()?;
            rhs.push(-self.form(k, &known, (&constants[k], &one)));
        }
        let Quotient { values, weight } = (self.factors)(&rhs)?;
        known.iter_mut().for_each(|value| *value = Dyadic::dot([(&*value, &weight)].into_iter()));
        self.system.members.iter().zip(values).for_each(|(&k, value)| known[k] = value);
        Ok(Quotient { values: known, weight })
    }

    /// Column `k` of the KKT conditions times `values`, plus one further product.
    fn form(&self, k: usize, values: &[Dyadic], extra: (&Dyadic, &Dyadic)) -> Dyadic {
        let products = self.kkt.terms(k, self.system.has_hessian).map(|(i, entry)| (entry, &values[i]));
        self.arithmetic.dot(&products.chain([extra]).collect::<Vec<_>>())
    }

    /// The value of constraint `k`, less `offset`.
    pub(super) fn value(&self, k: usize, at: &Quotient, offset: &Dyadic) -> Dyadic {
        let extra = (&-offset.clone(), &at.weight);
        if k < self.kkt.variables() {
            self.arithmetic.dot(&[(&at.values[k], &Dyadic::one()), extra])
        } else {
            self.form(k, &at.values, extra)
        }
    }

    /// The value of constraint `k` less one of its sides, if that is finite.
    pub(super) fn beyond(&self, k: usize, side: Side, at: &Quotient) -> Option<Dyadic> {
        side_of(self.kkt, k, side).map(|side| self.value(k, at, side))
    }

    /// A positive multiple of the multiplier of constraint `k`, where the variables have `costs`.
    pub(super) fn multiplier(&self, k: usize, at: &Quotient, costs: Option<&[Dyadic]>) -> Dyadic {
        if k >= self.kkt.variables() {
            return at.values[k].clone();
        }
        self.form(k, &at.values, (costs.map_or(&Dyadic::zero(), |costs| &costs[k]), &at.weight))
    }

    /// The point `from + length·along`.
    pub(super) fn moved(&self, from: &Quotient, along: &Quotient, length: &Ratio) -> Quotient {
        let (own, other) =
            (along.weight.clone() * length.rate.clone(), from.weight.clone() * length.room.clone());
        let pairs = from.values.iter().zip(&along.values);
        Quotient {
            values: pairs
                .map(|(start, step)| self.arithmetic.dot(&[(start, &own), (step, &other)]))
                .collect(),
            weight: from.weight.clone() * own,
        }
    }
}
