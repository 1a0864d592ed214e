//! Ruiz's equilibration of the KKT matrix, on logarithms so that no size is out of range.

use super::{Scaling, Situation};

/// Each pass halves the logarithm of the imbalance, so this many suffice for any data.
const MAX_PASSES: usize = 30;

/// The scaling under which the largest entry of each row and column of `[Q Aᵀ; A 0]` is near 1.
pub(super) fn equilibrate(situation: &Situation<'_>) -> Scaling {
    let (n, m) = (situation.variables().len(), situation.rows().len());
    let quadratic = situation.hessian().entries();
    let linear = situation.matrix().entries().map(|(i, j, value)| (n + i, j, value));
    let entries: Vec<(usize, usize, f64)> =
        quadratic.chain(linear).map(|(i, j, value)| (i, j, value.parts().1 as f64 + 0.5)).collect();
    let mut exponents = vec![0.0; n + m];
    for _ in 0..MAX_PASSES {
        let mut largest = vec![f64::NEG_INFINITY; n + m];
        for &(i, j, size) in &entries {
            let scaled = size + exponents[i] + exponents[j];
            largest[i] = largest[i].max(scaled);
            largest[j] = largest[j].max(scaled);
        }
        if largest.iter().all(|size| size.is_infinite() || size.abs() <= 1.0) {
            break;
        }
        for (exponent, size) in exponents.iter_mut().zip(largest).filter(|(_, size)| size.is_finite()) {
            *exponent -= size / 2.0;
        }
    }
    let mut variables: Vec<i64> = exponents.iter().map(|exponent| exponent.round() as i64).collect();
    let rows = variables.split_off(n);
    Scaling { variables, rows, objective: 0 }
}
