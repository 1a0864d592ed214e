//! The shared library solves in each precision, and hot-starts from the working set that it returned.

use qprefine::oracle::{Activity, AnyOracle, Claim, Oracle, Qp, Request, Reuse};
use qprefine::scalar::{Float, Precision};
use qprefine::sparse::SparseMatrix;
use qprefine_plugin::Plugin;

/// Minimises `½(x₀² + x₁²)` subject to `x₀ + x₁ = b` and `x₀ ≤ 1`, for two values of `b`.
fn assert_hot_starts<F: Float>(mut oracle: Box<dyn Oracle<F>>) {
    let problem = |rhs: f64| Qp {
        hessian: SparseMatrix::from_triplets(2, 2, vec![(0, 0, 1.0), (1, 1, 1.0)]).unwrap(),
        cost: vec![0.0; 2],
        matrix: SparseMatrix::from_triplets(1, 2, vec![(0, 0, 1.0), (0, 1, 1.0)]).unwrap(),
        rhs: vec![rhs],
        lower: vec![f64::NEG_INFINITY; 2],
        upper: vec![1.0, f64::INFINITY],
    };
    let mut request = Request::default();
    let cold = oracle.solve(&problem(3.0).convert(), &request).unwrap();
    assert_eq!((cold.iterations, &cold.working_set), (1, &Some(vec![Activity::Upper, Activity::Free])));

    (request.reuse, request.working_set) = (Reuse::Matrices, cold.working_set.as_deref());
    let hot = oracle.solve(&problem(4.0).convert(), &request).unwrap();
    assert_eq!((hot.claim, hot.iterations, hot.x), (Claim::Optimal, 0, vec![F::one(), F::from_f64(3.0)]));
}

#[test]
fn the_library_hot_starts() {
    // Cargo puts the library beside this test's executable.
    let plugin = Plugin::find("dense-active-set").unwrap();
    assert_eq!(plugin.precisions(), [Precision::F32, Precision::F64, Precision::F64x2]);
    for precision in plugin.precisions() {
        match plugin.oracle(precision).unwrap() {
            AnyOracle::F32(oracle) => assert_hot_starts(oracle),
            AnyOracle::F64(oracle) => assert_hot_starts(oracle),
            AnyOracle::F64x2(oracle) => assert_hot_starts(oracle),
            other => panic!("{other:?} is untested"),
        }
    }
}
