//! Proofs about a problem.

pub(crate) mod convexity;
