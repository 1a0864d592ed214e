//! The Clarabel solver as a qprefine plugin, in `f32` and `f64`.

#![forbid(unsafe_code)]

use qprefine_peers::Clarabel;

qprefine_plugin::export! {
    f32: Clarabel::default,
    f64: Clarabel::default,
}
