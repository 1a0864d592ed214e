//! Tests of both sides of the ABI, joined in one process.

mod faulty;
#[cfg(unix)]
mod header;
mod round_trip;

use qprefine::oracle::AnyOracle;
use qprefine::oracle::{Oracle, Qp};
use qprefine::scalar::{DoubleDouble, Float, Precision};
use qprefine::sparse::SparseMatrix;

use crate::{Plugin, PluginError, abi};

fn load(entry: abi::Entry) -> Result<Plugin, PluginError> {
    // SAFETY: the entry is leaked, and the tests' descriptors are static or leaked too.
    unsafe { Plugin::from_entry("mock".as_ref(), Box::leak(Box::new(entry))) }
}

fn f64_oracle(plugin: &Plugin) -> Box<dyn Oracle<f64>> {
    match plugin.oracle(Precision::F64).unwrap() {
        AnyOracle::F64(oracle) => oracle,
        other => panic!("{other:?} is not in f64"),
    }
}

/// Four variables and two rows, with numbers that fill every bit of `F`.
fn problem<F: Float>() -> Qp<F> {
    let seventh = |k: f64| F::from_double_double(DoubleDouble::from(k) / DoubleDouble::from(7.0));
    let matrix = |rows, entries: [(usize, usize, f64); 3]| {
        SparseMatrix::from_triplets(rows, 4, entries.map(|(i, j, k)| (i, j, seventh(k))).into()).unwrap()
    };
    Qp {
        hessian: matrix(4, [(0, 0, 1.0), (0, 3, 2.0), (3, 3, 9.0)]),
        cost: [3.0, -4.0, 5.0, 6.0].map(seventh).into(),
        matrix: matrix(2, [(0, 1, 8.0), (1, 1, 10.0), (1, 2, 11.0)]),
        rhs: [12.0, 13.0].map(seventh).into(),
        lower: vec![-F::INFINITY, -F::zero(), seventh(1.0), seventh(2.0)],
        upper: vec![F::INFINITY, F::INFINITY, seventh(1.0), seventh(3.0)],
    }
}
