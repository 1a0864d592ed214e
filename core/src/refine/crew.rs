//! What every refinement within one solve shares: the oracles, the budget and the journal.

use super::consult::Consultant;
use super::journal::Journal;
use super::record::Event;
use crate::budget::Budget;
use crate::oracle::AnyOracle;
use crate::scaling::{ScalingKind, ScalingStrategy};

/// A change of means for when rounds stop gaining. The refinement goes on from its best iterate.
#[derive(Debug)]
#[non_exhaustive]
pub enum Boost {
    /// Another oracle, or the same in a higher precision.
    Oracle(AnyOracle),
    /// Another scaling strategy.
    Scaling(ScalingKind),
}

pub(crate) struct Crew<'a> {
    pub(crate) oracle: Consultant,
    pub(crate) polisher: Option<Consultant>,
    pub(crate) boosts: std::vec::IntoIter<Boost>,
    pub(crate) budget: Budget,
    pub(crate) journal: Journal<'a>,
}

impl<'a> Crew<'a> {
    /// Makes the next change, if one is left.
    pub(crate) fn boost(&mut self, strategy: &mut Box<dyn ScalingStrategy + 'a>) -> bool {
        let Some(boost) = self.boosts.next() else { return false };
        self.journal.tell(Event::Boost(&boost));
        match boost {
            Boost::Oracle(oracle) => self.oracle = Consultant::new(oracle),
            Boost::Scaling(kind) => *strategy = kind.strategy(),
        }
        true
    }
}
