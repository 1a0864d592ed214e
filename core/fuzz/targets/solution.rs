//! Solution files, and the verification of whatever they claim.

#![no_main]

use std::sync::LazyLock;

use qprefine::format::read_solution;
use qprefine::{Problem, Status, verify};

/// Feasible, bounded and strictly convex, with its minimum at (1/4, 1/4).
static PROBLEM: LazyLock<Problem> = LazyLock::new(|| {
    let builder = Problem::builder(2).hessian([[1, 0], [0, 1]]).nonnegative();
    builder.equal([1, 1], "1/2").at_most([1, -1], 3).build().unwrap()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(certificate) = read_solution(&PROBLEM, bytes) else { return };
    let Ok(solution) = verify(&PROBLEM, certificate) else { return };
    if solution.status() != Status::Approximate {
        assert_eq!(solution.status(), Status::Optimal);
        assert_eq!(solution.objective().unwrap().to_string(), "1/16");
    }
});
