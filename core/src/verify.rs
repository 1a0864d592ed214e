//! Verifies a claim made elsewhere. Only a claim of convexity that comes without its witness, as in
//! the files of the first release, takes a search before [`certificate`](crate::certificate) can judge.

use crate::budget::Budget;
use crate::certificate::claim;
use crate::certificate::{Certificate, Rejection, Solution};
use crate::convexity;
use crate::problem::Problem;

/// Checks every claim of a certificate in exact arithmetic, and proves convexity if one needs it
/// and the certificate has no witness of it.
///
/// The solution that it returns may be stronger than the claim: a point offered as `stationary`
/// for a convex problem comes back `optimal`.
pub fn verify(problem: &Problem, certificate: Certificate) -> Result<Solution, Rejection> {
    claim::check(problem, certificate, |problem| convexity::search(problem, &Budget::default()))
}
