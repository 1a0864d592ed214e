use num_integer::Integer as _;
use num_traits::{One, Signed};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::scalar::limbs::to_integer;

type Table = Vec<Vec<Integer>>;

fn random(rng: &mut ChaCha8Rng, bits: usize) -> Integer {
    let limbs: Vec<u64> = (0..bits.div_ceil(64)).map(|_| rng.random()).collect();
    let size = to_integer(&limbs) >> (64 * limbs.len() - bits);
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
    assert_eq!(product(&elimination.equations, &x.numerators), scaled);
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

fn small(table: &[&[i64]]) -> SparseMatrix<Dyadic> {
    matrix(table[0].len(), &table.iter().map(|row| row.iter().map(|&a| a.into()).collect()).collect())
}

#[test]
fn an_unlucky_prime_costs_one_retry() {
    let prime = Field::nth(0).prime as i64;
    let equations = small(&[&[1, 1], &[1, 1 + prime]]);
    let [unlucky, lucky] =
        [0, 1].map(|attempt| Elimination::new(&equations, attempt, &Budget::default()).unwrap());
    assert_eq!([unlucky.rank(), lucky.rank()], [1, 2]);
    // The second right-hand side is consistent modulo the prime, so only the second prime refuses it.
    for rhs in [[1, 2], [2, 2 + prime]].map(|rhs| rhs.map(Integer::from)) {
        assert_eq!(solve_checked(&unlucky, &rhs), Err(Unsolved::Inconsistent));
        assert!(solve_checked(&lucky, &rhs).is_ok());
    }
}

#[test]
fn keeps_entries_that_the_prime_divides() {
    let prime = Field::nth(0).prime as i64;
    let equations = small(&[&[1, 2, 0], &[prime, 3, 1], &[0, -prime, 5]]);
    let elimination = Elimination::new(&equations, 0, &Budget::default()).unwrap();
    assert!(solve_checked(&elimination, &[1, 2, 3].map(Integer::from)).is_ok());
}

#[test]
fn prefers_large_pivots() {
    for row in [[1, 1000, 2], [1000, 1, 2], [2, 1, -1000]] {
        let equations = small(&[&row]);
        let elimination = Elimination::new(&equations, 0, &Budget::default()).unwrap();
        assert!((0..3).all(|j| elimination.is_pivot(j) == (row[j].abs() == 1000)));
    }
}

/// The symmetric matrix with these entries in one triangle. Of repeated ones the first counts.
fn symmetric(size: usize, entries: impl Iterator<Item = (usize, usize, i64)>) -> SparseMatrix<Dyadic> {
    let mut entries: Vec<_> = entries.flat_map(|(i, j, a)| [(i, j, a), (j, i, a)]).collect();
    entries.sort_by_key(|&(i, j, _)| (i, j));
    entries.dedup_by_key(|&mut (i, j, _)| (i, j));
    let entries = entries.into_iter().map(|(i, j, a)| (i, j, Dyadic::from_i128(a.into())));
    SparseMatrix::from_triplets(size, size, entries.collect()).unwrap()
}

fn laplacian(side: usize) -> SparseMatrix<Dyadic> {
    let size = side * side;
    let across = (0..size).filter(|k| k % side > 0).map(|k| (k, k - 1, -1));
    let down = (side..size).map(|k| (k, k - side, -1));
    symmetric(size, (0..size).map(|k| (k, k, 4)).chain(across).chain(down))
}

/// Solves for small random right-hand sides, of which some make the combination miss a factor.
fn solve_some(elimination: &Elimination, count: usize) {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for _ in 0..count {
        let rhs: Vec<Integer> = (0..elimination.equations.columns()).map(|_| random(&mut rng, 8)).collect();
        solve_checked(elimination, &rhs).unwrap();
    }
}

#[test]
fn a_grid_fills_in_little_and_tears_along_a_side() {
    let equations = laplacian(20);
    let elimination = Elimination::new(&equations, 0, &Budget::default()).unwrap();
    // The natural order would take 40 products per unknown.
    assert!(elimination.factors.work(0..400) < 25 * 400);
    assert!(elimination.blocks[0].torn.len() <= 30);
    solve_some(&elimination, 10);
}

#[test]
fn dense_borders_cause_no_fill() {
    let (size, mut rng) = (400, ChaCha8Rng::seed_from_u64(3));
    let diagonal = (2..size).map(|k| (k, k, 1 + k as i64 % 7));
    let borders = (2..size).flat_map(|k| [0, 1].map(|border| (border, k, rng.random_range(1..4))));
    let equations = symmetric(size, diagonal.chain(borders));
    let elimination = Elimination::new(&equations, 0, &Budget::default()).unwrap();
    assert!(elimination.factors.work(0..size) < 10 * size);
    solve_some(&elimination, 3);
}

#[test]
fn independent_blocks_are_lifted_apart() {
    let pairs = (0..50)
        .flat_map(|k| [(2 * k, 2 * k, 3 + k as i64), (2 * k, 2 * k + 1, 2), (2 * k + 1, 2 * k + 1, 5)]);
    let equations = symmetric(100, pairs);
    let elimination = Elimination::new(&equations, 0, &Budget::default()).unwrap();
    assert_eq!(elimination.blocks.len(), 50);
    solve_some(&elimination, 20);
}

#[test]
fn finds_long_answers() {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    let table = (0..6).map(|_| (0..6).map(|_| random(&mut rng, 3000)).collect()).collect();
    solve_some(&Elimination::new(&matrix(6, &table), 0, &Budget::default()).unwrap(), 1);
}

#[test]
fn obeys_the_budget() {
    let equations = laplacian(3);
    let spent = Budget { interrupt: Some(std::sync::Arc::new(true.into())), ..Budget::default() };
    assert_eq!(Elimination::new(&equations, 0, &spent).err(), Some(Unsolved::Halted(Halt::Interrupted)));
    let elimination = Elimination::new(&equations, 0, &Budget::default()).unwrap();
    assert_eq!(elimination.solve(&vec![Integer::one(); 9], &spent), Err(Unsolved::Halted(Halt::Interrupted)));
}

#[test]
fn finds_the_rank_of_overlapping_dense_blocks() {
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    for case in 0..12 {
        // Four blocks, each of low rank in its own 12 unknowns, share 4 more.
        let mut table = Table::new();
        for block in 0..4 {
            let own = 12 * block..12 * block + 12;
            let basis: Table = (0..rng.random_range(5..13))
                .map(|_| (0..52).map(|_| random(&mut rng, 6)).collect())
                .collect();
            for _ in 0..10 + case {
                let weights: Vec<Integer> = basis.iter().map(|_| random(&mut rng, 6)).collect();
                let mix = |j: usize| {
                    basis.iter().zip(&weights).fold(Integer::zero(), |sum, (row, w)| sum + &row[j] * w)
                };
                let shared = [(); 4].map(|()| random(&mut rng, 12));
                table.push(
                    (0..48)
                        .map(|j| if own.contains(&j) { mix(j) } else { Integer::zero() })
                        .chain(shared)
                        .collect(),
                );
            }
        }
        let equations = matrix(52, &table);
        let elimination = Elimination::new(&equations, 0, &Budget::default()).unwrap();
        assert_eq!(elimination.rank(), reference_rank(table));
        let planted: Vec<Integer> = (0..52).map(|_| random(&mut rng, 20)).collect();
        solve_checked(&elimination, &product(&equations, &planted)).unwrap();
    }
}

#[test]
fn refuses_only_what_does_not_fit_in_memory() {
    let (equations, mut rng) = (laplacian(20), ChaCha8Rng::seed_from_u64(6));
    let limited = |bytes| Budget { memory: Some(bytes), ..Budget::default() };
    let refusal = Elimination::new(&equations, 0, &limited(100_000)).err();
    assert!(matches!(refusal, Some(Unsolved::TooLarge { bytes: 100_001.. })));

    let elimination = Elimination::new(&equations, 0, &limited(1_000_000)).unwrap();
    let rhs: Vec<Integer> = (0..400).map(|_| random(&mut rng, 8)).collect();
    let (estimate, x) = (elimination.estimate(&rhs), solve_checked(&elimination, &rhs).unwrap());
    assert!(x.denominator.bits() as u64 <= estimate.bits && estimate.bits < 900 && estimate.work > 1e5);
    assert_eq!(elimination.solve(&rhs, &limited(estimate.bytes)).as_ref(), Ok(&x));

    let limit =
        elimination.factors.bytes() + 400 * (size_of::<Integer>() + x.denominator.bits() / 8 - 1) as u64;
    let refusal = elimination.solve(&rhs, &limited(limit));
    assert!(matches!(refusal, Err(Unsolved::TooLarge { bytes }) if bytes > limit));
    // A short answer is found under the same limit, whatever the forecast.
    let short = product(&equations, &rhs);
    assert!(elimination.estimate(&short).bytes > limit);
    assert_eq!(elimination.solve(&short, &limited(limit)).unwrap().numerators, rhs);
}

/// Sparse rows and then dense ones, of which the last few repeat others.
fn filled(size: usize, rng: &mut ChaCha8Rng) -> SparseMatrix<Dyadic> {
    let mut table = Table::new();
    for k in 0..size - 3 {
        let entry =
            |j| if j == k || k > 20 || rng.random_bool(0.01) { random(rng, 4) } else { Integer::zero() };
        table.push((0..size).map(entry).collect());
        table[k][k] = 17.into();
    }
    table.extend_from_within(30..33);
    matrix(size, &table)
}

#[test]
fn factorises_and_stores_a_large_core_densely() {
    let (size, mut rng) = (430, ChaCha8Rng::seed_from_u64(7));
    let equations = filled(size, &mut rng);
    let elimination = Elimination::new(&equations, 0, &Budget::default()).unwrap();
    assert_eq!(elimination.rank(), size - 3);
    assert!(elimination.factors.bytes() < 9 * elimination.factors.work(0..size - 3) as u64);
    let value = |j| if elimination.is_pivot(j) { random(&mut rng, 200) } else { Integer::zero() };
    let planted: Vec<Integer> = (0..size).map(value).collect();
    assert_eq!(solve_checked(&elimination, &product(&equations, &planted)).unwrap().numerators, planted);
}

#[test]
fn any_number_of_threads_gives_the_same_answer() {
    let mut rng = ChaCha8Rng::seed_from_u64(9);
    // A core long enough to share its solves, and two blocks with long denominators of their own.
    let mut equations = SparseMatrix::zeros(900, 0);
    let core = filled(800, &mut rng);
    (0..800).for_each(|k| equations.push_column(core.column(k).map(|(j, a)| (j, a.clone()))));
    for k in 0..100 {
        equations.push_column((0..50).map(|j| (800 + k / 50 * 50 + j, Dyadic::from(&random(&mut rng, 110)))));
    }
    let [one, three] = [1, 3].map(|count| {
        rayon::ThreadPoolBuilder::new().num_threads(count).build().unwrap().install(|| {
            let elimination = Elimination::new(&equations, 0, &Budget::default()).unwrap();
            let planted: Vec<Integer> =
                (0..900).map(|j| if elimination.is_pivot(j) { j } else { 0 }.into()).collect();
            let mut rhs = product(&equations, &planted);
            rhs[800..].iter_mut().for_each(|b| *b += Integer::one());
            solve_checked(&elimination, &rhs).unwrap()
        })
    });
    assert!(one.denominator.bits() > 10_000 && one == three);
}

/// A rotation is applied to a state of two unknowns many times, and the last state is tied to the first.
fn rotations(size: usize) -> SparseMatrix<Dyadic> {
    let mut equations = SparseMatrix::zeros(size, 0);
    for k in 0..size {
        let (own, next) = (k / 2 * 2, (k / 2 * 2 + 2) % size);
        let [a, b, c, d] = if k % 2 == 0 { [3, 1, 2, 1] } else { [-1, 3, 1, -5] };
        let mut entries = [(own, a), (own + 1, b), (next, c), (next + 1, d)];
        entries.sort_unstable();
        equations.push_column(entries.into_iter().map(|(j, a)| (j, Dyadic::from_i128(a))));
    }
    equations
}

#[test]
fn two_equations_in_two_unknowns_need_no_tearing() {
    let equations = rotations(1400);
    let elimination = Elimination::new(&equations, 0, &Budget::default()).unwrap();
    assert!(elimination.blocks[0].torn.len() <= 3);
    solve_some(&elimination, 2);
}

#[test]
fn a_symmetric_system_shows_its_denominator_from_half_the_digits() {
    let (side, mut rng, budget) = (33, ChaCha8Rng::seed_from_u64(10), Budget::default());
    let size = side * side;
    let grid = laplacian(side);
    let entries = (0..size).flat_map(|k| grid.column(k).map(move |(j, _)| (k, j)));
    let entries = entries.map(|(k, j)| (k, j, rng.random_range(1..1 << 14)));
    // One unknown trails, and its mirror fixes another.
    let unscaled = symmetric(size + 1, entries.chain([(size, 5, 7)]));
    let scale = |k: usize| Dyadic::from_i128([1, -10, 3 << 70, 1 << 120][k % 4]);
    let mut equations = SparseMatrix::zeros(size + 1, 0);
    (0..=size)
        .for_each(|k| equations.push_column(unscaled.column(k).map(|(j, a)| (j, a.clone() * scale(k)))));
    let rhs: Vec<Integer> = (0..=size).map(|_| random(&mut rng, 70)).collect();
    let plain = Elimination::new(&equations, 0, &budget).unwrap();
    let x = plain.solve(&rhs, &budget).unwrap();
    let elimination =
        plain.with_mirrors((0..=size).map(|k| Mirror { equation: k, divisor: scale(k) }).collect());
    assert!(elimination.solve(&rhs, &budget).unwrap() == x);
    let scaled: Vec<Integer> = rhs.iter().map(|b| b * &x.denominator).collect();
    assert!(product(&equations, &x.numerators) == scaled);

    let own_rhs = elimination.subsystem_rhs(&rhs);
    let limit = estimate::MemoryLimit::new(&elimination, &own_rhs, &budget);
    let mut lifting = dixon::Lifting::new(&elimination.factors, &elimination.words, 0..size + 1, &own_rhs);
    let (mut doubling, mut digits) = (doubling::Doubling::new(&elimination, &rhs), vec![0; size + 1]);
    let steps = x.denominator.bits() / field::PRIME_BITS + 8;
    for _ in 0..steps {
        lifting.step(&mut digits);
        assert!(doubling.keep(&digits, usize::MAX, &limit));
    }
    let mut radix = radix::Radix::new(elimination.factors.field.prime);
    let modulus = radix.power(steps);
    let divisor = doubling.denominator(&mut radix, &modulus, 0, &budget).unwrap().unwrap();
    assert!(x.denominator.is_multiple_of(&divisor) && divisor.bits() + 500 > x.denominator.bits());
}

#[test]
fn trailing_unknowns_extend_a_long_denominator() {
    let mut rng = ChaCha8Rng::seed_from_u64(11);
    // Each of 30 equations brings one more unknown, and every third also has the one before.
    let mut entry = |i: usize, j: usize| match (i, j) {
        (..4, ..4) => random(&mut rng, 2500),
        (4.., _) if j < 4 || j == i || (j + 1 == i && i.is_multiple_of(3)) => random(&mut rng, 300),
        _ => Integer::zero(),
    };
    let table = (0..34).map(|i| (0..34).map(|j| entry(i, j)).collect()).collect();
    let equations = matrix(34, &table);
    let elimination = Elimination::new(&equations, 0, &Budget::default()).unwrap();
    assert_eq!(elimination.trailing, 30);
    solve_some(&elimination, 2);
}

/// Checks that shooting, from any step on, finds the digits that lifting with factors does.
fn shooting_agrees(equations: &SparseMatrix<Dyadic>, rhs_bits: usize) -> bool {
    let (mut rng, budget) = (ChaCha8Rng::seed_from_u64(12), Budget::default());
    let elimination = Elimination::new(equations, 1, &budget).unwrap();
    let Elimination { factors, words, subsystem, blocks, .. } = &elimination;
    let (block, size) = (&blocks[0], elimination.rank());
    let rhs: Vec<Integer> = (0..size).map(|_| random(&mut rng, rhs_bits)).collect();
    let weights: Vec<u64> = block.span.clone().map(|_| rng.random_range(1..1 << 24)).collect();
    let mut lifting = dixon::Lifting::new(factors, words, 0..size, &rhs.iter().collect::<Vec<_>>());
    let (mut digits, mut torn) = (vec![0; size], vec![0; block.torn.len()]);
    (0..rhs_bits / 60 + 2).for_each(|_| lifting.step(&mut digits));
    let residuals = lifting.residuals(block.span.clone()).unwrap();
    let shooting = shooting::Shooting::new(factors.field, subsystem, block, residuals, &weights, &budget);
    let Some(mut shooting) = shooting.unwrap() else { return false };
    for _ in 0..20 {
        lifting.step(&mut digits);
        assert_eq!(shooting.step(&mut torn), field::weighted_sum(&weights, &digits[block.span.clone()]));
        assert!(block.torn.iter().map(|&j| digits[j]).eq(torn.iter().copied()));
    }
    true
}

#[test]
fn shooting_finds_the_same_digits_or_declines_long_entries() {
    let (grid, mut rng) = (laplacian(11), ChaCha8Rng::seed_from_u64(13));
    for (bits, is_short) in [(2, true), (30, true), (55, true), (62, false)] {
        let mut equations = SparseMatrix::zeros(121, 0);
        for k in 0..121 {
            let mut entry =
                || rng.random_range(1i128 << (bits - 1)..1 << bits) * [1, -1][rng.random_range(0..2)];
            equations.push_column(grid.column(k).map(|(j, _)| (j, Dyadic::from_i128(entry()))));
        }
        assert_eq!([8, 300].map(|rhs_bits| shooting_agrees(&equations, rhs_bits)), [is_short; 2]);
    }
    assert!(shooting_agrees(&rotations(40), 8));
}

#[test]
fn two_long_blocks_share_their_denominator_on_any_number_of_threads() {
    // The second block is the first one's transpose, as in a linear program. Some unknowns trail.
    let (grid, size, mut rng) = (laplacian(15), 225, ChaCha8Rng::seed_from_u64(14));
    let mut entries = Vec::new();
    for (i, j, _) in grid.entries() {
        let entry = Dyadic::from(&random(&mut rng, 50));
        entries.extend([(i, j, entry.clone()), (size + j, size + i, entry)]);
    }
    for k in 2 * size..2 * size + 20 {
        entries.extend([k - 1, k].map(|j| (j, k, Dyadic::from(&random(&mut rng, 50)))));
    }
    let equations = SparseMatrix::from_triplets(2 * size + 20, 2 * size + 20, entries).unwrap();
    let rhs: Vec<Integer> = (0..2 * size + 20).map(|_| random(&mut rng, 8)).collect();
    let elimination = Elimination::new(&equations, 0, &Budget::default()).unwrap();
    let [one, two] = [1, 2].map(|count| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(count).build().unwrap();
        pool.install(|| solve_checked(&elimination, &rhs).unwrap())
    });
    assert!(elimination.blocks.len() == 2 && one.denominator.bits() > 10_000 && one == two);
}

#[test]
fn a_long_block_is_checked_with_a_prime_that_divides_no_coefficient() {
    let (grid, mut rng) = (laplacian(4), ChaCha8Rng::seed_from_u64(15));
    let prime = Integer::from(Field::nth(1).prime);
    let mut equations = SparseMatrix::zeros(16, 0);
    for k in 0..16 {
        equations
            .push_column(grid.column(k).map(|(j, _)| (j, Dyadic::from(&(random(&mut rng, 700) * &prime)))));
    }
    let elimination = Elimination::new(&equations, 0, &Budget::default()).unwrap();
    let rhs: Vec<Integer> = (0..16).map(|_| random(&mut rng, 8)).collect();
    let (x, block) = (solve_checked(&elimination, &rhs).unwrap(), &elimination.blocks[0]);
    let mut part = numerators::Numerators::zeros(0, 16, x.denominator);
    block.torn.iter().for_each(|&k| part.set(k, &x.numerators[elimination.pivots[k].unknown]));
    assert!(elimination.passes_checks(block, &elimination.subsystem_rhs(&rhs), &part, true));
    part.set(block.torn[0], &(part.get(block.torn[0]).to_integer() + Integer::one()));
    assert!(!elimination.passes_checks(block, &elimination.subsystem_rhs(&rhs), &part, true));
}
