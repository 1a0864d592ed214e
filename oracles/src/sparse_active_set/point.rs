//! A point within the bounds, its working set, and how far the two are from optimal.
//!
//! Each equation is judged by its own terms alone, so a huge cost or bound loosens no other.

use qprefine::oracle::Activity::{self, Free, Lower, Upper};

use super::settings::Settings;
use crate::equilibrate::Scaled;
use crate::ldl::Real;
use crate::linear::{largest, size};
use crate::tolerance::epsilon;

#[derive(Clone)]
pub(super) struct Point<F> {
    /// `x`, then `−y`.
    pub(super) values: Vec<F>,
    /// `Free`, `Lower` or `Upper` for each variable.
    pub(super) set: Vec<Activity>,
    /// The reduced costs `Qx + c − Aᵀy`, then `Ax − b`.
    pub(super) gradient: Vec<F>,
    /// The violation that each entry of the gradient may keep.
    pub(super) allowed: Vec<f64>,
    /// The largest violations among the rows and the reduced costs, in units of the allowed.
    pub(super) primal_error: f64,
    pub(super) dual_error: f64,
}

impl<F: Real> Point<F> {
    /// The point nearest to the origin on the given working set, or else on the bounds that stop
    /// a step of `−c`.
    pub(super) fn start(problem: &Scaled<'_, F>, given: Option<&[Activity]>, settings: &Settings) -> Self {
        let (n, m) = problem.shape();
        // Beside a number this large, a solution of ordinary size would be lost to rounding.
        // So such a bound is no place to start, and such a cost overrules the given set.
        let far = epsilon(F::precision()).recip();
        let place = |j: usize| {
            let ((below, above), cost) = (problem.room(j, F::zero()), problem.cost[j].to_f64());
            let guess = if cost > below.max(0.0) {
                Lower
            } else if -cost > above.max(0.0) {
                Upper
            } else {
                Free
            };
            match given.filter(|_| cost.abs() < far).map_or(guess, |set| set[j]) {
                Lower if below < far => Lower,
                Upper if above < far => Upper,
                _ => Free,
            }
        };
        Self::new(problem, vec![F::zero(); n + m], (0..n).map(place).collect(), settings)
    }

    /// Puts the working set on its bounds and the rest within theirs, and measures the result.
    pub(super) fn new(
        problem: &Scaled<'_, F>,
        mut values: Vec<F>,
        mut set: Vec<Activity>,
        settings: &Settings,
    ) -> Self {
        let (matrices, (n, m)) = (problem.matrices, problem.shape());
        for j in 0..n {
            let (below, above) = problem.room(j, values[j]);
            if set[j] == Lower || (set[j] == Free && below < 0.0) {
                values[j] = problem.lower[j];
            } else if set[j] == Upper || above < 0.0 {
                values[j] = problem.upper[j];
            }
        }
        let entry = |k: usize| {
            let (constant, scale) = match k.checked_sub(n) {
                None => (problem.cost[k], matrices.column_scale[k]),
                Some(i) => (-problem.rhs[i], matrices.row_scale[i]),
            };
            let (product, terms) = matrices.kkt_row(k, &values);
            (constant + product, settings.tolerance * scale + settings.noise * (terms + size(constant)))
        };
        let (gradient, allowed): (Vec<F>, Vec<f64>) = (0..n + m).map(entry).unzip();
        for j in (0..n).filter(|&j| problem.is_fixed(j)) {
            set[j] = if gradient[j] < F::zero() { Upper } else { Lower };
        }
        let mut point = Self { values, set, gradient, allowed, primal_error: 0.0, dual_error: 0.0 };
        point.dual_error = largest((0..n).map(|k| point.violation(k) / point.allowed[k]));
        point.primal_error = largest((n..n + m).map(|k| point.violation(k) / point.allowed[k]));
        point
    }

    /// Whether variable `j` is in the working set, with a reduced cost that holds it there.
    pub(super) fn is_held(&self, j: usize) -> bool {
        match self.set.get(j) {
            Some(Lower) => self.gradient[j] >= F::zero(),
            Some(Upper) => self.gradient[j] <= F::zero(),
            _ => false,
        }
    }

    /// Whether the same variables are free at both points.
    pub(super) fn has_set_of(&self, other: &Self) -> bool {
        self.set.iter().zip(&other.set).all(|(&here, &there)| (here == Free) == (there == Free))
    }

    pub(super) fn violation(&self, k: usize) -> f64 {
        if self.is_held(k) { 0.0 } else { size(self.gradient[k]) }
    }

    /// At most 1 at a solution.
    pub(super) fn error(&self) -> f64 {
        self.primal_error.max(self.dual_error)
    }

    /// The error by the allowances of `other`, so that growing large does not pass for progress.
    pub(super) fn error_beside(&self, other: &Self) -> f64 {
        largest(other.allowed.iter().enumerate().map(|(k, allowed)| self.violation(k) / allowed))
    }

    pub(super) fn x(&self) -> &[F] {
        &self.values[..self.set.len()]
    }

    pub(super) fn y(&self) -> Vec<F> {
        self.values[self.set.len()..].iter().map(|&value| -value).collect()
    }
}
