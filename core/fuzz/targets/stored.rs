//! Problems that serde has stored as JSON.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(problem) = serde_json::from_slice(bytes) {
        qprefine_fuzz::check_problem(&problem);
    }
});
