//! The solvers of Python's `qpsolvers` package as oracles.

mod process;
mod protocol;

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use qprefine::oracle::{Answer, Claim, Effort, Info, Oracle, OracleError, Qp, Request, Rows};

use crate::accuracy::{self, ACCURACY};
use process::Process;
use protocol::{Choice, Frame, Order, Reply, Task};

/// Setting an option has no time limit of its own. Importing every backend from a cold disk takes seconds.
const OPTION_TIMEOUT: Duration = Duration::from_secs(120);

/// The share of the time limit that a solver is told of, so that it can answer before it is killed.
const SOLVER_SHARE: f64 = 0.9;

/// A solver in a Python process. The option `solver` chooses it, and comes first.
///
/// The options `accuracy` and `warm_start` are the same for all. Every other is the solver's own.
#[derive(Default)]
pub struct Python {
    chosen: Option<(Choice, Info)>,
    /// Holds no state between orders, so that a new one can take its place at any time.
    process: Option<Process>,
}

impl Python {
    /// Python's reply to `order`, or `None` if `must_stop` came first.
    fn ask(&mut self, order: Frame, must_stop: impl Fn() -> bool) -> Result<Option<Frame>, OracleError> {
        let mut process = self.process.take().map_or_else(Process::start, Ok)?;
        let reply = process.exchange(order, must_stop)?;
        self.process = reply.is_some().then_some(process);
        Ok(reply)
    }
}

impl Oracle<f64> for Python {
    fn info(&self) -> Info {
        let mut unchosen = Info::new("python", env!("CARGO_PKG_VERSION"));
        unchosen.takes_rows = true;
        self.chosen.as_ref().map_or(unchosen, |(_, info)| info.clone())
    }

    fn set_option(&mut self, key: &str, value: &str) -> Result<(), OracleError> {
        let mut choice = match &self.chosen {
            Some((choice, _)) => choice.clone(),
            None if key == "solver" => Choice {
                solver: String::new(),
                accuracy: Some(ACCURACY),
                warm_start: false,
                options: BTreeMap::new(),
            },
            None => return Err(OracleError::BadOption(format!("unknown option `{key}`: {NO_SOLVER}"))),
        };
        if key == "solver" {
            if self.chosen.is_some() && choice.solver != value {
                let name = choice.solver;
                let hint = format!("write `{name}.solver={value}` for an option of its own");
                return Err(OracleError::BadOption(format!("the solver is already {name}; {hint}")));
            }
            choice.solver = value.into();
        } else if key == "accuracy" {
            choice.accuracy = accuracy::parse(value)?;
        } else if key == "warm_start" {
            let fault =
                |_| OracleError::BadOption(format!("option `{key}` takes true or false, not `{value}`"));
            choice.warm_start = value.parse().map_err(fault)?;
        } else {
            let own_key = key.strip_prefix(&format!("{}.", choice.solver)).unwrap_or(key);
            choice.options.insert(own_key.into(), value.into());
        }

        let start = Instant::now();
        let order = Order { choice: &choice, task: Task::Check }.frame()?;
        let Some(frame) = self.ask(order, || start.elapsed() > OPTION_TIMEOUT)? else {
            return Err(OracleError::Failed(format!("Python did not answer within {OPTION_TIMEOUT:?}")));
        };
        let Reply::Ready { version, reliable_mode, accuracy, options } = frame.reply()? else {
            return Err(protocol::garbled());
        };
        let mut info = Info::new(format!("python:{}", choice.solver), version);
        (info.takes_rows, info.reliable_mode, info.hot_start) = (true, reliable_mode, choice.warm_start);
        info.options.push(accuracy::shown(accuracy));
        info.options.extend(choice.warm_start.then(|| ("warm_start".into(), "true".into())));
        info.options.extend(options);
        self.chosen = Some((choice, info));
        Ok(())
    }

    fn solve(&mut self, qp: &Qp<f64>, request: &Request<'_>) -> Result<Answer<f64>, OracleError> {
        self.solve_rows(qp, &Rows::equations(qp), request)
    }

    fn solve_rows(
        &mut self,
        qp: &Qp<f64>,
        rows: &Rows<f64>,
        request: &Request<'_>,
    ) -> Result<Answer<f64>, OracleError> {
        let start = Instant::now();
        let (choice, _) = self.chosen.as_ref().ok_or_else(|| OracleError::Unsupported(NO_SOLVER.into()))?;
        rows.validate(qp)?;
        let must_stop = || request.is_spent(0, start.elapsed());
        if must_stop() {
            return Ok(origin(qp, Claim::Stopped));
        }
        // Few backends accept empty arrays.
        if qp.variables() == 0 {
            let is_feasible =
                rows.lower.iter().zip(&rows.upper).all(|(&lower, &upper)| lower <= 0.0 && 0.0 <= upper);
            return Ok(origin(qp, if is_feasible { Claim::Optimal } else { Claim::Infeasible }));
        }

        let task = Task::Solve {
            variables: qp.variables(),
            rows: qp.rows(),
            has_start: rows.start.is_some(),
            reliable: request.effort == Effort::Reliable,
            iterations: request.iteration_limit,
            seconds: request.time_limit.map(|limit| SOLVER_SHARE * limit.as_secs_f64()),
        };
        let order = Order { choice, task }.frame()?.with_problem(qp, rows);
        let Some(frame) = self.ask(order, must_stop)? else { return Ok(origin(qp, Claim::Stopped)) };
        let Reply::Solved { claim, iterations, nanoseconds } = frame.reply()? else {
            return Err(protocol::garbled());
        };
        let mut answer = origin(qp, claim);
        if let Some(point) = frame.point(qp)? {
            (answer.x, answer.y) = point;
        }
        answer.iterations = iterations;
        answer.solver_time = Some(Duration::from_nanos(nanoseconds));
        Ok(answer)
    }
}

const NO_SOLVER: &str = "choose a solver first, as in `python:piqp`";

/// Carries a claim that comes without a point: no step, as far as the bounds allow.
fn origin(qp: &Qp<f64>, claim: Claim) -> Answer<f64> {
    let x = qp.lower.iter().zip(&qp.upper).map(|(&l, &u)| f64::clamp(0.0, l, u));
    Answer::new(claim, x.collect(), vec![0.0; qp.rows()], 0)
}
