//! The public items of `qprefine::oracle`.

use qprefine::oracle::{Activity, Answer, AnyOracle, Claim, Effort, Info, Oracle, OracleError, Qp, Request, Reuse};
use qprefine::scalar::{DoubleDouble, Float, Precision};
use qprefine::sparse::SparseMatrix;
use serde::{Deserialize, Serialize};
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::time::Duration;

use qprefine::oracle::Activity as _;
fn activity_variants(this: Activity) {
    match this {
        Activity::Free => {}
        Activity::Lower => {}
        Activity::Upper => {}
        Activity::Held => {}
    }
}
fn activity_implements(this: Activity) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Eq + Hash + Serialize { this }
fn activity_implements_2<'de>(this: Activity) -> impl Deserialize<'de> { this }

use qprefine::oracle::Answer as _;
fn answer_fields<F>(this: Answer<F>) {
    let Answer { claim, x, y, iterations, working_set, solver_time, .. } = this;
    let _: Claim = claim;
    let _: Vec<F> = x;
    let _: Vec<F> = y;
    let _: u64 = iterations;
    let _: Option<Vec<Activity>> = working_set;
    let _: Option<Duration> = solver_time;
}
fn answer_new<F>(claim: Claim, x: Vec<F>, y: Vec<F>, iterations: u64) -> Answer<F> { <Answer<F>>::new(claim, x, y, iterations) }
fn answer_convert<F: Float, G: Float>(this: Answer<F>) -> Answer<G> { <Answer<F>>::convert::<G>(this) }
fn answer_implements<F>(this: Answer<F>) -> impl Send where F: Send { this }
fn answer_implements_2<F>(this: Answer<F>) -> impl Sync where F: Sync { this }
fn answer_implements_3<F>(this: Answer<F>) -> impl Unpin where F: Unpin { this }
fn answer_implements_4<F>(this: Answer<F>) -> impl UnwindSafe where F: UnwindSafe { this }
fn answer_implements_5<F>(this: Answer<F>) -> impl RefUnwindSafe where F: RefUnwindSafe { this }
fn answer_implements_6<F: Clone>(this: Answer<F>) -> impl Clone { this }
fn answer_implements_7<F: Debug>(this: Answer<F>) -> impl Debug { this }
fn answer_implements_8<F: PartialEq>(this: Answer<F>) -> impl PartialEq { this }

use qprefine::oracle::AnyOracle as _;
fn any_oracle_variants(this: AnyOracle) {
    match this {
        AnyOracle::F32(field_0) => { let _: Box<dyn Oracle<f32>> = field_0; }
        AnyOracle::F64(field_0) => { let _: Box<dyn Oracle<f64>> = field_0; }
        AnyOracle::F64x2(field_0) => { let _: Box<dyn Oracle<DoubleDouble>> = field_0; }
        _ => {}
    }
}
fn any_oracle_new<F: Float>(oracle: impl Oracle<F> + 'static) -> AnyOracle { <AnyOracle>::new::<F>(oracle) }
fn any_oracle_precision(this: &AnyOracle) -> Precision { <AnyOracle>::precision(this) }
fn any_oracle_info(this: &AnyOracle) -> Info { <AnyOracle>::info(this) }
fn any_oracle_solve<F: Float>(this: &mut AnyOracle, qp: &Qp<F>, request: &Request<'_>) -> Result<Answer<F>, OracleError> { <AnyOracle>::solve::<F>(this, qp, request) }
fn any_oracle_set_option(this: &mut AnyOracle, key: &str, value: &str) -> Result<(), OracleError> { <AnyOracle>::set_option(this, key, value) }
fn any_oracle_implements(this: AnyOracle) -> impl Send + Unpin + Debug { this }

use qprefine::oracle::Claim as _;
fn claim_variants(this: Claim) {
    match this {
        Claim::Optimal => {}
        Claim::Inaccurate => {}
        Claim::Infeasible => {}
        Claim::Unbounded => {}
        Claim::Stopped => {}
        _ => {}
    }
}
fn claim_implements(this: Claim) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Eq + Serialize + Display { this }
fn claim_implements_2<'de>(this: Claim) -> impl Deserialize<'de> { this }

use qprefine::oracle::Effort as _;
fn effort_variants(this: Effort) {
    match this {
        Effort::Fast => {}
        Effort::Reliable => {}
        _ => {}
    }
}
fn effort_implements(this: Effort) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + Default + PartialEq + Eq + Serialize { this }
fn effort_implements_2<'de>(this: Effort) -> impl Deserialize<'de> { this }

use qprefine::oracle::Info as _;
fn info_fields(this: Info) {
    let Info { name, version, working_set, hot_start, reliable_mode, .. } = this;
    let _: String = name;
    let _: String = version;
    let _: bool = working_set;
    let _: bool = hot_start;
    let _: bool = reliable_mode;
}
fn info_new(name: impl Into<String>, version: impl Into<String>) -> Info { <Info>::new(name, version) }
fn info_implements(this: Info) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Eq + Serialize { this }
fn info_implements_2<'de>(this: Info) -> impl Deserialize<'de> { this }

use qprefine::oracle::Oracle as _;
fn oracle_implies<This: Oracle<F>, F: Float>(this: This) -> impl Send { this }
fn oracle_as_object<F: Float>(_: &dyn Oracle<F>) {}
fn oracle_info<This: Oracle<F>, F: Float>(this: &This) -> Info { <This as Oracle<F>>::info(this) }
fn oracle_solve<This: Oracle<F>, F: Float>(this: &mut This, qp: &Qp<F>, request: &Request<'_>) -> Result<Answer<F>, OracleError> { <This as Oracle<F>>::solve(this, qp, request) }
fn oracle_set_option<This: Oracle<F>, F: Float>(this: &mut This, key: &str, value: &str) -> Result<(), OracleError> { <This as Oracle<F>>::set_option(this, key, value) }
struct LeastOracle<T>(T);
impl<T, F: Float> Oracle<F> for LeastOracle<T> where Self: Send {
    fn info(&self) -> Info { unreachable!() }
    fn solve(&mut self, _: &Qp<F>, _: &Request<'_>) -> Result<Answer<F>, OracleError> { unreachable!() }
}
struct FullOracle<T>(T);
impl<T, F: Float> Oracle<F> for FullOracle<T> where Self: Send {
    fn info(&self) -> Info { unreachable!() }
    fn solve(&mut self, _: &Qp<F>, _: &Request<'_>) -> Result<Answer<F>, OracleError> { unreachable!() }
    fn set_option(&mut self, _: &str, _: &str) -> Result<(), OracleError> { unreachable!() }
}

use qprefine::oracle::OracleError as _;
fn oracle_error_variants(this: OracleError) {
    match this {
        OracleError::Failed(field_0) => { let _: String = field_0; }
        OracleError::Unsupported(field_0) => { let _: String = field_0; }
        OracleError::BadOption(field_0) => { let _: String = field_0; }
        _ => {}
    }
}
fn oracle_error_implements(this: OracleError) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Eq + std::error::Error + Display + Serialize { this }
fn oracle_error_implements_2<'de>(this: OracleError) -> impl Deserialize<'de> { this }

use qprefine::oracle::Qp as _;
fn qp_fields<F>(this: Qp<F>) {
    let Qp { hessian, cost, matrix, rhs, lower, upper } = this;
    let _: SparseMatrix<F> = hessian;
    let _: Vec<F> = cost;
    let _: SparseMatrix<F> = matrix;
    let _: Vec<F> = rhs;
    let _: Vec<F> = lower;
    let _: Vec<F> = upper;
}
fn qp_variables<F: Float>(this: &Qp<F>) -> usize { <Qp<F>>::variables(this) }
fn qp_rows<F: Float>(this: &Qp<F>) -> usize { <Qp<F>>::rows(this) }
fn qp_validate<F: Float>(this: &Qp<F>) -> Result<(), OracleError> { <Qp<F>>::validate(this) }
fn qp_convert<F: Float, G: Float>(this: &Qp<F>) -> Qp<G> { <Qp<F>>::convert::<G>(this) }
fn qp_implements<F>(this: Qp<F>) -> impl Send where F: Send { this }
fn qp_implements_2<F>(this: Qp<F>) -> impl Sync where F: Sync { this }
fn qp_implements_3<F>(this: Qp<F>) -> impl Unpin where F: Unpin { this }
fn qp_implements_4<F>(this: Qp<F>) -> impl UnwindSafe where F: UnwindSafe { this }
fn qp_implements_5<F>(this: Qp<F>) -> impl RefUnwindSafe where F: RefUnwindSafe { this }
fn qp_implements_6<F: Clone>(this: Qp<F>) -> impl Clone { this }
fn qp_implements_7<F: Debug>(this: Qp<F>) -> impl Debug { this }
fn qp_implements_8<F: PartialEq>(this: Qp<F>) -> impl PartialEq { this }

use qprefine::oracle::Request as _;
fn request_fields<'a>(this: Request<'a>) {
    let Request { reuse, effort, working_set, iteration_limit, time_limit, interrupt, .. } = this;
    let _: Reuse = reuse;
    let _: Effort = effort;
    let _: Option<&'a [Activity]> = working_set;
    let _: Option<u64> = iteration_limit;
    let _: Option<Duration> = time_limit;
    let _: Option<&'a (dyn Fn() -> bool + Sync)> = interrupt;
}
fn request_is_spent<'i>(this: &Request<'i>, iterations: u64, elapsed: Duration) -> bool { <Request<'i>>::is_spent(this, iterations, elapsed) }
fn request_implements<'a>(this: Request<'a>) -> impl Send + Sync + Unpin + Clone + Copy + Default { this }

use qprefine::oracle::Reuse as _;
fn reuse_variants(this: Reuse) {
    match this {
        Reuse::Nothing => {}
        Reuse::Pattern => {}
        Reuse::Matrices => {}
        _ => {}
    }
}
fn reuse_implements(this: Reuse) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + Default + PartialEq + Eq + PartialOrd + Ord + Serialize { this }
fn reuse_implements_2<'de>(this: Reuse) -> impl Deserialize<'de> { this }
