//! The shared library answers bit for bit as the linked oracle does.

use qprefine::oracle::{AnyOracle, Claim, Effort, Oracle, Qp, Request, Reuse};
use qprefine::scalar::{Float, Precision};
use qprefine::sparse::SparseMatrix;
use qprefine_oracles::InteriorPoint;
use qprefine_plugin::Plugin;

/// A singular `Q` with a cross term, and a free, a bounded, a boxed and a fixed variable.
fn problem() -> Qp<f64> {
    let matrix = |rows, entries| SparseMatrix::from_triplets(rows, 4, entries).unwrap();
    Qp {
        hessian: matrix(4, vec![(0, 0, 2.0), (0, 1, 0.3), (1, 1, 1.1)]),
        cost: vec![-1.0, 0.7, -0.2, 0.1],
        matrix: matrix(
            2,
            vec![(0, 0, 1.0), (0, 1, 1.0), (0, 2, 0.9), (1, 1, -1.3), (1, 2, 1.0), (1, 3, 1.0)],
        ),
        rhs: vec![1.7, 0.6],
        lower: vec![f64::NEG_INFINITY, 0.0, -1.0, 0.5],
        upper: vec![f64::INFINITY, f64::INFINITY, 2.0, 0.5],
    }
}

fn assert_same_as_linked<F: Float>(mut loaded: Box<dyn Oracle<F>>)
where
    InteriorPoint<F>: Oracle<F> + Default,
{
    let mut linked = InteriorPoint::<F>::default();
    assert_eq!(loaded.info(), linked.info());
    assert_eq!(loaded.set_option("no-such", "1"), linked.set_option("no-such", "1"));

    let mut qp = problem().convert::<F>();
    for (reuse, effort, iteration_limit, claim) in [
        (Reuse::Nothing, Effort::Fast, None, Claim::Optimal),
        (Reuse::Matrices, Effort::Reliable, None, Claim::Optimal),
        (Reuse::Pattern, Effort::Fast, Some(1), Claim::Stopped),
    ] {
        let mut request = Request::default();
        (request.reuse, request.effort, request.iteration_limit) = (reuse, effort, iteration_limit);
        let answer = loaded.solve(&qp, &request).unwrap();
        assert_eq!(answer.claim, claim);
        // `Debug` gives different floats different digits, and tells −0 from 0.
        assert_eq!(format!("{answer:?}"), format!("{:?}", linked.solve(&qp, &request).unwrap()));
        qp.cost[1] -= F::one();
    }
}

#[test]
fn the_library_matches_the_linked_oracle() {
    // Cargo puts the library beside this test's executable.
    let find = || Plugin::find("interior-point").unwrap();
    assert_eq!(find().precisions(), [Precision::F32, Precision::F64, Precision::F64x2]);
    for precision in find().precisions() {
        // The oracle outlives its `Plugin`.
        let oracle = find().oracle(precision).unwrap();
        match oracle {
            AnyOracle::F32(oracle) => assert_same_as_linked(oracle),
            AnyOracle::F64(oracle) => assert_same_as_linked(oracle),
            AnyOracle::F64x2(oracle) => assert_same_as_linked(oracle),
            other => panic!("{other:?} is untested"),
        }
    }
}
