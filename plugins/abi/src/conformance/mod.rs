//! A conformance suite for the authors of oracles. Each failure says what is probably wrong.
//!
//! It tests that a solver is wired up correctly, not how accurate it is.

mod cases;

use std::time::Duration;

use qprefine::oracle::{Activity, Answer, AnyOracle, Claim, Effort, OracleError, Qp, Request, Reuse};

use cases::Case;

/// Loose enough for a first-order method or `f32`, and far below the effect of any mistake.
const TOLERANCE: f64 = 1e-2;

/// Far more than any of these problems needs.
const TIME_LIMIT: Duration = Duration::from_secs(5);

/// What came of one check.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The oracle behaved.
    Passed,
    /// The check is of an ability that the oracle does not claim.
    Skipped,
    /// What happened, and what is probably wrong.
    Failed(String),
}

/// One check of the suite.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Check {
    /// What was checked.
    pub name: &'static str,
    /// What came of it.
    pub verdict: Verdict,
}

impl Check {
    /// Whether the check failed.
    pub fn has_failed(&self) -> bool {
        matches!(self.verdict, Verdict::Failed(_))
    }
}

type Finding = Result<(), String>;

/// Runs the suite. Give it an [isolated](crate::isolation) oracle if that may crash or hang.
pub fn check(oracle: &mut AnyOracle) -> Vec<Check> {
    let (info, mut checks) = (oracle.info(), Vec::new());
    let mut run = |name, applies: bool, test: &dyn Fn(&mut AnyOracle) -> Finding| {
        let verdict = if applies {
            test(oracle).map_or_else(Verdict::Failed, |()| Verdict::Passed)
        } else {
            Verdict::Skipped
        };
        checks.push(Check { name, verdict });
    };
    for case in cases::all() {
        run(case.name, true, &|oracle| solves(oracle, &case, &request()).map(drop));
    }
    run("inequality rows", info.takes_rows, &inequality_rows);
    run("repeated solves", true, &repeated_solves);
    run("working set", info.working_set, &|oracle| working_set(oracle).map(drop));
    run("hot start", info.hot_start && info.working_set, &hot_start);
    run("reliable mode", info.reliable_mode, &|oracle| {
        solves(oracle, &cases::bounds(), &with(|request| request.effort = Effort::Reliable)).map(drop)
    });
    run("infeasible problem", true, &infeasible);
    run("iteration limit", true, &|oracle| {
        stops(oracle, &with(|request| request.iteration_limit = Some(1)), "iteration limit")
    });
    run("time limit", true, &|oracle| {
        stops(oracle, &with(|request| request.time_limit = Some(Duration::ZERO)), "time limit")
    });
    run("unknown option", true, &|oracle| match oracle.set_option("no_such_option", "1") {
        Err(OracleError::BadOption(_)) => Ok(()),
        _ => {
            Err("an unknown option must be refused as a bad option, or users' typing errors go unseen".into())
        }
    });
    checks
}

fn request<'a>() -> Request<'a> {
    with(|_| {})
}

fn with<'a>(change: impl FnOnce(&mut Request<'a>)) -> Request<'a> {
    let mut request = Request::default();
    request.time_limit = Some(TIME_LIMIT);
    change(&mut request);
    request
}

fn is_near(found: &[f64], expected: &[f64]) -> bool {
    found
        .iter()
        .zip(expected)
        .all(|(found, expected)| (found - expected).abs() <= TOLERANCE * (1.0 + expected.abs()))
}

/// Whether the reduced costs `Qx + c − sign·Aᵀy` fit the bounds on which `x` lies.
fn is_stationary(qp: &Qp<f64>, x: &[f64], y: &[f64], sign: f64) -> bool {
    let mut reduced_costs = qp.cost.clone();
    qp.hessian.mirrored().entries().for_each(|(i, j, &q)| reduced_costs[i] += q * x[j]);
    qp.matrix.entries().for_each(|(i, j, a)| reduced_costs[j] -= sign * a * y[i]);
    let projected: Vec<f64> =
        (0..x.len()).map(|j| (x[j] - reduced_costs[j]).clamp(qp.lower[j], qp.upper[j])).collect();
    is_near(&projected, x)
}

fn solves(oracle: &mut AnyOracle, case: &Case, request: &Request<'_>) -> Result<Answer<f64>, String> {
    let Case { qp, suspicion, .. } = case;
    let answer =
        oracle.solve(qp, request).map_err(|error| format!("no answer ({error}); note that {suspicion}"))?;
    let Answer { x, y, claim, .. } = &answer;
    if (x.len(), y.len()) != (qp.variables(), qp.rows()) {
        Err("x must have one entry per variable and y one per row; bounds have no multipliers here".into())
    } else if !x.iter().chain(y).all(|value| value.is_finite()) {
        Err(format!("the answer holds NaN or infinity; note that {suspicion}"))
    } else if !is_near(x, &case.x) {
        let mistake = case.mistakes.iter().find(|(wrong, _)| is_near(x, wrong));
        let cause = mistake
            .map_or_else(|| format!("note that {suspicion}"), |(_, mistake)| format!("probably {mistake}"));
        Err(format!("x is {x:.3?}, not {:.3?}; {cause}", case.x))
    } else if !is_stationary(qp, &case.x, y, 1.0) {
        let cause = if is_stationary(qp, &case.x, y, -1.0) {
            "its sign is flipped"
        } else {
            "it is scaled, or the bounds' multipliers come first"
        };
        Err(format!("x is right, but y is {y:.3?}; probably {cause}: the reduced costs are Qx + c - A'y"))
    } else if !matches!(claim, Claim::Optimal | Claim::Inaccurate) {
        Err(format!(
            "the answer is right, but the claim is {claim:?}; probably the solver's statuses are mapped wrongly"
        ))
    } else {
        Ok(answer)
    }
}

fn inequality_rows(oracle: &mut AnyOracle) -> Finding {
    let (qp, mut rows, x, y) = cases::inequalities();
    for (start, reuse) in [(None, Reuse::Nothing), (Some(vec![0.0, -1.0, 2.0, 0.0, 0.0]), Reuse::Matrices)] {
        rows.start = start;
        let answer = oracle.solve_rows(&qp, &rows, &with(|request| request.reuse = reuse));
        let answer =
            answer.map_err(|error| format!("no answer ({error}); note that either side may be infinite"))?;
        if answer.x.len() != x.len() || !is_near(&answer.x, &x) {
            return Err(format!(
                "x is {:.3?}, not {x:?}; probably b is read instead of the rows' sides",
                answer.x
            ));
        }
        if answer.y.len() != y.len() || !is_near(&answer.y, &y) {
            return Err(format!(
                "y is {:.3?}, not {y:?}; it is positive on a lower side and negative on an upper",
                answer.y
            ));
        }
        let places = answer.working_set.map_or(x.len() + y.len(), |set| set.len());
        if places != x.len() + y.len() {
            return Err("the working set must have an entry per variable and then one per row".into());
        }
    }
    Ok(())
}

fn repeated_solves(oracle: &mut AnyOracle) -> Finding {
    let mut answer = solves(oracle, &cases::bounds(), &request())?;
    for (case, reuse) in cases::sequels().iter().zip([Reuse::Matrices, Reuse::Pattern]) {
        let working_set = answer.working_set.take();
        answer = solves(
            oracle,
            case,
            &with(|request| (request.reuse, request.working_set) = (reuse, working_set.as_deref())),
        )?;
    }
    Ok(())
}

fn working_set(oracle: &mut AnyOracle) -> Result<Vec<Activity>, String> {
    let expected = [Activity::Lower, Activity::Upper, Activity::Free, Activity::Free];
    match solves(oracle, &cases::bounds(), &request())?.working_set {
        Some(found) if found == expected => Ok(found),
        Some(found) => Err(format!(
            "the working set is {found:?}, not {expected:?}; probably its codes are mapped wrongly"
        )),
        None => Err("the oracle claims to return a working set, but returns none".into()),
    }
}

fn hot_start(oracle: &mut AnyOracle) -> Finding {
    let optimal = working_set(oracle)?;
    let from = |start| with(|request| (request.reuse, request.working_set) = (Reuse::Matrices, Some(start)));
    let iterations = solves(oracle, &cases::bounds(), &from(&optimal))?.iterations;
    if iterations > 1 {
        return Err(format!("{iterations} iterations from the optimal working set; probably it is ignored"));
    }
    let cold = solves(oracle, &cases::bounds(), &from(&[Activity::Upper; 4]));
    cold.map(drop).map_err(|fault| format!("from a working set that is no basis: {fault}"))
}

fn infeasible(oracle: &mut AnyOracle) -> Finding {
    match oracle.solve(&cases::infeasible(), &request()) {
        Ok(answer) if answer.claim == Claim::Optimal => {
            Err("an infeasible problem is called optimal; probably the solver's status is not looked at"
                .into())
        }
        _ => Ok(()),
    }
}

/// A limit that is spent at once must stop the solver, and leave it fit for the next solve.
fn stops(oracle: &mut AnyOracle, limited: &Request<'_>, limit: &str) -> Finding {
    match oracle.solve(&cases::laborious(), limited) {
        Ok(answer) if answer.iterations > 1 && answer.claim != Claim::Stopped => Err(format!(
            "the solver ran for {} iterations; probably the {limit} does not reach it",
            answer.iterations
        )),
        _ => solves(oracle, &cases::bounds(), &request())
            .map(drop)
            .map_err(|fault| format!("after the {limit}: {fault}")),
    }
}
