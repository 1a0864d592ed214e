//! QPLIB files. The first three bytes are the type, set between records that mark the format.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some((letters, rest)) = bytes.split_at_checked(3) {
        qprefine_fuzz::check_file(&[b"name\n", letters, b"\nminimize", rest].concat());
    }
});
