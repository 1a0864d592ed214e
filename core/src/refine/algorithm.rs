//! Algorithm 1 of Weber, Sager and Gleixner: iterative refinement for quadratic programs.
//!
//! [`Refinement::run`] is the algorithm, and comments give the paper's line numbers.

use std::rc::Rc;

use super::consult::{Consultant, Correction, Question};
use super::forms::{Forms, Iterate};
use super::journal::Journal;
use super::record::{Attempt, Phase, Round, Stop};
use super::residuals::{Residuals, Violations};
use super::settings::{Acceptance, Settings};
use super::standard::StandardForm;
use super::window::Window;
use crate::budget::Budget;
use crate::oracle::{Activity, Claim, Effort, OracleError};
use crate::scalar::{Ring, Wide};
use crate::scaling::{Scaling, ScalingStrategy, Situation};

/// A backstep divides the scale factor by `2⁷`, the power of two for two orders of magnitude.
const BACKSTEP_BITS: i64 = 7;

/// Both numbers were rounded, so the violation must clear the tolerance by a hair.
pub(crate) fn is_within(violation: Wide, tolerance: Wide) -> bool {
    violation * Wide::from(1.0 + 1e-12) <= tolerance
}

/// The calls of an oracle without progress after which it is given up.
const PATIENCE: u32 = 16;

/// An iterate `(x_k, y_k)` with all that is known of it.
pub(crate) struct Measured<R> {
    pub(crate) iterate: Iterate<R>,
    pub(crate) residuals: Residuals,
    pub(crate) violations: Violations<Wide>,
    /// The round that led here, unless this is the origin.
    pub(crate) source: Option<(Scaling, Correction)>,
}

impl<R: Ring> Measured<R> {
    /// Lines 4–8 and 10.
    fn new(forms: &Forms<R>, iterate: Iterate<R>, source: Option<(Scaling, Correction)>) -> Self {
        let residuals = forms.residuals(&iterate);
        Self { iterate, violations: residuals.violations(), residuals, source }
    }

    pub(crate) fn scaling(&self) -> Option<&Scaling> {
        self.source.as_ref().map(|(scaling, _)| scaling)
    }

    pub(crate) fn basis(&self) -> Option<&[Activity]> {
        self.source.as_ref().and_then(|(_, correction)| correction.basis.as_deref())
    }
}

/// Tries to leap from an iterate to an exact answer, and keeps that answer.
pub(crate) trait Finisher<R> {
    fn finish(&mut self, current: &Measured<R>, journal: &mut Journal<'_>) -> Result<bool, Stop>;
}

/// The state of one run of the algorithm.
pub(crate) struct Refinement<'a, 'o, R> {
    forms: &'a Forms<R>,
    form: StandardForm,
    settings: &'a Settings,
    budget: &'a Budget,
    journal: &'a mut Journal<'o>,
    oracle: Consultant,
    strategy: &'a mut dyn ScalingStrategy,
    origin: Rc<Measured<R>>,
    current: Rc<Measured<R>>,
    /// The iterate with the least violation so far.
    best: Rc<Measured<R>>,
    /// The number of accepted solves: the paper's `k`.
    solves: u32,
    window: Window,
    /// The calls of the oracle since the least violation last halved.
    idle_calls: u32,
}

impl<'a, 'o, R: Ring> Refinement<'a, 'o, R> {
    pub(crate) fn new(
        forms: &'a Forms<R>,
        settings: &'a Settings,
        budget: &'a Budget,
        journal: &'a mut Journal<'o>,
        oracle: Consultant,
        strategy: &'a mut dyn ScalingStrategy,
    ) -> Self {
        // Line 2 is the first pass of the loop: at the origin, the refined problem is the problem.
        let current = Rc::new(Measured::new(forms, forms.origin(), None));
        let (form, best) = (StandardForm::new(forms), current.clone());
        Self {
            forms,
            form,
            settings,
            budget,
            journal,
            oracle,
            strategy,
            origin: current.clone(),
            current,
            best,
            solves: 0,
            window: Window::new(settings.window),
            idle_calls: 0,
        }
    }

    /// Refines until there is a reason to stop. Returns that reason and the best iterate.
    pub(crate) fn run(mut self, finisher: &mut dyn Finisher<R>) -> (Stop, Rc<Measured<R>>) {
        let stop = self.refine(finisher).unwrap_or_else(|stop| stop);
        (stop, self.best)
    }

    fn refine(&mut self, finisher: &mut dyn Finisher<R>) -> Result<Stop, Stop> {
        loop {
            // Lines 11–12.
            let violation = *self.current.violations.max();
            if violation.is_zero() {
                return Ok(Stop::Exact);
            }
            if self.solves > 0 && finisher.finish(&self.current, self.journal)? {
                return Ok(Stop::Exact);
            }
            if is_within(violation, self.settings.tolerance) {
                return Ok(Stop::Tolerance);
            }
            // Line 3.
            if self.solves > self.settings.max_refinements {
                return Ok(Stop::RefinementLimit);
            }
            // Line 9.
            self.journal.enter(Phase::Residuals);
            let scaling = self.choose_scaling()?;
            // Lines 14–16, and lines 4–8 and 10 for the new iterate.
            self.current = self.solve_with_backsteps(scaling)?;
            self.solves += 1;
        }
    }

    fn choose_scaling(&mut self) -> Result<Scaling, Stop> {
        let situation = Situation::new(&self.form, &self.origin.residuals, &self.current, self.settings);
        let scaling = self.strategy.choose(&situation);
        if situation.admits(&scaling) {
            Ok(scaling)
        } else {
            Err(Stop::Stalled(
                "the scaling strategy's factors are too few, too many or absurdly large".into(),
            ))
        }
    }

    /// Line 14, with safeguards: after a failure, first a resolve and then backsteps.
    fn solve_with_backsteps(&mut self, mut scaling: Scaling) -> Result<Rc<Measured<R>>, Stop> {
        let (mut attempt, mut backsteps) = (Attempt::First, 0);
        let may_resolve = self.settings.resolve && self.oracle.info.reliable_mode;
        let floor = match self.settings.acceptance {
            Acceptance::Claim => self.current.scaling().unwrap_or(&scaling).objective,
            Acceptance::Progress => i64::MIN,
        };
        loop {
            self.budget.check()?;
            let failure = match self.solve(&scaling, attempt) {
                Ok(next) => return Ok(next),
                Err(failure) => failure,
            };
            self.budget.check()?;
            attempt = match failure {
                Failure::Oracle(OracleError::Unsupported(cause)) => return Err(Stop::Stalled(cause)),
                Failure::Idle => return Err(Stop::Stalled(failure.to_string())),
                Failure::Cramped => Attempt::Widened,
                _ if may_resolve && attempt != Attempt::Resolve => Attempt::Resolve,
                _ if backsteps < self.settings.max_backsteps
                    && scaling.objective - 2 * BACKSTEP_BITS >= floor =>
                {
                    Attempt::Backstep
                }
                _ => return Err(Stop::Stalled(failure.to_string())),
            };
            if attempt == Attempt::Backstep {
                backsteps += 1;
                scaling = scaling.zoomed(-BACKSTEP_BITS);
            }
        }
    }

    /// Lines 14–16: one call of the oracle, judged and recorded.
    fn solve(&mut self, scaling: &Scaling, attempt: Attempt) -> Result<Rc<Measured<R>>, Failure> {
        self.journal.enter(Phase::Oracle);
        let reply = self.oracle.ask(Question {
            form: &self.form,
            residuals: &self.current.residuals,
            scaling,
            window: if self.solves == 0 { Window::NONE } else { self.window },
            effort: if attempt == Attempt::Resolve { Effort::Reliable } else { Effort::Fast },
            basis: self.current.basis(),
            budget: self.budget,
        });
        self.journal.enter(Phase::Residuals);
        self.idle_calls += 1;
        let next = reply.correction.map(|correction| Rc::new(self.corrected(scaling, correction)));
        let violations = next.as_ref().ok().map(|next| next.violations);
        let verdict = next.map_err(Failure::Oracle).and_then(|next| self.judge(next, scaling, reply.claim));
        self.journal.record(Round {
            number: self.solves,
            attempt,
            oracle: self.oracle.info.name.clone(),
            precision: self.oracle.oracle.precision(),
            scale: scaling.factor(),
            claim: reply.claim,
            violations,
            failure: verdict.as_ref().err().map(ToString::to_string),
            iterations: reply.iterations,
            oracle_seconds: reply.time.as_secs_f64(),
            elapsed_seconds: self.journal.elapsed_seconds(),
        });
        verdict
    }

    /// Line 16. A variable that is fixed, or nonbasic, is put exactly on its bound.
    fn corrected(&self, scaling: &Scaling, correction: Correction) -> Measured<R> {
        let (forms, one) = (self.forms, R::one());
        let value = |(k, (old, &step)): (usize, (&R, &Wide))| {
            let bound = match correction.basis.as_ref().map(|basis| basis[k]) {
                _ if k >= forms.variables() => None,
                _ if forms.is_equality[k] => forms.sides[k].lower.clone(),
                Some(Activity::Lower) => forms.sides[k].lower.clone(),
                Some(Activity::Upper) => forms.sides[k].upper.clone(),
                _ => None,
            };
            bound.unwrap_or_else(|| R::dot([(old, &one), (&R::from_wide(step), &forms.unit)].into_iter()))
        };
        let values =
            self.current.iterate.values.iter().zip(&correction.step).enumerate().map(value).collect();
        Measured::new(forms, Iterate { values, weight: one }, Some((scaling.clone(), correction)))
    }

    /// Whether the window was too narrow for the step to `next`.
    fn is_cramped(&self, next: &Measured<R>, scaling: &Scaling, claim: Option<Claim>) -> bool {
        let has_window = self.solves > 0 && self.settings.window.is_finite();
        // A problem that has no feasible point within the window may have one outside it.
        has_window
            && (claim == Some(Claim::Infeasible)
                || next.source.as_ref().is_some_and(|(_, correction)| correction.is_at_edge)
                || self.window.understates(&self.current.residuals, &next.residuals, scaling))
    }

    /// Accepts a step or not, and fits the window to it.
    fn judge(
        &mut self,
        next: Rc<Measured<R>>,
        scaling: &Scaling,
        claim: Option<Claim>,
    ) -> Result<Rc<Measured<R>>, Failure> {
        let (violation, least) = (*next.violations.max(), *self.best.violations.max());
        if violation < least || (self.solves == 0 && claim == Some(Claim::Optimal)) {
            self.best = next.clone();
        }
        if violation.shifted(1) < least {
            self.idle_calls = 0;
        }
        let is_cramped = self.is_cramped(&next, scaling, claim);
        let gain = scaling.error(&self.current.residuals).log2() - scaling.error(&next.residuals).log2();
        self.window.adapt(is_cramped, gain);
        let by_claim = self.settings.acceptance == Acceptance::Claim;

        match claim {
            Some(Claim::Optimal) if by_claim || self.solves == 0 => Ok(next),
            _ if !by_claim && self.idle_calls >= PATIENCE => Err(Failure::Idle),
            _ if !by_claim && gain > 0.0 => Ok(next),
            _ if !by_claim && is_cramped => Err(Failure::Cramped),
            Some(Claim::Infeasible) => Err(Failure::Infeasible),
            Some(Claim::Unbounded) => Err(Failure::Unbounded),
            _ if by_claim => Err(Failure::NotOptimal),
            _ => Err(Failure::NoGain),
        }
    }
}

/// Why a call of the oracle did not lead to the next iterate.
#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error(transparent)]
    Oracle(OracleError),
    #[error("the oracle finds no solution within the window")]
    Cramped,
    #[error("the oracle calls the problem infeasible")]
    Infeasible,
    #[error("the oracle calls the problem unbounded")]
    Unbounded,
    #[error("the oracle's answer does not lower the residual")]
    NoGain,
    #[error("the oracle does not call its answer optimal")]
    NotOptimal,
    #[error("{PATIENCE} calls of the oracle have not halved the violation")]
    Idle,
}
