//! One proximal subproblem, and the steps that change its working set.
//!
//! About a centre `(x̄, ȳ)`, whose working set has the reduced costs `z̄`, it minimises
//!
//! ```text
//! ½xᵀQx + cᵀx + ρ/2 ‖x − x̄‖² + 1/2δ ‖Ax − b − δȳ‖² + 1/2δ dist²(x − δz̄, [l, u])
//! ```
//!
//! This is strictly convex, with one quadratic piece per working set. A step aims at the minimum
//! of the current piece and stops at the minimum along that ray, having added or dropped every
//! bound whose kink it passed. Each step descends, so degeneracy cannot make it cycle.
//!
//! All is held as a difference from the centre, where `z̄` cancels a huge cost without rounding.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use qprefine::oracle::Activity::{self, Free, Lower, Upper};

use super::kkt::Kkt;
use super::point::Point;
use super::settings::Settings;
use super::weights::Weights;
use crate::equilibrate::Scaled;
use crate::ldl::{Breakdown, Real};
use crate::linear::{add_multiple, column_dot, norm, size};
use crate::tolerance::epsilon;

/// What came of a step.
pub(super) enum Step {
    /// It changed the working set, and more steps are needed.
    Changed,
    /// The subproblem is solved.
    Solved,
    /// No step was taken, because `Q` has this much negative curvature and `ρ` does not cover it.
    Concave(f64),
}

pub(super) struct Subproblem<'a, F> {
    problem: &'a Scaled<'a, F>,
    centre: &'a Point<F>,
    weights: Weights,
    set: Vec<Activity>,
    /// The changes of `x` and `−y`.
    change: Vec<F>,
    /// `Qx + c − Aᵀy − z̄`, then `Ax − b`.
    gradient: Vec<F>,
    /// `z̄`.
    multipliers: Vec<f64>,
    /// `x − l` and `u − x`. They are updated on their own, to stay accurate as they near zero.
    room: Vec<(f64, f64)>,
}

impl<'a, F: Real> Subproblem<'a, F> {
    pub(super) fn new(problem: &'a Scaled<'a, F>, centre: &'a Point<F>, weights: Weights) -> Self {
        let (mut set, mut gradient) = (centre.set.clone(), centre.gradient.clone());
        let mut multipliers = vec![0.0; set.len()];
        for j in 0..set.len() {
            if centre.is_held(j) {
                multipliers[j] = std::mem::replace(&mut gradient[j], F::zero()).to_f64();
            } else {
                set[j] = Free;
            }
        }
        let room = (0..set.len()).map(|j| problem.room(j, centre.values[j])).collect();
        Self {
            problem,
            centre,
            weights,
            set,
            change: vec![F::zero(); gradient.len()],
            gradient,
            multipliers,
            room,
        }
    }

    /// The current point, as the next centre.
    pub(super) fn finish(mut self, settings: &Settings) -> Point<F> {
        add_multiple(&mut self.change, F::one(), &self.centre.values);
        Point::new(self.problem, self.change, self.set, settings)
    }

    pub(super) fn step(&mut self, kkt: &mut Kkt<'_, F>) -> Result<Step, Breakdown> {
        let (n, Weights { primal, dual }) = (self.set.len(), self.weights);
        (0..self.change.len()).for_each(|k| kkt.rhs[k] = -self.residual(k));
        kkt.solve(&self.set, self.weights, &self.centre.allowed)?;
        let direction = &kkt.solution;

        let (mut bending, mut terms, mut square) = (0.0, 0.0, 0.0);
        for j in 0..n {
            let (product, sizes) = column_dot(&self.problem.matrices.columns().hessian, j, direction);
            bending += (product * direction[j]).to_f64();
            terms += sizes * size(direction[j]);
            square += size(direction[j]).powi(2);
        }
        if bending + epsilon(F::precision()).powf(0.75) * terms < -0.5 * primal * square {
            return Ok(Step::Concave(-bending / square));
        }
        // The rows' equations give `AΔx` without the cancellation of a product.
        let rows = (n..direction.len()).map(|k| (kkt.rhs[k].to_f64() + dual * direction[k].to_f64()).powi(2));
        let curvature = bending.max(0.0) + primal * square + rows.sum::<f64>() / dual;
        let (length, changes) = self.search(direction, curvature);

        add_multiple(&mut self.change, F::from_f64(length), direction);
        add_multiple(&mut self.gradient, F::from_f64(length), &kkt.product);
        for ((below, above), step) in self.room.iter_mut().zip(direction) {
            *below += length * step.to_f64();
            *above -= length * step.to_f64();
        }
        Ok(if changes == 0 || self.is_solved() { Step::Solved } else { Step::Changed })
    }

    /// Entry `k` of the subproblem's optimality conditions.
    fn residual(&self, k: usize) -> F {
        let Weights { primal, dual } = self.weights;
        let pull = match self.set.get(k) {
            None => return self.gradient[k] - F::from_f64(dual) * self.change[k],
            Some(Lower) => self.room[k].0 / dual,
            Some(Upper) => -self.room[k].1 / dual,
            Some(_) => self.multipliers[k],
        };
        self.gradient[k] + F::from_f64(primal) * self.change[k] + F::from_f64(pull)
    }

    /// Whether the residuals are small beside the proximal terms, which the next centre inherits.
    fn is_solved(&self) -> bool {
        let (x, y) = self.change.split_at(self.set.len());
        let slack = [self.weights.primal * norm(x), self.weights.dual * norm(y)];
        (0..self.change.len())
            .all(|k| size(self.residual(k)) <= self.centre.allowed[k] + slack[usize::from(k >= x.len())])
    }

    /// Minimises along `direction`, and moves the working set past the kinks on the way. Returns
    /// the step length and the number of kinks. `smooth` is the curvature without the bounds'.
    fn search(&mut self, direction: &[F], smooth: f64) -> (f64, usize) {
        let (n, dual) = (self.set.len(), self.weights.dual);
        let stiffness = |j: usize| size(direction[j]).powi(2) / dual;
        let mut curvature = smooth + (0..n).filter(|&j| self.set[j] != Free).map(stiffness).sum::<f64>();
        // The minimum of the first piece lies at length 1.
        let (mut slope, mut length, mut changes) = (-curvature, 0.0, 0);
        let mut kinks: BinaryHeap<_> =
            (0..n).filter_map(|j| self.next_kink(j, direction[j].to_f64())).collect();
        while let Some(Reverse((bits, j))) = kinks.pop() {
            let next = f64::from_bits(bits).max(length);
            let slope_there = slope + curvature * (next - length);
            if slope_there >= 0.0 {
                break;
            }
            (slope, length, changes) = (slope_there, next, changes + 1);
            if self.set[j] == Free {
                self.set[j] = if direction[j] < F::zero() { Lower } else { Upper };
                curvature += stiffness(j);
            } else {
                self.set[j] = Free;
                curvature = smooth.max(curvature - stiffness(j));
                kinks.extend(self.next_kink(j, direction[j].to_f64()));
            }
        }
        (if changes == 0 { 1.0 } else { length - slope / curvature }, changes)
    }

    /// The step length at which variable `j` next changes its place, as a key that sorts the nearest first.
    fn next_kink(&self, j: usize, speed: f64) -> Option<Reverse<(u64, usize)>> {
        let ((below, above), offset) = (self.room[j], self.weights.dual * self.multipliers[j]);
        let length = match (self.set[j], speed > 0.0) {
            (Free, false) | (Lower, true) => (offset - below) / speed,
            (Free, true) | (Upper, false) => (offset + above) / speed,
            _ => return None,
        };
        // Floats without a sign are ordered as their bits are.
        let key = if length > 0.0 { length.to_bits() } else { 0 };
        (length.is_finite() && !self.problem.is_fixed(j)).then_some(Reverse((key, j)))
    }
}
