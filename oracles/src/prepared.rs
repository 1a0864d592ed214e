//! The work on `[Q Aᵀ; A 0]` that depends on the matrices alone, and that sparse oracles keep.

use qprefine::oracle::{OracleError, Qp};
use qprefine::sparse::SparseMatrix;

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
        let n = qp.variables();
        let mut ldl = match previous {
            Some(old) if old.equilibrated.fits(qp) => return Ok(old),
            Some(old) if old.equilibrated.has_pattern_of(qp) => old.ldl,
            _ => {
                let places = entries(&qp.hessian, &qp.matrix).map(|(i, j, _)| (i, j));
                Ldl::analyse(n + qp.rows(), n, &places.collect::<Vec<_>>())?
            }
        };
        let equilibrated = Equilibrated::new(qp);
        ldl.load(entries(&equilibrated.hessian, &equilibrated.matrix).map(|(_, _, &value)| value));
        Ok(Self { equilibrated, ldl })
    }
}

/// The entries of one triangle of `[Q Aᵀ; A 0]`.
fn entries<'a, F>(
    hessian: &'a SparseMatrix<F>,
    matrix: &'a SparseMatrix<F>,
) -> impl Iterator<Item = (usize, usize, &'a F)> {
    let upper = hessian.entries().filter(|&(i, j, _)| i <= j);
    upper.chain(matrix.entries().map(|(i, j, value)| (j, matrix.columns() + i, value)))
}
