//! The changes that a solve can make when its rounds stop gaining.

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
    /// Another oracle and a [`Restart`](Self::Restart) in one.
    Afresh {
        /// The oracle that takes over.
        oracle: AnyOracle,
        /// The boost is skipped on a problem with more variables and rows than this together.
        largest: usize,
    },
    /// The exact active-set method, from the best face. It cannot stall, so it belongs last. Wherever
    /// it is listed, it is also tried earlier if that is expected to be cheaper than the other boosts.
    ExactPivoting,
}
