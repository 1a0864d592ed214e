//! An iterate, with its residuals and the call of the oracle that led to it.

use super::consult::Correction;
use super::forms::{Forms, Iterate};
use super::residuals::Residuals;
use crate::certificate::Violations;
use crate::oracle::Activity;
use crate::scalar::{Ring, Wide};
use crate::scaling::Scaling;

/// An iterate `(x_k, y_k)` with all that is known of it.
pub(crate) struct Measured<R> {
    pub(crate) iterate: Iterate<R>,
    pub(crate) residuals: Residuals,
    pub(crate) violations: Violations<Wide>,
    /// The round that led here, unless this is the origin.
    pub(crate) source: Option<Source>,
}

/// The call of an oracle that led to an iterate.
pub(crate) struct Source {
    pub(crate) scaling: Scaling,
    pub(crate) correction: Correction,
    /// By how much it lowered the scaled natural residual.
    pub(crate) gained_bits: f64,
    /// Whether the window held it back.
    pub(crate) is_cramped: bool,
}

impl<R> Measured<R> {
    /// Lines 4–8 and 10.
    pub(super) fn new(forms: &Forms<R>, iterate: Iterate<R>) -> Self
    where
        R: Ring,
    {
        let residuals = forms.residuals(&iterate);
        Self { iterate, violations: residuals.violations(), residuals, source: None }
    }

    pub(crate) fn scaling(&self) -> Option<&Scaling> {
        self.source.as_ref().map(|source| &source.scaling)
    }

    pub(crate) fn basis(&self) -> Option<&[Activity]> {
        self.source.as_ref()?.correction.basis.as_deref()
    }

    pub(crate) fn gained_bits(&self) -> f64 {
        self.source.as_ref().map_or(0.0, |source| source.gained_bits)
    }
}
