//! The same problem in bad units.

use qprefine::problem::Number;
use qprefine::{Bounds, Problem, Rational};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::power_of_ten;

/// A copy in which each variable and row has a random unit from `10^−digits` to `10^digits`.
/// Its optimal value is the same.
pub fn rescaled(problem: &Problem, digits: u8, seed: u64) -> Problem {
    let (mut rng, digits) = (ChaCha8Rng::seed_from_u64(seed), i32::from(digits));
    let mut units = |count: usize| {
        (0..count).map(|_| power_of_ten(rng.random_range(-digits..=digits))).collect::<Vec<_>>()
    };
    let (columns, rows) = (units(problem.variables()), units(problem.rows()));
    let sides = |(bounds, factor): (&Bounds, Rational)| {
        let side = |side: &Option<Rational>, infinity: f64| {
            side.as_ref().map_or(infinity.into(), |side| Number::from(side * &factor))
        };
        (side(&bounds.lower, f64::NEG_INFINITY), side(&bounds.upper, f64::INFINITY))
    };
    let (lower, upper): (Vec<_>, Vec<_>) =
        problem.variable_bounds().iter().zip(columns.iter().map(Rational::recip)).map(sides).unzip();
    let (left, right): (Vec<_>, Vec<_>) =
        problem.row_bounds().iter().zip(rows.iter().cloned()).map(sides).unzip();
    Problem::builder(problem.variables())
        .name(format!("{}-rescaled", problem.name()))
        .sense(problem.sense())
        .sparse_hessian(problem.hessian().entries().map(|(i, j, q)| (i, j, q * &columns[i] * &columns[j])))
        .cost(problem.cost().iter().zip(&columns).map(|(c, unit)| c * unit))
        .constant(problem.constant())
        .sparse_rows(
            problem.matrix().entries().map(|(i, j, a)| (i, j, a * &rows[i] * &columns[j])),
            left,
            right,
        )
        .bounds(lower, upper)
        .variable_names(problem.variable_names())
        .row_names(problem.row_names())
        .build()
        .expect("the parts fit as they did")
}
