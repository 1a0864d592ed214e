//! A problem as Clarabel's cone program: `b − Ax` is zero in its first rows, and nonnegative in the rest.

use clarabel::algebra::CscMatrix;
use clarabel::solver::SupportedConeT;
use qprefine::oracle::{Qp, Rows};
use qprefine::scalar::Float;

use super::Shared;

pub(super) struct Conic<F> {
    pub(super) hessian: CscMatrix<F>,
    pub(super) matrix: CscMatrix<F>,
    pub(super) rhs: Vec<F>,
    pub(super) cones: [SupportedConeT<F>; 2],
    /// For each of the problem's rows, the cone's rows that stand for it, with their signs.
    images: Vec<Vec<(usize, F)>>,
}

impl<F: Shared> Conic<F> {
    /// Each equation or fixed variable becomes a row of the zero cone, and each other finite side or
    /// bound a row of the nonnegative cone. In both, the problem's rows come before its bounds.
    pub(super) fn new(qp: &Qp<F>, rows: &Rows<F>) -> Self {
        let (n, m, q) = (qp.variables(), qp.rows(), &qp.hessian);
        let sides = rows.lower.iter().zip(&rows.upper).chain(qp.lower.iter().zip(&qp.upper));
        let equations = sides.clone().filter(|(lower, upper)| lower == upper).count();
        let (mut zero, mut nonnegative, mut images) = (Vec::new(), Vec::new(), Vec::new());
        for (&lower, &upper) in sides {
            let mut image = Vec::new();
            if lower == upper {
                image.push((zero.len(), F::one()));
                zero.push(upper);
            }
            for (sign, side) in [(-F::one(), lower), (F::one(), upper)] {
                if lower != upper && Float::is_finite(side) {
                    image.push((equations + nonnegative.len(), sign));
                    nonnegative.push(sign * side);
                }
            }
            images.push(image);
        }
        let (mut starts, mut entries) = (vec![0], Vec::new());
        for j in 0..n {
            for (i, &value) in qp.matrix.column(j) {
                entries.extend(images[i].iter().map(|&(row, sign)| (row, sign * value)));
            }
            entries.extend(&images[m + j]);
            entries[starts[j]..].sort_unstable_by_key(|entry| entry.0);
            starts.push(entries.len());
        }
        images.truncate(m);
        let (indices, values) = entries.into_iter().unzip();
        Self {
            hessian: CscMatrix::new(n, n, q.starts().to_vec(), q.indices().to_vec(), q.values().to_vec()),
            matrix: CscMatrix::new(equations + nonnegative.len(), n, starts, indices, values),
            cones: [
                SupportedConeT::ZeroConeT(equations),
                SupportedConeT::NonnegativeConeT(nonnegative.len()),
            ],
            rhs: [zero, nonnegative].concat(),
            images,
        }
    }

    /// Our `y` from Clarabel's `z`, whose stationarity is `Qx + c + Aᵀz = 0`.
    pub(super) fn row_multipliers(&self, z: &[F]) -> Vec<F> {
        let multiplier =
            |image: &Vec<(usize, F)>| image.iter().fold(F::zero(), |y, &(row, sign)| y - sign * z[row]);
        self.images.iter().map(multiplier).collect()
    }
}
