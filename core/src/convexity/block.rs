//! Looks for a proof that a block is semidefinite, or for a direction in which it curves down.
//!
//! Nothing here is trusted. Most blocks are proved definite in machine words, at once or without
//! their repeated columns. For the others, the steps go from cheap to dear:
//!
//! 1. A float factorisation sets doubtful rows aside, and gives a vector of least curvature for each.
//!    Often that rounds to an exact null vector, or plainly curves down.
//! 2. Elimination modulo a prime finds a largest nonsingular principal part of what is left.
//! 3. That part is factorised in one word and in two. If both fail, exact congruences replace its
//!    doubtful unit vectors by those of least curvature. Each keeps the determinant and shrinks the
//!    diagonal, so after finitely many the part shows a negative minor of order 1 or 2, or is safely
//!    definite. In that case it is factorised in ever longer integers.
//! 4. Exact solves give a null vector for each row outside it.

use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::HashMap;
use foldhash::quality::FixedState;
use num_traits::{One, Zero};

use super::split::{Split, Vector};
use crate::budget::{Budget, Halt};
use crate::certificate::convexity::matrix::{Matrix, Part, congruent, principal, product};
use crate::certificate::convexity::{Block, NullVector};
use crate::certificate::definite::{MOST_BITS, Pivots, TWO_WORD_BITS, WORD_BITS};
use crate::certificate::vector::SparseVector;
use crate::linear::{Elimination, Unsolved};
use crate::ordering::minimum_degree;
use crate::scalar::gcd::primitive;
use crate::scalar::{Dyadic, Integer, Ring, Wide};
use crate::sorting::sort_by_indices;

/// Guessing ends after this many misses. Where rounded data blurs a null space, about every other
/// miss curves down, so these few also settle most such matrices.
const MISSES: usize = 8;
/// The primes to try. One fails only if it divides a particular minor.
const PRIMES: usize = 4;
/// With up to this many null vectors, lifting them twice costs less than a poor choice of rows.
const FEW_NULL_VECTORS: usize = 32;
/// The congruences in a row that may fail to halve the product of the diagonal.
const STALLS: usize = 8;
/// The lengths in bits to which a direction is rounded, in the hope that it still curves down.
const SHORT_LENGTHS: [i64; 4] = [1, 4, 10, 24];

/// Why the search left its path towards a proof.
enum Exit {
    /// This vector seems to curve down.
    Down(Vector),
    Stuck,
    Halted(Halt),
}

impl From<Halt> for Exit {
    fn from(halt: Halt) -> Self {
        Self::Halted(halt)
    }
}

/// Proves the block semidefinite, or returns a direction in which it curves down, or does neither.
pub(super) fn decide(block: &mut Block, budget: &Budget) -> Result<Option<Vec<Integer>>, Halt> {
    match prove(block, budget) {
        Ok(()) | Err(Exit::Stuck) => Ok(None),
        Err(Exit::Down(vector)) => {
            let direction = shortened(block.integers(), &vector);
            Ok(curves_down(block.integers(), &direction).then_some(direction))
        }
        Err(Exit::Halted(halt)) => Err(halt),
    }
}

/// Tells whether `dᵀMd < 0`.
pub(super) fn curves_down(matrix: &Matrix, direction: &[Integer]) -> bool {
    if direction.len() != matrix.columns() {
        return false;
    }
    let direction: Vec<Dyadic> = direction.iter().map(Dyadic::from).collect();
    let moving = (0..matrix.columns()).filter(|&j| !direction[j].is_zero());
    let times_column = |j| Dyadic::dot(matrix.column(j).map(|(i, value)| (value, &direction[i])));
    let image: Vec<(usize, Dyadic)> = moving.map(|j| (j, times_column(j))).collect();
    Dyadic::dot(image.iter().map(|(j, value)| (&direction[*j], value))).to_wide() < Wide::ZERO
}

fn prove(block: &mut Block, budget: &Budget) -> Result<(), Exit> {
    let size = block.members().len();
    let order = minimum_degree(block.matrix(), &rows_left(size, &[])).ok_or(Exit::Stuck)?.rows;
    // Many different denominators have a huge common multiple, which this first attempt does not need.
    if is_definite(block, &order, &rows_left(size, &[]), [WORD_BITS], budget)? {
        return close(block, Vec::new(), budget);
    }
    let repeats = repeated_columns(block.integers());
    if !repeats.is_empty() && is_definite(block, &order, &rows_left(size, &repeats), [WORD_BITS], budget)? {
        return close(block, repeats, budget);
    }
    let mut null_vectors = Vec::new();
    let complete = guess_kernel(block.integers(), &order, &mut null_vectors, budget)?;
    let rows = rows_left(size, &null_vectors);
    if complete && !null_vectors.is_empty() && is_definite(block, &order, &rows, [WORD_BITS], budget)? {
        return close(block, null_vectors, budget);
    }
    let rest = principal(block.integers(), &rows);
    for attempt in 0..PRIMES {
        let elimination = Elimination::new(&rest, attempt, budget)
            .map(Some)
            .or_else(Unsolved::or_none)?
            .ok_or(Exit::Stuck)?;
        // In a symmetric matrix, a basis of the columns meets the same rows in a nonsingular part.
        let (mut basis, mut others): (Vec<_>, Vec<_>) =
            (0..rows.len()).partition(|&j| elimination.is_pivot(j));
        if (1..=FEW_NULL_VECTORS).contains(&others.len())
            && let Some(kernel) = lift_kernel(&rest, (&basis, &others), attempt, budget)?
            && let Some(heaviest) = heaviest_rows(&kernel, &diagonal(&rest))
        {
            (others, basis) = (0..rows.len()).partition(|j| heaviest.contains(j));
        }
        let part: Vec<usize> = basis.iter().map(|&j| rows[j]).collect();
        if !is_definite(block, &order, &part, [WORD_BITS, TWO_WORD_BITS], budget)? {
            if let Some(vector) = descent_by_congruences(principal(&rest, &basis), budget)? {
                return Err(Exit::Down(embed(vector, &part)));
            }
            let lengths = (1..).map(|k| TWO_WORD_BITS << k).take_while(|&bits| bits <= MOST_BITS);
            if !is_definite(block, &order, &part, lengths, budget)? {
                return Err(Exit::Stuck);
            }
        }
        if let Some(kernel) = lift_kernel(&rest, (&basis, &others), attempt, budget)? {
            for (vector, &j) in kernel.into_iter().zip(&others) {
                null_vectors.push(null_vector(rows[j], embed(vector, &rows)));
            }
            return close(block, null_vectors, budget);
        }
    }
    Err(Exit::Stuck)
}

/// Lists the rows that no vector removes. The vectors must come in the order of their rows.
fn rows_left(size: usize, null_vectors: &[NullVector]) -> Vec<usize> {
    (0..size).filter(|j| null_vectors.binary_search_by_key(j, |vector| vector.removes).is_err()).collect()
}

/// Returns `eⱼ ∓ eᵢ` for each column `j` that is `±` an earlier column `i`, as where data repeats a sample.
fn repeated_columns(matrix: &Matrix) -> Vec<NullVector> {
    let (mut first_with_hash, mut vectors) = (HashMap::default(), Vec::new());
    for j in 0..matrix.columns() {
        let mut hasher = FixedState::default().build_hasher();
        for (i, value) in matrix.column(j) {
            let (mantissa, exponent) = value.to_wide().parts();
            (i, mantissa.0.abs().to_bits(), exponent).hash(&mut hasher);
        }
        let i = *first_with_hash.entry(hasher.finish()).or_insert(j);
        if i == j {
            continue;
        }
        if matrix.column(i).eq(matrix.column(j)) {
            vectors.push(null_vector(j, vec![(i, -Dyadic::one()), (j, Dyadic::one())]));
        } else if matrix
            .column(i)
            .map(|(k, a)| (k, -a.clone()))
            .eq(matrix.column(j).map(|(k, a)| (k, a.clone())))
        {
            vectors.push(null_vector(j, vec![(i, Dyadic::one()), (j, Dyadic::one())]));
        }
    }
    vectors
}

/// Tries to prove the submatrix in `rows` definite, with a factor of each of these lengths in turn.
///
/// The `order` of the whole block serves, since leaving rows out adds no fill.
fn is_definite(
    block: &mut Block,
    order: &[usize],
    rows: &[usize],
    lengths: impl IntoIterator<Item = usize>,
    budget: &Budget,
) -> Result<bool, Exit> {
    let order: Vec<usize> = order.iter().copied().filter(|row| rows.binary_search(row).is_ok()).collect();
    for bits in lengths {
        if block.try_pivots(Pivots { order: order.clone(), bits }, budget)? {
            return Ok(true);
        }
    }
    Ok(false)
}

fn close(block: &mut Block, null_vectors: Vec<NullVector>, budget: &Budget) -> Result<(), Exit> {
    if block.close(null_vectors, budget)? { Ok(()) } else { Err(Exit::Stuck) }
}

/// Converts a vector whose entries are integers.
fn null_vector(removes: usize, vector: Vector) -> NullVector {
    let entries = vector.into_iter().filter(|(_, value)| !value.is_zero());
    NullVector {
        removes,
        entries: SparseVector(entries.map(|(i, value)| (i, value.to_integer(0))).collect()),
    }
}

/// Removes the doubtful rows whose null vectors floats can guess. Returns whether that was all.
fn guess_kernel(
    matrix: &Matrix,
    order: &[usize],
    null_vectors: &mut Vec<NullVector>,
    budget: &Budget,
) -> Result<bool, Exit> {
    let split = split(matrix, order, budget)?;
    let mut misses: Vec<Vector> = Vec::new();
    for j in (0..matrix.columns()).filter(|&j| split.doubtful[j]) {
        budget.check()?;
        let flattest = split.flattest(j);
        let is_null = |guess: &Vector| times(matrix, guess, budget).is_ok_and(|image| image.is_empty());
        match flattest.guesses().find(is_null) {
            Some(guess) => null_vectors.push(null_vector(j, guess)),
            None => {
                let vector = flattest.to_exact();
                if let Some(down) = descent_in_planes(matrix, &vector, &misses, budget)? {
                    return Err(Exit::Down(down));
                }
                misses.push(vector);
                if misses.len() == MISSES {
                    return Ok(false);
                }
            }
        }
    }
    Ok(misses.is_empty())
}

/// Finds a vector that curves down in the plane of `vector` and one of `others`, which curve up.
fn descent_in_planes(
    matrix: &Matrix,
    vector: &Vector,
    others: &[Vector],
    budget: &Budget,
) -> Result<Option<Vector>, Halt> {
    let mut image = vec![Dyadic::zero(); matrix.rows()];
    times(matrix, vector, budget)?.into_iter().for_each(|(i, value)| image[i] = value);
    let with_image =
        |other: &Vector| Dyadic::dot(other.iter().map(|(i, value)| (value, &image[*i]))).to_wide();
    let curvature = with_image(vector);
    if curvature < Wide::ZERO {
        return Ok(Some(vector.clone()));
    }
    if curvature.is_zero() {
        return Ok(None);
    }
    for other in others {
        // Along `other + t·vector`, the curvature is least at this `t`.
        let step = Dyadic::from_wide(-with_image(other) / curvature);
        let mut blend = vec![Dyadic::zero(); matrix.rows()];
        other.iter().for_each(|(i, value)| blend[*i] = value.clone());
        vector.iter().for_each(|(i, value)| blend[*i] = blend[*i].clone() + value.clone() * step.clone());
        let blend: Vector = blend.into_iter().enumerate().filter(|(_, value)| !value.is_zero()).collect();
        if curves_down(matrix, &integers(&blend, matrix.rows())) {
            return Ok(Some(blend));
        }
    }
    Ok(None)
}

/// Returns the rows that partial pivoting picks in the null vectors, unless rounding hides their rank.
///
/// A prime knows nothing of sizes. Removing a row in which a null vector is tiny leaves a nearly
/// singular matrix, whose factor needs long integers.
fn heaviest_rows(kernel: &[Vector], diagonal: &[Wide]) -> Option<Vec<usize>> {
    let scaled = |vector: &Vector| {
        let mut dense = vec![Wide::ZERO; diagonal.len()];
        vector.iter().for_each(|(i, value)| dense[*i] = value.to_wide().shifted(diagonal[*i].exponent() / 2));
        dense
    };
    let (mut vectors, mut rows): (Vec<Vec<Wide>>, _) = (kernel.iter().map(scaled).collect(), Vec::new());
    let largest = |vector: &[Wide]| (0..vector.len()).max_by_key(|&i| vector[i].abs());
    let sizes: Vec<Wide> = vectors.iter().filter_map(|vector| Some(vector[largest(vector)?].abs())).collect();
    while let Some(pivots) = vectors.pop() {
        let row = largest(&pivots).filter(|&row| pivots[row].abs() > sizes[vectors.len()].shifted(-80))?;
        for vector in &mut vectors {
            let factor = vector[row] / pivots[row];
            vector.iter_mut().zip(&pivots).for_each(|(entry, &pivot)| *entry = *entry - factor * pivot);
            vector[row] = Wide::ZERO;
        }
        rows.push(row);
    }
    Some(rows)
}

/// Changes the basis of a nonsingular matrix until floats find a vector that curves down, or see none.
fn descent_by_congruences(mut matrix: Matrix, budget: &Budget) -> Result<Option<Vector>, Exit> {
    let mut changes = Vec::new();
    let (mut least_volume, mut stalls) = (f64::INFINITY, 0);
    loop {
        let order = minimum_degree(&matrix, &rows_left(matrix.columns(), &[])).ok_or(Exit::Stuck)?.rows;
        let split = match split(&matrix, &order, budget) {
            Err(Exit::Down(vector)) => {
                let back = |vector, change| times(change, &vector, budget);
                return Ok(Some(changes.iter().rev().try_fold(vector, back)?));
            }
            outcome => outcome?,
        };
        if !split.doubtful.contains(&true) {
            return Ok(None);
        }
        let volume: f64 = diagonal(&matrix).iter().map(|value| value.log2()).sum();
        if volume <= least_volume - 1.0 {
            (least_volume, stalls) = (volume, 0);
        } else {
            stalls += 1;
        }
        if stalls == STALLS {
            return Err(Exit::Stuck);
        }
        let mut change = Matrix::zeros(matrix.rows(), 0);
        for j in 0..matrix.columns() {
            budget.check()?;
            change.push_column(split.column_of_congruence(j));
        }
        matrix = congruent(&matrix, &change, budget)?;
        changes.push(change);
    }
}

/// Solves for an exact null vector for each row in `others`, unless the prime hid some of the rank.
fn lift_kernel(
    matrix: &Matrix,
    (basis, others): (&[usize], &[usize]),
    attempt: usize,
    budget: &Budget,
) -> Result<Option<Vec<Vector>>, Halt> {
    let mut kernel = Vec::with_capacity(others.len());
    if others.is_empty() {
        return Ok(Some(kernel));
    }
    // With factors of the nonsingular part alone, a solve's cost depends on the rank and not the size.
    let part = principal(matrix, basis);
    let elimination = match Elimination::new(&part, attempt, budget) {
        Ok(elimination) => elimination,
        Err(unsolved) => return unsolved.or_none(),
    };
    for &j in others {
        let mut column = vec![Integer::zero(); basis.len()];
        for (i, value) in matrix.column(j) {
            if let Ok(k) = basis.binary_search(&i) {
                column[k] = -value.to_integer(0);
            }
        }
        let solution = match elimination.solve(&column, budget) {
            Ok(solution) => solution,
            Err(unsolved) => return unsolved.or_none(),
        };
        let entries = basis.iter().zip(&solution.numerators).chain([(&j, &solution.denominator)]);
        let mut vector: Vector =
            entries.filter(|(_, value)| !value.is_zero()).map(|(&i, value)| (i, value.into())).collect();
        sort_by_indices(&mut vector, |&(row, _)| [row]);
        if !times(matrix, &vector, budget)?.is_empty() {
            return Ok(None);
        }
        kernel.push(vector);
    }
    Ok(Some(kernel))
}

/// Splits the matrix, unless a principal minor of order 1 or 2 is plainly negative.
fn split<'a>(matrix: &'a Matrix, order: &[usize], budget: &Budget) -> Result<Split<'a>, Exit> {
    budget.check()?;
    let diagonal = diagonal(matrix);
    if let Some(j) = diagonal.iter().position(|&value| value < Wide::ZERO) {
        return Err(Exit::Down(vec![(j, Dyadic::one())]));
    }
    // Most entries are plainly smaller than the mean of their two diagonal ones.
    let may_dwarf = |i: usize, j: usize, value: &Dyadic| {
        diagonal[i].is_zero() || 2 * value.exponent() >= diagonal[i].exponent() + diagonal[j].exponent()
    };
    for (i, j, value) in matrix
        .entries()
        .filter(|&(i, j, value)| i != j && may_dwarf(i, j, value) && diagonal[i] <= diagonal[j])
    {
        let value = value.to_wide();
        if value * value > (diagonal[i] * diagonal[j]).shifted(1) {
            // The curvature of `t·eᵢ + eⱼ` is `t²mᵢᵢ + 2t·mᵢⱼ + mⱼⱼ`.
            let step = -if diagonal[j].is_zero() { value.abs() } else { diagonal[j] } / value;
            let mut vector = vec![(i, Dyadic::from_wide(step)), (j, Dyadic::one())];
            sort_by_indices(&mut vector, |&(row, _)| [row]);
            return Err(Exit::Down(vector));
        }
    }
    Split::new(matrix, order).ok_or(Exit::Stuck)
}

fn diagonal(matrix: &Matrix) -> Vec<Wide> {
    let entry = |j| matrix.column(j).find(|&(i, _)| i == j).map_or(Wide::ZERO, |(_, value)| value.to_wide());
    (0..matrix.columns()).map(entry).collect()
}

fn times(matrix: &Matrix, vector: &Vector, budget: &Budget) -> Result<Vector, Halt> {
    let mut column = Matrix::zeros(matrix.columns(), 0);
    column.push_column(vector.iter().cloned());
    Ok(product(matrix, &column, Part::Whole, budget)?
        .column(0)
        .map(|(i, value)| (i, value.clone()))
        .collect())
}

/// Rewrites a vector over the principal part `rows` as one over the whole.
fn embed(vector: Vector, rows: &[usize]) -> Vector {
    vector.into_iter().map(|(i, value)| (rows[i], value)).collect()
}

/// Returns the coarsest rounding of the vector that curves down, or else the vector itself, in integers.
fn shortened(matrix: &Matrix, vector: &Vector) -> Vec<Integer> {
    let exact = integers(vector, matrix.rows());
    let length = exact.iter().map(Integer::bits).max().unwrap_or(0) as i64;
    let largest = vector.iter().map(|(_, value)| value.to_wide().abs()).max().unwrap_or(Wide::ONE);
    let rounded = |bits| {
        let round = |value: &Dyadic| (value.to_wide() / largest).shifted(bits - 1).to_float::<f64>().round();
        let entries = vector.iter().map(|(i, value)| (*i, Dyadic::from_i128(round(value) as i128)));
        integers(&entries.collect(), matrix.rows())
    };
    let mut roundings = SHORT_LENGTHS.into_iter().filter(|&bits| bits < length).map(rounded);
    roundings.find(|direction| curves_down(matrix, direction)).unwrap_or(exact)
}

/// Returns the least positive multiple with integer entries, as a dense vector.
fn integers(vector: &Vector, size: usize) -> Vec<Integer> {
    let shift = vector.iter().map(|(_, value)| value.fraction_bits()).max().unwrap_or(0);
    let mut dense = vec![Integer::zero(); size];
    vector.iter().for_each(|(i, value)| dense[*i] = value.to_integer(shift as i64));
    primitive(dense)
}
