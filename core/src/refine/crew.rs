//! What every refinement within one solve shares: the oracles, the budget and the journal.

use super::consult::Consultant;
use super::journal::Journal;
use crate::budget::Budget;
use crate::oracle::AnyOracle;
use crate::scaling::ScalingKind;

/// A change of means for when rounds stop gaining. The refinement goes on from its best iterate.
#[derive(Debug)]
#[non_exhaustive]
pub enum Boost {
    /// Another oracle, or the same in a higher precision.
    Oracle(AnyOracle),
    /// Another scaling strategy. It is skipped where you have given a strategy of your own.
    Scaling(ScalingKind),
    /// The same oracle from the origin instead, under the strategy with which the solve began. A
    /// poor iterate can be a worse start than none.
    Restart,
}

pub(crate) struct Crew<'a> {
    pub(crate) oracle: Consultant,
    pub(crate) polisher: Option<Consultant>,
    pub(crate) boosts: std::vec::IntoIter<Boost>,
    pub(crate) budget: Budget,
    pub(crate) journal: Journal<'a>,
}
