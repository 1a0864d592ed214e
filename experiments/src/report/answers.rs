//! The tables of first answers: what each solver claimed, and what is true.

use qprefine::oracle::Claim;
use qprefine::scalar::{parse_rational, to_decimal};

use super::Grid;
use super::table::{Table, scientific, strings, yes_or_no};
use crate::statistics::median;
use crate::{Run, Truth};

/// Answers are counted by whether their error is within each of these.
const LEVELS: [f64; 3] = [1e-3, 1e-6, 1e-9];

fn count(runs: &[&Run], holds: &dyn Fn(&Run) -> bool) -> String {
    runs.iter().filter(|run| holds(run)).count().to_string()
}

fn values(runs: &[&Run], measure: &str) -> Vec<f64> {
    runs.iter().filter_map(|run| run.measure(measure)).collect()
}

pub(super) fn has_optimum(run: &Run) -> bool {
    run.truth.as_ref().is_some_and(|truth| truth.optimum.is_some() && !truth.rounding_matters)
}

pub(super) fn errors(grid: &Grid<'_>) -> Table {
    let row = |(label, all): &(String, Vec<&Run>)| {
        let runs: Vec<&Run> = all.iter().copied().filter(|run| has_optimum(run)).collect();
        let errors = values(&runs, "error");
        let answered: Vec<&Run> = runs.iter().copied().filter(|run| run.measure("error").is_some()).collect();
        let mut row = vec![label.clone(), format!("{}/{}", errors.len(), runs.len())];
        row.extend(LEVELS.map(|level| errors.iter().filter(|&&error| error <= level).count().to_string()));
        row.push(count(all, &|run| grid.results.is_false_claim(run)));
        let medians = ["objective_error", "primal_error", "x_error", "first_seconds"];
        row.extend(medians.map(|measure| scientific(median(values(&answered, measure)))));
        row
    };
    let is_judged = |(_, runs): &&(String, Vec<&Run>)| {
        runs.iter().any(|run| run.truth.is_some())
            && runs.iter().any(|run| run.first_round().is_some() || run.record.is_none())
    };
    Table {
        title: "First answers",
        note: "On the problems with a proved optimum that rounding does not decide: how many got a point, and how many of \
               those have both the objective and the constraints right to each relative level. The last four columns are \
               medians over the points: the objective's error over max(1, |optimum|); the largest violation over the largest of \
               1, its side and its terms; the largest error in x, where the optimum is proved unique; and the solver's own time. \
               A solve that a limit cut short is scored on its last point; the limits are under Method.",
        header: strings(&[
            "solver",
            "answered",
            "1e-3",
            "1e-6",
            "1e-9",
            "false claims",
            "objective",
            "violation",
            "x",
            "seconds",
        ]),
        rows: grid.solvers.iter().filter(is_judged).map(row).collect(),
        is_text: false,
    }
}

pub(super) fn claims(grid: &Grid<'_>) -> Table {
    const CLAIMS: [Claim; 5] =
        [Claim::Optimal, Claim::Inaccurate, Claim::Stopped, Claim::Infeasible, Claim::Unbounded];
    let row = |(label, runs): &(String, Vec<&Run>)| {
        let mut row = vec![label.clone()];
        row.extend(CLAIMS.map(|claim| count(runs, &|run| run.first_claim() == Some(claim))));
        row.push(count(runs, &|run| run.first_round().is_some_and(|round| round.claim.is_none())));
        row.push(count(runs, &|run| run.first_round().is_none()));
        row.push(count(runs, &|run| run.first_claim().is_some() && run.claim_is_false().is_none()));
        row
    };
    let claims = CLAIMS.map(|claim| claim.to_string()).to_vec();
    Table {
        title: "First claims",
        note: "What each solver said of its first solve, on all problems. Unknown: it was never called, or a crash or a hang, \
               perhaps in a later round, lost the record. Not judged: those of the claims that met no firm verdict.",
        header: [strings(&["solver"]), claims, strings(&["no point", "unknown", "not judged"])].concat(),
        rows: grid.solvers.iter().map(row).collect(),
        is_text: false,
    }
}

pub(super) fn false_claims(grid: &Grid<'_>) -> Table {
    let row = |run: &Run| {
        let (claim, truth) = run.first_claim().zip(run.truth.as_ref())?;
        let figures = ["first_residual", "objective_error"].map(|measure| scientific(run.measure(measure)));
        Some(
            [vec![run.problem.clone(), grid.label(run), claim.to_string(), verdict(truth)], figures.to_vec()]
                .concat(),
        )
    };
    Table {
        title: "False claims",
        note: "By the rule under Method. Both figures are relative. A false claim may meet the solver's own stopping test, \
               and an answer far from the optimum may pass this rule.",
        header: strings(&["problem", "solver", "claim", "proved", "residual", "objective error"]),
        rows: grid
            .results
            .runs()
            .iter()
            .filter(|run| grid.results.is_false_claim(run))
            .filter_map(row)
            .collect(),
        is_text: true,
    }
}

pub(super) fn verdict(truth: &Truth) -> String {
    match truth.status {
        qprefine::Status::Approximate if truth.has_verdict() => "enclosure".into(),
        qprefine::Status::Approximate => "undecided".into(),
        status => status.to_string(),
    }
}

pub(super) fn problems(grid: &Grid<'_>) -> Table {
    let row = |problem: &&str| {
        let run = grid.row(problem).into_iter().flatten().find(|run| run.truth.is_some())?;
        let truth = run.truth.as_ref()?;
        let optimum = truth.optimum.as_deref().and_then(|text| parse_rational(text).ok());
        Some(vec![
            format!("{problem}{}", if run.is_nearby { " (nearby)" } else { "" }),
            verdict(truth),
            optimum.map_or("-".into(), |optimum| to_decimal(&optimum, 16)),
            yes_or_no(truth.traits.unique),
            yes_or_no(truth.traits.degenerate),
            yes_or_no(Some(truth.rounding_matters)),
        ])
    };
    Table {
        title: "What is proved of each problem",
        note: "A dash is what was not proved. At a degenerate optimum a tight inequality has a zero multiplier, or the tight constraints are dependent.",
        header: strings(&["problem", "verdict", "optimum", "unique", "degenerate", "rounding decides"]),
        rows: grid.problems.iter().filter_map(row).collect(),
        is_text: false,
    }
}
