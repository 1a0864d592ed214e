//! An iterate, with its residuals and the call of the oracle that led to it.

use super::call::CallPlan;
use crate::certificate::Violations;
use crate::kkt::Residuals;
use crate::oracle::Activity;
use crate::scalar::{Dyadic, Wide};
use crate::scaling::{Call, Scaling};

/// An iterate `(x_k, y_k)` with all that is known of it.
pub(crate) struct Iterate<R> {
    /// The numerators of `(x_k, y_k)` over the unit of the KKT conditions.
    pub(crate) point: Vec<R>,
    pub(crate) residuals: Residuals,
    pub(crate) violations: Violations<Wide>,
    /// The step that led here, unless this is the origin.
    pub(super) step: Option<Step>,
}

/// An oracle's answer, in the units of the user's problem.
pub(super) struct Correction {
    /// The changes of `x`, then those of `y`.
    pub(super) step: Vec<Wide>,
    /// The same with all their digits, if the oracle's float may have more than `Wide`.
    pub(super) full_step: Option<Vec<Dyadic>>,
    /// The place of each constraint in the oracle's basis, if it has one.
    pub(super) basis: Option<Vec<Activity>>,
    /// Whether the step ends at the window's edge.
    pub(super) is_at_edge: bool,
}

/// The step from one iterate to the next.
pub(super) struct Step {
    scaling: Scaling,
    correction: Correction,
    /// The binary logarithm of the factor by which the step lowered the scaled natural residual.
    pub(super) gained_bits: f64,
    /// Whether the step was cut short by the window, to which bounds and costs are clamped.
    pub(super) is_cramped: bool,
}

impl Step {
    /// The step to a point that no oracle has found.
    pub(super) fn given(scaling: Scaling, correction: Correction) -> Self {
        Self { scaling, correction, gained_bits: 0.0, is_cramped: false }
    }

    /// The step by `correction`, which took the residuals from `before` to `after`.
    pub(super) fn new(
        plan: &CallPlan,
        correction: Correction,
        before: &Residuals,
        after: &Residuals,
    ) -> Self {
        let scaling = plan.scaling.clone();
        Self {
            gained_bits: scaling.error(before).log2() - scaling.error(after).log2(),
            is_cramped: correction.is_at_edge || plan.window.understates(before, after, &scaling),
            scaling,
            correction,
        }
    }
}

impl<R> Iterate<R> {
    /// Whether this is the point zero, from which the first solve starts.
    pub(crate) fn is_origin(&self) -> bool {
        self.step.is_none()
    }

    /// Whether the iterate has no violation at all.
    pub(crate) fn is_exact(&self) -> bool {
        self.violations.max().is_zero()
    }

    /// The scaling of the call that led here.
    pub(crate) fn scaling(&self) -> Option<&Scaling> {
        self.step.as_ref().map(|step| &step.scaling)
    }

    /// The basis of the call that led here, if its oracle has one.
    pub(crate) fn basis(&self) -> Option<&[Activity]> {
        self.step.as_ref()?.correction.basis.as_deref()
    }

    /// The call that led here, as strategies and observers see it.
    pub(super) fn call(&self) -> Option<Call<'_>> {
        let Step { scaling, correction, gained_bits, is_cramped } = self.step.as_ref()?;
        let (x, y) = correction.step.split_at(self.residuals.variables);
        let (variables, rows) = self.residuals.constraints.split_at(self.residuals.variables);
        Some(Call { scaling, x, y, variables, rows, gained_bits: *gained_bits, is_cramped: *is_cramped })
    }
}
