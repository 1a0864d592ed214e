//! The C plugin ABI of qprefine: export macro and host.
