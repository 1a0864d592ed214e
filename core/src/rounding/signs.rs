//! Reads from a certificate whether rounding may have decided it, in time linear in the data.

use num_traits::Zero;

use super::Rounding;
use super::scales::{
    diagonal, largest, rounded, row_floors, row_terms, row_violations, side, side_scale, size_of, sizes,
    total_size, unit,
};
use crate::certificate::kkt::Sum;
use crate::certificate::{Limit, Point, Solution, rays};
use crate::problem::Problem;
use crate::refine::Settings;
use crate::scalar::{Dyadic, Integer, Rational, Ring, Scalar, Wide};

/// An objective may move by this many relative changes of its linear terms without surprise.
const TERM_MARGIN: f64 = 16.0;

/// An effect that puts this share of the objective's digits in doubt is a sign.
const SIGN_SHARE: f64 = 0.6;

/// The sign that a change of the data by the relative `size` might overturn `solution`, if it has one.
/// Curvature is judged apart, by [`relative_curvature`].
pub(crate) fn sign(problem: &Problem, solution: &Solution, size: Wide) -> Option<Rounding> {
    let point = solution.point()?;
    if let Some(conflict) = solution.conflict() {
        let margin = infeasibility_margin(problem, conflict, &point.y);
        return (margin <= size).then_some(Rounding::Infeasible(margin));
    }
    if let Some(ray) = solution.ray() {
        let curvature = relative_curvature(problem, ray);
        if !curvature.is_zero() {
            return (curvature <= size).then_some(Rounding::Nonconvex(curvature));
        }
        let slope = relative_slope(problem, point, ray);
        return (slope <= size).then_some(Rounding::Unbounded(slope));
    }
    if is_plainly_insensitive(problem, point, solution.objective()?, size) {
        return None;
    }
    Sensitivity::new(problem, solution, size)?.sign()
}

/// Whether [`Sensitivity`] would show no sign even if all variables, and all multipliers, were as
/// large as the largest. That is quickly told, and holds for most problems.
fn is_plainly_insensitive(problem: &Problem, point: &Point, objective: &Rational, size: Wide) -> bool {
    let denominator = Wide::from(&point.denominator);
    let [x, y] = [&point.x, &point.y].map(|values| {
        let ends = values.iter().min().into_iter().chain(values.iter().max());
        ends.map(|end| Wide::from(end).abs()).max().unwrap_or(Wide::ZERO) / denominator
    });
    // No row's floor exceeds 1.
    let rows = y * (x * total_size(problem.matrix.values().iter()) + Wide::from(problem.rows() as f64));
    let last_entries = (0..problem.variables()).filter_map(|j| problem.hessian.values_of(j).last());
    rows.max(x * x * total_size(last_entries)) <= doubt_factor(size, SIGN_SHARE) * Wide::from(objective).abs()
}

/// The factor on a relative change that leaves `share` of the digits in doubt, which are counted down to `size`.
fn doubt_factor(size: Wide, share: f64) -> Wide {
    let digits = -size.log2().max(Settings::NEARBY.log2());
    Wide::from((share * digits).exp2())
}

/// The least relative widening of the conflict's sides under which its proof fails.
fn infeasibility_margin(problem: &Problem, conflict: &[Limit], y: &[Integer]) -> Wide {
    let (floors, sides_cross) = (row_floors(problem), y.iter().all(Zero::is_zero));
    let (mut excess, mut terms) = (Sum::zero(), Wide::ZERO);
    for &limit in conflict {
        // The weights are `y` and `z = −Aᵀy`, or ±1 for two sides that cross.
        let weight = match limit {
            Limit::RowLower(_) | Limit::VariableLower(_) if sides_cross => Sum::of(1.into()),
            _ if sides_cross => Sum::of((-1).into()),
            Limit::RowLower(i) | Limit::RowUpper(i) => Sum::of(y[i].clone()),
            Limit::VariableLower(j) | Limit::VariableUpper(j) => {
                Sum::zero().plus(problem.matrix.column(j), y).negated()
            }
        };
        terms = terms + rounded(&weight).abs() * side_scale(problem, limit, &floors);
        if let Some(side) = side(problem, limit) {
            excess.add(side.numer(), &(side.denom() * weight.denominator), &weight.numerator);
        }
    }
    rounded(&excess) / terms
}

/// `|(Qx + c)ᵀd|` for the ray `d`, relative to the terms `|(Qd)ⱼxⱼ|` and `|cⱼdⱼ|`.
fn relative_slope(problem: &Problem, point: &Point, ray: &[Integer]) -> Wide {
    let (bends, denominator) = (rays::bends(problem, ray), Wide::from(&point.denominator));
    let terms = |j: usize| {
        (rounded(&bends[j]) * Wide::from(&point.x[j])).abs()
            + size_of(&problem.cost[j]) * Wide::from(&ray[j]).abs() * denominator
    };
    rounded(&rays::slope(problem, point, ray, &bends)).abs() / (0..problem.variables()).map(terms).sum()
}

/// `|dᵀQd| / dᵀd`, relative to the largest entry of `Q`.
pub(crate) fn relative_curvature(problem: &Problem, direction: &[Integer]) -> Wide {
    let d: Vec<Dyadic> = direction.iter().map(Dyadic::from).collect();
    let two = Dyadic::from_i128(2);
    let (mut entries, mut products) = (Vec::new(), Vec::new());
    for (i, j, entry) in problem.hessian.entries().filter(|&(i, j, _)| !d[i].is_zero() && !d[j].is_zero()) {
        let product = d[i].clone() * d[j].clone();
        entries.push(entry);
        products.push(if i == j { product } else { product * two.clone() });
    }
    let (entries, denominator) = Rational::clear_denominators(&entries);
    let curvature = Dyadic::dot(entries.iter().zip(&products)).to_wide().abs() / denominator.to_wide();
    if curvature.is_zero() {
        return curvature;
    }
    curvature / Dyadic::dot(d.iter().zip(&d)).to_wide() / largest(problem.hessian.values())
}

/// The point's largest violation of a row, relative to that row's terms.
pub(crate) fn relative_violation(problem: &Problem, point: &Point) -> Wide {
    let terms = row_terms(problem, &sizes(&point.x, point), |_| true);
    let scales = terms.into_iter().zip(row_floors(problem)).map(|(terms, floor)| terms.max(floor));
    let violations = row_violations(problem, point).into_iter().zip(scales);
    violations.map(|(violation, scale)| violation / scale).max().unwrap_or(Wide::ZERO)
}

/// How far the objective at a KKT point moves, to first order, per relative change of the data.
pub(crate) struct Sensitivity {
    size: Wide,
    objective: Wide,
    /// The size of the objective, or of an ordinary value of it if it is zero and has no leading digits.
    magnitude: Wide,
    /// `|c₀| + Σ |cⱼxⱼ|`, which bounds the effect of changing the costs.
    linear_terms: Wide,
    /// `Σ |yᵢ|·Σ |aᵢⱼxⱼ|`, the effect of widening the rows.
    rows: Wide,
    /// `½ Σ |Qⱼⱼ|·xⱼ²`, the effect of raising the diagonal. It is zero unless costs drive `x` out.
    diagonal: Wide,
}

impl Sensitivity {
    /// The sensitivity of a solution that has an objective.
    pub(crate) fn new(problem: &Problem, solution: &Solution, size: Wide) -> Option<Self> {
        let (point, objective) = (solution.point()?, Wide::from(solution.objective()?));
        let (x, y) = (sizes(&point.x, point), sizes(&point.y, point));
        let costs: Vec<Wide> = problem.cost.iter().map(size_of).collect();
        let cost_terms: Wide = costs.iter().zip(&x).map(|(&cost, &x)| cost * x).sum();
        let squares: Vec<Wide> = diagonal(problem).collect();

        let mut terms = row_terms(problem, &x, |i| !y[i].is_zero());
        // A row that holds all of its variables at zero has no terms, but can be moved all the same.
        if terms.iter().zip(&y).any(|(terms, y)| terms.is_zero() && !y.is_zero()) {
            terms.iter_mut().zip(row_floors(problem)).for_each(|(terms, floor)| *terms = floor.max(*terms));
        }
        let most = |sizes: &[Wide]| sizes.iter().copied().max().unwrap_or(Wide::ZERO);
        let ordinary_at = |radius: Wide| (most(&costs) + most(&squares) * radius) * radius;
        let unit = unit(problem);
        let is_zero = objective.abs() <= Wide::from(Settings::NEARBY * Settings::NEARBY) * ordinary_at(unit);
        let quadratic_terms: Wide = squares.iter().zip(&x).map(|(&square, &x)| square * x * x).sum();
        Some(Self {
            size,
            objective,
            magnitude: if is_zero { ordinary_at(most(&x).max(unit)) } else { objective.abs() },
            linear_terms: cost_terms + size_of(&problem.constant),
            rows: terms.into_iter().zip(y).map(|(terms, y)| terms * y).sum(),
            diagonal: if cost_terms.is_zero() { Wide::ZERO } else { quadratic_terms.shifted(-1) },
        })
    }

    /// The change of the objective, per relative change of the data, that leaves `share` of its
    /// digits in doubt: those digits are counted down to the size.
    fn tolerated(&self, share: f64) -> Wide {
        doubt_factor(self.size, share) * self.magnitude + Wide::from(TERM_MARGIN) * self.linear_terms
    }

    /// A sign if the first-order effect puts most of the objective's digits in doubt.
    ///
    /// Large multipliers may be just one choice of many, so a sign needs confirming.
    fn sign(&self) -> Option<Rounding> {
        let effect = self.size * self.rows.max(self.diagonal);
        if self.rows.max(self.diagonal) <= self.tolerated(SIGN_SHARE) || self.magnitude.is_zero() {
            None
        } else if self.rows >= self.diagonal {
            Some(Rounding::DependentRows(effect))
        } else {
            Some(Rounding::NearlySingular(effect))
        }
    }

    /// Whether a change by the relative `level` could, to first order, undo the whole objective.
    pub(crate) fn could_undo_objective(&self, level: Wide) -> bool {
        level * self.rows.max(self.diagonal) >= self.magnitude
    }

    /// How far the objective is from that of a problem changed by `level`, if that is a third of
    /// its digits more than the change itself.
    pub(crate) fn jump_to(&self, changed: &Self, level: Wide) -> Option<Wide> {
        let jump = (self.objective - changed.objective).abs();
        (jump > level * self.tolerated(1.0 / 3.0).min(changed.tolerated(1.0 / 3.0))).then_some(jump)
    }

    /// Whether only a diagonal that was raised by `raise` keeps the objective from improving without
    /// end, in which case the stated problem is not merely rounded.
    pub(crate) fn hangs_on(&self, raise: &[Rational], point: &Point) -> bool {
        let x = sizes(&point.x, point);
        let effect: Wide = raise.iter().zip(x).map(|(amount, x)| size_of(amount) * x * x).sum();
        // At such an optimum the raise is as large as the objective.
        !self.diagonal.is_zero() && effect > self.magnitude.shifted(-4) + self.size * self.tolerated(0.0)
    }
}
