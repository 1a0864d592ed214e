//! The interior-point oracle of qprefine as a plugin.

#![forbid(unsafe_code)]

use qprefine::scalar::DoubleDouble;
use qprefine_oracles::InteriorPoint;

qprefine_plugin::export! {
    f32: InteriorPoint::<f32>::default,
    f64: InteriorPoint::<f64>::default,
    f64x2: InteriorPoint::<DoubleDouble>::default,
}
