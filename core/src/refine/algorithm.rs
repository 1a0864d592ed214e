//! Algorithm 1 of Weber, Sager and Gleixner: iterative refinement for quadratic programs.
//!
//! [`Refinement::run`] is the algorithm, and comments give the paper's line numbers. The paper
//! states it for `Ax = b`, `x ≥ l`. Here each variable and row has a lower and an upper side, so
//! `b̂` and `l̂` are both "side less value", and an equation is a row whose sides coincide.
//! The `n` variables and then the `m` rows are the *constraints*, and a *point* is `(x, y)`.

use std::rc::Rc;

use super::call::{CallPlan, CallReport, RefinedProblem, RefinedSolution};
use super::context::Context;
use super::full;
use super::iterate::{Correction, Iterate, Step};
use super::progress::Pace;
use super::record::{Phase, Stop, Task};
use super::safeguards::Safeguards;
use super::settings::{Measure, Settings};
use super::standard::StandardForm;
use super::start::Start;
use crate::certificate::Violations;
use crate::kkt::{Kkt, Residual, Residuals, is_within};
use crate::oracle::Activity;
use crate::scalar::{Dyadic, Ring, Wide, transfer};
use crate::scaling::{Scaling, ScalingStrategy, Situation};

/// Why [`Refinement::run`] has returned. Except after a stop, running it again goes on from there.
pub(crate) enum Pause {
    /// There is a new iterate, from which the caller may try to leap to a proof.
    NewIterate {
        /// Whether the call that led to it suggests that the problem is infeasible or unbounded.
        is_in_doubt: bool,
    },
    /// A rejected call suggests that the problem is infeasible or unbounded.
    Doubt,
    /// The algorithm has ended. Line 17: its result is [`Refinement::best`].
    Stop(Stop),
}

/// The point that one pass of the loop proposes to the next, and the call that it came from.
struct Proposal<R> {
    point: Vec<R>,
    correction: Correction,
    plan: CallPlan,
    report: CallReport,
}

/// The state of one run of the algorithm.
pub(crate) struct Refinement<'a, R> {
    kkt: &'a Kkt<R>,
    standard: StandardForm,
    settings: &'a Settings,
    pub(crate) strategy: Box<dyn ScalingStrategy + 'a>,
    safeguards: Safeguards<'a, R>,
    /// The point zero, whose residuals are the problem's own sides and costs.
    pub(crate) origin: Rc<Iterate<R>>,
    /// The paper's `(x_k, y_k)`.
    pub(crate) current: Rc<Iterate<R>>,
    /// The number of accepted solves.
    k: u32,
}

impl<'a, R: Ring> Refinement<'a, R> {
    /// Line 1: the problem is `kkt`, and `settings` hold `α`, `k_max` and one
    /// tolerance `ε_P = ε_D = ε_S`.
    ///
    /// Line 2, the first solve, is the loop's pass for `k = 0`: at the origin and with `Δ₀ = 1`,
    /// the refined problem is the problem itself.
    pub(crate) fn new(
        kkt: &'a Kkt<R>,
        settings: &'a Settings,
        task: Task,
        strategy: Box<dyn ScalingStrategy + 'a>,
        pace: Pace,
    ) -> Self {
        let point = vec![R::zero(); kkt.constraints()];
        let residuals = kkt.residuals_at_origin();
        let origin = Rc::new(Iterate { violations: violations(&residuals), residuals, point, step: None });
        let safeguards = Safeguards::new(settings, task, &kkt.is_equality, Rc::clone(&origin), pace);
        let (standard, current) = (StandardForm::new(kkt), Rc::clone(&origin));
        Self { kkt, standard, settings, strategy, safeguards, origin, current, k: 0 }
    }

    /// Takes a point from elsewhere as the answer of line 2.
    pub(crate) fn start_at(&mut self, start: Start, context: &mut Context<'_>) -> Result<(), Stop> {
        let scaling = self.choose_scaling(context)?;
        let basis = start.face.map(|face| face.to_basis());
        let correction = Correction { step: start.point, full_step: None, basis, is_at_edge: false };
        let point = update(self.kkt, &self.origin.point, &correction);
        let residuals = residuals(self.kkt, &point, &R::one());
        let step = Some(Step::given(scaling, correction));
        self.current = Rc::new(Iterate { point, violations: violations(&residuals), residuals, step });
        self.safeguards.start_at(&self.current);
        self.k = 1;
        Ok(())
    }

    /// Lines 3–16. It returns at each new iterate, so that its caller can try a finish.
    pub(crate) fn run(&mut self, context: &mut Context<'_>) -> Pause {
        let mut proposal: Option<Proposal<R>> = None;
        loop {
            // A run begins at an iterate that is measured already, so its first pass skips this.
            if let Some(Proposal { point, correction, plan, report }) = proposal.take() {
                // Lines 4–8 and 10: the residuals b̂, l̂, ĉ and the violations δ_P, δ_D, δ_S.
                let residuals = residuals(self.kkt, &point, &R::one());
                let violations = violations(&residuals);

                // The paper assumes that the oracle succeeds. If it has not, k stays and we try again.
                let step = Step::new(&plan, correction, &self.current.residuals, &residuals);
                let next = Rc::new(Iterate { point, residuals, violations, step: Some(step) });
                if self.safeguards.accepts(&self.current, &next, plan, report, context) {
                    self.current = next;
                    self.k += 1;
                    return Pause::NewIterate { is_in_doubt: self.safeguards.take_doubt() };
                }
            }
            if self.safeguards.take_doubt() {
                return Pause::Doubt;
            }

            // Lines 11–12: break if δ_P, δ_D and δ_S are within the tolerance. Line 9 can wait.
            if self.current.is_exact() {
                return Pause::Stop(Stop::Exact);
            }
            if is_within(*self.current.violations.max(), self.settings.tolerance) {
                return Pause::Stop(Stop::Tolerance);
            }
            // Line 3: k runs up to k_max.
            if self.k > self.settings.max_refinements {
                return Pause::Stop(Stop::RefinementLimit);
            }

            // Line 9: Δ_k = min(1/δ_P, 1/δ_D, α·Δ_{k−1}), and Δ₀ = 1.
            let scaling = self.choose_scaling(context);
            let plan = match scaling
                .and_then(|scaling| self.safeguards.plan(self.k, scaling, &self.current, context))
            {
                Ok(plan) => plan,
                Err(stop) => return Pause::Stop(stop),
            };

            // Lines 13–15: the oracle solves the refined problem P^Δ, in floats, for (x*, y*).
            let in_full = &|bits| full::refined(self.kkt, &self.standard, &self.current, &plan, bits);
            let refined = RefinedProblem {
                standard: &self.standard,
                current: &self.current.residuals,
                plan: &plan,
                in_full,
            };
            match context.solve(&refined) {
                // Line 16: (x_{k+1}, y_{k+1}) = (x_k, y_k) + (x*, y*)/Δ_k.
                (Ok(answer), report) => {
                    let correction = divide_by_scale(answer, &plan.scaling);
                    let point = update(self.kkt, &self.current.point, &correction);
                    proposal = Some(Proposal { point, correction, plan, report });
                }
                (Err(error), report) => {
                    self.safeguards.note_error(&self.current, error, plan, report, context)
                }
            }
        }
    }

    /// Line 9, by a strategy that users can replace. The paper's formula, rounded down to a power of
    /// two, is [`Situation::zoom`]; strategies add a factor for each variable and row to that.
    /// Only after a failed call do the safeguards repeat or lower the scale.
    fn choose_scaling(&mut self, context: &mut Context<'_>) -> Result<Scaling, Stop> {
        self.safeguards.scaling(|last_call| {
            context.recorder.enter(Phase::Residuals);
            let situation = Situation {
                hessian: &self.standard.hessian,
                matrix: &self.standard.matrix,
                data: &self.origin.residuals,
                residuals: &self.current.residuals,
                previous: self.current.scaling(),
                last_call,
                basis: if self.settings.measure == Measure::Basis { self.current.basis() } else { None },
                max_growth: self.settings.max_scale_growth,
                precision: context.oracle.oracle.precision(),
            };
            let scaling = self.strategy.choose(&situation);
            let fault = "the scaling strategy's factors are too few, too many or absurdly large";
            if situation.admits(&scaling) { Ok(scaling) } else { Err(Stop::Stalled(fault.into())) }
        })
    }

    /// Line 17: the iterate with the least violation, which is the last one unless the oracle failed.
    pub(crate) fn best(&self) -> Rc<Iterate<R>> {
        Rc::clone(&self.safeguards.best)
    }

    /// Whether the algorithm has stopped because the oracle's calls no longer gain.
    pub(crate) fn has_faltered(&self, stop: &Stop) -> bool {
        matches!(stop, Stop::Stalled(_)) || (*stop == Stop::RefinementLimit && self.safeguards.is_idle())
    }

    /// Whether calls without progress have cost as much as a fresh start in a finer float would.
    pub(crate) fn is_spent(&self) -> bool {
        self.safeguards.iterations_left() == Some(0)
    }

    /// Whether the oracle has solved the problem to its own accuracy, or a point is primal and dual feasible.
    pub(crate) fn seems_solvable(&self) -> bool {
        let is_feasible = |at: &Iterate<R>| at.violations.primal.is_zero() && at.violations.dual.is_zero();
        self.safeguards.has_solved() || is_feasible(&self.origin) || is_feasible(&self.safeguards.best)
    }

    /// Makes the next run go on from `iterate`, with no memory of the oracle's failures.
    pub(crate) fn resume_from(&mut self, iterate: Rc<Iterate<R>>, pace: Pace) {
        self.safeguards.reset(&iterate, pace);
        self.current = iterate;
    }
}

/// Lines 4, 5 and 7: the residuals at `point / weight`, computed in `R` and only then rounded.
///
/// The weight is 1 for an iterate. The exact finish has points with other denominators.
pub(crate) fn residuals<R: Ring>(kkt: &Kkt<R>, point: &[R], weight: &R) -> Residuals {
    let (n, minus_one) = (kkt.variables(), -R::one());
    // `kkt` has cleared all denominators: a point counts in its `unit`, and each reduced cost and
    // row activity is multiplied by one of its `factors`. Rounding divides by both again.
    let per_unit = Wide::ONE / (kkt.unit.to_wide() * weight.to_wide());
    let per_form = |k: usize| per_unit / kkt.factors[k];
    // Each side of constraint `k` less its value, beside its multiplier.
    let residual = |k: usize, value: &R, factor: Wide, multiplier: Wide| {
        let less_value = |side: &R| {
            if side.is_zero() {
                return -value.to_wide() * factor;
            }
            R::dot([(weight, side), (&minus_one, value)].into_iter()).to_wide() * factor
        };
        let sides = &kkt.sides[k];
        let lower = sides.lower.as_ref().map_or(-Wide::INFINITY, less_value);
        let upper =
            if kkt.is_equality[k] { lower } else { sides.upper.as_ref().map_or(Wide::INFINITY, less_value) };
        Residual { lower, upper, multiplier }
    };
    let mut constraints = Vec::with_capacity(kkt.constraints());
    for j in 0..n {
        // Line 7: ĉ = Qx + c − Aᵀy.
        let reduced_cost = kkt.reduced_cost(j, point, weight).to_wide() * per_form(j);
        // Line 5: l̂ = l − x.
        constraints.push(residual(j, &point[j], per_unit, reduced_cost));
    }
    for k in n..kkt.constraints() {
        // Line 4: b̂ = b − Ax.
        let activity = kkt.activity(k, point);
        constraints.push(residual(k, &activity, per_form(k), point[k].to_wide() * per_unit));
    }
    Residuals { constraints, variables: n }
}

/// Lines 6, 8 and 10.
fn violations(residuals: &Residuals) -> Violations<Wide> {
    let (mut primal, mut dual, mut complementarity) = (Wide::ZERO, Wide::ZERO, Wide::ZERO);
    for residual in &residuals.constraints {
        // Line 6: δ_P is the largest violation of a side.
        primal = primal.max(residual.infeasibility());
        // The gap is the distance to the lower side if ĉᵢ > 0, and otherwise to the upper side.
        let (multiplier, gap) = (residual.multiplier.abs(), residual.gap());
        if gap.is_finite() {
            // Line 10: δ_S = Σ |l̂ᵢ·ĉᵢ|. The paper omits the absolute values.
            complementarity = complementarity + multiplier * gap;
        } else {
            // Line 8: δ_D is the largest multiplier of the wrong sign, that is, of an absent side.
            dual = dual.max(multiplier);
        }
    }
    Violations { primal, dual, complementarity }
}

/// The division in line 16: `(x*, y*)/Δ`. Each entry has a scale of its own, a power of two.
fn divide_by_scale(answer: RefinedSolution, scaling: &Scaling) -> Correction {
    let RefinedSolution { x, y, full, basis, is_at_edge } = answer;
    let n = x.len();
    let shift = |k: usize| if k < n { -scaling.primal(k) } else { -scaling.dual(k) };
    let step = x.into_iter().chain(y).enumerate().map(|(k, value)| value.shifted(shift(k))).collect();
    let shifted = |(k, value): (usize, Dyadic)| value.times_power_of_two(shift(k));
    let full_step = full.map(|full| full.into_iter().enumerate().map(shifted).collect());
    Correction { step, full_step, basis, is_at_edge }
}

/// The sum in line 16, in `R`. A variable that is fixed, or nonbasic, is put exactly on its bound.
fn update<R: Ring>(kkt: &Kkt<R>, point: &[R], correction: &Correction) -> Vec<R> {
    let bound = |j: usize| match correction.basis.as_ref().map(|basis| basis[j]) {
        _ if kkt.is_equality[j] => kkt.sides[j].lower.clone(),
        Some(Activity::Lower) => kkt.sides[j].lower.clone(),
        Some(Activity::Upper) => kkt.sides[j].upper.clone(),
        _ => None,
    };
    let mut next = Vec::with_capacity(point.len());
    for (k, (old, &step)) in point.iter().zip(&correction.step).enumerate() {
        if k < kkt.variables()
            && let Some(bound) = bound(k)
        {
            next.push(bound);
        } else {
            let step = match &correction.full_step {
                Some(full_step) => transfer(&full_step[k], u32::MAX),
                None => R::from_wide(step),
            };
            // A point counts in `kkt.unit`.
            next.push(old.clone() + step * kkt.unit.clone());
        }
    }
    next
}
