//! The null-space factorisation of a working set's KKT matrix.
//!
//! The free variables are split into `m` *basic* ones with a nonsingular matrix `B`, and *superbasic*
//! ones with the matrix `S` (Murtagh and Saunders 1978). The columns of `Z = [−B⁻¹S; I]` span the
//! moves that keep `Ax = b`. Kept densely are `B⁻¹`, `B⁻¹S` and the Cholesky factor of `ZᵀQZ`.

use qprefine::oracle::{OracleError, Qp};
use qprefine::scalar::Float;

use super::cholesky::Cholesky;
use super::inverse::{Indexed, Inverse};
use super::model::Model;
use crate::linear::{add_multiple, column_dot, dot, largest, norm, size};
use crate::tolerance::epsilon;

/// A larger entry of `B⁻¹S` is made a pivot, since `ZᵀQZ` squares the condition of `Z`.
const MAX_GROWTH: f64 = 64.0;

/// Variables, multipliers and reduced costs; or a direction in which they change together.
pub(super) struct Point<F> {
    pub(super) x: Vec<F>,
    pub(super) y: Vec<F>,
    pub(super) z: Vec<F>,
}

impl<F: Float> Point<F> {
    /// The point at `x` with no multipliers.
    pub(super) fn new(x: Vec<F>, rows: usize) -> Self {
        Self { x, y: vec![F::zero(); rows], z: Vec::new() }
    }
}

pub(super) struct Factors<F> {
    /// The variable at each position of the basis.
    basic: Vec<usize>,
    superbasic: Vec<usize>,
    inverse: Inverse<F>,
    /// The columns of `B⁻¹S`.
    images: Vec<Vec<F>>,
    cholesky: Cholesky<F>,
    /// The changes of the working set since the factors were computed anew.
    pub(super) updates: u64,
}

/// What one more superbasic variable would add to `Z` and to the Cholesky factor.
struct Border<F> {
    image: Vec<F>,
    direction: Vec<F>,
    above: Vec<F>,
}

impl<F: Float> Factors<F> {
    /// The factors when the artificial variables alone are free.
    pub(super) fn artificial(model: &Model<F>) -> Self {
        let (n, m) = (model.variables(), model.matrix.rows());
        Self {
            basic: (n..n + m).collect(),
            superbasic: Vec::new(),
            inverse: Inverse::identity(m),
            images: Vec::new(),
            cholesky: Cholesky::new(),
            updates: 0,
        }
    }

    /// Frees as many of the `wanted` variables as leave the KKT matrix nonsingular, and those artificial
    /// ones that the rows need. Once `is_spent` it frees no more.
    pub(super) fn new(model: &Model<F>, wanted: &[bool], is_spent: &dyn Fn() -> bool) -> Self {
        let (mut factors, n) = (Self::artificial(model), model.variables());
        let mut waiting: Vec<usize> = (0..n).filter(|&j| wanted[j]).collect();
        let mut open: Vec<usize> = (0..factors.basic.len()).filter(|&i| !wanted[n + i]).collect();
        // Short columns first keep the inverse sparse, and large pivots first keep it small.
        waiting.sort_by_key(|&j| model.matrix.column(j).len());
        for threshold in [0.15, 0.4, 0.7].map(|power| epsilon(F::precision()).powf(power)) {
            waiting.retain(|&j| {
                if open.is_empty() || is_spent() {
                    return true;
                }
                let image = factors.inverse.solve(model.matrix.column(j));
                let best = largest_at(open.iter().map(|&position| image[position]));
                let Some((k, _)) = best.filter(|&(_, pivot)| pivot > threshold * norm(&image).max(1.0))
                else {
                    return true;
                };
                let position = open.swap_remove(k);
                factors.inverse.replace(position, &Indexed::new(image), model.matrix.column(j));
                factors.basic[position] = j;
                false
            });
        }
        for j in waiting.into_iter().take_while(|_| !is_spent()) {
            let border = factors.border(model, j);
            let curvature = model.curvature(&border.direction);
            let pivot = curvature.value - dot(&border.above, &border.above);
            if pivot.to_f64() > curvature.noise {
                factors.push(j, border, pivot);
                factors.limit_growth(model);
            }
        }
        factors
    }

    /// The free variables.
    pub(super) fn free(&self) -> impl Iterator<Item = usize> {
        self.basic.iter().chain(&self.superbasic).copied()
    }

    /// Whether the free variables, artificial ones aside, are just the `wanted` ones.
    pub(super) fn fits(&self, wanted: &[bool]) -> bool {
        let mut is_free = vec![false; wanted.len()];
        self.free().filter(|&j| j < wanted.len()).for_each(|j| is_free[j] = true);
        is_free == wanted
    }

    /// Corrects the free part of `x`, and `y`, towards `Ax = rhs` and zero reduced costs on the free
    /// variables. One call solves the KKT system, and each further one refines the solution. The cost of
    /// a variable that is not free, however large, reaches nothing but its own reduced cost.
    pub(super) fn improve(&self, model: &Model<F>, cost: &[F], rhs: &[F], point: &mut Point<F>) {
        let mut residual = rhs.to_vec();
        model.subtract_product(&point.x, &mut residual);
        let step = self.inverse.solve(residual.iter().enumerate());
        self.basic.iter().zip(step).for_each(|(&j, step)| point.x[j] += step);

        let mut gradient = cost.to_vec();
        model.add_hessian_product(&point.x, &mut gradient);
        model.subtract_transposed_product(&point.y, &mut gradient);
        let mut newton = self.reduce(&gradient);
        if newton.iter().any(|entry| !entry.is_zero()) {
            self.cholesky.forward(&mut newton);
            self.cholesky.backward(&mut newton);
            let step = self.descent(&newton, gradient.len());
            add_multiple(&mut point.x, F::one(), &step);
            model.add_hessian_product(&step, &mut gradient);
        }

        let step = self.inverse.solve_transposed(&self.basic_part(&gradient));
        add_multiple(&mut point.y, F::one(), &step);
        model.subtract_transposed_product(&step, &mut gradient);
        self.free().for_each(|j| gradient[j] = F::zero());
        point.z = gradient;
    }

    /// The sums of the terms' sizes behind each variable and each reduced cost of a solution, to which
    /// their rounding errors are proportional.
    pub(super) fn magnitudes(&self, model: &Model<F>, cost: &[F], point: &Point<F>) -> [Vec<f64>; 2] {
        let mut primal: Vec<f64> = point.x.iter().map(|&value| size(value)).collect();
        let mut dual: Vec<f64> = cost.iter().map(|&value| size(value)).collect();
        let mut rows = vec![0.0; point.y.len()];
        model.matrix.entries().for_each(|(i, j, &value)| rows[i] += size(value) * primal[j]);
        for j in 0..model.variables() {
            dual[j] += column_dot(&model.equilibrated.columns().hessian, j, &point.x).1;
        }
        let gradient: Vec<f64> = self.basic.iter().map(|&j| dual[j]).collect();
        let (mut basic, mut multipliers) = (vec![0.0; rows.len()], vec![0.0; rows.len()]);
        self.inverse.for_each_size(|position, i, entry| {
            basic[position] = f64::max(basic[position], entry * rows[i]);
            multipliers[i] = f64::max(multipliers[i], entry * gradient[position]);
        });
        self.basic.iter().zip(basic).for_each(|(&j, size)| primal[j] += size);
        model.matrix.entries().for_each(|(i, j, &value)| dual[j] += size(value) * multipliers[i]);
        [primal, dual]
    }

    /// How far a free variable can move while the working set holds, relative to its row of `B⁻¹`.
    /// At zero, its bound depends on the working set.
    pub(super) fn mobility(&self, variable: usize) -> f64 {
        self.position(variable).map_or(1.0, |position| {
            largest(self.images.iter().map(|image| size(image[position]))) / self.inverse.row_norm(position)
        })
    }

    /// Frees a variable, along whose move the objective has a positive `curvature`.
    pub(super) fn release(&mut self, model: &Model<F>, variable: usize, curvature: F) {
        self.push(variable, self.border(model, variable), curvature);
        self.limit_growth(model);
        self.updates += 1;
    }

    /// Frees one variable and fixes another. The Cholesky factor may be singular in between.
    pub(super) fn exchange(&mut self, model: &Model<F>, released: usize, curvature: F, fixed: usize) {
        self.push(released, self.border(model, released), curvature.max(F::zero()));
        self.fix(model, fixed);
    }

    /// Fixes a free variable that has some mobility.
    pub(super) fn fix(&mut self, model: &Model<F>, variable: usize) {
        if let Some(position) = self.position(variable)
            && let Some((column, _)) = largest_at(self.images.iter().map(|image| image[position]))
        {
            self.swap(model, position, column);
        }
        if let Some(column) = self.superbasic.iter().position(|&j| j == variable) {
            self.superbasic.remove(column);
            self.images.remove(column);
            self.cholesky.remove(column);
        }
        self.updates += 1;
    }

    fn position(&self, variable: usize) -> Option<usize> {
        self.basic.iter().position(|&j| j == variable)
    }

    fn basic_part(&self, vector: &[F]) -> Indexed<F> {
        Indexed::new(self.basic.iter().map(|&j| vector[j]).collect())
    }

    /// `Zᵀ·gradient`.
    fn reduce(&self, gradient: &[F]) -> Vec<F> {
        let basic = self.basic_part(gradient);
        self.superbasic.iter().zip(&self.images).map(|(&j, image)| gradient[j] - basic.dot(image)).collect()
    }

    /// `−Z·weights`.
    fn descent(&self, weights: &[F], length: usize) -> Vec<F> {
        let (mut step, mut basic) = (vec![F::zero(); length], vec![F::zero(); self.basic.len()]);
        for (k, &weight) in weights.iter().enumerate().filter(|(_, weight)| !weight.is_zero()) {
            step[self.superbasic[k]] = -weight;
            add_multiple(&mut basic, weight, &self.images[k]);
        }
        self.basic.iter().zip(basic).for_each(|(&j, value)| step[j] = value);
        step
    }

    fn border(&self, model: &Model<F>, variable: usize) -> Border<F> {
        let image = self.inverse.solve(model.matrix.column(variable));
        let mut direction = vec![F::zero(); model.matrix.columns()];
        let mut gradient = direction.clone();
        direction[variable] = F::one();
        self.basic.iter().zip(&image).for_each(|(&j, &value)| direction[j] = -value);
        model.add_hessian_product(&direction, &mut gradient);
        let mut above = self.reduce(&gradient);
        self.cholesky.forward(&mut above);
        Border { image, direction, above }
    }

    fn push(&mut self, variable: usize, border: Border<F>, pivot: F) {
        self.cholesky.push(&border.above, if pivot.is_zero() { pivot } else { pivot.sqrt() });
        self.superbasic.push(variable);
        self.images.push(border.image);
    }

    /// Makes the newest superbasic variable basic if its column of `Z` is large.
    fn limit_growth(&mut self, model: &Model<F>) {
        let column = self.images.len() - 1;
        if let Some((position, entry)) = largest_at(self.images[column].iter().copied())
            && entry > MAX_GROWTH
        {
            self.swap(model, position, column);
        }
    }

    /// Lets a basic and a superbasic variable trade roles. The working set stays the same.
    fn swap(&mut self, model: &Model<F>, position: usize, column: usize) {
        let mut unit = vec![F::zero(); self.basic.len()];
        unit[position] = F::one();
        let image = Indexed::new(std::mem::replace(&mut self.images[column], unit));
        self.images.iter_mut().for_each(|other| image.eliminate(position, other));
        let mut multiples: Vec<F> = self.images.iter().map(|image| image[position]).collect();
        multiples[column] = -multiples[column];
        self.cholesky.substitute(column, &multiples);
        self.inverse.replace(position, &image, model.matrix.column(self.superbasic[column]));
        std::mem::swap(&mut self.basic[position], &mut self.superbasic[column]);
    }
}

/// Refuses a problem for which some working set's factors would exceed `limit` MiB.
pub(super) fn check_memory<F: Float>(qp: &Qp<F>, limit: u64) -> Result<(), OracleError> {
    let (n, m) = (qp.variables(), qp.rows());
    // A basic variable adds a dense column to B⁻¹ unless it has a single entry, and the rank of Q
    // bounds the number of superbasic ones.
    let basic = (0..n).filter(|&j| qp.matrix.column(j).len() > 1).count().min(m) as f64;
    let superbasic = (0..n).filter(|&j| qp.hessian.column(j).len() > 0).count() as f64;
    let entries = m as f64 * (basic + superbasic).min(n as f64) + superbasic * superbasic;
    let needed = (entries * size_of::<F>() as f64 / f64::from(1 << 20)).ceil();
    if needed <= limit as f64 {
        return Ok(());
    }
    Err(OracleError::Unsupported(format!(
        "dense factors for {n} variables and {m} rows may need {needed} MiB, and the option `memory_limit` \
         allows {limit}: raise it, or use a sparse oracle"
    )))
}

/// The place and the size of the largest entry.
fn largest_at<F: Float>(entries: impl Iterator<Item = F>) -> Option<(usize, f64)> {
    entries.map(size).enumerate().max_by(|a, b| a.1.total_cmp(&b.1))
}
