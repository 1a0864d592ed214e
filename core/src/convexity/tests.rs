use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use num_traits::{Signed, Zero};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::rounded::Rounded;
use super::*;
use crate::budget::Halt;
use crate::certificate::convexity::matrix::{integral, negate_if};
use crate::certificate::convexity::{NullBasis, check_witness, refutes};
use crate::certificate::{Convexity, Solution};
use crate::ordering::minimum_degree;
use crate::problem::Sense;
use crate::scalar::{Integer, Rational};
use crate::sparse::SparseMatrix;

type Dense = Vec<Vec<Rational>>;

fn ratio(numerator: i64, denominator: i64) -> Rational {
    Rational::new(numerator.into(), denominator.into())
}

fn power_of_ten(exponent: i32) -> Rational {
    let power = Rational::from(Integer::from(10).pow(exponent.unsigned_abs() as usize));
    if exponent < 0 { power.recip() } else { power }
}

fn dense(size: usize, entry: impl Fn(usize, usize) -> Rational) -> Dense {
    (0..size).map(|i| (0..size).map(|j| entry(i, j)).collect()).collect()
}

fn upper(matrix: &Dense) -> SparseMatrix<Rational> {
    let mut upper = SparseMatrix::zeros(matrix.len(), 0);
    for (j, column) in matrix.iter().enumerate() {
        upper.push_column(column[..=j].iter().cloned().enumerate().filter(|(_, value)| !value.is_zero()));
    }
    upper
}

/// `BᵀB` for a random `B` of `rank` rows, with entries up to `largest` and some zeros.
fn gram(rng: &mut ChaCha8Rng, size: usize, rank: usize, largest: i64) -> Dense {
    let density = rng.random_range(0.4..1.0);
    let mut entry = || if rng.random_bool(density) { rng.random_range(-largest..=largest) } else { 0 };
    let factor: Vec<Vec<i64>> = (0..rank).map(|_| (0..size).map(|_| entry()).collect()).collect();
    dense(size, |i, j| ratio(factor.iter().map(|row| row[i] * row[j]).sum(), 1))
}

/// The reference: symmetric elimination in rationals.
fn is_semidefinite(mut matrix: Dense) -> bool {
    while let Some(mut last) = matrix.pop() {
        let pivot = last.remove(matrix.len());
        last.truncate(matrix.len());
        if pivot.is_negative() || pivot.is_zero() && last.iter().any(|value| !value.is_zero()) {
            return false;
        }
        for i in (0..last.len()).filter(|&i| !last[i].is_zero()) {
            let factor = &last[i] / &pivot;
            (0..=i).for_each(|j| matrix[i][j] -= &factor * &last[j]);
        }
    }
    true
}

/// The verdict on a minimised form, after checking any direction in rationals.
fn is_convex(upper: &SparseMatrix<Rational>, sense: Sense) -> bool {
    let problem = constrained(upper, &[], &[], sense);
    claim(&problem, search(&problem, &Budget::default())).unwrap_or_else(|| panic!("undecided: {upper:?}"))
}

#[test]
fn agrees_with_rational_elimination() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut verdicts = [0; 2];
    for case in 0..1500 {
        let size = rng.random_range(1..=7);
        let (rank, largest) = (rng.random_range(0..=size), [1, 9, 1_000_000][case % 3]);
        let mut matrix = gram(&mut rng, size, rank, largest);
        for _ in 0..rng.random_range(0..3) {
            let (i, j) = (rng.random_range(0..size), rng.random_range(0..size));
            let j = if rng.random() { i } else { j };
            let exponent = [0, -8, -14, -16, -30, -200][rng.random_range(0..6)];
            matrix[i][j] += ratio([-1, 1, 3][rng.random_range(0..3)], 7) * power_of_ten(exponent);
            matrix[j][i] = matrix[i][j].clone();
        }
        let expected = is_semidefinite(matrix.clone());
        let spread = if case % 50 == 0 { 400 } else { [0, 0, 2, 12][case % 4] };
        let units: Vec<_> = (0..size).map(|_| power_of_ten(rng.random_range(-spread..=spread))).collect();
        let scaled = dense(size, |i, j| &matrix[i][j] * &units[i] * &units[j]);
        let sense = if rng.random() { Sense::Minimize } else { Sense::Maximize };
        assert_eq!(is_convex(&upper(&scaled), sense), expected, "case {case}");
        verdicts[usize::from(expected)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 300), "{verdicts:?}");
}

#[test]
fn finds_the_edge_of_a_hilbert_matrix() {
    let size = 40;
    let mut matrix = dense(size, |i, j| ratio(1, (i + j + 1) as i64));
    assert!(is_convex(&upper(&matrix), Sense::Minimize));
    // The inverse's first entry is n², so taking 1/n² from the first entry leaves a singular matrix.
    matrix[0][0] -= ratio(1, (size * size) as i64);
    assert!(is_convex(&upper(&matrix), Sense::Minimize));
    matrix[0][0] -= power_of_ten(-100);
    assert!(!is_convex(&upper(&matrix), Sense::Minimize));
}

#[test]
fn decides_low_rank_matrices() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for (size, rank) in [(60, 1), (90, 12), (90, 85)] {
        let mut matrix = gram(&mut rng, size, rank, 999);
        assert!(is_convex(&upper(&matrix), Sense::Minimize));
        matrix[size / 2][size / 2] -= power_of_ten(-60);
        assert!(!is_convex(&upper(&matrix), Sense::Minimize));
    }
}

#[test]
fn decides_a_long_band_of_second_differences() {
    // DᵀD has the constant and the linear null vector, and a condition of n⁴ on the rest.
    let size = 3000;
    let mut band = vec![[0; 3]; size];
    for first in 0..size - 2 {
        for (i, j) in [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2)] {
            band[first + j][j - i] += [1, -2, 1][i] * [1, -2, 1][j];
        }
    }
    let mut matrix = SparseMatrix::zeros(size, 0);
    (0..size)
        .for_each(|j| matrix.push_column((j.saturating_sub(2)..=j).map(|i| (i, ratio(band[j][j - i], 1)))));
    assert!(is_convex(&matrix, Sense::Minimize));
    matrix.values_mut()[0] -= power_of_ten(-30);
    assert!(!is_convex(&matrix, Sense::Minimize));
}

#[test]
fn shifts_follow_the_pattern_of_the_factor() {
    let shifts = |matrix: Dense| -> Vec<f64> {
        let matrix = integral(&upper(&matrix).mirrored(), false);
        let order = minimum_degree(&matrix, &Vec::from_iter(0..matrix.columns())).unwrap().rows;
        let rounded = Rounded::new(&matrix, &order).unwrap();
        rounded.shifts().iter().map(|shift| shift / f64::EPSILON).collect()
    };
    // The hub of an arrow is eliminated last, so nothing fills in.
    let arrow = shifts(dense(200, |i, j| ratio((i == j || i == 7 || j == 7).into(), 1)));
    assert!((0..200).all(|j| arrow[j] == if j == 7 { 200.0 * 216.0 } else { 2.0 * 17.0 }));
    let mut full = shifts(dense(200, |_, _| ratio(1, 1)));
    full.sort_by(f64::total_cmp);
    assert!((0..200).all(|k| full[k] == 200.0 * (k + 17) as f64));
}

/// Tells whether the JSON is a witness that proves the problem convex.
fn accepts(problem: &Problem, witness: &Value) -> bool {
    let Ok(witness) = serde_json::from_str(&witness.to_string()) else { return false };
    check_witness(problem, Arc::new(witness), &Budget::default()).is_some()
}

fn stored(verdict: &Verdict) -> Option<Value> {
    Some(serde_json::to_value(&**verdict.witness()?).unwrap())
}

#[test]
fn refuses_false_null_vectors() {
    let proves = |hessian: [[i32; 3]; 3], vectors: &[(usize, Value)], order: &[usize]| {
        let vectors: Vec<_> = vectors.iter().map(|(j, v)| json!({"removes": j, "entries": v})).collect();
        let block = json!({"null_vectors": vectors, "pivots": {"order": order, "bits": 62}});
        let problem = Problem::builder(3).hessian(hessian).build().unwrap();
        accepts(&problem, &json!({"form": {"kind": "whole"}, "blocks": [block]}))
    };
    let null = json!([[0, "1"], [1, "-1"]]);
    assert!(proves([[1, 1, 1], [1, 1, 1], [1, 1, 2]], &[(1, null.clone())], &[2, 0]));
    let saddle = [[1, 1, 1], [1, 1, 1], [1, 1, 0]];
    // No null vector; zero; entries that cancel; one that misses its row; one used twice.
    for (row, second) in [
        (2, json!([[2, "1"]])),
        (2, json!([[2, "0"]])),
        (2, json!([[2, "1"], [2, "-1"]])),
        (2, null.clone()),
        (1, null.clone()),
    ] {
        assert!(!proves(saddle, &[(1, null.clone()), (row, second)], &[0]));
    }
    // A row is left out; a pivot is repeated.
    assert!(!proves(saddle, &[(1, null.clone())], &[0]));
    assert!(!proves(saddle, &[(1, null.clone())], &[0, 0]));
    // The removed row is also a pivot.
    let ridge = [[1, 2, 3], [2, 5, 7], [3, 7, 10]];
    let sum = json!([[0, "1"], [1, "1"], [2, "-1"]]);
    assert!(proves(ridge, &[(2, sum.clone())], &[0, 1]) && !proves(ridge, &[(1, sum)], &[0, 1]));
}

/// Changes one number of a witness, or drops, repeats or swaps entries of one list.
fn mutate(rng: &mut ChaCha8Rng, value: &mut Value) {
    match value {
        Value::Object(fields) => {
            let k = rng.random_range(0..fields.len());
            mutate(rng, fields.values_mut().nth(k).unwrap());
        }
        Value::Array(items) if !items.is_empty() => {
            let (k, other) = (rng.random_range(0..items.len()), rng.random_range(0..items.len()));
            match rng.random_range(0..8) {
                0 => drop(items.remove(k)),
                1 => items.push(items[k].clone()),
                2 => items.swap(k, other),
                _ => mutate(rng, &mut items[k]),
            }
        }
        Value::Number(_) => {
            *value = json!([0, 1, 2, 3, 4, 118, 300, 1 << 40, u64::MAX][rng.random_range(0..9)])
        }
        Value::String(_) => {
            *value = json!(["0", "-1", "99999999999999999999", "whole"][rng.random_range(0..4)])
        }
        _ => {}
    }
}

#[test]
fn no_witness_proves_a_nonconvex_problem() {
    let (mut rng, budget) = (ChaCha8Rng::seed_from_u64(7), Budget::default());
    let mut kinds = std::collections::BTreeMap::new();
    for case in 0..400 {
        let size = rng.random_range(3..=6);
        let rank = rng.random_range(1..size);
        let mut form = gram(&mut rng, size, rank, 9);
        let row: Row = (0..size).map(|j| (j, ratio(rng.random_range(1..=3), 2))).collect();
        let rows = if case % 3 == 0 { vec![] } else { vec![row] };
        for row in &rows {
            form = dense(size, |i, j| &form[i][j] - &row[i].1 * &row[j].1);
        }
        let sense = if rng.random() { Sense::Minimize } else { Sense::Maximize };
        let convex = constrained(&upper(&form), &rows, &[], sense);
        let verdict = match case % 3 {
            2 => null_space::by_penalty(&Restricted::new(&convex), 8, &budget).unwrap(),
            _ => search(&convex, &budget),
        };
        let witness = stored(&verdict.unwrap()).unwrap();
        assert!(accepts(&convex, &witness), "case {case}");

        // The nonconvex neighbour lacks the row, or a little of one diagonal entry.
        let rows = if case % 4 == 0 { vec![] } else { rows };
        let j = rng.random_range(0..size);
        form[j][j] -= power_of_ten([0, -18, -60][rng.random_range(0..3)]);
        if is_semidefinite(reduced(&form, &rows, &[])) {
            continue;
        }
        let nonconvex = constrained(&upper(&form), &rows, &[], sense);
        *kinds.entry(witness["form"]["kind"].to_string()).or_insert(0) += 1;
        for trial in 0..40 {
            let mut forged = witness.clone();
            (0..trial % 4).for_each(|_| mutate(&mut rng, &mut forged));
            assert!(!accepts(&nonconvex, &forged), "case {case}: {forged}");
            // Here the check gets further, and must not panic.
            accepts(&convex, &forged);
        }
    }
    assert!(kinds.len() == 3 && kinds.values().all(|&count| count > 30), "{kinds:?}");
}

#[test]
fn stops_when_the_budget_ends() {
    let budget = Budget { interrupt: Some(Arc::new(AtomicBool::new(true))), ..Budget::default() };
    let hilbert = upper(&dense(5, |i, j| ratio(1, (i + j + 1) as i64)));
    let problem = constrained(&hilbert, &[], &[], Sense::Minimize);
    assert_eq!(decide_form(&Form::whole(&problem), &budget).err(), Some(Halt::Interrupted));
}

#[test]
fn refuses_false_directions() {
    let builder = Problem::builder(4).sparse_hessian([(0, 0, 1), (0, 1, -2), (1, 1, 3), (2, 2, -1)]);
    let builder = builder.equal([0, 1, 2, 0], 5).at_most([1, 1, 1, 1], 0).bounds([0, 0, 0, 7], [9, 9, 9, 7]);
    let accepts = |sense, direction: &[i32]| {
        let direction: Vec<Integer> = direction.iter().map(|&value| value.into()).collect();
        refutes(&builder.clone().sense(sense).build().unwrap(), &direction)
    };
    assert!(accepts(Sense::Minimize, &[4, 2, -1, 0]) && !accepts(Sense::Maximize, &[4, 2, -1, 0]));
    assert!(accepts(Sense::Maximize, &[1, 0, 0, 0]) && !accepts(Sense::Minimize, &[1, 0, 0, 0]));
    // Too short; too long; moves the fixed variable; leaves the row; has no curvature.
    for direction in [&[4, 2, -1][..], &[4, 2, -1, 0, 0], &[4, 2, -1, 1], &[4, 2, 1, 0], &[0; 4]] {
        assert!(!accepts(Sense::Minimize, direction), "{direction:?}");
    }
}

/// The form on the rows `Ex = 0`, stated in the given sense, with some variables fixed.
fn constrained(form: &SparseMatrix<Rational>, rows: &[Row], fixed: &[usize], sense: Sense) -> Problem {
    let stated = form.entries().map(|(i, j, q)| (i, j, negate_if(sense == Sense::Maximize, q.clone())));
    let size = form.columns();
    let builder = Problem::builder(size).sense(sense).sparse_hessian(stated).at_most(vec![1; size], 9);
    let builder = builder.bounds(vec![0; size], (0..size).map(|j| i32::from(!fixed.contains(&j))));
    rows.iter().fold(builder, |builder, row| builder.sparse_row(row.clone(), 0, 0)).build().unwrap()
}

type Row = Vec<(usize, Rational)>;

/// The reference for `ZᵀQZ`: each row in turn is solved for one variable, in rationals.
fn reduced(form: &Dense, rows: &[Row], fixed: &[usize]) -> Dense {
    let mut basis = dense(form.len(), |i, j| ratio((i == j && !fixed.contains(&j)).into(), 1));
    for row in rows {
        let times = |z: &Vec<Rational>| row.iter().map(|(j, a)| a * &z[*j]).sum::<Rational>();
        let Some(k) = basis.iter().position(|z| !times(z).is_zero()) else { continue };
        let pivot = basis.remove(k);
        for z in &mut basis {
            let factor = times(z) / times(&pivot);
            z.iter_mut().zip(&pivot).for_each(|(value, p)| *value -= &factor * p);
        }
    }
    let dot = |a: &Vec<Rational>, b: &Vec<Rational>| a.iter().zip(b).map(|(a, b)| a * b).sum::<Rational>();
    let images: Dense = basis.iter().map(|z| form.iter().map(|row| dot(row, z)).collect()).collect();
    dense(basis.len(), |i, j| dot(&basis[i], &images[j]))
}

/// What a verdict says of convexity, after checking any direction in rationals.
fn claim(problem: &Problem, verdict: Option<Verdict>) -> Option<bool> {
    if let Some(verdict) = verdict.as_ref().filter(|verdict| verdict.direction().is_none()) {
        let carried = verdict.carried_to(problem);
        assert_eq!(accepts(problem, &stored(verdict).unwrap()), carried.is_some());
        assert!(carried.is_none_or(|carried| carried.witness() == verdict.witness()));
    }
    let solution = Solution::undecided(String::new()).with_verdict(problem, verdict);
    let Some(d) = solution.direction() else {
        return (solution.convexity() == Convexity::Proved).then_some(true);
    };
    let mut image = vec![Rational::zero(); problem.rows()];
    problem.matrix().entries().for_each(|(i, j, a)| image[i] += a * &d[j]);
    assert!(image[1..].iter().all(Zero::is_zero));
    assert!(problem.variable_bounds().iter().zip(d).all(|(b, step)| !b.is_equality() || step.is_zero()));
    let curvature: Rational =
        problem.hessian().mirrored().entries().map(|(i, j, &q)| q * (&d[i] * &d[j])).sum();
    assert!(negate_if(problem.sense() == Sense::Maximize, curvature).is_negative());
    Some(false)
}

#[test]
fn agrees_with_the_reduced_hessian() {
    let (mut rng, budget) = (ChaCha8Rng::seed_from_u64(5), Budget::default());
    let (mut verdicts, mut by_penalty) = ([0; 2], [0; 2]);
    for case in 0..600 {
        let size = rng.random_range(1..=if case % 8 == 0 { 13 } else { 6 });
        let rank = rng.random_range(0..=size);
        let mut form = gram(&mut rng, size, rank, 9);
        let mut rows: Vec<Row> = Vec::new();
        for _ in 0..rng.random_range(1..=size.min(5)) {
            let mut entry = |j| (j, ratio(rng.random_range(-3..=3), rng.random_range(1..=3)));
            let row: Row = (0..size).map(&mut entry).collect();
            // `eᵀm + mᵀe` spoils the form off the null space alone.
            for (i, m) in (0..size).map(entry) {
                for (j, a) in &row {
                    form[i][*j] += a * &m;
                    form[*j][i] += a * &m;
                }
            }
            rows.push(row);
        }
        if let ([first, .., last], true) = (&rows[..], rng.random()) {
            rows.push(first.iter().zip(last).map(|((j, a), (_, b))| (*j, a - b * ratio(2, 7))).collect());
        }
        let j = rng.random_range(0..size);
        form[j][j] +=
            ratio(rng.random_range(-3..=1), 1) * power_of_ten([1, 0, -16, -200][rng.random_range(0..4)]);
        let fixed: Vec<usize> = (0..size).filter(|_| rng.random_bool(0.1)).collect();
        let expected = is_semidefinite(reduced(&form, &rows, &fixed));
        let sense = if rng.random() { Sense::Minimize } else { Sense::Maximize };
        let problem = constrained(&upper(&form), &rows, &fixed, sense);
        assert_eq!(claim(&problem, search(&problem, &budget)), Some(expected), "case {case}");
        verdicts[usize::from(expected)] += 1;
        // Small problems never reach the penalty by themselves.
        if let Some(convex) =
            claim(&problem, null_space::by_penalty(&Restricted::new(&problem), 24, &budget).unwrap())
        {
            assert_eq!(convex, expected, "case {case}");
            by_penalty[usize::from(convex)] += 1;
        }
    }
    assert!(verdicts.iter().chain(&by_penalty).all(|&count| count > 15), "{verdicts:?} {by_penalty:?}");
}

fn diagonal(entries: impl ExactSizeIterator<Item = Rational>) -> SparseMatrix<Rational> {
    let mut matrix = SparseMatrix::zeros(entries.len(), 0);
    entries.enumerate().for_each(|entry| matrix.push_column([entry]));
    matrix
}

#[test]
fn finds_the_edge_under_a_long_row() {
    // If the entries sum to zero, the first has a square of at most n − 1 times the others' squares.
    let size = 2000;
    let rows = [(0..size).map(|j| (j, ratio(1, 1))).collect()];
    for (margin, expected) in [(1, true), (0, true), (-1, false)] {
        let first = ratio(-1, size as i64 - 1) + ratio(margin, 1) * power_of_ten(-30);
        let form = diagonal((0..size).map(|j| if j == 0 { first.clone() } else { ratio(1, 1) }));
        let problem = constrained(&form, &rows, &[], Sense::Minimize);
        assert_eq!(claim(&problem, search(&problem, &Budget::default())), Some(expected));
    }
}

#[test]
fn decides_a_grid_whose_null_basis_is_dense() {
    // Each inner point is the mean of its neighbours, so the centre is no larger than the boundary.
    let side = 28;
    let star = |k: usize| [(k - side, 1), (k - 1, 1), (k, -4), (k + 1, 1), (k + side, 1)];
    let inner = (side..side * (side - 1)).filter(|k| (1..side - 1).contains(&(k % side)));
    let rows: Vec<Row> = inner.map(|k| star(k).map(|(j, a)| (j, ratio(a, 1))).to_vec()).collect();
    for (centre, expected) in [(-2, true), (-100_000, false)] {
        let entry = |j| ratio(if j == side * (side + 1) / 2 { centre } else { 1 }, 1);
        let problem = constrained(&diagonal((0..side * side).map(entry)), &rows, &[], Sense::Minimize);
        assert_eq!(claim(&problem, search(&problem, &Budget::default())), Some(expected));
    }
}

#[test]
fn directions_are_short() {
    let problem = Problem::builder(3).hessian([[3, 7, 0], [7, 5, 0], [0, 0, 1]]).equal([1, 1, 1], 1);
    let problem = problem.build().unwrap();
    let verdict = search(&problem, &Budget::default()).unwrap();
    assert!(verdict.direction().unwrap().iter().all(|d| d.bits() <= 4));
}

#[test]
fn a_verdict_holds_for_its_own_problem_alone() {
    let [bowl, dome] = [1, -1].map(|q| Problem::builder(1).hessian([[q]]).build().unwrap());
    assert_eq!(claim(&bowl, search(&bowl, &Budget::default())), Some(true));
    assert_eq!(claim(&dome, search(&bowl, &Budget::default())), None);
}

#[test]
fn no_verdict_comes_while_a_block_is_open() {
    let hessian = [[1, 2, 0, 0], [2, 5, 0, 0], [0, 0, 1, 2], [0, 0, 2, 5]];
    let problem = Problem::builder(4).hessian(hessian).build().unwrap();
    let form = Form::whole(&problem);
    for tried in 0..=2 {
        let mut blocks = form.blocks();
        for mut block in blocks.iter_mut().take(tried) {
            assert_eq!(block::decide(&mut block, &Budget::default()), Ok(None));
        }
        assert_eq!(blocks.verdict().is_some(), tried == 2);
    }
}

#[test]
fn no_steps_shrink_the_null_space() {
    let builder = Problem::builder(4).equal([1, 2, 3, 0], 0).equal([0, 1, -1, 1], 0);
    let problem = builder.build().unwrap();
    let restricted = Restricted::new(&problem);
    let mut rng = ChaCha8Rng::seed_from_u64(6);
    let mut finished = 0;
    for _ in 0..200 {
        let mut basis = NullBasis::new(&restricted);
        for _ in 0..60 {
            basis.combine(rng.random_range(0..2), rng.random_range(0..4), rng.random_range(0..4));
            basis.drop_last_violator(rng.random_range(0..2));
        }
        if let Some(reduced) = basis.finish() {
            assert_eq!(reduced.change().columns(), 2);
            finished += 1;
        }
    }
    assert!(finished > 50, "{finished}");
}
