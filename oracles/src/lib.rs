//! Floating-point QP solvers for qprefine.
