//! Keeps the best point so far, and decides when more iterations are not worth their cost.

use qprefine::oracle::{Answer, Claim};
use qprefine::scalar::Float;

use super::point::Point;
use super::residuals::Residuals;
use super::settings::Settings;

/// A measure has progressed when it is under this share of its value at the last progress.
const PROGRESS: f64 = 0.8;
/// Near the end, an iteration pays if it takes the error or `μ` under this share.
const GAIN: f64 = 0.5;
/// Near the rounding error, it pays only if it takes the error under this share.
const FAST_GAIN: f64 = 0.2;
/// This many iterations in a row that do not pay end an acceptable solve.
const SLOW_ITERATIONS: u64 = 2;
/// The error may be due to `μ` while that is above this share of the error's square.
const MU_SHARE: f64 = 1e-4;

pub(super) struct Progress<F> {
    settings: Settings,
    /// The best point, and its errors.
    x: Vec<F>,
    y: Vec<F>,
    error: f64,
    relative_error: f64,
    /// No larger error is acceptable, however large the point: diverging iterates would pass.
    ceiling: f64,
    /// The error, and the share of the path that remained, when each last progressed.
    marks: [f64; 2],
    /// The iterations since either did.
    idle: u64,
    /// The iterations since one paid.
    slow: u64,
    is_fast: bool,
    is_at_best: bool,
    mu: f64,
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
            ceiling: unknown,
            marks: [unknown; 2],
            idle: 0,
            slow: 0,
            is_fast: true,
            is_at_best: false,
            mu: unknown,
        }
    }

    /// Takes note of a point, which has `remaining` of the start's infeasibility and gap left.
    pub(super) fn record(&mut self, point: &Point<F>, residuals: &Residuals<F>, remaining: f64) {
        let Residuals { error, mu, .. } = *residuals;
        if self.ceiling.is_infinite() {
            self.ceiling = self.settings.acceptable.sqrt() * error.max(1.0);
        }
        // The error rests at a tiny slack or multiplier until μ is small enough to tell it from zero.
        let is_closing = mu < GAIN * self.mu && mu > MU_SHARE * error * error;
        self.slow = if is_closing || error < GAIN * self.error { 0 } else { self.slow + 1 };
        (self.is_fast, self.mu) = (error < FAST_GAIN * self.error, mu);
        self.is_at_best = error < self.error;
        if self.is_at_best {
            self.x.copy_from_slice(&point.x);
            self.y.copy_from_slice(&point.y);
            (self.error, self.relative_error) = (error, residuals.relative_error);
        }
        self.idle += 1;
        for (mark, value) in self.marks.iter_mut().zip([error, remaining]) {
            if value < PROGRESS * *mark {
                (*mark, self.idle) = (value, 0);
            }
        }
    }

    /// Forgets the path so far, but not its best point.
    pub(super) fn start_afresh(&mut self) {
        (self.marks, self.idle, self.slow, self.mu) = ([f64::INFINITY; 2], 0, 0, f64::INFINITY);
    }

    /// Whether the best point is at the tolerance, or near it and no longer improving.
    pub(super) fn is_converged(&self) -> bool {
        let Settings { tolerance, acceptable, .. } = self.settings;
        let is_at_rounding = self.relative_error <= tolerance && !self.is_fast;
        let is_slow =
            self.slow >= SLOW_ITERATIONS && (self.error <= acceptable || self.idle >= SLOW_ITERATIONS);
        self.error <= tolerance || (self.is_acceptable() && (is_at_rounding || is_slow))
    }

    /// Whether the best point counts as optimal.
    pub(super) fn is_acceptable(&self) -> bool {
        self.relative_error <= self.settings.acceptable && self.error <= self.ceiling
    }

    /// Whether the latest point is the best.
    pub(super) fn is_at_best(&self) -> bool {
        self.is_at_best
    }

    /// Whether the latest iteration made no progress.
    pub(super) fn is_idle(&self) -> bool {
        self.idle > 0
    }

    pub(super) fn is_stalled(&self) -> bool {
        self.idle >= self.settings.patience
    }

    pub(super) fn into_answer(self, claim: Claim, iterations: u64) -> Answer<F> {
        Answer::new(claim, self.x, self.y, iterations)
    }
}
