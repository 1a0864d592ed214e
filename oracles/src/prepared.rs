//! The work on `[Q Aᵀ; A 0]` that depends on the matrices alone, and that sparse oracles keep.
//!
//! Comparing the matrices costs less than one iteration, so the caller's hint of what is
//! unchanged is not needed, and a wrong one does no harm.

use qprefine::oracle::{OracleError, Qp};
use qprefine::sparse::SparseMatrix;

use crate::equilibrate::Equilibrated;
use crate::ldl::{Ldl, Real};
use crate::linear::same_pattern;

/// The equilibrated matrices, analysed and loaded for factorising.
pub(crate) struct Prepared<F> {
    hessian: SparseMatrix<F>,
    matrix: SparseMatrix<F>,
    pub(crate) equilibrated: Equilibrated<F>,
    pub(crate) ldl: Ldl<F>,
}

impl<F: Real> Prepared<F> {
    /// Prepares for `qp`, keeping what still holds of `previous`.
    pub(crate) fn new(qp: &Qp<F>, previous: Option<Self>) -> Result<Self, OracleError> {
        let n = qp.variables();
        let mut ldl = match previous {
            Some(old) if old.fits(qp) => return Ok(old),
            Some(old) if same_pattern(&old.hessian, &qp.hessian) && same_pattern(&old.matrix, &qp.matrix) => {
                old.ldl
            }
            _ => {
                let places = entries(&qp.hessian, &qp.matrix).map(|(i, j, _)| (i, j));
                Ldl::analyse(n + qp.rows(), n, &places.collect::<Vec<_>>())?
            }
        };
        let equilibrated = Equilibrated::new(&qp.hessian, &qp.matrix);
        ldl.load(entries(&equilibrated.hessian, &equilibrated.matrix).map(|(_, _, &value)| value));
        Ok(Self { hessian: qp.hessian.clone(), matrix: qp.matrix.clone(), equilibrated, ldl })
    }

    /// Whether `qp` has the matrices that were prepared.
    pub(crate) fn fits(&self, qp: &Qp<F>) -> bool {
        self.hessian == qp.hessian && self.matrix == qp.matrix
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
