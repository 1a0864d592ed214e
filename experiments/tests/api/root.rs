//! The public items of the root of `qprefine`.

use qprefine::{Approximation, Outcome, Problem, Refiner, Settings, Solution, UnknownName};
use qprefine::certificate::Violations;
use qprefine::oracle::{AnyOracle, Oracle};
use qprefine::refine::{Boost, Observer, Record, SettingsError};
use qprefine::scalar::{Exact, Float, Scalar, Wide};
use qprefine::scaling::ScalingStrategy;
use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use qprefine::Approximation as _;
fn approximation_fields<S>(this: Approximation<S>) {
    let Approximation { x, y, violations, record, .. } = this;
    let _: Vec<S> = x;
    let _: Vec<S> = y;
    let _: Violations<Wide> = violations;
    let _: Record = record;
}
fn approximation_implements<S>(this: Approximation<S>) -> impl Send where S: Send { this }
fn approximation_implements_2<S>(this: Approximation<S>) -> impl Sync where S: Sync { this }
fn approximation_implements_3<S>(this: Approximation<S>) -> impl Unpin where S: Unpin { this }
fn approximation_implements_4<S>(this: Approximation<S>) -> impl UnwindSafe where S: UnwindSafe { this }
fn approximation_implements_5<S>(this: Approximation<S>) -> impl RefUnwindSafe where S: RefUnwindSafe { this }
fn approximation_implements_6<S: Clone>(this: Approximation<S>) -> impl Clone { this }
fn approximation_implements_7<S: Debug>(this: Approximation<S>) -> impl Debug { this }

use qprefine::Outcome as _;
fn outcome_fields(this: Outcome) {
    let Outcome { solution, record, .. } = this;
    let _: Solution = solution;
    let _: Record = record;
}
fn outcome_is_reached(this: &Outcome) -> bool { <Outcome>::is_reached(this) }
fn outcome_implements(this: Outcome) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug { this }

use qprefine::Refiner as _;
fn refiner_new<'a, F: Float>(oracle: impl Oracle<F> + 'static) -> Refiner<'a> { <Refiner<'a>>::new::<F>(oracle) }
fn refiner_settings<'a>(this: Refiner<'a>, settings: Settings) -> Refiner<'a> { <Refiner<'a>>::settings(this, settings) }
fn refiner_scaling<'a>(this: Refiner<'a>, strategy: impl ScalingStrategy + 'a) -> Refiner<'a> { <Refiner<'a>>::scaling(this, strategy) }
fn refiner_polisher<'a>(this: Refiner<'a>, polisher: AnyOracle) -> Refiner<'a> { <Refiner<'a>>::polisher(this, polisher) }
fn refiner_boost<'a>(this: Refiner<'a>, boost: Boost) -> Refiner<'a> { <Refiner<'a>>::boost(this, boost) }
fn refiner_observer<'a>(this: Refiner<'a>, observer: impl Observer + 'a) -> Refiner<'a> { <Refiner<'a>>::observer(this, observer) }
fn refiner_interrupt<'a>(this: Refiner<'a>, flag: Arc<AtomicBool>) -> Refiner<'a> { <Refiner<'a>>::interrupt(this, flag) }
fn refiner_solve<'a, S: Exact>(this: Refiner<'a>, problem: &Problem<S>) -> Result<Outcome, SettingsError> { <Refiner<'a>>::solve::<S>(this, problem) }
fn refiner_approximate<'a, S: Scalar>(this: Refiner<'a>, problem: &Problem<S>) -> Result<Approximation<S>, SettingsError> { <Refiner<'a>>::approximate::<S>(this, problem) }
fn refiner_implements<'a>(this: Refiner<'a>) -> impl Unpin { this }
fn refiner_implements_2<'i>(this: Refiner<'i>) -> impl From<AnyOracle> { this }

use qprefine::UnknownName as _;
fn unknown_name_implements(this: UnknownName) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Eq + std::error::Error + Display { this }
