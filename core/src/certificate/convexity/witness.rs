//! The stored proof of convexity, and its check, which makes no search.
//!
//! The book's reference page on the witness gives its form in a file. Variables and rows are named
//! by their positions in the problem, and each row of a form by the variable that it stems from.

use std::collections::HashMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Form, NullBasis, Restricted, Verdict};
use crate::budget::Budget;
use crate::certificate::definite::Pivots;
use crate::certificate::vector::SparseVector;
use crate::problem::Problem;

/// Every choice in a proof of convexity. It is worth nothing until [`check_witness`] accepts it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ConvexityWitness {
    pub(super) form: Construction,
    /// Each connected block of the form that is not diagonally dominant has a proof here.
    pub(super) blocks: Vec<BlockProof>,
}

impl ConvexityWitness {
    /// Whether it proves `Q` semidefinite everywhere, and not just where the equalities hold.
    pub(crate) fn is_whole(&self) -> bool {
        self.form == Construction::Whole
    }
}

/// How a form comes from the problem.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(super) enum Construction {
    /// The form is `Q`.
    Whole,
    /// The form is `ZᵀQZ`. Each step of the [`NullBasis`] names a row, a column and its partner.
    NullSpace { steps: Vec<[usize; 3]> },
    /// The form is `2^shift·Q + EᵀWE`, with these weights of rows on the diagonal of `W`.
    Penalty { shift: usize, weights: SparseVector },
}

/// The proof that a block is semidefinite: null vectors remove some rows, and the rest is definite.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct BlockProof {
    pub(super) null_vectors: Vec<NullVector>,
    pub(super) pivots: Pivots,
}

/// A null vector that is nonzero in the row that it removes, and zero in those removed before.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct NullVector {
    pub(crate) removes: usize,
    pub(crate) entries: SparseVector,
}

impl BlockProof {
    /// Gives each row another name, or fails if some row has none.
    pub(super) fn renamed(&self, name: impl Fn(usize) -> Option<usize>) -> Option<Self> {
        let mut proof = self.clone();
        for row in &mut proof.pivots.order {
            *row = name(*row)?;
        }
        for vector in &mut proof.null_vectors {
            vector.removes = name(vector.removes)?;
            for (row, _) in &mut vector.entries.0 {
                *row = name(*row)?;
            }
        }
        Some(proof)
    }
}

/// Returns the verdict that the problem is convex, if the witness proves that within the budget.
pub(crate) fn check_witness<'a>(
    problem: &'a Problem,
    witness: Arc<ConvexityWitness>,
    budget: &Budget,
) -> Option<Verdict<'a>> {
    let form = construct(problem, &witness.form, budget)?;
    // A block that is not zero keeps at least one row as a pivot.
    let mut proof_of = HashMap::new();
    for proof in &witness.blocks {
        if proof_of.insert(*proof.pivots.order.first()?, proof).is_some() {
            return None;
        }
    }
    let mut blocks = form.blocks();
    for mut block in blocks.iter_mut() {
        let variables = block.variables();
        let proof = variables.iter().find_map(|variable| proof_of.remove(variable))?;
        let proof = proof.renamed(|variable| variables.binary_search(&variable).ok())?;
        if !(block.try_pivots(proof.pivots, budget).ok()? && block.close(proof.null_vectors, budget).ok()?) {
            return None;
        }
    }
    if !proof_of.is_empty() {
        return None;
    }
    Some(Verdict { witness: Some(witness), ..blocks.verdict()? })
}

fn construct<'a>(problem: &'a Problem, construction: &Construction, budget: &Budget) -> Option<Form<'a>> {
    match construction {
        Construction::Whole => Some(Form::whole(problem)),
        Construction::NullSpace { steps } => {
            let restricted = Restricted::new(problem);
            NullBasis::replay(&restricted, steps, budget)?.finish()?.multiply(budget).ok()?
        }
        Construction::Penalty { shift, weights } => {
            Restricted::new(problem).penalised(*shift, weights.clone())?.multiply(budget).ok()?
        }
    }
}
