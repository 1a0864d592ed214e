//! A solution as text for people, and as one JSON object for scripts.

use num_traits::{Signed, Zero};
use qprefine::certificate::{Convexity, Enclosure, Limit, Nearby, Solution, Status, Violations};
use qprefine::scalar::{Wide, to_decimal, to_decimal_above, to_exact_text};
use qprefine::{Integer, Outcome, Problem, Rational};
use qprefine_experiments::__private::printable;
use serde_json::{Value, json};

/// The significant digits of the objective's decimal.
const OBJECTIVE_DIGITS: usize = 40;

/// The most digits that `--digits` can ask for, and a few more.
const MOST_DIGITS: usize = 100_100;

/// A fraction of up to this many bits, about 60 digits, fits on a line.
const SHORT_BITS: usize = 200;

/// Up to this many variables are listed.
const FEW_VARIABLES: usize = 20;

fn is_short(value: &Rational) -> bool {
    value.numer().bits() + value.denom().bits() <= SHORT_BITS
}

fn violations(solution: &Solution) -> Option<Violations<String>> {
    solution.violations().map(|all| all.map(|violation| to_decimal_above(violation, 4)))
}

/// The text of a solution, with what else its solve has proved.
pub(crate) fn summary(problem: &Problem, outcome: &Outcome) -> String {
    let remark = if outcome.is_conflict_minimal {
        Some("conflict   minimal: without any one of its members, the rest can hold")
    } else if outcome.traits.unique == Some(false) {
        Some("x          is not unique: other points are optimal too")
    } else {
        None
    };
    with_remark(problem, &outcome.solution, remark)
}

pub(crate) fn text(problem: &Problem, solution: &Solution) -> String {
    with_remark(problem, solution, None)
}

fn with_remark(problem: &Problem, solution: &Solution, remark: Option<&str>) -> String {
    let is_exact = solution.status() != Status::Approximate;
    let mut lines = vec![format!("status     {}", solution.status())];
    if solution.status() == Status::Stationary || solution.convexity() == Convexity::Refuted {
        lines.push(format!("convexity  {}", solution.convexity()));
    }
    lines.extend(solution.nearby().map(changes));
    lines.extend(solution.reason().map(|reason| format!("reason     {reason}")));
    if let Some(Violations { primal, dual, complementarity }) = violations(solution).filter(|_| !is_exact) {
        lines.push(format!("violation  primal {primal}, dual {dual}, complementarity {complementarity}"));
    }
    lines.extend(objective(solution));
    lines.extend(remark.map(String::from));
    if let Some(conflict) = solution.conflict() {
        lines.push("these cannot hold together:".into());
        lines.extend(abridged(
            conflict.iter().map(|&limit| describe(problem, limit)),
            "`solve --json` lists them all",
        ));
    } else if problem.variables() <= FEW_VARIABLES {
        let names: Vec<String> = problem.variable_names().iter().map(|name| printable(name)).collect();
        let width = names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
        for (name, value) in names.iter().zip(solution.x()) {
            lines.push(format!("  {name:width$} {}", variable(solution, &value)));
        }
    } else if solution.point().is_some() {
        lines.push(format!(
            "  {} variables are not shown: `solve --values OUT.csv` writes them",
            problem.variables()
        ));
    }
    let directions = [
        ("the objective improves without end along:", solution.ray()),
        ("the objective curves the wrong way along:", solution.direction()),
    ];
    for (heading, direction) in
        directions.into_iter().filter_map(|(heading, direction)| Some((heading, direction?)))
    {
        let entries = problem.variable_names().iter().zip(direction).filter(|(_, entry)| !entry.is_zero());
        lines.push(heading.into());
        lines.extend(abridged(
            entries.map(|(name, entry)| format!("{} {}", printable(name), brief(&entry.clone().into()))),
            "`solve --solution OUT.json` writes them all",
        ));
    }
    lines.join("\n")
}

/// The lines that give the objective, and say what is proved of it.
fn objective(solution: &Solution) -> Vec<String> {
    let Some(objective) = solution.objective() else { return Vec::new() };
    let decimal = to_decimal(objective, OBJECTIVE_DIGITS);
    if let Some(enclosure) = solution.enclosure() {
        let distance = match &enclosure.radius {
            Some(radius) => {
                format!("is proved to be within {} of an optimal point", to_decimal_above(radius, 2))
            }
            None => "has no proved digits: the optimal point may not be unique".into(),
        };
        vec![format!("optimum    {}", proved_value(enclosure)), format!("x          {distance}")]
    } else if solution.status() == Status::Approximate {
        vec![
            format!("objective  {decimal}"),
            "           at this point; nothing is proved of the optimum".into(),
        ]
    } else if is_short(objective) {
        vec![format!("objective  {decimal}"), format!("           = {objective}")]
    } else {
        vec![format!("objective  {decimal}")]
    }
}

/// The optimal value, with no digit that is not proved.
pub(crate) fn proved_value(enclosure: &Enclosure) -> String {
    if (&enclosure.upper - &enclosure.lower).is_zero() {
        return format!("{} (proved exactly)", brief(&enclosure.lower));
    }
    let Some(decimal) = enclosure.decimal(MOST_DIGITS) else {
        let [lower, upper] = [&enclosure.lower, &enclosure.upper].map(to_exact_text);
        return format!("proved to lie between {lower} and {upper}");
    };
    let digits = decimal.chars().take_while(|&c| c != 'e').filter(char::is_ascii_digit).count();
    format!("{decimal} (all {digits} digits are proved)")
}

/// A relation and the value of one variable. Within a radius, only proved digits are shown.
fn variable(solution: &Solution, value: &Rational) -> String {
    // The radius around the two digits that are shown of a value that has no proved ones.
    let reach = |value: &Rational, radius: &Rational| radius + value.abs() / Integer::from(20);
    match solution.enclosure().and_then(|enclosure| Some((enclosure, enclosure.radius.as_ref()?))) {
        Some((enclosure, radius)) => match enclosure.variable_decimal(value, OBJECTIVE_DIGITS / 2) {
            Some(decimal) => format!("≈ {decimal}"),
            None => format!("≈ {} ± {}", to_decimal(value, 2), to_decimal_above(&reach(value, radius), 2)),
        },
        None if solution.status() != Status::Approximate && is_short(value) => format!("= {value}"),
        None => format!("≈ {}", to_decimal(value, OBJECTIVE_DIGITS / 2)),
    }
}

/// The first few items, indented, and a count of the rest with where to find it.
fn abridged(mut items: impl Iterator<Item = String>, whereabouts: &str) -> Vec<String> {
    let mut lines: Vec<String> = items.by_ref().take(FEW_VARIABLES).map(|item| format!("  {item}")).collect();
    lines.extend(
        Some(items.count()).filter(|&rest| rest > 0).map(|rest| format!("  and {rest} more: {whereabouts}")),
    );
    lines
}

fn brief(value: &Rational) -> String {
    if is_short(value) {
        to_exact_text(value)
    } else {
        format!("about {}", to_decimal(value, OBJECTIVE_DIGITS / 2))
    }
}

fn describe(problem: &Problem, limit: Limit) -> String {
    let (rows, variables) = (problem.row_names(), problem.variable_names());
    let (kind, name, relation, side) = match limit {
        Limit::RowLower(i) => ("row", &rows[i], ">=", &problem.row_bounds()[i].lower),
        Limit::RowUpper(i) => ("row", &rows[i], "<=", &problem.row_bounds()[i].upper),
        Limit::VariableLower(j) => ("bound", &variables[j], ">=", &problem.variable_bounds()[j].lower),
        Limit::VariableUpper(j) => ("bound", &variables[j], "<=", &problem.variable_bounds()[j].upper),
    };
    format!("{kind} {} {relation} {}", printable(name), side.as_ref().map(brief).unwrap_or_default())
}

/// What a user must know before relying on a stationary point.
pub(crate) fn warning(solution: &Solution) -> Option<&'static str> {
    (solution.status() == Status::Stationary).then(|| match solution.convexity() {
        Convexity::Refuted => "warning: the problem is not convex, so this KKT point may not be optimal",
        _ => "warning: convexity is not proved, so this KKT point may not be optimal",
    })
}

/// What a user must know if rounding has decided the answer.
pub(crate) fn rounding(outcome: &Outcome, asked_for_nearby: bool) -> Option<String> {
    let cause = outcome.rounding?;
    Some(if outcome.solution.status() == Status::NearbyOptimal {
        format!(
            "note: as stated, {cause}.\n  The answer is that of a nearby problem; --solution lists the changes."
        )
    } else if asked_for_nearby {
        format!(
            "warning: rounding may decide this answer: {cause}.\n  But --nearby found no convex problem with an optimum to solve instead."
        )
    } else {
        format!(
            "warning: rounding may decide this answer: {cause}.\n  If the data was computed in floats, try --nearby."
        )
    })
}

/// The line that says how a nearby problem differs from the stated one.
fn changes(nearby: &Nearby) -> String {
    let kinds =
        [("diagonal entries of Q", &nearby.diagonal), ("rows", &nearby.rows), ("bounds", &nearby.bounds)];
    let mut parts = Vec::new();
    for (kind, amounts) in kinds {
        let moved: Vec<Wide> = amounts.iter().filter(|amount| !amount.is_zero()).map(Wide::from).collect();
        if let Some(most) = moved.iter().max() {
            parts.push(format!("{} of {} {kind}, by up to {most:.1}", moved.len(), amounts.len()));
        }
    }
    let parts = if parts.is_empty() { "nothing".into() } else { parts.join("; ") };
    format!("changed    {parts} (relative size at most {})", brief(&nearby.size))
}

pub(crate) fn json(problem: &Problem, outcome: &Outcome, read_seconds: f64) -> Value {
    let Outcome { solution, record, .. } = outcome;
    json!({
        "status": solution.status(),
        "convexity": solution.convexity(),
        "reason": solution.reason().map_or_else(|| record.stop.to_string(), String::from),
        "objective": solution.objective().filter(|objective| is_short(objective)).map(Rational::to_string),
        "objective_decimal": solution.objective().map(|objective| to_decimal(objective, OBJECTIVE_DIGITS)),
        "violation": violations(solution),
        "conflict": solution.conflict().map(|all| all.iter().map(|&limit| describe(problem, limit)).collect::<Vec<_>>()),
        "conflict_is_minimal": outcome.is_conflict_minimal,
        "enclosure": solution.enclosure().map(|enclosure| json!({
            "lower": to_exact_text(&enclosure.lower),
            "upper": to_exact_text(&enclosure.upper),
            "radius": enclosure.radius.as_ref().map(to_exact_text),
        })),
        "rounding_matters": outcome.rounding.is_some(),
        "denominator_bits": solution.point().map(|point| point.denominator.bits()),
        "refinements": record.refinements(),
        "backsteps": record.backsteps(),
        "resolves": record.resolves(),
        "oracle_iterations": record.oracle_iterations(),
        "pivots": record.pivots,
        "seconds": {
            "read": read_seconds,
            "oracle": record.oracle_seconds(),
            "exact": record.exact_seconds(),
            "total": read_seconds + record.total_seconds(),
        },
    })
}
