//! The Clarabel solver, unmodified, as an oracle in `f32` and `f64`.

mod conic;
mod settings;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use clarabel::algebra::FloatT;
use clarabel::solver::{DefaultInfo, DefaultSolver, IPSolver, SolverStatus};
use qprefine::oracle::{Answer, Claim, Info, Oracle, OracleError, Qp, Request, Rows};
use qprefine::scalar::Float;
use serde::Serialize;
use serde::de::DeserializeOwned;

use conic::Conic;
use settings::Options;

/// The series of Clarabel that the manifest asks for. The crate does not tell its own version.
const VERSION: &str = "0.11";

/// How often the interrupt is polled.
const POLL: Duration = Duration::from_millis(20);

/// A float in which both sides compute.
trait Shared: Float + FloatT + Serialize + DeserializeOwned {}

impl<F: Float + FloatT + Serialize + DeserializeOwned> Shared for F {}

/// The Clarabel solver. Its options are `accuracy` and the fields of Clarabel's `DefaultSettings`.
#[derive(Debug, Default)]
pub struct Clarabel {
    options: Options,
}

/// Clarabel is generic. With an implementation per float it is compiled here, once, and fully optimised.
macro_rules! implement_oracle {
    ($float:ty) => {
        impl Oracle<$float> for Clarabel {
            fn info(&self) -> Info {
                let mut info = Info::new("clarabel", VERSION);
                (info.takes_rows, info.reliable_mode) = (true, !self.options.keeps_defaults());
                info.options = self.options.effective::<$float>();
                info
            }

            fn solve(
                &mut self,
                qp: &Qp<$float>,
                request: &Request<'_>,
            ) -> Result<Answer<$float>, OracleError> {
                self.solve_rows(qp, &Rows::equations(qp), request)
            }

            #[inline(never)]
            fn solve_rows(
                &mut self,
                qp: &Qp<$float>,
                rows: &Rows<$float>,
                request: &Request<'_>,
            ) -> Result<Answer<$float>, OracleError> {
                solve(&self.options, qp, rows, request)
            }

            fn set_option(&mut self, key: &str, value: &str) -> Result<(), OracleError> {
                self.options.set::<$float>(key, value)
            }
        }
    };
}

implement_oracle!(f32);
implement_oracle!(f64);

fn solve<F: Shared>(
    options: &Options,
    qp: &Qp<F>,
    rows: &Rows<F>,
    request: &Request<'_>,
) -> Result<Answer<F>, OracleError> {
    rows.validate(qp)?;
    let conic = Conic::new(qp, rows);
    let Conic { hessian, matrix, rhs, cones, .. } = &conic;
    let (settings, start) = (options.settings(request)?, Instant::now());
    let mut solver = DefaultSolver::new(hessian, &qp.cost, matrix, rhs, cones, settings)
        .map_err(|error| OracleError::Failed(error.to_string()))?;
    // Our own conversion and thread do not count against Clarabel.
    let solver_time = start.elapsed() + solve_until_interrupted(&mut solver, request);
    let solution = solver.solution;
    let y = conic.row_multipliers(&solution.z);
    let mut answer = Answer::new(claim(solution.status), solution.x, y, solution.iterations.into());
    answer.solver_time = Some(solver_time);
    Ok(answer)
}

/// A status that begins with "almost" is no firm claim.
fn claim(status: SolverStatus) -> Claim {
    match status {
        SolverStatus::Solved => Claim::Optimal,
        SolverStatus::PrimalInfeasible => Claim::Infeasible,
        SolverStatus::DualInfeasible => Claim::Unbounded,
        SolverStatus::MaxIterations | SolverStatus::MaxTime | SolverStatus::CallbackTerminated => {
            Claim::Stopped
        }
        _ => Claim::Inaccurate,
    }
}

/// Returns the time of the solve. Clarabel's callback may borrow nothing, so a second thread copies
/// the interrupt to a flag.
fn solve_until_interrupted<F: Shared>(solver: &mut DefaultSolver<F>, request: &Request<'_>) -> Duration {
    let timed = |solver: &mut DefaultSolver<F>| {
        let start = Instant::now();
        solver.solve();
        start.elapsed()
    };
    let Some(interrupted) = request.interrupt else { return timed(solver) };
    let flag = Arc::new(AtomicBool::new(interrupted()));
    let seen = flag.clone();
    solver.set_termination_callback(move |_: &DefaultInfo<F>| seen.load(Ordering::Relaxed));
    let (running, ended) = std::sync::mpsc::channel::<()>();
    thread::scope(|scope| {
        scope.spawn(move || {
            while ended.recv_timeout(POLL) == Err(std::sync::mpsc::RecvTimeoutError::Timeout) {
                flag.store(interrupted(), Ordering::Relaxed);
            }
        });
        // Dropped on a panic too, which ends the watcher.
        let _running = running;
        timed(solver)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn almost_is_no_firm_claim() {
        use SolverStatus::{AlmostDualInfeasible, AlmostPrimalInfeasible, AlmostSolved};
        assert_eq!(
            [AlmostSolved, AlmostPrimalInfeasible, AlmostDualInfeasible].map(claim),
            [Claim::Inaccurate; 3]
        );
    }
}
