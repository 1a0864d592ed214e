//! The floats in which sparse matrices are factorised, and how their factors are stored.

use qprefine::scalar::DoubleDouble;

use super::supernodal::Kernel;
use crate::OpenFloat;

/// A float in which sparse matrices are factorised.
pub(crate) trait Real: Kernel {
    /// Factors are supernodal if the column of their average entry is longer than this.
    const LEAST_BLOCKED_LENGTH: f64 = 60.0;

    /// A branch on this constant keeps the supernodal code from being compiled where it cannot run.
    const HAS_SUPERNODES: bool = Self::LEAST_BLOCKED_LENGTH.is_finite();

    /// The most entries that the factors may have.
    const MAX_ENTRIES: usize = usize::MAX;
}

impl Real for f32 {}

impl Real for f64 {
    /// Its simplicial factors are computed in tiles too.
    const LEAST_BLOCKED_LENGTH: f64 = 100.0;
}

impl Real for DoubleDouble {
    /// Beside this arithmetic, forming even small blocks costs little.
    const LEAST_BLOCKED_LENGTH: f64 = 12.0;
}

impl<F: OpenFloat> Kernel for F {}

impl<F: OpenFloat> Real for F {
    /// An open float gains nothing from blocks, and its precision may be a setting of one thread.
    const LEAST_BLOCKED_LENGTH: f64 = f64::INFINITY;

    /// An open float can be so wide that a modest problem would fill the memory. These take 2 GiB.
    const MAX_ENTRIES: usize = (2 << 30) / size_of::<F>();
}
