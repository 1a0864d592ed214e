//! The public items of `qprefine::scaling`.

use qprefine::UnknownName;
use qprefine::refine::Residual;
use qprefine::scalar::Wide;
use qprefine::scaling::{Call, Scaling, ScalingKind, ScalingStrategy, Situation};
use qprefine::sparse::SparseMatrix;
use serde::{Deserialize, Serialize};
use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;

use qprefine::scaling::Call as _;
fn call_fields<'a>(this: Call<'a>) {
    let Call { scaling, x, y, variables, rows, gained_bits, is_cramped, .. } = this;
    let _: &'a Scaling = scaling;
    let _: &'a [Wide] = x;
    let _: &'a [Wide] = y;
    let _: &'a [Residual] = variables;
    let _: &'a [Residual] = rows;
    let _: f64 = gained_bits;
    let _: bool = is_cramped;
}
fn call_implements<'a>(this: Call<'a>) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug { this }

use qprefine::scaling::Scaling as _;
fn scaling_fields(this: Scaling) {
    let Scaling { variables, rows, objective } = this;
    let _: Vec<i64> = variables;
    let _: Vec<i64> = rows;
    let _: i64 = objective;
}
fn scaling_zoomed_apart(this: &Scaling, primal: i64, dual: i64) -> Scaling { <Scaling>::zoomed_apart(this, primal, dual) }
fn scaling_zoomed(this: &Scaling, bits: i64) -> Scaling { <Scaling>::zoomed(this, bits) }
fn scaling_implements(this: Scaling) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Eq { this }

use qprefine::scaling::ScalingKind as _;
fn scaling_kind_variants(this: ScalingKind) {
    match this {
        ScalingKind::Common => {}
        ScalingKind::Separate => {}
        ScalingKind::Equilibrated => {}
        ScalingKind::Adaptive => {}
        _ => {}
    }
}
const fn scaling_kind_all() -> &'static [ScalingKind] { <ScalingKind>::ALL }
fn scaling_kind_strategy(this: ScalingKind) -> Box<dyn ScalingStrategy> { <ScalingKind>::strategy(this) }
fn scaling_kind_implements(this: ScalingKind) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + Default + PartialEq + Eq + Serialize + Display + FromStr<Err = UnknownName> { this }
fn scaling_kind_implements_2<'de>(this: ScalingKind) -> impl Deserialize<'de> { this }

use qprefine::scaling::ScalingStrategy as _;
fn scaling_strategy_as_object(_: &dyn ScalingStrategy) {}
fn scaling_strategy_choose<This: ScalingStrategy>(this: &mut This, situation: &Situation<'_>) -> Scaling { <This as ScalingStrategy>::choose(this, situation) }
struct LeastScalingStrategy;
impl ScalingStrategy for LeastScalingStrategy {
    fn choose(&mut self, _: &Situation<'_>) -> Scaling { unreachable!() }
}
fn scaling_strategy_implements<T: ScalingStrategy + ?Sized>(this: Box<T>) -> impl ScalingStrategy { this }

use qprefine::scaling::Situation as _;
fn situation_hessian<'a>(this: &Situation<'a>) -> &'a SparseMatrix<Wide> { <Situation<'a>>::hessian(this) }
fn situation_matrix<'a>(this: &Situation<'a>) -> &'a SparseMatrix<Wide> { <Situation<'a>>::matrix(this) }
fn situation_variables<'a>(this: &Situation<'a>) -> &'a [Residual] { <Situation<'a>>::variables(this) }
fn situation_rows<'a>(this: &Situation<'a>) -> &'a [Residual] { <Situation<'a>>::rows(this) }
fn situation_previous<'a>(this: &Situation<'a>) -> Option<&'a Scaling> { <Situation<'a>>::previous(this) }
fn situation_last_call<'a>(this: &Situation<'a>) -> Option<Call<'a>> { <Situation<'a>>::last_call(this) }
fn situation_identity<'a>(this: &Situation<'a>) -> Scaling { <Situation<'a>>::identity(this) }
fn situation_errors<'a>(this: &Situation<'a>, scaling: &Scaling) -> (Wide, Wide) { <Situation<'a>>::errors(this, scaling) }
fn situation_zoom<'a>(this: &Situation<'a>, shape: &Scaling) -> Scaling { <Situation<'a>>::zoom(this, shape) }
fn situation_implements<'a>(this: Situation<'a>) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy { this }
