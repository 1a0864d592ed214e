//! Refines the solution of a linear system by the generalised conjugate residual method.
//!
//! The factors of a nearby matrix are the preconditioner. Each step minimises the weighted residual
//! over all corrections so far, and can undo one bad pivot, where plain iterative refinement would
//! diverge or crawl.

use crate::ldl::{Ldl, Real};
use crate::linear::{add_multiple, clear, norm, weighted_dot, weighted_norm};

/// On a system that may be inconsistent, refinement ends after this many steps in a row that each
/// remove less than `IDLE_GAIN` of the squared residual.
const MAX_IDLE_STEPS: u32 = 3;
const IDLE_GAIN: f64 = 0.05;

/// A linear system, and the factors that nearly solve it.
pub(crate) struct System<'a, F, M> {
    pub(crate) ldl: &'a mut Ldl<F>,
    /// Writes the matrix times the first vector into the second.
    pub(crate) multiply: M,
    /// The unknowns that do not move, and whose equations are ignored.
    pub(crate) pinned: &'a [usize],
    /// The reciprocal of the residual that each equation may keep.
    pub(crate) weights: &'a [f64],
    /// If the system may be inconsistent, the relative size below which a product is rounding noise.
    pub(crate) noise: Option<f64>,
}

/// The method's memory, which is reused from one system to the next.
pub(crate) struct ConjugateResiduals<F> {
    max_steps: usize,
    basis: Vec<Correction<F>>,
}

struct Correction<F> {
    change: Vec<F>,
    /// The matrix times the change, orthogonal to the earlier images.
    image: Vec<F>,
    /// The image's squared length.
    square: f64,
}

impl<F: Real> ConjugateResiduals<F> {
    pub(crate) fn new(max_steps: u64) -> Self {
        Self { max_steps: max_steps as usize, basis: Vec::new() }
    }

    /// Updates `solution` and its `residual`, until the weighted residual is at most 1.
    pub(crate) fn refine(
        &mut self,
        system: System<'_, F, impl Fn(&[F], &mut [F])>,
        solution: &mut [F],
        residual: &mut [F],
    ) {
        let System { ldl, multiply, pinned, weights, noise } = system;
        let inner = |a: &[F], b: &[F]| weighted_dot(a, b, weights);
        let mut idle_steps = 0;
        for step in 0..self.max_steps {
            if self.basis.len() == step {
                self.basis.push(Correction {
                    change: residual.to_vec(),
                    image: residual.to_vec(),
                    square: 0.0,
                });
            }
            let (earlier, later) = self.basis.split_at_mut(step);
            let Correction { change, image, square } = &mut later[0];
            change.copy_from_slice(residual);
            ldl.solve(change);
            clear(change, pinned);
            multiply(change, image);
            clear(image, pinned);
            for old in earlier {
                let overlap = F::from_f64(-inner(image, &old.image) / old.square);
                add_multiple(change, overlap, &old.change);
                add_multiple(image, overlap, &old.image);
            }
            *square = inner(image, image);
            let length = inner(residual, image) / *square;
            // A residual that the matrix cannot reach would be chased far along its null space.
            if !length.is_finite() || noise.is_some_and(|noise| norm(image) <= noise * norm(change)) {
                break;
            }
            let is_idle =
                noise.is_some() && length * length * *square < IDLE_GAIN * inner(residual, residual);
            idle_steps = if is_idle { idle_steps + 1 } else { 0 };
            add_multiple(solution, F::from_f64(length), change);
            add_multiple(residual, F::from_f64(-length), image);
            if idle_steps == MAX_IDLE_STEPS || weighted_norm(residual, weights) <= 1.0 {
                break;
            }
        }
    }
}
