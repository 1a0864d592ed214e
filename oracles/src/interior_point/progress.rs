//! Keeps the best point so far, and decides when more iterations are not worth their cost.

use qprefine::oracle::{Answer, Claim};
use qprefine::scalar::Float;

use super::point::{Point, Residuals};
use super::settings::Settings;

pub(super) struct Progress<F> {
    settings: Settings,
    x: Vec<F>,
    y: Vec<F>,
    error: f64,
    relative_error: f64,
    /// The error and the distance along the central path when either last fell.
    marks: [f64; 2],
    idle: u64,
    slow: u64,
}

impl<F: Float> Progress<F> {
    pub(super) fn new(settings: Settings, point: &Point<F>) -> Self {
        let (x, y, unknown) = (point.x.clone(), point.y.clone(), f64::INFINITY);
        Self {
            settings,
            x,
            y,
            error: unknown,
            relative_error: unknown,
            marks: [unknown; 2],
            idle: 0,
            slow: 0,
        }
    }

    /// Takes note of a point, which has `remaining` of the start's infeasibility and gap left.
    pub(super) fn record(&mut self, point: &Point<F>, residuals: &Residuals<F>, remaining: f64) {
        self.slow = if residuals.error < 0.3 * self.error { 0 } else { self.slow + 1 };
        if residuals.error < self.error {
            self.x.copy_from_slice(&point.x);
            self.y.copy_from_slice(&point.y);
            (self.error, self.relative_error) = (residuals.error, residuals.relative_error);
        }
        self.idle += 1;
        for (mark, value) in self.marks.iter_mut().zip([residuals.error, remaining]) {
            if value < 0.8 * *mark {
                (*mark, self.idle) = (value, 0);
            }
        }
    }

    /// Whether to stop: at the tolerance, near it once convergence is slow, or at a stall.
    pub(super) fn is_finished(&self) -> bool {
        self.error <= self.settings.tolerance
            || (self.relative_error <= self.settings.tolerance && self.slow >= 1)
            || (self.is_acceptable()
                && self.slow >= 2
                && (self.error <= self.settings.acceptable || self.idle >= 2))
            || self.idle >= self.settings.patience
    }

    fn is_acceptable(&self) -> bool {
        self.relative_error <= self.settings.acceptable
    }

    /// What the best point deserves when the method can do no more.
    pub(super) fn claim(&self) -> Claim {
        if self.is_acceptable() { Claim::Optimal } else { Claim::Inaccurate }
    }

    pub(super) fn into_answer(self, claim: Claim, iterations: u64) -> Answer<F> {
        Answer::new(claim, self.x, self.y, iterations)
    }
}
