//! The standard form as Clarabel's cone program: `b − Ax` is zero in its first rows, and
//! nonnegative in the rest.

use clarabel::algebra::CscMatrix;
use clarabel::solver::SupportedConeT;
use qprefine::oracle::Qp;
use qprefine::scalar::Float;

use crate::Shared;

pub(crate) struct Conic<F> {
    pub(crate) hessian: CscMatrix<F>,
    pub(crate) matrix: CscMatrix<F>,
    pub(crate) rhs: Vec<F>,
    pub(crate) cones: [SupportedConeT<F>; 2],
}

impl<F: Shared> Conic<F> {
    /// The rows come first, then an equation per fixed variable, then a row per other finite bound.
    pub(crate) fn new(qp: &Qp<F>) -> Self {
        let (n, q) = (qp.variables(), &qp.hessian);
        let is_fixed = |j: usize| qp.lower[j] == qp.upper[j];
        let equations = qp.rows() + (0..n).filter(|&j| is_fixed(j)).count();
        let (mut zero, mut nonnegative) = (qp.rhs.clone(), Vec::new());
        let (mut starts, mut entries) = (vec![0], Vec::new());
        for j in 0..n {
            entries.extend(qp.matrix.column(j).map(|(i, &value)| (i, value)));
            if is_fixed(j) {
                entries.push((zero.len(), F::one()));
                zero.push(qp.lower[j]);
            }
            for (sign, bound) in [(-F::one(), qp.lower[j]), (F::one(), qp.upper[j])] {
                if !is_fixed(j) && Float::is_finite(bound) {
                    entries.push((equations + nonnegative.len(), sign));
                    nonnegative.push(sign * bound);
                }
            }
            starts.push(entries.len());
        }
        let (rows, values) = entries.into_iter().unzip();
        Self {
            hessian: CscMatrix::new(n, n, q.starts().to_vec(), q.indices().to_vec(), q.values().to_vec()),
            matrix: CscMatrix::new(equations + nonnegative.len(), n, starts, rows, values),
            cones: [
                SupportedConeT::ZeroConeT(equations),
                SupportedConeT::NonnegativeConeT(nonnegative.len()),
            ],
            rhs: [zero, nonnegative].concat(),
        }
    }
}
