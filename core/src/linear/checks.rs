//! Checks an answer modulo a prime, on the equations that were not used to find it.

use super::field::Field;
use super::numerators::{Numerators, Poll};
use super::tearing::{Block, Substitution};
use super::{Elimination, Unsolved};
use crate::budget::Budget;
use crate::scalar::Integer;

/// A block's numerators modulo a prime. Each is reduced when it is first read.
struct Residues<'a> {
    elimination: &'a Elimination<'a>,
    field: Field,
    rhs: &'a [&'a Integer],
    first: usize,
    numerators: &'a Numerators,
    known: Vec<Option<u64>>,
    denominator: u64,
}

impl Residues<'_> {
    /// Returns an equation's right-hand side less its terms, over Montgomery's radix.
    fn excess(&mut self, equation: usize) -> u64 {
        let field = self.field;
        let mut sum = field.mul(field.of_integer(self.rhs[equation]), self.denominator);
        for (position, a) in self.elimination.subsystem.row(equation) {
            let k = position - self.first;
            let value = *self.known[k].get_or_insert_with(|| self.numerators.get(position).residue(field));
            sum = field.add(sum, field.neg(field.mul(field.of_integer(a), value)));
        }
        sum
    }

    /// Finds an unknown whose numerator is still zero. Returns `None` if the prime divides its coefficient.
    fn substitute(&mut self, &Substitution { equation, unknown, partner }: &Substitution) -> Option<()> {
        let (field, system) = (self.field, &self.elimination.subsystem);
        let coefficient = |i: usize, j: usize| system.get(i, j).map_or(0, |a| field.of_integer(a));
        let (mut sum, mut divisor) = (self.excess(equation), coefficient(equation, unknown));
        if let Some((other, removed)) = partner {
            let (own, others) = (coefficient(equation, removed), coefficient(other, removed));
            let combine = |a, b| field.add(field.mul(a, others), field.neg(field.mul(b, own)));
            sum = combine(sum, self.excess(other));
            divisor = combine(divisor, coefficient(other, unknown));
        }
        (divisor != 0)
            .then(|| self.known[unknown - self.first] = Some(field.mul(sum, field.scaled_inverse(divisor))))
    }
}

impl Elimination<'_> {
    /// Tells whether the equations that substitution does not use hold modulo a second prime.
    /// If `is_open`, only the torn unknowns are given, and the others are zero.
    pub(super) fn passes_checks(
        &self,
        block: &Block,
        rhs: &[&Integer],
        part: &Numerators,
        is_open: bool,
    ) -> bool {
        let mut field = self.check_field;
        loop {
            let mut residues = Residues {
                elimination: self,
                field,
                rhs,
                first: block.span.start,
                numerators: part,
                known: vec![None; block.span.len()],
                denominator: part.denominator_words().residue(field),
            };
            if !is_open || block.substitutions.iter().all(|step| residues.substitute(step).is_some()) {
                return block.checks.iter().all(|&i| residues.excess(i) == 0);
            }
            field = field.next();
        }
    }

    /// Tests the equations outside the subsystem on the residues of a solution.
    pub(super) fn check_dependent(
        &self,
        field: Field,
        rhs: &[Integer],
        denominator: u64,
        budget: &Budget,
        mut numerator: impl FnMut(usize) -> u64,
    ) -> Result<(), Unsolved> {
        let mut poll = Poll::new(budget);
        for &k in &self.dependent {
            poll.tick()?;
            let entries = self.equations.column(k).filter(|&(j, _)| self.is_pivot(j));
            let terms = entries.map(|(j, a)| field.mul(field.of_dyadic(a), numerator(self.positions[j])));
            if terms.fold(0, |sum, term| field.add(sum, term))
                != field.mul(field.of_integer(&rhs[k]), denominator)
            {
                return Err(Unsolved::Inconsistent);
            }
        }
        Ok(())
    }
}
