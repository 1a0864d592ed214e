//! The enclosure finish: from an accurate iterate to proved bounds on the optimal value.
//!
//! This is the search. It puts the iterate on the face that it points to, and makes the choices
//! that the [check](crate::certificate::enclosure) asks for. Nothing here is trusted.

mod dependencies;
mod grams;
mod projection;

use num_traits::{One, Zero};

use self::grams::Search;
use self::projection::{is_overdetermined, on_tight_rows};
use crate::budget::{Budget, Halt};
use crate::certificate::Solution;
use crate::certificate::convexity::Verdict;
use crate::certificate::enclosure::{CheckedEnclosure, Enclosure, FeasiblePoint, Flaw, Growth, Residuals};
use crate::kkt::Kkt;
use crate::problem::Problem;
use crate::refine::face::{Face, FaceGuess, Side};
use crate::refine::iterate::Iterate;
use crate::scalar::{Dyadic, Integer, Rational, Ring, Wide};
use crate::scaling::Scaling;

/// The point keeps this many bits below its own error. More would only lengthen it.
const GUARD_BITS: i64 = 24;

/// The guesses at a distance, each from what the one before would allow.
const DISTANCE_GUESSES: usize = 6;

/// The binary logarithm of the iterate's error, in the units of the equilibrated problem.
pub(crate) fn error_bits(iterate: &Iterate<Dyadic>) -> Option<f64> {
    let scaling = iterate.scaling()?;
    Some((scaling.error(&iterate.residuals) / scaling.factor()).log2())
}

/// What came of one attempt at an enclosure.
pub(crate) enum Attempt {
    /// This solution has an enclosure, or is even exact.
    Proved(Box<Solution>),
    /// A more accurate iterate may do better.
    Inaccurate,
    /// The face is clear, but its dependencies or the cost of its Gram matrices stand in the way.
    Hopeless,
}

/// Tries to prove an enclosure from an iterate. `convex` is the problem's verdict.
///
/// No factorisation may take more multiplications than `most_work`.
pub(crate) fn enclose(
    problem: &Problem,
    kkt: &Kkt<Dyadic>,
    iterate: &Iterate<Dyadic>,
    convex: &Verdict<'_>,
    most_work: f64,
    budget: &Budget,
) -> Result<Attempt, Halt> {
    let Some(scaling) = iterate.scaling() else { return Ok(Attempt::Inaccurate) };
    let guess = FaceGuess::new(&iterate.residuals, scaling, &kkt.is_equality);
    let attempt = |face: &Face| {
        let point = kkt.to_point(&on_face(kkt, iterate, face, scaling, guess.error));
        let search = Search { problem, face, scaling, most_work, budget };
        let finish = |feasible: &FeasiblePoint<'_>, is_projected: bool| {
            let checked = search.growth(feasible, is_projected, &conclude)?;
            let claim = rounded_outwards(checked.enclosure());
            Ok(Solution::enclosed(checked, claim, Some(convex.clone())).ok())
        };
        match search.feasible_point(&Residuals::new(problem, point.clone())?) {
            Err(Flaw::NotDefinite) if is_overdetermined(face, problem.variables()) => {
                let point = on_tight_rows(problem, face, &point, budget)?.ok_or(Flaw::NotDefinite)?;
                // A step that has crossed a bound is a failure of this means, and says nothing of the face.
                let residuals = Residuals::new(problem, point).or(Err(Flaw::NotDefinite))?;
                finish(&search.point_itself(&residuals)?, true)
            }
            feasible => finish(&feasible?, false),
        }
    };
    let mut outcome = attempt(&guess.degenerate);
    // A slack or a multiplier that is merely small may have been taken for zero.
    let is_misled =
        matches!(outcome, Err(Flaw::Point | Flaw::NoRoom | Flaw::Unrestrained | Flaw::Dependency));
    if is_misled && guess.strict != guess.degenerate {
        outcome = attempt(&guess.strict);
    }
    match outcome {
        Ok(Some(solution)) => Ok(Attempt::Proved(Box::new(solution))),
        Err(Flaw::Halted(halt)) => Err(halt),
        Err(Flaw::NotDefinite) if guess.is_settled() => Ok(Attempt::Hopeless),
        Ok(None) | Err(_) => Ok(Attempt::Inaccurate),
    }
}

/// The iterate's point, cut short, with the variables on their bounds and the rows' multipliers
/// at zero wherever the face says so.
fn on_face(
    kkt: &Kkt<Dyadic>,
    iterate: &Iterate<Dyadic>,
    face: &Face,
    scaling: &Scaling,
    error: Wide,
) -> Vec<Dyadic> {
    let noise = (error * kkt.unit.to_wide()).exponent() - GUARD_BITS;
    let value = |k: usize| {
        let (condition, sides) = (face.0[k], &kkt.sides[k]);
        if k >= kkt.variables() {
            let is_zero = condition.zero_multiplier;
            return if is_zero {
                Dyadic::zero()
            } else {
                iterate.point[k].rounded_to(noise - scaling.dual(k))
            };
        }
        let bound = condition.side.and_then(|side| match side {
            Side::Lower => sides.lower.clone(),
            Side::Upper => sides.upper.clone(),
        });
        bound.unwrap_or_else(|| iterate.point[k].rounded_to(noise - scaling.primal(k)))
    };
    (0..kkt.constraints()).map(value).collect()
}

/// Finds a short distance that no better point reaches.
fn conclude<'a>(growth: &Growth<'_, '_, 'a>) -> Result<CheckedEnclosure<'a>, Flaw> {
    let mut exponent = growth.first_exponent();
    for _ in 0..DISTANCE_GUESSES {
        match growth.conclude(exponent) {
            Ok(checked) => return Ok(checked),
            Err(_) => exponent = growth.next_exponent(exponent),
        }
    }
    Err(Flaw::Distance)
}

/// A slightly wider enclosure in short decimals.
fn rounded_outwards(proved: &Enclosure) -> Enclosure {
    // A step of this size is about a hundredth of `value`.
    let step_for = |value: &Rational| {
        let exponent = Wide::from(value).log10().floor() as i64 - 1;
        let power = Rational::from(Integer::from(10).pow(exponent.unsigned_abs() as usize));
        if exponent < 0 { power.recip() } else { power }
    };
    let above = |value: &Rational, step: &Rational| ((value / step).ceil() + Rational::one()) * step;
    let mut claim = proved.clone();
    let width = &proved.upper - &proved.lower;
    if !width.is_zero() {
        let step = step_for(&width);
        (claim.lower, claim.upper) = (-above(&-&proved.lower, &step), above(&proved.upper, &step));
    }
    if let Some(radius) = proved.radius.as_ref().filter(|radius| !radius.is_zero()) {
        claim.radius = Some(above(radius, &step_for(radius)));
    }
    claim
}
