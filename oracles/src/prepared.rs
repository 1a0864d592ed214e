//! The work on `[Q Aᵀ; A 0]` that depends on the matrices alone, and that sparse oracles keep.

use qprefine::oracle::{OracleError, Qp};

use crate::equilibrate::Equilibrated;
use crate::ldl::{Ldl, Real};

/// The equilibrated matrices, analysed and loaded for factorising.
pub(crate) struct Prepared<F> {
    pub(crate) equilibrated: Equilibrated<F>,
    pub(crate) ldl: Ldl<F>,
}

impl<F: Real> Prepared<F> {
    /// Prepares for `qp`, keeping what still holds of `previous`.
    pub(crate) fn new(qp: &Qp<F>, previous: Option<Self>) -> Result<Self, OracleError> {
        let analysed = match previous {
            Some(old) if old.equilibrated.fits(qp) => return Ok(old),
            Some(old) if old.equilibrated.has_pattern_of(qp) => Some(old.ldl),
            _ => None,
        };
        let (n, equilibrated) = (qp.variables(), Equilibrated::new(qp));
        let mut ldl = match analysed {
            Some(ldl) => ldl,
            None => Ldl::analyse(n + qp.rows(), n, &equilibrated.places)?,
        };
        ldl.load(&equilibrated.values);
        Ok(Self { equilibrated, ldl })
    }
}
