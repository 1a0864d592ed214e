//! The shared library solves, and hot-starts from the working set that it returned.

use qprefine::oracle::{Activity, AnyOracle, Claim, Qp, Request, Reuse};
use qprefine::scalar::Precision;
use qprefine::sparse::SparseMatrix;
use qprefine_plugin::Plugin;

#[test]
fn the_library_hot_starts() {
    // Cargo puts the library beside this test's executable.
    let plugin = Plugin::find("sparse-active-set").unwrap();
    assert_eq!(plugin.precisions(), [Precision::F32, Precision::F64, Precision::F64x2]);
    let Ok(AnyOracle::F64(mut oracle)) = plugin.oracle(Precision::F64) else { panic!("no oracle in f64") };
    let mut qp = Qp {
        hessian: SparseMatrix::from_triplets(2, 2, vec![(0, 0, 1.0), (1, 1, 1.0)]).unwrap(),
        cost: vec![0.0, 0.0],
        matrix: SparseMatrix::from_triplets(1, 2, vec![(0, 0, 1.0), (0, 1, 1.0)]).unwrap(),
        rhs: vec![4.0],
        lower: vec![0.0, 0.0],
        upper: vec![1.0, f64::INFINITY],
    };
    let cold = oracle.solve(&qp, &Request::default()).unwrap();
    assert_eq!(cold.working_set.as_deref(), Some(&[Activity::Upper, Activity::Free][..]));

    qp.rhs[0] = 6.0;
    let mut request = Request::default();
    (request.reuse, request.working_set) = (Reuse::Matrices, cold.working_set.as_deref());
    let hot = oracle.solve(&qp, &request).unwrap();
    assert_eq!((hot.claim, hot.iterations, hot.x[0]), (Claim::Optimal, 0, 1.0));
    assert!((hot.x[1] - 5.0).abs() < 1e-12);
}
