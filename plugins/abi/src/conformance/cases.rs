//! Small problems with known answers, and the wrong answers that common mistakes give.

use qprefine::oracle::{Qp, Rows};
use qprefine::sparse::SparseMatrix;

const INF: f64 = f64::INFINITY;

#[derive(Clone)]
pub(super) struct Case {
    pub(super) name: &'static str,
    pub(super) qp: Qp<f64>,
    /// The one minimiser.
    pub(super) x: Vec<f64>,
    /// Wrong minimisers, each with the mistake that leads to it.
    pub(super) mistakes: Vec<(Vec<f64>, &'static str)>,
    /// What is probably wrong if the answer is none of those.
    pub(super) suspicion: &'static str,
}

/// A problem from the dense upper triangle of `Q`, `c`, the rows with their sides, and the bounds.
fn qp(hessian: &[&[f64]], cost: &[f64], rows: &[(&[f64], f64)], bounds: &[(f64, f64)]) -> Qp<f64> {
    let sparse = |height: usize, rows: &mut dyn Iterator<Item = &[f64]>| {
        let entries = rows
            .enumerate()
            .flat_map(|(i, row)| row.iter().enumerate().map(move |(j, &value)| (i, j, value)));
        SparseMatrix::from_triplets(height, cost.len(), entries.filter(|entry| entry.2 != 0.0).collect())
            .expect("the cases are well formed")
    };
    Qp {
        hessian: sparse(cost.len(), &mut hessian.iter().copied()),
        cost: cost.to_vec(),
        matrix: sparse(rows.len(), &mut rows.iter().map(|row| row.0)),
        rhs: rows.iter().map(|row| row.1).collect(),
        lower: bounds.iter().map(|bound| bound.0).collect(),
        upper: bounds.iter().map(|bound| bound.1).collect(),
    }
}

fn case(name: &'static str, qp: Qp<f64>, x: &[f64], suspicion: &'static str) -> Case {
    Case { name, qp, x: x.to_vec(), mistakes: Vec::new(), suspicion }
}

impl Case {
    fn or(mut self, x: &[f64], mistake: &'static str) -> Self {
        self.mistakes.push((x.to_vec(), mistake));
        self
    }
}

pub(super) fn all() -> Vec<Case> {
    let identity: &[&[f64]] = &[&[1.0, 0.0], &[0.0, 1.0]];
    let (boxed, sum): (_, &[f64]) = ([(-10.0, 10.0); 2], &[1.0, 1.0]);
    vec![
        case(
            "no rows",
            qp(&[&[2.0, 0.0], &[0.0, 4.0]], &[-2.0, -8.0], &[], &boxed),
            &[1.0, 2.0],
            "A may have no rows, and b no entries",
        )
        .or(&[0.5, 1.0], "Q is doubled: the objective is x'Qx/2 + c'x")
        .or(&[2.0, 4.0], "Q is halved twice: the objective is x'Qx/2 + c'x")
        .or(&[-1.0, -2.0], "c has the wrong sign: the objective is minimised"),
        case(
            "cross terms of Q",
            qp(&[&[2.0, 1.0], &[0.0, 3.0]], &[-4.0, -7.0], &[], &boxed),
            &[1.0, 2.0],
            "Q is given by its upper triangle, in compressed columns",
        )
        .or(
            &[2.0, 7.0 / 3.0],
            "the cross terms are lost: Q is given by its upper triangle, and the solver reads the lower",
        )
        .or(
            &[34.0 / 23.0, 48.0 / 23.0],
            "the cross terms are halved: Q is given by its upper triangle, and the solver wants both",
        )
        .or(&[5.0 / 6.0, 7.0 / 3.0], "the upper triangle is used as if it were the whole of Q")
        .or(&[-1.0, 3.0], "the cross terms are doubled: each is given once, and stands for two entries"),
        case(
            "signs of multipliers",
            qp(identity, &[0.0; 2], &[(&[1.0, 2.0], 5.0)], &boxed),
            &[1.0, 2.0],
            "the rows are Ax = b, with A in compressed columns",
        )
        .or(&[0.0, 0.0], "the rows are ignored or read as Ax <= b: they are equations")
        .or(&[-1.0, -2.0], "b has the wrong sign: the rows are Ax = b"),
        bounds(),
        case(
            "infinite bounds",
            qp(identity, &[30.0, -40.0], &[(sum, 10.0)], &[(-INF, INF), (1.0, INF)]),
            &[-30.0, 40.0],
            "an absent bound is an IEEE infinity, which may need to become the solver's own",
        )
        .or(&[0.0, 10.0], "an absent lower bound is read as 0"),
        case(
            "fixed variables",
            qp(&[&[1.0, 0.5], &[0.0, 1.0]], &[0.0; 2], &[], &[(2.0, 2.0), (-INF, INF)]),
            &[2.0, -1.0],
            "a variable may have l = u",
        )
        .or(&[2.0, 0.0], "a fixed variable is removed without its terms in Q"),
        case(
            "linear program",
            qp(&[], &[1.0, 2.0], &[(sum, 3.0)], &[(0.0, 2.0), (0.0, INF)]),
            &[2.0, 1.0],
            "Q may be singular, or have no entries",
        ),
        case(
            "dependent rows",
            qp(identity, &[0.0; 2], &[(sum, 2.0), (&[2.0, 2.0], 4.0), (&[], 0.0)], &boxed),
            &[1.0, 1.0],
            "rows may be dependent or empty",
        ),
    ]
}

/// A problem with a variable on each bound and two between, whose working set is unique.
pub(super) fn bounds() -> Case {
    let hessian: &[&[f64]] = &[&[1.0], &[0.0, 1.0], &[0.0, 0.0, 1.0], &[0.0, 0.0, 0.0, 1.0]];
    let bounds = [(1.0, 5.0), (-5.0, 2.0), (-9.0, 9.0), (-9.0, 9.0)];
    let qp = qp(hessian, &[4.0, -6.0, 0.0, -1.0], &[(&[1.0; 4], 6.0)], &bounds);
    case("active bounds", qp, &[1.0, 2.0, 1.0, 2.0], "the bounds are l <= x <= u")
        .or(&[-3.25, 6.75, 0.75, 1.75], "the bounds are ignored")
}

/// `bounds` with other vectors, and then with other values in the matrices too.
pub(super) fn sequels() -> [Case; 2] {
    let mut vectors = bounds();
    (vectors.qp.rhs[0], vectors.qp.cost[0], vectors.qp.upper[1]) = (13.0, -2.0, 3.0);
    vectors = case(
        "",
        vectors.qp,
        &[13.0 / 3.0, 3.0, 7.0 / 3.0, 10.0 / 3.0],
        "b, c, l and u may change even when the matrices do not",
    );
    let mut values = vectors.qp.clone();
    values.matrix.values_mut()[2] = 2.0;
    values.rhs[0] = 12.0;
    [
        vectors,
        case(
            "",
            values,
            &[3.0, 3.0, 2.0, 2.0],
            "the matrices' values may change while their patterns do not",
        ),
    ]
}

pub(super) fn infeasible() -> Qp<f64> {
    qp(&[&[1.0]], &[0.0], &[(&[1.0], 5.0)], &[(0.0, 1.0)])
}

/// A problem that takes any method many iterations: a chain of springs pressed against bounds.
pub(super) fn laborious() -> Qp<f64> {
    const SIZE: usize = 60;
    let row =
        |i: usize| (0..SIZE).map(|j| if j == i { 2.1 } else { -f64::from(j == i + 1) }).collect::<Vec<_>>();
    let hessian: Vec<Vec<f64>> = (0..SIZE).map(row).collect();
    let cost: Vec<f64> = (0..SIZE).map(|j| (j as f64 * 0.7).sin()).collect();
    qp(
        &hessian.iter().map(Vec::as_slice).collect::<Vec<_>>(),
        &cost,
        &[(&[1.0; SIZE], 20.0)],
        &[(0.0, 1.0); SIZE],
    )
}

/// A row on its lower side, one on its upper, an equation, a row between its sides and one without
/// any. The answer is `x = (1, 2, 3, 0)` with `y = (1, −4, 3, 0, 0)`.
pub(super) fn inequalities() -> (Qp<f64>, Rows<f64>, [f64; 4], [f64; 5]) {
    let hessian: &[&[f64]] = &[&[1.0], &[0.0, 1.0], &[0.0, 0.0, 1.0], &[0.0, 0.0, 0.0, 1.0]];
    let matrix: [&[f64]; 5] = [&[1.0], &[0.0, 1.0], &[0.0, 0.0, 1.0], &[1.0, 0.0, 0.0, 1.0], &[1.0; 4]];
    let qp = qp(hessian, &[0.0, -6.0, 0.0, 0.0], &matrix.map(|row| (row, 0.0)), &[(-9.0, 9.0); 4]);
    let rows = Rows::new(vec![1.0, -1.0, 3.0, -INF, -INF], vec![INF, 2.0, 3.0, 5.0, INF]);
    (qp, rows, [1.0, 2.0, 3.0, 0.0], [1.0, -4.0, 3.0, 0.0, 0.0])
}
