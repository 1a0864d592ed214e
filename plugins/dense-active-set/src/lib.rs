//! The dense active-set oracle of qprefine as a plugin.

#![forbid(unsafe_code)]

use qprefine::scalar::DoubleDouble;
use qprefine_oracles::DenseActiveSet;

qprefine_plugin::export! {
    f32: DenseActiveSet::<f32>::default,
    f64: DenseActiveSet::<f64>::default,
    f64x2: DenseActiveSet::<DoubleDouble>::default,
}
