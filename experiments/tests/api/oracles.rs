//! The public items of `qprefine-oracles`.

use qprefine::{Problem, Refiner, Solution};
use qprefine::oracle::{AnyOracle, Oracle};
use qprefine::refine::Boost;
use qprefine::scalar::{DoubleDouble, Exact, Float, Precision};
use qprefine_oracles::{DenseActiveSet, InteriorPoint, SparseActiveSet};
use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

use qprefine_oracles::BUILTIN as _;
const _: &[&str] = qprefine_oracles::BUILTIN;

use qprefine_oracles::DenseActiveSet as _;
fn dense_active_set_factorisations<F>(this: &DenseActiveSet<F>) -> u64 { <DenseActiveSet<F>>::factorisations(this) }
fn dense_active_set_implements<F>(this: DenseActiveSet<F>) -> impl Send where F: Send { this }
fn dense_active_set_implements_2<F>(this: DenseActiveSet<F>) -> impl Sync where F: Sync { this }
fn dense_active_set_implements_3<F>(this: DenseActiveSet<F>) -> impl Unpin where F: Unpin { this }
fn dense_active_set_implements_4<F>(this: DenseActiveSet<F>) -> impl UnwindSafe where F: UnwindSafe { this }
fn dense_active_set_implements_5<F>(this: DenseActiveSet<F>) -> impl RefUnwindSafe where F: RefUnwindSafe { this }
fn dense_active_set_implements_6<F: Float>(this: DenseActiveSet<F>) -> impl Default { this }
fn dense_active_set_implements_7<F>(this: DenseActiveSet<F>) -> impl Debug { this }
fn dense_active_set_implements_8(this: DenseActiveSet<f32>) -> impl Oracle<f32> { this }
fn dense_active_set_implements_9(this: DenseActiveSet<f64>) -> impl Oracle<f64> { this }
fn dense_active_set_implements_10(this: DenseActiveSet<DoubleDouble>) -> impl Oracle<DoubleDouble> { this }

use qprefine_oracles::InteriorPoint as _;
fn interior_point_implements<F>(this: InteriorPoint<F>) -> impl Send where F: Send { this }
fn interior_point_implements_2<F>(this: InteriorPoint<F>) -> impl Sync where F: Sync { this }
fn interior_point_implements_3<F>(this: InteriorPoint<F>) -> impl Unpin where F: Unpin { this }
fn interior_point_implements_4<F>(this: InteriorPoint<F>) -> impl UnwindSafe where F: UnwindSafe { this }
fn interior_point_implements_5<F>(this: InteriorPoint<F>) -> impl RefUnwindSafe where F: RefUnwindSafe { this }
fn interior_point_implements_6<F: Float>(this: InteriorPoint<F>) -> impl Default { this }
fn interior_point_implements_7<F>(this: InteriorPoint<F>) -> impl Debug { this }
fn interior_point_implements_8(this: InteriorPoint<f32>) -> impl Oracle<f32> { this }
fn interior_point_implements_9(this: InteriorPoint<f64>) -> impl Oracle<f64> { this }
fn interior_point_implements_10(this: InteriorPoint<DoubleDouble>) -> impl Oracle<DoubleDouble> { this }

use qprefine_oracles::SparseActiveSet as _;
fn sparse_active_set_factorisations<F>(this: &SparseActiveSet<F>) -> u64 { <SparseActiveSet<F>>::factorisations(this) }
fn sparse_active_set_updates<F>(this: &SparseActiveSet<F>) -> u64 { <SparseActiveSet<F>>::updates(this) }
fn sparse_active_set_implements<F>(this: SparseActiveSet<F>) -> impl Send where F: Send { this }
fn sparse_active_set_implements_2<F>(this: SparseActiveSet<F>) -> impl Sync where F: Sync { this }
fn sparse_active_set_implements_3<F>(this: SparseActiveSet<F>) -> impl Unpin where F: Unpin { this }
fn sparse_active_set_implements_4<F>(this: SparseActiveSet<F>) -> impl UnwindSafe where F: UnwindSafe { this }
fn sparse_active_set_implements_5<F>(this: SparseActiveSet<F>) -> impl RefUnwindSafe where F: RefUnwindSafe { this }
fn sparse_active_set_implements_6<F: Float>(this: SparseActiveSet<F>) -> impl Default { this }
fn sparse_active_set_implements_7<F>(this: SparseActiveSet<F>) -> impl Debug { this }
fn sparse_active_set_implements_8(this: SparseActiveSet<f32>) -> impl Oracle<f32> { this }
fn sparse_active_set_implements_9(this: SparseActiveSet<f64>) -> impl Oracle<f64> { this }
fn sparse_active_set_implements_10(this: SparseActiveSet<DoubleDouble>) -> impl Oracle<DoubleDouble> { this }

use qprefine_oracles::boosts as _;
fn boosts() -> Vec<Boost> { qprefine_oracles::boosts() }

use qprefine_oracles::builtin as _;
fn builtin(name: &str, precision: Precision) -> Option<AnyOracle> { qprefine_oracles::builtin(name, precision) }

use qprefine_oracles::polisher as _;
fn polisher() -> AnyOracle { qprefine_oracles::polisher() }

use qprefine_oracles::refiner as _;
fn refiner<'a>() -> Refiner<'a> { qprefine_oracles::refiner() }

use qprefine_oracles::solve as _;
fn solve<S: Exact>(problem: &Problem<S>) -> Solution { qprefine_oracles::solve::<S>(problem) }
