use num_traits::Signed;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::scalar::gcd::from_limbs;

type Table = Vec<Vec<Integer>>;

fn random(rng: &mut ChaCha8Rng, bits: usize) -> Integer {
    let limbs: Vec<u64> = (0..bits.div_ceil(64)).map(|_| rng.random()).collect();
    let size = Integer::from(from_limbs(&limbs)) >> (64 * limbs.len() - bits);
    if rng.random() { -size } else { size }
}

fn matrix(unknowns: usize, table: &Table) -> SparseMatrix<Dyadic> {
    let mut matrix = SparseMatrix::zeros(unknowns, 0);
    for row in table {
        matrix.push_column(row.iter().map(Dyadic::from).enumerate().filter(|(_, a)| !a.is_zero()));
    }
    matrix
}

fn product(equations: &SparseMatrix<Dyadic>, x: &[Integer]) -> Vec<Integer> {
    let sum = |k| equations.column(k).fold(Integer::zero(), |sum, (j, a)| sum + a.to_integer(0) * &x[j]);
    (0..equations.columns()).map(sum).collect()
}

/// The rank, by Bareiss's elimination.
fn reference_rank(mut table: Table) -> usize {
    let (mut rank, mut previous) = (0, Integer::one());
    while let Some(row) = table.pop() {
        let Some(j) = row.iter().position(|a| !a.is_zero()) else { continue };
        for other in &mut table {
            *other = other.iter().zip(&row).map(|(a, b)| (a * &row[j] - b * &other[j]) / &previous).collect();
        }
        (rank, previous) = (rank + 1, row[j].clone());
    }
    rank
}

/// Solves, and checks exactly that the answer is a solution in lowest terms.
fn solve_checked(elimination: &Elimination, rhs: &[Integer]) -> Result<Fractions, Unsolved> {
    let x = elimination.solve(rhs, &Budget::default())?;
    let scaled: Vec<Integer> = rhs.iter().map(|b| b * &x.denominator).collect();
    assert_eq!(product(elimination.equations, &x.numerators), scaled);
    assert!(x.denominator.is_positive());
    assert!(x.numerators.iter().fold(x.denominator.clone(), |common, n| common.gcd(n)).is_one());
    assert!(x.numerators.iter().enumerate().all(|(j, n)| elimination.is_pivot(j) || n.is_zero()));
    Ok(x)
}

#[test]
fn solves_systems_of_any_shape_rank_and_size_of_entry() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for case in 0..600 {
        let bits = [1, 2, 10, 62, 116, 300][case % 6];
        let limit = if bits > 10 { 13 } else { 36 };
        let (count, unknowns) = (rng.random_range(0..limit), rng.random_range(0..limit));
        let density = [0.05, 0.15, 0.3, 1.0][rng.random_range(0..4)];
        let mut table: Table = Vec::new();
        for k in 0..count {
            table.push(if k > 0 && rng.random_bool(0.15) {
                let [a, b] = [(); 2].map(|()| &table[rng.random_range(0..k)]);
                a.iter().zip(b).map(|(a, b)| a + a - b).collect()
            } else {
                let entry =
                    |_| if rng.random_bool(density) { random(&mut rng, bits) } else { Integer::zero() };
                (0..unknowns).map(entry).collect()
            });
        }
        let equations = matrix(unknowns, &table);
        let elimination = Elimination::new(&equations, case % 5, &Budget::default()).unwrap();
        let rank = reference_rank(table.clone());
        assert_eq!(elimination.rank(), rank);

        let rhs_bits = [1, 60, 118, 400][rng.random_range(0..4)];
        let planted: Vec<Integer> = (0..unknowns).map(|_| random(&mut rng, rhs_bits)).collect();
        let x = solve_checked(&elimination, &product(&equations, &planted)).unwrap();
        assert!(rank < unknowns || x.numerators == planted);

        let rhs: Vec<Integer> = (0..count).map(|_| random(&mut rng, rhs_bits)).collect();
        table.iter_mut().zip(&rhs).for_each(|(row, b)| row.push(b.clone()));
        let expected = (reference_rank(table) > rank).then_some(Unsolved::Inconsistent);
        assert_eq!(solve_checked(&elimination, &rhs).err(), expected);
    }
}
