//! The equilibrated matrices, with one artificial variable per row.
//!
//! Artificial `n + i` has the column `eᵢ` and is fixed at zero. With them the rows always have a
//! basis: a row that depends on others simply keeps its artificial free.

use qprefine::oracle::{OracleError, Qp};
use qprefine::scalar::Float;
use qprefine::sparse::SparseMatrix;

use crate::equilibrate::Equilibrated;
use crate::linear::{column_dot, norm, size};
use crate::tolerance::epsilon;

pub(super) struct Model<F> {
    pub(super) equilibrated: Equilibrated<F>,
    /// `[A I]`.
    pub(super) matrix: SparseMatrix<F>,
    /// The largest entry of `Q`.
    hessian_norm: f64,
}

/// The value of `pᵀQp`, and what to compare it with.
#[derive(Clone, Copy)]
pub(super) struct Curvature<F> {
    pub(super) value: F,
    /// A smaller value may be rounding error alone.
    pub(super) noise: f64,
    /// `‖Q‖‖p‖²`, in maximum norms.
    pub(super) scale: f64,
}

impl<F: Float> Model<F> {
    pub(super) fn new(qp: &Qp<F>) -> Result<Self, OracleError> {
        let (n, m) = (qp.variables(), qp.rows());
        let mut equilibrated = Equilibrated::new(qp);
        equilibrated.form_columns();
        let entries = equilibrated.columns().matrix.entries().map(|(i, j, &value)| (i, j, value));
        let entries = entries.filter(|entry| !entry.2.is_zero()).chain((0..m).map(|i| (i, n + i, F::one())));
        let matrix = SparseMatrix::from_triplets(m, n + m, entries.collect())
            .map_err(|error| OracleError::Failed(error.to_string()))?;
        let hessian_norm = norm(equilibrated.columns().hessian.values());
        Ok(Self { equilibrated, matrix, hessian_norm })
    }

    /// The number of variables, without the artificial ones.
    pub(super) fn variables(&self) -> usize {
        self.equilibrated.column_scale.len()
    }

    /// `gradient += Qx`.
    pub(super) fn add_hessian_product(&self, x: &[F], gradient: &mut [F]) {
        add_product(&self.equilibrated.columns().hessian, x, F::one(), gradient);
    }

    /// `residual −= [A I]x`.
    pub(super) fn subtract_product(&self, x: &[F], residual: &mut [F]) {
        add_product(&self.matrix, x, -F::one(), residual);
    }

    /// `gradient −= [A I]ᵀy`.
    pub(super) fn subtract_transposed_product(&self, y: &[F], gradient: &mut [F]) {
        add_product(&self.equilibrated.columns().transpose, y, -F::one(), gradient);
        gradient[self.variables()..].iter_mut().zip(y).for_each(|(entry, &y)| *entry -= y);
    }

    pub(super) fn curvature(&self, direction: &[F]) -> Curvature<F> {
        let (mut value, mut terms) = (F::zero(), 0.0);
        for (j, &entry) in direction[..self.variables()].iter().enumerate().filter(|(_, p)| !p.is_zero()) {
            let (product, sizes) = column_dot(&self.equilibrated.columns().hessian, j, direction);
            value += entry * product;
            terms += size(entry) * sizes;
        }
        // The sum errs in proportion to its terms. The direction's own error enters squared.
        let error = epsilon(F::precision()).powf(0.8);
        let scale = self.hessian_norm * norm(direction).powi(2);
        Curvature { value, noise: error * terms + error * error * scale, scale }
    }
}

/// `target += sign · matrix · vector`, skipping the vector's zeros.
fn add_product<F: Float>(matrix: &SparseMatrix<F>, vector: &[F], sign: F, target: &mut [F]) {
    for (j, &entry) in vector[..matrix.columns()].iter().enumerate().filter(|(_, entry)| !entry.is_zero()) {
        let factor = sign * entry;
        matrix.column(j).for_each(|(i, &value)| target[i] += factor * value);
    }
}
