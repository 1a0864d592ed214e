//! Proves that a feasible point `x̂ = x̃ + Δ` exists near the point `x̃`.
//!
//! Let `B` hold the tight rows, on the variables that may move, with column `j` multiplied by its
//! weight `2^wⱼ`. Let `r` be what each row lacks of its side. If `M = BBᵀ ⪰ 2⁻ᵇ·diag(M)`, then
//! `Δⱼ = 2^wⱼ·(BᵀM⁻¹r)ⱼ` puts every tight row on its side, and
//!
//! ```text
//! |Δⱼ| ≤ 2^wⱼ·ρ,     ρ² = 2ᵇ·Σ rᵢ²/Mᵢᵢ.
//! ```
//!
//! A row that depends on the tight ones then has a value that is known exactly. Every other
//! constraint must have room for the step.

use num_traits::{Signed, Zero};

use super::Flaw;
use super::gram::{
    GramWitness, integer_rows, inverse_diagonal, marks, powers, split_dependency, upper_gram, vanishes,
};
use super::residuals::{Constraint, Fraction, Residuals};
use super::up::Up;
use crate::budget::Budget;
use crate::certificate::convexity::matrix::Matrix;
use crate::certificate::definite::Pivots;
use crate::certificate::vector::SparseVector;
use crate::scalar::Rational;

/// The matrix `M = BBᵀ`, for rows that are cleared of their denominators.
pub(crate) struct RowGram<'a> {
    residuals: &'a Residuals<'a>,
    weights: Vec<Option<i32>>,
    /// Bounds on the factors that have cleared the rows.
    factors: Vec<Up>,
    matrix: Matrix,
}

/// Bounds on the feasible point `x̂`.
pub(crate) struct FeasiblePoint<'a> {
    pub(super) residuals: &'a Residuals<'a>,
    /// Bounds on `|x̂ⱼ − x̃ⱼ|`.
    pub(super) steps: Vec<Up>,
    /// For each inequality row with a multiplier, a bound on its slack at `x̂` on that one's side.
    pub(super) slacks: Vec<Up>,
    pub(super) witness: GramWitness,
}

impl FeasiblePoint<'_> {
    /// Whether row `i` is an equality or has a multiplier.
    pub(crate) fn is_binding(&self, i: usize) -> bool {
        self.residuals.rows[i].is_binding()
    }
}

impl<'a> RowGram<'a> {
    /// Multiplies out the entries of `M` among `rows`. A variable moves if it has a weight.
    pub(crate) fn new(
        residuals: &'a Residuals<'a>,
        rows: &[usize],
        weights: Vec<Option<i32>>,
        budget: &Budget,
    ) -> Result<Self, Flaw> {
        let problem = residuals.problem;
        let (is_tight, powers) = (marks(rows, problem.rows())?, powers(&weights, problem.variables())?);
        let (cleared, factors) = integer_rows(problem, |i| is_tight[i]);
        let mut weighted = Matrix::zeros(problem.variables(), 0);
        for i in 0..problem.rows() {
            weighted.push_column(
                cleared.column(i).filter_map(|(j, a)| Some((j, powers[j].clone()? * a.clone()))),
            );
        }
        let matrix = upper_gram(&weighted, budget)?.mirrored().map(|_, _, &entry| entry.clone());
        Ok(Self { residuals, weights, factors, matrix })
    }

    pub(crate) fn matrix(&self) -> &Matrix {
        &self.matrix
    }

    /// Proves the point feasible, with the pivots as the tight rows.
    pub(crate) fn prove(
        &self,
        pivots: Pivots,
        dependencies: Vec<SparseVector>,
        budget: &Budget,
    ) -> Result<FeasiblePoint<'a>, Flaw> {
        let Residuals { problem, variables, rows, .. } = self.residuals;
        let inverses = inverse_diagonal(&self.matrix, &pivots, budget)?;
        let mut square = Up::ZERO;
        for &i in &pivots.order {
            square = square + (self.factors[i] * target(&rows[i])?.0.size()).squared() * inverses[i];
        }
        let length = (square * Up::power_of_two(pivots.bits as i64)).sqrt();
        let step =
            |weight: &Option<i32>| weight.map_or(Up::ZERO, |weight| length * Up::power_of_two(weight.into()));
        let steps: Vec<Up> = self.weights.iter().map(step).collect();
        if !variables.iter().zip(&steps).all(|(variable, &step)| has_room(variable, step)) {
            return Err(Flaw::NoRoom);
        }

        // A tight row has no slack at its multiplier's side, since that is its target.
        let is_tight = marks(&pivots.order, rows.len())?;
        let mut known: Vec<Option<Up>> =
            is_tight.iter().map(|&is_tight| is_tight.then_some(Up::ZERO)).collect();
        let transposed = problem.matrix.transposed();
        for dependency in &dependencies {
            let ((i, own), others) = split_dependency(dependency, &is_tight)?;
            if !vanishes(&transposed, dependency, |j| self.weights[j].is_some()) {
                return Err(Flaw::Dependency);
            }
            let mut change = Rational::zero();
            for (k, coefficient) in others {
                let (slack, is_lower) = target(&rows[*k])?;
                let own_change = if is_lower { -slack.to_rational() } else { slack.to_rational() };
                change -= own_change * coefficient / own;
            }
            known[*i] = Some(slack_after(&rows[*i], &change)?);
        }

        let mut slacks = Vec::with_capacity(rows.len());
        for ((row, known), change) in rows.iter().zip(known).zip(self.residuals.matrix_times(&steps)) {
            slacks.push(match known {
                Some(slack) => slack,
                None if has_room(row, change) => row.own_slack().map_or(Up::ZERO, Fraction::size) + change,
                None => return Err(Flaw::NoRoom),
            });
        }
        let witness = GramWitness { weights: self.weights.clone(), pivots, dependencies };
        Ok(FeasiblePoint { residuals: self.residuals, steps, slacks, witness })
    }
}

/// The slack at the side on which a tight row is put, and whether that is the lower one: the side
/// of its multiplier, or else the nearer, or else the lower.
fn target(row: &Constraint) -> Result<(&Fraction, bool), Flaw> {
    match (&row.slacks.lower, &row.slacks.upper) {
        (Some(lower), Some(upper)) => {
            let is_lower = if row.multiplier.is_zero() {
                lower.is_no_larger_than(upper)
            } else {
                !row.multiplier.is_negative()
            };
            Ok(if is_lower { (lower, true) } else { (upper, false) })
        }
        (Some(lower), None) => Ok((lower, true)),
        (None, Some(upper)) => Ok((upper, false)),
        (None, None) => Err(Flaw::Shape),
    }
}

/// Whether a constraint holds, and still does after any change of its value up to `step`.
fn has_room(constraint: &Constraint, step: Up) -> bool {
    constraint.slacks.finite().all(|slack| slack.covers(step))
}

/// Checks that a row holds after its value has grown by `change`, and bounds its slack on its multiplier's side.
fn slack_after(row: &Constraint, change: &Rational) -> Result<Up, Flaw> {
    let lower = row.slacks.lower.as_ref().map(|slack| slack.to_rational() + change);
    let upper = row.slacks.upper.as_ref().map(|slack| slack.to_rational() - change);
    if lower.iter().chain(&upper).any(Signed::is_negative) {
        return Err(Flaw::NoRoom);
    }
    let own = if row.multiplier.is_negative() { upper } else { lower };
    Ok(own.as_ref().map_or(Up::ZERO, Up::of))
}
