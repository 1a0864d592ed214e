//! The true errors of any solver's answer, against the proved optimum.

use num_traits::{One, Signed, Zero};
use qprefine::certificate::{Certificate, Point};
use qprefine::refine::{Event, SettingsError};
use qprefine::scalar::{Dyadic, Ring, Scalar, Wide, parse_rational};
use qprefine::{
    Bounds, Candidate, Integer, Problem, Rational, Sense, Settings, Solution, Status, Traits, verify,
};
use serde::{Deserialize, Serialize};

/// A long exact value is kept to this many digits, which is beyond any error that is reported.
const DIGITS: usize = 120;

/// What is proved of a problem, by the default solve. It does not depend on who is judged by it.
///
/// ```
/// use qprefine::{Candidate, Problem, Settings};
/// use qprefine_experiments::Reference;
///
/// let problem = Problem::builder(1).hessian([[2]]).cost([-1]).build()?;
/// let reference = Reference::new(&problem, &Settings::default())?;
/// let answer = Candidate::from_floats(&[0.75], None).ok_or("not finite")?;
/// assert_eq!(reference.judge(&problem, &answer)?.x_error, Some(0.25.into()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reference {
    /// The problem's status.
    pub status: Status,
    /// Whether its optimum is unique, and whether that is degenerate.
    pub traits: Traits,
    /// Whether a relative change of 1e-12 in the data was found to change the status or the optimum.
    pub rounding_matters: bool,
    /// The optimal value, as a fraction or to 120 digits; or the digits that an enclosure proves.
    pub optimum: Option<String>,
    /// How far the optimal value can be from that.
    pub uncertainty: Wide,
    /// The optimal point, written likewise, if it is proved unique.
    x: Option<Vec<String>>,
}

/// The true errors of one answer. An error within the reference's own uncertainty is given as zero.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Judgement {
    /// The largest violation of a side or a bound.
    pub primal: Wide,
    /// The largest such violation over the largest of 1, its side and the sum of its terms' sizes.
    pub relative_primal: Wide,
    /// The largest multiplier of an infinite side, if the answer has multipliers.
    pub dual: Option<Wide>,
    /// The sum of the multipliers times their gaps, if the answer has multipliers.
    pub complementarity: Option<Wide>,
    /// The answer's objective minus the optimum, if an optimum is proved.
    pub objective_error: Option<Wide>,
    /// The size of that over the larger of 1 and the optimum's size.
    pub relative_objective_error: Option<Wide>,
    /// The largest distance in a coordinate from the optimum, if that is proved unique.
    pub x_error: Option<Wide>,
}

/// An answer does not have the problem's numbers of variables and rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the answer does not have the problem's numbers of variables and rows")]
pub struct WrongShape;

impl Reference {
    /// Solves the problem within the time and memory limits of `limits`, whose other settings are ignored.
    /// Its traits may take that time once more.
    pub fn new(problem: &Problem, limits: &Settings) -> Result<Self, SettingsError> {
        let mut settings = Settings::default();
        (settings.time_limit, settings.memory_limit) = (limits.time_limit, limits.memory_limit);
        let refiner = qprefine_oracles::refiner().settings(settings);
        let outcome = refiner.traits(limits.time_limit.unwrap_or(f64::INFINITY)).solve(problem)?;
        let solution = &outcome.solution;
        let (optimum, uncertainty) =
            optimum(solution).map_or((None, Wide::ZERO), |(text, by)| (Some(text), by));
        let written = |point: &Point| point.x.iter().map(|x| written(x, &point.denominator).0).collect();
        Ok(Self {
            status: solution.status(),
            traits: outcome.traits,
            rounding_matters: outcome.rounding.is_some(),
            optimum,
            uncertainty,
            x: solution.point().filter(|_| outcome.traits.unique == Some(true)).map(written),
        })
    }

    /// Measures an answer to the problem of which this is the reference.
    pub fn judge(&self, problem: &Problem, answer: &Candidate) -> Result<Judgement, WrongShape> {
        let y = answer.y.clone().unwrap_or_else(|| vec![Rational::zero(); problem.rows()]);
        let claim = Certificate::new(Status::Approximate, Point::from_rationals(&answer.x, &y));
        let measured = verify(problem, claim).map_err(|_| WrongShape)?;
        let (violations, objective) = measured.violations().zip(measured.objective()).ok_or(WrongShape)?;
        let with_multipliers = |violation: &Rational| answer.y.as_ref().map(|_| Wide::from(violation));

        let optimum = self.optimum.as_deref().and_then(|text| parse_rational(text).ok());
        let objective_error = optimum.as_ref().map(|optimum| {
            let error = Wide::from(&(objective - optimum));
            if error.abs() <= self.uncertainty { Wide::ZERO } else { error }
        });
        let size = optimum.as_ref().map_or(Wide::ONE, |optimum| Wide::from(optimum).abs().max(Wide::ONE));
        Ok(Judgement {
            primal: Wide::from(&violations.primal),
            relative_primal: relative_violation(problem, &answer.x).min(Wide::from(&violations.primal)),
            dual: with_multipliers(&violations.dual),
            complementarity: with_multipliers(&violations.complementarity),
            objective_error,
            relative_objective_error: objective_error.map(|error| error.abs() / size),
            x_error: self.x.as_deref().and_then(|optimal| distance(&answer.x, optimal)),
        })
    }
}

/// The oracle's answer to the problem itself, if this event tells of one.
pub(crate) fn first_answer(problem: &Problem, event: Event<'_>) -> Option<Candidate> {
    let Event::FirstAnswer { call, .. } = event else { return None };
    let exact = |value: Wide| Rational::from_quotient(&Dyadic::from_wide(value), &Dyadic::one());
    // An oracle always minimises.
    let oriented = |&y: &Wide| exact(if problem.sense() == Sense::Maximize { -y } else { y });
    Some(Candidate::new(
        call.x.iter().copied().map(exact).collect(),
        Some(call.y.iter().map(oriented).collect()),
    ))
}

/// The proved optimal value as text, and how far that can be from it.
fn optimum(solution: &Solution) -> Option<(String, Wide)> {
    if let Some(enclosure) = solution.enclosure() {
        let middle = (&enclosure.lower + &enclosure.upper) / Integer::from(2);
        let (text, rounding) = written(middle.numer(), middle.denom());
        return Some((text, Wide::from(&(&enclosure.upper - &middle)) + rounding));
    }
    let value = solution.objective().filter(|_| solution.status() == Status::Optimal)?;
    Some(written(value.numer(), value.denom()))
}

/// A fraction as text, exactly if it is short, and a bound on the text's error.
fn written(numerator: &Integer, denominator: &Integer) -> (String, Wide) {
    if numerator.bits() + denominator.bits() <= 3 * DIGITS {
        return (Rational::new(numerator.clone(), denominator.clone()).to_string(), Wide::ZERO);
    }
    let value = Rational::new_raw(numerator.clone(), denominator.clone());
    (qprefine::scalar::to_decimal(&value, DIGITS), Wide::from(&value).abs() * Wide::from(1e-118))
}

fn distance(x: &[Rational], optimal: &[String]) -> Option<Wide> {
    let mut largest = Wide::ZERO;
    for (value, text) in x.iter().zip(optimal) {
        let optimal = parse_rational(text).ok()?;
        let error = Wide::from(&(value - &optimal).abs());
        if error > Wide::from(&optimal).abs() * Wide::from(1e-118) {
            largest = largest.max(error);
        }
    }
    Some(largest)
}

/// The largest violation of a side, over the largest of 1, that side and the sum of the terms' sizes.
fn relative_violation(problem: &Problem, x: &[Rational]) -> Wide {
    let x: Vec<Wide> = x.iter().map(Wide::from).collect();
    let mut rows = vec![(Wide::ZERO, Wide::ZERO); problem.rows()];
    for (i, j, entry) in problem.matrix().entries() {
        let term = Wide::from(entry) * x[j];
        rows[i] = (rows[i].0 + term, rows[i].1 + term.abs());
    }
    let violation = |((value, terms), sides): ((Wide, Wide), &Bounds)| {
        let relative = |excess: Wide, side: Wide| excess / terms.max(side.abs()).max(Wide::ONE);
        let below = sides.lower.iter().map(Wide::from).map(|side| relative(side - value, side));
        let above = sides.upper.iter().map(Wide::from).map(|side| relative(value - side, side));
        below.chain(above).fold(Wide::ZERO, Wide::max)
    };
    let variables = x.iter().map(|&value| (value, value.abs())).zip(problem.variable_bounds());
    rows.into_iter().zip(problem.row_bounds()).chain(variables).map(violation).fold(Wide::ZERO, Wide::max)
}
