//! A solution as text for people, and as one JSON object for scripts.

use qprefine::certificate::{Convexity, Solution, Status};
use qprefine::refine::{Record, Violations};
use qprefine::scalar::{to_decimal, to_decimal_above};
use qprefine::{Problem, Rational};
use serde_json::{Value, json};

/// The significant digits of the objective's decimal.
const OBJECTIVE_DIGITS: usize = 40;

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

pub(crate) fn text(problem: &Problem, solution: &Solution) -> String {
    let is_exact = solution.status() != Status::Approximate;
    let mut lines = vec![format!("status     {}", solution.status())];
    if solution.status() == Status::Stationary {
        lines.push(format!("convexity  {}", solution.convexity()));
    }
    lines.extend(solution.reason().map(|reason| format!("reason     {reason}")));
    if let Some(Violations { primal, dual, complementarity }) = violations(solution).filter(|_| !is_exact) {
        lines.push(format!("violation  primal {primal}, dual {dual}, complementarity {complementarity}"));
    }
    if let Some(objective) = solution.objective() {
        lines.push(format!("objective  {}", to_decimal(objective, OBJECTIVE_DIGITS)));
        if is_exact && is_short(objective) {
            lines.push(format!("           = {objective}"));
        }
    }
    if problem.variables() <= FEW_VARIABLES {
        let names: Vec<String> = problem.variable_names().iter().map(|name| printable(name)).collect();
        let width = names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
        lines.extend(names.iter().zip(solution.x()).map(|(name, value)| {
            match is_exact && is_short(&value) {
                true => format!("  {name:width$} = {value}"),
                false => format!("  {name:width$} ≈ {}", to_decimal(&value, OBJECTIVE_DIGITS / 2)),
            }
        }));
    }
    lines.join("\n")
}

/// A name from a file, with control characters escaped so that it cannot steer the terminal.
pub(crate) fn printable(name: &str) -> String {
    name.chars()
        .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}

/// What a user must know before relying on a stationary point.
pub(crate) fn warning(solution: &Solution) -> Option<&'static str> {
    (solution.status() == Status::Stationary).then(|| match solution.convexity() {
        Convexity::Refuted => "warning: the problem is not convex, so this KKT point may not be optimal",
        _ => "warning: convexity is not proved, so this KKT point may not be optimal",
    })
}

pub(crate) fn json(solution: &Solution, record: &Record, read_seconds: f64) -> Value {
    json!({
        "status": solution.status(),
        "convexity": solution.convexity(),
        "reason": solution.reason().map_or_else(|| record.stop.to_string(), String::from),
        "objective": solution.objective().filter(|objective| is_short(objective)).map(Rational::to_string),
        "objective_decimal": solution.objective().map(|objective| to_decimal(objective, OBJECTIVE_DIGITS)),
        "violation": violations(solution),
        "denominator_bits": solution.point().map(|point| point.denominator.bits()),
        "refinements": record.refinements(),
        "backsteps": record.backsteps(),
        "resolves": record.resolves(),
        "oracle_iterations": record.oracle_iterations(),
        "seconds": {
            "read": read_seconds,
            "oracle": record.oracle_seconds(),
            "exact": record.exact_seconds(),
            "total": read_seconds + record.total_seconds(),
        },
    })
}
