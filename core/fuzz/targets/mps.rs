//! MPS and QPS files, and with them compression, encodings and the detection of the format.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| qprefine_fuzz::check_file(bytes));
