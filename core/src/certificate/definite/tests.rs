//! The factorisation against exact elimination.

use num_traits::{Signed, ToPrimitive, Zero};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Entry, Pivots, proves_definite, truncated};
use crate::budget::Budget;
use crate::scalar::{Dyadic, Integer, Rational};
use crate::sparse::SparseMatrix;

fn power(exponent: usize) -> Rational {
    Rational::from(Integer::from(2).pow(exponent))
}

fn proves(dense: &[Vec<Rational>], order: Vec<usize>, bits: usize) -> bool {
    let size = dense.len();
    let entries = (0..size).flat_map(|i| (0..size).map(move |j| (i, j, &dense[i][j])));
    let matrix =
        SparseMatrix::from_triplets(size, size, entries.filter(|entry| !entry.2.is_zero()).collect());
    proves_definite(&matrix.unwrap(), false, &Pivots { order, bits }, &Budget::default()).unwrap()
}

/// Whether `M − 2^−bits·diag(M)` is definite, by elimination in fractions.
fn exceeds(dense: &[Vec<Rational>], bits: usize) -> bool {
    let mut m = dense.to_vec();
    (0..m.len()).for_each(|j| m[j][j] = &m[j][j] - &m[j][j] / power(bits));
    for k in 0..m.len() {
        if !m[k][k].is_positive() {
            return false;
        }
        for (i, j) in (k + 1..m.len()).flat_map(|i| (k + 1..dense.len()).map(move |j| (i, j))) {
            m[i][j] = &m[i][j] - &m[i][k] * &m[k][j] / &m[k][k];
        }
    }
    true
}

/// A singular, sparse Gram matrix, with each diagonal entry multiplied by `1 + shift`.
fn shifted_gram(rng: &mut ChaCha8Rng, size: usize, density: f64, shift: &Rational) -> Vec<Vec<Rational>> {
    let mut gram = vec![vec![0_i64; size]; size];
    for k in 0..size - 1 {
        let mut row: Vec<i64> =
            (0..size).map(|_| rng.random_range(-9..10) * i64::from(rng.random_bool(density))).collect();
        (row[k], row[k + 1]) = (3, 1);
        (0..size).for_each(|i| (0..size).for_each(|j| gram[i][j] += row[i] * row[j]));
    }
    let units: Vec<Rational> = (0..size).map(|_| power(rng.random_range(0..90)) / Integer::from(3)).collect();
    let entry = |i: usize, j: usize| {
        let value = &units[i] * &units[j] * Integer::from(gram[i][j]);
        if i == j { &value + &value * shift } else { value }
    };
    (0..size).map(|i| (0..size).map(|j| entry(i, j)).collect()).collect()
}

#[test]
fn success_means_the_stated_margin_and_failure_means_little_more() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut successes = 0;
    for case in 0..400 {
        let (size, bits) = (rng.random_range(2..9), [12, 30, 62, 63, 118, 119][case % 6]);
        let sign = Integer::from(if case % 7 == 0 { -1 } else { 1 });
        let shift = power(bits + rng.random_range(0..12) - 9).recip() * sign;
        let matrix = shifted_gram(&mut rng, size, 0.3, &shift);
        let mut order: Vec<usize> = (0..size).collect();
        order.shuffle(&mut rng);
        if proves(&matrix, order, bits) {
            assert!(exceeds(&matrix, bits), "case {case}");
            successes += 1;
        } else {
            assert!(!exceeds(&matrix, bits - 7), "case {case}");
        }
    }
    assert!((100..300).contains(&successes), "{successes}");
}

#[test]
fn wide_and_many_fronts_tell_a_singular_matrix_from_a_definite_one() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for (size, density, bits) in [(200, 0.5, 62), (200, 0.003, 62), (140, 0.5, 118), (70, 0.5, 130)] {
        let mut order: Vec<usize> = (0..size).collect();
        order.shuffle(&mut rng);
        assert!(!proves(&shifted_gram(&mut rng, size, density, &Rational::zero()), order.clone(), bits));
        assert!(proves(&shifted_gram(&mut rng, size, density, &power(bits - 12).recip()), order, bits));
    }
}

#[test]
fn an_order_names_distinct_rows_and_only_those_are_proved() {
    let matrix = [[2, 3], [3, 2]].map(|row| row.map(|entry| Rational::from(Integer::from(entry))).to_vec());
    assert!(proves(&matrix, vec![1], 62));
    for order in [vec![0, 1], vec![1, 1], vec![2]] {
        assert!(!proves(&matrix, order, 62));
    }
}

#[test]
fn words_truncate_as_long_integers_do() {
    let sizes = [1, 3, 10_i64.pow(9), (1 << 62) + 1, i64::MAX];
    let numerators = sizes.into_iter().flat_map(|size| [size, -size]).chain([0, i64::MIN]);
    for numerator in numerators {
        for denominator in [1, 7, 10_u64.pow(19), u64::MAX] {
            let value = Rational::new(numerator.into(), denominator.into());
            for shift in 0..200 {
                let expected = value.truncated(shift);
                let fitting = expected.to_i128().filter(|&short| short != i128::MIN);
                assert_eq!(value.truncated_in_words(shift), fitting, "{value} times 2^{shift}");
                assert_eq!(truncated(&value, shift), Dyadic::from(&expected));
            }
        }
    }
}
