//! The linear system of a working set, with `Θ` = `1/δ` on its variables and 0 elsewhere:
//!
//! ```text
//! [ Q + ρI + Θ    Aᵀ ] [  Δx ]   [ dual part   ]
//! [ A            −δI ] [ −Δy ] = [ primal part ]
//! ```
//!
//! It is quasi-definite for every working set. With `ρ = δ = 0` it is the true KKT system, in
//! which the working set's variables do not move. Where the weights are too small to factorise
//! with, factors for larger ones precondition the generalised conjugate residual method.

use qprefine::oracle::Activity;

use super::factors::{Factors, Work};
use super::settings::{Settings, Weights};
use crate::equilibrate::Equilibrated;
use crate::ldl::{Breakdown, Ldl, Real};
use crate::linear::{add_multiple, column_dot, largest, norm, size};

/// The factor by which the product of the factors' weights rises after they prove unstable.
const CAUTION: f64 = 1e3;

/// The least weight of any factors, in units of ε. Below it a pivot would be mostly rounding.
const LEAST_STABLE_WEIGHT: f64 = 1e2;

/// The share of its proximal term that an equation may keep as residual, being inexact by that anyway.
const PROXIMAL_SHARE: f64 = 0.1;

/// Refinement ends after this many steps in a row that each remove less than `IDLE_GAIN` of the
/// squared residual.
const MAX_IDLE_STEPS: u32 = 3;
const IDLE_GAIN: f64 = 0.05;

pub(super) struct Kkt<'a, F> {
    matrices: &'a Equilibrated<F>,
    ldl: &'a mut Ldl<F>,
    pub(super) factors: &'a mut Factors<F>,
    work: &'a mut Work,
    settings: &'a Settings,
    /// The diagonal of the system, and that of its factors.
    shift: Vec<F>,
    stable_shift: Vec<F>,
    /// The variables that do not move, and whose equations are ignored.
    pinned: Vec<usize>,
    pub(super) rhs: Vec<F>,
    pub(super) solution: Vec<F>,
    /// `[Q Aᵀ; A 0]` times the solution.
    pub(super) product: Vec<F>,
    residual: Vec<F>,
    /// The reciprocal of the residual that each equation may keep.
    importance: Vec<f64>,
    /// The corrections of one solve, each with its product by the matrix.
    basis: Vec<(Vec<F>, Vec<F>)>,
}

impl<'a, F: Real> Kkt<'a, F> {
    pub(super) fn new(
        matrices: &'a Equilibrated<F>,
        ldl: &'a mut Ldl<F>,
        factors: &'a mut Factors<F>,
        work: &'a mut Work,
        settings: &'a Settings,
    ) -> Self {
        let zeros = vec![F::zero(); matrices.matrix.columns() + matrices.matrix.rows()];
        Self {
            matrices,
            ldl,
            factors,
            work,
            settings,
            shift: zeros.clone(),
            stable_shift: zeros.clone(),
            pinned: Vec::new(),
            rhs: zeros.clone(),
            solution: zeros.clone(),
            product: zeros.clone(),
            importance: vec![0.0; zeros.len()],
            residual: zeros,
            basis: Vec::new(),
        }
    }

    /// Solves the system with the weights `model`, as far as the factors allow.
    ///
    /// `allowed` is the residual that each equation may keep, beside a share of its proximal term.
    pub(super) fn solve(
        &mut self,
        set: &[Activity],
        model: Weights,
        allowed: &[f64],
    ) -> Result<(), Breakdown> {
        self.pinned.clear();
        self.pinned.extend((0..set.len()).filter(|&j| model == Weights::NONE && set[j] != Activity::Free));
        self.pinned.iter().for_each(|&j| self.rhs[j] = F::zero());
        loop {
            let is_factorised = self.factorise(set, model).is_ok();
            if is_factorised {
                self.solution.copy_from_slice(&self.rhs);
                self.ldl.solve(&mut self.solution);
                self.pinned.iter().for_each(|&j| self.solution[j] = F::zero());
                let is_stable = self.measure(model, allowed);
                if self.refine() {
                    return Ok(());
                } else if self.factors.discard_updates() {
                    continue;
                } else if is_stable {
                    return Ok(());
                }
            }
            self.factors.stable_product *= CAUTION;
            if self.factors.stable_product > 1.0 {
                self.factors.stable_product = self.settings.stable_product;
                return Err(Breakdown);
            }
        }
    }

    /// Brings the factors to this working set, with the weights `model` or the least stable ones.
    fn factorise(&mut self, set: &[Activity], model: Weights) -> Result<(), Breakdown> {
        let (n, epsilon) = (set.len(), F::PRECISION.epsilon());
        let (ratio, penalty) = match model {
            Weights::NONE => (self.factors.settled, epsilon.powi(-3)),
            _ => (model, model.dual.recip()),
        };
        let stable = ratio.with_product(self.factors.stable_product).at_least(model);
        let stable = stable.at_least(Weights::both(LEAST_STABLE_WEIGHT * epsilon));
        for (shift, weights) in [(&mut self.shift, model), (&mut self.stable_shift, stable)] {
            let (free, active) = (F::from_f64(weights.primal), F::from_f64(weights.primal + penalty));
            (0..n).for_each(|j| shift[j] = if set[j] == Activity::Free { free } else { active });
            shift[n..].fill(F::from_f64(-weights.dual));
        }
        let least = stable.primal.min(stable.dual);
        self.factors.follow(self.ldl, &self.stable_shift, least, self.settings.max_updates, self.work)
    }

    /// Finds the solution's product and residual, and how much each equation's residual matters.
    /// Returns whether the factors solved their own system to at least one bit.
    fn measure(&mut self, model: Weights, allowed: &[f64]) -> bool {
        let n = self.matrices.matrix.columns();
        let (x, y) = self.solution.split_at(n);
        let slack = [PROXIMAL_SHARE * model.primal * norm(x), PROXIMAL_SHARE * model.dual * norm(y)];
        for k in 0..self.solution.len() {
            let (product, terms) = self.matrices.kkt_row(k, &self.solution);
            self.product[k] = product;
            self.residual[k] = self.rhs[k] - self.shift[k] * self.solution[k] - product;
            let noise =
                if model == Weights::NONE { 0.0 } else { self.settings.noise * (terms + size(self.rhs[k])) };
            self.importance[k] = (allowed[k] + slack[usize::from(k >= n)] + noise).recip();
        }
        self.pinned.iter().for_each(|&j| self.residual[j] = F::zero());
        let own = |k: usize| self.residual[k] - (self.stable_shift[k] - self.shift[k]) * self.solution[k];
        largest((0..self.rhs.len()).map(|k| size(own(k)))) <= 0.5 * norm(&self.rhs)
    }

    /// Lowers the weighted residual. Returns whether every equation came within its allowance.
    fn refine(&mut self) -> bool {
        let importance = &self.importance;
        let inner = |a: &[F], b: &[F]| -> f64 {
            a.iter().zip(b).zip(importance).map(|((a, b), w)| (a.to_f64() * w) * (b.to_f64() * w)).sum()
        };
        let is_solved = |residual: &[F]| residual.iter().zip(importance).all(|(&r, w)| size(r) * w <= 1.0);
        if is_solved(&self.residual) {
            return true;
        }
        let (mut squares, mut idle_steps) = (Vec::new(), 0);
        for step in 0..self.settings.refinement_steps {
            if self.basis.len() == step {
                self.basis.push((self.residual.clone(), self.residual.clone()));
            }
            let (earlier, later) = self.basis.split_at_mut(step);
            let (correction, image) = &mut later[0];
            correction.copy_from_slice(&self.residual);
            self.ldl.solve(correction);
            self.pinned.iter().for_each(|&j| correction[j] = F::zero());
            for k in 0..image.len() {
                image[k] = self.shift[k] * correction[k] + self.matrices.kkt_row(k, correction).0;
            }
            self.pinned.iter().for_each(|&j| image[j] = F::zero());
            for ((old_correction, old_image), square) in earlier.iter().zip(&squares) {
                let overlap = F::from_f64(-inner(image, old_image) / square);
                add_multiple(correction, overlap, old_correction);
                add_multiple(image, overlap, old_image);
            }
            let (square, before) = (inner(image, image), inner(&self.residual, &self.residual));
            let length = inner(&self.residual, image) / square;
            // A residual that the matrix cannot reach would be chased far along its null space.
            if !length.is_finite() || norm(image) <= self.settings.noise * norm(correction) {
                break;
            }
            squares.push(square);
            add_multiple(&mut self.solution, F::from_f64(length), correction);
            add_multiple(&mut self.residual, F::from_f64(-length), image);
            idle_steps = if length * length * square < IDLE_GAIN * before { idle_steps + 1 } else { 0 };
            if idle_steps == MAX_IDLE_STEPS || is_solved(&self.residual) {
                break;
            }
        }
        (0..self.product.len()).for_each(|k| self.product[k] = self.matrices.kkt_row(k, &self.solution).0);
        is_solved(&self.residual)
    }
}

impl<F: Real> Equilibrated<F> {
    /// Row `k` of `[Q Aᵀ; A 0]` times `vector`, and the sum of its terms' sizes.
    #[inline]
    pub(super) fn kkt_row(&self, k: usize, vector: &[F]) -> (F, f64) {
        let (x, y) = vector.split_at(self.matrix.columns());
        if k >= x.len() {
            return column_dot(&self.transpose, k - x.len(), x);
        }
        let (curved, linear) = (column_dot(&self.hessian, k, x), column_dot(&self.matrix, k, y));
        (curved.0 + linear.0, curved.1 + linear.1)
    }
}
