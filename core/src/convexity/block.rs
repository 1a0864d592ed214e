//! Looks for a witness about a symmetric integer matrix that floats alone could not prove definite.
//!
//! Nothing here is trusted. The steps go from cheap to dear:
//!
//! 1. A float factorisation sets doubtful rows aside, and gives a vector of least curvature for each.
//!    Often that rounds to an exact null vector, or plainly curves down.
//! 2. Elimination modulo a prime finds a largest nonsingular principal part of what is left.
//! 3. Exact congruences replace that part's doubtful unit vectors by those of least curvature. Each
//!    keeps the determinant and shrinks the diagonal, so after finitely many the part is either safely
//!    definite or shows a negative minor of order 1 or 2.
//! 4. If it is definite, exact solves give a null vector for each row outside it.

use num_traits::{One, Zero};

use super::split::{Split, Vector};
use crate::budget::{Budget, Halt};
use crate::certificate::convexity::matrix::{Matrix, Part, principal, product};
use crate::certificate::convexity::{Congruence, Reduction, cholesky};
use crate::linear::{Elimination, Unsolved};
use crate::scalar::gcd::primitive;
use crate::scalar::{Dyadic, Integer, Ring, Wide};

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

/// A claim about `M`, which is worth nothing until it is checked.
pub(super) enum Witness {
    /// `M` is semidefinite.
    Reduction(Box<Reduction>),
    /// `dᵀMd < 0`.
    Direction(Vec<Integer>),
}

/// Why the search left its path towards a reduction.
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

/// Finds a witness for or against `matrix`, which has no zero row, being semidefinite.
pub(super) fn find(matrix: &Matrix, budget: &Budget) -> Result<Option<Witness>, Halt> {
    match reduce(matrix, budget) {
        Ok(reduction) => Ok(Some(Witness::Reduction(Box::new(reduction)))),
        Err(Exit::Down(vector)) => Ok(Some(Witness::Direction(shortened(matrix, &vector)))),
        Err(Exit::Stuck) => Ok(None),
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

fn reduce(matrix: &Matrix, budget: &Budget) -> Result<Reduction, Exit> {
    let size = matrix.columns();
    let mut reduction = Reduction { kernel: Matrix::zeros(size, 0), removed: vec![], congruence: None };
    let complete = guess_kernel(matrix, &mut reduction, budget)?;
    let rows: Vec<usize> = (0..size).filter(|j| reduction.removed.binary_search(j).is_err()).collect();
    let rest = principal(matrix, &rows);
    if complete && cholesky::proves_definite(&rest, Dyadic::to_wide) {
        return Ok(reduction);
    }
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
        reduction.congruence = match precondition(principal(&rest, &basis), budget) {
            Err(Exit::Down(vector)) => return Err(Exit::Down(embed(embed(vector, &basis), &rows))),
            outcome => Some(outcome?),
        };
        if let Some(kernel) = lift_kernel(&rest, (&basis, &others), attempt, budget)? {
            kernel.into_iter().for_each(|vector| reduction.kernel.push_column(embed(vector, &rows)));
            reduction.removed.extend(others.iter().map(|&j| rows[j]));
            return Ok(reduction);
        }
    }
    Err(Exit::Stuck)
}

/// Removes the doubtful rows whose null vectors floats can guess. Returns whether that was all.
fn guess_kernel(matrix: &Matrix, reduction: &mut Reduction, budget: &Budget) -> Result<bool, Exit> {
    let split = split(matrix, budget)?;
    let mut misses: Vec<Vector> = Vec::new();
    for j in (0..matrix.columns()).filter(|&j| split.doubtful[j]) {
        budget.check()?;
        let flattest = split.flattest(j);
        let is_null = |guess: &Vector| times(matrix, guess, budget).is_ok_and(|image| image.is_empty());
        match flattest.guesses().find(is_null) {
            Some(guess) => {
                reduction.kernel.push_column(guess);
                reduction.removed.push(j);
            }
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
/// singular matrix, and each congruence that this takes is denser than the last.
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

/// Finds congruences after which floats prove a nonsingular matrix definite.
fn precondition(matrix: Matrix, budget: &Budget) -> Result<Congruence, Exit> {
    let mut congruence = Congruence::identity(matrix);
    let (mut least_volume, mut stalls) = (f64::INFINITY, 0);
    while !cholesky::proves_definite(congruence.image(), Dyadic::to_wide) {
        let matrix = congruence.image();
        let split = match split(matrix, budget) {
            Err(Exit::Down(vector)) => {
                let back = |vector, change| times(change, &vector, budget);
                return Err(Exit::Down(congruence.changes().iter().rev().try_fold(vector, back)?));
            }
            outcome => outcome?,
        };
        let volume: f64 = diagonal(matrix).iter().map(|value| value.log2()).sum();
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
        congruence = congruence.then(change, budget)?;
    }
    Ok(congruence)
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
        vector.sort_by_key(|&(row, _)| row);
        if !times(matrix, &vector, budget)?.is_empty() {
            return Ok(None);
        }
        kernel.push(vector);
    }
    Ok(Some(kernel))
}

/// Splits the matrix, unless a principal minor of order 1 or 2 is plainly negative.
fn split<'a>(matrix: &'a Matrix, budget: &Budget) -> Result<Split<'a>, Exit> {
    budget.check()?;
    let diagonal = diagonal(matrix);
    if let Some(j) = diagonal.iter().position(|&value| value < Wide::ZERO) {
        return Err(Exit::Down(vec![(j, Dyadic::one())]));
    }
    for (i, j, value) in matrix.entries().filter(|&(i, j, _)| i != j && diagonal[i] <= diagonal[j]) {
        let value = value.to_wide();
        if value * value > (diagonal[i] * diagonal[j]).shifted(1) {
            // The curvature of `t·eᵢ + eⱼ` is `t²mᵢᵢ + 2t·mᵢⱼ + mⱼⱼ`.
            let step = -if diagonal[j].is_zero() { value.abs() } else { diagonal[j] } / value;
            let mut vector = vec![(i, Dyadic::from_wide(step)), (j, Dyadic::one())];
            vector.sort_by_key(|&(row, _)| row);
            return Err(Exit::Down(vector));
        }
    }
    Split::new(matrix).ok_or(Exit::Stuck)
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
