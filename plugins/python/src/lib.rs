//! Python's QP solvers as a qprefine plugin.

#![forbid(unsafe_code)]

qprefine_plugin::export!(f64: qprefine_peers::Python::default);
