//! The builder.

use qprefine::problem::Builder;
use qprefine::{Integer, Problem, Rational, Sense};

use crate::{entries, q, spans};

const INF: f64 = f64::INFINITY;

#[test]
fn defaults_are_free_variables_and_numbered_names() {
    let problem =
        Problem::builder(2).equal([1, 0], 3).at_most([0, 1], 4).at_least([1, 1], 5).build().unwrap();
    assert_eq!(spans(problem.variable_bounds()), ".. ..");
    assert_eq!(spans(problem.row_bounds()), "3..3 ..4 5..");
    assert_eq!(entries(problem.matrix()), "0,0=1 2,0=1 1,1=1 2,1=1");
    assert_eq!(problem.variable_names(), ["x1", "x2"]);
    assert_eq!(problem.row_names(), ["r1", "r2", "r3"]);
    assert_eq!(problem.sense(), Sense::Minimize);
}

#[test]
fn dense_and_sparse_data_give_one_problem() {
    let dense = Problem::builder(2).hessian([[4, 1], [1, 0]]).row([0, 2], 1, 2).rows([[3, 0]], [-INF], [7]);
    let dense = dense.build().unwrap();
    assert_eq!(entries(dense.hessian()), "0,0=4 0,1=1");
    for off_diagonal in [vec![(0, 1, 1)], vec![(1, 0, 1)], vec![(1, 0, 1), (0, 1, 1)]] {
        let sparse = Problem::builder(2)
            .sparse_hessian(off_diagonal.into_iter().chain([(1, 1, 0), (0, 0, 4)]))
            .sparse_row([(1, 2), (0, 0)], 1, 2)
            .sparse_rows([(0, 0, 3)], ["-inf"], [q("7")]);
        assert_eq!(sparse.build().unwrap(), dense);
    }
}

#[test]
fn text_is_decimal_and_floats_are_binary() {
    let cost = vec![0.1, -0.0, 5e-324];
    let builder = Problem::builder(3).cost(&cost).constant("0.1").bounds([-INF, 1.0, 2.0], [1e20, INF, 1.0]);
    let problem = builder.bound(1, "1/3", "Infinity").build().unwrap();
    assert_eq!(
        problem.cost(),
        [
            q("3602879701896397/36028797018963968"),
            q("0"),
            Rational::new(1.into(), Integer::from(2).pow(1074))
        ]
    );
    assert_eq!(problem.constant(), &q("1/10"));
    assert_eq!(spans(problem.variable_bounds()), "..1e+20 1/3.. 2..1");
}

#[test]
fn the_first_fault_is_reported_with_its_place() {
    let new = || Problem::builder(2).equal([1, 1], 0);
    let cases: [(Builder, &str); 18] = [
        (new().cost([0.0, f64::NAN]).constant("x"), "c[1] is NaN"),
        (new().cost([1]), "c has length 1, but must have length 2"),
        (new().constant("1,5"), "the constant is \"1,5\": expected an integer"),
        (new().hessian([[1, 2], [3, 4]]), "Q is not symmetric: Q[0, 1] differs from Q[1, 0]"),
        (new().hessian([[1, 0], [3, 4]]), "Q is not symmetric: Q[1, 0]"),
        (new().hessian([vec![1, 0], vec![0]]), "row 1 of Q has length 1"),
        (new().sparse_hessian([(0, 1, 1), (1, 0, 2)]), "Q is not symmetric"),
        (new().sparse_hessian([(0, 1, 1), (0, 1, 1)]), "Q[0, 1] is given twice"),
        (new().sparse_hessian([(0, 2, 1)]), "Q[0, 2] lies outside"),
        (new().at_most([1.0, INF], 1), "A[1, 1] is infinite"),
        (new().at_least([1, 1], INF), "a side of row 1 is infinite"),
        (new().sparse_row([(0, 0), (0, 1)], 0, 1), "A[1, 0] is given twice"),
        (new().sparse_rows([(1, 0, 1)], [0], [1]), "A[2, 0] lies outside"),
        (new().rows([[1, 1]], [0, 0], [1, 1]), "the list of rows has length 1"),
        (new().bound(2, 0, 1), "a bound of variable 2 lies outside"),
        (new().variable_names(["a", "a"]), "two variables are named \"a\""),
        (new().row_names(["a", "a"]).equal([1, 0], 0), "two rows are named \"a\""),
        (new().row_names(["a", "b"]), "the list of row names has length 2"),
    ];
    for (builder, start) in cases {
        let message = builder.build().unwrap_err().to_string();
        assert!(message.starts_with(start), "{message}");
    }
}

#[test]
fn raw_fractions_are_reduced_or_refused() {
    let raw = |numerator: i32, denominator: i32| Rational::new_raw(numerator.into(), denominator.into());
    let problem = Problem::builder(1).hessian([[raw(2, -4)]]).build().unwrap();
    assert_eq!(problem.hessian().values()[0].to_string(), "-1/2");
    let error = Problem::builder(1).constant(raw(1, 0)).build().unwrap_err();
    assert_eq!(error.to_string(), "the constant is \"1/0\": the denominator is zero");
}
