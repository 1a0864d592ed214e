//! The qprefine command, and experiments that compare QP solvers.
