//! Splits the rows of a symmetric matrix, in floats, into a safely definite part `P` and the rest.
//!
//! An `LDLᵀ` factorisation of the matrix minus a small multiple of its diagonal sets aside each row
//! whose pivot is not clearly positive. The shift stands in for pivoting: it lowers the pivot that
//! completes a null vector `v` in proportion to `‖v‖²`, just as fast as rounding errors grow.

use num_traits::One;

use super::factorisation::PivotRepair;
use super::rounded::Rounded;
use crate::certificate::convexity::matrix::Matrix;
use crate::scalar::{Dyadic, Ring, Wide};

/// The split shifts this many times further than rounding errors reach, so that `P` is safely definite.
const MARGIN: f64 = 4.0;
/// The least shift, which leaves solves with `P` a few correct digits at worst.
const LEAST_SHIFT: f64 = 4096.0 * f64::EPSILON;
/// A pivot below this, the root of epsilon, has lost half of its digits.
const LEAST_PIVOT: f64 = 1.0 / (1 << 26) as f64;
/// A pivot so large that its row no longer touches the others.
const SET_ASIDE: f64 = 1e100;
/// The correct bits that guesses assume in a solve with `P`, whose condition is not known.
const ACCURACIES: [i32; 3] = [30, 20, 10];

/// A sparse vector, by increasing index.
pub(super) type Vector = Vec<(usize, Dyadic)>;

/// The doubtful rows of a matrix, and the factors of its other rows.
pub(super) struct Split<'a> {
    matrix: &'a Matrix,
    rounded: Rounded,
    factor: Vec<f64>,
    pub(super) doubtful: Vec<bool>,
}

impl<'a> Split<'a> {
    /// Splits a matrix with a positive diagonal, none of whose entries dwarfs it, eliminating in this order.
    pub(super) fn new(matrix: &'a Matrix, order: &[usize]) -> Option<Self> {
        let rounded = Rounded::new(matrix, order)?;
        let shifts = rounded.shifts();
        let mut split = Self {
            matrix,
            factor: rounded.symbolic.allocate()?,
            rounded,
            doubtful: vec![false; shifts.len()],
        };
        split.factorise(|j| (MARGIN * shifts[j]).max(LEAST_SHIFT))?;
        // Solves need the factors of `P` itself.
        split.factorise(|_| 0.0)?;
        Some(split)
    }

    /// Factorises the rows not yet in doubt, and adds those whose pivots fail.
    fn factorise(&mut self, shift: impl Fn(usize) -> f64) -> Option<()> {
        let Self { rounded, factor, doubtful, .. } = self;
        let shifted = rounded.with_diagonal(|j| if doubtful[j] { SET_ASIDE } else { 1.0 - shift(j) });
        let repair = PivotRepair { least: LEAST_PIVOT, substitute: SET_ASIDE };
        rounded.symbolic.ldlt(shifted.values(), repair, factor)?;
        for (k, pivot) in rounded.symbolic.pivots(factor).into_iter().enumerate() {
            if pivot == SET_ASIDE {
                doubtful[rounded.symbolic.row_of_pivot(k)] = true;
            }
        }
        Some(())
    }

    /// Returns the vector of least curvature among those that are 1 in the doubtful row `j` and 0 in the
    /// other doubtful rows: `eⱼ − M_PP⁻¹M_Pj`.
    pub(super) fn flattest(&self, j: usize) -> Flattest<'_> {
        let Rounded { exponents, symbolic, .. } = &self.rounded;
        let size = exponents.len();
        let mut scaled = vec![0.0; size];
        for (i, value) in self.matrix.column(j).filter(|&(i, _)| !self.doubtful[i]) {
            scaled[i] = -value.to_wide().shifted(exponents[i] + exponents[j]).to_float::<f64>();
        }
        symbolic.solve(&self.factor, &mut scaled);
        for i in (0..size).filter(|&i| self.doubtful[i]) {
            scaled[i] = if i == j { 1.0 } else { 0.0 };
        }
        Flattest { scaled, exponents, row: j }
    }

    /// Returns a column of the change of basis that puts its flattest vector in the place of each
    /// doubtful unit vector. That change's determinant is 1.
    pub(super) fn column_of_congruence(&self, j: usize) -> Vector {
        if self.doubtful[j] { self.flattest(j).to_exact() } else { vec![(j, Dyadic::one())] }
    }
}

/// A float vector of nearly least curvature, in the coordinates of the scaled matrix.
pub(super) struct Flattest<'a> {
    scaled: Vec<f64>,
    exponents: &'a [i64],
    row: usize,
}

impl Flattest<'_> {
    /// Returns the vector as it stands, without the entries too small to change its curvature.
    pub(super) fn to_exact(&self) -> Vector {
        self.above(f64::EPSILON).map(|(i, value)| (i, Dyadic::from_wide(self.unscaled(i, value)))).collect()
    }

    /// Lists multiples with short integer entries that the vector lies near to, the nearest first.
    pub(super) fn guesses(&self) -> impl Iterator<Item = Vector> {
        ACCURACIES.into_iter().filter_map(|bits| self.to_short_integers(0.5_f64.powi(bits)))
    }

    fn to_short_integers(&self, error: f64) -> Option<Vector> {
        let noise = error * self.scaled.iter().fold(0.0, |size: f64, value| size.max(value.abs()));
        let times = |factor: f64, i, value| factor * self.unscaled(i, value).to_float::<f64>();
        let mut common = 1.0;
        for (i, value) in self.above(noise) {
            // Beyond this denominator, some fraction lies within the noise of every number.
            let limit = error.sqrt().recip() / common;
            common *= denominator(times(common, i, value), times(common, i, noise), limit)?;
        }
        let round = |(i, value)| (i, Dyadic::from_i128(times(common, i, value).round() as i128));
        // Noise as large as 1 would take away the entry that makes the vector of use.
        (noise < 1.0).then(|| self.above(noise).map(round).collect())
    }

    fn above(&self, size: f64) -> impl Iterator<Item = (usize, f64)> {
        self.scaled
            .iter()
            .copied()
            .enumerate()
            .filter(move |(_, value)| value.is_finite() && value.abs() > size)
    }

    fn unscaled(&self, i: usize, value: f64) -> Wide {
        Wide::from(value).shifted(self.exponents[i] - self.exponents[self.row])
    }
}

/// Returns the denominator of the first convergent within `tolerance` of `value`, if it is at most `limit`.
fn denominator(value: f64, tolerance: f64, limit: f64) -> Option<f64> {
    let (mut previous, mut current, mut rest) = (0.0, 1.0, value);
    while current <= limit {
        let multiple = current * value;
        if (multiple - multiple.round()).abs() <= current * tolerance {
            return Some(current);
        }
        rest = (rest - rest.floor()).recip();
        (previous, current) = (current, rest.floor() * current + previous);
    }
    None
}
