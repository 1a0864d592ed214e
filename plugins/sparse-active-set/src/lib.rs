//! The sparse active-set oracle of qprefine as a plugin.

#![forbid(unsafe_code)]

use qprefine::scalar::DoubleDouble;
use qprefine_oracles::SparseActiveSet;

qprefine_plugin::export! {
    f32: SparseActiveSet::<f32>::default,
    f64: SparseActiveSet::<f64>::default,
    f64x2: SparseActiveSet::<DoubleDouble>::default,
}
