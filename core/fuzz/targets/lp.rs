//! CPLEX LP files. The opening keyword keeps every input with this parser.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| qprefine_fuzz::check_file(&[b"Minimize\n", bytes].concat()));
