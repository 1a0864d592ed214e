//! Whether an oracle's answer becomes the next iterate.

use super::settings::Acceptance;
use crate::oracle::{Claim, OracleError};

/// A polish that gains fewer bits than this, three digits, is not on the optimal face.
const LEAST_POLISH_BITS: f64 = 10.0;

/// Why a call of the oracle did not lead to the next iterate.
#[derive(Debug, thiserror::Error)]
pub(super) enum Failure {
    #[error(transparent)]
    Oracle(OracleError),
    #[error("the oracle finds no solution within the window")]
    Cramped,
    #[error("the oracle calls the problem infeasible")]
    Infeasible,
    #[error("the oracle calls the problem unbounded")]
    Unbounded,
    #[error("the oracle's answer does not lower the residual")]
    NoGain,
    #[error("the oracle does not call its answer optimal")]
    NotOptimal,
    #[error("back-solves on this face gain little")]
    OffFace,
}

/// The facts about a well-formed answer on which its acceptance depends.
pub(super) struct Evidence {
    pub(super) claim: Option<Claim>,
    /// Whether the answer is to the problem itself, and not to a refined one.
    pub(super) is_first: bool,
    /// The binary logarithm of the factor by which the answer lowers the scaled natural residual.
    pub(super) gained_bits: f64,
    /// Whether a wider window might have given a better answer.
    pub(super) is_cramped: bool,
}

impl Evidence {
    /// Accepts the answer of an oracle under `rule`, or says why not.
    pub(super) fn accept(&self, rule: Acceptance) -> Result<(), Failure> {
        let is_optimal = self.claim == Some(Claim::Optimal);
        let otherwise = match rule {
            Acceptance::Claim if is_optimal => return Ok(()),
            Acceptance::Claim => Failure::NotOptimal,
            Acceptance::Progress if self.gained_bits > 0.0 || (self.is_first && is_optimal) => return Ok(()),
            Acceptance::Progress if self.is_cramped => return Err(Failure::Cramped),
            Acceptance::Progress => Failure::NoGain,
        };
        Err(match self.claim {
            Some(Claim::Infeasible) => Failure::Infeasible,
            Some(Claim::Unbounded) => Failure::Unbounded,
            _ => otherwise,
        })
    }

    /// Accepts the answer of the polisher if it gains well.
    pub(super) fn accept_polish(&self) -> Result<(), Failure> {
        if self.gained_bits < LEAST_POLISH_BITS { Err(Failure::OffFace) } else { Ok(()) }
    }
}
