//! The interior-point oracle of qprefine as a plugin.
