//! Runs loops with the processor's widest vector instructions.
//!
//! The compiler may neither reorder nor fuse operations, so vectors of any width give the same bits.

use qprefine::scalar::{Float, Precision};

#[cfg(test)]
thread_local! {
    /// Whether this thread runs without the processor's wider vectors.
    pub(crate) static IS_SCALAR: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

#[inline(always)]
pub(crate) fn dispatch<T: pulp::WithSimd>(task: T) -> T::Output {
    #[cfg(test)]
    if IS_SCALAR.get() {
        return task.with_simd(pulp::Scalar::new());
    }
    pulp::Arch::new().dispatch(task)
}

/// Runs a task compiled for the processor's best instructions. Only what is inlined gains.
#[inline(always)]
pub(crate) fn vectorised<T>(task: impl FnOnce() -> T) -> T {
    struct Task<C>(C);
    impl<T, C: FnOnce() -> T> pulp::WithSimd for Task<C> {
        type Output = T;

        #[inline(always)]
        fn with_simd<S: pulp::Simd>(self, _: S) -> T {
            self.0()
        }
    }
    dispatch(Task(task))
}

/// Whether the float is `f64`, the one for which a second copy of a short loop repays its compilation.
pub(crate) const fn is_f64<F: Float>() -> bool {
    matches!(F::PRECISION, Precision::F64)
}

/// Evaluates a block as [`vectorised`] does if the float is `f64`, and plainly otherwise.
macro_rules! vectorised_in_f64 {
    ($float:ty, $body:block) => {
        if const { $crate::simd::is_f64::<$float>() } {
            $crate::simd::vectorised(
                #[inline(always)]
                || $body,
            )
        } else {
            $body
        }
    };
}

pub(crate) use vectorised_in_f64;
