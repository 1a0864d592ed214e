//! Proves that no feasible point is much better than `x̂`, in a convex problem.
//!
//! Take a feasible `x = x̂ + d` that is no worse than `x̂`. Measure the step of the *free* variables,
//! which are the pivots, by `D² = Σ Mⱼⱼdⱼ²`. Their reduced costs are tiny, so all that `x` can gain is
//!
//! ```text
//! P = εD + κ,
//! ```
//!
//! where `κ` is what the other constraints' slacks allow. That gain must pay for the curvature
//! `½dᵀQd`, and for every step off a side that has a multiplier. So those are all small. But
//! `M = λQ + BᵀB`, on the free variables and with the binding rows in `B`, is at least `2⁻ᵇ·diag(M)`:
//! a step of length `D` cannot keep them all small. If that is a contradiction at some `D`, then
//! by convexity no such `x` reaches that distance.

use num_traits::{One, Zero};

use super::feasible::FeasiblePoint;
use super::gram::{
    GramWitness, MAX_EXPONENT, integer_rows, inverse_diagonal, marks, powers, split_dependency, upper_gram,
    vanishes,
};
use super::residuals::{Constraint, Fraction, Residuals};
use super::up::Up;
use super::{CheckedEnclosure, Enclosure, EnclosureWitness, Flaw};
use crate::budget::Budget;
use crate::certificate::convexity::matrix::Matrix;
use crate::certificate::definite::Pivots;
use crate::certificate::vector::SparseVector;
use crate::problem::Sense;
use crate::scalar::{Dyadic, Integer, Rational, Scalar};

/// The matrix `M = λQ + BᵀB`, where `λ` clears the denominators of `Q` and takes the sign of minimising.
pub(crate) struct VariableGram<'f, 'a> {
    feasible: &'f FeasiblePoint<'a>,
    weights: Vec<Option<i32>>,
    /// A bound on `|λ|`.
    hessian_factor: Up,
    /// Bounds on the factors that turn the rows of `A` into those of `B`.
    row_factors: Vec<Up>,
    matrix: Matrix,
}

/// What limits the step of one variable.
#[derive(Clone, Copy)]
enum Restraint {
    /// The variable is a pivot, or depends on them.
    Free,
    /// It is on a bound, and leaving that costs at least the inverse of this bound per unit.
    Held(Up),
    /// It lies between bounds that are at most this far apart.
    Boxed(Up),
}

/// All that is needed to test a distance.
pub(crate) struct Growth<'g, 'f, 'a> {
    gram: &'g VariableGram<'f, 'a>,
    witness: GramWitness,
    /// Bounds on `1/Mⱼⱼ` for the pivots, and zero for the other variables.
    inverses: Vec<Up>,
    restraints: Vec<Restraint>,
    /// The gain per unit of distance, `ε`.
    slope: Up,
    /// The gain at no distance, `κ`.
    allowance: Up,
}

impl<'f, 'a> VariableGram<'f, 'a> {
    /// Multiplies out the entries of `M` among `variables`. A binding row is in `B` if it has a weight.
    pub(crate) fn new(
        feasible: &'f FeasiblePoint<'a>,
        variables: &[usize],
        weights: Vec<Option<i32>>,
        budget: &Budget,
    ) -> Result<Self, Flaw> {
        let Residuals { problem, rows, .. } = feasible.residuals;
        let (is_free, powers) = (marks(variables, problem.variables())?, powers(&weights, problem.rows())?);
        if rows.iter().zip(&weights).any(|(row, weight)| weight.is_some() && !row.is_binding()) {
            return Err(Flaw::Shape);
        }
        let (cleared, factors) = integer_rows(problem, |i| weights[i].is_some());
        let (columns, mut weighted) = (cleared.transposed(), Matrix::zeros(problem.rows(), 0));
        for j in 0..problem.variables() {
            let entries = columns.column(j).take_while(|_| is_free[j]);
            weighted.push_column(entries.filter_map(|(i, &a)| Some((i, powers[i].clone()? * a.clone()))));
        }
        let gram = upper_gram(&weighted, budget)?;

        let (numerators, factor) =
            Rational::clear_denominators(&problem.hessian.values().iter().collect::<Vec<_>>());
        let mut numerators = numerators.into_iter();
        let mut upper = Matrix::zeros(problem.variables(), 0);
        for j in 0..problem.variables() {
            let mut column: Vec<(usize, Dyadic)> =
                gram.column(j).map(|(i, entry)| (i, entry.clone())).collect();
            for ((i, _), entry) in problem.hessian.column(j).zip(numerators.by_ref()) {
                if is_free[i] && is_free[j] {
                    column.push((i, if problem.sense == Sense::Maximize { -entry } else { entry }));
                }
            }
            upper.push_column(summed(column));
        }
        let weighted_factor = |(factor, weight): (Up, &Option<i32>)| {
            weight.map_or(Up::ZERO, |weight| factor * Up::power_of_two(weight.into()))
        };
        Ok(Self {
            feasible,
            hessian_factor: Up::ratio(&factor.to_integer(0), &Integer::one()),
            row_factors: factors.into_iter().zip(&weights).map(weighted_factor).collect(),
            matrix: upper.mirrored().map(|_, _, &entry| entry.clone()),
            weights,
        })
    }

    pub(crate) fn matrix(&self) -> &Matrix {
        &self.matrix
    }

    /// Proves `M` definite on the pivots, and finds what restrains each other variable.
    pub(crate) fn prove(
        &self,
        pivots: Pivots,
        dependencies: Vec<SparseVector>,
        budget: &Budget,
    ) -> Result<Growth<'_, 'f, 'a>, Flaw> {
        let FeasiblePoint { residuals, steps, slacks, .. } = self.feasible;
        let inverses = inverse_diagonal(&self.matrix, &pivots, budget)?;
        let is_free = self.free_variables(&pivots, &dependencies)?;

        // The reduced costs at x̂ differ from those at x̃ by at most this.
        let drifts = residuals.hessian_times(steps);
        let (mut square, mut allowance, mut restraints) = (Up::ZERO, Up::ZERO, Vec::new());
        for (j, variable) in residuals.variables.iter().enumerate() {
            let cost = variable.multiplier.size() + drifts[j];
            square = square + cost.squared() * inverses[j];
            let restraint =
                if is_free[j] { Restraint::Free } else { restraint(variable, steps[j], drifts[j])? };
            if let Restraint::Boxed(range) = restraint {
                allowance = allowance + cost * range;
            }
            restraints.push(restraint);
        }
        for (row, &slack) in residuals.rows.iter().zip(slacks).filter(|(row, _)| !row.is_equality) {
            allowance = allowance + row.multiplier.size() * slack;
        }
        let witness = GramWitness { weights: self.weights.clone(), pivots, dependencies };
        Ok(Growth { gram: self, witness, inverses, restraints, slope: square.sqrt(), allowance })
    }

    /// Marks the pivots, and the variables that depend on them: a step along a dependency changes
    /// neither the objective nor a binding row, so the pivots can make it in that variable's place.
    fn free_variables(&self, pivots: &Pivots, dependencies: &[SparseVector]) -> Result<Vec<bool>, Flaw> {
        let Residuals { problem, rows, .. } = self.feasible.residuals;
        let is_pivot = marks(&pivots.order, problem.variables())?;
        let (mut is_free, hessian) = (is_pivot.clone(), problem.hessian.mirrored());
        for dependency in dependencies {
            let ((j, _), _) = split_dependency(dependency, &is_pivot)?;
            let cost: Rational = dependency.0.iter().map(|(k, step)| &problem.cost[*k] * step).sum();
            let is_null = cost.is_zero()
                && vanishes(&hessian, dependency, |_| true)
                && vanishes(&problem.matrix, dependency, |i| rows[i].is_binding());
            if !is_null {
                return Err(Flaw::Dependency);
            }
            is_free[*j] = true;
        }
        Ok(is_free)
    }
}

fn exponent_above(bound: Up) -> i32 {
    bound.exponent_above().clamp(-i64::from(MAX_EXPONENT), MAX_EXPONENT.into()) as i32
}

/// Adds up the entries that share a row, and sorts them.
fn summed(mut column: Vec<(usize, Dyadic)>) -> Vec<(usize, Dyadic)> {
    column.sort_by_key(|&(i, _)| i);
    let mut sums: Vec<(usize, Dyadic)> = Vec::with_capacity(column.len());
    for (i, entry) in column {
        match sums.last_mut() {
            Some((last, sum)) if *last == i => *sum = sum.clone() + entry,
            _ => sums.push((i, entry)),
        }
    }
    sums
}

/// What restrains a variable that is not free, which moves by up to `step` on the way to `x̂` while
/// its reduced cost changes by up to `drift`.
fn restraint(variable: &Constraint, step: Up, drift: Up) -> Result<Restraint, Flaw> {
    let two = Up::power_of_two(1);
    let is_on_bound = step.is_zero() && variable.own_slack().is_some_and(Fraction::is_zero);
    match (variable.multiplier.inverse_size(), &variable.slacks.lower, &variable.slacks.upper) {
        _ if variable.is_equality => Ok(Restraint::Boxed(Up::ZERO)),
        // At x̂ the reduced cost has the same sign, and at least half the size.
        (Some(inverse), ..) if is_on_bound && two * drift * inverse <= Up::ONE => {
            Ok(Restraint::Held(two * inverse))
        }
        (_, Some(below), Some(above)) => Ok(Restraint::Boxed(below.size() + above.size())),
        _ => Err(Flaw::Unrestrained),
    }
}

impl<'a> Growth<'_, '_, 'a> {
    /// Bounds the gain `P` at a distance, and the steps that it allows the variables that are not free.
    fn gain_and_steps(&self, distance: Up) -> (Up, Vec<Up>) {
        let gain = self.slope * distance + self.allowance;
        let step = |restraint: &Restraint| match *restraint {
            Restraint::Free => Up::ZERO,
            Restraint::Held(inverse) => gain * inverse,
            Restraint::Boxed(range) => range,
        };
        (gain, self.restraints.iter().map(step).collect())
    }

    /// If a point that is no worse than `x̂` has the distance `D = 2^exponent`, then `D` is at most this.
    fn reach(&self, exponent: i32) -> Up {
        let FeasiblePoint { residuals, slacks, .. } = self.gram.feasible;
        let (distance, two) = (Up::power_of_two(exponent.into()), Up::power_of_two(1));
        let (gain, steps) = self.gain_and_steps(distance);

        // The curvature of the free variables' step is dᵀQd, less the terms in the others' steps.
        let pulls = residuals.hessian_times(&steps);
        let cross: Up =
            pulls.iter().zip(&self.inverses).map(|(pull, &inverse)| pull.squared() * inverse).sum();
        let others: Up = pulls.iter().zip(&steps).map(|(&pull, &step)| pull * step).sum();
        let mut form = self.gram.hessian_factor * (two * gain + two * distance * cross.sqrt() + others);

        // What they move a binding row is what the row moves, less what the others move it.
        for (i, (row, by_others)) in residuals.rows.iter().zip(residuals.matrix_times(&steps)).enumerate() {
            let change = match row.multiplier.inverse_size() {
                Some(inverse) if !row.is_equality => gain * inverse + slacks[i],
                _ => Up::ZERO,
            };
            form = form + (self.gram.row_factors[i] * (change + by_others)).squared();
        }
        (form * Up::power_of_two(self.witness.pivots.bits as i64)).sqrt()
    }

    /// A first guess at an exponent for [`conclude`](Self::conclude), from the gain alone.
    pub(crate) fn first_exponent(&self) -> i32 {
        let factor = self.gram.hessian_factor * Up::power_of_two(self.witness.pivots.bits as i64 + 2);
        let curved = factor * self.slope + (factor * self.allowance).sqrt();
        // With no gain at all, the point is optimal and any distance will do.
        if curved.is_zero() { 0 } else { exponent_above(curved) }
    }

    /// The next guess after `exponent` has failed: well beyond what that distance would allow.
    pub(crate) fn next_exponent(&self, exponent: i32) -> i32 {
        exponent_above(self.reach(exponent)).saturating_add(2)
    }

    /// The enclosure that follows if no better point has the distance `2^exponent`.
    pub(crate) fn conclude(&self, exponent: i32) -> Result<CheckedEnclosure<'a>, Flaw> {
        let distance = Up::power_of_two(exponent.into());
        if exponent.unsigned_abs() > MAX_EXPONENT || self.reach(exponent) >= distance {
            return Err(Flaw::Distance);
        }
        let FeasiblePoint { residuals, steps: repairs, witness: rows, .. } = self.gram.feasible;
        let (gain, steps) = self.gain_and_steps(distance);

        // |f(x̂) − f(x̃)| is at most Σ |Δⱼ|·(|Qx̃ + c|ⱼ + (|Q||Δ|)ⱼ), and Qx̃ + c = z + Aᵀy.
        let multipliers = residuals.rows.iter().map(|row| row.multiplier.size());
        let by_rows: Up =
            multipliers.zip(residuals.matrix_times(repairs)).map(|(y, change)| y * change).sum();
        let variables = residuals.variables.iter().zip(residuals.hessian_times(repairs)).zip(repairs);
        let by_variables: Up =
            variables.map(|((z, drift), &repair)| (z.multiplier.size() + drift) * repair).sum();
        let worse = (by_rows + by_variables).to_rational();
        let better = &worse + gain.to_rational();
        let (below, above) =
            if residuals.problem.sense == Sense::Maximize { (worse, better) } else { (better, worse) };

        let is_loose =
            |restraint: &Restraint| matches!(restraint, Restraint::Boxed(range) if !range.is_zero());
        let has_radius = self.witness.dependencies.is_empty() && !self.restraints.iter().any(is_loose);
        let offset = |j: usize| repairs[j] + steps[j] + distance * self.inverses[j].sqrt();
        let radius = (0..steps.len()).map(offset).max().unwrap_or(Up::ZERO);
        let enclosure = Enclosure {
            lower: &residuals.objective - below,
            upper: &residuals.objective + above,
            radius: has_radius.then(|| radius.to_rational()),
        };
        let witness =
            EnclosureWitness { rows: rows.clone(), variables: self.witness.clone(), distance: exponent };
        Ok(CheckedEnclosure { residuals, enclosure, witness })
    }
}
