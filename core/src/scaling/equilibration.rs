//! A fixed scaling that undoes the units in which a problem was stated.
//!
//! It works on the binary logarithms of the data, so that no size is out of range. Ruiz's passes
//! bring the largest entry of each row and column near 1, but where they end depends on where they
//! start. So they start twice: from the user's units, and from the least-squares fit of Curtis and
//! Reid (1972), which does not depend on those units but is misled by negligible entries. The
//! second result is sought only if the first leaves some of the data far from 1, and is taken if it
//! leaves clearly less.

use super::{Scaling, Situation};
use crate::scalar::Wide;
use crate::sparse::SparseMatrix;

/// Costs and sides settle what the matrices leave open, but should not overrule them.
const VECTOR_WEIGHT: f64 = 1.0 / 16.0;

/// Conjugate gradients remove differences between neighbours first. What this many steps leave is
/// a slow drift along chains of rows, which is harmless, and often harmful to remove.
const MAX_FIT_STEPS: usize = 40;

/// Each pass halves the logarithm of the imbalance, so this many suffice for any data.
const MAX_PASSES: usize = 30;

/// A scaled datum this many bits from 1 counts as half near it.
const NEAR_BITS: f64 = 4.0;

/// The user's units often mean something, so the fit must cut the misfit to this share to win.
const CLEAR_GAIN: f64 = 0.75;

/// The sizes of a matrix's entries. The scaling multiplies the one in row `i` and column `j` by
/// `2^(e[first_row + i] + e[j])`, and by `σ` too if it belongs to the objective.
struct Entries<'a> {
    matrix: &'a SparseMatrix<Wide>,
    sizes: Vec<f64>,
    first_row: usize,
}

impl<'a> Entries<'a> {
    fn new(matrix: &'a SparseMatrix<Wide>, first_row: usize) -> Self {
        Self { matrix, sizes: matrix.values().iter().map(size).collect(), first_row }
    }

    /// Each column's index, with the index of each entry's row among the exponents, and its size.
    fn columns(&self) -> impl Iterator<Item = (usize, impl Iterator<Item = (usize, f64)>)> {
        self.matrix.starts().windows(2).enumerate().map(|(j, span)| {
            let entries = self.matrix.indices()[span[0]..span[1]].iter().zip(&self.sizes[span[0]..span[1]]);
            (j, entries.map(|(i, &size)| (self.first_row + i, size)))
        })
    }
}

/// About the binary logarithm of a number's absolute value.
fn size(value: &Wide) -> f64 {
    value.exponent() as f64 + 0.5
}

/// The sizes of the data. The unknown exponents are those of `S`, then of `R`, then of `σ`.
struct Sizes<'a> {
    hessian: Entries<'a>,
    matrix: Entries<'a>,
    /// A variable, and the size of its cost.
    costs: Vec<(usize, f64)>,
    /// A variable or row, and the exponent that would bring its nearest side to 1.
    sides: Vec<(usize, f64)>,
    objective: usize,
}

/// How far some exponents leave the data from 1.
struct Misfit {
    /// A soft count of the data that is far.
    count: f64,
    /// The greatest distance, in bits.
    farthest: f64,
}

/// The scaling under which the entries of `Q` and `A` are near 1, and so are typical costs and sides.
pub(super) fn equilibrate(situation: &Situation<'_>) -> Scaling {
    let sizes = Sizes::new(situation);
    let mut exponents = sizes.cap(vec![0.0; sizes.objective + 1]);
    let stated = sizes.misfit(&exponents);
    if stated.farthest > NEAR_BITS {
        let fitted = sizes.cap(sizes.fit());
        if sizes.misfit(&fitted).count < CLEAR_GAIN * stated.count {
            exponents = fitted;
        }
    }
    let mut variables: Vec<i64> = exponents.iter().map(|exponent| exponent.round() as i64).collect();
    let objective = variables.pop().unwrap_or_default();
    let rows = variables.split_off(situation.variables().len());
    Scaling { variables, rows, objective }
}

impl<'a> Sizes<'a> {
    fn new(situation: &Situation<'a>) -> Self {
        let n = situation.variables().len();
        let is_ordinary = |value: &Wide| value.is_finite() && !value.is_zero();
        let data = &situation.data.constraints;
        let side =
            |k: usize| [data[k].lower, data[k].upper].into_iter().filter(is_ordinary).map(Wide::abs).min();
        Self {
            hessian: Entries::new(situation.hessian(), 0),
            matrix: Entries::new(situation.matrix(), n),
            costs: (0..n)
                .filter(|&j| is_ordinary(&data[j].multiplier))
                .map(|j| (j, size(&data[j].multiplier)))
                .collect(),
            sides: (0..data.len())
                .filter_map(|k| Some((k, size(&side(k)?) * if k < n { 1.0 } else { -1.0 })))
                .collect(),
            objective: data.len(),
        }
    }

    /// Each matrix, with the power of `σ` that multiplies it.
    fn matrices(&self) -> [(&Entries<'a>, f64); 2] {
        [(&self.hessian, 1.0), (&self.matrix, 0.0)]
    }

    /// The gradient of half the sum of the squared scaled sizes, with the data's own times `data`.
    fn gradient(&self, e: &[f64], data: f64) -> Vec<f64> {
        let mut gradient = vec![0.0; e.len()];
        let (sigma, mut total) = (e[self.objective], 0.0);
        for (entries, power) in self.matrices() {
            for (j, column) in entries.columns() {
                let (offset, mut sum) = (power * sigma + e[j], 0.0);
                for (i, size) in column {
                    let scaled = data * size + offset + e[i];
                    gradient[i] += scaled;
                    sum += scaled;
                }
                gradient[j] += sum;
                total += power * sum;
            }
        }
        for &(j, size) in &self.costs {
            let scaled = VECTOR_WEIGHT * (data * size + sigma + e[j]);
            gradient[j] += scaled;
            total += scaled;
        }
        self.sides.iter().for_each(|&(k, ideal)| gradient[k] += VECTOR_WEIGHT * (e[k] - data * ideal));
        gradient[self.objective] = total;
        gradient
    }

    /// The least-squares exponents, by conjugate gradients with a diagonal preconditioner.
    fn fit(&self) -> Vec<f64> {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let mut exponents = vec![0.0; self.objective + 1];
        // The row sums of the normal equations stand in for their diagonal.
        let weights = self.gradient(&vec![1.0; exponents.len()], 0.0);
        let mut residual = self.gradient(&exponents, -1.0);
        let (mut direction, mut previous) = (exponents.clone(), 1.0);
        for _ in 0..MAX_FIT_STEPS {
            let descent: Vec<f64> =
                residual.iter().zip(&weights).map(|(r, &w)| if w > 0.0 { r / w } else { 0.0 }).collect();
            // No exponent is off by much more than its own descent, and they are rounded anyway.
            if descent.iter().all(|step| step.abs() < 1.0 / 32.0) {
                break;
            }
            let norm = dot(&residual, &descent);
            direction.iter_mut().zip(descent).for_each(|(d, step)| *d = step + *d * norm / previous);
            let image = self.gradient(&direction, 0.0);
            let length = norm / dot(&direction, &image);
            for k in 0..exponents.len() {
                exponents[k] += length * direction[k];
                residual[k] -= length * image[k];
            }
            previous = norm;
        }
        exponents
    }

    /// Ruiz's passes, which bring the largest entry of each row and column of `[Q Aᵀ; A 0]` near 1.
    fn cap(&self, mut e: Vec<f64>) -> Vec<f64> {
        let mut largest = vec![0.0; e.len()];
        for _ in 0..MAX_PASSES {
            largest.fill(f64::NEG_INFINITY);
            for (entries, power) in self.matrices() {
                for (j, column) in entries.columns() {
                    let (offset, mut most) = (power * e[self.objective] + e[j], f64::NEG_INFINITY);
                    for (i, size) in column {
                        let scaled = size + offset + e[i];
                        largest[i] = larger(largest[i], scaled);
                        most = larger(most, scaled);
                    }
                    largest[j] = larger(largest[j], most);
                }
            }
            if largest.iter().all(|size| size.is_infinite() || size.abs() <= 1.0) {
                break;
            }
            e.iter_mut()
                .zip(&largest)
                .filter(|(_, size)| size.is_finite())
                .for_each(|(e, size)| *e -= size / 2.0);
        }
        e
    }

    fn misfit(&self, e: &[f64]) -> Misfit {
        let sigma = e[self.objective];
        let mut misfit = Misfit { count: 0.0, farthest: 0.0 };
        let mut add = |size: f64| {
            misfit.count += size * size / (size * size + NEAR_BITS * NEAR_BITS);
            misfit.farthest = larger(misfit.farthest, size.abs());
        };
        for (entries, power) in self.matrices() {
            for (j, column) in entries.columns() {
                column.for_each(|(i, size)| add(size + power * sigma + e[i] + e[j]));
            }
        }
        self.costs.iter().for_each(|&(j, size)| add(size + sigma + e[j]));
        self.sides.iter().for_each(|&(k, ideal)| add(e[k] - ideal));
        misfit
    }
}

/// The larger of two numbers. `f64::max` spends several instructions on NaN, which cannot occur here.
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
