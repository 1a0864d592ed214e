//! `qprefine judge`.

use std::fs::File;
use std::io::stdin;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use qprefine::format::read_answer;
use qprefine::scalar::{Wide, parse_rational, to_decimal};
use qprefine::{Candidate, Problem, Settings, Status};
use qprefine_experiments::{Judgement, Reference};
use serde_json::{Value, json};

use crate::input::Reading;
use crate::output::{note, print};
use crate::progress::spinner;
use crate::values::parse_amount;

/// The significant digits of the optimum that are shown, if so many are proved.
const OPTIMUM_DIGITS: usize = 20;

/// Multipliers seem to have the other sign if negating them divides their violations by this much.
const SIGN_EVIDENCE: f64 = 1000.0;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The problem, gzipped or not; `-` is standard input
    file: PathBuf,
    /// A solution file of qprefine, Gurobi, HiGHS, CPLEX or SCIP, a CSV of name,value, or JSON with x and perhaps y
    answer: PathBuf,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    /// Give up proving the optimum after this long, and proving it unique after as long again
    #[arg(long, value_name = "SECONDS", value_parser = parse_amount, allow_negative_numbers = true)]
    time_limit: Option<f64>,
    #[command(flatten)]
    reading: Reading,
}

pub(crate) fn run(args: &Args) -> Result<bool> {
    let is_piped = args.answer == Path::new("-");
    ensure!(!is_piped || args.file != args.answer, "only one of the two files can be standard input");
    let loaded = args.reading.load(&args.file)?;
    let problem = &loaded.problem;
    let answer = if is_piped {
        read_answer(problem, stdin().lock()).context("standard input")?
    } else {
        let place = || args.answer.display().to_string();
        read_answer(problem, File::open(&args.answer).with_context(place)?).with_context(place)?
    };

    let spinner = spinner("proving the optimum");
    let mut limits = Settings::default();
    limits.time_limit = args.time_limit;
    let reference = Reference::new(problem, &limits)?;
    let judgement = reference.judge(problem, &answer)?;
    let has_other_sign = has_other_sign(problem, &reference, &answer, &judgement);
    drop(spinner);

    if let Some(side) = loaded.large_finite_side() {
        note(format_args!("warning: {side}"));
    }
    if reference.rounding_matters {
        note(
            "warning: rounding may decide this problem's answer: a relative change of 1e-12 in its data changes \
             the status or the optimum.\n  A float solver may be right about the problem that was meant.",
        );
    }
    if has_other_sign {
        note(
            "warning: the multipliers fit far better with the other sign.\n  \
             They are read so that the reduced costs are Qx + c - A'y; if they are Qx + c + A'y, negate y.",
        );
    }
    if args.json {
        print(as_json(&reference, &judgement))?;
    } else {
        print(as_text(&reference, &judgement))?;
    }
    Ok(reference.optimum.is_some() || matches!(reference.status, Status::Infeasible | Status::Unbounded))
}

fn has_other_sign(problem: &Problem, reference: &Reference, answer: &Candidate, given: &Judgement) -> bool {
    let Some(y) = &answer.y else { return false };
    let negated = Candidate::new(answer.x.clone(), Some(y.iter().map(|y| -y).collect()));
    let misfit = |judgement: &Judgement| Some(judgement.dual? + judgement.complementarity?);
    let other = reference.judge(problem, &negated).ok().and_then(|judgement| misfit(&judgement));
    other.zip(misfit(given)).is_some_and(|(other, given)| other * Wide::from(SIGN_EVIDENCE) < given)
}

/// The optimum to those of its leading digits that its uncertainty leaves.
fn optimum(reference: &Reference) -> Option<String> {
    let value = parse_rational(reference.optimum.as_deref()?).ok()?;
    let (size, uncertainty) = (Wide::from(&value).abs(), reference.uncertainty);
    if uncertainty == Wide::ZERO {
        return Some(to_decimal(&value, OPTIMUM_DIGITS));
    }
    if size <= uncertainty {
        return Some("0".into());
    }
    Some(to_decimal(&value, ((size / uncertainty).log10() as usize).clamp(1, OPTIMUM_DIGITS)))
}

fn as_json(reference: &Reference, judgement: &Judgement) -> Value {
    json!({
        "status": reference.status,
        "optimum": optimum(reference),
        "uncertainty": reference.optimum.as_ref().map(|_| reference.uncertainty),
        "unique": reference.traits.unique,
        "degenerate": reference.traits.degenerate,
        "rounding_matters": reference.rounding_matters,
        "violation": {
            "primal": judgement.primal,
            "dual": judgement.dual,
            "complementarity": judgement.complementarity,
        },
        "relative_primal": judgement.relative_primal,
        "objective_error": judgement.objective_error,
        "relative_objective_error": judgement.relative_objective_error,
        "x_error": judgement.x_error,
    })
}

fn as_text(reference: &Reference, judgement: &Judgement) -> String {
    let mut lines = vec![("problem", verdict(reference))];
    lines.extend(optimum(reference).map(|value| ("optimum", value)));
    lines
        .push(("primal violation", format!("{} (relative {})", judgement.primal, judgement.relative_primal)));
    match judgement.dual.zip(judgement.complementarity) {
        Some((dual, gaps)) => {
            lines.extend([("dual violation", dual.to_string()), ("complementarity", gaps.to_string())])
        }
        None => lines.push(("dual violation", "unknown: the answer has no multipliers".into())),
    }
    if let Some((error, relative)) = judgement.objective_error.zip(judgement.relative_objective_error) {
        lines.push(("objective error", format!("{error} (relative {relative})")));
        let distance = match (judgement.x_error, reference.traits.unique) {
            (Some(distance), _) => distance.to_string(),
            (None, Some(false)) => "not defined: other points are optimal too".into(),
            (None, _) => "unknown: the optimum is not proved unique".into(),
        };
        lines.push(("error in x", distance));
    }
    lines.iter().map(|(label, text)| format!("{label:17} {text}")).collect::<Vec<_>>().join("\n")
}

/// What is proved of the problem, and so what the answer can be measured against.
fn verdict(reference: &Reference) -> String {
    match (reference.status, reference.traits.unique) {
        (Status::Optimal, Some(true)) => "has a unique optimum".into(),
        (Status::Optimal, Some(false)) => "has more than one optimal point".into(),
        (Status::Optimal, None) => "has an optimum".into(),
        (Status::Infeasible, _) => "is infeasible, so every point violates it and there is no optimum".into(),
        (Status::Unbounded, _) => "is unbounded, so no point is optimal".into(),
        (Status::Stationary, _) => {
            "is not proved convex, so no optimum is proved; only violations are measured".into()
        }
        _ if reference.optimum.is_some() => {
            format!("has an optimum, whose value is proved to within {}", reference.uncertainty)
        }
        _ => "was not solved within the limits, so nothing is proved; only violations are measured".into(),
    }
}
